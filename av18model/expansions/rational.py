"""The 24 functions as sums of rational functions of q."""

from functools import lru_cache
from typing import Any, Self

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model import limits, stored
from av18model.definition.functions import LABELS, ROWS_BY_ORDER
from av18model.expansions.code_numbers import WRITERS, Family
from av18model.expansions.expansion import NODES_PER_ZERO, Expansion
from av18model.expansions.rational_basis import first_rational, jacobi_recurrence, laguerre_basis, rational_basis
from av18model.notation import counted
from av18model.numerics.arrays import FloatArray, read_only
from av18model.numerics.quadrature import gauss_panels
from av18model.pacing import pause_point
from av18model.parameters import Bounded, Count, showing_keywords, with_class_defaults
from av18model.transforms.integrals import radial_moments

# Section III B of Veerasamy and Polyzou has this many terms and this Λ in fm⁻¹. It computes the coefficients with one
# Gauss rule of so many points, from 0 to this radius in fm.
PAPER_TERMS = 70
PAPER_SCALE = 7.0
_PAPER_POINTS = 80
_PAPER_RADIUS = 10
# The sum in Eq. (3.27) lacks this factor, which undoes the √(2/π) in Eq. (3.9). The paper's tables do include it.
PREFACTOR = float(np.sqrt(np.pi / 2))

# Our own rule goes out to this radius in fm at most. The pion's tail has vanished there.
_LARGEST_RADIUS = 80
# The edges of its panels, as values of √r in √fm.
_ROOT_EDGES = (0, 0.5, 0.8, 1.1, 1.5, 2, 3, 4.5, 6.5)
# Each panel has some nodes for the potential, and more in proportion to the phase of the basis functions.
_BASE_NODES = 18
_NODES_PER_RADIAN = 0.33
# At q = 0, the last terms magnify the rounding errors of their coefficients by (terms/Λ)**3.5. Above this ratio of
# the terms to Λ in fm⁻¹, we therefore integrate in extended precision.
_EXTENDED_PRECISION_RATIO = 30

# The number of values of q that are evaluated at once, which bounds the memory.
_BLOCK = 4096


def laguerre_rule(terms: int, scale: float, reach: float, products: int = 1) -> tuple[FloatArray, FloatArray]:
    """Return nodes and weights in r, to integrate the potential times a product of `products` basis functions.

    The rule ends at `reach` fm, or sooner if the basis has died away. The zeros of a Laguerre function are roughly
    evenly spaced in √r, so the panels are laid out in √r.
    """
    # The last basis function stops oscillating near Λr = 2 terms. The rest is the distance over which it dies away.
    end = np.sqrt(min(reach, (2 * terms + 20 * terms ** (1 / 3) + 50) / scale))
    frequency = products * 2 * np.sqrt(2 * (terms + 3) * scale)
    edges = np.array([*(edge for edge in _ROOT_EDGES if edge < end), end])
    dtype = np.longdouble if products == 1 and terms > _EXTENDED_PRECISION_RATIO * scale else np.float64
    # Rounding the counts up to multiples of 8 leaves few distinct rules to compute.
    counts = 8 * np.ceil((_BASE_NODES + _NODES_PER_RADIAN * frequency * np.diff(edges)) / 8)
    root, weights = gauss_panels(edges, counts, dtype)
    return root**2, 2 * root * weights


@lru_cache(maxsize=128)
def compute_coefficients(terms: int, scale: float, paper_points: bool) -> FloatArray:
    """Return c_n = (1/2π²) ∫ φ_nl(r) V(r) r**power dr, with shape (terms, 24).

    These are Eqs. (3.23)–(3.26) of Veerasamy and Polyzou.
    """
    if paper_points:
        r, weights = gauss_panels((0, _PAPER_RADIUS), _PAPER_POINTS)
    else:
        r, weights = laguerre_rule(terms, scale, reach=_LARGEST_RADIUS)
    moments = radial_moments(r) * weights
    coefficients = np.empty((terms, 24))
    for order, rows in enumerate(ROWS_BY_ORDER):
        coefficients[:, rows] = laguerre_basis(order, terms, scale, r) @ moments[rows].T
    return read_only(coefficients)


class Rational(Expansion):
    """One sum of rational functions for all q, Ṽ(q) = √(π/2) Σ cₙ φₙ(q)/q^ℓ.

    Call an instance with momentum transfers q in fm⁻¹, of any shape, to get an array of shape (24, *q.shape).
    The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV
    fm³, functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵.

    Parameters
    ----------
    terms : int, optional
        The number of basis functions, and so of coefficients per function, from 1 to 200. The default is the paper's
        70.
    scale : float, optional
        The momentum scale Λ of the basis in fm⁻¹, from 0.5 to 30. The default is the paper's 7.
    paper_points : bool, optional
        Whether to compute the coefficients with 80 Gauss points between 0 and 10 fm, as the paper does. Those are too
        few for other values of Λ or for more terms. The default is False, which gives converged coefficients.

    Raises
    ------
    ValueError
        If a parameter is outside its limits.

    See Also
    --------
    Rational.paper : Follows the paper's recipe.

    Notes
    -----
    The sum is Eq. (3.27) of Veerasamy and Polyzou (arXiv:1106.1934). As printed, that equation lacks the factor √(π/2),
    and starts from n = 1. The right sum runs over n = 0 … terms − 1. The basis functions are those of Eq. (3.10)::

        φₙ(q) ∝ y^ℓ / (y² + 1)^(ℓ + 2) · Pₙ((y² − 1) / (y² + 1)),    y = q/Λ

    Here Pₙ is the Jacobi polynomial with the indices ℓ + 3/2 and ℓ + 1/2, and ℓ is the order of the function's Bessel
    transform, which `Transform` lists. The φₙ are orthonormal with the measure q² dq. They are the transforms of
    Laguerre functions of r, and the coefficients are the overlaps of those with the potential, Eqs. (3.23)–(3.26).

    With the defaults, 19 of the functions have errors of about 1e-7 of their peak or less. Functions 4, 6, 16 and 17,
    which have a one-pion tail, have errors of up to about 1e-3. Function 5 is wrong by 7 % of its peak near q = 0, and
    only a larger Λ cures that. The factor q² in its operator suppresses that error in the potential.

    The expansion follows any later change to its parameters.

    Examples
    --------
    >>> import av18model as av18
    >>> rational, exact = av18.Rational(terms=40, scale=5), av18.Transform()
    >>> print(f"{rational(1.0)[0]:.5f} {exact(1.0)[0]:.5f}")  # function 1 at q = 1 fm⁻¹, in MeV fm³
    0.67900 0.67900
    >>> rational.terms = 10
    >>> print(f"{rational(1.0)[0]:.5f}")
    0.67315
    """

    scale = Bounded(
        PAPER_SCALE, limits.SCALE, step=0.1, label="Λ (fm⁻¹)", doc="The momentum scale Λ of the basis, in fm⁻¹."
    )
    terms = Count(
        PAPER_TERMS, limits.RATIONAL_TERMS, label="Rational terms", doc="The number of basis functions in the sum."
    )
    paper_points = param.Boolean(
        default=False,
        label="Rational coefficients from only 80 points",
        doc="Compute the coefficients with 80 Gauss points between 0 and 10 fm, as the paper does.",
    )

    @showing_keywords(paper_points=paper_points.default)
    @with_class_defaults
    def __init__(self, terms: int = PAPER_TERMS, scale: float = PAPER_SCALE, **params: Any) -> None:
        """Set the parameters, which the docstring of the class describes. `params` also takes param's `name`."""
        super().__init__(terms=terms, scale=scale, **params)

    @classmethod
    def paper(cls) -> Self:
        """Return the paper's expansion, which is `Rational(paper_points=True)`.

        This is the recipe behind the column RFExp in Tables 4–7 of Veerasamy and Polyzou. It is less accurate than
        `Rational()`, because its coefficients come from only 80 points between 0 and 10 fm.
        """
        return cls(paper_points=True)

    @property
    def coefficients(self) -> FloatArray:
        """The coefficients cₙ, as a read-only array of shape (24, terms) with its rows in the order of `LABELS`.

        They do not include the factor √(π/2). Their unit is MeV fm^(p − 1/2), with the power p that `Transform` lists.
        """
        if (self.terms, self.scale) == (PAPER_TERMS, PAPER_SCALE):
            return stored.load("rational_paper" if self.paper_points else "rational")[0].coefficients.T
        return compute_coefficients(int(self.terms), float(self.scale), self.paper_points).T

    @property
    def coefficient_count(self) -> int:
        """The number of coefficients that are stored for all 24 functions together, which is 24 times `terms`."""
        return 24 * int(self.terms)

    def describe(self) -> str:
        """Return one line about the settings, such as "70 terms, Λ = 7 fm⁻¹"."""
        points = ", 80 points" if self.paper_points else ""
        return self._with_added_settings(
            f"{counted(int(self.terms), 'term')}, Λ = {self.scale:g} fm⁻¹{points}", Rational
        )

    def coefficient_table(self) -> dict[str, Any]:
        """Return `coefficients` as a dictionary of columns: "n" for the index of the term, then "c_1" to "c_14a"."""
        return {"n": range(int(self.terms))} | {f"c_{l}": c for l, c in zip(LABELS, self.coefficients, strict=True)}

    def convergence_settings(self) -> list[dict[str, Any]]:
        """Return values of `terms` from 6 to 120, for the convergence plots."""
        return [{"terms": terms} for terms in (6, 9, 13, 18, 25, 33, 42, 55, 70, 90, 120)]

    def generated_code(self, language: str) -> str:
        """Return source code that defines av18_coefficients, in "c", "fortran" or "python".

        Any other language raises KeyError. Use `source_code` to get a whole file, with a header that states its error.
        """
        families, terms = [], int(self.terms)
        for order, rows in enumerate(ROWS_BY_ORDER):
            a, b = jacobi_recurrence(order)
            recurrence = np.column_stack([np.ones(terms), -a[:terms], b[:terms]]) / b[1 : terms + 1, None]
            factor = PREFACTOR * first_rational(order, self.scale)
            families.append(Family(order, rows.tolist(), recurrence, factor * self.coefficients[rows].T))
        return WRITERS["rational", language](families, float(self.scale))

    def _code_remarks(self) -> tuple[str, str]:
        return (
            f"{counted(int(self.terms), 'rational function')} with Lambda = {self.scale:g} fm^-1",
            f"Above q = {self.q_range[1]:g} the same sum is used; it falls to 0 as a power of q.",
        )

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return the number of Gauss nodes that resolve the oscillations of the error from `low` to `high`.

        `low` and `high` are arrays of q in fm⁻¹, and the result has their shape. The error oscillates about as fast as
        the last basis function, whose zeros are roughly evenly spaced in arctan(q/Λ).
        """
        share_of_zeros = 2 / np.pi * (np.arctan(high / self.scale) - np.arctan(low / self.scale))
        # The zeros crowd towards the low end of a range that runs far past Λ, so such a range gets more nodes.
        return NODES_PER_ZERO * (self.terms * share_of_zeros * (1 + 0.4 * np.sqrt((high - low) / (self.scale + low))))

    def __call__(self, q: ArrayLike) -> FloatArray:
        """Evaluate the 24 sums at the momentum transfers q.

        Parameters
        ----------
        q : array_like
            Momentum transfers in fm⁻¹, of any shape. They must be finite and at least 0.

        Returns
        -------
        ndarray, shape (24, *q.shape)
            The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV
            fm³, functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵.

        Raises
        ------
        ValueError
            If a q is negative, infinite, NaN or not a real number.
        """
        q = limits.TRANSFER.array("q", q)
        flat, coefficients = q.reshape(-1), PREFACTOR * self.coefficients
        values = np.empty((24, flat.size))
        for start in range(0, flat.size, _BLOCK):
            pause_point()
            block = slice(start, start + _BLOCK)
            for order, rows in enumerate(ROWS_BY_ORDER):
                basis = rational_basis(order, int(self.terms), float(self.scale), flat[block])
                values[rows, block] = coefficients[rows] @ basis
        return values.reshape(24, *q.shape)

    def __str__(self) -> str:
        """Return the constructor call that makes this expansion."""
        if type(self) is not Rational:
            return super().__str__()
        switch = ", paper_points=True" if self.paper_points else ""
        return f"Rational(terms={int(self.terms)}, scale={float(self.scale)!r}{switch})"
