"""Follow every change of an expansion: hear of those that param announces, and notice those that it does not."""

import threading
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from types import MethodType
from typing import Any

import param

from av18model.params.copying import attributes
from av18model.params.parameters import parameter_values
from av18model.params.value_keys import as_key

# Watchers run in rising order of precedence, and the expansion's own must come first.
_AFTER_THE_FIT = 1000


def _parameterized_in(value: Any) -> list[param.Parameterized]:
    """Return the objects with parameters that a value is, or that it lists."""
    if isinstance(value, Mapping):
        value = list(value.values())
    items = value if isinstance(value, list | tuple) else [value]
    return [item for item in items if isinstance(item, param.Parameterized)]


def _is_an_onlooker(owner: param.Parameterized) -> bool:
    """An object with a Watch, such as a Comparison, follows an expansion and is no part of it."""
    return any(isinstance(value, Watch) for value in vars(owner).values())


def _object_behind(function: Any) -> Any:
    return function.__self__ if isinstance(function, MethodType) else function


def _with_parts(whole: Any) -> list[param.Parameterized]:
    """Return an object if it has parameters, and all those that it holds in them, at any depth."""
    owners = _parameterized_in(_object_behind(whole))
    for owner in owners:  # the list grows as parts are found
        for value in parameter_values(owner).values():
            for part in _parameterized_in(value):
                if not _is_an_onlooker(part) and not any(part is known for known in owners):
                    owners.append(part)
    return owners


class State:
    """What an object and its parts hold at one moment. A later state is equal if nothing was assigned in between.

    Parameters are compared by value. Attributes, which hold the results of a fit and may be large, are compared by
    identity.
    """

    def __init__(self, whole: Any) -> None:
        # These are kept alive, so that no other object can get the id of one.
        self._objects: list[Any] = [whole]
        self._keys: list[Hashable] = []
        holder = _object_behind(whole)
        if not isinstance(holder, param.Parameterized):
            self._objects += getattr(holder, "__dict__", {}).values()
        for owner in _with_parts(whole):
            self._objects += attributes(owner).values()
            for value in parameter_values(owner).values():
                parts = _parameterized_in(value)
                self._objects += parts
                if not parts:
                    self._keys.append(as_key(value))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, State):
            return NotImplemented
        return self._keys == other._keys and list(map(id, self._objects)) == list(map(id, other._objects))


def _do_nothing() -> None:
    pass


class Watch:
    """Calls back when param announces a change of an object or of one of its parts, after it has refitted itself."""

    def __init__(self, callback: Callable[[], None]) -> None:
        self._callback = callback
        self._watched: Any = None
        self._watchers: list[Any] = []
        self._ignored_threads: list[int] = []

    def follow(self, watched: Any) -> None:
        """Watch this object with the parts that it has now, and nothing else."""
        old_watchers = self._watchers
        self._watched = watched
        self._watchers = []
        for watcher in old_watchers:
            watcher.inst.param.unwatch(watcher)
        for owner in _with_parts(watched):
            names = list(parameter_values(owner))
            if names:
                self._watchers.append(owner.param.watch(self._hear, names, precedence=_AFTER_THE_FIT))

    @contextmanager
    def ignoring_own_changes(self) -> Iterator[None]:
        """Ignore what this thread changes meanwhile. An expansion may count its calls in a parameter, for example."""
        self._ignored_threads.append(threading.get_ident())
        try:
            yield
        finally:
            self._ignored_threads.remove(threading.get_ident())

    def _hear(self, *events: Any) -> None:
        if threading.get_ident() not in self._ignored_threads:
            self.follow(self._watched)  # a part may have been replaced
            self._callback()

    def __reduce__(self) -> tuple[Any, ...]:
        """param copies and pickles an object with its watchers. Such a copy of a Watch follows nothing."""
        return Watch, (_do_nothing,)
