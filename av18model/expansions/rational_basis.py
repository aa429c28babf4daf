"""The Laguerre functions of r, and the rational functions of q that are their transforms.

The basis is that of Keister and Polyzou, J. Comput. Phys. 134, 231 (1997). The equation numbers here are those of
Veerasamy and Polyzou. Their normalised recurrences and starting values, Eqs. (3.16)–(3.22), have several misprints, so
we derive ours from the closed forms.
"""

import math
from functools import cache

import numpy as np

from av18model import limits
from av18model.numerics.arrays import FloatArray, read_only


def laguerre_basis(order: int, terms: int, scale: float, r: FloatArray) -> FloatArray:
    """Return φ_nl(r) ∝ x**l L_n^(2l+2)(2x) exp(−x) with x = Λr, with shape (terms, r.size).

    These are the functions of Eqs. (3.5) and (3.7), with α = 2l + 2. They are orthonormal with the measure r² dr. The
    recurrence is Eq. (3.18), whose first denominator should have √(n + 2 + 2l) in place of √(n + 1 + 2l).
    """
    alpha, x = 2 * order + 2, scale * r
    basis = np.zeros((terms + 1, r.size), r.dtype)  # the last row stays zero, and stands for n = −1
    basis[0] = math.sqrt(scale**3 * 2 ** (alpha + 1) / math.factorial(alpha)) * x**order * np.exp(-x)
    roots = np.sqrt(np.arange(terms, dtype=r.dtype) * np.arange(alpha, terms + alpha))
    twice_x = 2 * x
    for n in range(1, terms):
        row = np.subtract(2 * n + alpha - 1, twice_x, out=basis[n])
        row *= basis[n - 1]
        row -= roots[n - 1] * basis[n - 2]
        row /= roots[n]
    return basis[:terms]


@cache
def jacobi_recurrence(order: int) -> tuple[FloatArray, FloatArray]:
    """Return the arrays a and b of the recurrence b_(n+1) p_(n+1) = (x − a_n) p_n − b_n p_(n−1).

    This is Eq. (3.15) for the Jacobi polynomials P_n^(l+3/2, l+1/2), rewritten for the orthonormal polynomials p_n.
    """
    n = np.arange(limits.RATIONAL_TERMS.high + 1)
    m = n + order + 1
    return read_only(-(order + 1) / (2 * m * (m + 1))), read_only(np.sqrt(n * (m + order + 1)) / (2 * m))


def first_rational(order: int, scale: float) -> float:
    """Return the first basis function φ̂_0l at q = 0, from Eqs. (3.10) and (3.11) with n = 0."""
    norm = math.gamma(order + 2.5) * math.gamma(order + 1.5) / (2 * math.factorial(2 * order + 3))
    return 1 / math.sqrt(norm * scale ** (2 * order + 3))


def rational_basis(order: int, terms: int, scale: float, q: FloatArray) -> FloatArray:
    """Return φ̂_nl(q), with shape (terms, q.size).

    These are the transforms of φ_nl, Eq. (3.10), divided by q**l as in Eq. (3.27). They are finite at q = 0.
    """
    a, b = jacobi_recurrence(order)
    damping = (scale / np.hypot(scale, q)) ** 2  # 1 / (1 + y²) with y = q/Λ, written so that it cannot overflow
    x = 1 - 2 * damping
    basis = np.empty((terms, q.size))
    basis[0] = first_rational(order, scale) * damping ** (order + 2)
    # Each later row begins as its factor x − a, and is then finished in place.
    np.subtract(x, a[: terms - 1, None], out=basis[1:])
    before_last = np.zeros_like(x)
    last = basis[0]
    for n, row in enumerate(basis[1:], start=1):
        row *= last
        row -= b[n - 1] * before_last
        row *= 1 / b[n]
        before_last, last = last, row
    return basis
