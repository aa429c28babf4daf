"""av18 figures and tables, which compute the paper's afresh."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

import numpy as np

from av18model import limits
from av18model.definition import printed
from av18model.files import make_folder
from av18model.notation import write_number
from av18model.pacing import steps
from dashboard.app.links import origin_of
from dashboard.app.state import FIELDS, Settings, typed
from dashboard.charts import BARE, Column, Table, file_bytes, to_text, with_warnings
from dashboard.cli.form_options import add_compare, comparison_of, named_force
from dashboard.cli.options import Command, add_setting
from dashboard.cli.output import progress_line, write_into
from dashboard.pages.deuteron.page import table_8
from dashboard.pages.figures import figure, warnings
from dashboard.pages.page_list import PAGES
from dashboard.pages.tables import coefficients, values

_MOST_TABLES = 1000
_SUFFIXES = {"csv": "csv", "latex": "tex"}


class Figures(Command):
    summary = "draw the paper's 26 figures, and all the errors on one sheet"
    example = "av18 figures --out figures --format svg --paper"
    default_form = "those of --compare"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--out", required=True, metavar="DIR", help="the folder for the figures (required)")
        parser.add_argument(
            "--format", default="png", choices=("png", "svg", "pdf"), help="the file format (default: %(default)s)"
        )
        parser.add_argument(
            "--bare",
            action="store_true",
            help="for a paper: one journal column wide, with no title, number or settings (default: with them, and "
            "larger)",
        )
        add_setting(parser, "q", "the range of the momentum transfer, in 1/fm")
        add_setting(parser, "measure", "how the error is measured; peak divides it by the function's largest value")
        add_setting(parser, "axis", "log shows the size of the error, and linear shows its sign too")
        add_compare(parser)

    def run(self, args: Namespace) -> None:
        if named_force(args):
            raise ValueError(f"the figures show the errors of expansions, and --form {args.form} is a force with none")
        settings = comparison_of(args)
        settings.change(page="figures")
        make_folder(Path(args.out))
        format = BARE + args.format if args.bare else args.format
        contents = {}
        with progress_line("drawing"):
            for number in steps(list(FIELDS["figure"].objects)):
                settings.change(figure=number)
                stem = "figures_03_to_26" if number == "all" else f"figure_{number:0>2}"
                chart = with_warnings(figure(settings), warnings(settings))
                # Nothing on a bare figure says where it is from, so its properties do.
                origin = origin_of(PAGES["figures"], settings) if args.bare else None
                contents[f"{stem}.{args.format}"] = file_bytes(chart, format, origin)
        write_into(args, contents)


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
            if force := named_force(args):
                column = Column(args.form, force.title, force.transform(np.array([q]))[:, 0], format=".9e")
                table = replace(table, columns=(*table.columns, column))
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
