"""Settings in the words of their controls."""

from collections.abc import Iterable

import param

from av18model.reading.mesh_choice import Options
from dashboard.state import fields, typed
from dashboard.state.settings import FIELDS, Settings


def value_in_words(s: Settings, key: str) -> str:
    field = FIELDS[key]
    if key == "compare":
        return ", ".join(fields.titles(field)[name] for name in s.compared_keys)
    if isinstance(field, param.Selector):
        return fields.titles(field)[s.text(key)]
    return s.text(key).replace(",", " to " if isinstance(field, param.Range) else ", ")


def in_one_line(s: Settings, keys: Iterable[str]) -> str:
    """Return these settings for a printed page, which has no controls. A switch that is off is left out."""
    # The preset only sets others, which may have moved since.
    named = (key for key in dict.fromkeys(keys) if key in FIELDS and key not in ("preset", "python"))
    stated = (key for key in named if getattr(s, key) != "" and (getattr(s, key) is not False or FIELDS[key].default))
    line = "; ".join(f"{FIELDS[key].label}: {value_in_words(s, key)}" for key in stated)
    return f"Settings. {line}." if line else ""


def mesh_options(unit: str, columns: str) -> Options:
    """Return how to read an uploaded mesh. The reader's messages then name the page's controls as the remedy."""
    labels = (f"“{FIELDS[key].label.partition(' (')[0]}”" for key in ("mesh_unit", "mesh_columns"))
    return Options(None if unit == "auto" else unit, typed.columns("mesh_columns", columns), *labels)
