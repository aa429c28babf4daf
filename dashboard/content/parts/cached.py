"""The model's results for given settings, cached by value and shared between visitors."""

import numpy as np

import av18model as av18
from av18model.arrays import FloatArray, read_only
from av18model.forms import accuracy
from av18model.observables.deuteron.budget import ErrorBudget
from dashboard.state.recipe import Recipe
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared


def reference(s: Settings) -> accuracy.Reference:
    return accuracy.reference(*s.q, s.paper_cut)


@shared(48)
def _values(recipe: Recipe, low: float, high: float) -> FloatArray:
    return read_only(recipe.build()(accuracy.grid(low, high)[0]))


def values(s: Settings, recipe: Recipe) -> FloatArray:
    """Return an expansion on the reference's grid."""
    return _values(recipe, *s.q)


def errors(s: Settings, expansion: str) -> FloatArray:
    return reference(s).error(s.measure, values(s, s.recipe(expansion)))


def worst(s: Settings, recipe: Recipe) -> FloatArray:
    """Return each function's largest error in the q range, as a share of its peak."""
    return np.abs(reference(s).error("peak", values(s, recipe))).max(axis=1)


@shared(48)
def budget(recipe: Recipe) -> ErrorBudget:
    result = av18.error_budget(recipe.build())
    read_only(result.contributions)
    return result


def deuteron(recipe: Recipe | None, em: bool, method: str = "partial_waves") -> av18.Deuteron | str:
    """Return the deuteron, or the reason why there is none."""
    return _deuteron(recipe, em, method)


@shared(64)
def _deuteron(recipe: Recipe | None, em: bool, method: str) -> av18.Deuteron | str:
    try:
        return av18.deuteron(form=recipe.build() if recipe else None, em=em, method=method)
    except av18.NoDeuteronError as error:
        return str(error)


def exact_deuteron(em: bool, method: str = "partial_waves") -> av18.Deuteron:
    state = deuteron(None, em, method)
    assert not isinstance(state, str)
    return state


def energy_shift(recipe: Recipe, em: bool, method: str = "partial_waves") -> float | None:
    """Return the deuteron's energy through an expansion less the exact one, both by the same method."""
    state = deuteron(recipe, em, method)
    return None if isinstance(state, str) else state.energy - exact_deuteron(em, method).energy
