"""av18 deuteron: the deuteron's properties."""

from argparse import ArgumentParser, Namespace

import av18model as av18
from av18model.expansions.fitted import Fitted
from av18model.observables.deuteron.bound_state import METHODS
from dashboard.cli.command import Command
from dashboard.cli.form_options import form_of
from dashboard.cli.options import add_em, settings_of
from dashboard.cli.output import add_table_format, potential_in_words, print_table
from dashboard.content.pages.deuteron import property_table, shift_statement
from dashboard.content.parts import serious_errors


def _notes_on(form: Fitted, em: bool) -> list[str]:
    alarm = serious_errors.of_deuteron(form.kind.__name__, form, em)
    shift, doubt = shift_statement(form, em)
    remark = f" ({doubt})" if doubt else ""
    return [alarm, f"shift from the exact energy: {shift}{remark}"]


class Deuteron(Command):
    summary = "print the deuteron's energy and other properties"
    example = "av18 deuteron --form rational --terms 20 --scale 6"
    default_form = "the exact potential"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--method",
            default=METHODS[0],
            choices=METHODS,
            help="solve the equation in partial waves, with vector momenta, or in a Laguerre basis (default: "
            "%(default)s)",
        )
        add_em(parser)
        add_table_format(parser)

    def run(self, args: Namespace) -> None:
        em = settings_of(args).em_is_on
        form = form_of(args)
        state = av18.deuteron(form=form, em=em, method=args.method)
        table = property_table(f"The deuteron: {potential_in_words(form, em)}", {("value", "value"): state}, "")
        print_table(args, table, _notes_on(form, em) if form else [])
