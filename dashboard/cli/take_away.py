"""av18 matrix, av18 nuhamil, av18 code and av18 coefficients: files for other programs."""

import sys
from argparse import Namespace
from pathlib import Path

import av18model as av18
from av18model import limits, stored
from av18model.numerals import counted
from av18model.reading.mesh_choice import Options
from av18model.reading.mesh_file import load_mesh
from av18model.writing import coefficients as stored_files
from av18model.writing.matrix_file import format_for, mesh_path
from av18model.writing.nuhamil import instructions
from av18model.writing.saving import write_files
from dashboard.cli.options import form_name, form_of, settings_of
from dashboard.cli.progress import progress_line
from dashboard.cli.streams import warn
from dashboard.content.pages import export
from dashboard.content.parts import serious_errors
from dashboard.state import fields, typed
from dashboard.state.expansions import EXPANSIONS
from dashboard.state.settings import FIELDS, Settings

# .f and .for stand for fixed form, which the file is not in.
_LANGUAGE_OF = {".c": "c", ".cpp": "c", ".h": "c", ".f90": "fortran", ".py": "python", ".f": "", ".for": ""}


def _mesh(args: Namespace, written: list[Path]) -> av18.Mesh:
    """Return the mesh that the options name, and say what was read."""
    if args.mesh_file is None:
        if args.mesh_unit is not None or args.mesh_columns is not None:
            raise ValueError("--mesh-unit and --mesh-columns belong to --mesh-file; --mesh is always in 1/fm")
        return typed.mesh(args.mesh)
    columns = None if args.mesh_columns is None else typed.columns("--mesh-columns", args.mesh_columns)
    mesh = load_mesh(args.mesh_file, Options(args.mesh_unit, columns, "--mesh-unit", "--mesh-columns"))
    # An Ohio file's mesh is written only if it has weights.
    if Path(args.mesh_file).resolve() in (path.resolve() for path in written[: 1 if mesh.weights is None else 2]):
        raise ValueError(f"--out {args.out} would overwrite the mesh file {args.mesh_file}; choose another name")
    print(f"read {args.mesh_file}: {mesh}")
    return mesh


def nuhamil(args: Namespace) -> None:
    form, j_max = form_of(args), limits.J.count("j_max", typed.number("j_max", args.j_max))
    mesh = _mesh(args, [Path(args.out)])
    av18.save_nuhamil(args.out, mesh, j_max=j_max, form=form)
    print(f"wrote {args.out}: pp, np and nn up to J = {j_max}, on {mesh}")
    print(instructions(mesh, j_max))


def matrix(args: Namespace) -> None:
    form, out = form_of(args), Path(args.out)
    format = args.format or format_for(out)
    mesh = _mesh(args, [out, mesh_path(out)] if format == "ohio" else [out])
    if format == "ohio" and args.unit == "MeV":
        warn("--unit MeV is ignored: the Ohio State format is always in fm")
    if args.coulomb_radius is not None and not (args.em and args.pair == "pp"):
        warn("--coulomb-radius is ignored: it acts only with --pair pp and --em")
    with progress_line("writing"):
        written = av18.save_matrix(
            out,
            args.channel,
            mesh,
            format=format,
            unit=args.unit or "MeV",
            pair=args.pair,
            form=form,
            em=args.em,
            coulomb_radius=None if args.coulomb_radius is None else typed.number("coulomb_radius", args.coulomb_radius),
        )
    print(f"wrote {' and '.join(map(str, written))}: {counted(mesh.k.size, 'mesh point')}", end="")
    alone = format == "ohio" and len(written) == 1
    print("; the mesh has no weights, so this is the matrix alone, with no mesh file" if alone else "")


def code(args: Namespace) -> None:
    if args.form == "exact":
        raise ValueError("--form exact has no closed form to write; give a --tolerance, down to 1e-12")
    name = form_name(args)
    args.fit = "poles" if name == "poles" else None
    settings = settings_of(args, "potential", "fit", "tolerance", "q_max", "language")
    if name == "exact" or args.tolerance is not None or args.q_max is not None:
        if name not in ("exact", *fields.titles(FIELDS["fit"])):
            raise ValueError(f"--tolerance and --q-max fit --form chebyshev or --form poles, not {name}")
        if name != "exact" and settings.chosen(name) != Settings().chosen(name):
            raise ValueError("--tolerance and --q-max choose the size themselves; leave out the expansion's options")
        if name == "poles" and args.q_max is not None:
            raise ValueError("--q-max belongs to a Chebyshev fit; poles are always fitted up to 200")
    elif EXPANSIONS[name].has_code:
        settings.change(source=name)
    else:
        raise ValueError(
            f"{EXPANSIONS[name].kind.__name__} has no code to write: it does not define its own generated_code"
        )
    write_files({Path(args.out): export.source_file(settings, args.module_name)[1].encode()})
    print(f"wrote {args.out}")
    suffix = Path(args.out).suffix.lower()
    if _LANGUAGE_OF.get(suffix, args.language) != args.language:
        language = fields.titles(FIELDS["language"])[args.language]
        warn(f"{args.out} is written in {language}, which is not what its name says")
    if serious_errors.estimated_for_deuteron("", export.chosen_of(settings).form) and (
        alarm := export.deuteron_warning(settings)
    ):
        warn(alarm)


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
