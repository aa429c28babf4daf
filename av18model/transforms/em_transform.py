"""The transforms of the 14 electromagnetic functions, in closed form.

They are derived afresh from the definitions in the paper's Appendix 3, whose results have misprints.
All rest on ∫ rⁿ exp(−sr) dr = n!/s^(n+1) with s = b − iq, and on its derivative in n.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike
from scipy.special import digamma, sici

from av18model import limits
from av18model.arrays import FloatArray, read_only
from av18model.constants import FITTED_EULER_GAMMA
from av18model.constants import FORM_FACTOR_RANGE as B
from av18model.electromagnetic import COULOMB_POLYNOMIAL, ELECTRON_RANGE, TERMS

_P = np.array(COULOMB_POLYNOMIAL) / 48
_NUMBER = limits.Limit(1, len(TERMS), whole=True)


def _dipole(q: FloatArray, power: int) -> FloatArray:
    return (B / np.hypot(B, q)) ** (2 * power)


def _pole(q: FloatArray) -> FloatArray:
    return _dipole(q, 4) / q / q


@cache
def _coulomb_squared_series() -> FloatArray:
    """Return the coefficients, in (b/q)², of (q/b) ∫ sin(qr) Fc²/r dr.

    They come from the odd Taylor terms of Fc², in exact arithmetic so that the first three are exactly zero.
    """
    size = 150
    taylor = [
        int(n == 0)
        - sum(
            Fraction(p * (-1) ** (n - m), 48 * math.factorial(n - m)) for m, p in enumerate(COULOMB_POLYNOMIAL[: n + 1])
        )
        for n in range(size)
    ]
    odd = [sum(taylor[m] * taylor[n - m] for m in range(n + 1)) * math.factorial(n - 1) for n in range(1, size, 2)]
    return read_only(np.array([float((-1) ** i * term) for i, term in enumerate(odd)]))


def _coulomb_squared(q: FloatArray) -> FloatArray:
    def damped(coefficients: FloatArray, rate: int, y: FloatArray) -> FloatArray:
        """∫ sin(yz) exp(−rate z) p(z)/z dz, for a polynomial with p(0) = 1."""
        weights = [0, *(p * math.factorial(n) for n, p in enumerate(coefficients[1:]))]
        return np.arctan(y / rate) + polynomial.polyval(1 / (rate - 1j * y), weights).imag

    # The closed form cancels as q⁻⁷; its expansion in 1/q converges from 2b up.
    near, far = np.minimum(q / B, 3), 1 / np.maximum(q / B, 3)
    closed = np.pi / 2 - 2 * damped(_P, 1, near) + damped(polynomial.polypow(_P, 2), 2, near)
    return np.where(near < 3, closed, far * polynomial.polyval(far * far, _coulomb_squared_series())) / q


def _polarisation(q: FloatArray) -> FloatArray:
    a, s = ELECTRON_RANGE, B - 1j * q
    # |ln ar| = −ln ar, plus 2 ln ar beyond r = 1/a, where the form factor is 1.
    point = (np.euler_gamma + np.log(q) - np.log(a) - 2 * sici(np.minimum(q, 1e300) / a)[1]) / q
    # The constant that the term tends to at large r gives a δ³(q), which is dropped.
    damped = sum(
        p
        * math.factorial(n)
        * (B / s) ** n
        / s
        * (digamma(n + 1) - np.log(s) + np.log(a) - 0.75 * np.pi * a * (n + 1) / s)
        for n, p in enumerate(_P)
    )
    return (point + np.imag(damped) - (FITTED_EULER_GAMMA + 5 / 6) * _dipole(q, 4) / q) / q


_SHAPES: dict[str, Callable[[FloatArray], FloatArray]] = {
    "coulomb": _pole,
    "coulomb squared": _coulomb_squared,
    "polarisation": _polarisation,
    "contact": lambda q: _dipole(q, 4),
    "neutron charge": lambda q: _dipole(q, 5),
    "tensor": lambda q: _pole(q) / 3,
    "orbital": _pole,
}


def transform_em(q: ArrayLike, terms: Sequence[int] | None = None) -> FloatArray:
    """Return the 14 electromagnetic functions of q, with shape (14, *q.shape).

    They multiply the same operators as the strong functions do. `terms` picks some by their numbers, 1–14.
    Terms 1, 3, 4, 9–12 and 14 diverge at q = 0, and asking for them there raises ValueError.
    """
    q = limits.TRANSFER.array("q", q)
    numbers = range(1, len(TERMS) + 1) if terms is None else [_NUMBER.count("terms", n) for n in terms]
    chosen = [TERMS[n - 1] for n in numbers]
    divergent = [n for n, t in zip(numbers, chosen, strict=True) if not t.finite_at_zero]
    # Below this, 1/q² is past the largest floating-point number.
    if divergent and q.size and q.min() < 1e-150:
        raise ValueError(
            f"q must be above 0: electromagnetic terms {', '.join(map(str, divergent))} diverge at q = 0 "
            "(terms=(2, 5, 6, 7, 8, 13) picks those that are finite there)"
        )
    shapes = {shape: _SHAPES[shape](q) for shape in {term.shape for term in chosen if term.strength}}
    values = np.zeros((len(chosen), *q.shape))
    for row, term in enumerate(chosen):
        if term.strength:
            values[row] = term.strength / (2 * np.pi**2) * shapes[term.shape]
    return values
