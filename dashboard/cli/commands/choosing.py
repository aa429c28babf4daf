"""av18 assess and choose: the standard test, and the smallest expansions and mesh that meet a budget in it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import av18model as av18
from av18model.choosing import END, Budget, cheapest_on, confirmed_choices, scans, sentences
from av18model.definition import FUNCTIONS
from av18model.expansions import Fitted, worst_errors
from av18model.files import mesh_text, write_files
from av18model.observables import EV_PER_MEV
from dashboard.app.state import mesh_of, options_of, typed
from dashboard.charts import Column, Table, to_text
from dashboard.cli.form_options import form_of
from dashboard.cli.options import Command, add_mesh, default_text, mesh_in_file
from dashboard.cli.output import check_outputs, form_in_words, progress_line

_NO_LIMIT = "none"
# If a mesh takes more than this share of the budget, the expansions grow noticeably.
_LARGE_SHARE = 0.8


class Assess(Command):
    summary = "judge an expansion, a mesh or both by the deuteron and the phase shifts"
    details = (
        "The standard test uses the strong force for np, in the channels with J up to 2 and at energies up to "
        "350 MeV. For an expansion, the largest error of each of the 24 functions follows it."
    )
    example = "av18 assess --form rational --terms 44 --scale 5.5"
    default_form = "the exact potential"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_mesh(parser, default_panels=None)

    def run(self, args: Namespace) -> None:
        form = form_of(args)
        mesh = mesh_in_file(args) or (None if args.mesh is None else mesh_of(args.mesh))
        if form is None and mesh is None:
            raise ValueError("name the expansion or the mesh to judge, as in --form rational or --mesh graded:40")
        with progress_line("solving"):
            result = av18.assess(form, mesh)
        on_mesh = f" on {args.mesh_file or args.mesh} ({mesh})" if mesh else ""
        print(f"The standard test of {form_in_words(form, 'the exact potential')}{on_mesh}\n\n{result}")
        if not isinstance(form, Fitted):
            return
        columns = (
            Column("function", "function", [function.label for function in FUNCTIONS]),
            Column("error", "error", worst_errors(form, END), format=".1e"),
        )
        title = f"The largest error of each function for q from 0 to {END:g} fm⁻¹, as a share of its peak"
        print(f"\n{to_text(Table(title, columns))}", end="")


def _budget(args: Namespace) -> Budget:
    return Budget(
        deuteron=None if args.deuteron.lower() == _NO_LIMIT else typed.energy("--deuteron", args.deuteron),
        phases=None if args.phases.lower() == _NO_LIMIT else typed.angle("--phases", args.phases),
    )


def _in_words(budget: Budget) -> str:
    parts = [f"{EV_PER_MEV * budget.deuteron:g} eV in the deuteron"] if budget.deuteron else []
    parts += [f"{budget.phases:g} degrees in the phases"] if budget.phases else []
    return " and ".join(parts)


def _errors_in_words(result: sentences.Assessment) -> str:
    shift = sentences.shift_in_words(result.deuteron)
    return f"deuteron: {shift}; phases: {sentences.phase_error_in_words(result.phases)}"


def _write_mesh(args: Namespace, budget: Budget) -> av18.Mesh:
    path = Path(args.mesh_out)
    check_outputs(args, path)
    mesh = av18.choose_mesh(budget.deuteron, budget.phases)
    write_files({path: mesh_text(mesh)})
    print(f"wrote {path}: the smallest graded mesh for {_in_words(budget)}")
    print(f"  {mesh}")
    result = av18.assess(mesh=mesh)
    print(f"  {_errors_in_words(result)}")
    print(f"  options: --mesh graded:{mesh.k.size}")
    print(f"{sentences.USE_OF_GRADED}\n")
    share = budget.share_used(result)
    if share > _LARGE_SHARE:
        print(f"This mesh takes {100 * share:.0f} % of the budget. With more points, smaller expansions may do.")
    print("The errors below are for this mesh and each expansion together.", flush=True)
    return mesh


def _print_a_pair(budget: Budget) -> None:
    """Print the smallest graded mesh, and the cheapest expansion that fits into what it leaves of the budget."""
    mesh = av18.choose_mesh(budget.deuteron, budget.phases)
    trial = cheapest_on(mesh, budget)
    if trial is None:
        return
    form = trial.expansion()
    print(f"To share the budget with a small one, take {mesh.k.size} graded points and {form}.")
    print(f"  {_errors_in_words(av18.assess(form, mesh))}")
    print(f"  for av18 matrix: {options_of(Fitted.borrow(form))} --mesh graded:{mesh.k.size}")
    print(sentences.USE_OF_GRADED)


class Choose(Command):
    summary = "find the smallest expansions, and a mesh, that meet a budget"
    details = "Each is judged by the standard test of av18 assess. Give its options to av18 code or av18 matrix."
    example = "av18 choose --deuteron 10eV --phases 0.01 --mesh-out mesh.txt"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--deuteron",
            default=f"{default_text('budget_ev')}eV",
            metavar="ENERGY",
            help="the largest shift of the deuteron's energy, with its unit eV, keV or MeV; or none (default: "
            "%(default)s)",
        )
        parser.add_argument(
            "--phases",
            default=default_text("budget_degrees"),
            metavar="DEGREES",
            help="the largest error of a phase shift or a mixing angle, in degrees; or none (default: %(default)s)",
        )
        parser.add_argument(
            "--mesh-out",
            metavar="FILE",
            help="write the smallest graded mesh that meets the budget, as rows of k and its weight; each expansion "
            "then gets what this mesh leaves of the budget (default: write no file)",
        )

    def run(self, args: Namespace) -> None:
        budget = _budget(args)
        mesh = None if args.mesh_out is None else _write_mesh(args, budget)
        of_mesh = av18.assess(mesh=mesh) if mesh else None
        with progress_line("confirming"):
            choices = confirmed_choices(budget, mesh)
        print(f"The smallest expansions for {_in_words(budget)}, with the fewest coefficients first:")
        for form, result in choices:
            print(f"\n{form}")
            print(f"  {form.coefficient_count / len(FUNCTIONS):.3g} coefficients per function")
            print(f"  {_errors_in_words(result)}")
            if of_mesh:
                added = sentences.shift_in_words(result.deuteron - of_mesh.deuteron)
                print(f"  what it adds to the shift on this mesh: {added}")
            print(f"  options: {options_of(Fitted.borrow(form))}")
        for kind in scans.KINDS.values():
            if not any(isinstance(form, kind) for form, _ in choices):
                print(f"\n{kind.__name__} meets this budget at no size that we have tried.")
        if mesh is None:
            print("\nEach of these takes the whole budget, so it needs a fine mesh.", flush=True)
            _print_a_pair(budget)
