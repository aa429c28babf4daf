"""Measures of the error of an approximation to the 24 functions."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import FloatArray, Form, IntArray, read_only
from av18model.expansions.protocol import breaks_of, evaluate
from av18model.transforms import integrals
from av18model.transforms.exact import exact, peaks

MEASURES = ("relative", "absolute", "peak")
_CELLS = 320


def relative_error(approximation: ArrayLike, reference: ArrayLike) -> FloatArray:
    """Return the paper's measure, the difference over half the sum. It is 0 where both are 0."""
    difference, total = np.subtract(approximation, reference), np.add(approximation, reference)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(difference == 0, 0.0, 2 * difference / total)


def absolute_error(approximation: ArrayLike, reference: ArrayLike) -> FloatArray:
    """Return the signed difference, in each function's own unit."""
    return np.subtract(approximation, reference, dtype=np.float64)


def peak_error(approximation: ArrayLike, reference: ArrayLike) -> FloatArray:
    """Return the signed difference as a share of each function's peak. The first axis has the 24 functions."""
    difference = absolute_error(approximation, reference)
    if difference.shape[:1] != (24,):
        raise ValueError(f"approximation and reference must have shape (24, ...), not {difference.shape}")
    return (difference.T / peaks()).T


def error(measure: str, approximation: FloatArray, reference: FloatArray) -> FloatArray:
    """Return the error under one of MEASURES."""
    limits.choice("measure", measure, MEASURES)
    return (relative_error, absolute_error, peak_error)[MEASURES.index(measure)](approximation, reference)


def digits(errors: FloatArray) -> FloatArray:
    """Return −log₁₀|error|, between 0 and the 16 digits that a float holds."""
    return -np.log10(np.clip(np.abs(errors), 1e-16, 1))


@dataclass(frozen=True, eq=False)
class Reference:
    """The transform on a grid, with what is known of its own error."""

    q: FloatArray
    values: FloatArray
    uncertainty: FloatArray
    # The points that are the centres of equal cells; the others crowd in where the functions turn fast.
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
        """Return which points are far enough from a crossing for their relative error to mean something."""
        gaps = np.abs(self.q[:, None] - self.crossings(row)).min(axis=1, initial=np.inf)
        clear = gaps > 0.02 * (self.q[-1] - self.q[0])
        # Where crossings crowd, none would be left.
        return clear if clear.mean() > 0.5 else gaps >= np.median(gaps)


def grid(low: float, high: float) -> tuple[FloatArray, IntArray]:
    """Return q from low to high, crowded at the low end, and the places of the equally spaced among them."""
    centres = low + (high - low) * (np.arange(_CELLS) + 0.5) / _CELLS
    crowded = low + (high - low) * np.linspace(0, 0.35, 70) ** 2
    q = np.unique(np.concatenate([centres, crowded, [high]]))
    return q, np.searchsorted(q, centres)


@lru_cache(maxsize=24)
def reference(low: float, high: float, paper_cut: bool) -> Reference:
    """Return the transform from low to high: converged, or stopped below 20 fm."""
    q, even = grid(low, high)
    values, uncertainty = integrals.converged(q), integrals.rounding_error(q)
    if paper_cut:
        missing = integrals.tail(q)
        values, uncertainty = values - missing, uncertainty + np.abs(missing)
    return Reference(read_only(q), read_only(values), read_only(uncertainty), read_only(even))


@dataclass(frozen=True, eq=False)
class Sample:
    """A form beside the transform, on the reference's grid. `Comparison` and the pages take their errors from this."""

    reference: Reference
    values: FloatArray

    def errors(self, measure: str) -> FloatArray:
        return self.reference.error(measure, self.values)

    @property
    def worst(self) -> FloatArray:
        """Each function's largest error, as a share of its peak."""
        return np.abs(self.errors("peak")).max(axis=1)


def sample(form: Form, low: float, high: float, paper_cut: bool) -> Sample:
    transform = reference(low, high, paper_cut)
    return Sample(transform, read_only(evaluate(form, transform.q).copy()))


def worst_errors(form: Form, high: float, low: float = 0.0) -> FloatArray:
    """Return each function's largest error on [low, high] against the converged transform, over its peak."""
    # A Chebyshev series errs most at the ends of its intervals.
    ends = np.array([edge for edge in breaks_of(form) if low < edge <= high])
    q = np.concatenate([low + (high - low) * np.linspace(0, 1, 6001) ** 2, ends, np.nextafter(ends, 0)])
    q = np.minimum(q, high)
    return np.abs(peak_error(form(q), exact(q))).max(axis=1)
