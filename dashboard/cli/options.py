"""Options that commands share. One that stands for a setting has its choices, default and limits from the field."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from functools import partial
from typing import Any

import param

from dashboard import page_list  # noqa: F401  (it adds the pages' settings)
from dashboard.state import link_text
from dashboard.state.keys import option_of
from dashboard.state.query import apply_texts
from dashboard.state.settings import FIELDS, Settings

# Among the parsed arguments, this begins the name of each that stands for a setting.
_PREFIX = "setting:"


def default_text(key: str) -> str:
    field = FIELDS[key]
    return link_text.write(field, field.default)


def _as_listed(field: param.Selector, text: str) -> str:
    """Return a choice as its field spells it. A text that is no choice is left for argparse to refuse."""
    with suppress(ValueError):
        return str(link_text.read(field, text))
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
        raise ValueError(f"there is no setting {key}; is its page listed in dashboard/page_list.py?")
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
