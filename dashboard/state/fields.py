"""How a setting is declared: as one of param's types, together with its role and anything that it overrides."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import param

from av18model import limits, parameters


class Role(Enum):
    # It changes what is computed. A pin holds its value, and a reset restores its default.
    MODEL = auto()
    # It changes how a result is looked at or saved. Pinned curves follow it, and a reset restores its default.
    VIEW = auto()
    # It says where the visitor is. A pin, a reset and a lesson's steps all leave it alone.
    PLACE = auto()


@dataclass(frozen=True)
class Overrides:
    """What a setting does differently from the others of its type. Most settings need none of this."""

    # Its own way from the text in a link, a field or an option to its value, and back.
    read: Callable[[str], Any] | None = None
    write: Callable[[Any], str] | None = None
    # Gives the choices of a menu that grows when a user adds an expansion, as titles by their words.
    menu: Callable[[], Mapping[str, str]] | None = None
    # The name of its own control, in `views/control_groups.py`.
    control: str = ""
    # Says, from all the settings, whether its switch can be used.
    is_enabled: Callable[[Any], bool] | None = None
    # Gives, from all the settings, the value that holds on the open page, for a setting that may be left unset.
    in_force: Callable[[Any], Any] | None = None
    # Gives, from all the settings, its value as it reads in a sentence.
    in_words: Callable[[Any], str] | None = None
    # Whether a printed page lists it among the settings.
    is_printed: bool = True


NO_OVERRIDES = Overrides()


def declare(role: Role, field: param.Parameter, overrides: Overrides = NO_OVERRIDES) -> Any:
    """Make a setting of any parameter. The functions below do this for the usual types."""
    field.metadata = {"role": role, "overrides": overrides}
    return field


def role_of(field: Any) -> Role:
    if not field.metadata:
        raise TypeError(f"the setting {field.name} has no role; declare it with a function of dashboard.state.fields")
    role: Role = field.metadata["role"]
    return role


def overrides_of(field: Any) -> Overrides:
    overrides: Overrides = field.metadata["overrides"]
    return overrides


def number(role: Role, default: float, limit: limits.Limit, overrides: Overrides = NO_OVERRIDES, **options: Any) -> Any:
    """Return a number. It has a slider too if it is given the slider's ends, as `softbounds`, and a `step`."""
    kind: Any = parameters.Count if limit.whole else parameters.Bounded
    return declare(role, kind(default, limit, **options), overrides)


def switch(role: Role, default: bool | None, overrides: Overrides = NO_OVERRIDES, **options: Any) -> Any:
    return declare(role, param.Boolean(default=default, **options), overrides)


def text(role: Role, default: str, overrides: Overrides = NO_OVERRIDES, **options: Any) -> Any:
    return declare(role, param.String(default=default, **options), overrides)


def choice(role: Role, titles: Mapping[str, str], overrides: Overrides = NO_OVERRIDES, **options: Any) -> Any:
    """Return a choice among the words that a link uses, each with the title that a visitor sees."""
    return declare(role, param.Selector(objects=by_title(titles), **options), overrides)


def menu(role: Role, titles: Callable[[], Mapping[str, str]], **options: Any) -> Any:
    """Return a choice that grows when a user adds an expansion."""
    return choice(role, titles(), Overrides(menu=titles), **options)


def axis_range(default: tuple[float, float] | None, limit: limits.Limit, **options: Any) -> Any:
    """Return a range that a drag across a plot can set. A default of None leaves each plot its own range."""
    return declare(Role.VIEW, parameters.BoundedRange(default, limit, allow_None=default is None, **options))


def by_title(titles: Mapping[str, str]) -> dict[str, str]:
    return {title: word for word, title in titles.items()}


def titles(selector: param.Selector) -> dict[str, str]:
    """Return the titles of a selector's words, by the word."""
    return {word: title for title, word in selector.names.items()}
