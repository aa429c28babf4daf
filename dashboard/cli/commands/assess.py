"""av18 assess: the standard test of an expansion."""

from argparse import ArgumentParser, Namespace

import av18model as av18
from av18model.accuracy import worst_errors
from av18model.choosing.shifts import END
from av18model.definition.functions import FUNCTIONS
from dashboard.cli.command import Command
from dashboard.cli.form_options import form_of
from dashboard.cli.progress import progress_line
from dashboard.display.table import Column, Table, to_text


def add_arguments(parser: ArgumentParser) -> None:
    """It has only the options that choose an expansion."""


def run(args: Namespace) -> None:
    form = form_of(args)
    if form is None:
        raise ValueError("name the expansion to judge, as in --form rational or --form my_table.csv")
    with progress_line("solving"):
        result = av18.assess(form)
    columns = (
        Column("function", "function", [function.label for function in FUNCTIONS]),
        Column("error", "error", worst_errors(form, END), format=".1e"),
    )
    title = f"The largest error of each function for q from 0 to {END:g} fm⁻¹, as a share of its peak"
    print(f"The standard test of {form}\n\n{result}\n")
    print(to_text(Table(title, columns)), end="")


COMMAND = Command(
    summary="judge an expansion by the deuteron and the phase shifts",
    details="The standard test uses the strong force for np, in the channels with J up to 2 and at energies up to "
    "350 MeV. The largest error of each of the 24 functions follows it.",
    example="av18 assess --form rational --terms 44 --scale 5.5",
    add_arguments=add_arguments,
    run=run,
    default_form="the command is refused",
)
