"""The options that choose an expansion."""

from argparse import ArgumentError, ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import AbstractContextManager

import param

from av18model.expansions import Fitted
from av18model.transforms import FixedForce
from dashboard.app.state import EXPANSIONS, FIELDS, THE_PAPERS, Settings, option_of, own_expansions
from dashboard.cli.options import add_paper, add_setting, given_texts, settings_of
from dashboard.cli.output import plain_warnings, warn

_FORCES = {f"av{operators}p": FixedForce(operators) for operators in (8, 6, 4)}


def own_form_listed(argv: Sequence[str]) -> AbstractContextManager[None]:
    """List the class or the table that --form names, whose options must be known before the rest is parsed."""
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--form", nargs="?")
    known, _ = parser.parse_known_args(argv)
    name = known.form or ""
    with plain_warnings():
        entries = [own_expansions.load(name)] if own_expansions.names_a_file(name) else []
    return own_expansions.listed(entries)


def _form_key(name: str) -> str:
    if own_expansions.names_a_file(name):
        return next((key for key, entry in EXPANSIONS.items() if entry.module), name)
    return name


def add_form_options(parser: ArgumentParser, default_form: str) -> None:
    """`default_form` says what the command uses if no option names an expansion."""
    group = parser.add_argument_group("choosing an expansion")
    group.add_argument(
        "--form",
        type=_form_key,
        choices=("exact", *EXPANSIONS, *_FORCES),
        help="the expansion to use, or the force AV8', AV6' or AV4'; for an expansion of your own, a table's file or "
        f"FILE.py:CLASS (default: the one whose options you give below, or else {default_form})",
    )
    add_paper(
        group, "follow the paper's recipe: turn on --paper-points, --paper-cut and --extra-intervals (default: off)"
    )
    for entry in EXPANSIONS.values():
        own_group = parser.add_argument_group(f"options of --form {entry.key}")
        for key in entry.parameters:
            field = FIELDS[key]
            # A user's choices may be many, and the setting refuses a wrong one itself.
            syntax = {"metavar": "NAME", "choices": None} if isinstance(field, param.Selector) else {}
            try:
                add_setting(own_group, key, field.doc or field.label, **syntax)  # type: ignore[arg-type]
            except ArgumentError:
                raise ValueError(f"{entry.kind.__name__} clashes with the option {option_of(key)}; rename it") from None


def _given_by_expansion(args: Namespace) -> dict[str, str]:
    """Return the key of one option that was given, for each expansion that was given any."""
    given = given_texts(args)
    return {name: key for name, entry in EXPANSIONS.items() for key in entry.parameters if key in given}


def form_name(args: Namespace) -> str:
    """Return the name of the one expansion that the options choose, or "exact". No option is ignored."""
    given = _given_by_expansion(args)
    name = args.form or next(iter(given), "exact")
    for other, key in given.items():
        if other != name:
            hint = "; use --chebyshev-terms" if key == "terms" and name == "chebyshev" else ""
            raise ValueError(f"{option_of(key)} belongs to --form {other}, not to {name}{hint}")
    if "preset" in given_texts(args) and name not in THE_PAPERS:
        raise ValueError("--paper needs --form chebyshev or --form rational: the paper has a recipe for each")
    return str(name)


def named_force(args: Namespace) -> FixedForce | None:
    """Return the force that --form names, if it names one. A user's own expansion of the same name comes first."""
    return None if args.form in EXPANSIONS else _FORCES.get(args.form)


def form_of(args: Namespace) -> Fitted | FixedForce | None:
    """Return the chosen expansion with its settings, or the chosen force, or None for the exact potential."""
    settings = settings_of(args)
    name = form_name(args)
    return settings.chosen(name).form if name in EXPANSIONS else named_force(args)


def add_compare(parser: ArgumentParser) -> None:
    meaning = "the expansions to show; --form can add poles, interpolation or your own to them"
    add_setting(parser, "compare", meaning, default_in_words=",".join(THE_PAPERS))


def comparison_of(args: Namespace) -> Settings:
    """Return settings that compare the paper's two, or those of --compare, and any other that an option names."""
    if "." in given_texts(args).get("compare", ""):
        raise ValueError(
            "--compare cannot load a file; --form FILE.py:Class adds your own expansion to the comparison, "
            "and --form FILE your own table"
        )
    settings = settings_of(args)
    given = _given_by_expansion(args)
    named = [key for key in (args.form, *given) if key in EXPANSIONS and key not in THE_PAPERS]
    compared = settings.compare or THE_PAPERS
    settings.type_in("compare", ",".join([*compared, *named]))
    for name, key in given.items():
        # The cut applies to the reference too, so it is never ignored.
        if name not in settings.compare and key != "paper_cut":
            warn(f"{option_of(key)} is ignored, since {name} is not among those of --compare")
    if args.form in ("exact", *THE_PAPERS):
        warn(f"--form {args.form} is ignored: this shows {', '.join(settings.compare)}, and --compare chooses others")
    return settings
