"""What several commands print or write: a table of results, or a folder of files."""

import inspect
import itertools
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Mapping
from pathlib import Path

from av18model.expansions.fitted import Fitted
from av18model.files.saving import check_writable, write_files
from dashboard.display.table import Table, to_csv, to_text
from dashboard.state.expansions import EXPANSIONS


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


def potential_in_words(form: Fitted | None, em: bool) -> str:
    return f"{form or 'exact potential'}, {'with' if em else 'no'} electromagnetic terms"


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
