"""Keep a command from overwriting a file that it has read.

Python's audit events tell us of every file that is opened. A command therefore declares nothing, and the files that a
user's class reads are kept too.
"""

import inspect
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from av18model.writing.saving import guarded_by

# The innermost of these sets takes the paths that are being read. There is none between commands.
_RECORDS: list[set[str]] = []


def _note_reading(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and _RECORDS:
        file, _, flags = arguments
        if not isinstance(file, int) and not flags & os.O_WRONLY:
            with suppress(OSError):  # the current folder may be gone, which must not stop the opening
                _RECORDS[-1].add(str(Path(os.fsdecode(file)).absolute()))


@cache
def _listen() -> None:
    """An audit hook cannot be removed, so a process gets only one."""
    sys.addaudithook(_note_reading)


@contextmanager
def _recording() -> Iterator[set[str]]:
    _listen()
    _RECORDS.append(set())
    try:
        yield _RECORDS[-1]
    finally:
        _RECORDS.pop()


def _module_files() -> list[str]:
    """Python does not open the source of a module that it has compiled before."""
    # An ordinary look-up would make a lazy module load.
    files = [inspect.getattr_static(module, "__file__", None) for module in list(sys.modules.values())]
    return [file for file in files if isinstance(file, str)]


def _identity(file: str) -> tuple[int, int] | None:
    """Return what all the names of a file have in common, or None if there is no such file."""
    try:
        status = Path(file).stat()
    except (OSError, ValueError):
        return None
    return status.st_dev, status.st_ino


def _refuse_inputs(opened: set[str], paths: Sequence[Path]) -> None:
    replaced = {_identity(os.path.realpath(path)): path for path in paths}
    replaced.pop(None, None)
    if not replaced:
        return
    for file in [*sorted(opened), *_module_files()]:
        path = replaced.get(_identity(file))
        if path is not None:
            raise ValueError(f"writing {path} would overwrite {file}, which this command reads; choose another name")


@contextmanager
def inputs_kept() -> Iterator[None]:
    """Inside this, `write_files` refuses to replace a file that has been read, under any of its names."""
    with _recording() as opened, guarded_by(partial(_refuse_inputs, opened)):
        yield


def looking_at_old_output() -> AbstractContextManager[object]:
    """A file that is read inside this does not count as an input."""
    return _recording()
