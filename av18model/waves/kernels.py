"""The angular kernels of Eq. (6.16) of Veerasamy and Polyzou, in whose Appendix 2 the outgoing momentum is called k.

With the incoming momentum along z and the outgoing one in the x–z plane, a partial wave of an operator times f(q) is
∫ f(q) K(cos θ) d cos θ. The kernel K is a polynomial. We find it once, as a Legendre series, from the 4 × 4 spin
matrices.
"""

import math
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import sph_harm_y

from av18model.definition.functions import STRUCTURES, TENSOR
from av18model.numerics.arrays import FloatArray, read_only
from av18model.waves.channels import Channel
from av18model.waves.operators import structure_matrices

# The index of k_out² k_in² among the monomials. All of its kernels contain a factor sin² θ.
_QUARTIC = 2
# The powers of k_out and k_in that stand before a kernel. The first three go with Bessel orders 0, 1, 2.
_MONOMIALS = ((0, 0), (1, 1), (2, 2), (2, 0), (0, 2))
_ROOT = math.sqrt(0.5)
# The states |S, m⟩ in the basis ↑↑, ↑↓, ↓↑, ↓↓.
_SPIN_STATES = {0: {0: (0, _ROOT, -_ROOT, 0)}, 1: {1: (1, 0, 0, 0), 0: (0, _ROOT, _ROOT, 0), -1: (0, 0, 0, 1)}}


def monomials(k_out: FloatArray, k_in: FloatArray) -> FloatArray:
    return np.array([k_out**a * k_in**b for a, b in _MONOMIALS])


def unit_structures(cosine: FloatArray) -> tuple[np.ndarray, FloatArray]:
    """Return the structures split by monomial, with shape (5, 7, angles, 4, 4), and the outgoing unit vectors."""
    outgoing = np.stack([np.sqrt(1 - cosine**2), 0 * cosine, cosine], axis=-1)
    incoming = np.broadcast_to([0.0, 0.0, 1.0], outgoing.shape)
    whole = structure_matrices(outgoing, incoming)
    split = np.zeros((len(_MONOMIALS), *whole.shape), complex)
    for at, structure in enumerate(STRUCTURES):
        if structure == TENSOR:
            split[3, at] = structure_matrices(outgoing, 0 * incoming)[at]
            split[4, at] = structure_matrices(0 * outgoing, incoming)[at]
            split[1, at] = whole[at] - split[3, at] - split[4, at]
        else:
            split[structure.order, at] = whole[at]
    return split, outgoing


def clebsch_gordan(l: int, m: int, s: int, ms: int, j: int) -> float:
    """Return ⟨l m, s ms | j m + ms⟩ for whole spins, by Racah's sum in exact arithmetic."""
    if abs(m) > l or abs(m + ms) > j:
        return 0.0

    def factorials(*numbers: int) -> int:
        return math.prod(map(math.factorial, numbers))

    steps = [(z, l + s - j - z, l - m - z, s + ms - z, j - s + m + z, j - l - ms + z) for z in range(2 * s + 1)]
    total = sum(Fraction((-1) ** step[0], factorials(*step)) for step in steps if min(step) >= 0)
    above = factorials(j + l - s, j - l + s, l + s - j, j + m + ms, j - m - ms, l + m, l - m, s + ms, s - ms)
    return math.copysign(math.sqrt(total**2 * (2 * j + 1) * above / math.factorial(l + s + j + 1)), total)


def spin_angle_functions(channel: Channel, l: int, theta: FloatArray) -> FloatArray:
    """Return the spin-angle functions in the x–z plane, for μ = −S … S, with shape (μ, angles, 4)."""
    states = _SPIN_STATES[channel.spin]
    spinors = np.zeros((len(states), theta.size, 4))
    for row, mu in enumerate(states):
        for ms, state in states.items():
            if coupling := clebsch_gordan(l, mu - ms, channel.spin, ms, channel.j):
                spinors[row] += coupling * np.outer(sph_harm_y(l, mu - ms, theta, 0).real, state)
    return spinors


def kernel_degree(channel: Channel) -> int:
    return channel.orbitals[-1] + 2


@cache
def kernels(channel: Channel) -> FloatArray:
    """Return the Legendre coefficients of K, with shape (l_out, l_in, monomial, structure, degree + 1)."""
    degree = kernel_degree(channel)
    cosine, weights = legendre.leggauss(degree + 1)
    outgoing = np.array([spin_angle_functions(channel, l, np.arccos(cosine)) for l in channel.orbitals])
    incoming = np.array([spin_angle_functions(channel, l, np.zeros(1))[:, 0] for l in channel.orbitals])
    values = np.einsum("omxa,psxab,imb->oipsx", outgoing, unit_structures(cosine)[0].real, incoming)
    projector = legendre.legvander(cosine, degree) * weights[:, None] * (np.arange(degree + 1) + 0.5)
    coefficients = 8 * np.pi**2 / (2 * channel.j + 1) * values @ projector
    # Coefficients that the selection rules forbid come out as rounding errors, which k⁴ would magnify.
    return read_only(np.where(np.abs(coefficients) < 1e-10, 0.0, coefficients))


@cache
def reduced_kernels(channel: Channel) -> FloatArray:
    """Return the kernels with the factor sin² θ taken out of the quartic ones.

    In a narrow forward peak that factor is tiny, and a Legendre series would lose its digits.
    """
    reduced, sine_squared = kernels(channel).copy(), legendre.poly2leg([1, 0, -1])
    for a, b, structure in zip(*np.nonzero(reduced[:, :, _QUARTIC].any(axis=-1)), strict=True):
        series = reduced[a, b, _QUARTIC, structure]
        quotient = legendre.legdiv(series, sine_squared)[0]
        series[:] = np.pad(quotient, (0, series.size - quotient.size))
    return read_only(reduced)
