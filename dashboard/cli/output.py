"""What several commands print or write: a table of results, or a folder of files."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path

from av18model.expansions.fitted import Fitted
from av18model.writing.saving import write_files
from dashboard.display.table import Table, to_csv, to_text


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


def write_into(folder: Path, contents: dict[str, bytes]) -> None:
    write_files({folder / name: content for name, content in contents.items()})
    print(f"wrote {len(contents)} files to {folder}")
