"""The transforms of the 14 electromagnetic functions, in closed form.

The integrals are defined by Eqs. (7.8)–(7.10) of Veerasamy and Polyzou, and we derive them from there. The paper gives
no result for term 3. Its result for term 4 has misprints, among them the sign before the logarithm in Eq. (7.44).

Our results rest on ∫ rⁿ exp(−sr) dr = n!/s^(n+1) with s = b − iq, and on the derivative of that with respect to n.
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
from av18model.definition.constants import FITTED_EULER_GAMMA
from av18model.definition.constants import FORM_FACTOR_RANGE as B
from av18model.definition.electromagnetic import COULOMB_POLYNOMIAL, ELECTRON_RANGE, TERMS
from av18model.numerics.arrays import FloatArray, read_only

# The Coulomb form factor is Fc = 1 − exp(−z) p(z) with z = br, and these are the coefficients of p.
_POLYNOMIAL = np.array(COULOMB_POLYNOMIAL) / 48
_TERM_NUMBER = limits.Limit(1, len(TERMS), whole=True)

# Above this q/b, the two-photon term is summed as a series in b/q, which converges for q > 2b. Its closed form is a
# difference that falls as q⁻⁷, and so loses its digits at large q.
_SERIES_START = 3
# The number of Taylor terms of Fc² behind that series. At q = 3b, the terms fall off roughly as (2/3)ⁿ.
_TAYLOR_TERMS = 150
# These two limits in fm⁻¹ keep 1/q² and q/a below the largest floating-point number.
_SMALLEST_Q = 1e-150
_LARGEST_Q = 1e300


def _dipole(q: FloatArray, power: int) -> FloatArray:
    """Return (1 + q²/b²)**−power. The nucleon's dipole form factor has the power 2, and its square the power 4."""
    return (B / np.hypot(B, q)) ** (2 * power)


def _coulomb(q: FloatArray) -> FloatArray:
    """Return ∫ j₀(qr) (Fc/r) r² dr, which is the 1/q² of point charges times the square of the dipole form factor."""
    return _dipole(q, 4) / q / q


@cache
def _coulomb_squared_series() -> FloatArray:
    """Return the coefficients of (q/b) ∫ sin(qr) Fc²/r dr as a power series in (b/q)².

    They come from the odd Taylor terms of Fc². Exact arithmetic makes the first three exactly zero, as they should be.
    """
    taylor = [
        int(n == 0)
        - sum(
            Fraction(p * (-1) ** (n - m), 48 * math.factorial(n - m)) for m, p in enumerate(COULOMB_POLYNOMIAL[: n + 1])
        )
        for n in range(_TAYLOR_TERMS)
    ]
    odd = [
        sum(taylor[m] * taylor[n - m] for m in range(n + 1)) * math.factorial(n - 1) for n in range(1, _TAYLOR_TERMS, 2)
    ]
    return read_only(np.array([float((-1) ** i * term) for i, term in enumerate(odd)]))


def _coulomb_squared(q: FloatArray) -> FloatArray:
    """Return ∫ j₀(qr) (Fc/r)² r² dr, for the two-photon term."""

    def damped(coefficients: FloatArray, rate: int, y: FloatArray) -> FloatArray:
        """Return ∫ sin(yz) exp(−rate z) p(z)/z dz, for a polynomial p with p(0) = 1."""
        weights = [0, *(p * math.factorial(n) for n, p in enumerate(coefficients[1:]))]
        return np.arctan(y / rate) + polynomial.polyval(1 / (rate - 1j * y), weights).imag

    near, far = np.minimum(q / B, _SERIES_START), 1 / np.maximum(q / B, _SERIES_START)
    closed = np.pi / 2 - 2 * damped(_POLYNOMIAL, 1, near) + damped(polynomial.polypow(_POLYNOMIAL, 2), 2, near)
    return np.where(near < _SERIES_START, closed, far * polynomial.polyval(far * far, _coulomb_squared_series())) / q


def _polarisation(q: FloatArray) -> FloatArray:
    """Return ∫ j₀(qr) (Fc/r) (−γ − 5/6 + |ln ar| + 6πar/8) r² dr, for the vacuum polarisation of Eq. (7.33)."""
    a, s = ELECTRON_RANGE, B - 1j * q
    # We write |ln ar| as −ln ar everywhere, plus 2 ln ar beyond r = 1/a. That far out, the form factor is 1.
    point = (np.euler_gamma + np.log(q) - np.log(a) - 2 * sici(np.minimum(q, _LARGEST_Q) / a)[1]) / q
    # The term tends to a constant at large r. The transform of that constant is a δ³(q), which we drop.
    damped = sum(
        p
        * math.factorial(n)
        * (B / s) ** n
        / s
        * (digamma(n + 1) - np.log(s) + np.log(a) - 0.75 * np.pi * a * (n + 1) / s)
        for n, p in enumerate(_POLYNOMIAL)
    )
    return (point + np.imag(damped) - (FITTED_EULER_GAMMA + 5 / 6) * _dipole(q, 4) / q) / q


_SHAPES: dict[str, Callable[[FloatArray], FloatArray]] = {
    "coulomb": _coulomb,
    "coulomb squared": _coulomb_squared,
    "polarisation": _polarisation,
    "contact": lambda q: _dipole(q, 4),
    "neutron charge": lambda q: _dipole(q, 5),
    "tensor": lambda q: _coulomb(q) / 3,
    "orbital": _coulomb,
}


def transform_em(q: ArrayLike, terms: Sequence[int] | None = None) -> FloatArray:
    """Compute the electromagnetic terms of the potential as functions of the momentum transfer.

    They are the Fourier–Bessel transforms of `radial_em`, as defined in Eqs. (7.8)–(7.10) of Veerasamy and Polyzou
    (arXiv:1106.1934), and are evaluated in closed form. For example, term 1 is αħc / (2π² q² (1 + q²/b²)⁴), where
    b = 4.27 fm⁻¹.

    Parameters
    ----------
    q : array_like
        Momentum transfers in fm⁻¹, of any shape. They must be finite and above 0. You can include q = 0 if you choose
        only terms that are finite there, which are 2, 5, 6, 7, 8 and 13.
    terms : sequence of int, optional
        The numbers of the terms that you want, from 1 to 14. The default is all 14.

    Returns
    -------
    ndarray, shape (14, *q.shape) or (len(terms), *q.shape)
        One row for each term, in the order of `terms`, or from 1 to 14. A term acts in one pair of nucleons, and
        multiplies the same operator as the strong function of its kind does::

            term    interaction           pair         operator                      unit
            1       Coulomb               pp           1                             MeV fm³
            2       Darwin–Foldy          pp           1                             MeV fm³
            3       two-photon exchange   pp           1                             MeV fm³
            4       vacuum polarisation   pp           1                             MeV fm³
            5       Coulomb               np           1                             MeV fm³
            6–8     magnetic moment       pp, nn, np   σ₁·σ₂                         MeV fm³
            9–11    magnetic moment       pp, nn, np   −(3 q·σ₁ q·σ₂ − q² σ₁·σ₂)     MeV fm⁵
            12–14   magnetic moment       pp, nn, np   i (k × k′)·S                  MeV fm⁵

        Here k is the incoming momentum, k′ the outgoing one, and q = k′ − k. Term 13 is zero.

    Raises
    ------
    ValueError
        If a q is negative, infinite, NaN or not a real number, or if a term's number is not a whole number from 1 to
        14. Also if a q is below 1e-150 fm⁻¹ and a chosen term diverges at q = 0, as 1, 3, 4, 9–12 and 14 do.

    Notes
    -----
    In coordinate space, term 4 tends to a constant at large r. The transform of that constant is a δ³(q), and is left
    out.

    Examples
    --------
    >>> import av18model as av18
    >>> av18.transform_em([0.5, 1.0, 2.0]).shape
    (14, 3)
    >>> av18.transform_em([0.5, 1.0, 2.0], terms=[1]).round(5).tolist()  # the pp Coulomb term, in MeV fm³
    [[0.27633, 0.05892, 0.00825]]
    >>> av18.transform_em(0.0, terms=[2, 5]).round(6).tolist()
    [-0.000807, 0.001379]
    """
    q = limits.TRANSFER.array("q", q)
    numbers = range(1, len(TERMS) + 1) if terms is None else [_TERM_NUMBER.count("terms", n) for n in terms]
    chosen = [TERMS[n - 1] for n in numbers]
    divergent = [n for n, t in zip(numbers, chosen, strict=True) if not t.finite_at_zero]
    if divergent and q.size and q.min() < _SMALLEST_Q:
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
