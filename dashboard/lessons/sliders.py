"""The stops of a slider, which must include the values that a lesson's step gives it."""

import math
from typing import NamedTuple

import numpy as np

from av18model.numerics.arrays import FloatArray
from dashboard.lessons import course
from dashboard.state.settings import FIELDS, Settings

_ROUND_STEPS = [10.0**-decimals for decimals in range(9)]
# A slider that is made for a lesson has at least this many stops below its largest value.
_FEWEST_STOPS = 50


class Scale(NamedTuple):
    start: float
    end: float
    step: float


def _are_stops(values: FloatArray, start: float, step: float) -> bool:
    counts = (values - start) / step
    return bool(np.allclose(counts, counts.round(), rtol=0, atol=1e-6))


def _round_step_for(values: FloatArray, usual_step: float) -> float:
    longest = min(usual_step, values.max() / _FEWEST_STOPS)
    for step in _ROUND_STEPS:
        if step <= longest and _are_stops(values, 0, step):
            return step
    return usual_step


def slider_scale(s: Settings, key: str) -> Scale:
    """Return the scale of a setting's slider, made finer if the open step's values are not among its stops."""
    field = FIELDS[key]
    start, end = field.softbounds
    usual = Scale(start, end, field.step)
    lesson_step = course.open_step(s)
    if lesson_step is None:
        return usual
    values = np.hstack([getattr(course.step_settings(lesson_step, revealed), key) for revealed in (False, True)])
    if start <= values.min() and values.max() <= end and _are_stops(values, start, usual.step):
        return usual
    step = 1.0 if field.limit.whole else _round_step_for(values, usual.step)
    first_allowed_stop = max(step, math.ceil(field.limit.low / step) * step)
    start = min(values.min(), first_allowed_stop)
    end = max(values.max(), start + step)
    return Scale(float(start), float(end), step)
