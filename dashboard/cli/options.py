"""How a command is described, and the options that commands share: those for a setting, and those for a mesh."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from functools import partial
from typing import Any

import param

from av18model import Mesh
from av18model.choosing import Remark
from av18model.files import Options, load_mesh
from dashboard.app.state import FIELDS, USUAL_MESHES, Settings, apply_texts, fields, mesh_of, option_of, typed
from dashboard.cli.output import say, warn
from dashboard.pages import page_list  # noqa: F401

# Among the parsed arguments, this begins the name of each that stands for a setting.
_PREFIX = "setting:"


class Command:
    """A subclass is the command of its own name in lower case. `dashboard.cli.main` lists them."""

    # Its line in av18 --help, in lower case and with no full stop. Its own help adds the details, in sentences.
    summary: str
    details = ""
    # A whole command line. It ends the command's help, and the tests run it.
    example: str
    # If this says what the command uses by default, it gets --form and the options of every expansion.
    default_form = ""
    # Whether the library's warnings are printed as one line each, without their place in the code.
    has_plain_warnings = True

    def add_arguments(self, parser: ArgumentParser) -> None:
        raise NotImplementedError

    def run(self, args: Namespace) -> int | None:
        """Return the exit status, or None for success. Raise ValueError for bad input."""
        raise NotImplementedError


def default_text(key: str) -> str:
    field = FIELDS[key]
    return fields.write_text(field, field.default)


def _as_listed(field: param.Selector, text: str) -> str:
    """Return a choice as its field spells it. A text that is no choice is left for argparse to refuse."""
    with suppress(ValueError):
        return str(fields.read_text(field, text))
    return text


def _syntax_of(field: Any) -> dict[str, Any]:
    """Return the arguments of `add_argument` that suit a type of field."""
    match field:
        case param.Boolean(default=False):
            return {"action": "store_const", "const": "on"}
        case param.Boolean():
            return {"nargs": "?", "const": "on", "metavar": "on|off"}
        case param.ListSelector():
            return {"metavar": "LIST"}
        case param.Selector():
            return {"choices": list(field.objects), "type": partial(_as_listed, field)}
        case param.Number():
            return {"metavar": "N"}
        case param.Range():
            return {"metavar": "FROM,TO"}
    return {"metavar": "LIST"}


def add_setting(parser: Any, key: str, meaning: str, *, default_in_words: str = "", **options: Any) -> None:
    """Add the option for a setting to a parser or one of its groups. Any `options` go to `add_argument`."""
    if key not in FIELDS:
        raise ValueError(f"there is no setting {key}; is its page listed in dashboard/pages/page_list.py?")
    remark = "required" if options.get("required") else f"default: {default_in_words or default_text(key)}"
    parser.add_argument(
        option_of(key),
        dest=_PREFIX + key,
        help=f"{meaning} ({remark})".replace("%", "%%"),
        **_syntax_of(FIELDS[key]) | options,
    )


def add_pair(parser: ArgumentParser, default_in_words: str = "") -> None:
    add_setting(parser, "pair", "the two nucleons", default_in_words=default_in_words)


def add_channel_and_pair(parser: ArgumentParser) -> None:
    parser.add_argument("channel", metavar="CHANNEL", help="the partial wave, such as 1S0, 3P1 or 3S1-3D1")
    add_pair(parser)


def add_em(parser: ArgumentParser, default_in_words: str = "leave them out") -> None:
    either = parser.add_mutually_exclusive_group()
    for option, text, meaning in [
        ("--em", "on", f"include the electromagnetic terms (default: {default_in_words})"),
        ("--no-em", "off", "take the strong force alone (default: as for --em)"),
    ]:
        either.add_argument(option, dest=f"{_PREFIX}em", action="store_const", const=text, help=meaning)


def add_lessons_folder(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--lessons", metavar="DIR", help="a folder of your own lessons (default: the lessons that come with av18)"
    )


def given_texts(args: Namespace) -> dict[str, str]:
    """Return the text of each setting whose option was given, by the setting's key."""
    given = {name: text for name, text in vars(args).items() if text is not None}
    return {name.removeprefix(_PREFIX): text for name, text in given.items() if name.startswith(_PREFIX)}


def settings_of(args: Namespace, **more_texts: str) -> Settings:
    """Return the settings that the options spell, by the same rules as for a link."""
    settings = Settings()
    complaints = apply_texts(settings, given_texts(args) | more_texts)
    if complaints:
        raise ValueError(complaints[0])
    return settings


def add_paper(parser: Any, meaning: str) -> None:
    """Add --paper, which stands for the setting `preset`."""
    parser.add_argument("--paper", dest=f"{_PREFIX}preset", action="store_const", const="paper", help=meaning)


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
        help=f"a Gauss-Legendre mesh such as {USUAL_MESHES['gauss']}, which gives the edges of its intervals in 1/fm "
        "and the number of points in each; or tangent:POINTS:SCALE, hyperbolic:N1,N2:P1,P2,P3 or graded:POINTS "
        f"(default: {default_panels or 'a converged mesh'})",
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
