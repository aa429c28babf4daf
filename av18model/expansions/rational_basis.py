"""The Laguerre functions in r and their transforms, the rational functions in q, by recurrence.

Keister and Polyzou, J. Comput. Phys. 134, 231 (1997). The recurrences are those of orthonormal Laguerre
and Jacobi polynomials; the ones printed by Veerasamy and Polyzou have misprints.
"""

import math
from functools import cache

import numpy as np

from av18model import limits
from av18model.arrays import FloatArray, read_only


def laguerre_basis(order: int, terms: int, scale: float, r: FloatArray) -> FloatArray:
    """Return φ_nl(r) ∝ x**l L_n^(2l+2)(2x) exp(−x), x = Λr, with shape (terms, r.size).

    They are orthonormal with the measure r² dr.
    """
    alpha, x = 2 * order + 2, scale * r
    basis = np.zeros((terms + 1, r.size), r.dtype)  # the last row stays zero, and stands for n = −1
    basis[0] = math.sqrt(scale**3 * 2 ** (alpha + 1) / math.factorial(alpha)) * x**order * np.exp(-x)
    roots = np.sqrt(np.arange(terms, dtype=r.dtype) * np.arange(alpha, terms + alpha))
    for n in range(1, terms):
        rise = (2 * n + alpha - 1 - 2 * x) * basis[n - 1]
        basis[n] = (rise - roots[n - 1] * basis[n - 2]) / roots[n]
    return basis[:terms]


@cache
def jacobi_recurrence(order: int) -> tuple[FloatArray, FloatArray]:
    """Return a and b of b_(n+1) p_(n+1) = (x − a_n) p_n − b_n p_(n−1), for P_n^(l+3/2, l+1/2) normalised."""
    n = np.arange(limits.RATIONAL_TERMS.high + 1)
    m = n + order + 1
    return read_only(-(order + 1) / (2 * m * (m + 1))), read_only(np.sqrt(n * (m + order + 1)) / (2 * m))


def first_rational(order: int, scale: float) -> float:
    """Return φ̂_0l at q = 0."""
    norm = math.gamma(order + 2.5) * math.gamma(order + 1.5) / (2 * math.factorial(2 * order + 3))
    return 1 / math.sqrt(norm * scale ** (2 * order + 3))


def rational_basis(order: int, terms: int, scale: float, q: FloatArray) -> FloatArray:
    """Return φ̂_nl(q), with shape (terms, q.size): the transform of φ_nl over q**l, so finite at q = 0."""
    a, b = jacobi_recurrence(order)
    damping = (scale / np.hypot(scale, q)) ** 2  # 1 / (1 + y²), which cannot overflow
    x = 1 - 2 * damping
    basis = np.zeros((terms + 1, q.size))
    basis[0] = first_rational(order, scale) * damping ** (order + 2)
    for n in range(1, terms):
        row = np.subtract(x, a[n - 1], out=basis[n])
        row *= basis[n - 1]
        row -= b[n - 1] * basis[n - 2]
        row *= 1 / b[n]
    return basis[:terms]
