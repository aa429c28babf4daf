"""A user's own expansions. Their code is named on the command line or in the environment, and never by a visitor."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from av18model import Expansion
from av18model.expansions.keys import parameter_key
from dashboard.state.expansions import EXPANSIONS, SPARE_LOOKS, Entry
from dashboard.state.own_files import run_file
from dashboard.state.settings import FIELDS, add_expansion, update_menus

VARIABLE = "AV18_EXPANSIONS"
# Words that stand beside the expansions' own in menus, tables and the pages' Python.
_TAKEN = {"exact", "fit", "transform", "laguerre", "property", "row", "function", "unit"}


def _line_that_defines(name: str, path: Path) -> int | None:
    lines = path.read_text(encoding="utf-8", errors="replace").split("\n")
    return next((number for number, line in enumerate(lines, 1) if re.match(rf"(class |def )?{name}\b", line)), None)


def load(name: str) -> Entry:
    """Return the class that FILE.py:Class names, or say in one line why not."""
    file, _, wanted = name.strip().rpartition(":")
    if not file or not wanted.isidentifier():
        raise ValueError(f"an expansion of your own is named as FILE.py:Class, not as {name!r}")
    module = run_file(file)
    path = Path(str(module.__file__))
    kind = getattr(module, wanted, None)
    if kind is None:
        raise ValueError(f"{file} has no class {wanted}")
    try:
        return entry_for(kind, path.stem)
    except ValueError as error:
        line = _line_that_defines(wanted, path)
        place = f"{file}, line {line}" if line else file
        raise ValueError(f"{place}: {wanted} {error}") from None


def _check_names(entry: Entry) -> None:
    taken = _TAKEN | set(EXPANSIONS) | {other.title.lower() for other in EXPANSIONS.values()}
    for name in (entry.key, entry.title.lower()):
        if name in taken:
            raise ValueError(f"clashes with the name {name!r}, which is taken; rename it")
    own_keys = [parameter_key(entry.kind, name) for name in entry.kind.param.objects(False)]
    for key in entry.parameters:
        if key in FIELDS or own_keys.count(key) > 1:
            raise ValueError(f"clashes with the setting {key!r}; rename the class or its parameter")


def entry_for(kind: object, module: str) -> Entry:
    """Return the entry that a class would have in the list, or raise ValueError with the rest of a sentence."""
    if not (isinstance(kind, type) and issubclass(kind, Expansion)):
        raise ValueError("is not a subclass of av18model.Expansion")
    for needed in ("__call__", "coefficient_count"):
        if getattr(kind, needed) is getattr(Expansion, needed):
            raise ValueError(f"does not define {needed}")
    if not isinstance(kind.title, str) or not kind.title.strip():
        raise ValueError("must have a string as its title")
    added_before = sum(bool(other.module) for other in EXPANSIONS.values())
    entry = Entry(kind, SPARE_LOOKS[added_before % len(SPARE_LOOKS)], module)
    _check_names(entry)
    return entry


def add(entry: Entry) -> None:
    add_expansion(entry)
    EXPANSIONS[entry.key] = entry
    update_menus()


def _split_list(text: str) -> list[str]:
    """Split a list of FILE.py:Class names. A separator counts only after a class, since a path may hold one too."""
    one_name_per_line = re.sub(r"(?P<class_name>:\w+)\s*[,;:]", r"\g<class_name>\n", text)
    return [line.strip() for line in one_name_per_line.splitlines() if line.strip()]


def add_from_environment() -> None:
    """Add the expansions that AV18_EXPANSIONS lists, separated by commas, semicolons, colons or line breaks."""
    for name in _split_list(os.environ.get(VARIABLE, "")):
        add(load(name))


@contextmanager
def listed(entries: Iterable[Entry]) -> Iterator[None]:
    """Have some more expansions in the list for a while."""
    expansions_before = set(EXPANSIONS)
    fields_before = set(FIELDS)
    try:
        for entry in entries:
            add(entry)
        yield
    finally:
        for key in set(EXPANSIONS) - expansions_before:
            del EXPANSIONS[key]
        for key in set(FIELDS) - fields_before:
            del FIELDS[key]
        update_menus()
