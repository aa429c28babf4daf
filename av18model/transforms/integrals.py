"""The Fourier–Bessel integrals in Table 2 of Veerasamy and Polyzou, for flat arrays of q.

On the real r axis, the oscillations of the integrand cancel to eleven digits at q = 100 fm⁻¹. From q = 2 fm⁻¹ upwards
we therefore write j_l as the real part of the Hankel function h_l, and rotate the path onto a ray in the upper half
plane. There the integrand dies away within one or two oscillations.
"""

from collections.abc import Callable
from functools import cache, lru_cache, partial

import numpy as np
from scipy.special import roots_laguerre

from av18model.definition.functions import ORDERS, POWERS, ROWS_BY_ORDER, SOURCES
from av18model.definition.strong import NEUTRAL_RANGE, TENSOR_ROWS, continued_radial
from av18model.numerics.arrays import Array, FloatArray, read_only
from av18model.numerics.bessel import reduced_bessel
from av18model.numerics.quadrature import gauss_panels, oscillatory_panels
from av18model.pacing import pause_point

# The radius in fm at which Section II of the paper cuts the integrals off.
PAPER_CUT = 20.0

# The q in fm⁻¹ from which we integrate along the ray. Below it, the 1/x³ in the Hankel function would cost the l = 2
# integrals more digits than the oscillations on the real axis do.
_RAY_FROM_Q = 2.0
# The direction of the ray. At 30° it stays clear of the first pole of the Woods–Saxon core, which is at 51°, and of
# the 45° beyond which exp(−c r²) grows.
_RAY = np.exp(1j * np.pi / 6)

# The edges of the Gauss panels in fm. On the axis they reach far enough for the pion's tail to vanish. On the ray they
# crowd towards 0, since at large q the integrand dies away within a few times 1/q.
_AXIS_EDGES = (0, 0.5, 1, 2, 4, 8, 16, 30, 50, 80)
_RAY_EDGES = (0, 0.03, 0.08, 0.18, 0.4, 0.7, 1.1, 1.7, 2.6, 4, 7, 13, 28)
# The Gauss nodes in each panel. On the axis, more are added for the oscillations.
_AXIS_NODES = 17
_RAY_NODES = 20
# Where exp(iqr) has decayed to exp(−70), or 4e-31, it no longer contributes.
_NEGLIGIBLE_DECAY = 70
# The rounding error of a sum is taken to be this many times ε times the sum of the magnitudes of its terms.
_ROUNDING_MARGIN = 16

# The tail beyond the paper's cut is integrated with this many Gauss–Laguerre nodes. So few nodes can follow the
# oscillations on the axis only up to q = 1 fm⁻¹. The tail's ray is at 40°, which is safe since it starts far from the
# poles of the core.
_TAIL_NODES = 28
_TAIL_RAY_FROM_Q = 1.0
_TAIL_RAY = np.exp(0.7j)
# The number of zeros of each Bessel function that we keep. They must reach past qr = 200 fm⁻¹ × 20 fm.
_ZERO_COUNT = 1299

# The number of values of q that are integrated at once, which bounds the memory.
_BLOCK = 256
# h_l(x) = exp(ix) Σ_n _HANKEL[l, n] / x**(n + 1)
_HANKEL = np.array([[-1j, 0, 0], [-1, -1j, 0], [1j, -3, -3j]])

# A function that gives the 18 radial functions at real or complex r.
Radial = Callable[[Array], Array]


def radial_moments(r: Array, radial: Radial = continued_radial) -> Array:
    """Return V(r) r**power / 2π² for the 24 functions. This is each integrand without its factor j_l(qr)/q**l."""
    powers = POWERS.reshape(24, *[1] * r.ndim)
    return radial(r)[SOURCES] * r**powers / (2 * np.pi**2)


@lru_cache(maxsize=8)
def _axis_rule(radial: Radial) -> tuple[FloatArray, FloatArray]:
    """Return the nodes on the real axis, and weights of shape (24, nodes) that include all but j_l(qr)/(qr)**l."""
    r, weights = oscillatory_panels(_AXIS_EDGES, _RAY_FROM_Q, base=_AXIS_NODES)
    return read_only(r), read_only(radial_moments(r, radial) * r ** ORDERS[:, None] * weights)


@lru_cache(maxsize=8)
def _ray_rule(radial: Radial) -> tuple[Array, Array]:
    """Return the nodes on the ray, and weights of shape (3, 24, nodes) for the three powers of 1/r in h_l(qr)."""
    length, weights = gauss_panels(_RAY_EDGES, _RAY_NODES)
    r = _RAY * length
    moments = radial_moments(r, radial)
    terms = [_HANKEL[ORDERS, n, None] * moments * _RAY * weights / r ** (n + 1) for n in range(3)]
    return read_only(r), read_only(np.array(terms))


def _over_powers_of_q(sums: Array, q: FloatArray) -> FloatArray:
    """Add up the three sums of `_ray_rule` with their powers of 1/q, and divide by q**l."""
    return (sums[0] + (sums[1] + sums[2] / q) / q) / q ** (ORDERS[:, None] + 1)


def _on_axis(radial: Radial, q: FloatArray) -> FloatArray:
    r, weights = _axis_rule(radial)
    result = np.empty((24, q.size))
    for order, rows in enumerate(ROWS_BY_ORDER):
        result[rows] = weights[rows] @ reduced_bessel(order, np.outer(r, q))
    return result


def _on_ray(radial: Radial, q: FloatArray) -> FloatArray:
    r, weights = _ray_rule(radial)
    exponent = np.outer(1j * r, q)
    # Skipping what has decayed saves time, and keeps slow subnormal numbers out of the product.
    waves = np.exp(exponent, out=np.zeros_like(exponent), where=exponent.real > -_NEGLIGIBLE_DECAY)
    sums = (weights @ waves).real
    # If a tensor function is not 0 at r = 0, its integrand has a pole there. This is the arc from the axis to the ray.
    # The first 18 of the 24 functions are in the order of the radial ones.
    at_origin = radial(np.zeros(1))[TENSOR_ROWS]
    sums[2, TENSOR_ROWS] += 3 * np.angle(_RAY) * at_origin / (2 * np.pi**2)
    return _over_powers_of_q(sums, q)


def _by_path(
    q: FloatArray,
    on_axis: Callable[[FloatArray], FloatArray],
    on_ray: Callable[[FloatArray], FloatArray],
    ray_from_q: float = _RAY_FROM_Q,
) -> FloatArray:
    """Integrate block by block, with `on_axis` for q below `ray_from_q` and with `on_ray` for the rest."""
    result = np.empty((24, q.size))
    for start in range(0, q.size, _BLOCK):
        pause_point()
        block, out = q[start : start + _BLOCK], result[:, start : start + _BLOCK]
        for chosen, integrate in ((block < ray_from_q, on_axis), (block >= ray_from_q, on_ray)):
            if chosen.any():
                out[:, chosen] = integrate(block[chosen])
    return result


def converged(q: FloatArray, radial: Radial = continued_radial) -> FloatArray:
    """Return the 24 integrals from 0 to infinity, with shape (24, q.size)."""
    return _by_path(q, partial(_on_axis, radial), partial(_on_ray, radial))


def rounding_error(q: FloatArray) -> FloatArray:
    """Return a generous estimate of the error of `converged`, from the magnitudes of the terms that it adds up."""

    def on_axis(q: FloatArray) -> FloatArray:
        at_origin = np.array([1, 1 / 3, 1 / 15])[ORDERS]  # j_l(x)/x**l is largest at x = 0
        return np.outer(np.abs(_axis_rule(continued_radial)[1]).sum(axis=1) * at_origin, np.ones_like(q))

    def on_ray(q: FloatArray) -> FloatArray:
        r, weights = _ray_rule(continued_radial)
        return _over_powers_of_q(np.abs(weights) @ np.exp(-np.minimum(np.outer(r.imag, q), _NEGLIGIBLE_DECAY)), q)

    return _ROUNDING_MARGIN * np.finfo(float).eps * _by_path(q, on_axis, on_ray)


@cache
def _bessel_zeros(order: int) -> FloatArray:
    """Return the positive zeros of j_order, as far as any q needs them.

    They solve tan x = x for order 1, and tan x = 3x/(3 − x²) for order 2. We find them by fixed-point iteration.
    """
    turns = np.pi * np.arange(1, _ZERO_COUNT + 1)
    x = turns + order * np.pi / 2
    if order:
        for _ in range(20):
            x = turns + (np.arctan(x) if order == 1 else np.pi - np.arctan(3 * x / (x * x - 3)))
    return read_only(x)


def stopping_radius(order: int, q: FloatArray) -> FloatArray:
    """Return where the paper's integral ends. That is the last zero of j_order(qr) below 20 fm, or 20 fm if none is."""
    zeros = _bessel_zeros(order)
    passed = np.searchsorted(zeros, PAPER_CUT * q)
    return np.divide(zeros[passed - 1], q, out=np.full_like(q, PAPER_CUT), where=passed > 0)


def tail(q: FloatArray) -> FloatArray:
    """Return what the paper leaves out: the integrals from its stopping radius to infinity.

    The integrand there decays exponentially, so a short Gauss–Laguerre rule is enough.
    """
    nodes, weights = roots_laguerre(_TAIL_NODES)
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

    # Each step is about the length over which the integrand falls by a factor of e along its path.
    return _by_path(
        q,
        lambda q: along(q, np.array(1 / (1.5 * NEUTRAL_RANGE)), reduced_bessel),
        lambda q: along(q, _TAIL_RAY / (q * _TAIL_RAY.imag + NEUTRAL_RANGE * _TAIL_RAY.real), reduced_hankel),
        ray_from_q=_TAIL_RAY_FROM_Q,
    )
