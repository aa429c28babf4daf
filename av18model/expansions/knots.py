"""What the expansions share that interpolate the 24 functions between their values at a list of knots."""

from typing import TYPE_CHECKING, Any

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.functions import LABELS
from av18model.expansions.code_numbers import WRITERS, Knots
from av18model.expansions.expansion import NODES_PER_ZERO, Expansion
from av18model.numerics.arrays import FloatArray, read_only

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

DEGREES = (1, 3)
# No Gauss rule converges quickly across the knots, and a rule with very many nodes is slow to compute. With more knots
# than a rule of this size can resolve, it still averages their error well.
_MOST_NODES = 128


def _polynomials(q: FloatArray, values: FloatArray, degree: int) -> "PPoly":
    # This import is slow, and most programs never interpolate.
    from scipy.interpolate import CubicSpline, PPoly

    if degree == 1:
        slopes = np.diff(values, axis=1) / np.diff(q)
        return PPoly(np.stack([slopes.T, values[:, :-1].T]), q)
    # The functions are even in q, so they begin with a slope of 0.
    flat_start = (1, np.zeros(24))
    return CubicSpline(q, values.T, bc_type=(flat_start, "not-a-knot"))


class Interpolant:
    """Straight lines or a cubic spline through `values`, with shape (24, knots), at the knots `q`, which rise from 0.

    It is 0 beyond the last knot, and never changes.
    """

    def __init__(self, q: FloatArray, values: FloatArray, degree: int) -> None:
        self.q = read_only(q)
        self.values = read_only(values)
        self.degree = degree
        self._polynomials = _polynomials(q, values, degree)

    def __call__(self, q: FloatArray) -> FloatArray:
        """Return the 24 functions for a flat array of q, with shape (24, q.size)."""
        end = self.q[-1]
        values: FloatArray = self._polynomials(np.minimum(q, end))
        values[q > end] = 0
        return values.T

    def for_code(self) -> Knots:
        curvatures = self._polynomials(self.q, nu=2) if self.degree == 3 else None
        return Knots(self.q, self.values.T, curvatures)


def degree_parameter() -> Any:
    return param.Selector(
        default=3, objects=list(DEGREES), label="Degree", doc="1 gives straight lines, and 3 a cubic spline."
    )


class Interpolated(Expansion):
    """An expansion that interpolates in a table. A subclass provides `_interpolant`."""

    @property
    def _interpolant(self) -> Interpolant:
        raise NotImplementedError

    @property
    def _av18_knots(self) -> FloatArray:
        return self._interpolant.q

    @property
    def _shape(self) -> str:
        return "straight lines" if self._interpolant.degree == 1 else "a cubic spline"

    def __call__(self, q: ArrayLike) -> FloatArray:
        """Interpolate the 24 functions at the momentum transfers q.

        Parameters
        ----------
        q : array_like
            Momentum transfers in fm⁻¹, of any shape. They must be finite and at least 0. Beyond the last knot the
            functions are 0.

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
        return self._interpolant(q.reshape(-1)).reshape(24, *q.shape)

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return the number of Gauss nodes that resolve the oscillations of the error from `low` to `high`.

        `low` and `high` are arrays of q in fm⁻¹, and the result has their shape. The error rises and falls once from
        each knot to the next. The result is at most 128, since more nodes would gain little.
        """
        knots = self._av18_knots
        places = np.arange(knots.size)
        pieces = np.interp(high, knots, places) - np.interp(low, knots, places)
        return np.minimum(NODES_PER_ZERO * 2 * pieces, _MOST_NODES)

    def coefficient_table(self) -> dict[str, Any]:
        """Return the table as a dictionary of columns: the knots in fm⁻¹ as "q", and then "V_1" to "V_14a"."""
        table = self._interpolant
        functions = {f"V_{label}": values for label, values in zip(LABELS, table.values, strict=True)}
        return {"q": table.q} | functions

    def generated_code(self, language: str) -> str:
        """Return source code that defines av18_coefficients, in "c", "fortran" or "python".

        Any other language raises KeyError. Use `source_code` to get a whole file, with a header that states its error.
        """
        return WRITERS["interpolation", language](self._interpolant.for_code())

    def _code_remarks(self) -> tuple[str, str]:
        knots = self._av18_knots
        return f"{self._shape} through {knots.size} knots", f"Above q = {knots[-1]:g} the functions are 0."
