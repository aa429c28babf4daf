"""The channels, energies and meshes of the standard test, and what an expansion changes on them.

As k = k′ grows, the exact potential falls to 0, but an expansion's error may leave a constant. The huge last weights
of a mesh that is mapped to infinity turn even a tiny negative constant into a bound state.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from av18model import limits
from av18model.definition.constants import KINETIC
from av18model.notation import rounded
from av18model.numerics.arrays import FloatArray, Form
from av18model.numerics.quadrature import gauss_panels
from av18model.observables.deuteron.budget import first_order
from av18model.observables.deuteron.solution import the_bound_state
from av18model.observables.scattering.k_matrix import Blocks, ChannelSolution, Quadrature, on_shell_momentum, solve
from av18model.observables.scattering.phases import phase_difference
from av18model.pacing import portion, steps
from av18model.transforms.force import AV18, FixedForce, force_of, reference_of
from av18model.waves.channels import DEUTERON, Channel, list_channels
from av18model.waves.matrices import Interaction, hamiltonian, side_by_side
from av18model.waves.momentum_pairs import MomentumPairs

# The smallest shift in MeV, and the smallest error of a phase in degrees.
ENERGY_RESOLUTION = 2e-8
PHASE_RESOLUTION = 1e-6

CHANNELS = tuple(list_channels(j_max=2, pair="np"))
DEUTERON_PLACE = CHANNELS.index(DEUTERON)
# In fm⁻¹. The end matters for a poor expansion, whose errors at large q can bind spurious states.
END = 100.0

# The momenta and weights of the mesh on which an expansion is tested.
_FINE_RULE = gauss_panels((0, 0.5, 2.5, 8, 30, 60, END), (16, 44, 24, 28, 16, 8))
# The range of laboratory energies in MeV, and how many sample it. The error of a phase oscillates with the energy.
_ENERGY_RANGE = (0.1, 350.0)
_SAMPLES = 150
# An on-shell momentum keeps this share of a point's weight away from that point.
_SHARE_OF_A_WEIGHT = 0.08

# Roughly the share of the time that goes into the matrices, for the report of progress.
_MATRICES_SHARE = 0.8

# The last points of a mapped mesh lie about evenly in 1/k. Those here go from 800 fm⁻¹ to the largest momentum that we
# accept, and the last weight is 2.6 times its momentum, as in a tangent or a graded mesh.
_FAR_PLACES = np.arange(48) + 1 / 2.6
_FAR_K = limits.MESH_MOMENTUM.high * _FAR_PLACES[0] / _FAR_PLACES
_FAR_WEIGHTS = _FAR_K / _FAR_PLACES
FAR_PAIRS = MomentumPairs(_FAR_K, _FAR_K)


def _energies() -> FloatArray:
    """Return round energies in MeV, whose cube roots are evenly spaced.

    Those near a point of the fine mesh are left out, since subtracting the pole there magnifies the rough error of an
    interpolation.
    """
    low, high = np.cbrt(_ENERGY_RANGE)
    energies = np.array([rounded(root**3, 3) for root in np.linspace(low, high, _SAMPLES)])
    k, weights = _FINE_RULE
    is_clear = (np.abs(on_shell_momentum(energies, "np")[:, None] - k) > _SHARE_OF_A_WEIGHT * weights).all(axis=1)
    return np.union1d(energies[is_clear], _ENERGY_RANGE)


ENERGIES = _energies()
ON_SHELL = on_shell_momentum(ENERGIES, "np")


# The standard test is made on the first. The second has other edges, and shows how far the first can be trusted.
FINE = Quadrature(*_FINE_RULE, END, ON_SHELL)
COARSE = Quadrature(*gauss_panels((0, 0.45, 2.7, 9, 35, END), (13, 33, 15, 16, 9)), END, ON_SHELL)


def blocks_of(form: Form | None, mesh: Quadrature) -> list[Blocks]:
    """Return the potential of each channel."""
    by_block = [Interaction("np", form).matrices(CHANNELS, pairs) for pairs in steps(mesh.pairs)]
    return [Blocks(*blocks) for blocks in zip(*by_block, strict=True)]


class Phase(NamedTuple):
    """A phase shift or a mixing angle."""

    symbol: str
    in_words: str


def _phases_of(channel: Channel) -> list[Phase]:
    phases = [Phase(wave, f"the {wave} phase shift") for wave in channel.waves]
    if len(phases) > 1:
        phases.append(Phase(f"ε{'₀₁₂'[channel.j]}", f"the {channel.title} mixing angle"))
    return phases


# In the order of the channels, and of the rows of each solution.
PHASES = tuple(phase for channel in CHANNELS for phase in _phases_of(channel))


def solve_all(potentials: Sequence[Blocks], mesh: Quadrature) -> list[ChannelSolution]:
    return [solve(channel, blocks, mesh) for channel, blocks in steps(list(zip(CHANNELS, potentials, strict=True)))]


class Level(NamedTuple):
    """A bound state, with its energy in MeV."""

    energy: float
    channel: str


@dataclass(frozen=True)
class Shifts:
    """The figures of the standard test, with the place of the largest error and of the lowest state."""

    deuteron: float
    phases: float
    spurious: int
    wave: str
    t_lab: float
    lowest: Level | None
    # Whether ³S₁–³D₁ has more levels than it should, and whether it should have any.
    has_extra_level: bool
    has_deuteron: bool


class _Exact(NamedTuple):
    """A force's exact functions on one mesh."""

    solutions: list[ChannelSolution]
    deuteron_matrix: FloatArray
    # The deuteron's two waves times the measure k² dk, so that they can be summed with a matrix.
    weighted_waves: FloatArray


@lru_cache(maxsize=8)
def _exact_on(mesh: Quadrature, force: FixedForce) -> _Exact:
    # As a plain function it is projected as an expansion is, so that the errors of that cancel.
    potentials = blocks_of(force.__call__, mesh)
    matrix = potentials[DEUTERON_PLACE].on_mesh
    _, state = eigh(hamiltonian(matrix, mesh.k, mesh.weights), subset_by_index=(0, 0))
    return _Exact(solve_all(potentials, mesh), matrix, state.reshape(2, -1) * mesh.root_of_measure)


def shift_of_level(levels: FloatArray, reference: FloatArray) -> float:
    """Return the shift of the lowest level, or NaN if it is lost. Where there should be none, it counts from 0."""
    if not reference.size:
        return float(levels.min(initial=0))
    return float(levels[0] - reference[0]) if levels.size else np.nan


def _deuteron_shift(levels: FloatArray, matrix: FloatArray, mesh: Quadrature, first: float) -> float:
    """Return the shift of the lowest level, with the mesh's own first order replaced by the accurate one, `first`.

    An error that oscillates quickly in q nearly cancels in first order, and no mesh in k of this size follows that.
    """
    reference = _exact_on(mesh, AV18)
    error = matrix - reference.deuteron_matrix
    first_on_the_mesh = np.einsum("ai,abij,bj", reference.weighted_waves, error, reference.weighted_waves)
    return shift_of_level(levels, reference.solutions[DEUTERON_PLACE].levels) + float(first - first_on_the_mesh)


def phase_errors(found: Sequence[ChannelSolution], reference: Sequence[ChannelSolution]) -> FloatArray:
    """Return the size of each error in degrees, with shape (PHASES, energies)."""
    pairs = zip(found, reference, strict=True)
    return np.abs(np.vstack([phase_difference(solution.phases, exact.phases) for solution, exact in pairs]))


def shifts_from(
    found: Sequence[ChannelSolution], reference: Sequence[ChannelSolution], errors: FloatArray | None = None
) -> Shifts:
    """Return the figures for some solutions. `errors` takes the place of their `phase_errors`."""
    errors = phase_errors(found, reference) if errors is None else errors
    row, column = np.unravel_index(errors.argmax(), errors.shape)
    levels = [
        Level(float(energy), channel.title)
        for channel, solution in zip(CHANNELS, found, strict=True)
        for energy in solution.levels
    ]
    extra = [max(one.levels.size - true.levels.size, 0) for one, true in zip(found, reference, strict=True)]
    return Shifts(
        deuteron=shift_of_level(found[DEUTERON_PLACE].levels, reference[DEUTERON_PLACE].levels),
        phases=float(errors[row, column]),
        spurious=sum(extra),
        wave=PHASES[row].in_words,
        t_lab=float(ENERGIES[column]),
        lowest=min(levels, default=None),
        has_extra_level=extra[DEUTERON_PLACE] > 0,
        has_deuteron=reference[DEUTERON_PLACE].levels.size > 0,
    )


def shifts_of_blocks(potentials: Sequence[Blocks], mesh: Quadrature, first: float) -> Shifts:
    """Solve with an expansion's matrices. `first` is its shift of the deuteron in first order, in MeV."""
    found = solve_all(potentials, mesh)
    deuteron = _deuteron_shift(found[DEUTERON_PLACE].levels, potentials[DEUTERON_PLACE].on_mesh, mesh, first)
    return replace(shifts_from(found, _exact_on(mesh, AV18).solutions), deuteron=deuteron)


def plain_shifts(form: Form | None, mesh: Quadrature) -> Shifts:
    """Return the figures for a force or for a fit to one, whose deuteron has no stored weights for the first order."""
    reference = _exact_on(mesh, reference_of(form)).solutions
    return shifts_from(reference if force_of(form) else solve_all(blocks_of(form, mesh), mesh), reference)


def first_order_shift(form: Form) -> float:
    _, contributions = first_order(form)
    return float(contributions.sum())


def deuteron_shift_of(form: Form) -> float:
    """Return the standard test's shift in MeV in a fraction of its time, or raise NoDeuteronError."""
    matrix = Interaction("np", form).matrix(DEUTERON, MomentumPairs(FINE.k, FINE.k))
    levels = np.linalg.eigvalsh(hamiltonian(matrix, FINE.k, FINE.weights))
    the_bound_state(levels)
    return _deuteron_shift(levels, matrix, FINE, first_order_shift(form))


def shifts_of(form: Form, mesh: Quadrature, first: float) -> Shifts:
    with portion(_MATRICES_SHARE):
        potentials = blocks_of(form, mesh)
    return shifts_of_blocks(potentials, mesh, first)


def on_the_coarse_mesh(form: Form, first: float, t_lab: float) -> tuple[float, float]:
    """Return the deuteron's shift in MeV, and the largest error of a phase in degrees at one of ENERGIES."""
    at = t_lab == ENERGIES
    mesh = replace(COARSE, on_shell=ON_SHELL[at])
    potentials = blocks_of(form, mesh)
    found = solve_all(potentials, mesh)
    reference = [solution._replace(phases=solution.phases[:, at]) for solution in _exact_on(COARSE, AV18).solutions]
    deuteron = _deuteron_shift(found[DEUTERON_PLACE].levels, potentials[DEUTERON_PLACE].on_mesh, COARSE, first)
    return deuteron, float(phase_errors(found, reference).max())


def far_states_in(matrices: Sequence[FloatArray]) -> int:
    """Return how many states the channels' matrices on FAR_PAIRS bind.

    Divided by k k′, the Hamiltonian has as many negative eigenvalues as before, and its kinetic energy is a constant.
    """
    count = 0
    for matrix in matrices:
        potential = side_by_side(matrix * np.sqrt(np.outer(_FAR_WEIGHTS, _FAR_WEIGHTS)))
        count += int(np.count_nonzero(np.linalg.eigvalsh(potential) + KINETIC["np"] < 0))
    return count


def far_states_of(form: Form) -> int:
    return far_states_in(Interaction("np", form).matrices(CHANNELS, FAR_PAIRS))
