"""A budget for the errors of the standard test, and the smallest expansions and graded mesh that meet it."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

from numpy.typing import ArrayLike

from av18model import limits
from av18model.choosing import scans
from av18model.choosing.mesh_shifts import FEWEST_POINTS
from av18model.choosing.scans import Trial
from av18model.choosing.sentences import Assessment
from av18model.choosing.shifts import ENERGY_RESOLUTION, PHASE_RESOLUTION
from av18model.choosing.standard_test import assess
from av18model.expansions.expansion import Expansion
from av18model.pacing import steps
from av18model.waves.mapped_meshes import graded_mesh
from av18model.waves.mesh import Mesh, as_mesh

# A shift changes sign as a size grows, and so can be small by accident. So many larger sizes must confirm it.
LARGER_SIZES = 3


def _check(name: str, value: float | None, unit: str, tightest: float, in_words: str) -> None:
    if value is None:
        return
    limit = limits.Limit(0, unit=unit, above=True).check(name, value)
    if limit < tightest and not math.isclose(limit, tightest):  # a change of unit may have rounded it down
        raise ValueError(f"the budget for the {name} is too tight to resolve; the tightest that can be is {in_words}")


@dataclass(frozen=True)
class Budget:
    """The largest shift of the deuteron in MeV, and the largest error of a phase in degrees. None allows any."""

    deuteron: float | None
    phases: float | None

    def __post_init__(self) -> None:
        if self.deuteron is None and self.phases is None:
            raise ValueError("a budget needs a limit on the deuteron, on the phases, or on both")
        _check("deuteron", self.deuteron, "MeV", ENERGY_RESOLUTION, f"{ENERGY_RESOLUTION:g} MeV, which is 0.02 eV")
        _check("phases", self.phases, "degrees", PHASE_RESOLUTION, f"{PHASE_RESOLUTION:g} degrees")

    def share_used(self, result: Assessment | Trial, with_uncertainty: bool = True) -> float:
        """Return how much of the budget a result may use, given its uncertainty. Up to 1, it meets the budget."""
        deuteron = abs(result.deuteron)
        phases = result.phases
        if with_uncertainty:
            deuteron += result.deuteron_uncertainty
            phases += result.phases_uncertainty
        if result.spurious or math.isnan(deuteron):
            return math.inf
        shares = []
        if self.deuteron is not None:
            shares.append(deuteron / self.deuteron)
        if self.phases is not None:
            shares.append(phases / self.phases)
        return max(shares)


def worst_onwards(errors: list[float]) -> list[float]:
    """Return for each size of a ladder the largest error of that size and of the next few."""
    return [max(errors[place : place + LARGER_SIZES + 1]) for place in range(len(errors))]


def candidates(kind: str, budget: Budget) -> list[Trial]:
    """Return the stored trials that meet a budget, as the next few larger ones do. The smallest and best is first."""
    ranked = []
    for ladder in scans.ladders()[kind]:
        shares = worst_onwards([budget.share_used(trial) for trial in ladder])
        with_larger_ones = zip(ladder[:-LARGER_SIZES], shares, strict=False)
        ranked += [(trial.coefficient_count, share, trial) for trial, share in with_larger_ones if share <= 1]
    return [trial for _, _, trial in sorted(ranked, key=lambda entry: entry[:2])]


def _leaves_room(trial: Trial, of_mesh: Assessment, budget: Budget) -> bool:
    """Return whether the errors of an expansion and of a mesh are within a budget if they simply add up."""
    summed = replace(of_mesh, deuteron=of_mesh.deuteron + trial.deuteron, phases=of_mesh.phases + trial.phases)
    return budget.share_used(summed) <= 1


def _candidates_by_kind(budget: Budget, mesh: Mesh | None) -> list[list[Trial]]:
    """Return the candidates that fit into what a mesh leaves of the budget."""
    by_kind = [candidates(kind, budget) for kind in scans.KINDS]
    if mesh is None:
        return by_kind
    of_mesh = assess(mesh=mesh)
    if budget.share_used(of_mesh) > 1:
        raise ValueError(f"the mesh misses the budget even with the exact potential. {' '.join(str(of_mesh).split())}")
    return [[trial for trial in trials if _leaves_room(trial, of_mesh, budget)] for trials in by_kind]


def _first_confirmed(trials: list[Trial], budget: Budget, mesh: Mesh | None) -> tuple[Trial, Assessment] | None:
    """Return the first trial that passes a fresh standard test, with the result of that test."""
    for trial in trials:
        result = assess(trial.expansion(), mesh)
        if budget.share_used(result) <= 1:
            return trial, result
    return None


def confirmed_choices(budget: Budget, mesh: Mesh | None = None) -> list[tuple[Expansion, Assessment]]:
    """Return the smallest expansion of each kind that is confirmed, with the result of its test."""
    found = [_first_confirmed(trials, budget, mesh) for trials in steps(_candidates_by_kind(budget, mesh))]
    choices = [(trial.expansion(), result) for trial, result in filter(None, found)]
    return sorted(choices, key=lambda choice: choice[0].coefficient_count)


def cheapest_on(mesh: Mesh, budget: Budget) -> Trial | None:
    """Return the trial behind the first of `confirmed_choices`, without confirming the other kinds."""
    trials = [trial for of_one_kind in _candidates_by_kind(budget, mesh) for trial in of_one_kind]
    found = _first_confirmed(sorted(trials, key=lambda trial: trial.coefficient_count), budget, mesh)
    return found[0] if found else None


def choose_expansion(
    deuteron: float | None = 1e-6, phases: float | None = 1e-3, *, mesh: Mesh | ArrayLike | None = None
) -> list[Expansion]:
    """Find the smallest expansion of each kind that meets a budget in the standard test of `assess`.

    Parameters
    ----------
    deuteron : float or None, optional
        The largest shift of the deuteron's energy that you allow, in MeV, from 2e-8 up. The default is 1e-6, which is
        1 eV. None allows any shift.
    phases : float or None, optional
        The largest error of a phase shift or a mixing angle that you allow, in degrees, from 1e-6 up. The default is
        0.001. None allows any error.
    mesh : Mesh, optional
        The mesh on which you will solve, such as that of `choose_mesh`. Each expansion then gets what the mesh leaves
        of the budget, and is confirmed on that mesh. The default is a converged mesh.

    Returns
    -------
    list of Expansion
        A `Poles`, a `Chebyshev`, a `Rational` and a cubic `Interpolation`, with the fewest coefficients first. A kind
        that cannot meet the budget is left out. Each binds the deuteron, and no spurious state.

    Raises
    ------
    ValueError
        If both limits are None, or if one is not a positive number or is too tight to resolve. Also if the mesh
        cannot be judged, or misses the budget by itself.

    Notes
    -----
    The choice is made among stored results: 4 to 34 poles; up to 200 rational terms with Λ from 2 to 12 fm⁻¹ in steps
    of 0.5; Chebyshev series of up to 80 terms in all, whose edges are placed for the physics; and up to 1000 knots in
    steps of 5 %. A shift can be small by accident, so a size counts only if the next three larger ones meet the budget
    too. The test's own uncertainty must fit within the budget as well. Each result is confirmed with `assess`.

    The budget holds for what the test covers, which is np with J ≤ 2 up to 350 MeV.

    Examples
    --------
    >>> import av18model as av18
    >>> cheapest, *others = av18.choose_expansion(deuteron=1e-6, phases=1e-3)
    >>> print(cheapest)
    Poles(count=16)
    """
    choices = confirmed_choices(Budget(deuteron, phases), None if mesh is None else as_mesh(mesh))
    return [form for form, _ in choices]


@lru_cache(maxsize=128)
def _graded(points: int) -> Assessment:
    return assess(mesh=graded_mesh(points))


def fewest_points(budget: Budget) -> int:
    """Return the first number of points that meets a budget, as the next few do. Any budget is met by about 70."""
    points = FEWEST_POINTS
    while True:
        # Trying the largest first lets one failure rule out several candidates.
        largest_first = range(points + LARGER_SIZES, points - 1, -1)
        failing = next((size for size in largest_first if budget.share_used(_graded(size)) > 1), None)
        if failing is None:
            return points
        points = failing + 1


def choose_mesh(deuteron: float | None = 1e-6, phases: float | None = 1e-3) -> Mesh:
    """Find the smallest graded mesh that meets a budget in the standard test of `assess`, with the exact potential.

    Parameters
    ----------
    deuteron : float or None, optional
        The largest shift of the deuteron's energy that you allow, in MeV, from 2e-8 up. The default is 1e-6, which is
        1 eV. None allows any shift.
    phases : float or None, optional
        The largest error of a phase shift or a mixing angle that you allow, in degrees, from 1e-6 up. The default is
        0.001. None allows any error.

    Returns
    -------
    Mesh
        A `graded_mesh`, with its momenta and weights in fm⁻¹. An error can be small by accident, so the meshes with
        one, two and three more points meet the budget too.

    Raises
    ------
    ValueError
        If both limits are None, or if one is not a positive number or is too tight to resolve.

    Notes
    -----
    The errors of a mesh and of an expansion add up, so the two must share a budget. Choose the mesh first, and pass it
    to `choose_expansion` with the same budget. The expansion then gets what the mesh leaves.

    A graded mesh is for integrals. It does not suit interpolation between its points, an SRG flow, a Fermi surface or a
    transformation to oscillator functions.

    Examples
    --------
    >>> import av18model as av18
    >>> av18.choose_mesh(deuteron=1e-6, phases=1e-4).k.size
    42
    """
    return graded_mesh(fewest_points(Budget(deuteron, phases)))
