"""What our classes need beyond the param library: parameters with limits, copies, pickles and hashable keys.

param's own would take along the widgets that watch the original. In a copy, a function that a fit has left behind
would also go on reading the original.
"""

import copy
import copyreg
import inspect
import itertools
import math
import pickle
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import wraps
from numbers import Number
from types import FunctionType
from typing import Any, Self, TypeVar, cast

import numpy as np
import param

from av18model import limits
from av18model.numerics.arrays import Form

_Constructor = TypeVar("_Constructor", bound=Callable[..., None])
# The smallest width that a BoundedRange may have, in its own unit.
NARROWEST = 0.001

# Where param keeps its own records in an instance.
_PARAMS_OWN = frozenset(vars(param.Parameterized()))
# In fm⁻¹. They crowd towards q = 0, where the functions vary fastest.
_PROBED_Q = 100 * np.linspace(0, 1, 2001) ** 2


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


def attributes(owner: param.Parameterized) -> dict[str, Any]:
    """Return what an instance holds besides its parameters, in its slots too."""
    state = param.Parameterized.__getstate__(owner)
    return {name: value for name, value in state.items() if name not in _PARAMS_OWN}


def fingerprint(form: Form) -> bytes:
    """Return a function's values at many q, by which we tell whether it is still the same function."""
    return np.asarray(form(_PROBED_Q.copy())).tobytes()


def constructed(kind: Any, values: dict[str, Any]) -> Any:
    """Return an instance for a pickle to fill with its attributes."""
    try:
        return kind(**values)
    except (TypeError, ValueError):  # the constructor wants other arguments, or values that agree
        made = kind.__new__(kind)
        # A first fit may miss what the constructor would have set. The pickle brings that, and the fit's result.
        with suppress(AttributeError):
            param.Parameterized.__init__(made, **values)
        return made


def _is_made_from(kind: type, values: dict[str, Any]) -> bool:
    with suppress(TypeError):
        return bool(inspect.signature(kind).bind(**values))
    return False


class Copyable(param.Parameterized):
    """A function of q whose copies are built again from its parameters. A pickle brings its attributes too."""

    def __reduce__(self) -> Any:
        values = parameter_values(self) | {"name": self.name}
        pickles_itself = type(self).__getstate__ is not param.Parameterized.__getstate__
        if pickles_itself or not _is_made_from(type(self), values):
            return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]
        return constructed, (type(self), values), list(attributes(self).items())

    def __setstate__(self, state: Any) -> None:
        if isinstance(state, list):
            for name, value in state:
                object.__setattr__(self, name, value)
        else:
            super().__setstate__(state)

    def __deepcopy__(self: Any, memo: dict[int, Any]) -> Any:
        refusal = f"{type(self).__name__} cannot be copied, because"
        advice = "Use the expansion itself; every function of the library accepts it."
        try:
            twin = type(self)(**copy.deepcopy(parameter_values(self), memo))
        except (TypeError, ValueError) as error:
            raise ValueError(f"{refusal} it cannot be built again from its parameters ({error}). {advice}") from error
        if is_ours(type(self)):
            vars(twin).update(attributes(self))  # a table, which never changes
        elif fingerprint(twin) != fingerprint(self):
            raise ValueError(f"{refusal} it gives other values when it is built again from its parameters. {advice}")
        return twin

    def __copy__(self) -> Self:
        return copy.deepcopy(self)


def as_key(value: Any, _inside: tuple[int, ...] = ()) -> Hashable:
    """Return a key that is equal only for equal values. It is good for as long as the value is kept."""
    if value is None or isinstance(value, Number | str | FunctionType):
        return value
    if id(value) in _inside:  # it refers back to something that holds it
        return "outer", _inside.index(id(value))
    inside = (*_inside, id(value))
    if isinstance(value, list | tuple):
        return tuple(as_key(item, inside) for item in value)
    if isinstance(value, Mapping):
        return frozenset((name, as_key(item, inside)) for name, item in value.items())
    if isinstance(value, param.Parameterized):
        return type(value), as_key([parameter_values(value), attributes(value)], inside)
    try:
        return pickle.dumps(value)
    except Exception:  # it cannot be compared, so it equals itself alone
        return object, id(value)
