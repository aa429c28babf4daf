"""A user's own expansions. Their files are named on the command line or in the environment, and never by a visitor."""

import importlib.util
import itertools
import os
import pkgutil
import re
import sys
import sysconfig
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.abc import MetaPathFinder
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from av18model import Expansion
from av18model.codegen import visible
from av18model.expansions import Tabulated, in_one_line
from av18model.files import load_table
from dashboard.app.state.expansions import EXPANSIONS, TAKEN_WORDS, Entry, parameter_key, table_key
from dashboard.app.state.settings import FIELDS, add_expansion, update_menus
from dashboard.charts import SPARE_LOOKS

_LIBRARY_FOLDERS = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")]

VARIABLE = "AV18_EXPANSIONS"
_TABLE_SUMMARY = "Your table, interpolated, and 0 beyond its last q."


class _NamesakeGuard(MetaPathFinder):
    """Refuses to import a module beside a user's file if another of hers has its name. Python keeps only one."""

    def __init__(self) -> None:
        self._neighbours: set[str] = set()

    def add(self, folder: Path) -> None:
        for module in pkgutil.iter_modules([str(folder)]):
            if module.name not in ("av18model", "dashboard", "__main__"):
                self._neighbours.add(module.name)
                if len(self._files_of(module.name)) > 1:
                    sys.modules.pop(module.name, None)  # so that the next import comes here

    def _files_of(self, name: str) -> list[str]:
        folders = [Path(folder).resolve() for folder in sys.path]
        own_folders = [str(folder) for folder in folders if not any(map(folder.is_relative_to, _LIBRARY_FOLDERS))]
        specs = [PathFinder.find_spec(name, [folder]) for folder in own_folders]
        return sorted({str(Path(spec.origin).resolve()) for spec in specs if spec and spec.origin})

    def find_spec(self, name: str, *place: object, **more: object) -> None:
        files = self._files_of(name) if name in self._neighbours else []
        if len(files) > 1:
            raise ImportError(f"{name} could be {' or '.join(files)}; rename one of them")


_GUARD = _NamesakeGuard()


def _module_name(path: Path) -> str:
    """Return a name of its own, so that a spline.py hides neither a library's module nor another spline.py."""
    name = f"av18_expansion_{path.stem}"
    while name in sys.modules and sys.modules[name].__file__ != str(path):
        name += "_"
    return name


def run_file(file: str) -> ModuleType:
    """Return a file as a module, or raise ValueError with one line on what is wrong."""
    path = Path(file).expanduser().resolve()
    if not path.is_file():
        raise ValueError(f"{file}: there is no such file")
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # for the modules beside it
    if _GUARD not in sys.meta_path:
        sys.meta_path.insert(0, _GUARD)
    _GUARD.add(path.parent)
    loader = SourceFileLoader(_module_name(path), str(path))
    spec = importlib.util.spec_from_loader(loader.name, loader)
    assert spec
    module = sys.modules[loader.name] = importlib.util.module_from_spec(spec)
    try:
        exec(loader.source_to_code(path.read_bytes(), str(path)), vars(module))
    except SyntaxError as error:
        raise ValueError(f"{Path(error.filename or file).name}, line {error.lineno}: {error.msg}") from None
    except (Exception, SystemExit) as error:
        raise ValueError(f"{file} does not import: {in_one_line(error, [loader.name])}") from None
    return module


def _line_that_defines(name: str, path: Path) -> int | None:
    lines = path.read_text(encoding="utf-8", errors="replace").split("\n")
    return next((number for number, line in enumerate(lines, 1) if re.match(rf"(class |def )?{name}\b", line)), None)


def _is_a_table_that_exists(name: str) -> bool:
    try:
        path = Path(name).expanduser()
        return path.exists() and not path.is_dir() and path.suffix != ".py"
    except (OSError, RuntimeError):  # the name is too long, or begins with an unknown user's ~
        return False


def _names_a_class(name: str) -> bool:
    """Say whether a name is meant as FILE.py:Class, even if it has a mistake."""
    file, _, wanted = name.rpartition(":")
    looks_like_one = name.endswith(".py") or file.endswith(".py") or bool(file and wanted.isidentifier())
    return looks_like_one and not _is_a_table_that_exists(name)


def names_a_file(name: str) -> bool:
    """Say whether a name is meant as a class's or a table's file, and not as a word such as "poles"."""
    if name in ("exact", *EXPANSIONS):
        return False
    return bool(re.search(r"[:./\\]", name)) or _is_a_table_that_exists(name)


def load(name: str) -> Entry:
    """Return the class that FILE.py:Class names or the table in a file, or say in one line why not."""
    return _load_class(name) if _names_a_class(name.strip()) else _load_table(name)


def _taken_names() -> set[str]:
    return {*TAKEN_WORDS, *(name for entry in EXPANSIONS.values() for name in (entry.key, entry.title.lower()))}


def _load_table(file: str) -> Entry:
    """Return an entry for a class that holds the table. A file need not be renamed, so a taken name gets a number."""
    path = Path(file).expanduser() if _is_a_table_that_exists(file) else file
    table, doubt = load_table(path)
    if doubt:
        warnings.warn(f"{file}: {doubt}", stacklevel=1)
    taken = _taken_names()
    plain_key = table_key(table.file_name)
    plain_title = visible(table.file_name).strip() or plain_key
    keys = itertools.chain([plain_key], (f"{plain_key}_{number}" for number in itertools.count(2)))
    titles = itertools.chain([plain_title], (f"{plain_title} ({number})" for number in itertools.count(2)))
    key = next(key for key in keys if key not in taken and f"{key}_degree" not in FIELDS)
    title = next(title for title in titles if title.lower() not in taken)
    members = {"title": title, "_table": table, "__doc__": _TABLE_SUMMARY, "__module__": __name__}
    entry = entry_for(type(key, (Tabulated,), members), table.file_name)
    return replace(entry, file=Path(path), doubt=doubt and f"In {title}, {doubt}.")


def _load_class(name: str) -> Entry:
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
    taken = _taken_names()
    for name in (entry.key, entry.title.lower()):
        if name in taken:
            raise ValueError(
                f"clashes with the name {name!r}, which is taken; rename the class, or its title if it has one"
            )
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


def _split_after_tables(text: str) -> Iterator[str]:
    """Split a list after each table. A separator counts only after a file that exists, since a path may hold one."""
    if not _is_a_table_that_exists(text):
        for separator in re.finditer(r"\s*[,;:]\s*", text):
            first = text[: separator.start()]
            rest = text[separator.end() :]
            rest_is_its_class = ":" in separator[0] and rest.isidentifier() and not _is_a_table_that_exists(rest)
            if _is_a_table_that_exists(first) and not rest_is_its_class:
                yield first
                yield from _split_after_tables(rest)
                return
    if text:
        yield text


def _split_list(text: str) -> list[str]:
    """Split a list of tables and FILE.py:Class names. A separator counts only after one of them."""
    one_class_per_line = re.sub(r"(?P<class_name>:\w+)\s*[,;:]", r"\g<class_name>\n", text)
    return [name for line in one_class_per_line.splitlines() for name in _split_after_tables(line.strip())]


def add_from_environment() -> None:
    """Add the expansions that AV18_EXPANSIONS lists, separated by commas, semicolons, colons or line breaks."""
    for name in _split_list(os.environ.get(VARIABLE, "")):
        add(load(name))


@contextmanager
def listed(entries: Iterable[Entry]) -> Iterator[None]:
    """Have some more expansions in the list for a while."""
    sizes_before: list[tuple[dict[str, Any], int]] = [(EXPANSIONS, len(EXPANSIONS)), (FIELDS, len(FIELDS))]
    try:
        for entry in entries:
            add(entry)
        yield
    finally:
        for listing, size in sizes_before:
            for key in list(listing)[size:]:
                del listing[key]
        update_menus()
