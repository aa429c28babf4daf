"""A quick estimate of the second-order shift of the deuteron's energy, to tell when the first order fails.

An error that oscillates in q cancels in the first order but not in the second, so a small first-order
shift proves nothing by itself.
"""

from functools import cache

import numpy as np
from numpy.polynomial import legendre

from av18model.definition.constants import KINETIC
from av18model.definition.functions import FUNCTIONS, structure_weights
from av18model.expansions.protocol import evaluate
from av18model.numerics.arrays import FloatArray, Form, read_only
from av18model.numerics.quadrature import gauss_panels, unit_rule
from av18model.observables.deuteron.bound_state import deuteron
from av18model.transforms.exact import exact
from av18model.waves.channels import DEUTERON
from av18model.waves.kernels import kernels, monomials

# δV ψ at k depends on the q that differ from k by no more than the deuteron's own momenta. These are the edges of the
# panels in q − k, in fm⁻¹, and the number of Gauss points in each.
_OFFSETS = np.array([-10, -4, -1.5, -0.4, 0, 0.4, 1.5, 4, 10])
_COUNTS = (10, 10, 8, 6, 6, 8, 10, 10)


@cache
def _vertex() -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return what the second order needs that does not depend on the expansion.

    That is q with shape (k, node), the exact functions there, the linear map from δṼ to δV ψ, and k² dk / (T − E).
    """
    state = deuteron(method="laguerre")
    knots = 40 * np.linspace(0, 1, 2000) ** 2
    waves = state.in_momentum(knots)
    k, k_weights = gauss_panels((0, 1, 3, 8, 20, 45, 89), (6, 8, 10, 10, 10, 8))
    rules = [gauss_panels(np.maximum(one + _OFFSETS, 1e-9), _COUNTS) for one in k]
    q, q_weights = np.array(rules).transpose(1, 0, 2)[..., None]

    outer = k[:, None, None]
    t, t_weights = unit_rule(24)
    start = np.abs(outer - q) + 0.3
    span = np.log(np.minimum(outer + q + 0.3, start + 25) / start)
    inner = start * np.exp(span * t) - 0.3
    measure = q_weights * q / outer * inner * (inner + 0.3) * span * t_weights
    cosine = np.clip((outer**2 + inner**2 - q * q) / (2 * outer * inner), -1, 1)
    recipe = kernels(DEUTERON)
    psi = np.array([np.interp(inner, knots, wave) for wave in waves]) * measure
    factors = psi[:, None] * monomials(np.broadcast_to(outer, inner.shape), inner)
    moments = np.einsum("bpkqt,kqtl->bplkq", factors, legendre.legvander(cosine, recipe.shape[-1] - 1), optimize=True)
    vertex = np.einsum("abpsl,bplkq->askq", recipe, moments, optimize=True)
    propagator = k_weights * k * k / (KINETIC["np"] * k * k - state.energy)
    return read_only(q[..., 0]), read_only(exact(q[..., 0])), read_only(vertex), read_only(propagator)


def second_order(form: Form) -> float:
    """Return ∫ |δV ψ|² / (T − E) in MeV: the size of the second order, with free intermediate states."""
    q, reference, vertex, propagator = _vertex()
    errors = np.tensordot(structure_weights(FUNCTIONS, 1, 0, "np"), evaluate(form, q) - reference, axes=1)
    return float((np.einsum("askq,skq->ak", vertex, errors) ** 2).sum(axis=0) @ propagator)
