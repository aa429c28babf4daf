"""The one list of expansions. Their keys, settings, controls, pages and command-line options all follow from it."""

import inspect
import math
import re
import shlex
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from numbers import Real
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import param

from av18model import Chebyshev, Expansion, Interpolation, Poles, Rational, limits, parameters
from av18model.expansions import PAPER_EDGES, ExpansionError, Fitted, Tabulated, choices, name_of_choice
from av18model.notation import write_number
from av18model.pacing import Stopped, current_pacer
from av18model.parameters import Edges, Terms, as_key, is_ours
from dashboard.app.state import fields
from dashboard.app.state.fields import NO_OVERRIDES, Overrides, Role
from dashboard.app.work.jobs import Attempt, shared
from dashboard.app.work.queues import fit_turn
from dashboard.charts import Look

# These keys were released before keys began with the name of their class, and must keep working.
_UNPREFIXED_KEYS: dict[type, dict[str, str]] = {
    Rational: {name: name for name in ("scale", "terms", "paper_points")},
    Chebyshev: {name: name for name in ("edges", "paper_cut", "extra_intervals")},
}
# Words that stand beside the expansions' own in menus, tables and the pages' Python.
TAKEN_WORDS = frozenset({"exact", "fit", "transform", "laguerre", "property", "row", "function", "unit"})
_OUR_KEYS = frozenset({"chebyshev", "rational", "poles", "interpolation"})
_LONGEST_TABLE_KEY = 40

# A slider whose parameter names no step gets a power of ten that gives it at least this many stops.
_FEWEST_STOPS = 50

MOST_COMPARED = 4


def key_of(kind: type) -> str:
    return kind.__name__.lower()


def table_key(file_name: str) -> str:
    """Return the key of a user's table: its file's name without the suffix, made into an identifier that is free."""
    without_accents = normalize("NFKD", Path(file_name).stem).encode("ascii", "ignore").decode()
    key = "_".join(re.findall(r"[a-z0-9]+", without_accents.lower()[:_LONGEST_TABLE_KEY]))
    if not key[:1].isalpha() or key in TAKEN_WORDS | _OUR_KEYS:
        return f"table_{key}".rstrip("_")
    return key


def parameter_key(kind: type, parameter: str) -> str:
    return _UNPREFIXED_KEYS.get(kind, {}).get(parameter, f"{key_of(kind)}_{parameter.lower()}")


def option_of(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _option(key: str, parameter: param.Parameter, value: Any) -> str:
    if isinstance(parameter, param.Boolean):
        text = "" if value else "off" if parameter.default else None
    elif isinstance(parameter, param.Selector):
        name = name_of_choice(parameter, value)
        text = None if name is None else shlex.quote(name)
    elif isinstance(parameter, param.Number | Edges | Terms) and value is not None:
        numbers = np.atleast_1d(value)
        text = ",".join(map(write_number, numbers[:1] if len(set(numbers)) == 1 else numbers))
    else:
        text = None
    return "" if text is None or parameter.constant else f" {option_of(key)} {text}".rstrip()


def _table_options(form: Fitted) -> str:
    file = form.table_file or ""
    could_be_misread = file.startswith("-") or "." not in file
    path = f"./{file}" if could_be_misread else file
    return f"--form {shlex.quote(path)} {option_of(parameter_key(form.kind, 'degree'))} {form.values['degree']}"


def options_of(form: Fitted) -> str:
    """Return the command-line options that choose this expansion."""
    if form.table_file is not None:
        return _table_options(form)
    kind = form.kind
    if is_ours(kind):
        name = key_of(kind)
    else:
        file = getattr(inspect.getmodule(kind), "__file__", None) or "FILE.py"
        name = shlex.quote(f"{Path(file).name}:{kind.__name__}")
    values = form.values.items()
    return f"--form {name}" + "".join(_option(parameter_key(kind, n), kind.param[n], v) for n, v in values)


def _limit_of(parameter: param.Number) -> limits.Limit:
    if isinstance(parameter, parameters.Bounded | parameters.Count):
        return parameter.limit
    low, high = parameter.bounds or (None, None)
    includes_low, includes_high = parameter.inclusive_bounds
    return limits.Limit(
        -math.inf if low is None else low,
        math.inf if high is None else high,
        whole=isinstance(parameter, param.Integer),
        above=not includes_low,
        below=not includes_high,
    )


def _slider_of(parameter: param.Number) -> dict[str, Any]:
    """Return the ends and the step of a parameter's slider, or nothing if it has no finite range."""
    start, end = parameter.get_soft_bounds()
    if start is None or end is None or not 0 < end - start < math.inf:
        return {}
    if parameter.step:
        step = parameter.step
    elif isinstance(parameter, param.Integer):
        step = 1
    else:
        step = 10.0 ** math.floor(math.log10((end - start) / _FEWEST_STOPS))
    low, high = parameter.bounds or (None, None)
    includes_low, includes_high = parameter.inclusive_bounds
    if start == low and not includes_low:
        start += step
    if end == high and not includes_high:
        end -= step
    return {"softbounds": (start, end), "step": step}


def field_for(parameter: Any, overrides: Overrides = NO_OVERRIDES) -> Any:
    """Return the setting for a parameter of an expansion, or None for one that keeps its default."""
    if parameter.constant or parameter.readonly or isinstance(parameter, param.Event | param.ListSelector):
        return None
    default = parameter.default
    words = {"label": parameter.label, "doc": parameter.doc}
    if isinstance(parameter, param.Boolean) and default is not None:
        return fields.switch(Role.MODEL, default, overrides, **words)
    if isinstance(parameter, param.Number) and isinstance(default, Real) and math.isfinite(default):
        return fields.number(
            Role.MODEL, parameter.default, _limit_of(parameter), overrides, **_slider_of(parameter), **words
        )
    if isinstance(parameter, param.Selector):
        default_name = name_of_choice(parameter, default)
        if default_name is None:
            return None
        titles = {name: name for name in choices(parameter)}
        return fields.choice(Role.MODEL, titles, overrides, default=default_name, **words)
    for kind in (parameters.Edges, parameters.Terms):
        if isinstance(parameter, kind):
            return fields.declare(Role.MODEL, kind(default=default, **words), overrides)
    return None


def parameter_value(parameter: Any, setting: Any) -> Any:
    """Return what a setting stands for: a selector's settings are the names of its objects."""
    return choices(parameter)[setting] if isinstance(parameter, param.Selector) else setting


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


# `dashboard.app.state.own_expansions` adds a user's.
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
