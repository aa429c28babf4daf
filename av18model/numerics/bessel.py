"""Spherical Bessel functions for two cases in which SciPy's are slow or imprecise: j_l(x)/x**l, and all l at once."""

import numpy as np
from scipy.special import spherical_jn

from av18model.numerics.arrays import FloatArray

# Below this x we sum the power series of j_l(x)/x**l. With this many terms after the first, it is exact to rounding.
_SERIES_LIMIT = 2.5
_SERIES_TERMS = 14
# The continued fraction starts this many orders above l_max, so that the error of its starting value dies out.
_EXTRA_ORDERS = 24


def reduced_bessel(order: int, x: FloatArray) -> FloatArray:
    """Return j_l(x) / x**l, which tends to 1 / (2l + 1)!! at x = 0.

    A series is used for small x, where the quotient is 0/0 and SciPy's routine is slow.
    """
    result = np.empty_like(x)
    small = x < _SERIES_LIMIT
    square = x[small] ** 2
    series = np.ones_like(square)
    for n in range(_SERIES_TERMS, 0, -1):
        series *= square
        series /= -2 * n * (2 * n + 2 * order + 1)
        series += 1
    result[small] = series / np.prod(np.arange(1, 2 * order + 2, 2))
    large = x[~small]
    result[~small] = spherical_jn(order, large) / large**order
    return result


def bessel_ladder(l_max: int, x: FloatArray) -> FloatArray:
    """Return j_0(x) … j_lmax(x), with shape (l_max + 1, *x.shape), from one sine and one cosine of each x.

    The upward recurrence is stable only while l < x. For higher l, we multiply j_(l−1) by the ratio j_l / j_(l−1),
    which comes from a continued fraction. That way even tiny values keep their relative accuracy.
    """
    flat = x.ravel()
    ladder = np.empty((l_max + 1, flat.size))
    ladder[0] = np.divide(np.sin(flat), flat, out=np.ones_like(flat), where=flat > 0)
    inverse = 1 / np.maximum(flat, 1)
    below = np.cos(flat) * inverse
    for l in range(1, l_max + 1):
        ladder[l] = (2 * l - 1) * inverse * ladder[l - 1] - below
        below = ladder[l - 1]

    near = np.flatnonzero(flat < l_max)
    z, block = flat[near], ladder[:, near]
    ratio, ratios = np.zeros_like(z), {}
    for l in range(l_max + _EXTRA_ORDERS, 0, -1):
        # Ratios for x > l are not used, and the clip keeps them off their poles.
        clipped = np.minimum(z, l)
        ratios[l] = ratio = clipped / (2 * l + 1 - clipped * ratio)
    for l in range(1, l_max + 1):
        block[l] = np.where(z < l, block[l - 1] * ratios[l], block[l])
    ladder[:, near] = block
    return ladder.reshape(l_max + 1, *x.shape)
