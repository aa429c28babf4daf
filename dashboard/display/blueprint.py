"""Copy a Bokeh model with all the models that it refers to. Bokeh's own `clone` would share those."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

from bokeh.model import Model
from bokeh.models import Plot

# We never select or filter points. Bokeh makes its own default for each of these, even if it is given another.
_LEFT_TO_BOKEH = ("selected", "selection_policy", "view")


@dataclass(frozen=True, eq=False)
class Blueprint:
    """How to make one Bokeh model again. Among its properties, a blueprint stands in for each model."""

    kind: type[Model]
    properties: dict[str, Any]


def _converted(value: Any, convert: Callable[[Any], Any]) -> Any:
    """Return a copy of nested lists and dictionaries, with each model or blueprint in them converted."""
    if isinstance(value, list):
        return [_converted(item, convert) for item in value]
    if isinstance(value, dict):
        return {key: _converted(item, convert) for key, item in value.items()}
    return convert(value) if isinstance(value, Model | Blueprint) else value


def record(original: Model) -> Blueprint:
    """Return the blueprint of a model."""

    # Cached, so that a model which is referred to twice stays one model.
    @cache
    def record_part(model: Model) -> Blueprint:
        names = [name for name in model.properties_with_values(include_defaults=False) if name not in _LEFT_TO_BOKEH]
        # A `figure` would add axes and tools of its own.
        kind = Plot if isinstance(model, Plot) else type(model)
        return Blueprint(kind, {name: _converted(getattr(model, name), record_part) for name in names})

    return record_part(original)


def build(blueprint: Blueprint) -> Model:
    """Return a new model that is made from a blueprint."""

    # Cached for the same reason as in `record`.
    @cache
    def build_part(part: Blueprint) -> Model:
        return part.kind(**_converted(part.properties, build_part))

    return build_part(blueprint)
