"""The first-order shift of the deuteron's energy, δE = Σ_m ∫ w_m(q) δṼ_m(q) dq, by function and by q."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from av18model import limits, stored
from av18model.definition.functions import FUNCTIONS, structure_weights
from av18model.expansions.protocol import breaks_of, check_form, evaluate, nodes_needed
from av18model.numerics.arrays import FloatArray, Form, read_only
from av18model.numerics.quadrature import gauss_panels, unit_rule
from av18model.numerics.series import Series, clenshaw_curtis
from av18model.observables.deuteron.bound_state import deuteron
from av18model.observables.deuteron.second_order import second_order
from av18model.transforms.exact import exact
from av18model.waves.channels import DEUTERON
from av18model.waves.kernels import kernels, monomials

# The weights are stored as Chebyshev series with these edges in fm⁻¹, and this many terms in each interval.
_EDGES = (0.0, 0.4, 1.0, 2.0, 4.0, 8.0, 14.0, 24.0, 45.0, 100.0)
_TERMS = 22
# The intermediate nucleons attract each other, so we take the true second order to be this many times the free one.
_MARGIN = 3
EV_PER_MEV = 1e6
# The first order is trusted if the higher orders are within this fraction of it, or within this energy in MeV.
_TRUSTED_FRACTION = 0.1
_NEGLIGIBLE_SHIFT = 0.05 / EV_PER_MEV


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
    """Compute how much an error in each function, at each momentum transfer, shifts the deuteron's energy.

    To first order, errors δṼₘ(q) in the 24 functions shift the energy by δE = Σₘ ∫ wₘ(q) δṼₘ(q) dq. The weight wₘ(q) is
    the expectation value of operator m at that momentum transfer, in the exact deuteron without electromagnetic terms.

    Parameters
    ----------
    q : array_like
        Momentum transfers in fm⁻¹, of any shape. They must be finite and at least 0.

    Returns
    -------
    ndarray, shape (24, *q.shape)
        The weights in the order of `LABELS`. They are in fm⁻² for functions 1–4, in fm⁻⁶ for functions 9a–14a, and in
        fm⁻⁴ for the others. They are 0 above q = 100 fm⁻¹. Those of functions 15–18 are always 0, because their
        operators vanish in a state of isospin 0.

    Raises
    ------
    ValueError
        If a q is negative, infinite, NaN or not a real number.

    See Also
    --------
    error_budget : The integral of these weights times an expansion's error.

    Examples
    --------
    With the functions themselves in place of their errors, the integral is the mean potential energy.

    >>> import av18model as av18
    >>> mesh = av18.gauss_mesh((0, 1, 4, 30), 40)
    >>> density = (av18.deuteron_weights(mesh.k) * av18.Transform()(mesh.k)).sum(axis=0)
    >>> state = av18.deuteron()
    >>> print(f"{density @ mesh.weights:.4f} MeV, {state.energy - state.kinetic:.4f} MeV")
    -22.1246 MeV, -22.1246 MeV
    """
    return stored.load_series("deuteron_weights")(limits.TRANSFER.array("q", q))


@dataclass(frozen=True, eq=False)
class ErrorBudget:
    """How far an expansion's error shifts the deuteron's energy, as `error_budget` returns it.

    Attributes
    ----------
    shift : float
        The shift in MeV, to first order. It is the energy with the expansion minus the exact energy.
    by_function : ndarray, shape (24,)
        Each function's part of the shift in MeV, in the order of `LABELS`.
    q : ndarray, shape (n,)
        The nodes of the integral over the momentum transfer, in fm⁻¹ from 0 to 100.
    contributions : ndarray, shape (24, n)
        What each function adds to the shift at each node, in MeV. These include the integration weights, so their plain
        sum is `shift`.
    higher_orders : float
        An estimate in MeV of the size of what the first order leaves out. It is not a strict bound.
    size : float
        The sum of `by_function` without its signs, plus `higher_orders`, in MeV. Use this to compare expansions,
        because it cannot be small through an accidental cancellation between the functions.
    trusted : bool
        Whether `higher_orders` is at most a tenth of the shift, or at most 0.05 eV. If it is not, solve for the
        deuteron in full with `deuteron`.

    Examples
    --------
    >>> import av18model as av18
    >>> budget = av18.error_budget(av18.Rational.paper())
    >>> print("The largest part comes from function", av18.LABELS[abs(budget.by_function).argmax()])
    The largest part comes from function 4
    """

    q: FloatArray
    contributions: FloatArray
    higher_orders: float

    def __repr__(self) -> str:
        return f"ErrorBudget(shift={self.shift:.3g} MeV, size={self.size:.3g} MeV, trusted={self.trusted})"

    @property
    def by_function(self) -> FloatArray:
        """Each function's part of the first-order shift in MeV, with shape (24,)."""
        return self.contributions.sum(axis=1)

    @property
    def shift(self) -> float:
        """The first-order shift of the energy, in MeV."""
        return float(self.contributions.sum())

    @property
    def size(self) -> float:
        """The sum of the functions' parts without their signs, plus the higher orders, in MeV."""
        return float(np.abs(self.by_function).sum()) + self.higher_orders

    @property
    def trusted(self) -> bool:
        """Whether the full solution can be expected within a tenth of the shift, or within 0.05 eV."""
        return self.higher_orders <= max(_TRUSTED_FRACTION * abs(self.shift), _NEGLIGIBLE_SHIFT)


@lru_cache(maxsize=16)
def _rule(edges: tuple[float, ...], counts: tuple[int, ...]) -> tuple[FloatArray, ...]:
    q, weights = gauss_panels(edges, counts)
    return tuple(map(read_only, (q, deuteron_weights(q) * weights, exact(q))))


def first_order_rule(form: Form, splits: Iterable[float] = ()) -> tuple[FloatArray, ...]:
    """Return the nodes in q for an expansion's error, each function's weights there, and the exact functions.

    The quadrature is split at the expansion's breaks, and also at `splits`.
    """
    edges = np.array(sorted({*_EDGES, *(q for q in (*breaks_of(form), *splits) if 0 < q < _EDGES[-1])}))
    counts = 16 * np.ceil((24 + nodes_needed(form, edges[:-1], edges[1:])) / 16).astype(int)
    return _rule(tuple(edges.tolist()), tuple(counts.tolist()))


def first_order(form: Form, splits: Iterable[float] = ()) -> tuple[FloatArray, FloatArray]:
    """Return the nodes of `first_order_rule`, and what each function adds to the shift at each node."""
    q, weights, reference = first_order_rule(form, splits)
    return q, weights * (evaluate(form, q) - reference)


def error_budget(form: Form) -> ErrorBudget:
    """Estimate how far an expansion's error shifts the deuteron's energy, and which functions cause the shift.

    This is first-order perturbation theory in the exact deuteron without electromagnetic terms. It is much faster than
    solving for the deuteron with the expansion.

    Parameters
    ----------
    form : Expansion or callable
        The expansion to judge, such as `Rational()`. Any function of q that returns an array of shape (24, *q.shape)
        will do too.

    Returns
    -------
    ErrorBudget
        Its `shift` is the total in MeV, and `by_function`, with shape (24,), has each function's part. `trusted` says
        whether the first order is enough. An error that oscillates in q cancels in first order, so a small shift proves
        nothing unless it is trusted.

    Raises
    ------
    ValueError
        If `form` is not callable, or returns the wrong shape or values that are not real and finite.

    See Also
    --------
    deuteron_weights : The weights with which the errors are integrated.

    Examples
    --------
    >>> import av18model as av18
    >>> budget = av18.error_budget(av18.Rational.paper())
    >>> print(f"{1e6 * budget.shift:.0f} eV", budget.trusted)
    12 eV True
    """
    check_form(form)
    return ErrorBudget(*first_order(form), _MARGIN * second_order(form))
