"""The Fourier–Bessel integrals of Table 2, for flat arrays of q.

On the real axis the integrand's lobes cancel to eleven digits at q = 100 fm⁻¹. So from q = 2 up, j_l is
written as the real part of the Hankel function, and the path is turned into the upper half plane, where
the integrand dies away within a lobe or two.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import roots_laguerre

from av18model.arrays import Array, FloatArray, read_only
from av18model.bessel import reduced_bessel
from av18model.functions import ORDERS, POWERS, ROWS_BY_ORDER, SOURCES
from av18model.pacing import pause_point
from av18model.quadrature import gauss_panels, oscillatory_panels
from av18model.strong import NEUTRAL_RANGE, continued_radial

PAPER_CUT = 20.0  # fm

# In fm⁻¹. Lower down, the Hankel function's 1/x³ would cost the l = 2 integrals more digits than the lobes do.
_TURN_AT = 2.0
# 30° stays clear of the core's first pole, at 51°, and of the 45° past which exp(−c r²) grows.
_RAY = np.exp(1j * np.pi / 6)
_BLOCK = 256
# h_l(x) = exp(ix) Σ_n _HANKEL[l, n] / x**(n + 1)
_HANKEL = np.array([[-1j, 0, 0], [-1, -1j, 0], [1j, -3, -3j]])


def radial_moments(r: Array) -> Array:
    """Return V(r) r**power / 2π² for the 24 functions: each integrand without its Bessel function."""
    powers = POWERS.reshape(24, *[1] * r.ndim)
    return continued_radial(r)[SOURCES] * r**powers / (2 * np.pi**2)


@cache
def _axis_rule() -> tuple[FloatArray, FloatArray]:
    r, weights = oscillatory_panels((0, 0.5, 1, 2, 4, 8, 16, 30, 50, 80), _TURN_AT, base=17)
    return read_only(r), read_only(radial_moments(r) * r ** ORDERS[:, None] * weights)


@cache
def _ray_rule() -> tuple[Array, Array]:
    length, weights = gauss_panels((0, 0.03, 0.08, 0.18, 0.4, 0.7, 1.1, 1.7, 2.6, 4, 7, 13, 28), 20)
    r = _RAY * length
    terms = [_HANKEL[ORDERS, n, None] * radial_moments(r) * _RAY * weights / r ** (n + 1) for n in range(3)]
    return read_only(r), read_only(np.array(terms))


def _over_powers_of_q(sums: Array, q: FloatArray) -> FloatArray:
    return (sums[0] + (sums[1] + sums[2] / q) / q) / q ** (ORDERS[:, None] + 1)


def _on_axis(q: FloatArray) -> FloatArray:
    r, weights = _axis_rule()
    result = np.empty((24, q.size))
    for order, rows in enumerate(ROWS_BY_ORDER):
        result[rows] = weights[rows] @ reduced_bessel(order, np.outer(r, q))
    return result


def _on_ray(q: FloatArray) -> FloatArray:
    r, weights = _ray_rule()
    exponent = np.outer(1j * r, q)
    # Skipping what has decayed saves time, and keeps slow subnormal numbers out of the product.
    waves = np.exp(exponent, out=np.zeros_like(exponent), where=exponent.real > -70)
    return _over_powers_of_q((weights @ waves).real, q)


def _by_path(
    q: FloatArray,
    on_axis: Callable[[FloatArray], FloatArray],
    on_ray: Callable[[FloatArray], FloatArray],
    turn: float = _TURN_AT,
) -> FloatArray:
    result = np.empty((24, q.size))
    for start in range(0, q.size, _BLOCK):
        pause_point()
        block, out = q[start : start + _BLOCK], result[:, start : start + _BLOCK]
        for chosen, integrate in ((block < turn, on_axis), (block >= turn, on_ray)):
            if chosen.any():
                out[:, chosen] = integrate(block[chosen])
    return result


def converged(q: FloatArray) -> FloatArray:
    """Return the 24 integrals from 0 to infinity, with shape (24, q.size)."""
    return _by_path(q, _on_axis, _on_ray)


def rounding_error(q: FloatArray) -> FloatArray:
    """Return an estimate from above of the error of `converged`, from the sizes of the terms it adds."""

    def on_axis(q: FloatArray) -> FloatArray:
        at_origin = np.array([1, 1 / 3, 1 / 15])[ORDERS]
        return np.outer(np.abs(_axis_rule()[1]).sum(axis=1) * at_origin, np.ones_like(q))

    def on_ray(q: FloatArray) -> FloatArray:
        r, weights = _ray_rule()
        return _over_powers_of_q(np.abs(weights) @ np.exp(-np.minimum(np.outer(r.imag, q), 70)), q)

    return 16 * np.finfo(float).eps * _by_path(q, on_axis, on_ray)


@cache
def _bessel_zeros(order: int) -> FloatArray:
    """Return the zeros of j_order as far as any q needs, as fixed points of its phase."""
    turns = np.pi * np.arange(1, 1300)
    x = turns + order * np.pi / 2
    if order:
        for _ in range(20):
            x = turns + (np.arctan(x) if order == 1 else np.pi - np.arctan(3 * x / (x * x - 3)))
    return read_only(x)


def stopping_radius(order: int, q: FloatArray) -> FloatArray:
    """Return where the paper's integral ends: at the last zero of j_order(qr) below 20 fm, else at 20 fm."""
    zeros = _bessel_zeros(order)
    passed = np.searchsorted(zeros, PAPER_CUT * q)
    return np.divide(zeros[passed - 1], q, out=np.full_like(q, PAPER_CUT), where=passed > 0)


def tail(q: FloatArray) -> FloatArray:
    """Return what the paper leaves out: the integrals from its stopping radius to infinity.

    The integrand there is a decaying exponential, which a short Gauss–Laguerre rule follows.
    """
    nodes, weights = roots_laguerre(28)
    nodes, weights = nodes[:, None], (weights * np.exp(nodes))[:, None]

    def along(q: FloatArray, step: Array, kernel: Callable[[int, Array], Array]) -> FloatArray:
        result = np.empty((24, q.size))
        for order, rows in enumerate(ROWS_BY_ORDER):
            r = stopping_radius(order, q) + nodes * step
            measure = weights * step * r**order * kernel(order, q * r) / (2 * np.pi**2)
            by_power = {power: measure * r**power for power in set(POWERS[rows])}
            values = continued_radial(r)
            for row in rows:
                result[row] = (values[SOURCES[row]] * by_power[POWERS[row]]).sum(axis=0).real
        return result

    def reduced_hankel(order: int, x: Array) -> Array:
        first, second, third = _HANKEL[order]
        return np.exp(1j * x) * (first + (second + third / x) / x) / x ** (order + 1)

    slant = np.exp(0.7j)  # 40°: steeper than the ray, since no pole lies this far out
    return _by_path(
        q,
        lambda q: along(q, np.array(1 / (1.5 * NEUTRAL_RANGE)), reduced_bessel),
        lambda q: along(q, slant / (q * slant.imag + NEUTRAL_RANGE * slant.real), reduced_hankel),
        turn=1.0,  # so few nodes cannot follow more lobes on the axis
    )
