"""The settings that stand for the parameters of an expansion."""

import math
from numbers import Real
from typing import Any

import param

from av18model import limits, parameters
from av18model.expansions.setting_text import choices, name_of_choice
from dashboard.state import fields
from dashboard.state.fields import NO_OVERRIDES, Overrides, Role

# A slider whose parameter names no step gets a power of ten that gives it at least this many stops.
_FEWEST_STOPS = 50


def _limit_of(parameter: param.Number) -> limits.Limit:
    if isinstance(parameter, parameters.Bounded | parameters.Count):
        return parameter.limit
    low, high = parameter.bounds or (None, None)
    includes_low, includes_high = parameter.inclusive_bounds
    return limits.Limit(
        -math.inf if low is None else low,
        math.inf if high is None else high,
        whole=isinstance(parameter, param.Integer),
        above=not includes_low,
        below=not includes_high,
    )


def _slider_of(parameter: param.Number) -> dict[str, Any]:
    """Return the ends and the step of a parameter's slider, or nothing if it has no finite range."""
    start, end = parameter.get_soft_bounds()
    if start is None or end is None or not 0 < end - start < math.inf:
        return {}
    if parameter.step:
        step = parameter.step
    elif isinstance(parameter, param.Integer):
        step = 1
    else:
        step = 10.0 ** math.floor(math.log10((end - start) / _FEWEST_STOPS))
    low, high = parameter.bounds or (None, None)
    includes_low, includes_high = parameter.inclusive_bounds
    if start == low and not includes_low:
        start += step
    if end == high and not includes_high:
        end -= step
    return {"softbounds": (start, end), "step": step}


def field_for(parameter: Any, overrides: Overrides = NO_OVERRIDES) -> Any:
    """Return the setting for a parameter of an expansion, or None for one that keeps its default."""
    if parameter.constant or parameter.readonly or isinstance(parameter, param.Event | param.ListSelector):
        return None
    default = parameter.default
    words = {"label": parameter.label, "doc": parameter.doc}
    if isinstance(parameter, param.Boolean) and default is not None:
        return fields.switch(Role.MODEL, default, overrides, **words)
    if isinstance(parameter, param.Number) and isinstance(default, Real) and math.isfinite(default):
        return fields.number(
            Role.MODEL, parameter.default, _limit_of(parameter), overrides, **_slider_of(parameter), **words
        )
    if isinstance(parameter, param.Selector):
        default_name = name_of_choice(parameter, default)
        if default_name is None:
            return None
        titles = {name: name for name in choices(parameter)}
        return fields.choice(Role.MODEL, titles, overrides, default=default_name, **words)
    for kind in (parameters.Edges, parameters.Terms):
        if isinstance(parameter, kind):
            return fields.declare(Role.MODEL, kind(default=default, **words), overrides)
    return None


def parameter_value(parameter: Any, setting: Any) -> Any:
    """Return what a setting stands for: a selector's settings are the names of its objects."""
    return choices(parameter)[setting] if isinstance(parameter, param.Selector) else setting
