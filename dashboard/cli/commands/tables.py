"""av18 tables: the paper's tables, printed or as files."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from av18model import limits
from av18model.definition import printed
from av18model.files.saving import make_folder
from av18model.notation import write_number
from dashboard.cli.command import Command
from dashboard.cli.form_options import add_compare, comparison_of
from dashboard.cli.output import write_into
from dashboard.content.pages.deuteron import table_8
from dashboard.content.pages.tables import coefficients, values
from dashboard.display.files import file_bytes
from dashboard.display.table import Table, to_text
from dashboard.downloads import origin_of
from dashboard.page_list import PAGES
from dashboard.state import typed
from dashboard.state.settings import FIELDS, Settings

_MOST_TABLES = 1000
_SUFFIXES = {"csv": "csv", "latex": "tex"}


def _name_of_table(q: float) -> str:
    if q in printed.TABLE_AT:
        return f"table_{printed.TABLE_AT[q]}"
    return f"table_at_{write_number(q)}"


def _content(table: Table, page: str, settings: Settings, suffix: str) -> bytes:
    """Programs read the CSV files, so only LaTeX gets the settings and the warnings of the table's page."""
    on_its_page = settings.snapshot()
    on_its_page.change(page=page)
    return file_bytes(table, suffix, origin_of(PAGES[page], on_its_page) if suffix == "tex" else None)


class Tables(Command):
    summary = "print the paper's Tables 4-7, computed afresh"
    details = "With --out, they are written as files, together with Table 8 and the expansions' coefficients."
    example = "av18 tables --at-q 1,5 --paper"
    default_form = "those of --compare"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--out", metavar="DIR", help="the folder for the files (default: print the tables)")
        parser.add_argument(
            "--format", choices=list(_SUFFIXES), help="the format (default: csv with --out, and else aligned columns)"
        )
        parser.add_argument(
            "--at-q",
            default=",".join(map(write_number, printed.TABLE_AT)),
            metavar="LIST",
            help="the momentum transfers in 1/fm, with one table for each (default: %(default)s, as in the paper)",
        )
        add_compare(parser)

    def run(self, args: Namespace) -> None:
        settings = comparison_of(args)
        transfers = limits.TRANSFORM_Q.row("at_q", typed.numbers("at_q", args.at_q), _MOST_TABLES)
        suffix = _SUFFIXES[args.format or "csv"]
        is_for_a_reader = args.out is None and args.format is None
        contents = {}
        for q in transfers.tolist():
            settings.change(at_q=q)
            table = values(settings)
            content = to_text(table).encode() if is_for_a_reader else _content(table, "tables", settings, suffix)
            contents[_name_of_table(q)] = content
        if args.out is None:
            print(b"\n".join(contents.values()).decode(), end="")
            return

        make_folder(Path(args.out))
        contents["table_8"] = _content(table_8(settings), "deuteron", settings, suffix)
        settings.change(at_q=FIELDS["at_q"].default)
        for key in settings.compared_keys:
            settings.change(expansion=key)
            of_expansion = coefficients(settings)
            if isinstance(of_expansion, Table):  # a user's expansion need not give one
                contents[f"coefficients_{key}"] = _content(of_expansion, "tables", settings, suffix)
        write_into(args, {f"{name}.{suffix}": content for name, content in contents.items()})
