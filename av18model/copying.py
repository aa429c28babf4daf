"""Copies and pickles of expansions and transforms, for the user who asks for one.

param's own are nearly right. But they take along the widgets that watch the original, a shallow copy shares its
values, and a function that a fit left behind goes on reading the original.
"""

import copy
import copyreg
import gc
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CellType, FunctionType, ModuleType
from typing import Any, Self, cast

import param

from av18model.parameters import is_ours, parameter_values

# Where param keeps its own records in an instance.
_PARAMS_OWN = frozenset(vars(param.Parameterized()))


def attributes(owner: param.Parameterized) -> dict[str, Any]:
    """Return what an instance holds besides its parameters."""
    return {name: value for name, value in vars(owner).items() if name not in _PARAMS_OWN}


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


def _is_method_of(owner: object, callback: Any) -> bool:
    methods = callback.keywords.values() if isinstance(callback, partial) else [callback]
    return any(getattr(method, "__self__", None) is owner for method in methods)


def _callbacks(owner: param.Parameterized) -> list[Any]:
    return [watcher.fn for watchers in _watcher_lists(owner) for watcher in watchers]


def _needs_constructor(owner: param.Parameterized) -> bool:
    """Say whether an instance has set up watchers that param cannot carry over to a copy."""
    parts = [value for value in parameter_values(owner).values() if isinstance(value, param.Parameterized)]
    watches_a_part = any(_is_method_of(owner, callback) for part in parts for callback in _callbacks(part))
    classes = tuple(f"{kind.__qualname__}." for kind in type(owner).__mro__ if kind not in CopySupport.__mro__)
    functions = [callback for callback in _callbacks(owner) if isinstance(callback, FunctionType)]
    watches_by_local_function = any(function.__qualname__.startswith(classes) for function in functions)
    return watches_a_part or watches_by_local_function


def _reading_the_copy(value: Any, copies: dict[int, Any]) -> Any:
    """Return a function that closes over the copies of what this one closes over. Any other value is left as it is."""
    if not (isinstance(value, FunctionType) and value.__closure__):
        return value
    held = [gc.get_referents(cell) for cell in value.__closure__]
    cells = tuple(CellType(*(copies.get(id(item), item) for item in contents)) for contents in held)
    function = FunctionType(value.__code__, value.__globals__, value.__name__, value.__defaults__, cells)
    function.__kwdefaults__ = value.__kwdefaults__
    vars(function).update(vars(value))
    return function


def _reaches(start: Any, targets: set[int]) -> bool:
    """Say whether an object refers, through any others, to one with these ids. Classes and globals do not count."""
    seen, waiting = set(), [start]
    while waiting:
        item = waiting.pop()
        if id(item) in targets:
            return True
        if isinstance(item, FunctionType) and id(item) not in seen:
            waiting += [item.__closure__, item.__defaults__, item.__kwdefaults__]
        elif not isinstance(item, type | ModuleType | param.Parameter) and id(item) not in seen:
            waiting += gc.get_referents(item)
        seen.add(id(item))
    return False


def deep_copy(original: Any, copies: dict[int, Any]) -> tuple[Any, bool]:
    """Return a copy, and whether it is independent. `copies` is the memo of `copy.deepcopy`."""
    values = parameter_values(original)
    # A selector's choices belong to the class, and are told apart by identity.
    copies |= {
        id(value): value for name, value in values.items() if isinstance(type(original).param[name], param.Selector)
    }
    make, arguments, *rest = original.__reduce__()
    twin = copies[id(original)] = make(*copy.deepcopy(arguments, copies))
    if rest and rest[0] is not None:
        twin.__setstate__(copy.deepcopy(rest[0], copies))
    vars(twin).update({name: _reading_the_copy(value, copies) for name, value in attributes(twin).items()})
    copied = {address for address, item in copies.items() if id(item) != address}
    return twin, not _reaches([attributes(twin), parameter_values(twin)], copied)


class CopySupport(param.Parameterized):
    """Gives a copy or a pickle the values and attributes of the original, and leaves outside watchers behind."""

    def __reduce__(self) -> Any:
        # Ours go through their constructors, which keeps their pickles clear of param's changing internals.
        if is_ours(type(self)) or _needs_constructor(self):
            values = parameter_values(self) | {"name": self.name}
            return constructed, (type(self), values), list(attributes(self).items())
        return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]

    def __getstate__(self) -> dict[str, Any]:
        # A memo that leaves the values as they are, and swaps each list of watchers for its own methods alone.
        memo: dict[int, Any] = {id(item): item for item in (self, *parameter_values(self).values())}
        for watchers in _watcher_lists(self):
            memo[id(watchers)] = [watcher for watcher in watchers if _is_method_of(self, watcher.fn)]
        state = super().__getstate__()
        return state | {name: copy.deepcopy(state[name], memo) for name in _PARAMS_OWN}

    def __setstate__(self, state: Any) -> None:
        if isinstance(state, list):
            vars(self).update(state)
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
