"""Hear of the changes that param announces in an expansion, or in any object with parameters that it holds."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import MethodType
from typing import Any

import param

from av18model.params.parameters import parameter_values

# Watchers run in rising order of precedence, and the expansion's own must come first.
_AFTER_THE_FIT = 1000


def _with_parts(whole: Any) -> list[param.Parameterized]:
    """Return an object if it has parameters, and all those that it holds in them, at any depth."""
    owners: list[param.Parameterized] = []
    unseen = [whole]
    while unseen:
        item = unseen.pop()
        if isinstance(item, MethodType):
            unseen.append(item.__self__)
        elif isinstance(item, Mapping):
            unseen += item.values()
        elif isinstance(item, list | tuple):
            unseen += item
        elif isinstance(item, param.Parameterized) and not any(item is known for known in owners):
            owners.append(item)
            unseen += parameter_values(item).values()
    return owners


class Watch:
    """Calls back when param announces a change of an object or of one of its parts, after it has refitted itself."""

    def __init__(self, callback: Callable[[], object]) -> None:
        self._callback = callback
        self.watched: Any = None
        self._watchers: list[Any] = []
        self._ignored_threads: list[int] = []

    def follow(self, watched: Any) -> None:
        """Watch this object with the parts that it has now, and nothing else."""
        for watcher in self._watchers:
            watcher.inst.param.unwatch(watcher)
        self.watched = watched
        self._watchers = [
            owner.param.watch(self._hear, list(owner.param), precedence=_AFTER_THE_FIT)
            for owner in _with_parts(watched)
        ]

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
            self.follow(self.watched)  # a part may have been replaced
            self._callback()

    def __reduce__(self) -> tuple[Any, ...]:
        """param copies and pickles an object with its watchers. Such a copy of a Watch follows nothing."""
        return Watch, (_do_nothing,)


def _do_nothing() -> None:
    pass
