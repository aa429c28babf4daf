"""av18 tables: the paper's tables, printed or as CSV files."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from av18model import limits, printed
from av18model.numerals import write_number
from av18model.writing.saving import make_folder
from dashboard.cli.command import Command
from dashboard.cli.form_options import add_compare, comparison_of
from dashboard.cli.output import write_into
from dashboard.content.pages.deuteron import table_8
from dashboard.content.pages.tables import coefficients, values
from dashboard.display.files import file_bytes
from dashboard.display.table import Table, to_text
from dashboard.state import typed

_MOST_TABLES = 1000


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--out", metavar="DIR", help="the folder for the CSV files (default: print the tables)")
    parser.add_argument(
        "--at-q",
        default=",".join(map(write_number, printed.TABLE_AT)),
        metavar="LIST",
        help="the momentum transfers in 1/fm, with one table for each (default: %(default)s, as in the paper)",
    )
    add_compare(parser)


def _name_of_table(q: float) -> str:
    if q in printed.TABLE_AT:
        return f"table_{printed.TABLE_AT[q]}"
    return f"table_at_{write_number(q)}"


def run(args: Namespace) -> None:
    settings = comparison_of(args)
    transfers = limits.TRANSFORM_Q.row("at_q", typed.numbers("at_q", args.at_q), _MOST_TABLES)
    tables = {}
    for q in transfers.tolist():
        settings.change(at_q=q)
        tables[_name_of_table(q)] = values(settings)
    if args.out is None:
        print("\n".join(map(to_text, tables.values())), end="")
        return
    make_folder(Path(args.out))
    tables["table_8"] = table_8(settings)
    for key in settings.compared_keys:
        settings.change(expansion=key)
        table = coefficients(settings)
        if isinstance(table, Table):  # a user's expansion need not give one
            tables[f"coefficients_{key}"] = table
    write_into(Path(args.out), {f"{name}.csv": file_bytes(table, "csv") for name, table in tables.items()})


COMMAND = Command(
    summary="print the paper's Tables 4-7, computed afresh",
    details="With --out, they are written as CSV files, together with Table 8 and the expansions' coefficients.",
    example="av18 tables --at-q 1,5 --paper",
    add_arguments=add_arguments,
    run=run,
    default_form="those of --compare",
)
