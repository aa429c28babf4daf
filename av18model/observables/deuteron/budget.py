"""The first-order shift of the deuteron's energy, δE = Σ_m ∫ w_m(q) δṼ_m(q) dq, by function and by q."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from av18model import limits, stored
from av18model.arrays import FloatArray, Form, read_only
from av18model.expansions.protocol import breaks_of, check_form, evaluate, nodes_needed
from av18model.functions import FUNCTIONS, structure_weights
from av18model.observables.deuteron.bound_state import deuteron
from av18model.observables.deuteron.second_order import second_order
from av18model.quadrature import gauss_panels, unit_rule
from av18model.series import Series, clenshaw_curtis
from av18model.transforms.exact import exact
from av18model.waves.channels import DEUTERON
from av18model.waves.kernels import kernels, monomials

_EDGES = (0.0, 0.4, 1.0, 2.0, 4.0, 8.0, 14.0, 24.0, 45.0, 100.0)
_TERMS = 22
# The attraction between the intermediate nucleons makes the true second order larger than the free one.
_MARGIN = 3
EV_PER_MEV = 1e6


def compute_weights() -> Series:
    """Return w_m(q) = ∫∫ ψ(k′) K_m ψ(k) q k k′ dk dk′ over the triangles with sides k, k′ and q."""
    from scipy.interpolate import CubicSpline  # slow to load, and needed only to rebuild the stored weights

    knots = 100 * np.linspace(0, 1, 1500) ** 3
    waves = CubicSpline(knots, deuteron().in_momentum(knots), axis=1)
    recipe = kernels(DEUTERON)
    t, t_weights = unit_rule(32)

    def by_structure(q: float) -> FloatArray:
        if q == 0:
            return np.zeros(recipe.shape[3])
        # The integrand is symmetric, so take the smaller momentum outside; the inner range bends at q/2.
        small, small_weights = gauss_panels(sorted({0, 0.2, 0.6, 2, 5, 12, 30, 100, q / 2}), 20)
        small, small_weights = small[:, None], small_weights[:, None]
        start = np.maximum(small, q - small)
        length = np.minimum(q + small, 100) - start
        large = start + length * t
        small = np.broadcast_to(small, large.shape)
        measure = 2 * q * small * large * small_weights * length * t_weights
        cosine = (small**2 + large**2 - q * q) / (2 * small * large)
        factors = np.einsum("axy,bxy,pxy->abpxy", waves(large) * measure, waves(small), monomials(large, small))
        moments = np.tensordot(factors, legendre.legvander(cosine, recipe.shape[-1] - 1), axes=2)
        return np.einsum("abpsl,abpl->s", recipe, moments)

    def sample(q: FloatArray) -> FloatArray:
        return structure_weights(FUNCTIONS, 1, 0, "np").T @ np.array([by_structure(one) for one in q]).T

    spans = itertools.pairwise(_EDGES)
    return Series(_EDGES, tuple(clenshaw_curtis(sample, low, high, _TERMS) for low, high in spans))


def deuteron_weights(q: ArrayLike) -> FloatArray:
    """Return w_m(q) for the exact, strong-only deuteron, with shape (24, *q.shape).

    Functions 15–18 have no weight: their operators vanish in a state of isospin 0.
    """
    return stored.load_series("deuteron_weights")(limits.TRANSFER.array("q", q))


@dataclass(frozen=True, eq=False)
class ErrorBudget:
    """The first-order shift of the deuteron's energy under a form, in MeV."""

    q: FloatArray
    # (24, q): what each function adds at each node of a quadrature in q.
    contributions: FloatArray
    # A rough bound on what the first order leaves out.
    higher_orders: float

    def __repr__(self) -> str:
        return f"ErrorBudget(shift={self.shift:.3g} MeV, size={self.size:.3g} MeV, trusted={self.trusted})"

    @property
    def by_function(self) -> FloatArray:
        return self.contributions.sum(axis=1)

    @property
    def shift(self) -> float:
        return float(self.contributions.sum())

    @property
    def size(self) -> float:
        """The functions' shifts added without their signs, and the higher orders: an error with no luck in it."""
        return float(np.abs(self.by_function).sum()) + self.higher_orders

    @property
    def trusted(self) -> bool:
        """Whether the full solution can be expected within a tenth of the shift, or within 0.05 eV."""
        return self.higher_orders <= max(0.1 * abs(self.shift), 0.05 / EV_PER_MEV)


@lru_cache(maxsize=16)
def _rule(edges: tuple[float, ...], counts: tuple[int, ...]) -> tuple[FloatArray, ...]:
    q, weights = gauss_panels(edges, counts)
    return tuple(map(read_only, (q, weights, deuteron_weights(q), exact(q))))


def first_order(form: Form, splits: Iterable[float] = ()) -> tuple[FloatArray, FloatArray]:
    """Return the nodes of a rule in q, split at these q too, and what each function adds to the shift at each."""
    edges = np.array(sorted({*_EDGES, *(q for q in (*breaks_of(form), *splits) if 0 < q < _EDGES[-1])}))
    counts = 16 * np.ceil((24 + nodes_needed(form, edges[:-1], edges[1:])) / 16).astype(int)
    q, measure, weights, reference = _rule(tuple(edges.tolist()), tuple(counts.tolist()))
    return q, weights * (evaluate(form, q) - reference) * measure


def error_budget(form: Form) -> ErrorBudget:
    """Return what a form's error does to the deuteron's energy, to first order and without solving anything."""
    check_form(form)
    return ErrorBudget(*first_order(form), _MARGIN * second_order(form))
