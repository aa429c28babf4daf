"""av18 code: a source file that evaluates the potential."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from av18model.codegen import source_potential
from av18model.notation import write_number
from dashboard.cli.command import Command
from dashboard.cli.form_options import form_name
from dashboard.cli.options import add_setting, default_text, given_texts, settings_of
from dashboard.cli.output import write_outputs
from dashboard.cli.streams import warn
from dashboard.content.pages import export
from dashboard.state import fields
from dashboard.state.expansions import EXPANSIONS
from dashboard.state.settings import FIELDS, Settings

# .f and .for stand for fixed form, which the file is not in.
_LANGUAGE_OF = {".c": "c", ".cpp": "c", ".h": "c", ".f90": "fortran", ".py": "python", ".f": "", ".for": ""}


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
    if name == "exact":  # no option names an expansion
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


class Code(Command):
    summary = "write a C, Fortran or Python file that evaluates the potential"
    details = (
        "By default the file holds Chebyshev series that are fitted to a tolerance, and --form poles --tolerance "
        "fits a sum of poles instead. With --form and no tolerance, the file holds that expansion as it is."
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
        text = export.source_file(settings, args.module).text
        write_outputs(args, {Path(args.out): text.encode()})
        print(f"wrote {args.out}")
        suffix = Path(args.out).suffix.lower()
        if _LANGUAGE_OF.get(suffix, settings.language) != settings.language:
            language = fields.titles(FIELDS["language"])[settings.language]
            warn(f"{args.out} is written in {language}, which is not what its name says")
        alarms = export.warnings(settings)
        if alarms:
            warn(" ".join(alarms))
