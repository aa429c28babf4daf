"""The kinds of setting. Each reads itself from text, writes itself as text, and refuses what is not allowed."""

import reprlib
from collections.abc import Mapping
from typing import Any

import param

from av18model import limits
from av18model.files.numerals import write_number
from av18model.forms import parameters
from av18model.waves.channels import parse_channel
from dashboard.state import typed


class Quantity(parameters.Bounded):
    """A number. `softbounds` are the ends of its slider, if it has one."""

    def read(self, text: str) -> float:
        value = self.limit.check(str(self.name), typed.number(str(self.name), text))
        return int(value) if self.limit.whole else value

    def write(self, value: float) -> str:
        return write_number(value)


class Span(param.Parameter):
    """A range of momenta, whose slider runs over `softbounds`."""

    __slots__ = ["limit", "softbounds", "step"]

    def __init__(
        self,
        default: tuple[float, float],
        limit: limits.Limit,
        softbounds: tuple[float, float],
        step: float,
        **options: Any,
    ) -> None:
        self.limit, self.softbounds, self.step = limit, softbounds, step
        super().__init__(default=default, **options)

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        name = self.name or "range"
        if len(val) != 2:
            raise ValueError(f"{name} must be two numbers, from and to, not {len(val)}")
        low, high = (self.limit.check(name, end) for end in val)
        if high - low < 0.001:
            raise ValueError(f"{name} must rise by 0.001 at least, not run from {low:g} to {high:g}")

    def read(self, text: str) -> tuple[float, ...]:
        return typed.span(str(self.name), text)

    def write(self, value: tuple[float, ...]) -> str:
        return ",".join(map(write_number, value))


class Edges(parameters.Edges):
    def read(self, text: str) -> tuple[float, ...]:
        return typed.numbers("edges", text)

    def write(self, value: tuple[float, ...]) -> str:
        return ",".join(map(write_number, value))


class Terms(parameters.Terms):
    def read(self, text: str) -> int | tuple[int, ...]:
        counts = parameters.check_terms(typed.numbers(str(self.name), text), str(self.name))
        return counts[0] if len(counts) == 1 else counts

    def write(self, value: int | tuple[int, ...]) -> str:
        return ",".join(map(str, value)) if isinstance(value, tuple) else str(value)


class Choice(param.Parameter):
    """One of several words. `titles` gives each the text that a visitor sees; the first is the default."""

    __slots__ = ["titles"]

    def __init__(self, titles: Mapping[str, str], default: str | None = None, **options: Any) -> None:
        self.titles = dict(titles)
        super().__init__(default=default or next(iter(titles)), **options)

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        limits.choice(self.name or "choice", val, self.titles)

    def read(self, text: str) -> str:
        word = text.strip().lower().replace("-", "_").replace(" ", "_")
        return next((key for key in self.titles if key.lower() == word), text)

    def write(self, value: str) -> str:
        return value


class Switch(param.Boolean):
    def read(self, text: str) -> bool:
        return typed.switch(str(self.name), text)

    def write(self, value: bool) -> str:
        return "on" if value else "off"


class Words(param.String):
    def read(self, text: str) -> str:
        if len(text) > 1000:
            raise ValueError(f"{self.name} is too long: {reprlib.repr(text)}")
        return text.strip()

    def write(self, value: str) -> str:
        return value


class ChannelName(Words):
    def read(self, text: str) -> str:
        return parse_channel(text).name


class MeshPanels(Words):
    def read(self, text: str) -> str:
        typed.mesh(text)
        return super().read(text)
