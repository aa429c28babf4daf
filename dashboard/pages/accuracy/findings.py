"""The page's two findings: which expansion is the most accurate, and where the largest error lies."""

import math
from functools import cache
from html import escape

import numpy as np

import av18model as av18
from av18model.choosing import ENERGY_RESOLUTION, shift_in_words
from av18model.definition import FUNCTIONS
from av18model.notation import listed, share
from av18model.numerics import Array, FloatArray
from dashboard.app.state import Chosen, Settings
from dashboard.charts import styles
from dashboard.pages.shared import cached, curves

# A shift ties with a smaller one, or with what we can resolve, unless it is so many times as large.
_CLEAR_LEAD = 2
# An expansion leads on the maps if it has the smallest error in this share of the cells.
_MOST_OF_THE_MAP = 2 / 3
# An error below this share of the peak needs no explaining.
_NOTABLE = 1e-6
# The error counts as lying where it is above this share of its largest value.
_BULK = 0.1
# The deuteron hardly feels a stretch of q in which its weight stays below this share of the largest.
_FAINT = 0.01
# Below this q in fm⁻¹, the factor q² of a tensor operator is what makes its weight small.
_SMALL_Q = 1


def estimate_in_words(shift: float) -> str:
    return f"{'' if abs(shift) < ENERGY_RESOLUTION else 'about '}{shift_in_words(shift)}"


def _best_for_the_deuteron(s: Settings) -> list[Chosen]:
    """Return the expansion with the smallest shift, and those that tie with it. None may have a deuteron."""
    shifts = {expansion: cached.estimated_shift(expansion.form) for expansion in s.compared}
    sizes = {expansion: abs(shift) for expansion, shift in shifts.items() if not isinstance(shift, str)}
    smallest = max(min(sizes.values(), default=0), ENERGY_RESOLUTION)
    return [expansion for expansion, size in sizes.items() if size < _CLEAR_LEAD * smallest]


def _errors_on_the_map(s: Settings, expansion: Chosen) -> FloatArray:
    """Return the size of the error in each cell. Those beyond the colours, or too small to measure, count as equal."""
    reference = cached.reference(s)
    errors = np.abs(cached.sample(s, expansion.form).errors(s.measure))
    measurable = np.maximum(errors, reference.floor(s.measure))[:, reference.even]
    return np.clip(measurable, 10.0 ** -len(styles.SEQUENTIAL), 1)


def _shares_of_the_map(s: Settings) -> dict[Chosen, float]:
    """Return the share of the cells in which each expansion has a smaller error than all the others."""
    errors = {expansion: _errors_on_the_map(s, expansion) for expansion in s.compared}
    shares = {}
    for expansion, own in errors.items():
        of_others = np.min([cells for other, cells in errors.items() if other != expansion], axis=0)
        shares[expansion] = float(np.mean(own < of_others))
    return shares


def verdict(s: Settings) -> str:
    """Return HTML that names a winner only if it leads on the maps, and no other is clearly better for the deuteron."""
    if len(s.compared) == 1:
        return ""
    shares = _shares_of_the_map(s)
    leader = max(shares, key=lambda expansion: shares[expansion])
    leads = shares[leader] >= _MOST_OF_THE_MAP
    # Rounded down, so that 100 % means every cell.
    where = f"in {math.floor(100 * shares[leader])}\u00a0% of the map"
    best = _best_for_the_deuteron(s)
    if leads and leader in best:
        opening = f"<b>{escape(leader.subject)} is the most accurate here,</b> {where}"
        tied = listed([escape(expansion.entry.phrase) for expansion in best if expansion != leader])
        return (
            f"{opening}. For the deuteron it ties with {tied}." if tied else f"{opening} and for the deuteron’s energy."
        )

    sentences = ["<b>No expansion is clearly best in every way.</b>"]
    if leads:
        sentences.append(f"{escape(leader.subject)} is the most accurate {where}.")
    if 0 < len(best) < len(s.compared):
        sentences.append(
            f"The deuteron’s energy is shifted least by {escape(listed([one.entry.phrase for one in best]))}."
        )
    return " ".join(sentences)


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


def on_the_largest_error(s: Settings) -> str:
    worst = max(s.compared, key=lambda expansion: cached.sample(s, expansion.form).worst.max())
    sample = cached.sample(s, worst.form)
    budget = cached.error_budget(worst.form)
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
        return f"{opening}; the deuteron {curves.DOES_NOT_FEEL}."
    if _is_hardly_felt(row, q[in_bulk]):
        opening += ", where the deuteron hardly feels it"
        if function.structure.kind == "tensor" and q[in_bulk].max() < _SMALL_Q:
            opening += ", because the function’s operator has a factor q²"
    if not budget.trusted:
        return f"{opening}."
    shift = estimate_in_words(budget.by_function[row])
    return f"{opening}; in all, this function’s error shifts the deuteron’s energy by {shift}."
