"""Sentences for an expansion that has ruined the physics. They come before any number that would hide it."""

from collections.abc import Iterable

import numpy as np

from av18model.arrays import FloatArray
from av18model.expansions.fitted import Fitted
from dashboard.content.parts import cached
from dashboard.plots.markup import warning
from dashboard.plots.notation import energy, short

# The share of the binding, and the degrees of a phase, from which an error is ruin.
BINDING = 0.1
PHASE = 5.0
# In MeV. It only sets the scale for an estimate, which is not to wait for a solution.
_ROUGH_BINDING = 2.2


def of_deuteron(title: str, form: Fitted, em: bool) -> str:
    state, exact = cached.deuteron(form, em), cached.exact_deuteron(em).energy
    if isinstance(state, str):
        return f"{title} has ruined the deuteron: {state}."
    if abs(state.energy - exact) < BINDING * abs(exact):
        return ""
    return f"{title} has ruined the deuteron: it binds it by {energy(-state.energy)}, and not by {energy(-exact)}."


def estimated_for_deuteron(title: str, form: Fitted) -> str:
    """Judge by the error budget alone, which is quick."""
    if cached.budget(form).size < BINDING * _ROUGH_BINDING:
        return ""
    return f"{title} may ruin the deuteron: the estimate of its error is over a tenth of the binding energy."


def of_phases(title: str, deviation: FloatArray) -> str:
    largest = float(np.abs(deviation).max())
    if largest < PHASE:
        return ""
    wrapping = " A phase counts only up to 180°, so its error wraps round at ±90°." if largest > 60 else ""
    return f"{title} has ruined this channel: a phase is off by {short(largest)}°.{wrapping}"


def warnings(sentences: Iterable[str]) -> str:
    return "".join(warning(sentence) for sentence in sentences if sentence)
