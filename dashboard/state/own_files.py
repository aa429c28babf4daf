"""Run a user's Python file, and make sure that the modules beside it are the ones that it gets."""

import ast
import importlib.util
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType

from av18model.expansions.failures import in_one_line

_LIBRARY_FOLDERS = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")]


def _imported_names(path: Path) -> Iterator[str]:
    """Yield the top-level modules that a file imports anywhere, inside its functions too."""
    with suppress(SyntaxError, ValueError, OSError):  # importing the file will report that
        for node in ast.walk(ast.parse(path.read_bytes())):
            match node:
                case ast.Import(names=aliases):
                    yield from (alias.name.partition(".")[0] for alias in aliases)
                case ast.ImportFrom(module=str(name), level=0):
                    yield name.partition(".")[0]
                case ast.Call(args=[ast.Constant(value=str(name)), *_]) if "import_module" in ast.unparse(node.func):
                    yield name.partition(".")[0]


def _neighbours(path: Path) -> dict[str, Path]:
    """Return the modules beside a file that it imports, directly or through one another."""
    found: dict[str, Path] = {}
    unread = [path]
    while unread:
        for name in set(_imported_names(unread.pop())) - set(found):
            spec = PathFinder.find_spec(name, [str(path.parent)])
            if spec and spec.origin:
                found[name] = Path(spec.origin).resolve()
                unread += (path.parent / name).rglob("*.py") if spec.submodule_search_locations else [found[name]]
    return found


def _check_neighbours(path: Path) -> None:
    """Refuse a file whose neighbour has the name of another user's module: Python keeps one module of each name."""
    for name, own in _neighbours(path).items():
        spec = importlib.util.find_spec(name)
        found = Path(spec.origin).resolve() if spec and spec.origin and spec.has_location else own
        if found != own and not any(map(found.is_relative_to, _LIBRARY_FOLDERS)):
            raise ValueError(
                f"{path} imports {name}, and would get {found} in place of its own {own}; rename one of the two"
            )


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
    _check_neighbours(path)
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
