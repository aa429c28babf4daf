"""Copies and pickles of expansions and transforms, for the user who asks for one.

param's own are nearly right. But they take along the widgets that watch the original, a shallow copy shares its
values, and a function that a fit left behind goes on reading the original.
"""

import copy
import copyreg
import gc
import inspect
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, wraps
from types import CellType, FunctionType, ModuleType
from typing import Any, Self, cast

import numpy as np
import param

from av18model.params.parameters import is_ours, parameter_values

# Where param keeps its own records in an instance.
_PARAMS_OWN = frozenset(vars(param.Parameterized()))


# Set on an instance whose constructor has made watchers that a copy cannot take over.
_WIRED = "_av18_copy_by_constructor"


def attributes(owner: param.Parameterized) -> dict[str, Any]:
    """Return what an instance holds besides its parameters, in its slots too."""
    state = param.Parameterized.__getstate__(owner)
    return {name: value for name, value in state.items() if name not in _PARAMS_OWN}


def constructed(kind: Any, values: dict[str, Any]) -> Any:
    """Return an instance for a pickle to fill with its attributes. Pickles name this function."""
    try:
        return kind(**values)
    except (TypeError, ValueError):  # the constructor wants other arguments, or values that agree
        made = kind.__new__(kind)
        # A first fit may miss what the constructor would have set. The pickle brings that, and the fit's result.
        with suppress(AttributeError):
            param.Parameterized.__init__(made, **values)
        return made


def _watcher_lists(owner: param.Parameterized) -> Iterator[list[Any]]:
    for by_attribute in owner.param.watchers.values():
        yield from by_attribute.values()
    for parameter in owner.param.objects("existing").values():
        yield from parameter.watchers.values()


def _is_own_method(owner: param.Parameterized, callback: Any) -> bool:
    """Say whether a callback is a method of the instance or of a helper that it holds. A copy can take those over."""
    methods = [callback.func, *callback.keywords.values()] if isinstance(callback, partial) else [callback]
    helpers = [item for item in attributes(owner).values() if not isinstance(item, param.Parameterized)]
    return any(getattr(method, "__self__", ...) is holder for method in methods for holder in (owner, *helpers))


def _callbacks(owner: param.Parameterized) -> list[Any]:
    return [watcher.fn for watchers in _watcher_lists(owner) for watcher in watchers]


def _noting_watchers(constructor: Callable[..., None]) -> Callable[..., None]:
    """Have a constructor note whether it has made other watchers. Later, they could not be told from a widget's."""

    @wraps(constructor)
    def construct(self: param.Parameterized, *args: Any, **params: Any) -> None:
        constructor(self, *args, **params)
        if not all(_is_own_method(self, callback) for callback in _callbacks(self)):
            vars(self)[_WIRED] = True

    return construct


def _needs_constructor(owner: param.Parameterized) -> bool:
    parts = [value for value in parameter_values(owner).values() if isinstance(value, param.Parameterized)]
    watches_a_part = any(_is_own_method(owner, callback) for part in parts for callback in _callbacks(part))
    return watches_a_part or _WIRED in vars(owner)


def _accepts(function: Callable[..., Any], /, *args: Any, **keywords: Any) -> bool:
    with suppress(TypeError):
        return bool(inspect.signature(function).bind(*args, **keywords))
    return False


def _copy_if_possible(value: Any, copies: dict[int, Any]) -> Any:
    with suppress(Exception):  # a module, a lock or a compiled routine is shared
        return copy.deepcopy(value, copies)
    return value


def _with_own_closure(value: Any, copies: dict[int, Any]) -> Any:
    """Return a function that closes over copies of what this one closes over. Any other value is left as it is."""
    if not (isinstance(value, FunctionType) and value.__closure__):
        return value
    held = [gc.get_referents(cell) for cell in value.__closure__]
    cells = tuple(CellType(*(_copy_if_possible(item, copies) for item in contents)) for contents in held)
    function = FunctionType(value.__code__, value.__globals__, value.__name__, value.__defaults__, cells)
    function.__kwdefaults__ = value.__kwdefaults__
    vars(function).update(vars(value))
    return function


def _own_the_defaults(twin: param.Parameterized, copies: dict[int, Any]) -> None:
    """Give a copy values of its own where it would read the class's defaults, which can be changed."""
    with param.discard_events(twin):
        for name, value in parameter_values(twin).items():
            declared = type(twin).param[name]
            if value is declared.default and not declared.constant:
                own = _copy_if_possible(value, copies)
                if own is not value and isinstance(declared, param.Selector):
                    twin.param[name].check_on_set = False  # type: ignore[attr-defined]
                setattr(twin, name, own)


def _reaches(start: Any, targets: set[int]) -> bool:
    """Say whether an object refers, through any others, to one with these ids. Classes and globals do not count."""
    seen, waiting = set(), [start]
    while waiting:
        item = waiting.pop()
        if id(item) in targets:
            return True
        if isinstance(item, FunctionType) and id(item) not in seen:
            waiting += [item.__closure__, item.__defaults__, item.__kwdefaults__]
        elif isinstance(item, np.ndarray) and item.dtype == object and id(item) not in seen:
            waiting += list(item.flat)
        elif not isinstance(item, type | ModuleType | param.Parameter) and id(item) not in seen:
            waiting += gc.get_referents(item)
        seen.add(id(item))
    return False


def deep_copy(original: Any, copies: dict[int, Any]) -> tuple[Any, bool]:
    """Return a copy, and whether it is independent. `copies` is the memo of `copy.deepcopy`."""
    make, arguments, *rest = original.__reduce__()
    twin = copies[id(original)] = make(*copy.deepcopy(arguments, copies))
    if rest and rest[0] is not None:
        twin.__setstate__(copy.deepcopy(rest[0], copies))
    _own_the_defaults(twin, copies)
    for name, value in attributes(twin).items():
        object.__setattr__(twin, name, _with_own_closure(value, copies))
    copied = {address for address, item in copies.items() if id(item) != address}
    return twin, not _reaches([attributes(twin), parameter_values(twin)], copied)


class CopySupport(param.Parameterized):
    """Gives a copy or a pickle the values and attributes of the original, and leaves outside watchers behind."""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not is_ours(cls) and "__init__" in vars(cls):
            type.__setattr__(cls, "__init__", _noting_watchers(cls.__init__))

    def __reduce__(self) -> Any:
        # Ours go through their constructors, which keeps their pickles clear of param's changing internals.
        if is_ours(type(self)) or _needs_constructor(self):
            values = parameter_values(self) | {"name": self.name}
            if _WIRED in vars(self) and not _accepts(type(self).__init__, self, **values):
                warnings.warn(
                    f"a copy of {type(self).__name__} will not follow its parameters: its constructor makes a watcher "
                    "that cannot be copied, and needs arguments of its own. Use param.depends for the watcher",
                    stacklevel=3,
                )
            return constructed, (type(self), values), list(attributes(self).items())
        return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]

    def __getstate__(self) -> dict[str, Any]:
        # A memo that leaves the values as they are, and swaps each list of watchers for its own methods alone.
        memo: dict[int, Any] = {id(item): item for item in (self, *parameter_values(self).values())}
        for watchers in _watcher_lists(self):
            memo[id(watchers)] = [watcher for watcher in watchers if _is_own_method(self, watcher.fn)]
        state = super().__getstate__()
        return state | {name: copy.deepcopy(state[name], memo) for name in _PARAMS_OWN}

    def __setstate__(self, state: Any) -> None:
        if isinstance(state, list):
            for name, value in state:
                object.__setattr__(self, name, value)
        else:
            super().__setstate__(state)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        twin, independent = deep_copy(self, memo)
        if not independent:
            warnings.warn(
                f"the copy of {type(self).__name__} holds a function that still reads the original", stacklevel=3
            )
        return cast(Self, twin)

    def __copy__(self) -> Self:
        return copy.deepcopy(self)
