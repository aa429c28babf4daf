"""Write files so that a failure leaves no partial file and harms no existing one."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

Writer = Callable[[BinaryIO], object]
# Is given the paths before they are written, and raises an error to keep a file that is there.
Guard = Callable[[Sequence[Path]], None]

_GUARD: ContextVar[Guard] = ContextVar("guard", default=lambda paths: None)


@contextlib.contextmanager
def guarded_by(guard: Guard) -> Iterator[None]:
    token = _GUARD.set(guard)
    try:
        yield
    finally:
        _GUARD.reset(token)


def _temporary(path: Path) -> Path:
    return path.with_name(f".av18-{secrets.token_hex(6)}.tmp")


def check_writable(*paths: Path) -> None:
    """Refuse a place that a finished file could not be moved to."""
    for path in paths:
        if path.exists() and not path.is_file():
            raise OSError(f"cannot write {path}: it is {'a folder' if path.is_dir() else 'not a regular file'}")
        if path.exists() and not os.access(path, os.W_OK):
            raise OSError(f"cannot write {path}: it is read-only")
    _GUARD.get()(paths)


def write_files(contents: Mapping[Path, bytes | Writer]) -> None:
    """Write every file beside its place first, and move them in only when all are complete."""
    check_writable(*contents)
    staged: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            # A link is followed, so that the file that it names is the one replaced.
            target = path.resolve()
            if target in staged:
                raise OSError(f"cannot write {path}: it is another name of {target}, which is written too")
            staged[target] = _temporary(target)
            with staged[target].open("xb") as stream:
                stream.write(content) if isinstance(content, bytes) else content(stream)
            if target.exists():
                shutil.copymode(target, staged[target])
        # A writer may have read more files since the first check.
        check_writable(*contents)
        for path, temporary in staged.items():
            temporary.replace(path)
    except OSError as error:
        if error.strerror is None:
            raise
        raise OSError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for temporary in staged.values():
            with contextlib.suppress(OSError):
                temporary.unlink()


def make_folder(folder: Path) -> None:
    """Make a folder if need be, and find out before any long work whether it can be written to."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = _temporary(folder / "probe")
        try:
            probe.touch()
        finally:
            probe.unlink(missing_ok=True)
    except OSError as error:
        cause = "it is a file" if folder.is_file() else error.strerror
        raise OSError(f"cannot write to the folder {folder}: {cause}") from None
