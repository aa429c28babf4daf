"""The 24 functions as sums of Yukawa terms with complex masses."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.constants import HBAR_C
from av18model.definition.functions import LABELS
from av18model.expansions.code_numbers import WRITERS, Yukawas
from av18model.expansions.expansion import Expansion
from av18model.expansions.poles_sum import REACH, PoleSum, best_sum
from av18model.numerics.arrays import ComplexArray, FloatArray
from av18model.parameters import Count, with_class_defaults

_COUNTS = range(int(limits.POLES.low), int(limits.POLES.high) + 1)
# Between the points at which it was measured, the error may be larger by this factor.
_SAMPLING_MARGIN = 1.02
# An allowance for the rounding error of the sum, as a fraction of the peak.
_ROUNDING_MARGIN = 2e-13


def _error_bound(count: int) -> float:
    """Return the largest error of the sum with `count` poles, with both margins, as a fraction of the peak."""
    return _SAMPLING_MARGIN * best_sum(count)[1] + _ROUNDING_MARGIN


class Poles(Expansion):
    """A sum of Yukawa terms Ṽ(q) = Σ rⱼ/(q² + mⱼ²), with the same masses mⱼ for all 24 functions.

    Call an instance with momentum transfers q in fm⁻¹, of any shape, to get an array of shape (24, *q.shape).
    The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV
    fm³, functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵.

    Parameters
    ----------
    count : int, optional
        The number of poles, from 4 to 34. A pair of complex conjugate masses counts as two. The default is 26.

    Raises
    ------
    ValueError
        If `count` is not a whole number from 4 to 34.

    See Also
    --------
    Poles.fit : Chooses the number of poles for a tolerance.

    Notes
    -----
    This expansion is not in the paper of Veerasamy and Polyzou. It is fitted to the exact transform from 0 to 200 fm⁻¹.
    The masses come from the AAA algorithm of Nakatsukasa, Sète and Trefethen, SIAM J. Sci. Comput. 40, A1494 (2018),
    and the residues from a least-squares fit. That fit keeps the integrals over q on which the potential at very large
    momenta depends. It is made at the first use, and takes about half a second.

    With the default, the error in that range is a few times 1e-10 of each function's peak, or less. The sum is well
    determined, but the individual heavy masses are not, and they may differ between machines. With fewer than 15 poles
    there may be spurious bound states, or no deuteron.

    Examples
    --------
    >>> import av18model as av18
    >>> poles = av18.Poles()
    >>> print(f"{poles(1.0)[0]:.6f} {av18.Transform()(1.0)[0]:.6f}")  # function 1 at q = 1 fm⁻¹, in MeV fm³
    0.678998 0.678998
    >>> poles.masses[:2].real.round().tolist()  # the fit finds the neutral and the charged pion, in MeV
    [135.0, 140.0]
    """

    count = Count(
        26, limits.POLES, label="Number of poles", doc="The number of poles. A complex conjugate pair counts as two."
    )

    q_range = (0.0, REACH)
    breaks = (REACH,)

    @with_class_defaults
    def __init__(self, count: int = 26, **params: Any) -> None:
        """Set the parameters, which the docstring of the class describes. `params` also takes param's `name`."""
        super().__init__(count=count, **params)

    @classmethod
    def fit(cls, tolerance: float = 1e-9) -> Self:
        """Choose the smallest number of poles that meets a tolerance from 0 to 200 fm⁻¹.

        Parameters
        ----------
        tolerance : float, optional
            The largest error allowed in any function, as a fraction of that function's peak (see `peak_error`). It may
            be up to 1, and down to what 34 poles reach, which is about 1e-12. The default is 1e-9.

        Returns
        -------
        Poles
            The expansion with that number of poles.

        Raises
        ------
        ValueError
            If the tolerance is not above 0 and at most 1, or if 34 poles cannot meet it. In the second case, the
            message gives a tolerance that they can meet.

        Examples
        --------
        >>> import av18model as av18
        >>> poles = av18.Poles.fit(tolerance=1e-6)
        >>> poles.count < av18.Poles().count
        True
        >>> bool(av18.Comparison(poles, q_range=(0, 200)).worst.max() < 1e-6)
        True
        """
        tolerance = limits.TOLERANCE.check("tolerance", tolerance)
        count = next((count for count in _COUNTS if _error_bound(count) <= tolerance), None)
        if count is None:
            # The message rounds this to two digits. With 5 % added, the rounded tolerance can still be met.
            best = 1.05 * min(map(_error_bound, _COUNTS))
            raise ValueError(
                f"tolerance {tolerance:g} is more than {_COUNTS[-1]} poles can meet; they reach {best:.1e}"
            )
        return cls(count)

    @property
    def _sum(self) -> PoleSum:
        return best_sum(int(self.count))[0]

    @property
    def masses(self) -> ComplexArray:
        """The masses mⱼ in MeV, as a complex array of shape (count,), in increasing order of their magnitude.

        Those that are not real come in complex conjugate pairs. Divide them by ħc = 197.327053 MeV fm to use them in
        the sum.
        """
        return HBAR_C * self._sum.in_complex_terms()[0]

    @property
    def residues(self) -> ComplexArray:
        """The residues rⱼ, as a complex array of shape (24, count).

        The rows are in the order of `LABELS`, and the columns in that of `masses`. The residues go with q and the
        masses in fm⁻¹, so each has its function's unit times fm⁻².
        """
        return self._sum.in_complex_terms()[1]

    @property
    def coefficient_count(self) -> int:
        """The number of real coefficients that are stored. Each pole has 25, for its 24 residues and its mass."""
        return 25 * int(self.count)

    def __call__(self, q: ArrayLike) -> FloatArray:
        """Evaluate the 24 sums at the momentum transfers q.

        Parameters
        ----------
        q : array_like
            Momentum transfers in fm⁻¹, of any shape. They must be finite and at least 0. Beyond 200 fm⁻¹, where the fit
            ends, all functions are 0.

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
        return self._sum(q.reshape(-1)).reshape(24, *q.shape)

    def describe(self) -> str:
        """Return one line about the settings, such as "26 poles"."""
        return self._with_added_settings(f"{int(self.count)} poles", Poles)

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return zeros with the shape of `low`, since the sum is as smooth as the exact functions."""
        return np.zeros_like(low)

    def coefficient_table(self) -> dict[str, Any]:
        """Return `masses` and `residues` as a dictionary of columns, with one row for each pole.

        The column "j" numbers the poles from 1. The real and imaginary parts of the masses are in "re_m_MeV" and
        "im_m_MeV", and those of the residues in "re_r_1", "im_r_1" and so on up to "im_r_14a".
        """
        masses, table = self.masses, {"j": range(1, int(self.count) + 1)}
        named = {"m_MeV": masses} | {f"r_{label}": r for label, r in zip(LABELS, self.residues, strict=True)}
        parts = (("re", np.real), ("im", np.imag))
        return table | {f"{prefix}_{name}": part(values) for name, values in named.items() for prefix, part in parts}

    def convergence_settings(self) -> list[dict[str, Any]]:
        """Return the even values of `count` from 4 to 34, for the convergence plots."""
        return [{"count": count} for count in _COUNTS[::2]]

    def generated_code(self, language: str) -> str:
        """Return source code that defines av18_coefficients, in "c", "fortran" or "python".

        Any other language raises KeyError. Use `source_code` to get a whole file, with a header that states its error.
        """
        terms = self._sum
        squares = np.concatenate([terms.real, terms.paired.real, terms.paired.imag])
        return WRITERS["poles", language](Yukawas(terms.real.size, squares, terms.coefficients.T, REACH))

    def _code_remarks(self) -> tuple[str, str]:
        return (
            f"a sum of {int(self.count)} Yukawa terms with complex masses",
            f"Above q = {REACH:g} the functions are 0.",
        )

    def __str__(self) -> str:
        """Return the constructor call that makes this expansion."""
        if type(self) is not Poles:
            return super().__str__()
        return f"Poles(count={int(self.count)})"
