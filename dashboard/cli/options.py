"""The options that choose an expansion, and the settings that they stand for."""

from argparse import ArgumentError, ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import AbstractContextManager

import param

from av18model.expansions.fitted import Fitted
from av18model.expansions.keys import option_of
from dashboard import page_list  # noqa: F401
from dashboard.cli.streams import warn
from dashboard.state import link_text, own_expansions
from dashboard.state.expansions import EXPANSIONS, THE_PAPERS
from dashboard.state.query import apply_texts
from dashboard.state.settings import FIELDS, Settings


def own_form(argv: Sequence[str]) -> AbstractContextManager[None]:
    """List the class of --form FILE.py:Class, whose options must be known before the rest is parsed."""
    parser = ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--form", nargs="?")
    name = parser.parse_known_args(argv)[0].form or ""
    return own_expansions.listed([own_expansions.load(name)] if ":" in name or name.endswith(".py") else [])


def _form_key(name: str) -> str:
    return next(key for key, entry in EXPANSIONS.items() if entry.module) if ":" in name else name


def _add_option(group: ArgumentParser, key: str) -> None:
    field = FIELDS[key]
    meaning = (field.doc or field.label).replace("%", "%%")
    if isinstance(field, param.Boolean) and not field.default:
        group.add_argument(option_of(key), action="store_const", const="on", help=f"{meaning} (default: off)")
        return
    meaning += f" (default: {link_text.write(field, field.default)})".replace("%", "%%")
    if isinstance(field, param.Boolean):
        group.add_argument(option_of(key), nargs="?", const="on", metavar="on|off", help=meaning)
    else:
        kind = "N" if isinstance(field, param.Number) else "NAME" if isinstance(field, param.Selector) else "LIST"
        group.add_argument(option_of(key), metavar=kind, help=meaning)


def add_form_options(parser: ArgumentParser, otherwise: str) -> None:
    """`otherwise` says what the command uses if no option names an expansion."""
    group = parser.add_argument_group("choosing an expansion")
    group.add_argument(
        "--form",
        type=_form_key,
        choices=("exact", *EXPANSIONS),
        help="the expansion to use, or FILE.py:CLASS for your own (default: the one whose options you give below, or "
        f"else {otherwise})",
    )
    group.add_argument(
        "--paper",
        action="store_true",
        help="follow the paper's recipe: turn on --paper-points, --paper-cut and --extra-intervals (default: off)",
    )
    for entry in EXPANSIONS.values():
        own = parser.add_argument_group(f"options of --form {entry.key}")
        for key in entry.parameters:
            try:
                _add_option(own, key)  # type: ignore[arg-type]
            except ArgumentError:
                raise ValueError(f"{entry.kind.__name__} clashes with the option {option_of(key)}; rename it") from None


def _given(args: Namespace) -> dict[str, str]:
    """Return one of the options that were given for each expansion."""
    return {
        name: key for name, entry in EXPANSIONS.items() for key in entry.parameters if getattr(args, key) is not None
    }


def settings_of(args: Namespace, *more: str) -> Settings:
    """Return the settings that the options spell, by the same rules as for a link."""
    keys = (*(key for entry in EXPANSIONS.values() for key in entry.parameters), *more)
    texts = {key: getattr(args, key) for key in keys if getattr(args, key) is not None}
    settings = Settings()
    if complaints := apply_texts(settings, texts | {"preset": "paper" if args.paper else "converged"}):
        raise ValueError(complaints[0])
    return settings


def comparison_of(args: Namespace, *more: str) -> Settings:
    """Return settings that compare the paper's two, or those of --compare, and any other that an option names."""
    if ".py" in (args.compare or ""):
        raise ValueError("--compare cannot load a file; --form FILE.py:Class adds your own expansion to the comparison")
    settings = settings_of(args, "compare", *more)
    named = [key for key in (args.form, *_given(args)) if key in EXPANSIONS and key not in THE_PAPERS]
    settings.type_in("compare", ",".join([*(settings.compare or THE_PAPERS), *named]))
    for name, key in _given(args).items():
        if name not in settings.compare and key != "paper_cut":
            warn(f"{option_of(key)} is ignored, since {name} is not among those of --compare")
    if args.form in ("exact", *THE_PAPERS):
        warn(f"--form {args.form} is ignored: this shows {', '.join(settings.compare)}, and --compare chooses others")
    return settings


def form_name(args: Namespace) -> str:
    """Return the name of the one expansion that the options choose, or "exact". No option is ignored."""
    given = _given(args)
    name = args.form or next(iter(given), "exact")
    for other, key in given.items():
        if other != name:
            hint = "; use --chebyshev-terms" if key == "terms" and name == "chebyshev" else ""
            raise ValueError(f"{option_of(key)} belongs to --form {other}, not to {name}{hint}")
    if args.paper and name not in THE_PAPERS:
        raise ValueError("--paper needs --form chebyshev or --form rational: the paper has a recipe for each")
    return str(name)


def form_of(args: Namespace) -> Fitted | None:
    """Return the chosen expansion with its settings, or None for the exact potential."""
    settings, name = settings_of(args), form_name(args)
    return None if name == "exact" else settings.chosen(name).form
