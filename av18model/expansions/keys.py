"""What an expansion and its parameters are called in links and on the command line."""

import re
from pathlib import PurePath
from unicodedata import normalize

from av18model.expansions.chebyshev import Chebyshev
from av18model.expansions.rational import Rational

# These keys were released before keys began with the name of their class, and must keep working.
_UNPREFIXED_KEYS: dict[type, dict[str, str]] = {
    Rational: {name: name for name in ("scale", "terms", "paper_points")},
    Chebyshev: {name: name for name in ("edges", "paper_cut", "extra_intervals")},
}
# Words that stand beside the expansions' own in menus, tables and the pages' Python.
TAKEN_WORDS = frozenset({"exact", "fit", "transform", "laguerre", "property", "row", "function", "unit"})
_OUR_KEYS = frozenset({"chebyshev", "rational", "poles", "interpolation"})
_LONGEST_TABLE_KEY = 40


def key_of(kind: type) -> str:
    return kind.__name__.lower()


def table_key(file_name: str) -> str:
    """Return the key of a user's table: its file's name without the suffix, made into an identifier that is free."""
    without_accents = normalize("NFKD", PurePath(file_name).stem).encode("ascii", "ignore").decode()
    key = "_".join(re.findall(r"[a-z0-9]+", without_accents.lower()[:_LONGEST_TABLE_KEY]))
    if not key[:1].isalpha() or key in TAKEN_WORDS | _OUR_KEYS:
        return f"table_{key}".rstrip("_")
    return key


def parameter_key(kind: type, parameter: str) -> str:
    return _UNPREFIXED_KEYS.get(kind, {}).get(parameter, f"{key_of(kind)}_{parameter.lower()}")


def option_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"
