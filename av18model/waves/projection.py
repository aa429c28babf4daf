"""Partial waves from the operator form, by the single angular integral in Eq. (6.16) of Veerasamy and Polyzou."""

from collections.abc import Sequence

import numpy as np

from av18model.definition.functions import structure_weights
from av18model.numerics.arrays import FloatArray
from av18model.pacing import steps
from av18model.waves.angular import Integrand, angular_nodes, scaled_up
from av18model.waves.channels import Channel
from av18model.waves.kernels import kernel_degree, monomials, reduced_kernels
from av18model.waves.momentum_pairs import MomentumPairs

_PAIRS_AT_ONCE = 6000


def legendre_moments(integrand: Integrand, k_out: FloatArray, k_in: FloatArray, degree: int) -> FloatArray:
    """Return ∫ P_L(cos θ) f(q) d cos θ for L = 0 … degree, with shape (pairs, degree + 1, functions).

    The functions of the quartic operators, which come last, take the factor sin² θ that their kernels leave out.
    """
    plain = sum(operator.structure.power < 4 for operator in integrand.operators)
    moments = np.zeros((k_out.size, degree + 1, len(integrand.operators)))
    for nodes in angular_nodes(integrand, k_out, k_in, degree):
        cosine, weighted = nodes.cosine, np.empty((degree + 1, *nodes.weights.shape))
        weighted[0], weighted[1] = nodes.weights, nodes.weights * cosine
        for n in range(2, degree + 1):
            weighted[n] = (2 - 1 / n) * cosine * weighted[n - 1] - (1 - 1 / n) * weighted[n - 2]
        quartic = nodes.values[..., plain:] * (nodes.versine * (2 - nodes.versine))[..., None]
        moments[nodes.pairs, :, :plain] += weighted.transpose(1, 0, 2) @ nodes.values[..., :plain]
        moments[nodes.pairs, :, plain:] += weighted.transpose(1, 0, 2) @ quartic
    return moments


def add_projection(
    matrices: Sequence[FloatArray],
    channels: Sequence[Channel],
    momenta: MomentumPairs,
    pair: str,
    integrand: Integrand,
    strengths: FloatArray,
    beyond: float = -1.0,
) -> None:
    """Add the integrand's partial waves to each channel's matrix, which has shape (variants, c, c, *momenta.shape).

    `strengths` has shape (variants, functions). It scales the functions, so that several variants of the potential
    share one integration. An element is left as it is if neither of its momenta is above `beyond`.
    """
    degree = max(map(kernel_degree, channels))
    recipes = []
    for channel in channels:
        weights = structure_weights(integrand.operators, channel.spin, channel.isospin, pair)
        recipe = np.einsum("oipsl,sf,vf->voiplf", reduced_kernels(channel), weights, strengths)
        # A kernel holds only the few Legendre polynomials near l.
        used = np.flatnonzero(recipe.any(axis=(0, 1, 2, 3, 5)))
        span = slice(used[0], used[-1] + 1) if used.size else slice(0, 1)
        recipes.append((span, recipe[..., span, :].reshape(*recipe.shape[:4], -1)))

    mirrored = momenta.symmetric and not momenta.diagonal
    every = (
        np.triu_indices(momenta.k_out.size) if mirrored else np.indices(momenta.shape).reshape(len(momenta.shape), -1)
    )
    wanted = np.maximum(momenta.k_out[every[0]], momenta.k_in[every[-1]]) > beyond
    places = tuple(place[wanted] for place in every)
    total = places[0].size
    for start in steps(range(0, total, _PAIRS_AT_ONCE)):
        at = tuple(place[start : start + _PAIRS_AT_ONCE] for place in places)
        k_out, k_in = scaled_up(momenta.k_out[at[0]], momenta.k_in[at[-1]], integrand.smallest)
        moments, powers = legendre_moments(integrand, k_out, k_in, degree), monomials(k_out, k_in)
        # With the pairs last, each channel's few moments lie together and need no copy.
        moments = np.ascontiguousarray(moments.transpose(1, 2, 0))
        for matrix, (span, recipe) in zip(matrices, recipes, strict=True):
            sums = recipe.reshape(-1, recipe.shape[-1]) @ moments[span].reshape(-1, k_out.size)
            elements = np.einsum("voipn,pn->voin", sums.reshape(*recipe.shape[:4], -1), powers)
            matrix[(..., *at)] += elements  # type: ignore[arg-type]
            if mirrored:
                off = at[0] != at[1]
                matrix[..., at[1][off], at[0][off]] += elements[..., off].swapaxes(1, 2)
