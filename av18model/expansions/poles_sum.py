"""Sums of Yukawa terms, Σ r_j / (q² + m_j²): their evaluation, and the best one with a given number of poles."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import lstsq

from av18model import limits
from av18model.arrays import ComplexArray, FloatArray, read_only
from av18model.expansions.poles_aaa import shared_poles
from av18model.functions import ROWS_BY_ORDER
from av18model.pacing import pause_point
from av18model.transforms.exact import exact, peaks

REACH = limits.TRANSFORM_Q.high
# Past this q the terms' squares would overflow, and the sum is below 1e-130.
LARGEST_Q = 1e70

# Where AAA samples: the points, the q past which they thin out, and the q² that is mapped to 1/2. Its luck varies
# tenfold with them, so it runs on each.
_SAMPLINGS = ((250, 1.5, 30.0), (300, 2.0, 100.0), (300, 1.0, 1000.0))
# The operators of order l grow as k**2l, so past this q the residues' fit weighs their functions' tails more.
_TAIL = 30.0
_BLOCK = 2048


@dataclass(frozen=True, eq=False)
class PoleSum:
    """The sum in real arithmetic. `real` holds m² of the real masses, and `paired` that of one in each pair.

    With u = q² + Re m² and D = u² + (Im m²)², the basis is 1/(q² + m²) for each real mass, u/D for each pair, and
    Im m²/D for each pair.
    """

    real: FloatArray
    paired: ComplexArray
    coefficients: FloatArray  # (24, poles)

    def basis(self, q: FloatArray) -> FloatArray:
        z, singles, pairs = np.minimum(q, LARGEST_Q) ** 2, self.real.size, self.paired.size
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
        return values

    def in_complex_terms(self) -> tuple[ComplexArray, ComplexArray]:
        """Return the masses in fm⁻¹, lightest first, and their residues (24, poles)."""
        of_real, of_u, of_width = np.split(self.coefficients, [self.real.size, self.real.size + self.paired.size], 1)
        upper, residue = np.sqrt(self.paired), (of_u + 1j * of_width) / 2
        masses = np.concatenate([np.sqrt(self.real), upper, upper.conj()])
        order = np.lexsort((-masses.imag, abs(masses)))
        return masses[order], np.hstack([of_real, residue, residue.conj()], dtype=complex)[:, order]


def _spaced(count: int, knee: float) -> FloatArray:
    return np.minimum(knee * np.sinh(np.linspace(0, np.arcsinh(REACH / knee), count)), REACH)


@cache
def _samples(count: int, knee: float) -> tuple[FloatArray, FloatArray]:
    q = _spaced(count, knee)
    return read_only(q), read_only(exact(q).T / peaks())


@cache
def _squared_masses(count: int, knee: float, middle: float) -> list[ComplexArray]:
    """Return m² for 1, 2, … poles. AAA works in q²/(q² + middle), where q = ∞ is a point at which all is 0."""
    q, values = _samples(count, knee)
    x = np.append(q * q / (q * q + middle), 1)
    return [middle * p / (p - 1) for p in shared_poles(x, np.vstack([values, np.zeros(24)]), int(limits.POLES.high))]


def _with_residues(squares: ComplexArray) -> PoleSum:
    # A pole on or beside the real q axis is an artefact. Mirrored to imaginary q, it is harmless and still of use.
    squares = np.where(abs(squares.imag) < -0.05 * squares.real, -squares.conj(), squares)
    form = PoleSum(squares[squares.imag == 0].real, squares[squares.imag > 0], np.empty((24, squares.size)))
    q, values = _samples(700, 1.2)
    basis = form.basis(q).T
    for order, rows in enumerate(ROWS_BY_ORDER):
        weights = (1 + (q[:, None] / _TAIL) ** 2) ** order
        norms = np.linalg.norm(weights * basis, axis=0)
        solution = lstsq(weights * basis / norms, weights * values[:, rows], cond=1e-16)[0]
        form.coefficients[rows] = solution.T / norms * peaks()[rows, None]
    read_only(form.coefficients)
    return form


def _worst_error(form: PoleSum) -> float:
    q, values = _samples(6001, 0.7)
    return float(abs(form(q).T / peaks() - values).max())


@cache
def best_sum(count: int) -> tuple[PoleSum, float]:
    """Return the best of the sums with so many poles, and its worst error on [0, REACH] as a share of the peak."""
    forms = [_with_residues(_squared_masses(*sampling)[count - 1]) for sampling in _SAMPLINGS]
    return min(((form, _worst_error(form)) for form in forms), key=lambda pair: pair[1])
