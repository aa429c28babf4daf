"""One visitor's queue for the fits of a user's expansion."""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from av18model.pacing import checkpoint, current_pacer, holding
from dashboard.work.jobs import QUICK, Job

_T = TypeVar("_T")
# Seconds for which a request must stand before it is fitted, once a visitor has walked away from a slow fit.
_HAND_AT_REST = 1.0
# Seconds for which a fit outlives its request. The visitor's next one may need the same fit, for another plot.
_FIT_LINGERS = 0.5
# Seconds for which a job sleeps, while it waits for the hand to rest, before it checks that it is still wanted.
_POLL_INTERVAL = 0.02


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


def fit_turn(kind: type) -> AbstractContextManager[None]:
    """Wait until the visitor for whom this thread is working may have a class fitted."""
    return (_QUEUE.get() or FitQueue()).turn(kind)
