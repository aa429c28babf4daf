"""av18 nuhamil: all the partial waves, as an input file of NuHamil."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import av18model as av18
from av18model import limits
from av18model.files.nuhamil import J_MAX, instructions
from dashboard.cli.command import Command
from dashboard.cli.form_options import form_of
from dashboard.cli.mesh_options import add_mesh, mesh_to_write_on
from dashboard.cli.output import check_outputs
from dashboard.state import typed
from dashboard.state.pages.partial_waves import NUHAMIL_MESH


class Nuhamil(Command):
    summary = "write the strong potential as an input file of NuHamil"
    example = "av18 nuhamil --j-max 4 --out av18.bin"
    default_form = "the exact potential"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--out", required=True, metavar="FILE", help="the file to write (required)")
        add_mesh(parser, NUHAMIL_MESH)
        parser.add_argument(
            "--j-max",
            default=str(J_MAX),
            metavar="J",
            help=f"the highest total angular momentum, up to {limits.J.high:g} (default: %(default)s)",
        )

    def run(self, args: Namespace) -> None:
        form = form_of(args)
        j_max = limits.J.count("j_max", typed.number("j_max", args.j_max))
        mesh = mesh_to_write_on(args)
        check_outputs(args, Path(args.out))
        av18.save_nuhamil(args.out, mesh, j_max=j_max, form=form)
        print(f"wrote {args.out}: pp, np and nn up to J = {j_max}, on {mesh}")
        print(instructions(mesh, j_max))
