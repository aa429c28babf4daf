"""For each number of coefficients, Chebyshev edges and terms that aim at the physics and not at a tolerance.

The cost of a chain of intervals is a rough bound on what its error does to the potential, weighted towards the
momentum transfers that two nucleons feel. It only proposes the chains; the standard test judges them.
"""

import itertools
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from av18model.definition.functions import FUNCTIONS
from av18model.expansions.chebyshev_fit import Intervals, may_bind_far_out
from av18model.numerics.arrays import FloatArray
from av18model.numerics.quadrature import gauss_panels
from av18model.numerics.series import clenshaw_curtis
from av18model.transforms.exact import exact

# The round numbers among which the edges are chosen, in fm⁻¹.
_EDGES = (0, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 23, 26, 30, 35, 40, 45, 50, 60, 80, 100)
# The most terms in one interval, and the length of the trial series whose coefficients show the error.
_MOST_TERMS = 30
_PROBE_TERMS = 64
# The weight of an error falls with this power of q. It was chosen by trying a few on the standard test.
_FALL_OFF = 3.0
# Ending the expansion leaves an error of one sign, which does not cancel as an oscillating one does.
_END_PENALTY = 3.0
# An operator multiplies its function by up to (k k′) to this power.
_ORDERS = np.array([function.structure.order for function in FUNCTIONS])


class _Chain(NamedTuple):
    cost: float
    intervals: Intervals


def _weighted_nodes(low: float, high: float) -> tuple[FloatArray, FloatArray]:
    """Return nodes in an interval, and the weight of an error in each function there, with shape (24, nodes)."""
    q, weights = gauss_panels((low, high), 16)
    felt = weights * q / (1 + q**2) ** ((_FALL_OFF + 1) / 2)
    return q, felt * (1 + q**2 / 4) ** _ORDERS[:, None]


@cache
def _cost_by_terms(low: float, high: float) -> list[float]:
    """Return the cost of one interval with 0, 1, … terms."""
    sizes = np.abs(clenshaw_curtis(exact, low, high, _PROBE_TERMS))
    left_out = np.cumsum(sizes[::-1], axis=0)[::-1]
    _, weights = _weighted_nodes(low, high)
    return list(left_out[: _MOST_TERMS + 1] @ weights.sum(axis=1))


@cache
def _cost_of_ending_at(place: int) -> float:
    rules = [_weighted_nodes(low, high) for low, high in itertools.pairwise(_EDGES[place:])]
    return _END_PENALTY * sum(float((np.abs(exact(q)) * weights).sum()) for q, weights in rules)


def _chains(place: int, size: int) -> Iterator[_Chain]:
    """Yield the chains of so many terms that reach the edge at this place, by one interval after a cheapest chain."""
    for earlier in range(place):
        costs = _cost_by_terms(_EDGES[earlier], _EDGES[place])
        for count in range(2, min(_MOST_TERMS, size) + 1):
            if before := _cheapest(earlier, size - count):
                edges, terms = before.intervals
                yield _Chain(before.cost + costs[count], ((*edges, _EDGES[place]), (*terms, count)))


@cache
def _cheapest(place: int, size: int) -> _Chain | None:
    if place == size == 0:
        return _Chain(0.0, ((0,), ()))
    return min(_chains(place, size), default=None)


def best_intervals(size: int) -> Intervals:
    """Return the cheapest chain with so many coefficients per function, among those that bind no state far out."""
    ended = [
        _Chain(chain.cost + _cost_of_ending_at(place), chain.intervals)
        for place in range(len(_EDGES))
        for chain in _chains(place, size)
    ]
    return next(chain.intervals for chain in sorted(ended) if not may_bind_far_out(chain.intervals))
