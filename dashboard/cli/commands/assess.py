"""av18 assess: the standard test of an expansion, a mesh, or both."""

from argparse import ArgumentParser, Namespace

import av18model as av18
from av18model.choosing.shifts import END
from av18model.definition.functions import FUNCTIONS
from av18model.expansions.accuracy import worst_errors
from dashboard.cli.command import Command
from dashboard.cli.form_options import form_of
from dashboard.cli.mesh_options import add_mesh, mesh_in_file
from dashboard.cli.progress import progress_line
from dashboard.display.table import Column, Table, to_text
from dashboard.state.typed_mesh import mesh_of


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
        print(f"The standard test of {form or 'the exact potential'}{on_mesh}\n\n{result}")
        if form is None:
            return
        columns = (
            Column("function", "function", [function.label for function in FUNCTIONS]),
            Column("error", "error", worst_errors(form, END), format=".1e"),
        )
        title = f"The largest error of each function for q from 0 to {END:g} fm⁻¹, as a share of its peak"
        print(f"\n{to_text(Table(title, columns))}", end="")
