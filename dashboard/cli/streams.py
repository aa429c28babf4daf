"""Standard output and error that lose no symbol, whatever the locale."""

import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO


def prepare_streams() -> None:
    """A file or a pipe gets UTF-8. A terminal keeps its encoding, and gets escapes for what that lacks."""
    # Python has None for a stream that was closed before it started.
    sys.stdout = sys.stdout or Path(os.devnull).open("w")  # noqa: SIM115
    sys.stderr = sys.stderr or Path(os.devnull).open("w")  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")


def discard(stream: TextIO) -> None:
    """Throw away what is still written to a pipe whose reader, such as `head`, has all that it wants."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(text: str, stream: TextIO | None = None, end: str = "\n") -> None:
    """Print, and carry on if nobody is reading. This is for a command whose exit status must still be right."""
    stream = stream or sys.stdout
    try:
        print(text, file=stream, end=end, flush=True)
    except OSError as error:
        # Results that cannot be written are a failure. Remarks on them are not.
        if stream is not sys.stderr and not isinstance(error, BrokenPipeError):
            raise
        discard(stream)


def warn(message: object) -> None:
    say(f"warning: {message}", sys.stderr)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print the library's warnings as one line each, without their place in the code."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *place, **more: warn(message)
        yield
