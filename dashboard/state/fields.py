"""The kinds of setting. Each reads itself from text, writes itself as text, and refuses what is not allowed."""

import math
import re
import reprlib
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import param

from av18model import limits, parameters
from av18model.expansions.setting_text import choices, name_of_choice
from av18model.functions import parse_pair
from av18model.numerals import write_number
from av18model.waves.channels import parse_channel
from dashboard.state import typed

# The least width of a range.
NARROWEST = 0.001


class Quantity(parameters.Bounded):
    """A number. `softbounds` are the ends of its slider, if it has one."""

    def read(self, text: str) -> float:
        value = self.limit.check(str(self.name), typed.number(str(self.name), text))
        return int(value) if self.limit.whole else value

    def write(self, value: float) -> str:
        return write_number(value)


class HighestWave(Quantity):
    """A highest J, or "auto" for as many waves as are needed. That is the last stop of its slider."""

    AUTO = int(limits.J.high) + 1

    def __init__(self, **options: Any) -> None:
        super().__init__(
            self.AUTO, limits.Limit(0, self.AUTO, whole=True), softbounds=(0, self.AUTO), step=1, **options
        )

    def read(self, text: str) -> int:
        if text.strip().lower() in ("", "auto", "none", str(self.AUTO)):
            return self.AUTO
        return limits.J.count(str(self.name), typed.number(str(self.name), text))

    def write(self, value: float) -> str:
        return "auto" if value == self.AUTO else super().write(value)


class Span(param.Parameter):
    """A range, whose slider runs over `softbounds` if it has one."""

    __slots__ = ["limit", "softbounds", "step"]

    def __init__(
        self,
        default: tuple[float, ...],
        limit: limits.Limit,
        softbounds: tuple[float, float] | None = None,
        step: float | None = None,
        **options: Any,
    ) -> None:
        self.limit, self.softbounds, self.step = limit, softbounds, step
        super().__init__(default=default, **options)

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        name = self.name or "range"
        if len(val) != 2:
            raise limits.ArgumentError(name, f"must be two numbers, from and to, not {len(val)}")
        low, high = (self.limit.check(name, end) for end in val)
        if high - low < NARROWEST:
            raise limits.ArgumentError(name, f"must rise by {NARROWEST} at least, not run from {low:g} to {high:g}")

    def read(self, text: str) -> tuple[float, ...]:
        return typed.span(str(self.name), text)

    def write(self, value: tuple[float, ...]) -> str:
        return ",".join(map(write_number, value))


class OwnSpan(Span):
    """A zoomed range. The default, none, leaves each plot its own."""

    def __init__(self, limit: limits.Limit, **options: Any) -> None:
        super().__init__((), limit, **options)

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        if val:
            super()._validate_value(val, allow_None)

    def read(self, text: str) -> tuple[float, ...]:
        return super().read(text) if text.strip() else ()


class Edges(parameters.Edges):
    def read(self, text: str) -> tuple[float, ...]:
        return typed.numbers(str(self.name), text)

    def write(self, value: tuple[float, ...]) -> str:
        return ",".join(map(write_number, value))


class Terms(parameters.Terms):
    def read(self, text: str) -> int | tuple[int, ...]:
        counts = parameters.check_terms(typed.numbers(str(self.name), text), str(self.name))
        return counts[0] if len(counts) == 1 else counts

    def write(self, value: int | tuple[int, ...]) -> str:
        return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)


class Choice(param.Parameter):
    """One of several words. `titles` gives each the text that a visitor sees; the first is the default.

    Words that follow the list of expansions are given as a function.
    """

    __slots__ = ["listing"]

    def __init__(
        self, titles: Mapping[str, str] | Callable[[], Mapping[str, str]], default: Any = None, **options: Any
    ) -> None:
        self.listing = titles
        super().__init__(default=next(iter(self.titles)) if default is None else default, **options)

    @property
    def titles(self) -> Mapping[str, str]:
        return self.listing() if callable(self.listing) else self.listing

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        limits.choice(self.name or "choice", val, self.titles)

    def read(self, text: str) -> Any:
        def plain(word: str) -> str:
            return word.strip().lower().replace("-", "_").replace(" ", "_")

        return text if text in self.titles else next((key for key in self.titles if plain(key) == plain(text)), text)

    def write(self, value: Any) -> str:
        return str(value)


class Pair(Choice):
    def read(self, text: str) -> str:
        return parse_pair(text)


class Several(Choice):
    """One to `most` of the words, kept in the order of `titles`. The default, none, leaves the choice to the page."""

    __slots__ = ["most"]

    def __init__(self, titles: Callable[[], Mapping[str, str]], most: int, **options: Any) -> None:
        self.most = most
        super().__init__(titles, default=(), **options)

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        for word in val:
            super()._validate_value(word, allow_None)

    def read(self, text: str) -> tuple[str, ...]:
        words = {super(Several, self).read(word) for word in re.findall(r"[^\s,;]+", text)}
        self._validate_value(sorted(words), False)
        if not 1 <= len(words) <= self.most:
            raise limits.ArgumentError(str(self.name), f"takes 1 to {self.most} at a time, not {len(words)}")
        return tuple(key for key in self.titles if key in words)

    def write(self, value: tuple[str, ...]) -> str:
        return ",".join(value)


class Switch(param.Boolean):
    def read(self, text: str) -> bool:
        return typed.switch(str(self.name), text)

    def write(self, value: bool) -> str:
        return "on" if value else "off"


class Words(param.String):
    def read(self, text: str) -> str:
        if len(text) > 1000:
            raise limits.ArgumentError(str(self.name), f"is too long: {reprlib.repr(text)}")
        return text.strip()

    def write(self, value: str) -> str:
        return value


class Query(Words):
    """Other settings, as the query of a link."""

    def read(self, text: str) -> str:
        if len(text) > 10_000:
            raise limits.ArgumentError(str(self.name), f"is too long: {reprlib.repr(text)}")
        return text.strip().lstrip("?")


class ChannelName(Words):
    def read(self, text: str) -> str:
        return parse_channel(text).name


class Columns(Words):
    def read(self, text: str) -> str:
        return ",".join(map(str, typed.columns(str(self.name), text) or ()))


class MeshPanels(Words):
    def read(self, text: str) -> str:
        typed.mesh(text)
        return super().read(text)


def _quantity(parameter: param.Number, **words: Any) -> Quantity:
    whole = isinstance(parameter, param.Integer)
    (low, high), (with_low, with_high) = parameter.bounds or (None, None), parameter.inclusive_bounds
    limit = getattr(parameter, "limit", None) or limits.Limit(
        -math.inf if low is None else low,
        math.inf if high is None else high,
        whole=whole,
        above=not with_low,
        below=not with_high,
    )
    start, end = parameter.get_soft_bounds()
    if start is None or end is None or not 0 < end - start < math.inf:
        return Quantity(parameter.default, limit, **words)
    step = parameter.step or (1 if whole else 10.0 ** math.floor(math.log10((end - start) / 50)))
    ends = (
        start + step if start == low and not with_low else start,
        end - step if end == high and not with_high else end,
    )
    return Quantity(parameter.default, limit, softbounds=ends, step=step, **words)


def field_for(parameter: Any) -> Any:
    """Return the setting for a parameter of an expansion, or None for one that keeps its default."""
    words, default = {"label": parameter.label, "doc": parameter.doc}, parameter.default
    if parameter.constant or parameter.readonly or isinstance(parameter, param.Event | param.ListSelector):
        return None
    if isinstance(parameter, param.Boolean) and default is not None:
        return Switch(default=default, **words)
    if isinstance(parameter, param.Number) and isinstance(default, Real) and math.isfinite(default):
        return _quantity(parameter, **words)
    if isinstance(parameter, param.Selector):
        names, name = choices(parameter), name_of_choice(parameter, default)
        return None if name is None else Choice({name: name for name in names}, name, **words)
    if isinstance(parameter, parameters.Edges | parameters.Terms):
        return (Edges if isinstance(parameter, parameters.Edges) else Terms)(default=default, **words)
    return None


def parameter_value(parameter: Any, setting: Any) -> Any:
    """Return what a setting stands for: a selector's settings are the names of its objects."""
    return choices(parameter)[setting] if isinstance(parameter, param.Selector) else setting
