"""Settings as the query of a link, such as `scale=5&edges=0,2,10,100`, and as a pin, which is such a query too."""

import reprlib
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any
from urllib.parse import parse_qsl, quote

from dashboard.app.state import fields
from dashboard.app.state.fields import Role
from dashboard.app.state.settings import FIELDS, Settings, after_change, default_values, keys_with_role
from dashboard.app.state.wording import value_in_words

_MOST_COMPLAINTS = 8


def split_query(query: str) -> dict[str, str]:
    """Return each key's text. A key may be spelt as its command-line option is, and its last value counts."""
    pairs = parse_qsl(query.lstrip("?"), keep_blank_values=True)
    return {key.strip().lower().replace("-", "_"): text for key, text in pairs}


def apply_texts(settings: Settings, texts: Mapping[str, str]) -> list[str]:
    """Apply every good key, and return a complaint for each bad or unknown one."""
    complaints = []
    for key in FIELDS:
        if key in texts:
            try:
                if key == "pin":
                    read_pin(fields.read_text(FIELDS[key], texts[key]))
                settings.type_in(key, texts[key])
            except ValueError as error:
                complaints.append(str(error))
    unknown = [f"{reprlib.repr(key)} is not a setting" for key in texts if key not in FIELDS]
    if len(unknown) > _MOST_COMPLAINTS:
        unknown[_MOST_COMPLAINTS:] = [f"and {len(unknown) - _MOST_COMPLAINTS} more unknown keys"]
    return complaints + unknown


def read_pin(query: str) -> Settings:
    """Return the settings that a pin holds."""
    texts = split_query(query)
    if "pin" in texts:
        raise ValueError("pin: it cannot hold another pin")
    settings = Settings()
    complaints = apply_texts(settings, texts)
    if complaints:
        raise ValueError(f"pin: {complaints[0]}")
    return settings


def apply_query(settings: Settings, query: str) -> None:
    """Apply a whole query in one change, or raise ValueError and apply nothing."""
    trial = settings.snapshot()
    complaints = apply_texts(trial, split_query(query))
    if complaints:
        raise ValueError("; ".join(complaints))
    settings.change(**trial.values())
    settings.notes = trial.notes


def join_query(settings: Settings, keys: Iterable[str]) -> str:
    return "&".join(f"{key}={quote(settings.text(key), safe=',:')}" for key in keys)


def keys_needed(settings: Settings, at_start: dict[str, Any], keys: Iterable[str]) -> list[str]:
    """Return those of the keys that a link must name to lead from the values `at_start` to these settings.

    A key such as `preset` sets others, which then need not be named.
    """
    needed = []
    reached = at_start
    for key in keys:
        value = getattr(settings, key)
        if value != reached[key]:
            reached = after_change(reached, {key: value}).new
            needed.append(key)
    return needed


_read = lru_cache(maxsize=64)(read_pin)


def pin_of(s: Settings) -> str:
    """Return the text that pins these settings. It is never empty, since that is no pin."""
    keys = keys_needed(s, default_values(), keys_with_role(Role.MODEL))
    return join_query(s, keys or ["preset"])


def pinned(s: Settings, *present_keys: str) -> Settings | None:
    """Return the pinned settings, with the present place and view, and the present values of some more keys."""
    if not s.pin:
        return None
    present = {key: getattr(s, key) for key in (*keys_with_role(Role.PLACE, Role.VIEW), *present_keys)}
    return Settings(**_read(s.pin).values() | present | {"pin": "", "mesh_upload": ""})


def changes(s: Settings, *present_keys: str) -> str:
    """Return in words what has moved since the pin, apart from some keys."""
    was = pinned(s, *present_keys) or s
    moved = [key for key in keys_with_role(Role.MODEL) if was.in_force(key) != s.in_force(key)]
    return "; ".join(f"{FIELDS[key].label} {value_in_words(was, key)} → {value_in_words(s, key)}" for key in moved)
