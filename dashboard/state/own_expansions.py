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
from dashboard.state.settings import FIELDS, add_fields, offer_listed_expansions

VARIABLE = "AV18_EXPANSIONS"
# Words that stand beside the expansions' own in menus, tables and the pages' Python.
_TAKEN = {"exact", "fit", "transform", "laguerre", "property", "row", "function", "unit"}


def load(name: str) -> Entry:
    """Return the class that FILE.py:Class names, or say in one line why not."""
    file, _, wanted = name.strip().rpartition(":")
    if not file or not wanted.isidentifier():
        raise ValueError(f"an expansion of your own is named as FILE.py:Class, not as {name!r}")
    module = run_file(file)
    path, kind = Path(str(module.__file__)), getattr(module, wanted, None)
    if kind is None:
        raise ValueError(f"{file} has no class {wanted}")
    line = re.search(rf"(?m)^(class |def )?{wanted}\b", text := path.read_text(encoding="utf-8", errors="replace"))
    place = f"{file}, line {text.count(chr(10), 0, line.start()) + 1}" if line else file
    try:
        return entry_for(kind, path.stem)
    except ValueError as error:
        raise ValueError(f"{place}: {wanted} {error}") from None


def entry_for(kind: object, module: str) -> Entry:
    """Return the entry that a class would have in the list, or raise ValueError with the rest of a sentence."""
    if not (isinstance(kind, type) and issubclass(kind, Expansion)):
        raise ValueError("is not a subclass of av18model.Expansion")
    for needed in ("__call__", "coefficient_count"):
        if getattr(kind, needed) is getattr(Expansion, needed):
            raise ValueError(f"does not define {needed}")
    if not isinstance(kind.title, str) or not kind.title.strip():
        raise ValueError("must have a string as its title")
    entry = Entry(kind, SPARE_LOOKS[sum(bool(e.module) for e in EXPANSIONS.values()) % len(SPARE_LOOKS)], module)
    names = _TAKEN.union(*({other.key, other.title.lower()} for other in EXPANSIONS.values()))
    if clash := names & {entry.key, entry.title.lower()}:
        raise ValueError(f"clashes with the name {clash.pop()!r}, which is taken; rename it")
    keys = [parameter_key(kind, name) for name in kind.param.objects(False)]
    if key := next((key for key in entry.parameters if key in FIELDS or keys.count(key) > 1), None):
        raise ValueError(f"clashes with the setting {key!r}; rename the class or its parameter")
    return entry


def add(entry: Entry) -> None:
    add_fields(entry)
    EXPANSIONS[entry.key] = entry
    offer_listed_expansions()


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
    before = set(EXPANSIONS), set(FIELDS)
    try:
        for entry in entries:
            add(entry)
        yield
    finally:
        for table, kept in zip((EXPANSIONS, FIELDS), before, strict=True):
            for key in set(table) - kept:
                del table[key]
        offer_listed_expansions()
