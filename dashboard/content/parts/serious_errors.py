"""Warnings for an error so large that it spoils the physics. They come before any number that would hide it."""

from collections.abc import Iterable

import numpy as np

from av18model.expansions.fitted import Fitted
from av18model.notation import degrees, energy
from av18model.numerics.arrays import FloatArray
from dashboard.content.parts import cached
from dashboard.display.markup import warning

# The share of the binding, and the degrees of a phase, from which an error is serious.
BINDING = 0.1
PHASE = 5.0
# In MeV. It only sets the scale for an estimate, which is not to wait for a solution.
_ROUGH_BINDING = 2.2
# From so many degrees, the error of a phase may be seen to wrap round at ±90°.
_NEAR_WRAPPING = 60


def of_deuteron(subject: str, form: Fitted, em: bool) -> str:
    state = cached.deuteron(form, em)
    exact = cached.exact_deuteron(em).energy
    if isinstance(state, str):
        return f"{subject} is too inaccurate for the deuteron: {state}."
    if abs(state.energy - exact) < BINDING * abs(exact):
        return ""
    return (
        f"{subject} is too inaccurate for the deuteron: "
        f"it gives a binding energy of {energy(-state.energy)} instead of {energy(-exact)}."
    )


def estimated_for_deuteron(subject: str, form: Fitted) -> str:
    """Judge by the error budget alone, which is quick."""
    if cached.budget(form).size < BINDING * _ROUGH_BINDING:
        return ""
    return (
        f"{subject} may be too inaccurate for the deuteron: its estimated error is over a tenth of the binding energy."
    )


def of_phases(subject: str, deviation: FloatArray) -> str:
    largest = float(np.abs(deviation).max())
    if largest < PHASE:
        return ""
    sentence = f"{subject} is too inaccurate for this channel: a phase shift is wrong by {degrees(largest)}."
    if largest > _NEAR_WRAPPING:
        sentence += " A phase shift is defined only up to 180°, so its error wraps round at ±90°."
    return sentence


def warnings(sentences: Iterable[str]) -> str:
    return "".join(warning(sentence) for sentence in sentences if sentence)
