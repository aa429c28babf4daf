"""How a setting is declared, how it is written as text, and the rules by which one setting changes others."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
import param

from av18model import limits, parameters
from av18model.notation import write_number
from dashboard.app.state import typed

# A switch that is left to each page's own default.
_UNSET = "auto"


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
    # Says, from all the settings, whether its switch can be used.
    is_enabled: Callable[[Any], bool] | None = None
    # Gives, from all the settings, any remark that is to stand beneath its slider.
    remark: Callable[[Any], str] | None = None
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
        raise TypeError(
            f"the setting {field.name} has no role; declare it with a function of dashboard.app.state.fields"
        )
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


def read_text(field: Any, text: str) -> Any:
    """Return the value that a text stands for, or raise ValueError."""
    own_reader = overrides_of(field).read
    if own_reader:
        return own_reader(text)
    key = field.name
    match field:
        case param.Boolean():
            return None if field.allow_None and text.strip().lower() in ("", _UNSET) else typed.switch(key, text)
        case parameters.Count():
            return field.limit.count(key, typed.number(key, text, field.limit.high))
        case parameters.Bounded():
            return typed.number(key, text, field.limit.high)
        case param.Range():
            return None if field.allow_None and not text.strip() else typed.span(key, text)
        case param.ListSelector():
            return typed.choices(key, text, list(field.objects))
        case param.Selector():
            return typed.choice(key, text, list(field.objects))
        case parameters.Edges():
            return typed.numbers(key, text)
        case parameters.Terms():
            counts = parameters.check_terms(typed.numbers(key, text), key)
            return counts[0] if len(counts) == 1 else counts
    return typed.words(key, text)


def write_text(field: Any, value: Any) -> str:
    """Return the text that `read_text` turns back into this value."""
    own_writer = overrides_of(field).write
    if own_writer:
        return own_writer(value)
    match field:
        case param.Boolean():
            return {True: "on", False: "off", None: _UNSET}[value]
        case param.ListSelector():
            return ",".join(value)
        case param.Selector() | param.String():
            return str(value)
    return "" if value is None else ",".join(map(write_number, np.atleast_1d(value).tolist()))


class Change:
    """A change of settings in the making: the values before it, those that were asked for, and those it will set."""

    def __init__(
        self, old: Mapping[str, Any], asked: Mapping[str, Any], typed: Collection[str], notes: Mapping[str, Any]
    ) -> None:
        self.old = old
        # What the rules keep from one change to the next. No link has it.
        self.notes = dict(notes)
        self.new = {**old, **asked}
        # Sentences for the visitor, on what has changed besides what was asked for.
        self.remarks: list[str] = []
        # The settings of which those sentences speak.
        self.remarked_on: set[str] = set()
        self._asked = set(asked)
        self._typed = typed

    def was_asked_for(self, key: str) -> bool:
        return key in self._asked

    def moves(self, key: str) -> bool:
        return bool(self.new[key] != self.old[key])

    def imply(self, **values: Any) -> None:
        """Set the values that follow from the change. What was asked for, or implied already, stays as it is."""
        self.new |= {key: value for key, value in values.items() if key not in self._asked}
        self._asked |= set(values)

    def imply_with_remark(self, key: str, value: Any, remark: str, also_about: Collection[str] = ()) -> None:
        """Imply a value whose change could go unnoticed. The remark is made only if the value does change."""
        before = self.new[key]
        self.imply(**{key: value})
        if self.new[key] != before:
            self.remarks.append(remark)
            self.remarked_on |= {key, *also_about}

    def swap_default(self, key: str, when: tuple[str, Any], usual: Any, special: Any) -> None:
        """Give a setting a special default while a choice, `when`, is made. A value that was typed stays."""
        if key in self._typed:
            return
        choice, value = when
        was_chosen = self.old[choice] == value
        is_chosen = self.new[choice] == value
        if is_chosen and not was_chosen and self.new[key] == usual:
            self.imply(**{key: special})
        elif was_chosen and not is_chosen and self.new[key] == special:
            self.imply(**{key: usual})


class PageSettings(param.Parameterized):
    """The settings of a page. One that sets others is declared before them, since a link is applied in that order."""

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        """Add what follows from a change, or refuse it with a ValueError."""
