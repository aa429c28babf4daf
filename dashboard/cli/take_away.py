"""av18 matrix, av18 code and av18 coefficients: files for other programs."""

import sys
from argparse import Namespace
from pathlib import Path

import av18model as av18
from av18model.codegen.source import fitted_source_code
from av18model.files import coefficients as stored_files
from av18model.files.matrix_file import format_for, mesh_path
from av18model.files.writing import write_files
from av18model.forms import stored
from dashboard.cli.options import recipe_of
from dashboard.cli.progress import progress_line
from dashboard.state import typed
from dashboard.state.settings import Settings


def matrix(args: Namespace) -> None:
    recipe, out = recipe_of(args), Path(args.out)
    mesh = av18.read_mesh(args.mesh_file) if args.mesh_file is not None else typed.mesh(args.mesh)
    format = args.format or format_for(out)
    written = [out, mesh_path(out)] if format == "ohio" and mesh.weights is not None else [out]
    if args.mesh_file and Path(args.mesh_file).resolve() in (path.resolve() for path in written):
        raise ValueError(f"--out {out} would overwrite the mesh file {args.mesh_file}; choose another name")
    with progress_line("writing") as progress:
        av18.save_matrix(
            out,
            args.channel,
            mesh,
            format=format,
            unit=args.unit,
            pair=args.pair,
            form=recipe.build() if recipe else None,
            em=args.em,
            coulomb_radius=None if args.coulomb_radius is None else typed.number("coulomb_radius", args.coulomb_radius),
            progress=progress,
        )
    alone = "; the mesh has no weights, so this is the matrix alone, with no mesh file" * (
        format == "ohio" and len(written) == 1
    )
    print(f"wrote {' and '.join(map(str, written))}: {mesh.k.size} mesh points{alone}")


def code(args: Namespace) -> None:
    if args.form == "exact":
        raise ValueError("--form exact has no closed form to write; give a --tolerance, down to 1e-12")
    fitting = args.tolerance is not None or args.q_max is not None
    recipe = recipe_of(args)
    # "--form chebyshev --tolerance 1e-6" says one thing twice, and is let through.
    if fitting and recipe and recipe != Settings().chebyshev:
        raise ValueError(
            "--tolerance and --q-max choose the intervals and terms themselves; leave out the form's options"
        )
    if recipe and not fitting:
        text = av18.source_code(recipe.build(), args.language)
    else:
        tolerance = typed.number("tolerance", "1e-9" if args.tolerance is None else args.tolerance)
        q_max = typed.number("q_max", "100" if args.q_max is None else args.q_max)
        text = fitted_source_code(tolerance, q_max, args.language)
    write_files({Path(args.out): text.encode()})
    print(f"wrote {args.out}")


def coefficients(args: Namespace) -> int:
    folder = Path(args.out) if args.out else stored.FOLDER
    if not args.check:
        print(f"wrote {len(stored_files.rebuild(folder))} files to {folder}")
        return 0
    faults = stored_files.check(folder)
    for fault in faults:
        print(f"av18: {fault}", file=sys.stderr)
    if not faults:
        print(f"the files in {folder} agree with the code")
    return int(bool(faults))
