"""Whether a user's mesh can be judged, what it changes against a converged one, and how much of that its end causes."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from av18model import limits
from av18model.choosing.shifts import (
    CHANNELS,
    DEUTERON_PLACE,
    END,
    ON_SHELL,
    Shifts,
    blocks_of,
    phase_errors,
    shift_of_level,
    shifts_from,
    solve_all,
)
from av18model.notation import rounded
from av18model.numerics.arrays import FloatArray, Form
from av18model.numerics.quadrature import gauss_panels
from av18model.observables.scattering.k_matrix import ChannelSolution, Quadrature, eigenstates
from av18model.transforms.force import AV18, FixedForce, reference_of
from av18model.waves.matrices import Interaction
from av18model.waves.mesh import Mesh
from av18model.waves.momentum_pairs import MomentumPairs
from av18model.waves.weights import doubt_of_weights

# Fewer points do not show where the integral ends.
FEWEST_POINTS = 4
# The weights of a finite rule add up to little more than its last point. Those of a mapping to infinity add up to
# over twice as much.
_LARGEST_SUM_IF_FINITE = 1.5
# In fm⁻¹. The end of a mapped mesh is found from the integral of 1/(k² + a²), with this a.
_PROBE_SCALE = 3.0
# A rule that begins at 0 has its first point no further out than about that point's weight.
_FURTHEST_FIRST_POINT = 1.5
# In fm⁻¹. A smaller gap at k = 0 is no reason to blame the gap.
_HARMLESS_GAP = 1e-7
# An on-shell momentum keeps this share of a point's weight away from it, since rounding errors grow as the square of
# weight/distance. The distance stays between these two, in fm⁻¹.
_CLEARANCE = 1 / 400
_LEAST_CLEARANCE, _MOST_CLEARANCE = 4e-5, 3e-4
# Numbers that survive being rounded to so many digits have been rounded, unless the mesh is an even one.
_ROUNDED_DIGITS = 9

# A Gauss mesh on which the exact potential's deuteron is right to 0.003 eV. The edges are in fm⁻¹.
_EDGES = (0, 0.5, 2.5, 8, 12, 20, 45, END)
_COUNTS = (20, 24, 30, 14, 20, 24, 14)
# The same for a changed force, which may bind a state very weakly or very deeply.
_WIDER_EDGES = (0, 3e-4, 3e-3, 0.03, *_EDGES[1:])
_WIDER_COUNTS = (10, 10, 10, 20, 24, 40, 24, 32, 44, 24)


def _distinct_points(mesh: Mesh) -> tuple[FloatArray, FloatArray]:
    """Return the rising momenta that have a weight. Two panels may share a point, which then has both weights."""
    assert mesh.weights is not None
    k, place = np.unique(mesh.k, return_inverse=True)
    weights = np.bincount(place, mesh.weights)
    return k[weights > 0], weights[weights > 0]


def fault_of_weights(mesh: Mesh) -> str:
    """Return why a mesh stands for no integral, in words that can follow "because", or nothing if it does."""
    if mesh.weights is None:
        return "it has no weights, which say how to integrate over k; in a file, put them in a second column"
    k, weights = _distinct_points(mesh)
    if k.size < FEWEST_POINTS:
        return f"it has fewer than {FEWEST_POINTS} points with a weight"
    return doubt_of_weights(k, weights)


def obstacle(mesh: Mesh) -> str:
    """Return why the standard test cannot judge a mesh, in words that can follow "because", or nothing if it can."""
    too_large = f"it has {mesh.k.size} points, and the standard test takes up to {limits.MOST_JUDGED_POINTS}"
    return fault_of_weights(mesh) or (too_large if mesh.k.size > limits.MOST_JUDGED_POINTS else "")


def gap_at_zero(mesh: Mesh) -> float:
    """Return the momentum in fm⁻¹ below which a mesh leaves everything out. It is 0 for a mesh that begins at 0."""
    k, weights = _distinct_points(mesh)
    has_gap = k[0] > max(_FURTHEST_FIRST_POINT * weights[0], _HARMLESS_GAP)
    return float(k[0] - weights[0] / 2) if has_gap else 0.0


def upper_end(mesh: Mesh) -> float:
    """Return where a finite mesh ends in fm⁻¹, or infinity for one that is mapped to reach far beyond its points."""
    k, weights = _distinct_points(mesh)
    end = gap_at_zero(mesh) + weights.sum()
    is_mapped = end > _LARGEST_SUM_IF_FINITE * k[-1]
    return math.inf if is_mapped else float(max(end, k[-1]))


def has_rounded_numbers(mesh: Mesh) -> bool:
    k, weights = _distinct_points(mesh)
    is_irregular = np.unique(weights).size > weights.size / 4
    return is_irregular and all(rounded(number, _ROUNDED_DIGITS) == number for number in (*k, *weights))


def _end_of_mapping(k: FloatArray, weights: FloatArray) -> float:
    """Return the end K for which Σ w/(k² + a²) = arctan(K/a)/a. A mapping may stop at a large but finite momentum."""
    end = _PROBE_SCALE * math.tan(_PROBE_SCALE * np.sum(weights / (k**2 + _PROBE_SCALE**2)))
    return end if end > k[-1] else math.inf


def _clear_of(momenta: FloatArray, weights: FloatArray) -> FloatArray:
    """Return the on-shell momenta, each moved a hair's breadth if it falls on one of these."""
    on_shell = ON_SHELL.copy()
    clearance = np.clip(_CLEARANCE * weights, _LEAST_CLEARANCE, _MOST_CLEARANCE)[:, None]
    while (is_close := np.abs(momenta[:, None] - on_shell) < clearance).any():
        on_shell -= 2 * (clearance * is_close).max(axis=0)
    return on_shell


def quadrature_of(mesh: Mesh) -> Quadrature:
    """Return a mesh ready to be solved on. It must have no `obstacle`."""
    k, weights = _distinct_points(mesh)
    end = upper_end(mesh)
    if math.isinf(end):
        end = _end_of_mapping(k, weights)
    return Quadrature(
        k=k[k > 0],
        weights=weights[k > 0],
        end=end,
        on_shell=_clear_of(np.append(k, end), np.append(weights, 0)),
        weight_at_zero=float(weights[k == 0].sum()),
    )


class Part(NamedTuple):
    """A shift of the deuteron in MeV, which is NaN if it is not bound, and the largest error of a phase in degrees."""

    deuteron: float
    phases: float


@dataclass(frozen=True, eq=False)
class MeshErrors:
    """What a force gives on a mesh, less what it gives when converged."""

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


def _solved(form: Form, mesh: Quadrature) -> list[ChannelSolution]:
    return solve_all(blocks_of(form, mesh), mesh)


@lru_cache(maxsize=128)
def _converged_up_to(force: FixedForce, end: float, on_shell: tuple[float, ...]) -> list[ChannelSolution]:
    """Solve a force on our converged mesh, cut short at this end."""
    all_edges, counts = (_EDGES, _COUNTS) if force == AV18 else (_WIDER_EDGES, _WIDER_COUNTS)
    edges = [edge for edge in all_edges if edge < end]
    k, weights = gauss_panels([*edges, end], counts[: len(edges)])
    return _solved(force, Quadrature(k, weights, end, np.array(on_shell)))


def _converged(force: FixedForce, on_shell: FloatArray, end: float = END) -> list[ChannelSolution]:
    # A sum of weights differs in its last digits from one number of points to the next, which must not miss the cache.
    return _converged_up_to(force, rounded(min(end, END), 12), tuple(on_shell.tolist()))


def _errors_against(
    reference: list[ChannelSolution], found: list[ChannelSolution], mesh: Quadrature, beyond_end: float
) -> FloatArray:
    return np.where(mesh.on_shell < mesh.end, phase_errors(found, reference), beyond_end)


def shifts_on(mesh: Mesh, form: Form) -> Shifts:
    """Solve with an expansion on a mesh, as a user's code would."""
    quadrature = quadrature_of(mesh)
    found = _solved(form, quadrature)
    reference = _converged(reference_of(form), quadrature.on_shell)
    return shifts_from(found, reference, _errors_against(reference, found, quadrature, beyond_end=math.inf))


def errors_of(mesh: Mesh, force: FixedForce = AV18) -> MeshErrors:
    quadrature = quadrature_of(mesh)
    end = upper_end(mesh)
    found = _solved(force, quadrature)
    reference = _converged(force, quadrature.on_shell)
    with_same_end = _converged(force, quadrature.on_shell, end)

    def part(solutions: list[ChannelSolution], against: list[ChannelSolution], beyond_end: float) -> Part:
        shift = shift_of_level(solutions[DEUTERON_PLACE].levels, against[DEUTERON_PLACE].levels)
        return Part(shift, float(_errors_against(against, solutions, quadrature, beyond_end).max()))

    errors = _errors_against(reference, found, quadrature, beyond_end=math.inf)
    return MeshErrors(
        shifts=shifts_from(found, reference, errors),
        phase_errors=errors,
        end=end,
        gap=gap_at_zero(mesh),
        of_end=part(with_same_end, reference, beyond_end=math.inf),
        of_points=part(found, with_same_end, beyond_end=0),
        has_rounded_numbers=has_rounded_numbers(mesh),
    )


def shifts_by_the_end(end: float, force: FixedForce) -> Shifts:
    """Return what a mesh with this upper end in fm⁻¹ changes, however many points it has."""
    found, reference = _converged(force, ON_SHELL, end), _converged(force, ON_SHELL)
    return shifts_from(found, reference, np.where(end > ON_SHELL, phase_errors(found, reference), math.inf))


def deuteron_shift_on(mesh: Mesh) -> float:
    """Return the deuteron's shift alone, in MeV, which takes a fifth of the time of the whole test."""
    quadrature = quadrature_of(mesh)
    matrix = Interaction("np").matrix(CHANNELS[DEUTERON_PLACE], MomentumPairs(quadrature.k, quadrature.k))
    levels, _ = eigenstates(matrix, quadrature)
    return shift_of_level(np.sort(levels[levels < 0]), _converged(AV18, ON_SHELL)[DEUTERON_PLACE].levels)
