"""The quadrature over the angle between two momenta, for the integral in Eq. (6.16) of Veerasamy and Polyzou.

The paper integrates over cos θ. In that variable, the pion pole squeezes the integrand into an ever narrower forward
peak as the momenta grow. We integrate over the momentum transfer q instead, from |k − k′| to k + k′, because the peak
has a fixed width in q.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from av18model import limits
from av18model.definition.electromagnetic import COULOMB_TERMS, TERMS
from av18model.definition.functions import FUNCTIONS, Operator
from av18model.definition.strong import NEUTRAL_RANGE
from av18model.expansions.protocol import breaks_of, evaluate, nodes_needed
from av18model.numerics.arrays import FloatArray, Form, IntArray, share_of
from av18model.numerics.quadrature import unit_rule
from av18model.pacing import pause_point, steps
from av18model.transforms.em_transform import transform_em

# The largest momentum transfer in fm⁻¹. Beyond it, the functions count as 0.
REACH = limits.TRANSFORM_Q.high
_NODES_AT_ONCE = 16_000
# An expansion that oscillates, as the rational one does, does so fastest at small q. Its nodes are hard to count over
# one long interval, so the integral is split at this q, in fm⁻¹.
_OSCILLATION_SPLIT = 30.0
# Edges in fm⁻¹ of panels that shrink by a factor of 8 each towards the photon's pole at q = 0.
_PHOTON_EDGES = (0.0, *(4 * 8.0 ** np.arange(-12, 2)))
# Below this momentum in fm⁻¹, the electromagnetic elements are taken to depend on the ratio k/k′ alone.
_SMALLEST_EM_MOMENTUM = 1e-6
# The error of a Gauss rule with n nodes falls as exp(−2n arccosh a), where a is the semi-major axis of the ellipse
# through the nearest singularity. We ask for n arccosh a to reach this value, which makes that factor about 1e-9.
_CONVERGENCE_EXPONENT = 10.5
# Lower limits on a, which cap the number of nodes. The photon's is coarser, since a panel that touches its pole is
# too short to matter.
_LEAST_AXIS, _LEAST_PHOTON_AXIS = 1.001, 1.02
# However far the singularity is, an interval gets this many nodes times the square root of its length in fm⁻¹.
_NODES_PER_ROOT_LENGTH = 2.5


@dataclass(frozen=True)
class Integrand:
    """Functions of q, the operators that they multiply, and what is needed to choose a quadrature for them."""

    form: Form
    operators: tuple[Operator, ...]
    # The q in fm⁻¹ at which the integral is split.
    breaks: tuple[float, ...]
    # The singularity nearest to the real axis lies at q = i · pole, in fm⁻¹.
    pole: float
    # Pairs of momenta below this value in fm⁻¹ are scaled up to it; see `electromagnetic`.
    smallest: float = 0.0


def strong(form: Form) -> Integrand:
    """Return the integrand of the 24 strong functions, whose nearest singularity is the neutral pion's pole."""
    oscillates = not breaks_of(form) and nodes_needed(form, np.zeros(1), np.full(1, REACH)).any()
    return Integrand(form, FUNCTIONS, (_OSCILLATION_SPLIT,) if oscillates else breaks_of(form), NEUTRAL_RANGE)


def electromagnetic(pair: str) -> Integrand:
    """Return the integrand of the pair's electromagnetic terms, without the four that are cut at the Coulomb radius.

    Because of the photon's pole at q = 0, the elements at small momenta depend only on the ratio k/k′. Tiny pairs of
    momenta are therefore scaled up, and the element at k = k′ = 0 is the limit along the diagonal.
    """
    numbers = [n for n, term in enumerate(TERMS, 1) if term.pair == pair and n > COULOMB_TERMS]
    terms = tuple(TERMS[n - 1] for n in numbers)
    return Integrand(lambda q: transform_em(q, numbers), terms, _PHOTON_EDGES, 0.0, _SMALLEST_EM_MOMENTUM)


@dataclass(frozen=True)
class Nodes:
    """One batch of the quadrature, for some of the pairs of momenta. The arrays have shape (pairs, nodes, ...)."""

    # The indices of those pairs, with shape (pairs,).
    pairs: IntArray
    # 1 − cos θ, which unlike cos θ keeps its digits in the narrow forward peak at large momenta.
    versine: FloatArray
    weights: FloatArray
    values: FloatArray

    @property
    def cosine(self) -> FloatArray:
        return 1 - self.versine


def scaled_up(k_out: FloatArray, k_in: FloatArray, smallest: float) -> tuple[FloatArray, FloatArray]:
    """Scale each pair of momenta up, at a fixed ratio, until the larger one is at least `smallest`."""
    larger = np.maximum(k_out, k_in)
    outgoing, incoming = (np.where(larger < smallest, smallest * share_of(k, larger), k) for k in (k_out, k_in))
    return outgoing, incoming


def node_counts(integrand: Integrand, low: FloatArray, high: FloatArray, degree: FloatArray) -> IntArray:
    """Return how many Gauss nodes each interval of q needs, for the functions times a polynomial of that degree."""
    # The floor keeps an interval of length 0 from causing a division by 0.
    span = np.maximum(high - low, 1e-12 * high + 1e-100)
    axis = (np.hypot(low, integrand.pole) + np.hypot(high, integrand.pole)) / span
    least_axis = _LEAST_PHOTON_AXIS if integrand.pole == 0 else _LEAST_AXIS
    for_pole = _CONVERGENCE_EXPONENT / np.arccosh(np.maximum(axis, least_axis))
    for_length = _NODES_PER_ROOT_LENGTH * np.sqrt(span)
    for_functions = np.maximum(np.maximum(for_pole, for_length), nodes_needed(integrand.form, low, high))
    # Rounding up to a multiple of 4 lets many pairs share one rule.
    return 4 * np.ceil((for_functions + degree + 2) / 4).astype(np.intp)


def angular_nodes(integrand: Integrand, k_out: FloatArray, k_in: FloatArray, degree: int) -> Iterator[Nodes]:
    """Yield, in batches, a quadrature for ∫ f(q) p(cos θ) d cos θ, where p is a polynomial of the given degree.

    `k_out` and `k_in` are flat arrays, with one element for each pair of momenta. No pair occurs twice in one batch.
    Beyond q = 200 fm⁻¹, f counts as 0.
    """
    smaller, larger = np.minimum(k_out, k_in), np.maximum(k_out, k_in)
    start, stop, ratio = larger - smaller, larger + smaller, share_of(smaller, larger)
    cuts = sorted({0.0, *(q for q in integrand.breaks if 0 < q < REACH), REACH})
    for low, high in steps(list(itertools.pairwise(cuts))):
        pairs = np.flatnonzero(((start < high) | ((stop == high) & (high == REACH))) & ((stop > low) | (start >= low)))
        first, last, length = start[pairs], stop[pairs], 2 * smaller[pairs]
        # q = first + t · length, with t in [0, 1], stays well defined when a momentum is zero.
        t_low = np.divide(low - first, length, out=np.zeros_like(first), where=first < low)
        t_high = np.divide(high - first, length, out=np.ones_like(first), where=last > high)
        # Over a part of the range, the polynomial behaves like one of lower degree.
        degree_fraction = np.sqrt(np.abs(t_high - t_low))
        counts = node_counts(integrand, np.maximum(first, low), np.minimum(last, high), degree * degree_fraction)
        for count in np.unique(counts):
            nodes, weights = unit_rule(int(count))
            group = np.flatnonzero(counts == count)
            for rows in np.array_split(group, -(-group.size * count // _NODES_AT_ONCE)):
                pause_point()
                width, rho = (t_high - t_low)[rows, None], ratio[pairs[rows], None]
                t = t_low[rows, None] + width * nodes
                reduced = 1 - rho + 2 * rho * t  # q divided by the larger momentum
                q = np.minimum(reduced * larger[pairs[rows], None], REACH)
                values = evaluate(integrand.form, q.ravel(), len(integrand.operators))
                versine = t * (reduced + (1 - rho))
                yield Nodes(pairs[rows], versine, 2 * reduced * width * weights, values.T.reshape(*q.shape, -1))
