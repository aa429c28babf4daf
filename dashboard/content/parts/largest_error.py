"""One sentence on the largest error of the Accuracy page: where in q it lies, and what the deuteron feels of it."""

from functools import cache

import numpy as np

import av18model as av18
from av18model.definition.functions import FUNCTIONS
from av18model.notation import energy_shift, share
from av18model.numerics.arrays import FloatArray
from dashboard.content.parts import cached
from dashboard.state.settings import Settings

# An error below this share of the peak needs no explaining.
_NOTABLE = 1e-6
# The error counts as lying where it is above this share of its largest value.
_BULK = 0.1
# The deuteron hardly feels a stretch of q in which its weight stays below this share of the largest.
_FAINT = 0.01


@cache
def _largest_weights() -> FloatArray:
    return np.abs(av18.deuteron_weights(np.linspace(0, 20, 401))).max(axis=1)


def _place(q: FloatArray, bulk: np.ndarray) -> str:
    """Return where the marked points lie, with ends that are rounded outwards."""
    first, last = np.flatnonzero(bulk)[[0, -1]]
    low, high = q[max(first - 1, 0)], q[min(last + 1, q.size - 1)]
    if high - low > (q[-1] - q[0]) / 2:
        return "is spread over much of this range of q"
    places = 1 - int(np.floor(np.log10(high - low)))
    low, high = np.floor(low * 10.0**places) / 10.0**places, np.ceil(high * 10.0**places) / 10.0**places
    return f"lies mainly below q = {high:g} fm⁻¹" if low == 0 else f"lies mainly between q = {low:g} and {high:g} fm⁻¹"


def sentence(s: Settings) -> str:
    one = max(s.compared, key=lambda one: cached.sample(s, one.form).worst.max())
    sample, budget = cached.sample(s, one.form), cached.budget(one.form)
    row = int(sample.worst.argmax())
    function, q, errors = FUNCTIONS[row], sample.reference.q, np.abs(sample.errors("peak")[row])
    if errors.max() < _NOTABLE:
        return ""
    bulk = errors > _BULK * errors.max()
    opening = (
        f"The largest error of {one.entry.phrase}, {share(errors.max())} of the peak in function {function.label}, "
        f"{_place(q, bulk)}"
    )
    if not _largest_weights()[row]:
        return (
            f"{opening}; the deuteron does not feel this function at all, because its operator is zero in that state."
        )
    if np.abs(av18.deuteron_weights(q[bulk])[row]).max() < _FAINT * _largest_weights()[row]:
        is_hidden_by_operator = function.structure.kind == "tensor" and q[bulk].max() < 1
        reason = ", because the function’s operator has a factor q²" if is_hidden_by_operator else ""
        opening += f", where the deuteron hardly feels it{reason}"
    if not budget.trusted:
        return f"{opening}."
    shift = energy_shift(budget.by_function[row], is_estimate=True)
    return f"{opening}; in all, this function’s error shifts the deuteron’s energy by {shift}."
