"""Settings as the query of a link: `scale=5&edges=0,2,10,100`."""

import reprlib
from collections.abc import Iterable, Mapping
from urllib.parse import parse_qsl, quote

from dashboard.state.settings import FIELDS, Settings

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
                settings.type_in(key, texts[key])
            except ValueError as error:
                complaints.append(str(error))
    unknown = [f"{reprlib.repr(key)} is not a setting" for key in texts if key not in FIELDS]
    if len(unknown) > _MOST_COMPLAINTS:
        unknown[_MOST_COMPLAINTS:] = [f"and {len(unknown) - _MOST_COMPLAINTS} more unknown keys"]
    return complaints + unknown


def apply_query(settings: Settings, query: str) -> None:
    """Apply a whole query in one change, or raise ValueError and apply nothing."""
    trial = settings.snapshot()
    if complaints := apply_texts(trial, split_query(query)):
        raise ValueError("; ".join(complaints))
    settings.change(**trial.values())


def join_query(settings: Settings, keys: Iterable[str]) -> str:
    return "&".join(f"{key}={quote(settings.text(key), safe=',:')}" for key in keys)
