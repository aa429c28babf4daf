"""Measures of the error of an approximation to the 24 functions."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.expansions.protocol import breaks_of, evaluate, knots_of
from av18model.numerics.arrays import FloatArray, Form, IntArray, read_only
from av18model.transforms import integrals
from av18model.transforms.force import peaks, reference_of

MEASURES = ("relative", "absolute", "peak")
# The grid on which errors are shown has the centres of this many equal cells.
_CELLS = 320
# The functions vary fastest at small q, so the grid has more points that crowd towards its low end. Their distances
# from that end, as fractions of the range, are the squares of evenly spaced numbers up to this root.
_CROWDED_POINTS = 70
_CROWDED_ROOT = 0.35
# The relative error is large near a function's zero, however good the expansion is. This fraction of the range on
# either side counts as near.
_NEAR_ZERO = 0.02
# The number of points at which `worst_errors` looks for the largest error.
_SEARCH_POINTS = 6001
# Where it also looks between each two knots of an interpolation, as fractions of their distance.
_BETWEEN_KNOTS = np.arange(1, 16) / 16


def relative_error(approximation: ArrayLike, reference: ArrayLike) -> FloatArray:
    """Compute the signed relative error, 2 (approximation − reference) / (approximation + reference).

    This is the difference divided by the mean, which Veerasamy and Polyzou (arXiv:1106.1934) plot in their Figures
    3–26. It is large wherever a function passes through zero, even if the approximation is good. `peak_error` avoids
    that.

    Parameters
    ----------
    approximation, reference : array_like
        The approximate values, and the exact values to compare them with. They must have the same unit, and shapes that
        broadcast together.

    Returns
    -------
    ndarray
        The errors, which have no unit, with the broadcast shape. An error is 0 where the two values are equal, even if
        both are 0. It is infinite where they differ and their sum is 0.

    Raises
    ------
    ValueError
        If the shapes do not broadcast together.

    Examples
    --------
    >>> import av18model as av18
    >>> av18.relative_error([1.1, 0.0, 0.0], [0.9, 0.0, 5.0]).round(3).tolist()
    [0.2, 0.0, -2.0]
    >>> errors = av18.relative_error(av18.Rational(terms=20, scale=5)(1.0), av18.Transform()(1.0))
    >>> print(f"{errors[0]:.0e}")  # function 1 at q = 1 fm⁻¹
    -5e-04
    """
    difference, total = np.subtract(approximation, reference), np.add(approximation, reference)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(difference == 0, 0.0, 2 * difference / total)


def absolute_error(approximation: ArrayLike, reference: ArrayLike) -> FloatArray:
    """Compute the signed error, approximation − reference, in the unit of the values.

    Parameters
    ----------
    approximation, reference : array_like
        The approximate values, and the exact values to compare them with. They must have the same unit, and shapes that
        broadcast together.

    Returns
    -------
    ndarray
        The differences, with the broadcast shape. They keep their sign, since "absolute" only means that they are not
        divided by anything. For the 24 functions, each row has its function's unit: MeV fm³, MeV fm⁵ or MeV fm⁷.

    Raises
    ------
    ValueError
        If the shapes do not broadcast together.

    Examples
    --------
    >>> import av18model as av18
    >>> errors = av18.absolute_error(av18.Rational(terms=20, scale=5)(1.0), av18.Transform()(1.0))
    >>> print(f"{errors[0]:.0e} MeV fm³")  # function 1 at q = 1 fm⁻¹
    -3e-04 MeV fm³
    """
    return np.subtract(approximation, reference, dtype=np.float64)


def peak_error(approximation: ArrayLike, reference: ArrayLike) -> FloatArray:
    """Compute the signed error of each function as a fraction of its peak, (approximation − reference) / peak.

    A function's peak is the largest absolute value that the exact function takes at any q. It is a fixed number, and
    does not depend on the arguments. This measure stays meaningful where a function passes through zero or has died
    away.

    Parameters
    ----------
    approximation, reference : array_like
        The approximate values, and the exact values to compare them with. Their shapes must broadcast to (24, ...), as
        the results of an expansion and of `Transform` do. The rows are in the order of `LABELS`, which is 1–8, 9b–14b,
        15–18, 9a–14a, and each is in the unit that `Transform` gives it.

    Returns
    -------
    ndarray, shape (24, ...)
        The errors, which have no unit.

    Raises
    ------
    ValueError
        If the shapes do not broadcast together, or if the first axis does not have length 24.

    Examples
    --------
    >>> import numpy as np
    >>> import av18model as av18
    >>> q = np.linspace(0, 25, 101)
    >>> largest = abs(av18.peak_error(av18.Rational()(q), av18.Transform()(q))).max(axis=1)
    >>> print(f"{largest.max():.3f} of the peak, in function {av18.LABELS[largest.argmax()]}")
    0.073 of the peak, in function 5
    """
    difference = absolute_error(approximation, reference)
    if difference.shape[:1] != (24,):
        raise ValueError(f"approximation and reference must have shape (24, ...), not {difference.shape}")
    return (difference.T / peaks()).T


def error(measure: str, approximation: FloatArray, reference: FloatArray) -> FloatArray:
    """Return the error under one of MEASURES."""
    limits.choice("measure", measure, MEASURES)
    return (relative_error, absolute_error, peak_error)[MEASURES.index(measure)](approximation, reference)


def digits(errors: FloatArray) -> FloatArray:
    """Return the number of correct digits, −log₁₀|error|, clipped to between 0 and the 16 that a float holds."""
    return -np.log10(np.clip(np.abs(errors), 1e-16, 1))


@dataclass(frozen=True, eq=False)
class Reference:
    """The exact transform on a grid of q, with an estimate of its own error."""

    q: FloatArray
    values: FloatArray
    uncertainty: FloatArray
    # The indices of the evenly spaced points. The other points crowd in where the functions vary fastest.
    even: IntArray

    def error(self, measure: str, approximation: FloatArray) -> FloatArray:
        return error(measure, approximation, self.values)

    def floor(self, measure: str) -> FloatArray:
        """Return the size below which an error says more about the reference than about the approximation."""
        if measure == "relative":
            return self.uncertainty / np.maximum(np.abs(self.values), self.uncertainty)
        return error(measure, self.uncertainty, np.zeros_like(self.uncertainty))

    def crossings(self, row: int) -> FloatArray:
        """Return the q at which a function changes sign."""
        return self._crossings[row]

    @cached_property
    def _crossings(self) -> list[FloatArray]:
        rows, at = np.nonzero(np.diff(np.signbit(self.values)))
        before, after = self.values[rows, at], self.values[rows, at + 1]
        q = read_only(self.q[at] + np.diff(self.q)[at] * before / (before - after))
        return np.split(q, np.searchsorted(rows, range(1, 24)))

    def clear_of_crossings(self, row: int) -> np.ndarray:
        """Return which points are far enough from a function's zeros for their relative error to be meaningful."""
        gaps = np.abs(self.q[:, None] - self.crossings(row)).min(axis=1, initial=np.inf)
        clear = gaps > _NEAR_ZERO * (self.q[-1] - self.q[0])
        # A function with many zeros would have few points left, so we then keep the half that is farthest from them.
        return clear if clear.mean() > 0.5 else gaps >= np.median(gaps)


def grid(low: float, high: float) -> tuple[FloatArray, IntArray]:
    """Return values of q from low to high, crowded at the low end, and the indices of the evenly spaced ones."""
    centres = low + (high - low) * (np.arange(_CELLS) + 0.5) / _CELLS
    crowded = low + (high - low) * np.linspace(0, _CROWDED_ROOT, _CROWDED_POINTS) ** 2
    q = np.unique(np.concatenate([centres, crowded, [high]]))
    return q, np.searchsorted(q, centres)


def grid_as_python(low: float, high: float) -> list[str]:
    """Return lines that give `grid`'s points the name q, and the evenly spaced ones the name even."""
    return [
        f"low, high = {low!r}, {high!r}  # fm⁻¹",
        f"even = low + (high - low) * (np.arange({_CELLS}) + 0.5) / {_CELLS}",
        f"crowded = low + (high - low) * np.linspace(0, {_CROWDED_ROOT}, {_CROWDED_POINTS}) ** 2",
        "q = np.unique([*even, *crowded, high])",
    ]


@lru_cache(maxsize=24)
def reference(low: float, high: float, paper_cut: bool) -> Reference:
    """Return the exact transform on the grid from low to high. With `paper_cut`, its integrals stop below 20 fm."""
    q, even = grid(low, high)
    values, uncertainty = integrals.converged(q), integrals.rounding_error(q)
    if paper_cut:
        missing = integrals.tail(q)
        values, uncertainty = values - missing, uncertainty + np.abs(missing)
    return Reference(read_only(q), read_only(values), read_only(uncertainty), read_only(even))


@dataclass(frozen=True, eq=False)
class Sample:
    """An expansion's values on the grid of a reference. `Comparison` and the dashboard take their errors from this."""

    reference: Reference
    values: FloatArray

    def errors(self, measure: str) -> FloatArray:
        return self.reference.error(measure, self.values)

    @property
    def worst(self) -> FloatArray:
        """Each function's largest error, as a fraction of its peak."""
        return np.abs(self.errors("peak")).max(axis=1)


def sample(form: Form, low: float, high: float, paper_cut: bool) -> Sample:
    transform = reference(low, high, paper_cut)
    return Sample(transform, read_only(evaluate(form, transform.q).copy()))


def worst_errors(form: Form, high: float, low: float = 0.0) -> FloatArray:
    """Return each function's largest error on [low, high] against the exact transform, as a fraction of its peak."""
    # A Chebyshev series has its largest errors at the ends of its intervals, so we look on both sides of each break.
    ends = np.array([edge for edge in breaks_of(form) if low < edge <= high])
    q = np.concatenate([low + (high - low) * np.linspace(0, 1, _SEARCH_POINTS) ** 2, ends, np.nextafter(ends, 0)])
    grids = [np.minimum(q, high)]
    # An interpolation is exact at its knots, and may have them closer together than those points.
    knots = knots_of(form)
    if knots.size:
        grids += [np.clip(knots[:-1] + fraction * np.diff(knots), low, high) for fraction in _BETWEEN_KNOTS]
    force = reference_of(form)
    return np.max([np.abs(absolute_error(form(q), force(q))).max(axis=1) for q in grids], axis=0) / force.peaks
