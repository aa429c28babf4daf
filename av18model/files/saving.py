"""Write files so that a failure leaves no partial file and harms no existing one."""

import os
import shutil
import tempfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import BinaryIO

Writer = Callable[[BinaryIO], object]


def _staging(folder: Path) -> tempfile.TemporaryDirectory[str]:
    """Return a temporary folder. A temporary file would be readable by its owner alone."""
    return tempfile.TemporaryDirectory(prefix=".av18-", dir=folder)


def check_writable(*paths: Path) -> None:
    """Refuse a place that a finished file could not be moved to."""
    for path in paths:
        if path.exists() and not path.is_file():
            raise OSError(f"cannot write {path}: it is {'a folder' if path.is_dir() else 'not a regular file'}")
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError(f"cannot write {path}: it is read-only")


def write_files(contents: Mapping[Path, bytes | Writer]) -> None:
    """Write every file beside its place first, and move them in only when all are complete."""
    check_writable(*contents)
    staged: dict[Path, Path] = {}
    try:
        with ExitStack() as folders:
            for path, content in contents.items():
                # A link is followed, so that the file that it names is the one replaced.
                target = path.resolve()
                if target in staged:
                    raise OSError(f"cannot write {path}: it is another name of {target}, which is written too")
                staged[target] = Path(folders.enter_context(_staging(target.parent)), target.name)
                with staged[target].open("wb") as stream:
                    stream.write(content) if isinstance(content, bytes) else content(stream)
                if target.exists():
                    shutil.copymode(target, staged[target])
            for path, temporary in staged.items():
                temporary.replace(path)
    except OSError as error:
        if error.strerror is None:
            raise
        raise OSError(f"cannot write {path}: {error.strerror}") from None


def make_folder(folder: Path) -> None:
    """Make a folder if need be, and find out before any long work whether it can be written to."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _staging(folder).cleanup()
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise OSError(f"cannot write to the folder {folder}: {cause}") from None
