"""Settings in the words of their controls, and in the name of a downloaded file."""

import re
import zlib
from collections.abc import Collection, Iterable

import param

from av18model.files import Options
from dashboard.app.state import fields, typed
from dashboard.app.state.settings import FIELDS, Settings

# The characters that the settings may add to a name.
_MOST_ADDED = 60


def value_in_words(s: Settings, key: str) -> str:
    field = FIELDS[key]
    own_words = fields.overrides_of(field).in_words
    if own_words:
        return own_words(s)
    if isinstance(field, param.Selector):
        return fields.titles(field)[s.text(key)]
    return fields.write_text(field, s.in_force(key)).replace(",", " to " if isinstance(field, param.Range) else ", ")


def _is_printed(s: Settings, key: str, with_all_switches: bool) -> bool:
    """An empty text is left out, and so may be a switch that is off as usual."""
    field = FIELDS[key]
    value = getattr(s, key)
    is_off_as_usual = s.in_force(key) is False and value == field.default
    return fields.overrides_of(field).is_printed and value != "" and (with_all_switches or not is_off_as_usual)


def in_one_line(s: Settings, keys: Collection[str], with_all_switches: bool = False) -> str:
    """Return what these controls show, for a printed page or a file, which has none."""
    printed = [key for key in dict.fromkeys(keys) if key in FIELDS and _is_printed(s, key, with_all_switches)]
    parts = [f"{FIELDS[key].label}: {value_in_words(s, key)}" for key in printed]
    return f"Settings. {'; '.join(parts)}." if parts else ""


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


def _changed(s: Settings, keys: Iterable[str]) -> dict[str, str]:
    """Return the text of those settings that are not at their defaults."""
    return {key: s.text(key) for key in keys if key in FIELDS and getattr(s, key) != FIELDS[key].default}


def file_stem(beginning: str, s: Settings, keys: Iterable[str], other_keys: Iterable[str] = ()) -> str:
    """Return a name without its suffix, such as av18_scattering_table_pair-pp_em-on.

    Settings that it has no room for, and those of `other_keys`, leave their mark as a short checksum at its end.
    """
    unspelled = _changed(s, other_keys)
    added = ""
    for key, text in _changed(s, keys).items():
        tag = "_" + re.sub(r"[^\w.+-]", "-", f"{key}-{text}", flags=re.ASCII)
        if len(added + tag) <= _MOST_ADDED:
            added += tag
            unspelled.pop(key, None)
        else:
            unspelled[key] = text
    if unspelled:
        added += f"_{zlib.crc32(ascii(unspelled).encode()):08x}"
    return beginning + added
