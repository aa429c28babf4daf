"""Choose Chebyshev intervals and terms for a tolerance."""

import math
from functools import lru_cache

import numpy as np

from av18model import limits
from av18model.pacing import pause_point
from av18model.series import Series, clenshaw_curtis
from av18model.transforms import integrals
from av18model.transforms.exact import exact, peaks

# The transform's own rounding, with a margin, as a share of a function's peak.
SMALLEST_TOLERANCE = 1e-12

_CANDIDATES = (0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30, 35, 40, 45, 50)
_FAR_CANDIDATES = (60, 70, 80, 100, 140)
_PROBE_TERMS = 64

# Edges, and the terms between them.
Plan = tuple[tuple[float, ...], tuple[int, ...]]


def check_tolerance(tolerance: float) -> float:
    value = limits.TOLERANCE.check("tolerance", tolerance)
    if value < SMALLEST_TOLERANCE:
        raise ValueError(
            f"tolerance {value:g} is below what the reference can vouch for; "
            f"the smallest that can be reached is {SMALLEST_TOLERANCE:g}"
        )
    return value


def _estimate_terms(low: float, high: float, tolerance: float) -> int:
    """Return how many terms leave out coefficients that add up to less than the tolerance."""
    sizes = np.abs(clenshaw_curtis(exact, low, high, _PROBE_TERMS)) / peaks()
    sizes[sizes < SMALLEST_TOLERANCE / 50] = 0  # rounding, which no number of terms removes
    left_out = np.cumsum(sizes[::-1], axis=0)[::-1].max(axis=1)
    return max(1, int(np.count_nonzero(left_out > tolerance)))


def _verified_terms(low: float, high: float, terms: int, tolerance: float) -> int:
    """Add terms until the fit meets the tolerance against the quadrature, on points that it did not use."""
    # The points sit halfway between the angles of a Chebyshev grid far finer than the fit's.
    q = (low + high) / 2 + (high - low) / 2 * np.cos(np.pi * (np.arange(257) + 0.5) / 257)
    reference = integrals.converged(q)
    for count in range(terms, _PROBE_TERMS):
        series = Series((low, high), (clenshaw_curtis(integrals.converged, low, high, count),))
        # The margin covers what the error can do between the points.
        if (np.abs(series(q) - reference).max(axis=1) <= 0.95 * tolerance * peaks()).all():
            return count
    raise ValueError(f"tolerance {tolerance:g} could not be verified on [{low:g}, {high:g}]; loosen it")


@lru_cache(maxsize=32)
def plan(tolerance: float, q_max: float) -> Plan:
    """Return edges and terms: the cheapest chain of intervals among round candidate edges."""
    points = [float(edge) for edge in _CANDIDATES + _FAR_CANDIDATES if edge < 0.99 * q_max] + [q_max]
    # One long series would store a little less, but the time of an evaluation grows with its length.
    longest = max(10, round(-2 * math.log10(tolerance)) + 2)
    chains: list[Plan] = [((0.0,), ())]
    for high in points[1:]:
        pause_point()
        options: list[Plan] = []
        for edges, terms in reversed(chains):
            count = _estimate_terms(edges[-1], high, tolerance)
            if options and count > longest:
                break
            options.append(((*edges, high), (*terms, count)))
        chains.append(min(options, key=lambda chain: sum(chain[1]) + len(chain[0]) / 2))
    edges, terms = chains[-1]
    return edges, tuple(_verified_terms(*span, tolerance) for span in zip(edges, edges[1:], terms, strict=False))
