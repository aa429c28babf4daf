"""A user's own expansions. Their code is named on the command line or in the environment, and never by a visitor."""

import importlib.util
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.machinery import SourceFileLoader
from pathlib import Path

from av18model import Expansion
from av18model.expansions.failures import in_one_line
from av18model.expansions.keys import parameter_key
from dashboard.state.expansions import EXPANSIONS, SPARE_LOOKS, Entry
from dashboard.state.settings import FIELDS, add_fields

VARIABLE = "AV18_EXPANSIONS"
# Words that stand beside the expansions' own in menus, tables and the pages' Python.
_TAKEN = {"exact", "fit", "transform", "laguerre", "property", "row", "function", "unit"}


def load(name: str) -> Entry:
    """Return the class that FILE.py:Class names, or say in one line why not."""
    file, _, wanted = name.strip().rpartition(":")
    if not file or not wanted.isidentifier():
        raise ValueError(f"an expansion of your own is named as FILE.py:Class, not as {name!r}")
    path = Path(file).expanduser().resolve()
    if not path.is_file():
        raise ValueError(f"{file}: there is no such file")
    # A name of its own, so that a spline.py hides no library's module.
    loader = SourceFileLoader(f"av18_expansion_{path.stem}", str(path))
    spec = importlib.util.spec_from_loader(loader.name, loader)
    assert spec
    module = sys.modules[loader.name] = importlib.util.module_from_spec(spec)
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # for the modules beside it
    try:
        exec(loader.source_to_code(path.read_bytes(), str(path)), vars(module))
    except SyntaxError as error:
        raise ValueError(f"{Path(error.filename or file).name}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise ValueError(f"{file} does not import: {in_one_line(error, [loader.name])}") from None
    kind = getattr(module, wanted, None)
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


def add_from_environment() -> None:
    """Add those of AV18_EXPANSIONS, where commas or the separator of the PATH part them."""
    for name in re.findall(r"\s*(.+?:\w+)\s*(?:[,;:\n]|$)|(.+)", os.environ.get(VARIABLE, "").strip()):
        add(load(max(name)))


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
