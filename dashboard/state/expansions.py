"""The one list of expansions. Settings, controls, pages and command-line options all follow from it."""

import inspect
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from av18model import Chebyshev, Expansion, Interpolation, Poles, Rational
from av18model.expansions.chebyshev import PAPER_EDGES
from av18model.expansions.fitted import Fitted
from av18model.expansions.protocol import ExpansionError
from av18model.expansions.tabulated import Tabulated
from av18model.pacing import Stopped, current_pacer
from av18model.parameters import as_key, is_ours
from dashboard.state.expansion_fields import field_for, parameter_value
from dashboard.state.fields import NO_OVERRIDES, Overrides
from dashboard.state.keys import key_of, parameter_key
from dashboard.work.fitting import fit_turn
from dashboard.work.jobs import Attempt
from dashboard.work.sharing import shared

MOST_COMPARED = 4


@dataclass(frozen=True)
class Look:
    """The colours are near Okabe and Ito's, and no two expansions differ in colour alone."""

    colour: str
    dash: tuple[int, ...]
    marker: str


SPARE_LOOKS = (
    Look("#a8488a", (9, 3, 2, 3), "cross"),
    Look("#8a6d00", (4, 4), "x"),
    Look("#4b3fa8", (12, 3), "star"),
    Look("#00808f", (6, 2, 2, 2, 2, 2), "hex"),
)


@dataclass(frozen=True)
class Entry:
    """A kind of expansion, as the dashboard knows it."""

    kind: type[Expansion]
    look: Look
    # For a user's class, the name of its file without .py. For a user's table, the name of its file.
    module: str = ""
    # For a user's table, its path.
    file: Path | None = None
    # For one of ours, its name inside a sentence, and the line beneath its heading in the sidebar.
    own_phrase: str = ""
    explanation: str = ""
    # For a user's table, a warning that its columns may not be what they are read as.
    doubt: str = ""
    # What is special about some of its settings, by their keys.
    overrides: Mapping[str, Overrides] = field(default_factory=dict, compare=False)

    @property
    def key(self) -> str:
        return key_of(self.kind)

    @property
    def title(self) -> str:
        return str(self.kind.title)

    @property
    def phrase(self) -> str:
        """Its name inside a sentence, such as "the rational expansion"."""
        return self.own_phrase or self.title

    @property
    def summary(self) -> str:
        """The first paragraph of the class's own docstring."""
        return " ".join(inspect.cleandoc(self.kind.__doc__ or "").split("\n\n")[0].split())

    @property
    def is_table(self) -> bool:
        return issubclass(self.kind, Tabulated)

    @property
    def has_code(self) -> bool:
        return self.kind.generated_code is not Expansion.generated_code

    @cached_property
    def parameters(self) -> dict[str, str]:
        """The names of the parameters that a visitor can set, by their keys."""
        declared = self.kind.param.objects(False).items()
        return {parameter_key(self.kind, name): name for name, parameter in declared if field_for(parameter)}

    def new_fields(self) -> dict[str, Any]:
        return {
            key: field_for(self.kind.param[name], self.overrides.get(key, NO_OVERRIDES))
            for key, name in self.parameters.items()
        }

    def chosen(self, settings: Mapping[str, Any]) -> "Chosen":
        """Return the expansion with these settings, which are named by their keys."""
        return _chosen(self, tuple(settings[key] for key in self.parameters))

    def with_values(self, /, **values: Any) -> "Chosen":
        """Return the expansion with these values of its parameters, and the defaults for the others."""
        return Chosen(self.key, self.title, self.look, self, values, as_key(values))


@lru_cache(maxsize=64)
def _chosen(entry: Entry, settings: tuple[Any, ...]) -> "Chosen":
    named = zip(entry.parameters.values(), settings, strict=True)
    return entry.with_values(**{name: parameter_value(entry.kind.param[name], value) for name, value in named})


@dataclass(frozen=True)
class Chosen:
    """An expansion with its settings, and how it is named and drawn. It is cheap, and hashable."""

    key: str
    title: str
    look: Look
    entry: Entry = field(repr=False)
    # The values of its parameters by their names, and the same in a form that can be hashed.
    values: Mapping[str, Any] = field(compare=False)
    values_key: Hashable = field(repr=False)
    # In a notebook, the user's own instance stands in for the one that the values would make.
    borrowed: Fitted | None = None

    def changed(self, /, **changes: Any) -> "Chosen":
        return self.entry.with_values(**{**self.values, **changes})

    @property
    def subject(self) -> str:
        """Its name at the start of a sentence. A user's title stays as she wrote it."""
        phrase = self.entry.phrase
        return self.title if phrase == self.entry.title else phrase[0].upper() + phrase[1:]

    @property
    def form(self) -> Fitted:
        """The fitted expansion. The first use may run a user's slow fit, so it belongs in a worker thread."""
        return self.borrowed or _fitted(self)


def _fitted(chosen: Chosen) -> Fitted:
    """Return the one fitted expansion for these values, or raise the ExpansionError that its fit ended in."""
    if is_ours(chosen.entry.kind):
        return _built_in_fit(chosen)
    if isinstance(current_pacer(), Attempt):
        raise Stopped  # an attempt runs on the event loop, where a user's code must not
    fit_or_cause = _users_fit(chosen)
    if isinstance(fit_or_cause, str):
        raise ExpansionError(chosen.entry.kind, fit_or_cause)
    return fit_or_cause


@lru_cache(maxsize=256)
def _built_in_fit(chosen: Chosen) -> Fitted:
    return Fitted.build(chosen.entry.kind, chosen.values)


@shared(size=128)
def _users_fit(chosen: Chosen) -> Fitted | str:
    """Return the fit, or why it failed, which is kept too: a slow failure is not to be repeated for each plot."""
    with fit_turn(chosen.entry.kind):
        try:
            return Fitted.build(chosen.entry.kind, chosen.values)
        except ExpansionError as error:
            return error.cause


def _has_the_papers_first_interval(settings: Any) -> bool:
    """The extra intervals replace the interval from 0 to 10 fm⁻¹, so there must be one."""
    return bool(settings.edges[:2] == PAPER_EDGES[:2])


# `dashboard.state.own_expansions` adds a user's.
EXPANSIONS = {
    entry.key: entry
    for entry in (
        Entry(
            Rational,
            Look("#c85200", (), "circle"),
            own_phrase="the rational expansion",
            explanation="One series for all q; Λ is its scale.",
        ),
        Entry(
            Chebyshev,
            Look("#0072b2", (2, 3), "square"),
            own_phrase="the Chebyshev expansion",
            explanation="A polynomial on each q interval.",
            overrides={"extra_intervals": Overrides(is_enabled=_has_the_papers_first_interval)},
        ),
        Entry(
            Poles,
            Look("#007a5a", (9, 3), "diamond"),
            own_phrase="the sum of poles",
            explanation="A sum of Yukawa terms with complex masses.",
        ),
        Entry(
            Interpolation,
            Look("#7b2fd0", (5, 2), "inverted_triangle"),
            own_phrase="the interpolation",
            explanation="A table; degree 1 is linear, and 3 cubic.",
        ),
    )
}
THE_PAPERS = ("rational", "chebyshev")


def titles() -> dict[str, str]:
    return {key: entry.title for key, entry in EXPANSIONS.items()}


def usually_compared(page: str) -> tuple[str, ...]:
    """Return the paper's two and, outside the lessons and while there is room, the user's own."""
    own = [key for key, entry in EXPANSIONS.items() if entry.module and page != "lessons"]
    return (*THE_PAPERS, *own)[:MOST_COMPARED]
