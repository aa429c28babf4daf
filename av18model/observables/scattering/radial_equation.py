"""The radial equation u″ + w(ρ) u = 0, for many energies at once."""

from collections.abc import Callable

import numpy as np
from scipy.special import wrightomega

from av18model.numerics.arrays import FloatArray

_STEPS = 512
# The steps are even in ρ + _KNEE ln ρ. They are a fixed fraction of ρ near the origin, and of a wavelength far from it.
_KNEE = 6.0


def _grid(start: FloatArray, end: FloatArray) -> FloatArray:
    even = np.linspace(start + _KNEE * np.log(start), end + _KNEE * np.log(end), _STEPS + 1)
    return _KNEE * wrightomega(even / _KNEE - np.log(_KNEE))


def transfer(w: Callable[[FloatArray], FloatArray], start: FloatArray, end: FloatArray) -> FloatArray:
    """Return the matrices (energies, 2, 2) that take (u, u′) from each start to each end.

    Each step uses the fourth-order Magnus method, which is exact where w is constant.
    """
    rho = _grid(start, end)
    h = np.diff(rho, axis=0)
    first, second = (w(rho[:-1] + h * (0.5 + side / np.sqrt(12))) for side in (-1, 1))
    twist, pull = h * h * (second - first) / np.sqrt(48), -h * (first + second) / 2
    # The step is the exponential of [[twist, h], [pull, −twist]], whose square is a small multiple of 1.
    square, even, odd = twist * twist + h * pull, np.ones_like(h), np.ones_like(h)
    for n in range(18, 0, -2):
        even, odd = 1 + even * square / (n * (n - 1)), 1 + odd * square / (n * (n + 1))
    a, b, c, d = even + odd * twist, odd * h, odd * pull, even - odd * twist
    while len(a) > 1:
        (a0, a1), (b0, b1), (c0, c1), (d0, d1) = ((part[::2], part[1::2]) for part in (a, b, c, d))
        a, b, c, d = a1 * a0 + b1 * c0, a1 * b0 + b1 * d0, c1 * a0 + d1 * c0, c1 * b0 + d1 * d0
    return np.stack([a[0], b[0], c[0], d[0]], axis=-1).reshape(-1, 2, 2)
