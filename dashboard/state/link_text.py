"""A setting's value as the text that stands for it in a link, a text field or a command line, and back again."""

import re
import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np
import param

from av18model import limits
from av18model.definition.functions import parse_pair
from av18model.limits import ArgumentError
from av18model.numerals import write_number
from av18model.params import parameters
from av18model.waves.channels import parse_channel
from dashboard.state import typed
from dashboard.state.expansions import MOST_COMPARED
from dashboard.state.pages.scattering import ALL_WAVES


def _words(key: str, text: str, longest: int = 1000) -> str:
    if len(text) > longest:
        raise ArgumentError(key, f"is too long: {reprlib.repr(text)}")
    return text.strip()


def _choice(selector: param.Selector, text: str) -> str:
    """Return the selector's word, whatever the case of the text and however its parts are joined."""

    def plain(word: str) -> str:
        return word.strip().lower().replace("-", "_").replace(" ", "_")

    words = list(selector.objects)
    found = text if text in words else next((word for word in words if plain(word) == plain(text)), text)
    limits.choice(str(selector.name), found, words)
    return str(found)


def _several(selector: param.ListSelector, text: str) -> list[str]:
    chosen = {_choice(selector, word) for word in re.findall(r"[^\s,;]+", text)}
    if selector.name == "compare" and not 1 <= len(chosen) <= MOST_COMPARED:
        raise ArgumentError("compare", f"takes between 1 and {MOST_COMPARED} expansions, not {len(chosen)}")
    return [word for word in selector.objects if word in chosen]


def _highest_wave(text: str) -> int:
    if text.strip().lower() in ("", "auto", "none", str(ALL_WAVES)):
        return ALL_WAVES
    return limits.J.count("j_max", typed.number("j_max", text))


def _mesh_panels(text: str) -> str:
    typed.mesh(text)  # refuses panels that make no mesh
    return _words("mesh", text)


# The settings whose text has a grammar of its own.
_READERS: dict[str, Callable[[str], Any]] = {
    "pair": parse_pair,
    "channel": lambda text: parse_channel(text).name,
    "j_max": _highest_wave,
    "mesh": _mesh_panels,
    "mesh_columns": lambda text: ",".join(map(str, typed.columns("mesh_columns", text) or ())),
    "pin": lambda text: _words("pin", text, 10_000).lstrip("?"),
}


def read(field: Any, text: str) -> Any:
    """Return the value that a text stands for, or raise ValueError."""
    key = field.name
    if key in _READERS:
        return _READERS[key](text)
    match field:
        case param.Boolean():
            return typed.switch(key, text)
        case parameters.Count():
            return field.limit.count(key, typed.number(key, text))
        case param.Number():
            return typed.number(key, text)
        case param.Range():
            return None if field.allow_None and not text.strip() else typed.span(key, text)
        case param.ListSelector():
            return _several(field, text)
        case param.Selector():
            return _choice(field, text)
        case parameters.Edges():
            return typed.numbers(key, text)
        case parameters.Terms():
            counts = parameters.check_terms(typed.numbers(key, text), key)
            return counts[0] if len(counts) == 1 else counts
    return _words(key, text)


def write(field: Any, value: Any) -> str:
    """Return the text that `read` turns back into this value."""
    if field.name == "j_max" and value == ALL_WAVES:
        return "auto"
    match field:
        case param.Boolean():
            return "on" if value else "off"
        case param.ListSelector():
            return ",".join(value)
        case param.Selector() | param.String():
            return str(value)
    return "" if value is None else ",".join(map(write_number, np.atleast_1d(value).tolist()))
