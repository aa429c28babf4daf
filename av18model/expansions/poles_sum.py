"""Sums of Yukawa terms, Σ r_j / (q² + m_j²): their evaluation, and the best one with a given number of poles."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import lstsq, null_space

from av18model import limits
from av18model.definition.functions import ROWS_BY_ORDER
from av18model.expansions.poles_aaa import shared_poles
from av18model.numerics.arrays import ComplexArray, FloatArray, read_only
from av18model.numerics.quadrature import gauss_panels
from av18model.pacing import pause_point
from av18model.transforms.exact import exact
from av18model.transforms.force import peaks

# The sums are fitted from 0 to this q in fm⁻¹, and are 0 beyond it.
REACH = limits.TRANSFORM_Q.high

# Each set of samples has a number of points, and the q in fm⁻¹ beyond which they thin out. Those for AAA also have the
# q² in fm⁻² that its variable maps to 1/2. AAA's error varies tenfold with the samples, so we try three sets.
_AAA_SAMPLINGS = ((250, 1.5, 30.0), (300, 2.0, 100.0), (300, 1.0, 1000.0))
_RESIDUE_SAMPLING = (700, 1.2)
_ERROR_SAMPLING = (6001, 0.7)
# The operators of order l grow as k**2l, and magnify errors at large q. The fit of the residues therefore gives more
# weight to their functions beyond this q in fm⁻¹.
_WEIGHT_SCALE = 30.0
# The edges in fm⁻¹, and the points in each panel, of the Gauss rule for the integrals that the fit keeps.
_INTEGRAL_RULE = ((0, 0.5, 1.5, 4, 8, 14, 22, 34, 50, 75, 110, 150, REACH), 24)
# A pole counts as lying on the real q axis if Re m² is negative, and |Im m²| is below this fraction of |Re m²|.
_NEAR_REAL_AXIS = 0.05
# The number of values of q that are evaluated at once, which bounds the memory.
_BLOCK = 2048


@dataclass(frozen=True, eq=False)
class PoleSum:
    """A sum of Yukawa terms, written in real arithmetic.

    `real` holds m² in fm⁻² for the real masses, and `paired` holds it for one mass of each conjugate pair. A real mass
    has the basis function 1/(q² + m²). A pair has the two basis functions u/D and Im m²/D, where u = q² + Re m² and D =
    u² + (Im m²)².
    """

    real: FloatArray
    paired: ComplexArray
    coefficients: FloatArray  # (24, poles)

    def basis(self, q: FloatArray) -> FloatArray:
        z, singles, pairs = np.minimum(q, REACH) ** 2, self.real.size, self.paired.size
        basis, width = np.empty((singles + 2 * pairs, q.size)), self.paired.imag[:, None]
        np.reciprocal(z + self.real[:, None], out=basis[:singles])
        u = z + self.paired.real[:, None]
        inverse = 1 / (u * u + width * width)
        np.multiply(u, inverse, out=basis[singles : singles + pairs])
        np.multiply(width, inverse, out=basis[singles + pairs :])
        return basis

    def __call__(self, q: FloatArray) -> FloatArray:
        values = np.empty((24, q.size))
        for start in range(0, q.size, _BLOCK):
            pause_point()
            values[:, start : start + _BLOCK] = self.coefficients @ self.basis(q[start : start + _BLOCK])
        values[:, q > REACH] = 0
        return values

    def in_complex_terms(self) -> tuple[ComplexArray, ComplexArray]:
        """Return the masses in fm⁻¹, lightest first, and their residues with shape (24, poles)."""
        of_real, of_u, of_width = np.split(self.coefficients, [self.real.size, self.real.size + self.paired.size], 1)
        upper, residue = np.sqrt(self.paired), (of_u + 1j * of_width) / 2
        masses = np.concatenate([np.sqrt(self.real), upper, upper.conj()])
        order = np.lexsort((-masses.imag, abs(masses)))
        return masses[order], np.hstack([of_real, residue, residue.conj()], dtype=complex)[:, order]


def _sample_points(count: int, knee: float) -> FloatArray:
    """Return q from 0 to REACH, evenly spaced well below `knee` and logarithmically spaced well above it."""
    return np.minimum(knee * np.sinh(np.linspace(0, np.arcsinh(REACH / knee), count)), REACH)


@cache
def _samples(count: int, knee: float) -> tuple[FloatArray, FloatArray]:
    """Return the sample points, and the exact functions divided by their peaks, with shape (count, 24)."""
    q = _sample_points(count, knee)
    return read_only(q), read_only(exact(q).T / peaks())


@cache
def _squared_masses(count: int, knee: float, middle: float) -> list[ComplexArray]:
    """Return the values of m² for 1, 2, … poles.

    AAA works in the variable q²/(q² + middle). That makes q = ∞ an ordinary sample point, at which all functions are 0.
    """
    q, values = _samples(count, knee)
    x = np.append(q * q / (q * q + middle), 1)
    return [middle * p / (p - 1) for p in shared_poles(x, np.vstack([values, np.zeros(24)]), int(limits.POLES.high))]


@cache
def _integral(order: int) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return nodes and weights for ∫ q**(2 order − 1) Ṽ dq, and its exact values divided by the 24 peaks."""
    q, weights = gauss_panels(*_INTEGRAL_RULE)
    weights = weights * q ** (2 * order - 1)
    return q, weights, exact(q) @ weights / peaks()


def _constrained_fit(design: FloatArray, values: FloatArray, constraint: FloatArray, targets: FloatArray) -> FloatArray:
    """Return the x for which design @ x is closest to the values, among those with constraint @ x = targets."""
    particular = np.outer(constraint, targets) / (constraint @ constraint)
    free = null_space(constraint[None])
    return particular + free @ lstsq(design @ free, values - design @ particular, cond=1e-16)[0]


def _with_residues(squares: ComplexArray) -> PoleSum:
    """Return the sum with these values of m², and with residues from a weighted least-squares fit.

    As k = k′ → ∞, the two functions of an operator with L² or (L·S)² cancel, because 2 ∫ q Ṽ_b dq = ∫ q³ Ṽ_a dq. Any
    remainder can bind a state on a mesh that reaches far, so the fit keeps these integrals exactly.
    """
    # A pole on or near the real q axis is an artefact. Mirrored to imaginary q, it does no harm and still helps.
    squares = np.where(abs(squares.imag) < -_NEAR_REAL_AXIS * squares.real, -squares.conj(), squares)
    pole_sum = PoleSum(squares[squares.imag == 0].real, squares[squares.imag > 0], np.empty((24, squares.size)))
    q, values = _samples(*_RESIDUE_SAMPLING)
    basis = pole_sum.basis(q).T
    for order, rows in enumerate(ROWS_BY_ORDER):
        weights = (1 + (q[:, None] / _WEIGHT_SCALE) ** 2) ** order
        norms = np.linalg.norm(weights * basis, axis=0)
        design, wanted = weights * basis / norms, weights * values[:, rows]
        if order == 0:
            solution = lstsq(design, wanted, cond=1e-16)[0]
        else:
            nodes, measure, integrals = _integral(order)
            solution = _constrained_fit(design, wanted, pole_sum.basis(nodes) @ measure / norms, integrals[rows])
        pole_sum.coefficients[rows] = solution.T / norms * peaks()[rows, None]
    read_only(pole_sum.coefficients)
    return pole_sum


def _worst_error(pole_sum: PoleSum) -> float:
    q, values = _samples(*_ERROR_SAMPLING)
    return float(abs(pole_sum(q).T / peaks() - values).max())


@cache
def best_sum(count: int) -> tuple[PoleSum, float]:
    """Return the best sum with `count` poles, and its largest error on [0, REACH] as a fraction of the peak."""
    candidates = [_with_residues(_squared_masses(*sampling)[count - 1]) for sampling in _AAA_SAMPLINGS]
    return min(((pole_sum, _worst_error(pole_sum)) for pole_sum in candidates), key=lambda pair: pair[1])
