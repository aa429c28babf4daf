"""Settings in the words of their controls."""

from collections.abc import Iterable

import param

from av18model.reading.mesh_choice import Options
from dashboard.state import fields, typed
from dashboard.state.settings import FIELDS, Settings


def value_in_words(s: Settings, key: str) -> str:
    field = FIELDS[key]
    own_words = fields.special_of(field).in_words
    if own_words:
        return own_words(s)
    if isinstance(field, param.Selector):
        return fields.titles(field)[s.text(key)]
    return s.text(key).replace(",", " to " if isinstance(field, param.Range) else ", ")


def _is_printed(s: Settings, key: str) -> bool:
    """An empty text is left out, and so is a switch that is off as usual."""
    field = FIELDS[key]
    value = getattr(s, key)
    is_off_as_usual = value is False and not field.default
    return fields.special_of(field).is_printed and value != "" and not is_off_as_usual


def in_one_line(s: Settings, keys: Iterable[str]) -> str:
    """Return these settings for a printed page, which has no controls."""
    printed = [key for key in dict.fromkeys(keys) if key in FIELDS and _is_printed(s, key)]
    line = "; ".join(f"{FIELDS[key].label}: {value_in_words(s, key)}" for key in printed)
    return f"Settings. {line}." if line else ""


def quoted_label(key: str) -> str:
    without_remark = FIELDS[key].label.partition(" (")[0]
    return f"“{without_remark}”"


def mesh_options(unit: str, columns: str) -> Options:
    """Return how to read an uploaded mesh. The reader's messages then name the page's controls as the remedy."""
    return Options(
        None if unit == "auto" else unit,
        typed.columns("mesh_columns", columns),
        quoted_label("mesh_unit"),
        quoted_label("mesh_columns"),
    )
