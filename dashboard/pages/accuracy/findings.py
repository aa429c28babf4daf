"""The page's two findings: which expansion is the most accurate, and where the largest error lies."""

import math
from collections.abc import Mapping
from functools import cache
from html import escape
from typing import NamedTuple

import numpy as np

import av18model as av18
from av18model.definition import FUNCTIONS
from av18model.notation import energy_shift, listed, share
from av18model.numerics import Array, FloatArray
from dashboard.app.state import Chosen, Settings
from dashboard.pages.shared import cached, curves

# An expansion leads only if each of the others has so many times its error.
_CLEAR_LEAD = 2
# It leads on the maps if it has the smallest error in this share of the cells.
_MOST_OF_THE_MAP = 2 / 3
# A shift that the first order cannot give may be smaller than its estimate by this factor, through a cancellation.
_ROUGHNESS = 30
# A shift below this many MeV, or an error below this share of the peak, may be only rounding.
_SMALLEST_SHIFT = 1e-12
_SMALLEST_ERROR = 1e-13

# An error below this share of the peak needs no explaining.
_NOTABLE = 1e-6
# The error counts as lying where it is above this share of its largest value.
_BULK = 0.1
# The deuteron hardly feels a stretch of q in which its weight stays below this share of the largest.
_FAINT = 0.01
# Below this q in fm⁻¹, the factor q² of a tensor operator is what makes its weight small.
_SMALL_Q = 1


class _Bounds(NamedTuple):
    """How small and how large an error may be."""

    least: float
    most: float


def _leader(errors: Mapping[Chosen, _Bounds]) -> Chosen | None:
    best = min(errors, key=lambda expansion: errors[expansion].most)
    next_error = min(bounds.least for expansion, bounds in errors.items() if expansion != best)
    return best if next_error >= _CLEAR_LEAD * errors[best].most else None


def _largest_error(s: Settings, expansion: Chosen) -> _Bounds:
    error = max(float(cached.sample(s, expansion.form).worst.max()), _SMALLEST_ERROR)
    return _Bounds(error, error)


def _deuteron_shift(expansion: Chosen) -> _Bounds:
    budget = cached.error_budget(expansion.form)
    if not budget.trusted:
        return _Bounds(budget.size / _ROUGHNESS, math.inf)
    shift = max(abs(budget.shift), _SMALLEST_SHIFT)
    return _Bounds(shift, shift)


def _errors_on_the_map(s: Settings, expansion: Chosen) -> FloatArray:
    """Return the size of the error in each cell. Those that are too small to measure count as equal."""
    reference = cached.reference(s)
    errors = np.abs(cached.sample(s, expansion.form).errors("absolute"))
    return np.maximum(errors, reference.floor("absolute"))[:, reference.even]


def _shares_of_the_map(s: Settings) -> dict[Chosen, float]:
    """Return the share of the cells in which each expansion has a smaller error than all the others."""
    errors = {expansion: _errors_on_the_map(s, expansion) for expansion in s.compared}
    shares = {}
    for expansion, own in errors.items():
        of_others = np.min([cells for other, cells in errors.items() if other != expansion], axis=0)
        shares[expansion] = float(np.mean(own < of_others))
    return shares


def _on_the_maps(share: float) -> str:
    # Rounded down, so that 100 % means every cell.
    return f"in {math.floor(100 * share)}\u00a0% of the map"


def verdict(s: Settings) -> str:
    """Return HTML that names a winner only if it leads on the maps and for the deuteron, and no other leads in any."""
    if len(s.compared) == 1:
        return ""
    shares = _shares_of_the_map(s)
    on_maps = next((expansion for expansion, share in shares.items() if share >= _MOST_OF_THE_MAP), None)
    for_deuteron = _leader({expansion: _deuteron_shift(expansion) for expansion in s.compared})
    at_worst = _leader({expansion: _largest_error(s, expansion) for expansion in s.compared})

    if on_maps and for_deuteron == on_maps and at_worst in (on_maps, None):
        return (
            f"<b>{escape(on_maps.subject)} is the most accurate here,</b> "
            f"{_on_the_maps(shares[on_maps])} and for the deuteron’s energy."
        )

    sentences = ["<b>No expansion is clearly best in every way.</b>"]
    for expansion in s.compared:
        strengths = []
        if expansion == on_maps:
            strengths.append(f"is the most accurate {_on_the_maps(shares[expansion])}")
        if expansion == for_deuteron:
            strengths.append("shifts the deuteron’s energy least")
        if expansion == at_worst:
            strengths.append("has the lowest maximum error")
        if strengths:
            sentences.append(f"{escape(expansion.subject)} {listed(strengths)}.")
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
    shift = energy_shift(budget.by_function[row], is_estimate=True)
    return f"{opening}; in all, this function’s error shifts the deuteron’s energy by {shift}."
