"""av18 choose: the smallest expansions that meet a budget."""

from argparse import ArgumentParser, Namespace

from av18model.choosing import scans
from av18model.choosing.budget import Budget
from av18model.choosing.expansion_choice import confirmed_choices
from av18model.choosing.resolution import phase_error_in_words, shift_in_words
from av18model.codegen.source_file import options_of
from av18model.definition.functions import FUNCTIONS
from av18model.expansions.fitted import Fitted
from av18model.observables.deuteron.budget import EV_PER_MEV
from dashboard.cli.command import Command
from dashboard.cli.options import default_text
from dashboard.cli.progress import progress_line
from dashboard.state import typed

_NO_LIMIT = "none"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--deuteron",
        default=f"{default_text('budget_ev')}eV",
        metavar="ENERGY",
        help="the largest shift of the deuteron's energy, with its unit eV, keV or MeV; or none (default: %(default)s)",
    )
    parser.add_argument(
        "--phases",
        default=default_text("budget_degrees"),
        metavar="DEGREES",
        help="the largest error of a phase shift or a mixing angle, in degrees; or none (default: %(default)s)",
    )


def _budget(args: Namespace) -> Budget:
    return Budget(
        deuteron=None if args.deuteron.lower() == _NO_LIMIT else typed.energy("--deuteron", args.deuteron),
        phases=None if args.phases.lower() == _NO_LIMIT else typed.number("--phases", args.phases.removesuffix("°")),
    )


def _in_words(budget: Budget) -> str:
    parts = [f"{EV_PER_MEV * budget.deuteron:g} eV in the deuteron"] if budget.deuteron else []
    parts += [f"{budget.phases:g} degrees in the phases"] if budget.phases else []
    return " and ".join(parts)


def run(args: Namespace) -> None:
    budget = _budget(args)
    with progress_line("confirming"):
        choices = confirmed_choices(budget)
    print(f"The smallest expansions for {_in_words(budget)}, with the fewest coefficients first:")
    for form, result in choices:
        print(f"\n{form}")
        print(f"  {form.coefficient_count / len(FUNCTIONS):.3g} coefficients per function")
        print(f"  deuteron: {shift_in_words(result.deuteron)}; phases: {phase_error_in_words(result.phases)}")
        print(f"  options: {options_of(Fitted.borrow(form))}")
    for kind in scans.KINDS.values():
        if not any(isinstance(form, kind) for form, _ in choices):
            print(f"\n{kind.__name__} meets this budget at no size that we have tried.")


COMMAND = Command(
    summary="find the smallest expansions that meet a budget",
    details="Each is judged by the standard test of av18 assess. Give its options to av18 code or av18 matrix.",
    example="av18 choose --deuteron 10eV --phases 0.01",
    add_arguments=add_arguments,
    run=run,
)
