"""av18 matrix, av18 code and av18 coefficients: files for other programs."""

import sys
from argparse import Namespace
from pathlib import Path

import av18model as av18
from av18model.files import coefficients as stored_files
from av18model.files.matrix_file import format_for, mesh_path
from av18model.files.writing import write_files
from av18model.forms import stored
from dashboard.cli.options import form_name, form_of, settings_of
from dashboard.cli.progress import progress_line
from dashboard.content.pages import export
from dashboard.content.parts import ruin
from dashboard.state import typed
from dashboard.state.expansions import EXPANSIONS
from dashboard.state.settings import FIELDS, Settings


def matrix(args: Namespace) -> None:
    form, out = form_of(args), Path(args.out)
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
            form=form,
            em=args.em,
            coulomb_radius=None if args.coulomb_radius is None else typed.number("coulomb_radius", args.coulomb_radius),
            progress=progress,
        )
    print(f"wrote {' and '.join(map(str, written))}: {mesh.k.size} mesh points", end="")
    alone = format == "ohio" and len(written) == 1
    print("; the mesh has no weights, so this is the matrix alone, with no mesh file" if alone else "")


def code(args: Namespace) -> None:
    if args.form == "exact":
        raise ValueError("--form exact has no closed form to write; give a --tolerance, down to 1e-12")
    name = form_name(args)
    args.fit = "poles" if name == "poles" else None
    settings = settings_of(args, "fit", "tolerance", "q_max", "language")
    if name == "exact" or args.tolerance is not None or args.q_max is not None:
        if name not in ("exact", *FIELDS["fit"].titles):
            raise ValueError(f"--tolerance and --q-max fit --form chebyshev or --form poles, not {name}")
        if name != "exact" and settings.chosen(name).form != Settings().chosen(name).form:
            raise ValueError("--tolerance and --q-max choose the size themselves; leave out the form's options")
        if name == "poles" and args.q_max is not None:
            raise ValueError("--q-max belongs to a Chebyshev fit; poles are always fitted up to 200")
    elif EXPANSIONS[name].has_code:
        settings.change(source=name)
    else:
        raise ValueError(f"{EXPANSIONS[name].kind.__name__} has no code to write: it does not define generated_code")
    write_files({Path(args.out): export.source_file(settings)[1].encode()})
    print(f"wrote {args.out}")
    if ruin.foreseen("", export.chosen_of(settings).form) and (alarm := export.ruin_of(settings)):
        print(f"warning: {alarm}", file=sys.stderr)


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
