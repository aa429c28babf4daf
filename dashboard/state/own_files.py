"""Run a user's Python file, and make sure that the modules beside it are the ones that it gets."""

import importlib.util
import pkgutil
import sys
import sysconfig
from importlib.abc import MetaPathFinder
from importlib.machinery import PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType

from av18model.expansions.protocol import in_one_line

_LIBRARY_FOLDERS = [Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")]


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
