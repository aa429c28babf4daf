"""The exact transform: the 24 functions as numerical Fourier–Bessel integrals."""

from typing import Any, Self

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.functions import Structure
from av18model.numerics.arrays import FloatArray
from av18model.numerics.bessel import reduced_bessel
from av18model.parameters import Copyable, showing_keywords
from av18model.transforms import integrals


class Transform(Copyable):
    """The exact transform, which computes the 24 functions of the momentum transfer as Fourier–Bessel integrals.

    Call an instance with momentum transfers q in fm⁻¹, of any shape, to get an array of shape (24, *q.shape).
    The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV
    fm³, functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵.

    Parameters
    ----------
    paper_cut : bool, optional
        Whether to stop each integral at the last zero of its Bessel function below 20 fm, as Veerasamy and Polyzou do.
        If there is no such zero, it stops at 20 fm. The default is False, which gives the converged integral.

    Raises
    ------
    ValueError
        If `paper_cut` is not True or False. A call raises it if a q is not a real number from 0 to 200 fm⁻¹.

    See Also
    --------
    Chebyshev, Rational, Poles, Interpolation : Expansions that approximate these functions, and are faster to evaluate.

    Notes
    -----
    The strong potential is ⟨k′|V|k⟩ = Σ Ṽₘ(q) Õₘ, where k′ is the outgoing momentum and q = |k′ − k|. This is Eq. (1.7)
    of Veerasamy and Polyzou (arXiv:1106.1934), and `operators` gives the Õₘ. Table 2 of that paper defines each
    function as an integral over one of the 18 functions of `radial`::

        Ṽₘ(q) = (1 / 2π² qˡ) ∫ jₗ(qr) Vₘ(r) rᵖ dr

        functions          l   p   unit
        1–4, 15, 16, 18    0   2   MeV fm³
        5, 6, 17           2   2   MeV fm⁵
        7, 8, 9b–14b       1   3   MeV fm⁵
        9a–14a             2   4   MeV fm⁷

    Functions 9a and 9b both come from V₉, and likewise up to 14. All are finite at q = 0. Up to q = 100 fm⁻¹, the
    converged integrals agree with independent reference values to about 1e-11 relative. No accuracy is stated beyond
    that.

    The paper's cut matters for the four functions with a one-pion tail, which are 4, 6, 16 and 17. It changes them by
    up to about 2e-3 of their peak.

    Examples
    --------
    >>> import av18model as av18
    >>> transform = av18.Transform()
    >>> transform([0.0, 1.0, 5.0]).shape
    (24, 3)
    >>> row = av18.LABELS.index("6")
    >>> print(f"{transform(1.0)[row]:.6f} MeV fm⁵")
    0.286046 MeV fm⁵
    >>> print(f"{av18.Transform.paper()(1.0)[row]:.6f} MeV fm⁵")
    0.286047 MeV fm⁵
    """

    paper_cut = param.Boolean(
        default=False,
        label="Stop the exact transform below 20 fm",
        doc="Stop at the last zero of the Bessel function below 20 fm, as the paper does.",
    )

    @showing_keywords(paper_cut=paper_cut.default)
    def __init__(self, **params: Any) -> None:
        """Set the parameters, which the docstring of the class describes. `params` also takes param's `name`."""
        super().__init__(**params)

    @classmethod
    def paper(cls) -> Self:
        """Return the transform that stops below 20 fm, which is `Transform(paper_cut=True)`.

        This is the recipe behind the column NFT in Tables 4–7 of Veerasamy and Polyzou.
        """
        return cls(paper_cut=True)

    def __call__(self, q: ArrayLike) -> FloatArray:
        """Compute the 24 functions at the momentum transfers q.

        Parameters
        ----------
        q : array_like
            Momentum transfers from 0 to 200 fm⁻¹, of any shape.

        Returns
        -------
        ndarray, shape (24, *q.shape)
            The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV
            fm³, functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵.

        Raises
        ------
        ValueError
            If a q is not a real number from 0 to 200 fm⁻¹.
        """
        q = limits.TRANSFORM_Q.array("q", q)
        values = integrals.converged(q.ravel())
        if self.paper_cut:
            # This equals the paper's sum of integrals between the zeros, and avoids the cancellation in that sum.
            values -= integrals.tail(q.ravel())
        return values.reshape(24, *q.shape)

    def __str__(self) -> str:
        """Return the Python expression that makes this transform."""
        return f"{type(self).__name__}{'.paper' if self.paper_cut else ''}()"


def integrand(structure: Structure, radial_values: FloatArray, q: float, r: FloatArray) -> FloatArray:
    """Return the function of r whose integral is the transform at q of a radial function."""
    measure = r ** (structure.power + structure.order) / (2 * np.pi**2)
    return radial_values * measure * reduced_bessel(structure.order, q * r)
