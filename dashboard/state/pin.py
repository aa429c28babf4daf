"""Settings that are kept for comparison while the visitor's own move on."""

from functools import lru_cache
from typing import NamedTuple

from dashboard.state.fields import Role
from dashboard.state.query import join_query, keys_needed, read_pin
from dashboard.state.settings import FIELDS, Settings, default_values, keys_with_role
from dashboard.state.wording import value_in_words

_read = lru_cache(maxsize=64)(read_pin)


class Moved(NamedTuple):
    """A setting that has moved since the pin, in words."""

    label: str
    pinned: str
    present: str


def pin_of(s: Settings) -> str:
    """Return the text that pins these settings. It is never empty, since that is no pin."""
    keys = keys_needed(s, default_values(), keys_with_role(Role.MODEL))
    return join_query(s, keys or ["preset"])


def pinned(s: Settings, *present_keys: str) -> Settings | None:
    """Return the pinned settings, with the present place and view, and the present values of some more keys."""
    if not s.pin:
        return None
    present = {key: getattr(s, key) for key in (*keys_with_role(Role.PLACE, Role.VIEW), *present_keys)}
    return Settings(**_read(s.pin).values() | present | {"pin": ""})


def changes(s: Settings) -> list[Moved]:
    was = pinned(s)
    if was is None:
        return []
    moved = [key for key in keys_with_role(Role.MODEL) if was.in_force(key) != s.in_force(key)]
    return [Moved(FIELDS[key].label, value_in_words(was, key), value_in_words(s, key)) for key in moved]
