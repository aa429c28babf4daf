"""Choose Chebyshev intervals and terms for a tolerance."""

import itertools
import math
from functools import lru_cache

import numpy as np

from av18model import limits
from av18model.definition.constants import KINETIC
from av18model.definition.functions import FUNCTIONS, ORDERS, structure_weights
from av18model.numerics.arrays import FloatArray
from av18model.numerics.quadrature import gauss_panels
from av18model.numerics.series import clenshaw_curtis, fitted_series
from av18model.pacing import pause_point
from av18model.transforms.force import AV18, FixedForce

# The rounding error of the exact transform with a margin, as a fraction of a function's peak.
SMALLEST_TOLERANCE = 1e-12
# Coefficients below this fraction of the peak are rounding noise, which no number of terms removes.
_NOISE = SMALLEST_TOLERANCE / 50

# The round numbers among which the edges are chosen, in fm⁻¹.
_CANDIDATES = (0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 18, 20, 23, 26, 30, 35, 40, 45, 50)
_FAR_CANDIDATES = (60, 70, 80, 100, 140)
# A candidate above this fraction of the last edge is left out, because the last interval would be a sliver.
_LAST_CANDIDATE_FRACTION = 0.99
# No interval is a lone constant.
_FEWEST_TERMS = 2
# The length of the trial series whose coefficients show how many terms an interval needs.
_PROBE_TERMS = 64
# A fit is verified at this many points in each interval. There it must be within this fraction of the tolerance,
# which leaves a margin for a larger error between the points.
_CHECK_POINTS = 257
_CHECK_MARGIN = 0.95
# A fit ends where the functions have fallen to this fraction of the tolerance.
_END_MARGIN = 0.95
# In MeV fm³. A lower limit of V(k, k) may bind a state, since a mesh can have weights of up to 2.6e5 fm⁻¹.
_LOWEST_FAR_LIMIT = -0.75 * KINETIC["np"] / 2.6e5
# A fit that may bind such a state is made again, with its tolerance multiplied by each of these in turn.
_TIGHTENINGS = 0.8 ** np.arange(1, 13)

# The edges, and the number of terms in each interval.
Intervals = tuple[tuple[float, ...], tuple[int, ...]]


def check_tolerance(tolerance: float) -> float:
    value = limits.TOLERANCE.check("tolerance", tolerance)
    if value < SMALLEST_TOLERANCE:
        raise ValueError(
            f"tolerance {value:g} is below what the reference can vouch for; "
            f"the smallest that can be reached is {SMALLEST_TOLERANCE:g}"
        )
    return value


def _estimate_terms(force: FixedForce, low: float, high: float, tolerance: float) -> int:
    """Return the number of terms after which the remaining coefficients add up to no more than the tolerance."""
    sizes = np.abs(clenshaw_curtis(force, low, high, _PROBE_TERMS)) / force.peaks
    sizes[sizes < _NOISE] = 0
    left_out = np.cumsum(sizes[::-1], axis=0)[::-1].max(axis=1)
    return max(_FEWEST_TERMS, int(np.count_nonzero(left_out > tolerance)))


def _verified_terms(force: FixedForce, low: float, high: float, terms: int, tolerance: float) -> int:
    """Add terms until the series meets the tolerance against the exact transform, and return their number."""
    # The points sit halfway between the angles of a Chebyshev grid far finer than the fit's.
    q = (low + high) / 2 + (high - low) / 2 * np.cos(np.pi * (np.arange(_CHECK_POINTS) + 0.5) / _CHECK_POINTS)
    reference = force.transform(q)
    for count in range(terms, _PROBE_TERMS):
        series = fitted_series(force.transform, (low, high), [count])
        if (np.abs(series(q) - reference).max(axis=1) <= _CHECK_MARGIN * tolerance * force.peaks).all():
            return count
    raise ValueError(f"tolerance {tolerance:g} could not be verified on [{low:g}, {high:g}]; loosen it")


def _has_died_away(force: FixedForce, low: float, high: float, tolerance: float) -> bool:
    """Return whether 0 is well within the tolerance of every function, from low to high."""
    q = np.geomspace(low, high, _CHECK_POINTS)
    return bool((np.abs(force(q)).max(axis=1) <= _END_MARGIN * tolerance * force.peaks).all())


def _last_edge(force: FixedForce, tolerance: float, q_max: float) -> float:
    """Return where the series can end. A last interval of one constant would be magnified by the operators' k⁴."""
    ends = [edge for edge in _CANDIDATES + _FAR_CANDIDATES if 0 < edge < q_max]
    return float(next((edge for edge in ends if _has_died_away(force, edge, q_max, tolerance)), q_max))


def _cheapest_chain(force: FixedForce, tolerance: float, q_max: float) -> Intervals:
    """Return the edges and terms of the cheapest chain of intervals that meets the tolerance from 0 to q_max.

    For each candidate edge in turn, we find the cheapest chain that ends there, by adding one interval to an earlier
    chain. The cost of a chain is its number of terms, plus half a term for each edge.
    """
    candidates = _CANDIDATES + _FAR_CANDIDATES
    end = _last_edge(force, tolerance, q_max)
    points = [float(edge) for edge in candidates if edge < _LAST_CANDIDATE_FRACTION * end] + [end]
    # One long series would store a little less, but the time of an evaluation grows with its length.
    # We therefore allow about two terms for each digit of the tolerance.
    longest = max(10, round(-2 * math.log10(tolerance)) + 2)
    chains: list[Intervals] = [((0.0,), ())]
    for high in points[1:]:
        pause_point()
        options: list[Intervals] = []
        for edges, terms in reversed(chains):
            count = _estimate_terms(force, edges[-1], high, tolerance)
            if options and count > longest:
                break
            options.append(((*edges, high), (*terms, count)))
        chains.append(min(options, key=lambda chain: sum(chain[1]) + len(chain[0]) / 2))
    edges, terms = chains[-1]
    spans = zip(edges, edges[1:], terms, strict=False)
    return edges, tuple(_verified_terms(force, *span, tolerance) for span in spans)


@lru_cache(maxsize=4096)
def _moments(force: FixedForce, low: float, high: float, terms: int) -> FloatArray:
    """Return ∫ q**(2 order − 1) Ṽ dq over the series on one interval, for each of the 24 functions."""
    q, weights = gauss_panels((low, high), terms // 2 + 3)
    series = fitted_series(force, (low, high), [terms])
    return (series(q) * q ** (2 * ORDERS[:, None] - 1)) @ weights


def far_limit(intervals: Intervals, force: FixedForce = AV18) -> float:
    """Return the lowest limit that the partial waves V(k, k) of these series have as k → ∞, in MeV fm³.

    Only L² and (L·S)² add to it, each with 2 ∫ q Ṽ_b dq − ∫ q³ Ṽ_a dq, which is 0 for the exact functions.
    """
    edges, terms = intervals
    moments = sum(_moments(force, *span) for span in zip(edges, edges[1:], terms, strict=False))
    found = []
    # The share of (L·S)² is 0 in the singlet, and in the triplet it depends on the spin along k.
    for (spin, share), isospin in itertools.product([(0, 0), (1, 0.5), (1, 1)], [0, 1]):
        *_, orbital_b, quadratic_b, orbital_a, quadratic_a = structure_weights(FUNCTIONS, spin, isospin, "np") @ moments
        found.append(2 * np.pi * (2 * orbital_b - orbital_a + share * (2 * quadratic_b - quadratic_a)))
    return float(min(found))


def may_bind_far_out(intervals: Intervals, force: FixedForce = AV18) -> bool:
    """Return whether these series may bind a spurious state on a mesh that reaches very large momenta."""
    return far_limit(intervals, force) < _LOWEST_FAR_LIMIT


@lru_cache(maxsize=32)
def plan(tolerance: float, q_max: float, force: FixedForce = AV18) -> Intervals:
    """Return the edges and terms of a cheap chain that meets the tolerance up to q_max, and binds no state far out.

    A low q_max may bind such a state whatever the terms. The chain is then simply the cheapest.
    """
    cheapest = _cheapest_chain(force, tolerance, q_max)
    tighter = (_cheapest_chain(force, max(share * tolerance, SMALLEST_TOLERANCE), q_max) for share in _TIGHTENINGS)
    chains = itertools.chain([cheapest], tighter)
    return next((chain for chain in chains if not may_bind_far_out(chain, force)), cheapest)
