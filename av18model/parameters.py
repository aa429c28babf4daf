"""Parameters that refuse a value in the words of the model's limits, and a base class whose copies are independent."""

import copy
import itertools
from typing import Any, Self

import numpy as np
import param

from av18model import limits


def parameter_values(owner: param.Parameterized) -> dict[str, Any]:
    """Return the values that a constructor can be given, in the order of their declaration."""
    declared = type(owner).param.objects(False).items()
    return {name: getattr(owner, name) for name, parameter in declared if name != "name" and not parameter.readonly}


def _made_again(kind: Any, values: dict[str, Any]) -> Any:
    try:
        return kind(**values)
    except (TypeError, ValueError):  # the constructor wants other arguments, or values that agree
        made = kind.__new__(kind)
        param.Parameterized.__init__(made, **values)
        return made


class Copyable(param.Parameterized):
    """A copy or a pickle has the values and attributes. It shares none, and leaves behind whoever watches them."""

    def __reduce__(self) -> tuple[Any, ...]:
        params_own = vars(param.Parameterized())
        attributes = [(name, value) for name, value in vars(self).items() if name not in params_own]
        return _made_again, (type(self), parameter_values(self) | {"name": self.name}), attributes

    def __setstate__(self, state: Any) -> None:
        if isinstance(state, list):
            vars(self).update(state)
        else:  # a pickle of release 1.0
            super().__setstate__(state)

    def __copy__(self) -> Self:
        return copy.deepcopy(self)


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
        super().__init__(default=default, bounds=(int(limit.low), int(limit.high)), **options)

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        self.limit.check(self.name or "default", val)


def check_edges(edges: Any, name: str = "edges") -> tuple[float, ...]:
    """Return the edges of Chebyshev intervals as a tuple."""
    array = limits.TRANSFORM_Q.array(name, edges)
    if array.ndim != 1 or not 2 <= array.size <= limits.MAX_INTERVALS + 1:
        raise ValueError(
            f"{name} must be a list of 2 to {limits.MAX_INTERVALS + 1} numbers "
            f"(1 to {limits.MAX_INTERVALS} intervals), not {array.size}"
        )
    check_rising(name, array.tolist())
    return tuple(array.tolist())


def check_rising(name: str, values: list[float]) -> None:
    """Refuse a list that is out of order, or whose neighbours are too close to tell apart."""
    for low, high in itertools.pairwise(values):
        if high <= low:
            raise ValueError(f"{name} must be in increasing order, but {high:.12g} follows {low:.12g}")
        if high - low < 1e-9:
            raise ValueError(f"{name} must be at least 1e-9 apart, unlike {low!r} and {high!r}")


def check_terms(terms: Any, name: str = "terms", intervals: int | None = None) -> tuple[int, ...]:
    """Return Chebyshev term counts as a tuple, with one for each interval if their number is given."""
    listed = isinstance(terms, list | tuple | range) or (isinstance(terms, np.ndarray) and terms.ndim > 0)
    if listed and not 1 <= len(terms) <= limits.MAX_INTERVALS:
        raise ValueError(f"{name} must list 1 to {limits.MAX_INTERVALS} numbers, not {len(terms)}")
    counts = tuple(limits.CHEBYSHEV_TERMS.count(name, count) for count in (terms if listed else [terms]))
    if intervals is None or len(counts) == intervals:
        return counts
    if listed:
        raise ValueError(f"{name} must be one number, or one for each of the {intervals} intervals, not {len(counts)}")
    return counts * intervals


class Edges(param.Parameter):
    """The edges of Chebyshev intervals."""

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        check_edges(val, self.name or "edges")


class Terms(param.Parameter):
    """The number of Chebyshev terms: one for all intervals, or one for each."""

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        check_terms(val, self.name or "terms")
