"""A setting's value as the text that stands for it in a link, a text field or a command line, and back again."""

from typing import Any

import numpy as np
import param

from av18model import parameters
from av18model.notation import write_number
from dashboard.state import typed
from dashboard.state.fields import overrides_of

# A switch that is left to each page's own default.
_UNSET = "auto"


def read(field: Any, text: str) -> Any:
    """Return the value that a text stands for, or raise ValueError."""
    own_reader = overrides_of(field).read
    if own_reader:
        return own_reader(text)
    key = field.name
    match field:
        case param.Boolean():
            return None if field.allow_None and text.strip().lower() in ("", _UNSET) else typed.switch(key, text)
        case parameters.Count():
            return field.limit.count(key, typed.number(key, text))
        case param.Number():
            return typed.number(key, text)
        case param.Range():
            return None if field.allow_None and not text.strip() else typed.span(key, text)
        case param.ListSelector():
            return typed.choices(key, text, list(field.objects))
        case param.Selector():
            return typed.choice(key, text, list(field.objects))
        case parameters.Edges():
            return typed.numbers(key, text)
        case parameters.Terms():
            counts = parameters.check_terms(typed.numbers(key, text), key)
            return counts[0] if len(counts) == 1 else counts
    return typed.words(key, text)


def write(field: Any, value: Any) -> str:
    """Return the text that `read` turns back into this value."""
    own_writer = overrides_of(field).write
    if own_writer:
        return own_writer(value)
    match field:
        case param.Boolean():
            return {True: "on", False: "off", None: _UNSET}[value]
        case param.ListSelector():
            return ",".join(value)
        case param.Selector() | param.String():
            return str(value)
    return "" if value is None else ",".join(map(write_number, np.atleast_1d(value).tolist()))
