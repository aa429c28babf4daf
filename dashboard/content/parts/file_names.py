"""Names that tell a downloaded file from the same one with other settings."""

import re
import zlib
from collections.abc import Iterable

from dashboard.state.settings import FIELDS, Settings
from dashboard.state.uploads import uploads_named

# The characters that the settings may add to a name.
_MOST_ADDED = 60


def _changed(s: Settings, keys: Iterable[str]) -> dict[str, str]:
    """Return the text of those settings that are not at their defaults, and the names of the files in use."""
    wanted = list(keys)
    texts = {key: s.text(key) for key in wanted if key in FIELDS and getattr(s, key) != FIELDS[key].default}
    return texts | {kind: upload.name for kind, upload in uploads_named(s.uploads, wanted).items()}


def stem(beginning: str, s: Settings, keys: Iterable[str], other_keys: Iterable[str] = ()) -> str:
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
