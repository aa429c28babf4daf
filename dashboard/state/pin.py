"""Settings that are kept for comparison while the visitor's own move on."""

from functools import lru_cache

import param

from dashboard.state.pages.navigation import PLACE
from dashboard.state.query import join_query, keys_needed, read_pin
from dashboard.state.settings import FIELDS, Settings
from dashboard.state.wording import value_in_words

# How things are looked at. A ghost is always drawn as the present curves are.
VIEW = (
    *(key for key, field in FIELDS.items() if isinstance(field, param.Range)),
    *(
        "measure",
        "axis",
        "magnitude",
        "unit",
        "figure",
        "view",
        "observable",
        "python",
        "language",
        "mesh",
        "format",
        "mesh_unit",
        "mesh_columns",
    ),
)


def _pinned_keys() -> list[str]:
    return [key for key in FIELDS if key not in (*PLACE, *VIEW, "pin")]


def pin_of(s: Settings) -> str:
    """Return the text that pins these settings. It is never empty, since that is no pin."""
    return join_query(s, keys_needed(s, Settings(), _pinned_keys()) or ["preset"])


_read = lru_cache(maxsize=64)(read_pin)


def pinned(s: Settings, *present_keys: str) -> Settings | None:
    """Return the pinned settings, with the present place and view, and the present values of some more keys."""
    if not s.pin:
        return None
    return Settings(**_read(s.pin).values() | {key: getattr(s, key) for key in (*PLACE, *VIEW, *present_keys)})


def changes(s: Settings) -> list[tuple[str, str, str]]:
    """Return the label, the pinned value and the present one of each setting that has moved since the pin."""
    was = pinned(s)
    moved = [key for key in _pinned_keys() if was and getattr(was, key) != getattr(s, key)]
    return [(FIELDS[key].label, value_in_words(was, key), value_in_words(s, key)) for key in moved if was]
