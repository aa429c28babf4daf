"""The parameter values of an expansion as text, both for a reader and as Python source."""

import ast
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from av18model.parameters import as_key

# A value whose text has more characters than this is of no use to a reader, and is left out unless it is a string.
_LONGEST_LITERAL = 2000


def choices(selector: param.Selector) -> dict[str, Any]:
    """Return a selector's objects, each under a unique name that is the same in every run."""
    named = {}
    for place, choice in enumerate(selector.objects, 1):
        name = next((str(name) for name, item in selector.get_range().items() if item is choice), None)
        # Two lambdas share one name, so one of them is not found. An object without a name is named by its address
        # or by param's counter, and those change from run to run.
        is_unstable = name is None or re.search(rf" at 0x[0-9a-fA-F]+|^{type(choice).__name__}\d{{5,}}$", name)
        named[f"choice {place}" if is_unstable else str(name)] = choice
    return named


def name_of_choice(selector: param.Selector, value: Any) -> str | None:
    named = choices(selector).items()
    same = [name for name, choice in named if choice is value]
    return next(iter(same or [name for name, choice in named if as_key(choice) == as_key(value)]), None)


def _literal(value: Any) -> str | None:
    """Return a value as Python source that needs no import, or None if there is none or it is too long."""
    text = repr(value.tolist() if isinstance(value, np.generic) else value)
    try:
        ast.literal_eval(text)
    except (ValueError, SyntaxError):
        return {"inf": "float('inf')", "-inf": "-float('inf')"}.get(text)
    return text if len(text) <= _LONGEST_LITERAL or isinstance(value, str) else None


def _texts(kind: Any, values: Mapping[str, Any]) -> dict[str, tuple[str, str]]:
    """Return two texts for each value that can be written out: one for a reader, and one as Python source."""
    texts = {}
    for name, value in values.items():
        parameter, literal = kind.param[name], _literal(value)
        choice = name_of_choice(parameter, value) if isinstance(parameter, param.Selector) else None
        is_plain = isinstance(value, int | float | str | np.number)
        if literal and is_plain:
            texts[name] = str(value), literal
        elif choice is not None:
            # Choices that were declared in a dictionary are looked up by name, and those of a list by index.
            index = list(choices(parameter)).index(choice)
            key = list(parameter.names)[index] if parameter.names else index
            texts[name] = choice, literal or f"{kind.__name__}.param[{name!r}].objects[{key!r}]"
        elif literal and (isinstance(value, tuple) or literal != repr(parameter.default)):
            texts[name] = literal, literal
    return texts


def in_words(instance: param.Parameterized, values: Mapping[str, Any]) -> list[str]:
    """Return each setting as "knots = 100"."""
    words = {name: text for name, (text, _) in _texts(type(instance), values).items()}
    for name, value in values.items():
        parameter = instance.param[name]
        if name not in words and isinstance(parameter, param.Selector):  # the constructor has set the choices
            words[name] = name_of_choice(parameter, value) or str(value)
        elif name not in words and isinstance(value, param.Parameterized) and callable(value):
            words[name] = str(value)
    return [f"{name} = {words[name]}" for name in values if name in words]


def constructor_call(kind: type, values: Mapping[str, Any]) -> str:
    """Return the Python that makes an instance with these values, such as "Spline(knots=100)"."""
    return f"{kind.__name__}({', '.join(f'{name}={python}' for name, (_, python) in _texts(kind, values).items())})"
