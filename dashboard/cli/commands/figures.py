"""av18 figures: the paper's figures as files."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from av18model.files.saving import make_folder
from av18model.pacing import steps
from dashboard.cli.command import Command
from dashboard.cli.form_options import add_compare, comparison_of
from dashboard.cli.options import add_setting
from dashboard.cli.output import write_into
from dashboard.cli.progress import progress_line
from dashboard.content.pages.figures import figure, warnings
from dashboard.display.files import BARE, file_bytes, with_warnings
from dashboard.downloads import origin_of
from dashboard.page_list import PAGES
from dashboard.state.settings import FIELDS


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
