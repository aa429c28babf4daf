"""The options that give a mesh, and what a command says of one."""

import sys
from argparse import ArgumentParser, Namespace

from av18model import Mesh
from av18model.choosing.sentences import Remark
from av18model.files.mesh_file import Options, load_mesh
from dashboard.cli.streams import say, warn
from dashboard.state import typed
from dashboard.state.typed_mesh import USUAL, mesh_of


def add_mesh_reading(parser: ArgumentParser) -> None:
    """Add the options that say how --mesh-file is read."""
    parser.add_argument(
        "--mesh-unit",
        metavar="fm|MeV|GeV",
        help="the unit of the mesh file: 1/fm, MeV/c or GeV/c (default: the unit that the file states, or else 1/fm)",
    )
    parser.add_argument(
        "--mesh-columns",
        metavar="K[,WEIGHT]",
        help="the columns of the mesh file that hold the momenta and the weights, counted from 1 (default: they are "
        "found from the file)",
    )


def add_mesh(parser: ArgumentParser, default_panels: str | None) -> None:
    """Add the choice between --mesh and --mesh-file."""
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--mesh",
        default=default_panels,
        metavar="MESH",
        help=f"a Gauss-Legendre mesh such as {USUAL['gauss']}, which gives the edges of its intervals in 1/fm and the "
        "number of points in each; or tangent:POINTS:SCALE, hyperbolic:N1,N2:P1,P2,P3 or graded:POINTS (default: "
        f"{default_panels or 'a converged mesh'})",
    )
    either.add_argument(
        "--mesh-file",
        metavar="FILE",
        help="your own mesh: a text, .npy or .npz file of momenta, with or without weights (default: use --mesh)",
    )
    add_mesh_reading(parser)


def mesh_in_file(args: Namespace) -> Mesh | None:
    """Return the mesh in --mesh-file, or None if that option was not given."""
    if args.mesh_file is None:
        if args.mesh_unit or args.mesh_columns:
            remark = "; --mesh is always in 1/fm" if "mesh" in args else ""
            raise ValueError(f"--mesh-unit and --mesh-columns belong to --mesh-file{remark}")
        return None
    columns = typed.columns("--mesh-columns", args.mesh_columns or "")
    return load_mesh(args.mesh_file, Options(args.mesh_unit, columns, "--mesh-unit", "--mesh-columns"))


def mesh_to_write_on(args: Namespace) -> Mesh:
    """Return the mesh of a command that writes --out, and say what was read."""
    mesh = mesh_in_file(args)
    if mesh is None:
        return mesh_of(args.mesh)
    say(f"read {args.mesh_file}: {mesh}")
    return mesh


def report(remark: Remark, remedy: str = "", about: str = "") -> None:
    """Say on standard error what a mesh does to the physics. `about` names its file, and a warning gets the remedy."""
    opening = f"{about}: " if about else ""
    if remark.is_warning:
        warn(f"{opening}{remark.sentence} {remedy}".strip())
    else:
        say(f"note: {opening}{remark.sentence}", sys.stderr)
