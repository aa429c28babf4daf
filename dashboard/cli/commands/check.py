"""av18 check: recognise other codes' matrices, and say whether they are AV18 within a tolerance."""

import sys
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from av18model import checking, limits
from av18model.choosing import judged, remark_on
from av18model.notation import write_number
from dashboard.app.state import typed
from dashboard.charts import file_bytes
from dashboard.cli.options import Command, add_mesh_reading, add_pair, given_texts, mesh_in_file, report
from dashboard.cli.output import check_outputs, say, write_outputs
from dashboard.pages.check import RADIUS_OPTION, error_map

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
# Exit statuses.
_WRONG_MATRIX = 1
_BAD_INPUT = 2


def _request_of(args: Namespace) -> checking.Request:
    tolerance = limits.Limit(0).check("--tolerance", typed.number("--tolerance", args.tolerance))
    radius = None
    if args.radius is not None:
        radius = limits.COULOMB_RADIUS.check("--radius", typed.number("--radius", args.radius))
    request = checking.Request.of(args.channel, given_texts(args).get("pair"), radius, tolerance)
    return replace(request, radius_option=RADIUS_OPTION)


def _report_on_matrix(heading: str, check: checking.MatrixCheck, tolerance: float) -> str:
    return "\n".join([heading, *checking.report_of(check), checking.verdict_on([check], tolerance)])


def _report_on_file(name: str, checks: list[checking.MatrixCheck], tolerance: float) -> str:
    """With several matrices, the report begins with a line for each and ends with a verdict on them all."""
    count = len(checks)
    if count == 1:
        return _report_on_matrix(name, checks[0], tolerance)
    parts = ["\n".join([name, *map(checking.summary_of, checks)])]
    for number, check in enumerate(checks, 1):
        parts.append(_report_on_matrix(f"{name}, matrix {number} of {count}", check, tolerance))
    return "\n\n".join([*parts, checking.verdict_on(checks, tolerance)])


def _write_plots(args: Namespace, checks: list[checking.MatrixCheck]) -> None:
    """Write the worst matrix's map to --plot. Of several, each also gets one with its number and channel."""
    path = Path(args.plot)
    plotted = {path: checking.worst_first(checks)[0]}
    if len(checks) > 1:
        for number, check in enumerate(checks, 1):
            plotted[path.with_stem(f"{path.stem}_{number}_{checking.closest_channel(check)}")] = check
    format = path.suffix.removeprefix(".").lower()
    write_outputs(args, {file: file_bytes(error_map(check), format) for file, check in plotted.items()})
    say(f"wrote {', '.join(map(str, plotted))}")


def _check_files(args: Namespace) -> int:
    request = _request_of(args)
    if args.plot is not None:
        limits.choice("the ending of --plot", Path(args.plot).suffix.lower(), _PLOT_SUFFIXES)
        check_outputs(args, Path(args.plot))
    mesh = mesh_in_file(args)
    if mesh is not None:
        say(f"read {args.mesh_file}: {mesh}\n")
    status = 0
    to_plot = []
    for name in args.files:
        try:
            checks = checking.check_file(Path(name), mesh, request, "--mesh-file")
        except (ValueError, OSError) as error:  # the other files are still checked
            say(f"av18: {error}", sys.stderr)
            status = _BAD_INPUT
            continue
        say(_report_on_file(name, checks, request.tolerance) + "\n")
        for its_mesh in checking.meshes_of(checks):
            report(remark_on(judged(its_mesh)), about=name)
        if any(map(checking.failure_of, checks)):
            status = max(status, _WRONG_MATRIX)
        if args.plot:
            to_plot += checks
    if to_plot:
        _write_plots(args, to_plot)
    return status


class Check(Command):
    summary = "recognise matrices that another code wrote, and measure their error"
    details = "The exit status is 0 if every matrix is AV18 within the tolerance, 1 if one is not, and 2 for bad input."
    example = "av18 check v.dat --tolerance 1e-6 --plot error.png"

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "files",
            nargs="+",
            metavar="FILE",
            help="one or more matrices, as a text, .npy or .npz file, or as NuHamil's input",
        )
        parser.add_argument(
            "--mesh-file",
            metavar="FILE",
            help="a file of the momenta and their weights, for a matrix that lacks them (default: none)",
        )
        add_mesh_reading(parser)
        parser.add_argument(
            "--channel",
            help=f"the one channel to try, such as 3S1-3D1 (default: all up to J = {checking.J_MAX} are tried)",
        )
        add_pair(parser, default_in_words="all three pairs are tried")
        parser.add_argument(
            "--radius",
            metavar="FM",
            help="the radius in fm at which your code stops its integral over r (default: searched for from "
            f"{checking.SMALLEST_SOUGHT} to {checking.LARGEST_SOUGHT} fm)",
        )
        parser.add_argument(
            "--tolerance",
            default=write_number(checking.DEFAULT_TOLERANCE),
            help="the largest error allowed, as a fraction of the largest matrix element (default: %(default)s)",
        )
        parser.add_argument(
            "--plot", metavar="FILE", help="write a map of the error to a .png, .svg or .pdf file (default: no map)"
        )

    def run(self, args: Namespace) -> int:
        try:
            return _check_files(args)
        except OSError as error:  # here, status 1 means a wrong matrix and nothing else
            raise ValueError(str(error)) from None
