"""The 24 functions, interpolated between their values at a list of knots."""

from typing import TYPE_CHECKING

import numpy as np

from av18model.numerics.arrays import FloatArray, read_only

if TYPE_CHECKING:
    from scipy.interpolate import PPoly

DEGREES = (1, 3)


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
