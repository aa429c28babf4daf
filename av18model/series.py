"""Piecewise Chebyshev series: their coefficients, and their fast evaluation."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import dct

from av18model.arrays import FloatArray, Form, read_only
from av18model.pacing import pause_point

# Polynomial values held at once: few enough to stay in cache between the recurrence and the product.
_BLOCK_VALUES = 250_000


def clenshaw_curtis(form: Form, low: float, high: float, terms: int) -> FloatArray:
    """Return c_0 … c_(terms−1), with shape (terms, 24), from terms + 1 samples, as the paper does."""
    q = (low + high) / 2 + (high - low) / 2 * np.cos(np.pi * np.arange(terms + 1) / terms)
    samples = form(np.clip(q, low, high))
    return read_only(np.ascontiguousarray(dct(samples, type=1, axis=1)[:, :terms].T / terms))


@dataclass(frozen=True, eq=False)
class Series:
    """c_0/2 + Σ c_n T_n(x) on each interval, for several functions at once, and 0 outside the edges.

    An inner edge belongs to the interval above it, and the last edge to the last interval.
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
        # With one row a q, each result is copied to its place in one piece.
        result = np.empty((flat.size, width))
        size = max(1, min(flat.size, 8192, max(1024, _BLOCK_VALUES // max(self.terms))))
        polynomials, values = np.empty((max(self.terms), size)), np.empty((size, width))
        for start in range(0, flat.size, size):
            pause_point()
            self._fill(flat[start : start + size], polynomials, values, result[start : start + size])
        return result.T.reshape(width, *q.shape)

    def _fill(self, q: FloatArray, polynomials: FloatArray, values: FloatArray, out: FloatArray) -> None:
        """Sort a block by interval, so that one recurrence and one product an interval do all the work."""
        edges = np.array(self.edges)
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
        for before, last, row in zip(rows, rows[1:], rows[2:], strict=False):
            np.multiply(x, last, out=row)
            row -= before
        rows[0] = 0.5

        values[: stops[0]] = 0
        for i, run in runs:
            block = self.coefficients[i]
            np.matmul(rows[: len(block), run].T, block, out=values[run])
        place = np.empty_like(order)
        place[order] = np.arange(q.size)
        np.take(values, place, axis=0, out=out, mode="clip")
