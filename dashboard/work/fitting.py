"""Fitted expansions for the pages: one instance for each class and set of values, built in a worker thread."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, TypeVar

from av18model.expansions.failures import ExpansionError
from av18model.expansions.fitted import Fitted
from av18model.pacing import Stopped, checkpoint, current_pacer, holding
from av18model.params.parameters import is_ours
from av18model.params.value_keys import as_key
from dashboard.work.jobs import QUICK, Attempt, Job
from dashboard.work.sharing import shared

_T = TypeVar("_T")
# Seconds for which a request must stand before it is fitted, once a visitor has walked away from a slow fit.
_HAND_AT_REST = 1.0
# Seconds for which a fit outlives its request. The visitor's next one may need the same fit, for another plot.
_FIT_LINGERS = 0.5
# Seconds for which a job sleeps, while it waits for the hand to rest, before it checks that it is still wanted.
_POLL_INTERVAL = 0.02


class Recipe:
    """A class and values for its parameters. It is cheap, hashable, and runs none of the class's code."""

    def __init__(self, kind: Any, values: Mapping[str, Any]) -> None:
        self.kind = kind
        self.values = dict(values)
        self._key = (kind, as_key(self.values))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Recipe) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def changed(self, **changes: Any) -> "Recipe":
        return Recipe(self.kind, self.values | changes)

    def fitted(self) -> Fitted:
        """Return the one fitted expansion for this recipe, or raise the ExpansionError that its fit ended in."""
        if is_ours(self.kind):
            return _built_in_fit(self)
        if isinstance(current_pacer(), Attempt):
            raise Stopped  # an attempt runs on the event loop, where a user's code must not
        outcome = _users_fit(self)
        if isinstance(outcome, str):
            raise ExpansionError(self.kind, outcome)
        return outcome


@lru_cache(maxsize=256)
def _built_in_fit(recipe: Recipe) -> Fitted:
    return Fitted.build(recipe.kind, recipe.values)


@shared(size=128)
def _users_fit(recipe: Recipe) -> Fitted | str:
    """Return the fit, or why it failed, which is kept too: a slow failure is not to be repeated for each plot."""
    queue = _QUEUE.get() or FitQueue()
    with queue.turn(recipe.kind):
        try:
            return Fitted.build(recipe.kind, recipe.values)
        except ExpansionError as error:
            return error.cause


class FitQueue:
    """Keeps one visitor's drag of a slider from starting a fit for every value that it passes."""

    def __init__(self) -> None:
        self._locks: defaultdict[type, threading.Lock] = defaultdict(threading.Lock)
        # The classes whose last fit was slow, and was out of date before it ended.
        self._being_dragged: set[type] = set()

    def serve(self, work: Callable[[], _T]) -> _T:
        """Do some work, with any fit that it needs going through this queue."""
        token = _QUEUE.set(self)
        try:
            return work()
        finally:
            _QUEUE.reset(token)

    @contextmanager
    def turn(self, kind: type) -> Iterator[None]:
        """Wait for the visitor's last fit of this class to end and, in a drag, for the hand to rest."""
        job = current_pacer()
        if not isinstance(job, Job):
            yield
            return
        with holding(self._locks[kind]):
            checkpoint()
            while kind in self._being_dragged and time.monotonic() < job.began + _HAND_AT_REST:
                time.sleep(_POLL_INTERVAL)
                checkpoint()
            start = time.monotonic()
            try:
                with job.lingering(_FIT_LINGERS):
                    yield
            finally:
                self._being_dragged.discard(kind)
                if job.stopped and time.monotonic() - start > QUICK:
                    self._being_dragged.add(kind)


# The queue of the visitor for whom the present thread is working.
_QUEUE: ContextVar[FitQueue | None] = ContextVar("fit_queue", default=None)
