"""Settings in the words of their controls."""

from collections.abc import Iterable

import param

from dashboard.state import fields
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
