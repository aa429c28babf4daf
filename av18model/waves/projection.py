"""Partial waves from the operator form, by the single angular integral in Eq. (6.16) of Veerasamy and Polyzou."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from av18model.definition.functions import FUNCTIONS, Operator, structure_weights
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


class _Recipe(NamedTuple):
    """The factors that turn Legendre moments into one channel's elements, and the degrees for which they are not 0."""

    degrees: slice
    # The axes are (variant, outgoing wave, incoming wave, monomial, degree and function).
    factors: FloatArray


def _recipe(channel: Channel, pair: str, operators: tuple[Operator, ...], strengths: FloatArray) -> _Recipe:
    weights = structure_weights(operators, channel.spin, channel.isospin, pair)
    factors = np.einsum("oipsl,sf,vf->voiplf", reduced_kernels(channel), weights, strengths)
    # A kernel holds only the few Legendre polynomials near l.
    used = np.flatnonzero(factors.any(axis=(0, 1, 2, 3, 5)))
    degrees = slice(used[0], used[-1] + 1) if used.size else slice(0, 1)
    return _Recipe(degrees, factors[..., degrees, :].reshape(*factors.shape[:4], -1))


@cache
def _strong_recipe(channel: Channel, pair: str) -> _Recipe:
    return _recipe(channel, pair, FUNCTIONS, np.ones((1, len(FUNCTIONS))))


def _elements(recipes: Sequence[_Recipe], moments: FloatArray, powers: FloatArray) -> Iterator[FloatArray]:
    """Yield each channel's elements, with shape (variants, c, c, pairs)."""
    # With the pairs last, each channel's few moments lie together and need no copy.
    moments = np.ascontiguousarray(moments.transpose(1, 2, 0))
    for degrees, factors in recipes:
        sums = factors.reshape(-1, factors.shape[-1]) @ moments[degrees].reshape(-1, moments.shape[-1])
        yield np.einsum("voipn,pn->voin", sums.reshape(*factors.shape[:4], -1), powers)


def matrices_from_moments(
    channels: Sequence[Channel], momenta: MomentumPairs, pair: str, moments: FloatArray
) -> list[FloatArray]:
    """Return each channel's matrix, from the `legendre_moments` of the 24 functions at `momenta.places`."""
    at = momenta.places
    recipes = [_strong_recipe(channel, pair) for channel in channels]
    matrices = []
    for (elements,) in _elements(recipes, moments, monomials(momenta.k_out[at[0]], momenta.k_in[at[-1]])):
        matrix = np.empty((*elements.shape[:2], *momenta.shape))
        if momenta.mirrored:
            matrix[..., at[1], at[0]] = elements.swapaxes(0, 1)
        matrix[(..., *at)] = elements  # type: ignore[index]
        matrices.append(matrix)
    return matrices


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
    recipes = [_recipe(channel, pair, integrand.operators, strengths) for channel in channels]
    every = momenta.places
    wanted = np.maximum(momenta.k_out[every[0]], momenta.k_in[every[-1]]) > beyond
    places = tuple(place[wanted] for place in every)
    total = places[0].size
    for start in steps(range(0, total, _PAIRS_AT_ONCE)):
        at = tuple(place[start : start + _PAIRS_AT_ONCE] for place in places)
        k_out, k_in = scaled_up(momenta.k_out[at[0]], momenta.k_in[at[-1]], integrand.smallest)
        moments = legendre_moments(integrand, k_out, k_in, degree)
        for matrix, elements in zip(matrices, _elements(recipes, moments, monomials(k_out, k_in)), strict=True):
            matrix[(..., *at)] += elements  # type: ignore[arg-type]
            if momenta.mirrored:
                off = at[0] != at[1]
                matrix[..., at[1][off], at[0][off]] += elements[..., off].swapaxes(1, 2)
