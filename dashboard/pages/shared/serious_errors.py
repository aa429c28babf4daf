"""Warnings for an error so large that it spoils the physics. They come before any number that would hide it."""

import math
from collections.abc import Iterable

import numpy as np

from av18model.choosing import END, spurious_nearby
from av18model.expansions import Fitted
from av18model.notation import degrees, energy
from av18model.numerics import FloatArray
from dashboard.app.state import Chosen
from dashboard.pages.shared import cached

# An error is serious from this shift in MeV, which is a tenth of the binding energy, and from so many degrees.
_SHIFT = 0.224
PHASE = 5.0
# The share of a matrix's largest element from which its error is serious.
_MATRIX = 0.1
# In MeV fm³. An error is judged against at least this.
_SMALLEST_MATRIX = 1e-6
# In fm⁻¹. The deuteron and the phase shifts need an expansion for these q.
FELT_Q = (0.0, 15.0)
# From so many degrees, the error of a phase may be seen to wrap round at ±90°.
_NEAR_WRAPPING = 60


def of_shift(subject: str, shift: float | str, em: bool = False) -> str:
    """Judge a shift of the deuteron's energy in MeV, or the reason why there is none. All pages go by this rule."""
    opening = f"{subject} is too inaccurate for the deuteron"
    if isinstance(shift, str):
        return f"{opening}: {shift}."
    if abs(shift) < _SHIFT:
        return ""
    binding = -cached.exact_deuteron(em).energy
    return f"{opening}: it gives a binding energy of {energy(binding - shift)} instead of {energy(binding)}."


def of_deuteron(subject: str, form: Fitted, em: bool) -> str:
    return of_shift(subject, cached.solved_shift(form, em), em)


def of_standard_test(subject: str, form: Fitted, reach: float = math.inf) -> list[str]:
    """Return the warnings that go with a file, which is used far from any page that would show the damage.

    `reach` is the largest momentum in fm⁻¹ at which the file can be used.
    """
    try:
        result = cached.assessment(form)
    except ValueError as error:
        return [f"{subject} could not be given the standard test: {error}"]
    if spurious_nearby(result):
        return [f"{subject} is too inaccurate to be used. {result.bound_states_in_words()}"]
    sentences = [of_shift(subject, "it does not bind it" if math.isnan(result.deuteron) else result.deuteron)]
    if result.phases >= PHASE:
        sentences.append(f"{subject} is too inaccurate for scattering: a phase is wrong by {degrees(result.phases)}.")
    if result.spurious and reach > END:
        sentences.append(f"{subject} is too inaccurate for some meshes. {result.bound_states_in_words()}")
    return [sentence for sentence in sentences if sentence]


def of_phases(subject: str, deviation: FloatArray) -> str:
    largest = float(np.abs(deviation).max())
    if largest < PHASE:
        return ""
    sentence = f"{subject} is too inaccurate for this channel: a phase shift is wrong by {degrees(largest)}."
    if largest > _NEAR_WRAPPING:
        sentence += " A phase shift is defined only up to 180°, so its error wraps round at ±90°."
    return sentence


def of_matrix(subject: str, error: float, largest_element: float, matrix: str = "this matrix") -> str:
    if error <= _MATRIX * max(largest_element, _SMALLEST_MATRIX):
        return ""
    return f"{subject} is too inaccurate for {matrix}: its error is over a tenth of the largest element."


def where_it_is_zero(expansion: Chosen, low: float, high: float) -> str:
    """Say where an expansion ends, if that is inside a range of q that is in use."""
    start, end = expansion.form.q_range
    has_edges = "edges" in expansion.entry.parameters

    def is_zero_between(first: float, second: float) -> bool:
        inner_points = np.linspace(first, second, 12)[1:-1]
        return not expansion.form(inner_points).any()

    places = []
    if low < start and is_zero_between(low, min(start, high)):
        places.append(f"below {'its first edge, ' if has_edges else ''}q = {start:g} fm⁻¹")
    if high > end and is_zero_between(max(end, low), high):
        places.append(f"beyond {'its last edge, ' if has_edges else ''}q = {end:g} fm⁻¹")
    return f"{expansion.subject} is 0 {', and '.join(places)}." if places else ""


def where_they_are_zero(expansions: Iterable[Chosen], low: float, high: float) -> list[str]:
    return [where_it_is_zero(expansion, low, high) for expansion in expansions]
