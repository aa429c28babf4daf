"""What a user's mesh changes against a converged one, and how much of that its upper end causes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from av18model.choosing import given_mesh
from av18model.choosing.outcome import (
    CHANNELS,
    DEUTERON_PLACE,
    END,
    ON_SHELL,
    ChannelSolution,
    Quadrature,
    blocks_of,
    eigenstates,
    solve_all,
)
from av18model.choosing.shifts import Shifts, phase_errors, shifts_from
from av18model.notation import rounded
from av18model.numerics.arrays import FloatArray, Form
from av18model.numerics.quadrature import gauss_panels
from av18model.waves.matrices import Interaction
from av18model.waves.mesh import Mesh
from av18model.waves.momentum_pairs import MomentumPairs

# A Gauss mesh on which the exact potential's deuteron is right to 0.003 eV. The edges are in fm⁻¹.
_EDGES = (0, 0.5, 2.5, 8, 12, 20, 45, END)
_COUNTS = (20, 24, 30, 14, 20, 24, 14)


class Part(NamedTuple):
    """A shift of the deuteron in MeV, which is NaN if it is not bound, and the largest error of a phase in degrees."""

    deuteron: float
    phases: float


@dataclass(frozen=True, eq=False)
class MeshErrors:
    """What the exact potential gives on a mesh, less what it gives when converged."""

    shifts: Shifts
    # In degrees, with shape (PHASES, energies). They are infinite at an energy that lies beyond the mesh's end.
    phase_errors: FloatArray
    # In fm⁻¹. The end is infinite for a mapping to infinity, and the gap at k = 0 is usually 0.
    end: float
    gap: float
    # What a converged mesh with the same end would leave, and what this mesh's points add to that.
    of_end: Part
    of_points: Part
    has_rounded_numbers: bool


def _lowest(solutions: Sequence[ChannelSolution]) -> float:
    levels = solutions[DEUTERON_PLACE].levels
    return float(levels[0]) if levels.size else math.nan


def _solved(form: Form | None, mesh: Quadrature) -> list[ChannelSolution]:
    return solve_all(blocks_of(form, mesh), mesh)


@lru_cache(maxsize=128)
def _converged_up_to(end: float, on_shell: tuple[float, ...]) -> list[ChannelSolution]:
    """Solve the exact potential on our converged mesh, cut short at this end."""
    edges = [edge for edge in _EDGES if edge < end]
    k, weights = gauss_panels([*edges, end], _COUNTS[: len(edges)])
    return _solved(None, Quadrature(k, weights, end, np.array(on_shell)))


def _converged(on_shell: FloatArray, end: float = END) -> list[ChannelSolution]:
    # A sum of weights differs in its last digits from one number of points to the next, which must not miss the cache.
    return _converged_up_to(rounded(min(end, END), 12), tuple(on_shell.tolist()))


def _errors_against(
    reference: list[ChannelSolution], found: list[ChannelSolution], mesh: Quadrature, beyond_end: float
) -> FloatArray:
    return np.where(mesh.on_shell < mesh.end, phase_errors(found, reference), beyond_end)


def shifts_on(mesh: Mesh, form: Form) -> Shifts:
    """Solve with an expansion on a mesh, as a user's code would."""
    quadrature = given_mesh.quadrature_of(mesh)
    found = _solved(form, quadrature)
    reference = _converged(quadrature.on_shell)
    errors = _errors_against(reference, found, quadrature, beyond_end=math.inf)
    return shifts_from(found, _lowest(found) - _lowest(reference), errors)


def errors_of(mesh: Mesh) -> MeshErrors:
    quadrature = given_mesh.quadrature_of(mesh)
    end = given_mesh.upper_end(mesh)
    found = _solved(None, quadrature)
    reference = _converged(quadrature.on_shell)
    with_same_end = _converged(quadrature.on_shell, end)

    errors = _errors_against(reference, found, quadrature, beyond_end=math.inf)
    errors_of_end = _errors_against(reference, with_same_end, quadrature, beyond_end=math.inf)
    errors_of_points = _errors_against(with_same_end, found, quadrature, beyond_end=0)
    return MeshErrors(
        shifts=shifts_from(found, _lowest(found) - _lowest(reference), errors),
        phase_errors=errors,
        end=end,
        gap=given_mesh.gap_at_zero(mesh),
        of_end=Part(_lowest(with_same_end) - _lowest(reference), float(errors_of_end.max())),
        of_points=Part(_lowest(found) - _lowest(with_same_end), float(errors_of_points.max())),
        has_rounded_numbers=given_mesh.has_rounded_numbers(mesh),
    )


def shifts_by_the_end(end: float) -> Shifts:
    """Return what a mesh with this upper end in fm⁻¹ changes, however many points it has."""
    found, reference = _converged(ON_SHELL, end), _converged(ON_SHELL)
    errors = np.where(end > ON_SHELL, phase_errors(found, reference), math.inf)
    return shifts_from(found, _lowest(found) - _lowest(reference), errors)


def deuteron_shift_on(mesh: Mesh) -> float:
    """Return the deuteron's shift alone, in MeV, which takes a fifth of the time of the whole test."""
    quadrature = given_mesh.quadrature_of(mesh)
    matrix = Interaction("np").matrix(CHANNELS[DEUTERON_PLACE], MomentumPairs(quadrature.k, quadrature.k))
    levels, _ = eigenstates(matrix, quadrature)
    return float(levels.min()) - _lowest(_converged(ON_SHELL)) if levels.min() < 0 else math.nan
