"""Piecewise Chebyshev series: their coefficients, and their fast evaluation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import dct

from av18model.numerics.arrays import FloatArray, Form, read_only
from av18model.pacing import pause_point

# We evaluate q in blocks with about this many polynomial values, which stay in the processor's cache between the
# recurrence and the matrix product. The number of q in a block is kept within the two bounds.
_BLOCK_VALUES = 250_000
_SMALLEST_BLOCK, _LARGEST_BLOCK = 1024, 8192


def clenshaw_curtis(form: Form, low: float, high: float, terms: int) -> FloatArray:
    """Return the Chebyshev coefficients c_0 … c_(terms−1) on [low, high], with shape (terms, 24).

    This is Eq. (3.3) of Veerasamy and Polyzou with N = terms. Its sum over N + 1 samples is a discrete cosine
    transform.
    """
    q = (low + high) / 2 + (high - low) / 2 * np.cos(np.pi * np.arange(terms + 1) / terms)
    samples = form(np.clip(q, low, high))
    return read_only(np.ascontiguousarray(dct(samples, type=1, axis=1)[:, :terms].T / terms))


@dataclass(frozen=True, eq=False)
class Series:
    """The series c_0/2 + Σ c_n T_n(x) on each interval, for several functions at once. It is 0 outside the edges.

    This is Eq. (3.1) of Veerasamy and Polyzou, with any number of terms. An inner edge belongs to the interval above
    it, and the last edge to the last interval.
    """

    edges: tuple[float, ...]
    coefficients: tuple[FloatArray, ...]  # (terms, functions) for each interval

    @property
    def terms(self) -> tuple[int, ...]:
        return tuple(len(block) for block in self.coefficients)

    def __call__(self, q: FloatArray) -> FloatArray:
        """Return the values with shape (functions, *q.shape)."""
        flat = q.reshape(-1)
        width = self.coefficients[0].shape[1]
        # With one row for each q, the values at that q are contiguous and can be copied in one piece.
        result = np.empty((flat.size, width))
        size = max(1, min(flat.size, _LARGEST_BLOCK, max(_SMALLEST_BLOCK, _BLOCK_VALUES // max(self.terms))))
        polynomials, values = np.empty((max(self.terms), size)), np.empty((size, width))
        for start in range(0, flat.size, size):
            pause_point()
            self._fill(flat[start : start + size], polynomials, values, result[start : start + size])
        return result.T.reshape(width, *q.shape)

    def _fill(self, q: FloatArray, polynomials: FloatArray, values: FloatArray, out: FloatArray) -> None:
        """Evaluate one block of q into `out`. `polynomials` and `values` are work arrays.

        We sort the block by interval. It then needs only one recurrence, and one matrix product for each interval.
        """
        edges = np.array(self.edges)
        # The intervals are numbered from 1, and slot 0 is for any q outside the edges.
        slot = np.zeros(q.size, np.uint8)
        for edge in edges[:-1]:
            slot += q >= edge
        slot[q > edges[-1]] = 0
        order = np.argsort(slot, kind="stable")
        stops = np.cumsum(np.bincount(slot, minlength=len(edges)))
        runs = [(i, slice(stops[i], stops[i + 1])) for i in np.flatnonzero(np.diff(stops))]

        x = q[order]
        x[: stops[0]] = 0
        for i, run in runs:
            x[run] = (2 * x[run] - edges[i] - edges[i + 1]) / (edges[i + 1] - edges[i])
        rows = polynomials[: max((len(self.coefficients[i]) for i, _ in runs), default=1), : q.size]
        rows[0], rows[1:2] = 1, x
        x *= 2
        # The recurrence T_(n+1) = 2x T_n − T_(n−1) of Eq. (3.4).
        for before, last, row in zip(rows, rows[1:], rows[2:], strict=False):
            np.multiply(x, last, out=row)
            row -= before
        rows[0] = 0.5  # c_0 counts half

        values[: stops[0]] = 0
        for i, run in runs:
            block = self.coefficients[i]
            np.matmul(rows[: len(block), run].T, block, out=values[run])
        place = np.empty_like(order)
        place[order] = np.arange(q.size)
        np.take(values, place, axis=0, out=out, mode="clip")


def fitted_series(form: Form, edges: tuple[float, ...], terms: Sequence[int]) -> Series:
    """Return the series of a form's functions, with so many terms in each interval."""
    spans = zip(edges, edges[1:], terms, strict=False)
    return Series(edges, tuple(clenshaw_curtis(form, *span) for span in spans))
