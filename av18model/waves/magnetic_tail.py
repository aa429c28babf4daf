"""The partial waves of 1/r³, which the magnetic terms tend to, in closed form.

No finite grid in r can hold such a tail. Its integrals depend on the ratio of the momenta alone, through Legendre's
functions of the second kind at z = (k′² + k²)/2k′k:

    ∫ j_l(k′r) j_l(kr) dr/r = (Q_(l−1) − Q_(l+1)) / (4l + 2)
    ∫ j_(J−1)(k′r) j_(J+1)(kr) dr/r = (Q_(J+1) k′/k + Q_(J−1) k/k′ − 2 Q_J) / 6
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from av18model.definition.electromagnetic import TAILS, TERMS
from av18model.numerics.arrays import FloatArray, read_only, share_of
from av18model.pacing import steps
from av18model.waves.channels import Channel
from av18model.waves.double_bessel import coupling
from av18model.waves.momentum_pairs import MomentumPairs

# The factor by which the upward recurrence may magnify rounding errors.
_GROWTH = 1e3
_PAIRS_AT_ONCE = 30_000


def legendre_q(l_max: int, ratio: FloatArray) -> FloatArray:
    """Return Q_0 … Q_lmax at z = (ρ + 1/ρ)/2, for flat ρ between 0 and 1. They fall as ρ**(l + 1)."""
    z, ladder = (ratio + 1 / ratio) / 2, np.empty((l_max + 1, ratio.size))
    ladder[0] = 2 * np.arctanh(ratio)
    # Going up, an error grows by a factor 1/ρ² in each step. Going down, it shrinks by the same factor.
    turn = _GROWTH ** (-0.5 / l_max)
    near, far = ratio > turn, ratio <= turn

    x, rising = z[near], [ladder[0, near]]
    rising.append(x * rising[0] - 1)
    for l in range(1, l_max):
        rising.append((2 * l + 1) / (l + 1) * x * rising[l] - l / (l + 1) * rising[l - 1])
    ladder[:, near] = rising

    x, quotient, quotients = z[far], ratio[far], []
    for l in range(5 * l_max, 0, -1):
        quotient = l / ((2 * l + 1) * x - (l + 1) * quotient)
        quotients += [quotient] if l <= l_max else []
    ladder[:, far] = np.cumprod([ladder[0, far], *quotients[::-1]], axis=0)
    return ladder


@cache
def _strengths(channel: Channel, pair: str) -> FloatArray:
    """Return the tail's strength between the channel's waves, with 2/π and the power of i."""
    return read_only(2 / np.pi * channel.power_of_i * (coupling(TERMS, channel, pair) @ TAILS))


def add_magnetic_tail(
    matrices: Sequence[FloatArray], channels: Sequence[Channel], momenta: MomentumPairs, pair: str, variants: FloatArray
) -> None:
    """Add the tail to each channel's matrix, which has shape (variants, c, c, *momenta.shape).

    At k = k′ = 0 we add the limit along the diagonal.
    """
    triplets = [(matrix, c, _strengths(c, pair)) for matrix, c in zip(matrices, channels, strict=True) if c.spin]
    if not triplets:
        return
    l_max = max(channel.orbitals[-1] for _, channel, _ in triplets) + 1
    step = max(1, _PAIRS_AT_ONCE // (1 if momenta.diagonal else momenta.k_in.size))
    for start in steps(range(0, momenta.k_out.size, step)):
        rows = slice(start, start + step)
        k_out, k_in = (
            (momenta.k_out[rows], momenta.k_in[rows]) if momenta.diagonal else (momenta.k_out[rows, None], momenta.k_in)
        )
        ratio = share_of(np.minimum(k_out, k_in), np.maximum(k_out, k_in))
        # Each Q is infinite at a ratio of 1, although the integrals are finite there.
        ratio = np.clip(ratio, 1e-14, 1 - 1e-15)
        q = legendre_q(l_max, ratio.ravel()).reshape(-1, *ratio.shape)
        out_over_in = np.where(k_out < k_in, ratio, 1 / ratio)
        same = {l: (q[l - 1] - q[l + 1]) / (4 * l + 2) for l in range(1, l_max)}
        for matrix, channel, strengths in triplets:
            for a, b in zip(*np.nonzero(strengths), strict=True):
                if a == b:
                    integral = same[channel.orbitals[a]]
                else:
                    j, lower_over_upper = channel.j, out_over_in if a < b else 1 / out_over_in
                    integral = (q[j + 1] * lower_over_upper + q[j - 1] / lower_over_upper - 2 * q[j]) / 6
                for variant in np.flatnonzero(variants):
                    matrix[variant, a, b, rows] += variants[variant] * strengths[a, b] * integral
