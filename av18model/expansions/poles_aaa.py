"""Poles that several functions share, by the AAA algorithm.

Nakatsukasa, Sète and Trefethen, SIAM J. Sci. Comput. 40, A1494 (2018). SciPy's `AAA` takes one function at a time.
"""

import numpy as np
from scipy.linalg import eigvals, qr, svd

from av18model.numerics.arrays import ComplexArray, FloatArray
from av18model.pacing import steps

# A singular value below this fraction of the largest is rounding noise.
_RANK_TOLERANCE = 1e-15


def _zeros(support: FloatArray, weights: FloatArray) -> ComplexArray:
    """Return the zeros of Σ w_j / (x − x_j), which are the eigenvalues of an arrowhead pencil."""
    size = support.size + 1
    arrow, identity = np.diag(np.r_[0, support]), np.diag(np.r_[0, np.ones(size - 1)])
    arrow[0, 1:], arrow[1:, 0] = np.sign(weights) * np.sqrt(abs(weights)), np.sqrt(abs(weights))
    values = eigvals(arrow, identity)
    # Two of the eigenvalues are infinite, or huge after rounding, and are not zeros.
    return values[np.argsort(abs(values))[: size - 2]]


def shared_poles(x: FloatArray, values: FloatArray, most: int) -> list[ComplexArray]:
    """Return the poles of rational approximations to `values`, for each number of poles from 1 to `most`.

    `values` has shape (x.size, functions). Each approximation is a barycentric quotient that interpolates at the last
    x. It also interpolates at all the points of the previous one, and at the point where that one had its largest
    error.
    """
    # The functions are sums of the same few shapes. We keep only their independent combinations, which saves work.
    _, sizes, directions = svd(values, full_matrices=False)
    values = values @ directions[sizes > _RANK_TOLERANCE * sizes[0]].T
    chosen, errors, found = [x.size - 1], abs(values - values[-1]).max(axis=1), []
    for _ in steps(range(most)):
        chosen.append(int(errors.argmax()))
        rest = np.delete(np.arange(x.size), chosen)
        cauchy = 1 / (x[rest, None] - x[chosen])
        loewner = ((values[rest].T[:, :, None] - values[chosen].T[:, None, :]) * cauchy).reshape(-1, len(chosen))
        norms = np.linalg.norm(loewner, axis=0)
        weights = svd(qr(loewner / norms, mode="r", check_finite=False)[0][: len(chosen)])[2][-1] / norms
        errors = np.zeros(x.size)
        quotient = cauchy * weights @ values[chosen] / (cauchy @ weights)[:, None]
        errors[rest] = np.linalg.norm(values[rest] - quotient, axis=1)
        found.append(_zeros(x[chosen], weights))
    return found
