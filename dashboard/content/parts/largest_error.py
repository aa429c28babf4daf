"""One sentence on the largest error of the Accuracy page: where in q it lies, and what the deuteron feels of it."""

from functools import cache

import numpy as np

import av18model as av18
from av18model.definition.functions import FUNCTIONS
from av18model.notation import energy_shift, share
from av18model.numerics.arrays import Array, FloatArray
from dashboard.content.parts import cached, phrases
from dashboard.state.settings import Settings

# An error below this share of the peak needs no explaining.
_NOTABLE = 1e-6
# The error counts as lying where it is above this share of its largest value.
_BULK = 0.1
# The deuteron hardly feels a stretch of q in which its weight stays below this share of the largest.
_FAINT = 0.01
# Below this q in fm⁻¹, the factor q² of a tensor operator is what makes its weight small.
_SMALL_Q = 1


@cache
def _largest_weights() -> FloatArray:
    """Return the peak of the deuteron's weight for each function."""
    q = np.linspace(0, 20, num=401)
    return np.abs(av18.deuteron_weights(q)).max(axis=1)


def _place(q: FloatArray, in_bulk: Array) -> str:
    """Return where the marked points lie, with ends that are rounded outwards."""
    marked = np.flatnonzero(in_bulk)
    low = q[max(marked[0] - 1, 0)]
    high = q[min(marked[-1] + 1, q.size - 1)]
    if high - low > (q[-1] - q[0]) / 2:
        return "is spread over much of this range of q"
    # So many decimals give the width of the stretch to two figures.
    decimals = 1 - int(np.floor(np.log10(high - low)))
    low = np.floor(low * 10.0**decimals) / 10.0**decimals
    high = np.ceil(high * 10.0**decimals) / 10.0**decimals
    if low == 0:
        return f"lies mainly below q = {high:g} fm⁻¹"
    return f"lies mainly between q = {low:g} and {high:g} fm⁻¹"


def _is_hardly_felt(row: int, q: FloatArray) -> bool:
    weights = np.abs(av18.deuteron_weights(q)[row])
    return bool(weights.max() < _FAINT * _largest_weights()[row])


def sentence(s: Settings) -> str:
    worst = max(s.compared, key=lambda expansion: cached.sample(s, expansion.form).worst.max())
    sample = cached.sample(s, worst.form)
    budget = cached.budget(worst.form)
    row = int(sample.worst.argmax())
    function = FUNCTIONS[row]
    q = sample.reference.q
    errors = np.abs(sample.errors("peak")[row])
    if errors.max() < _NOTABLE:
        return ""
    in_bulk = errors > _BULK * errors.max()
    opening = (
        f"The largest error of {worst.entry.phrase}, {share(errors.max())} of the peak in function {function.label}, "
        f"{_place(q, in_bulk)}"
    )
    if not _largest_weights()[row]:
        return f"{opening}; the deuteron {phrases.DOES_NOT_FEEL}."
    if _is_hardly_felt(row, q[in_bulk]):
        opening += ", where the deuteron hardly feels it"
        if function.structure.kind == "tensor" and q[in_bulk].max() < _SMALL_Q:
            opening += ", because the function’s operator has a factor q²"
    if not budget.trusted:
        return f"{opening}."
    shift = energy_shift(budget.by_function[row], is_estimate=True)
    return f"{opening}; in all, this function’s error shifts the deuteron’s energy by {shift}."
