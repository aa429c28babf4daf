"""av18 matrix, nuhamil and code, which write the potential as a file for another program."""

import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

import av18model as av18
from av18model import limits
from av18model.codegen import source_potential, source_text
from av18model.expansions import Fitted, ForceFit
from av18model.files import J_MAX, SUFFIXES, MatrixExport, check_writable, format_for, instructions, mesh_path
from av18model.notation import counted, write_number
from av18model.transforms import AV18
from av18model.waves import Interaction, parse_channel
from dashboard.app.state import EXPANSIONS, FIELDS, Settings, fields, typed
from dashboard.cli.form_options import form_name, form_of, named_force
from dashboard.cli.options import (
    Command,
    add_channel_and_pair,
    add_em,
    add_mesh,
    add_setting,
    default_text,
    given_texts,
    mesh_to_write_on,
    report,
    settings_of,
)
from dashboard.cli.output import check_outputs, form_in_words, progress_line, say, warn, write_outputs
from dashboard.pages import export
from dashboard.pages.partial_waves.matrix_download import remarks_on_file
from dashboard.pages.shared import serious_errors
from dashboard.pages.shared.settings import NUHAMIL_MESH

_REMEDY = "The default mesh meets 1 eV and 0.001°."

# .f and .for stand for fixed form, which the file is not in.
_LANGUAGE_OF = {".c": "c", ".cpp": "c", ".h": "c", ".f90": "fortran", ".py": "python", ".f": "", ".for": ""}


class Matrix(Command):
    summary = "write the matrix of one partial wave on a mesh"
    example = "av18 matrix 3S1-3D1 --em --format ohio --out v.out"
    default_form = "the exact potential"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_channel_and_pair(parser)
        parser.add_argument("--out", required=True, metavar="FILE", help="the file to write (required)")
        add_mesh(parser, default_text("mesh"))
        add_em(parser)
        parser.add_argument(
            "--coulomb-radius",
            metavar="FM",
            help="the radius in fm at which the Coulomb terms are cut off (no default; required with --pair pp and "
            "--em)",
        )
        parser.add_argument(
            "--format",
            choices=list(SUFFIXES),
            help="the file format (default: npz if the file's name ends in .npz, ohio for .out, and otherwise csv)",
        )
        add_setting(
            parser, "unit", "the unit of the matrix: MeV stands for MeV fm^3, and the ohio format is always in fm"
        )

    def run(self, args: Namespace) -> None:
        settings = settings_of(args)
        form = form_of(args)
        path = Path(args.out)
        format = args.format or format_for(path)
        with warnings.catch_warnings(record=True) as doubts_of_mesh:
            mesh = mesh_to_write_on(args)
        cautions = [str(doubt.message) for doubt in doubts_of_mesh]
        if format == "ohio" and given_texts(args).get("unit") == "MeV":
            cautions.append("--unit MeV is ignored: the Ohio State format is always in fm")
        radius = None
        if args.coulomb_radius is not None:
            radius = typed.number("coulomb_radius", args.coulomb_radius)
            if not settings.has_coulomb_force:
                cautions.append("--coulomb-radius is ignored: it acts only with --pair pp and --em")
        for caution in cautions:
            warn(caution)

        check_writable(path)
        channel = parse_channel(args.channel, settings.pair)
        interaction = Interaction(settings.pair, form, settings.em_is_on, radius)
        expansion = settings.chosen(form_name(args)) if isinstance(form, Fitted) else None
        of_mesh, *of_expansion = remarks_on_file(
            expansion, args.channel, settings.pair, mesh, interaction.force or AV18
        )
        cautions += [remark.sentence for remark in (of_mesh, *of_expansion) if remark.is_warning]
        export = MatrixExport(channel, mesh, interaction, format, settings.unit, cautions)
        check_outputs(args, *export.files(path))
        mesh_file = mesh_path(path)
        had_a_mesh_file = mesh_file.exists()
        with progress_line("writing"):
            written = export.save(path)

        message = f"wrote {' and '.join(map(str, written))}: {counted(mesh.k.size, 'mesh point')}"
        if format == "ohio" and mesh.weights is None:
            message += "; the mesh has no weights, so this is the matrix alone, with no mesh file"
        say(message)
        # The user has not named this file, and may not expect to lose it.
        if had_a_mesh_file and mesh_file in written:
            warn(f"replaced the mesh file {mesh_file}")
        elif had_a_mesh_file and format == "ohio":
            warn(f"the mesh file {mesh_file} was there before, and may not belong to this matrix")
        report(of_mesh, remedy=_REMEDY)
        for remark in of_expansion:
            report(remark)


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
        of_force = f" of {form_in_words(form)}" if named_force(args) else ""
        print(f"wrote {args.out}: pp, np and nn{of_force} up to J = {j_max}, on {mesh}")
        print(instructions(mesh, j_max))


def _check_that_it_can_be_fitted(name: str, settings: Settings, has_q_max: bool) -> None:
    if name not in FIELDS["fit"].objects:
        raise ValueError(f"--tolerance and --q-max fit --form chebyshev or --form poles, not {name}")
    if settings.chosen(name) != Settings().chosen(name):
        raise ValueError("--tolerance and --q-max choose the size themselves; leave out the expansion's options")
    if name == "poles" and has_q_max:
        raise ValueError("--q-max belongs to a Chebyshev fit; poles are always fitted up to 200")


def _export_settings(args: Namespace) -> Settings:
    """Return the settings with which the Export page would write the file."""
    if args.form == "exact":
        raise ValueError("--form exact has no closed form to write; give a --tolerance, down to 1e-12")
    name = form_name(args)
    settings = settings_of(args, fit="poles") if name == "poles" else settings_of(args)
    if name not in EXPANSIONS:  # no option names an expansion
        return settings
    given = given_texts(args)
    if "tolerance" in given or "q_max" in given:
        _check_that_it_can_be_fitted(name, settings, has_q_max="q_max" in given)
        return settings
    entry = EXPANSIONS[name]
    if not entry.has_code:
        raise ValueError(f"{entry.kind.__name__} has no code to write: it does not define its own generated_code")
    settings.change(source=name)
    return settings


def _file_and_warnings(args: Namespace, s: Settings) -> tuple[bytes, list[str]]:
    force = named_force(args)
    if not force:
        return export.source_file(s, args.module).content, export.warnings(s)
    form = Fitted.borrow(ForceFit(force, s.tolerance, s.q_max))
    command = f"{export.command(s, args.module)} --form {args.form}"
    text = source_text(form, s.language, command, s.potential, args.module, s.q_max)
    return text.encode(), serious_errors.of_standard_test("This file", form)


class Code(Command):
    summary = "write a C, Fortran or Python file that evaluates the potential"
    details = (
        "By default the file holds Chebyshev series that are fitted to a tolerance, and --form poles --tolerance "
        "fits a sum of poles instead. With the name of another expansion and no tolerance, the file holds that "
        "expansion as it is. With a force such as av8p, the series are fitted to that force."
    )
    example = "av18 code --language fortran --potential --out av18.f90"
    default_form = "a Chebyshev fit"

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_setting(parser, "language", "the file's language", required=True)
        parser.add_argument("--out", required=True, metavar="FILE", help="the file to write (required)")
        add_setting(
            parser,
            "potential",
            "add routines for the operator form and the partial waves",
            default_in_words="only the 24 functions of q",
        )
        add_setting(
            parser,
            "tolerance",
            "the largest error of the fit, as a fraction of each function's peak",
            default_in_words=f"{default_text('tolerance')}, or {write_number(source_potential.TOLERANCE)} with "
            "--potential",
            metavar="TOLERANCE",
        )
        add_setting(
            parser,
            "q_max",
            "the largest momentum transfer of a Chebyshev fit, in 1/fm",
            default_in_words=f"{default_text('q_max')}, or {write_number(source_potential.Q_MAX)} with --potential",
            metavar="Q",
        )
        parser.add_argument("--module", metavar="NAME", help="the name of the Fortran module (default: av18)")

    def run(self, args: Namespace) -> None:
        settings = _export_settings(args)
        content, alarms = _file_and_warnings(args, settings)
        write_outputs(args, {Path(args.out): content})
        print(f"wrote {args.out}")
        suffix = Path(args.out).suffix.lower()
        if _LANGUAGE_OF.get(suffix, settings.language) != settings.language:
            language = fields.titles(FIELDS["language"])[settings.language]
            warn(f"{args.out} is written in {language}, which is not what its name says")
        if alarms:
            warn(" ".join(alarms))
