"""For each number of coefficients, Chebyshev edges and terms that aim at the physics and not at a tolerance.

The cost of a chain of intervals is a rough bound on what its error does to the potential, weighted towards the
momentum transfers that two nucleons feel. It only proposes the chains; the standard test judges them.
"""

import itertools
from typing import NamedTuple

import numpy as np

from av18model.definition.functions import FUNCTIONS
from av18model.expansions.chebyshev_fit import Intervals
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


def _cost_by_terms(low: float, high: float) -> FloatArray:
    """Return the cost of one interval with 0, 1, … terms."""
    sizes = np.abs(clenshaw_curtis(exact, low, high, _PROBE_TERMS))
    left_out = np.cumsum(sizes[::-1], axis=0)[::-1]
    _, weights = _weighted_nodes(low, high)
    return left_out[: _MOST_TERMS + 1] @ weights.sum(axis=1)


def _cost_of_ending_at(place: int) -> float:
    rules = [_weighted_nodes(low, high) for low, high in itertools.pairwise(_EDGES[place:])]
    return _END_PENALTY * sum(float((np.abs(exact(q)) * weights).sum()) for q, weights in rules)


def ladder(sizes: range) -> list[Intervals]:
    """Return the cheapest chain of intervals for each of these numbers of coefficients per function."""
    # For each edge, the cheapest chain that ends there, by its number of terms.
    chains: list[dict[int, _Chain]] = [{0: _Chain(0.0, ((0,), ()))}]
    for high in _EDGES[1:]:
        ending_here: dict[int, _Chain] = {}
        for low, earlier in zip(_EDGES, chains, strict=False):
            costs = _cost_by_terms(low, high).tolist()
            for size, (cost, (edges, terms)) in earlier.items():
                for count in range(2, min(_MOST_TERMS, max(sizes) - size) + 1):
                    total = cost + costs[count]
                    if size + count not in ending_here or total < ending_here[size + count].cost:
                        ending_here[size + count] = _Chain(total, ((*edges, high), (*terms, count)))
        chains.append(ending_here)

    endings = [_cost_of_ending_at(place) for place in range(len(_EDGES))]
    cheapest = []
    for size in sizes:
        ended = [
            _Chain(by_size[size].cost + end, by_size[size].intervals)
            for by_size, end in zip(chains, endings, strict=True)
            if size in by_size
        ]
        cheapest.append(min(ended).intervals)
    return cheapest
