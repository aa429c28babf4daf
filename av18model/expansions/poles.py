"""The 24 functions as sums of Yukawa terms with complex masses."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import ComplexArray, FloatArray
from av18model.codegen.languages.registry import LANGUAGES
from av18model.codegen.languages.tables import Yukawas
from av18model.constants import HBAR_C
from av18model.expansions.expansion import Expansion
from av18model.expansions.poles_sum import LARGEST_Q, REACH, PoleSum, best_sum
from av18model.functions import LABELS
from av18model.parameters import Count, with_class_defaults

_COUNTS = range(int(limits.POLES.low), int(limits.POLES.high) + 1)


def _error_bound(count: int) -> float:
    """Add what the error can do between the points that measured it, and the rounding of the sum."""
    return 1.02 * best_sum(count)[1] + 2e-13


class Poles(Expansion):
    """Ṽ(q) = Σ rⱼ/(q² + mⱼ²), with the same masses mⱼ for all 24 functions.

    q of any shape in, (24, *q.shape) out.
    """

    count = Count(26, limits.POLES, label="Number of poles", doc="Yukawa terms, a conjugate pair counting as two.")

    q_range = (0.0, REACH)

    @with_class_defaults
    def __init__(self, count: int = 26, **params: Any) -> None:
        super().__init__(count=count, **params)

    @classmethod
    def fit(cls, tolerance: float = 1e-9) -> Self:
        """Return the fewest poles whose error on [0, 200] fm⁻¹ is within `tolerance` of each function's peak."""
        tolerance = limits.TOLERANCE.check("tolerance", tolerance)
        count = next((count for count in _COUNTS if _error_bound(count) <= tolerance), None)
        if count is None:
            best = 1.05 * min(map(_error_bound, _COUNTS))  # so that rounding does not take it below
            raise ValueError(
                f"tolerance {tolerance:g} is more than {_COUNTS[-1]} poles can meet; they reach {best:.1e}"
            )
        return cls(count)

    @property
    def _sum(self) -> PoleSum:
        return best_sum(int(self.count))[0]

    @property
    def masses(self) -> ComplexArray:
        """The masses in MeV, in rising order of their magnitude. Those that are not real come in conjugate pairs."""
        return HBAR_C * self._sum.in_complex_terms()[0]

    @property
    def residues(self) -> ComplexArray:
        """r of the 24 functions, with shape (24, count), for q and the masses in fm⁻¹."""
        return self._sum.in_complex_terms()[1]

    @property
    def coefficient_count(self) -> int:
        """The real numbers that the expansion stores, the masses included."""
        return 25 * int(self.count)

    def __call__(self, q: ArrayLike) -> FloatArray:
        q = limits.TRANSFER.array("q", q)
        return self._sum(q.reshape(-1)).reshape(24, *q.shape)

    def describe(self) -> str:
        return self._with_added_settings(f"{int(self.count)} poles", Poles)

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """The sum is as smooth as the functions themselves."""
        return np.zeros_like(low)

    def coefficient_table(self) -> dict[str, Any]:
        masses, table = self.masses, {"j": range(1, int(self.count) + 1)}
        named = {"m_MeV": masses} | {f"r_{label}": r for label, r in zip(LABELS, self.residues, strict=True)}
        parts = (("re", np.real), ("im", np.imag))
        return table | {f"{prefix}_{name}": part(values) for name, values in named.items() for prefix, part in parts}

    def convergence_settings(self) -> list[dict[str, Any]]:
        return [{"count": count} for count in _COUNTS[::2]]

    def generated_code(self, language: str) -> str:
        terms = self._sum
        squares = np.concatenate([terms.real, terms.paired.real, terms.paired.imag])
        return LANGUAGES[language].poles(Yukawas(terms.real.size, squares, terms.coefficients.T, LARGEST_Q))

    def _code_remarks(self) -> tuple[str, str]:
        return (
            f"a sum of {int(self.count)} Yukawa terms with complex masses",
            f"Above q = {REACH:g} the same sum is used; it falls to 0 as 1/q^2.",
        )

    def __str__(self) -> str:
        if type(self) is not Poles:
            return super().__str__()
        return f"Poles(count={int(self.count)})"
