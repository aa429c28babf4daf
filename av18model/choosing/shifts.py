"""What an expansion changes against the exact potential, when both are solved on one of our own meshes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh

from av18model.choosing.outcome import (
    CHANNELS,
    COARSE,
    DEUTERON_PLACE,
    ENERGIES,
    FINE,
    ON_SHELL,
    PHASES,
    Blocks,
    ChannelSolution,
    Quadrature,
    blocks_of,
    solve_all,
)
from av18model.numerics.arrays import FloatArray, Form
from av18model.observables.deuteron.budget import first_order
from av18model.observables.scattering.phases import phase_difference
from av18model.pacing import portion
from av18model.transforms.exact import exact
from av18model.waves.matrices import hamiltonian

# Roughly the share of the time that goes into the matrices, for the report of progress.
_MATRICES_SHARE = 0.8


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
    deuteron_levels: int


class _Exact(NamedTuple):
    """The exact potential on one mesh."""

    solutions: list[ChannelSolution]
    deuteron_matrix: FloatArray
    # The deuteron's two waves times the measure k² dk, so that they can be summed with a matrix.
    weighted_waves: FloatArray


@cache
def _exact_on(mesh: Quadrature) -> _Exact:
    potentials = blocks_of(exact, mesh)
    matrix = potentials[DEUTERON_PLACE].on_mesh
    _, state = eigh(hamiltonian(matrix, mesh.k, mesh.weights), subset_by_index=(0, 0))
    return _Exact(solve_all(potentials, mesh), matrix, state.reshape(2, -1) * mesh.root_of_measure)


def exact_binding() -> float:
    """Return the deuteron's binding energy in MeV, for the exact strong force."""
    return -float(_exact_on(FINE).solutions[DEUTERON_PLACE].levels[0])


def _deuteron_shift(found: ChannelSolution, matrix: FloatArray, mesh: Quadrature, first: float) -> float:
    """Return the shift of the lowest level, with the mesh's own first order replaced by the accurate one, `first`.

    An error that oscillates quickly in q nearly cancels in first order, and no mesh in k of this size follows that.
    """
    if not found.levels.size:
        return np.nan
    reference = _exact_on(mesh)
    error = matrix - reference.deuteron_matrix
    first_on_the_mesh = np.einsum("ai,abij,bj", reference.weighted_waves, error, reference.weighted_waves)
    return float(found.levels[0] - reference.solutions[DEUTERON_PLACE].levels[0] - first_on_the_mesh + first)


def phase_errors(found: Sequence[ChannelSolution], reference: Sequence[ChannelSolution]) -> FloatArray:
    """Return the size of each error in degrees, with shape (PHASES, energies)."""
    pairs = zip(found, reference, strict=True)
    return np.abs(np.vstack([phase_difference(solution.phases, exact.phases) for solution, exact in pairs]))


def shifts_from(found: Sequence[ChannelSolution], deuteron: float, errors: FloatArray) -> Shifts:
    """Return the figures for some solutions, from the deuteron's shift and the `phase_errors`."""
    row, column = np.unravel_index(errors.argmax(), errors.shape)
    levels = [
        Level(float(energy), channel.title)
        for channel, solution in zip(CHANNELS, found, strict=True)
        for energy in solution.levels
    ]
    deuteron_levels = found[DEUTERON_PLACE].levels.size
    return Shifts(
        deuteron=deuteron,
        phases=float(errors[row, column]),
        spurious=len(levels) - bool(deuteron_levels),
        wave=PHASES[row].in_words,
        t_lab=float(ENERGIES[column]),
        lowest=min(levels, default=None),
        deuteron_levels=deuteron_levels,
    )


def shifts_of_blocks(potentials: Sequence[Blocks], mesh: Quadrature, first: float) -> Shifts:
    """Solve with an expansion's matrices. `first` is its shift of the deuteron in first order, in MeV."""
    found = solve_all(potentials, mesh)
    deuteron = _deuteron_shift(found[DEUTERON_PLACE], potentials[DEUTERON_PLACE].on_mesh, mesh, first)
    return shifts_from(found, deuteron, phase_errors(found, _exact_on(mesh).solutions))


def no_shifts() -> Shifts:
    """Return the figures of the exact potential, which is its own reference."""
    found = _exact_on(FINE).solutions
    return shifts_from(found, 0.0, phase_errors(found, found))


def first_order_shift(form: Form) -> float:
    _, contributions = first_order(form)
    return float(contributions.sum())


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
    reference = [solution._replace(phases=solution.phases[:, at]) for solution in _exact_on(COARSE).solutions]
    deuteron = _deuteron_shift(found[DEUTERON_PLACE], potentials[DEUTERON_PLACE].on_mesh, COARSE, first)
    return deuteron, float(phase_errors(found, reference).max())
