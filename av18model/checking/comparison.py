"""Compare a file with the exact matrix in full, once its reading has been found."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import eigh

from av18model.arrays import FloatArray
from av18model.checking.rivals import Precision, Verdict, allowance
from av18model.checking.search import Match, divided
from av18model.constants import KINETIC
from av18model.observables.deuteron.bound_state import deuteron
from av18model.pacing import pause_point
from av18model.reading.matrix_file import Blocks
from av18model.waves.channels import DEUTERON
from av18model.waves.layout import Layout

# A matrix is recognised if it is within this share of the exact one, apart from a few bad elements.
RECOGNISED_WITHIN = 0.2
# Short of that, the channel is still named if the shape fits with some factor, or if half of the blocks fit.
_SAME_SHAPE = 0.001
_IDENTIFIED_WITHIN = 0.01


@dataclass(frozen=True)
class Finding:
    """A difference as a share of the largest element, its place (block, block, row, column), and rounding's part."""

    share: float
    place: tuple[int, ...]
    rounding: float


@dataclass(frozen=True, eq=False)
class Measurement:
    """What was measured. The matrices are in our convention."""

    verdict: Verdict
    precision: Precision
    k: FloatArray
    weights: FloatArray | None
    matrix: FloatArray
    exact: FloatArray
    largest: float
    error: Finding
    # The largest error apart from the `outliers` worst elements, as a share of the largest element.
    usual_error: float
    outliers: int
    asymmetry: Finding
    recognised: bool
    identified: bool
    # The error of each block of the file, as a share of that block's largest element.
    block_errors: tuple[float, ...]
    has_own_momenta: bool

    @property
    def match(self) -> Match:
        return self.verdict.matches[0]


def _largest(differences: FloatArray) -> tuple[float, tuple[int, ...]]:
    sizes = np.nan_to_num(np.abs(differences))
    place = tuple(map(int, np.unravel_index(sizes.argmax(), sizes.shape)))
    return float(sizes[place]), place


def _without_the_worst(theirs: FloatArray, ours: FloatArray, count: int) -> tuple[float, float]:
    """Return the largest and the summed difference of the other elements, as shares of the same of ours."""
    known = ~np.isnan(theirs)
    theirs, ours = theirs[known], ours[known]
    rest = np.partition(np.abs(theirs - ours), -count - 1)[:-count]
    return float(rest.max() / (np.abs(ours).max() + 1e-150)), float(rest.sum() / (np.abs(ours).sum() + 1e-150))


def measure(blocks: Blocks, precision: Precision, verdict: Verdict) -> Measurement:
    match = verdict.matches[0]
    (k, weights), order = match.mesh(blocks), match.arrangement.blocks
    exact = match.interaction.matrix(match.channel, Layout(k, k))
    scale = match.constant.value * match.weighting.values(k, weights, match.interaction.pair)
    matrix = np.full_like(exact, np.nan)
    for block, sign, values in zip(order, match.arrangement.signs, blocks.values, strict=True):
        pause_point()
        matrix[block] = divided(sign * values, scale)
    largest = float(np.abs(exact[~np.isnan(matrix)]).max()) + 1e-150

    def rounding_at(a: int, b: int, i: int, j: int) -> float:
        if (a, b) not in order or not scale[i, j]:
            return 0.0
        return float(allowance(blocks, precision, match, np.array([i, j]))[order.index((a, b)), 0, 1] / scale[i, j])

    size, (a, b, i, j) = _largest(matrix - exact)
    error = Finding(size / largest, (a, b, i, j), rounding_at(a, b, i, j) / largest)
    size, (a, b, i, j) = _largest(matrix - matrix.transpose(1, 0, 3, 2))
    asymmetry = Finding(size / largest, (a, b, i, j), (rounding_at(a, b, i, j) + rounding_at(b, a, j, i)) / largest)
    outliers = max(2, k.size // 10)
    # What rounding explains is no sign of another potential, however large it is in our convention.
    rounding = np.zeros_like(exact)
    for block, values in zip(order, blocks.values, strict=True):
        rounding[block] = divided(precision.values.of(values), scale) if verdict.fits_to_rounding else 0
    unexplained = np.where(np.abs(matrix - exact) <= 2 * rounding, exact, matrix)
    recognised = max(_without_the_worst(unexplained, exact, outliers)) <= RECOGNISED_WITHIN and match.misfit < 0.5
    block_errors = tuple(_without_the_worst(matrix[block], exact[block], 2)[0] for block in order)
    good_blocks = sum(one < _IDENTIFIED_WITHIN for one in block_errors)
    identified = recognised or match.misfit < _SAME_SHAPE or 2 * good_blocks >= len(order)
    usual_error = _without_the_worst(matrix, exact, outliers)[0]
    return Measurement(
        *(verdict, precision, k, weights, matrix, exact, largest),
        *(error, usual_error, outliers, asymmetry, recognised, identified, block_errors),
        has_own_momenta=blocks.has_own_momenta,
    )


def lowest_energy(matrix: FloatArray, k: FloatArray, weights: FloatArray) -> float:
    """Return the lowest eigenvalue in MeV of np's Hamiltonian, with the symmetric part of this potential."""
    pause_point()
    side = np.tile(np.sqrt(weights) * k, 2)
    potential = np.block([list(row) for row in matrix])
    # A file may give only one of the two blocks that mirror each other.
    potential = np.nan_to_num(np.where(np.isnan(potential), potential.T, potential))
    hamiltonian = np.outer(side, side) * (potential + potential.T) / 2 + np.diag(np.tile(KINETIC["np"] * k**2, 2))
    state = eigh(hamiltonian, subset_by_index=(0, 0))[1][:, 0]
    # The eigenvalue itself is only good to rounding of the largest kinetic energy, which a tangent mesh makes huge.
    return float(state @ hamiltonian @ state)


@cache
def _converged(em: bool) -> float:
    return deuteron(em=em).energy


def deuteron_energies(found: Measurement) -> tuple[float, float, float] | None:
    """Return the energy from the file's matrix, from the exact one on the same mesh, and the converged value."""
    match = found.match
    if match.channel != DEUTERON or len(match.arrangement.blocks) < 3 or found.weights is None or not found.identified:
        return None
    theirs, ours = (lowest_energy(matrix, found.k, found.weights) for matrix in (found.matrix, found.exact))
    return theirs, ours, _converged(match.interaction.em)
