"""Short ways to declare a setting with param's types, and the settings for an expansion's parameters."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import param

from av18model import limits
from av18model.expansions.setting_text import choices, name_of_choice
from av18model.params import parameters


def number(default: Any, limit: limits.Limit, **options: Any) -> Any:
    """Return a Number or an Integer. `softbounds` are the ends of its slider, if it has one."""
    return (parameters.Count if limit.whole else parameters.Bounded)(default, limit, **options)


def zoomed_range(limit: limits.Limit, label: str) -> Any:
    """Return a Range that a drag across a plot sets. Its default, None, leaves each plot its own."""
    return parameters.BoundedRange(None, limit, allow_None=True, label=label)


def by_title(titles: Mapping[str, str]) -> dict[str, str]:
    return {title: word for word, title in titles.items()}


def choice(titles: Mapping[str, str], **options: Any) -> Any:
    """Return a Selector of the words that a link uses, each under the title that a visitor sees."""
    return param.Selector(objects=by_title(titles), **options)


def titles(selector: param.Selector) -> dict[str, str]:
    """Return the titles of a selector's words, by the word."""
    return {word: title for title, word in selector.names.items()}


def _number_for(parameter: param.Number, **words: Any) -> Any:
    whole = isinstance(parameter, param.Integer)
    (low, high), (with_low, with_high) = parameter.bounds or (None, None), parameter.inclusive_bounds
    limit = getattr(parameter, "limit", None) or limits.Limit(
        -math.inf if low is None else low,
        math.inf if high is None else high,
        whole=whole,
        above=not with_low,
        below=not with_high,
    )
    start, end = parameter.get_soft_bounds()
    if start is None or end is None or not 0 < end - start < math.inf:
        return number(parameter.default, limit, **words)
    step = parameter.step or (1 if whole else 10.0 ** math.floor(math.log10((end - start) / 50)))
    ends = (
        start + step if start == low and not with_low else start,
        end - step if end == high and not with_high else end,
    )
    return number(parameter.default, limit, softbounds=ends, step=step, **words)


def field_for(parameter: Any) -> Any:
    """Return the setting for a parameter of an expansion, or None for one that keeps its default."""
    words, default = {"label": parameter.label, "doc": parameter.doc}, parameter.default
    if parameter.constant or parameter.readonly or isinstance(parameter, param.Event | param.ListSelector):
        return None
    if isinstance(parameter, param.Boolean) and default is not None:
        return param.Boolean(default=default, **words)
    if isinstance(parameter, param.Number) and isinstance(default, Real) and math.isfinite(default):
        return _number_for(parameter, **words)
    if isinstance(parameter, param.Selector):
        names, name = choices(parameter), name_of_choice(parameter, default)
        return None if name is None else choice({name: name for name in names}, default=name, **words)
    if isinstance(parameter, parameters.Edges | parameters.Terms):
        return (parameters.Edges if isinstance(parameter, parameters.Edges) else parameters.Terms)(
            default=default, **words
        )
    return None


def parameter_value(parameter: Any, setting: Any) -> Any:
    """Return what a setting stands for: a selector's settings are the names of its objects."""
    return choices(parameter)[setting] if isinstance(parameter, param.Selector) else setting
