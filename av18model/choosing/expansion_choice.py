"""The smallest expansion of each kind that meets a budget."""

from dataclasses import replace
from typing import NamedTuple

from numpy.typing import ArrayLike

from av18model.choosing import scans
from av18model.choosing.budget import LARGER_SIZES, Budget, worst_onwards
from av18model.choosing.scans import Trial
from av18model.choosing.standard_test import Assessment, assess
from av18model.expansions.expansion import Expansion
from av18model.pacing import steps
from av18model.waves.mesh import Mesh, as_mesh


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


class _Confirmed(NamedTuple):
    trial: Trial
    expansion: Expansion
    result: Assessment


def _first_confirmed(trials: list[Trial], budget: Budget, mesh: Mesh | None) -> _Confirmed | None:
    """Return the first trial that passes a fresh standard test."""
    for trial in trials:
        expansion = trial.expansion()
        result = assess(expansion, mesh)
        if budget.share_used(result) <= 1:
            return _Confirmed(trial, expansion, result)
    return None


def confirmed_choices(budget: Budget, mesh: Mesh | None = None) -> list[tuple[Expansion, Assessment]]:
    """Return the smallest expansion of each kind that is confirmed, with the result of its test."""
    found = [_first_confirmed(trials, budget, mesh) for trials in steps(_candidates_by_kind(budget, mesh))]
    choices = [(confirmed.expansion, confirmed.result) for confirmed in found if confirmed]
    return sorted(choices, key=lambda choice: choice[0].coefficient_count)


def cheapest_on(mesh: Mesh, budget: Budget) -> Trial | None:
    """Return the trial behind the first of `confirmed_choices`, without confirming the other kinds."""
    trials = [trial for of_one_kind in _candidates_by_kind(budget, mesh) for trial in of_one_kind]
    found = _first_confirmed(sorted(trials, key=lambda trial: trial.coefficient_count), budget, mesh)
    return found.trial if found else None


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
