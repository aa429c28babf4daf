"""av18 matrix: one partial wave on a mesh, as a file for another program."""

import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

from av18model.files.matrix_file import SUFFIXES, MatrixExport, format_for, mesh_path
from av18model.files.saving import check_writable
from av18model.notation import counted
from av18model.waves.channels import parse_channel
from av18model.waves.matrices import Interaction
from dashboard.cli.command import Command
from dashboard.cli.form_options import form_name, form_of
from dashboard.cli.mesh_options import add_mesh, mesh_to_write_on, report
from dashboard.cli.options import add_channel_and_pair, add_em, add_setting, default_text, given_texts, settings_of
from dashboard.cli.output import check_outputs
from dashboard.cli.progress import progress_line
from dashboard.cli.streams import say, warn
from dashboard.content.pages.matrix_download import remarks_on_file
from dashboard.state import typed

_REMEDY = "The default mesh meets 1 eV and 0.001°."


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
        expansion = settings.chosen(form_name(args)) if form else None
        of_mesh, *of_expansion = remarks_on_file(expansion, args.channel, settings.pair, mesh)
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
