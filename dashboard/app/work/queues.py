"""Who goes next: the newest of a slider's requests, one of a crowd of visitors, and the last fit of a drag.

A page is built on the event loop. Thirty of them, back to back, would hold everybody up until the last was done.
"""

import asyncio
import math
import threading
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from av18model.pacing import checkpoint, current_pacer, holding
from dashboard.app.work.jobs import QUICK, Job

_AsyncFunction = Callable[[], Awaitable[None]]

# Seconds after a visitor's request during which another is likely.
_IN_USE = 2.0
# With nobody else to serve, the pause need only let the server read its sockets, and is this many times shorter.
_IDLE_SPEEDUP = 20

_T = TypeVar("_T")
# Seconds for which a request must stand before it is fitted, once a visitor has walked away from a slow fit.
_HAND_AT_REST = 1.0
# Seconds for which a fit outlives its request. The visitor's next one may need the same fit, for another plot.
_FIT_LINGERS = 0.5
# Seconds for which a job sleeps, while it waits for the hand to rest, before it checks that it is still wanted.
_POLL_INTERVAL = 0.02


@dataclass(frozen=True)
class _Running:
    """The timeout that can cancel a running request, and the time on the loop's clock from which it may do so."""

    timeout: asyncio.Timeout
    end_of_grace: float


class Latest:
    """Runs one request at a time, and cancels it when a newer one comes.

    A request gets `grace` seconds from its start before that: if each were cancelled at once, a drag would show
    nothing until the hand stopped.
    """

    def __init__(self, grace: float = QUICK) -> None:
        self._grace = grace
        self._next: _AsyncFunction | None = None
        self._task: asyncio.Task[None] | None = None
        # The running request, until a newer one has set the time for its cancellation.
        self._running: _Running | None = None

    def start(self, request: _AsyncFunction) -> None:
        """Make this the next request to run, in place of any that is still waiting."""
        self._next = request
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._work_through())
        elif self._running:
            running = self._running
            self._running = None
            running.timeout.reschedule(running.end_of_grace)

    def cancel(self) -> None:
        """Cancel the running request without grace, and forget any that is waiting."""
        if self._task:
            self._task.cancel()
        self._next = None
        self._task = None
        self._running = None

    async def _work_through(self) -> None:
        while self._next:
            request = self._next
            self._next = None
            with suppress(TimeoutError):
                async with asyncio.timeout(None) as timeout:
                    end_of_grace = asyncio.get_running_loop().time() + self._grace
                    self._running = _Running(timeout, end_of_grace)
                    await request()
            self._running = None


class Turnstile:
    """A queue of arriving visitors, with a pause of up to `gap` seconds after each.

    Without it, a visitor who is in already waits 26 times as long while a class arrives.
    """

    def __init__(self, gap: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._gap = gap
        self._clock = clock
        self._lock = asyncio.Lock()
        self._last_arrival = -math.inf
        self._last_request = -math.inf

    @property
    def crowded(self) -> bool:
        """Whether somebody is going through, or went through a moment ago."""
        return self._lock.locked() or self._clock() < self._last_arrival + self._gap

    def note_arrival(self) -> None:
        self._last_arrival = self._clock()

    def note_request(self) -> None:
        """Hear that a visitor who is in already has changed something."""
        self._last_request = self._clock()

    async def let_in(self, enter: Callable[[], Awaitable[None]]) -> None:
        """Call `enter` when the visitor's turn has come, and then keep the next visitor waiting for a moment."""
        async with self._lock:
            await enter()
            in_use = self._clock() < self._last_request + _IN_USE
            await asyncio.sleep(self._gap if in_use else self._gap / _IDLE_SPEEDUP)


# The gap, in seconds, is about what a change of a setting takes.
TURNSTILE = Turnstile(gap=0.1)


class FitQueue:
    """Keeps one visitor's drag of a slider from starting a fit for every value that it passes.

    Without it, the result of such a drag takes 2.6 times as long.
    """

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
