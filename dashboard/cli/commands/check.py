"""av18 check: recognise other codes' matrices, and say whether they are AV18 within a tolerance."""

import sys
from argparse import Namespace
from pathlib import Path

from av18model import limits
from av18model.checking.check import (
    MatrixCheck,
    check_file,
    closest_channel,
    failure_of,
    report_of,
    summary_of,
    worst_first,
)
from av18model.checking.scope import Request
from av18model.checking.wording import in_full
from av18model.reading.mesh_choice import Options
from av18model.reading.mesh_file import load_mesh
from av18model.writing.saving import check_writable, write_files
from dashboard.cli.streams import say
from dashboard.content.parts.checked_maps import error_map
from dashboard.display.files import file_bytes
from dashboard.state import typed

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def _report(name: str, checks: list[MatrixCheck], tolerance: float) -> str:
    """Return the report on one file. With several matrices, it begins with a line for each and ends with a verdict."""
    passed = f"Passed: the error is within the tolerance of {in_full(tolerance)}."
    parts = ["\n".join([name, *map(summary_of, checks)])] if len(checks) > 1 else []
    for number, found in enumerate(checks, 1):
        heading = f"{name}, matrix {number} of {len(checks)}" if len(checks) > 1 else name
        verdict = f"Failed: {failure_of(found)}." if failure_of(found) else passed
        parts.append("\n".join([heading, *report_of(found), verdict]))
    if len(checks) > 1:
        failed = sum(bool(failure_of(found)) for found in checks)
        matrices = f"the {len(checks)} matrices in {name}"
        parts.append(f"Failed: {failed} of {matrices}." if failed else f"Passed: each of {matrices}.")
    return "\n\n".join(parts) + "\n"


def _write_plots(path: Path, found: list[MatrixCheck]) -> None:
    """Write one map for each matrix. If there are several, their names are numbered and name the channel."""
    names = [f"{path.stem}_{at}_{closest_channel(one)}{path.suffix}" for at, one in enumerate(found, 1)]
    # The name that was asked for always exists afterwards, and has the worst of them.
    worst = worst_first(found)[0]
    plots = {path: worst} | (
        {path.with_name(name): one for name, one in zip(names, found, strict=True)} if found[1:] else {}
    )
    write_files({file: file_bytes(error_map(one), path.suffix[1:].lower()) for file, one in plots.items()})
    say(f"wrote {', '.join(map(str, plots))}")


def _run(args: Namespace) -> int:
    tolerance = limits.Limit(0).check("--tolerance", typed.number("--tolerance", args.tolerance))
    radius = None
    if args.radius is not None:
        radius = limits.COULOMB_RADIUS.check("--radius", typed.number("--radius", args.radius))
    request = Request.of(args.channel, args.pair, radius, tolerance)
    if args.plot is not None:
        limits.choice("the ending of --plot", Path(args.plot).suffix.lower(), _PLOT_SUFFIXES)
        check_writable(Path(args.plot))
    mesh, columns = None, typed.columns("--mesh-columns", args.mesh_columns or "")
    if args.mesh_file is not None:
        mesh = load_mesh(args.mesh_file, Options(args.mesh_unit, columns, "--mesh-unit", "--mesh-columns"))
        say(f"read {args.mesh_file}: {mesh}\n")
    elif args.mesh_unit or columns:
        raise ValueError("--mesh-unit and --mesh-columns belong to --mesh-file")
    status, to_plot = 0, []
    for name in args.files:
        try:
            checks = check_file(Path(name), mesh, request, "--mesh-file")
        except (ValueError, OSError) as error:  # the other files are still checked
            say(f"av18: {error}", sys.stderr)
            status = 2
            continue
        say(_report(name, checks, tolerance))
        if any(map(failure_of, checks)):
            status = max(status, 1)
        to_plot += checks if args.plot else []
    if to_plot:
        _write_plots(Path(args.plot), to_plot)
    return status


def check(args: Namespace) -> int:
    try:
        return _run(args)
    except OSError as error:  # here, status 1 means a wrong matrix and nothing else
        raise ValueError(str(error)) from None
