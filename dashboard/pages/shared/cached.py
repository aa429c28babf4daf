"""The model's results for given settings, cached by value and shared between visitors."""

import av18model as av18
from av18model.choosing import Assessment, deuteron_shift_of
from av18model.expansions import Fitted, accuracy
from av18model.numerics import FloatArray, read_only
from av18model.observables import ErrorBudget
from av18model.transforms import AV18, FixedForce
from dashboard.app.state import Settings
from dashboard.app.work.jobs import shared

# In MeV. Beyond this, a tenth more or less could decide whether a page warns.
_LARGEST_ESTIMATE = 0.1


def form_of(s: Settings) -> Fitted | FixedForce:
    """Return what the setting `form` names."""
    return s.chosen_form.form if s.chosen_form else s.force_if_alone


def reference(s: Settings) -> accuracy.Reference:
    return accuracy.reference(*s.q, s.paper_cut)


_sample = shared(48)(accuracy.sample)


def sample(s: Settings, form: Fitted) -> accuracy.Sample:
    """Return an expansion beside the transform, over the q range."""
    low, high = s.q
    return _sample(form, low, high, s.paper_cut)


@shared(512)
def true_worst(form: Fitted, low: float, high: float) -> FloatArray:
    """Return each function's largest error over its peak, on a fine grid and against the converged transform."""
    return read_only(accuracy.worst_errors(form, high, low))


@shared(128)
def assessment(form: Fitted) -> Assessment:
    return av18.assess(form)


@shared(48)
def error_budget(form: Fitted) -> ErrorBudget:
    result = av18.error_budget(form)
    read_only(result.contributions)
    return result


def deuteron(form: Fitted | FixedForce | None, em: bool, method: str = "partial_waves") -> av18.Deuteron | str:
    """Return the deuteron, or the reason why there is none."""
    return _deuteron(None if form == AV18 else form, em, method)


@shared(64)
def _deuteron(form: Fitted | FixedForce | None, em: bool, method: str) -> av18.Deuteron | str:
    try:
        return av18.deuteron(form=form, em=em, method=method)
    except av18.NoDeuteronError as error:
        return str(error)


def exact_deuteron(em: bool) -> av18.Deuteron:
    state = deuteron(None, em)
    assert not isinstance(state, str)
    return state


@shared(512)
def _tested_shift(form: Fitted) -> float | str:
    try:
        return deuteron_shift_of(form)
    except av18.NoDeuteronError as error:
        return str(error)


def estimated_shift(form: Fitted) -> float | str:
    """Return `solved_shift` for the strong force, from the quick first order wherever that is small and trusted."""
    budget = error_budget(form)
    return budget.shift if budget.trusted and abs(budget.shift) < _LARGEST_ESTIMATE else _tested_shift(form)


def solved_shift(form: Fitted, em: bool) -> float | str:
    """Return the shift of the deuteron's energy in MeV as the standard test has it, or why there is no deuteron.

    A plain difference of two energies would have the error of the solver's mesh, which the test takes out.
    """
    shift = _tested_shift(form)
    state = deuteron(form, em)
    strong_state = deuteron(form, em=False)
    if isinstance(shift, str) or isinstance(state, str) or isinstance(strong_state, str):
        return next(reason for reason in (state, strong_state, shift) if isinstance(reason, str))
    exact_effect_of_em = exact_deuteron(em).energy - exact_deuteron(em=False).energy
    return shift + (state.energy - strong_state.energy - exact_effect_of_em)
