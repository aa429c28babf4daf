"""What an expansion and its parameters are called in links and on the command line."""

import inspect
import re
import shlex
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import param

from av18model.expansions.chebyshev import Chebyshev
from av18model.expansions.fitted import Fitted
from av18model.expansions.rational import Rational
from av18model.expansions.setting_text import name_of_choice
from av18model.notation import write_number
from av18model.parameters import Edges, Terms, is_ours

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
    without_accents = normalize("NFKD", Path(file_name).stem).encode("ascii", "ignore").decode()
    key = "_".join(re.findall(r"[a-z0-9]+", without_accents.lower()[:_LONGEST_TABLE_KEY]))
    if not key[:1].isalpha() or key in TAKEN_WORDS | _OUR_KEYS:
        return f"table_{key}".rstrip("_")
    return key


def parameter_key(kind: type, parameter: str) -> str:
    return _UNPREFIXED_KEYS.get(kind, {}).get(parameter, f"{key_of(kind)}_{parameter.lower()}")


def option_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _option(key: str, parameter: param.Parameter, value: Any) -> str:
    if isinstance(parameter, param.Boolean):
        text = "" if value else "off" if parameter.default else None
    elif isinstance(parameter, param.Selector):
        name = name_of_choice(parameter, value)
        text = None if name is None else shlex.quote(name)
    elif isinstance(parameter, param.Number | Edges | Terms) and value is not None:
        numbers = np.atleast_1d(value)
        text = ",".join(map(write_number, numbers[:1] if len(set(numbers)) == 1 else numbers))
    else:
        text = None
    return "" if text is None or parameter.constant else f" {option_of(key)} {text}".rstrip()


def _table_options(form: Fitted) -> str:
    file = form.table_file or ""
    could_be_misread = file.startswith("-") or "." not in file
    path = f"./{file}" if could_be_misread else file
    return f"--form {shlex.quote(path)} {option_of(parameter_key(form.kind, 'degree'))} {form.values['degree']}"


def options_of(form: Fitted) -> str:
    """Return the command-line options that choose this expansion."""
    if form.table_file is not None:
        return _table_options(form)
    kind = form.kind
    if is_ours(kind):
        name = key_of(kind)
    else:
        file = getattr(inspect.getmodule(kind), "__file__", None) or "FILE.py"
        name = shlex.quote(f"{Path(file).name}:{kind.__name__}")
    values = form.values.items()
    return f"--form {name}" + "".join(_option(parameter_key(kind, n), kind.param[n], v) for n, v in values)
