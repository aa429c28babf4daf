"""The model's results for given settings, cached by value and shared between visitors."""

import av18model as av18
from av18model.choosing import Assessment
from av18model.expansions import Fitted, accuracy
from av18model.numerics import FloatArray, read_only
from av18model.observables import ErrorBudget
from dashboard.app.state import Settings
from dashboard.app.work.jobs import shared


def form_of(s: Settings) -> Fitted | None:
    """Return what the setting `form` names; None is the exact potential."""
    return s.chosen_form.form if s.chosen_form else None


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


def deuteron(form: Fitted | None, em: bool, method: str = "partial_waves") -> av18.Deuteron | str:
    """Return the deuteron, or the reason why there is none."""
    return _deuteron(form, em, method)


@shared(64)
def _deuteron(form: Fitted | None, em: bool, method: str) -> av18.Deuteron | str:
    try:
        return av18.deuteron(form=form, em=em, method=method)
    except av18.NoDeuteronError as error:
        return str(error)


def exact_deuteron(em: bool, method: str = "partial_waves") -> av18.Deuteron:
    state = deuteron(None, em, method)
    assert not isinstance(state, str)
    return state


def solved_shift(form: Fitted, em: bool, method: str = "partial_waves") -> float | None:
    """Return the deuteron's energy through an expansion less the exact one, both by the same method."""
    state = deuteron(form, em, method)
    return None if isinstance(state, str) else state.energy - exact_deuteron(em, method).energy
