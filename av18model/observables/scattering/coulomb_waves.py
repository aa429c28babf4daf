"""The regular and the irregular Coulomb functions, F and G, for a repulsive force."""

from dataclasses import dataclass

import numpy as np

from av18model.numerics.arrays import FloatArray
from av18model.numerics.quadrature import gauss_panels

# The quadratures for the two integrals in G_0, of which the first is smooth and the second oscillates.
_SMOOTH = gauss_panels((0, *np.geomspace(0.02, 1e5, 24)), 16)
_WAVY = gauss_panels((0, 0.5, 1, 2, 4, 8, 13, 20), 40)


@dataclass(frozen=True, eq=False)
class CoulombWaves:
    """Values and slopes in ρ, with shape (l_max + 1, points). Far out, F is a sine and G a cosine."""

    f: FloatArray
    f_slope: FloatArray
    g: FloatArray
    g_slope: FloatArray


def _irregular_s_wave(eta: FloatArray, rho: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return G_0 and its slope, from the integrals 14.3.3 of Abramowitz and Stegun."""
    e, x = eta[:, None], rho[:, None]
    (t, weights), (u, u_weights) = _SMOOTH, _WAVY
    # In units of the decay length, and with exp(−πη) taken inside.
    t = t / x / 100
    smooth = np.exp(-x * t - 2 * e * np.arctan2(1, t)) * weights / x / 100
    phase, measure = x * np.tanh(u) - 2 * e * u, u_weights / np.cosh(u) ** 2 * np.exp(-np.pi * e)
    whole = smooth.sum(axis=1) - (measure * np.sin(phase)).sum(axis=1)
    slope = -(smooth * t).sum(axis=1) - (measure * np.cos(phase) * np.tanh(u)).sum(axis=1)
    turns = np.maximum(2 * np.pi * eta, 1e-300)
    gamow = np.sqrt(turns / np.expm1(turns))
    return rho * whole / gamow, (whole + rho * slope) / gamow


def coulomb_waves(l_max: int, eta: FloatArray, rho: FloatArray) -> CoulombWaves:
    """Return the functions for flat η from 0 to 40, and ρ from 0.004 to 50."""

    def ladder(l: int) -> tuple[FloatArray, FloatArray]:
        return l / rho + eta / l, np.hypot(1, eta / l)

    # G grows with l, so it is taken upwards. F's logarithmic slope is stable downwards, and the Wronskian gives F.
    pairs = [_irregular_s_wave(eta, rho)]
    for l in range(1, l_max + 1):
        (s, r), (g, slope) = ladder(l), pairs[-1]
        above = (s * g - slope) / r
        pairs.append((above, r * g - s * above))
    start = l_max + 50 + int(rho.max())
    ratios = [ladder(start + 1)[0]]
    for l in range(start, 0, -1):
        s, r = ladder(l)
        ratios.append(s - r * r / (s + ratios[-1]))
    (g, g_slope), ratio = np.transpose(pairs, (1, 0, 2)), np.array(ratios[::-1][: l_max + 1])
    f = 1 / (ratio * g - g_slope)
    return CoulombWaves(f, ratio * f, g, g_slope)
