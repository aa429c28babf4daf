"""av18 check: recognise other codes' matrices, and say whether they are AV18 within a tolerance."""

import sys
from argparse import Namespace
from pathlib import Path

from av18model import limits
from av18model.checking.check import MatrixCheck, check_file, closest_channel
from av18model.reading.mesh_choice import Options
from av18model.reading.mesh_file import load_mesh
from av18model.waves.channels import parse_channel
from av18model.writing.saving import check_writable, write_files
from dashboard.cli.streams import say
from dashboard.content.parts.checked_maps import error_map
from dashboard.plots.files import file_bytes
from dashboard.state import typed

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def _verdict(found: MatrixCheck, tolerance: float) -> tuple[bool, str]:
    if not found.recognised:
        return False, "Failed: the matrix is not recognised."
    if found.error > tolerance:
        return False, f"Failed: the error is above the tolerance of {tolerance:g}."
    return True, f"Passed: the error is within the tolerance of {tolerance:g}."


def _write_plots(path: Path, found: list[MatrixCheck]) -> None:
    """Write one map for each matrix. If there are several, their names are numbered and name the channel."""
    names = [f"{path.stem}_{at}_{closest_channel(one)}{path.suffix}" for at, one in enumerate(found, 1)]
    # The name that was asked for always exists afterwards, and has the worst of them.
    worst = max(found, key=lambda one: (not one.recognised, one.error))
    plots = {path: worst} | (
        {path.with_name(name): one for name, one in zip(names, found, strict=True)} if found[1:] else {}
    )
    write_files({file: file_bytes(error_map(one), path.suffix[1:].lower()) for file, one in plots.items()})
    say(f"wrote {', '.join(map(str, plots))}")


def _run(args: Namespace) -> int:
    tolerance = limits.Limit(0).check("--tolerance", typed.number("--tolerance", args.tolerance))
    if args.channel is not None:
        parse_channel(args.channel, args.pair or "np")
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
            checks = check_file(Path(name), mesh, args.channel, args.pair, "--mesh-file")
        except (ValueError, OSError) as error:  # the other files are still checked
            say(f"av18: {error}", sys.stderr)
            status = 2
            continue
        for found in checks:
            passed, verdict = _verdict(found, tolerance)
            say(f"{name}\n{found}\n{verdict}\n")
            status = max(status, int(not passed))
        to_plot += checks if args.plot else []
    if to_plot:
        _write_plots(Path(args.plot), to_plot)
    return status


def check(args: Namespace) -> int:
    try:
        return _run(args)
    except OSError as error:  # here, status 1 means a wrong matrix and nothing else
        raise ValueError(str(error)) from None
