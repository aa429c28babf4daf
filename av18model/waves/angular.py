"""The integral over the angle between two momenta, taken in q.

In cos θ the pion pole squeezes the integrand into a sliver near the forward direction as the momenta
grow. In q, from |k − k′| to k + k′, it keeps its width.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from av18model import limits
from av18model.arrays import FloatArray, Form, IntArray, share_of
from av18model.electromagnetic import COULOMB_TERMS, TERMS
from av18model.expansions.protocol import breaks_of, evaluate, nodes_needed
from av18model.functions import FUNCTIONS, Operator
from av18model.pacing import pause_point, steps
from av18model.quadrature import unit_rule
from av18model.strong import NEUTRAL_RANGE
from av18model.transforms.em_transform import transform_em

REACH = limits.TRANSFORM_Q.high
_NODES_AT_ONCE = 16_000


@dataclass(frozen=True)
class Integrand:
    """Functions of q, the operators that they multiply, and what a quadrature must know of them."""

    form: Form
    operators: tuple[Operator, ...]
    breaks: tuple[float, ...]
    # The singularity nearest to the real axis lies at q = i · pole.
    pole: float
    # Pairs of momenta smaller than this are scaled up to it; see `electromagnetic`.
    smallest: float = 0.0


def strong(form: Form) -> Integrand:
    # Wiggles that crowd at small q, as the rational expansion's do, are hard to count over a long stretch.
    wiggles = not breaks_of(form) and nodes_needed(form, np.zeros(1), np.full(1, REACH)).any()
    return Integrand(form, FUNCTIONS, (30.0,) if wiggles else breaks_of(form), NEUTRAL_RANGE)


def electromagnetic(pair: str) -> Integrand:
    """Return the pair's terms other than the four that are cut at the Coulomb radius.

    The photon's pole at q = 0 is met by panels that shrink towards it. It also makes the matrix depend on
    k/k′ alone at small momenta, so tiny pairs are scaled up, and k = k′ = 0 is the limit along the diagonal.
    """
    numbers = [n for n, term in enumerate(TERMS, 1) if term.pair == pair and n > COULOMB_TERMS]
    breaks = (0.0, *(4 * 8.0 ** np.arange(-12, 2)))
    return Integrand(lambda q: transform_em(q, numbers), tuple(TERMS[n - 1] for n in numbers), breaks, 0.0, 1e-6)


@dataclass(frozen=True)
class Nodes:
    """A share of the rule for some pairs of momenta. The arrays have shape (pairs, nodes, ...)."""

    pairs: IntArray
    # 1 − cos θ, which keeps its digits in the forward peak of large momenta.
    versine: FloatArray
    weights: FloatArray
    values: FloatArray

    @property
    def cosine(self) -> FloatArray:
        return 1 - self.versine


def lifted(k_out: FloatArray, k_in: FloatArray, smallest: float) -> tuple[FloatArray, FloatArray]:
    """Scale each pair up until its larger momentum is `smallest` at least."""
    larger = np.maximum(k_out, k_in)
    outgoing, incoming = (np.where(larger < smallest, smallest * share_of(k, larger), k) for k in (k_out, k_in))
    return outgoing, incoming


def node_counts(integrand: Integrand, low: FloatArray, high: FloatArray, degree: FloatArray) -> IntArray:
    """Return the nodes that each stretch of q needs, from the ellipse through the nearest singularity."""
    span = np.maximum(high - low, 1e-12 * high + 1e-100)
    axis = (np.hypot(low, integrand.pole) + np.hypot(high, integrand.pole)) / span
    # A stretch that touches the photon's pole is too short to matter.
    smooth = 10.5 / np.arccosh(np.maximum(axis, 1.02 if integrand.pole == 0 else 1.001))
    own = np.maximum(np.maximum(smooth, 2.5 * np.sqrt(span)), nodes_needed(integrand.form, low, high))
    return 4 * np.ceil((own + degree + 2) / 4).astype(np.intp)


def angular_nodes(integrand: Integrand, k_out: FloatArray, k_in: FloatArray, degree: int) -> Iterator[Nodes]:
    """Yield a rule for ∫ f(q) p(cos θ) d cos θ, p a polynomial of the given degree, for flat pairs of momenta.

    No pair comes twice in one share. Past q = 200 fm⁻¹, f counts as 0.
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
        share = np.sqrt(np.abs(t_high - t_low))
        counts = node_counts(integrand, np.maximum(first, low), np.minimum(last, high), degree * share)
        for count in np.unique(counts):
            nodes, weights = unit_rule(int(count))
            group = np.flatnonzero(counts == count)
            for rows in np.array_split(group, -(-group.size * count // _NODES_AT_ONCE)):
                pause_point()
                width, rho = (t_high - t_low)[rows, None], ratio[pairs[rows], None]
                t = t_low[rows, None] + width * nodes
                reduced = 1 - rho + 2 * rho * t  # q over the larger momentum
                q = np.minimum(reduced * larger[pairs[rows], None], REACH)
                values = evaluate(integrand.form, q.ravel(), len(integrand.operators))
                versine = t * (reduced + (1 - rho))
                yield Nodes(pairs[rows], versine, 2 * reduced * width * weights, values.T.reshape(*q.shape, -1))
