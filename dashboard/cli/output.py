"""What a command prints and writes: its streams, its progress, a table of results, and files."""

import inspect
import io
import itertools
import os
import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from tqdm import tqdm

from av18model.expansions import Fitted
from av18model.files import check_writable, write_files
from av18model.pacing import reporting
from av18model.transforms import FixedForce
from dashboard.app.state import EXPANSIONS
from dashboard.charts import Table, to_csv, to_text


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


@contextmanager
def progress_line(task: str) -> Iterator[None]:
    """On a terminal, show how far the `with` block has come once it has taken half a second."""
    bar = tqdm(desc=task, total=1, bar_format="{desc}: {percentage:.0f}%", delay=0.5, leave=False, disable=None)
    with bar, reporting(lambda share: bar.update(share - bar.n)):
        yield


def add_table_format(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=("table", "csv"),
        help="how to print the result (default: a table on a terminal, and CSV in a pipe or a file)",
    )


def print_table(args: Namespace, table: Table, notes: Iterable[str] = ()) -> None:
    """Print a table for a reader or CSV for a program. Notes go to standard error, so a pipe stays clean."""
    is_for_a_reader = args.format == "table" or (args.format is None and sys.stdout.isatty())
    print(to_text(table) if is_for_a_reader else to_csv(table), end="", flush=True)
    for note in notes:
        if note:
            print(f"note: {note}", file=sys.stderr)


def form_in_words(form: Fitted | FixedForce | None, exact: str = "exact potential") -> str:
    return form.title if isinstance(form, FixedForce) else str(form or exact)


def potential_in_words(form: Fitted | FixedForce | None, em: bool) -> str:
    return f"{form_in_words(form)}, {'with' if em else 'no'} electromagnetic terms"


def _inputs(args: Namespace) -> list[str | Path]:
    """Return the files that a command was given, and those of all the modules that have been imported."""
    tables = [entry.file for entry in EXPANSIONS.values()]
    given = [getattr(args, "mesh_file", None), *getattr(args, "files", ()), *tables]
    # An ordinary look-up would make a lazy module load.
    imported = [inspect.getattr_static(module, "__file__", None) for module in list(sys.modules.values())]
    return [file for file in given + imported if isinstance(file, str | Path) and Path(file).is_file()]


def check_outputs(args: Namespace, *paths: Path) -> None:
    """Refuse to write where that is impossible, or would replace an input of the command under any of its names."""
    check_writable(*paths)
    replaced = {path: path.resolve() for path in paths if path.resolve().exists()}
    for file, path in itertools.product(_inputs(args), replaced):
        if replaced[path].samefile(file):
            raise ValueError(f"writing {path} would overwrite {file}, which this command reads; choose another name")


def write_outputs(args: Namespace, contents: Mapping[Path, bytes]) -> None:
    check_outputs(args, *contents)
    write_files(contents)


def write_into(args: Namespace, contents: dict[str, bytes]) -> None:
    """Write files into the folder that --out names."""
    folder = Path(args.out)
    write_outputs(args, {folder / name: content for name, content in contents.items()})
    print(f"wrote {len(contents)} files to {folder}")
