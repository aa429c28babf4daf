"""Parameters that check their values against the model's limits, and functions for the classes that have them."""

import inspect
import itertools
import math
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
import param

from av18model import limits

_Constructor = TypeVar("_Constructor", bound=Callable[..., None])
# The smallest width that a BoundedRange may have, in its own unit.
NARROWEST = 0.001


def parameter_values(owner: param.Parameterized) -> dict[str, Any]:
    """Return the values that a constructor can be given, in the order of their declaration."""
    declared = type(owner).param.objects(False).items()
    return {name: getattr(owner, name) for name, parameter in declared if name != "name" and not parameter.readonly}


def is_ours(kind: type) -> bool:
    """Say whether a class is the library's own. A user's subclass of one is not."""
    return kind.__module__.partition(".")[0] == "av18model"


def with_class_defaults(constructor: _Constructor) -> _Constructor:
    """Make a constructor take an omitted argument from the class's parameter, whose default a subclass may change."""
    _, *named, _ = inspect.signature(constructor).parameters

    @wraps(constructor)
    def construct(self: param.Parameterized, *args: Any, **params: Any) -> None:
        defaults = {name: getattr(type(self), name) for name in named[len(args) :]}
        constructor(self, *args, **defaults | params)

    return cast(_Constructor, construct)


def showing_keywords(**defaults: Any) -> Callable[[_Constructor], _Constructor]:
    """Make help() show these keyword-only arguments of a constructor, which receives them in its `**params`.

    A constructor that named them itself would have to pass them on to param even when they were left out. That would
    fail in a subclass that makes one of them read-only, and would override a default that a subclass has changed.
    """

    def decorate(constructor: _Constructor) -> _Constructor:
        signature = inspect.signature(constructor)
        *named, params = signature.parameters.values()
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
            for name, default in defaults.items()
        ]
        vars(constructor)["__signature__"] = signature.replace(parameters=[*named, *keywords, params])
        return constructor

    return decorate


class Bounded(param.Number):
    """A number within a `Limit`. Its bounds are there for widgets to read."""

    __slots__ = ["limit"]

    def __init__(self, default: float, limit: limits.Limit, **options: Any) -> None:
        self.limit = limit
        super().__init__(default=default, bounds=(limit.low, limit.high), **options)

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        self.limit.check(self.name or "default", val)


class Count(param.Integer):
    """A whole number within a `Limit`."""

    __slots__ = ["limit"]

    def __init__(self, default: int, limit: limits.Limit, **options: Any) -> None:
        self.limit = limit
        low, high = (int(end) if math.isfinite(end) else None for end in (limit.low, limit.high))
        super().__init__(default=default, bounds=(low, high), **options)

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        self.limit.check(self.name or "default", val)


class BoundedRange(param.Range):
    """A range, given as its lower and its upper end, within a `Limit`."""

    __slots__ = ["limit"]

    def __init__(self, default: tuple[float, float] | None, limit: limits.Limit, **options: Any) -> None:
        self.limit = limit
        super().__init__(default=default, bounds=(limit.low, limit.high), **options)

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        if val is None and allow_None:
            return
        name = self.name or "default"
        if not isinstance(val, tuple) or len(val) != 2:
            found = len(val) if isinstance(val, tuple) else f"a {type(val).__name__}; give them as a tuple"
            raise limits.ArgumentError(name, f"must be two numbers, from and to, not {found}")
        low, high = (self.limit.check(name, end) for end in val)
        if high - low < NARROWEST:
            raise limits.ArgumentError(name, f"must rise by {NARROWEST} at least, not run from {low:g} to {high:g}")


def check_edges(edges: Any, name: str = "edges") -> tuple[float, ...]:
    """Check the edges of Chebyshev intervals, and return them as a tuple."""
    array = limits.TRANSFORM_Q.array(name, edges)
    if array.ndim != 1 or not 2 <= array.size <= limits.MAX_INTERVALS + 1:
        raise limits.ArgumentError(
            name,
            f"must be a list of 2 to {limits.MAX_INTERVALS + 1} numbers "
            f"(1 to {limits.MAX_INTERVALS} intervals), not {array.size}",
        )
    check_rising(name, array.tolist())
    return tuple(array.tolist())


def check_rising(name: str, values: list[float]) -> None:
    """Refuse a list that is out of order, or whose neighbours are too close to tell apart."""
    for low, high in itertools.pairwise(values):
        if high <= low:
            raise limits.ArgumentError(name, f"must be in increasing order, but {high:.12g} follows {low:.12g}")
        if high - low < 1e-9:
            raise limits.ArgumentError(name, f"must be at least 1e-9 apart, unlike {low!r} and {high!r}")


def check_terms(terms: Any, name: str = "terms", intervals: int | None = None) -> tuple[int, ...]:
    """Check numbers of Chebyshev terms, and return them as a tuple, with one per interval if `intervals` is given."""
    listed = isinstance(terms, list | tuple | range) or (isinstance(terms, np.ndarray) and terms.ndim > 0)
    if listed and not 1 <= len(terms) <= limits.MAX_INTERVALS:
        raise limits.ArgumentError(name, f"must list 1 to {limits.MAX_INTERVALS} numbers, not {len(terms)}")
    counts = tuple(limits.CHEBYSHEV_TERMS.count(name, count) for count in (terms if listed else [terms]))
    if intervals is None or len(counts) == intervals:
        return counts
    if listed:
        wanted = "one number" + (f", or one for each of the {intervals} intervals" if intervals > 1 else "")
        raise limits.ArgumentError(name, f"must be {wanted}, not a list of {len(counts)}")
    return counts * intervals


class Edges(param.Parameter):
    """The edges of Chebyshev intervals."""

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        check_edges(val, self.name or "edges")


class Terms(param.Parameter):
    """The number of Chebyshev terms: one for all intervals, or one for each."""

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        check_terms(val, self.name or "terms")
