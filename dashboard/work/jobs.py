"""Each job has a thread. Quick ones run at once; slow ones take turns, and stop when nobody waits for them.

Nothing says beforehand which work is slow: a job becomes so by using the processor. It is held up or stopped
at the pause points of `av18model.pacing`.
"""

import asyncio
import itertools
import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

from av18model.pacing import Pacer, Stopped

_T = TypeVar("_T")
# Seconds of processor time, up to which work is quick.
QUICK = 0.3
# Seconds without a pause point, after which a job loses its turn. It may be waiting for a lock that another holds.
_SILENCE = 3.0

# Guards every job's state, and wakes the jobs that wait for a change in it.
CHANGED = threading.Condition()
# The jobs that could use the processor now.
_ready: set["Job"] = set()
_serials = itertools.count()


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def spare_the_cores() -> None:
    """Keep BLAS to one thread, since visitors are the parallel work. OpenMP builds need telling in every thread."""
    _libraries().limit(limits=1)


class Job(Pacer):
    """One request's work, in one or more runs that share an account of processor time."""

    def __init__(self, clock: Callable[[], float] = time.thread_time) -> None:
        self._clock, self._serial = clock, next(_serials)
        self._spent = self._mark = 0.0
        self._held_up = False
        self.began = self._heard = time.monotonic()
        # When it was told to stop, and the seconds for which it may go on after that.
        self._stopped_at, self._linger = math.inf, 0.0
        # The jobs that wait for a result which this one is computing; and the reverse, with the leader's span for it.
        self._followers: set[Job] = set()
        self._leader: tuple[Job, tuple[float, float]] | None = None

    @property
    def share(self) -> float:
        """How far the work has come, from 0 to 1."""
        start, end = self.span
        if not (followed := self._leader):
            return start
        leader, (first, last) = followed
        return start + (end - start) * (min(1.0, (leader.share - first) / (last - first)) if last > first else 0.0)

    @property
    def waiting(self) -> bool:
        """Whether other slow work has the turn."""
        followed = self._leader
        return followed[0].waiting if followed else self._held_up

    @property
    def stopped(self) -> bool:
        return self._stopped_at < math.inf

    def start(self, work: Callable[[], _T]) -> Future[_T]:
        result: Future[_T] = Future()
        result.set_running_or_notify_cancel()
        # A daemon, so that the server's exit does not wait for it.
        threading.Thread(target=self._work, args=(work, result), name="av18", daemon=True).start()
        return result

    async def run(self, work: Callable[[], _T]) -> _T:
        """Return the work's result. Cancelling the task that waits here stops the job."""
        try:
            return await asyncio.wrap_future(self.start(work))
        except asyncio.CancelledError:
            self.stop()
            raise

    def stop(self) -> None:
        with CHANGED:
            self._stopped_at = min(self._stopped_at, time.monotonic())
            CHANGED.notify_all()

    def check(self) -> None:
        with CHANGED:
            now, rank = self._clock(), self._rank()
            self._charge(now - self._mark)
            self._mark = now
            if self._rank() != rank:
                CHANGED.notify_all()
            while self._wanted() and not self._has_turn():
                self._held_up = True
                CHANGED.wait(_SILENCE / 2)
            self._held_up, self._heard = False, time.monotonic()
            if not self._wanted():
                raise Stopped

    def stop_if_unwanted(self) -> None:
        with CHANGED:
            # It cannot be held up here, so it must not hold others up either.
            if self._heard > -math.inf:
                self._heard = -math.inf
                CHANGED.notify_all()
            if not self._wanted():
                raise Stopped

    @contextmanager
    def lingering(self, seconds: float) -> Iterator[None]:
        """Let a stop take effect only after a while, in which another job may ask for the same result."""
        self._linger = seconds
        try:
            yield
        finally:
            self._linger = 0.0

    def follow(self, leader: "Job", span: tuple[float, float], arrived: Callable[[], bool]) -> None:
        """Wait for what another job computes in that span of its work. Meanwhile it works on this one's behalf."""
        with CHANGED:
            self._leader = leader, span
            leader._followers.add(self)
            _ready.discard(self)
            CHANGED.notify_all()
            CHANGED.wait_for(lambda: arrived() or not self._wanted())
            self._leader = None
            leader._followers.discard(self)
            _ready.add(self)
            CHANGED.notify_all()
        self.check()

    def _work(self, work: Callable[[], Any], result: Future[Any]) -> None:
        try:
            spare_the_cores()
            with self._running():
                value = work()
        except BaseException as error:
            result.set_exception(error)
        else:
            result.set_result(value)

    @contextmanager
    def _running(self) -> Iterator[None]:
        with CHANGED:
            self._mark = self._clock()
            _ready.add(self)
        try:
            with self.pacing():
                self.check()
                yield
        finally:
            with CHANGED:
                self._charge(self._clock() - self._mark)
                _ready.discard(self)
                CHANGED.notify_all()

    def _charge(self, seconds: float) -> None:
        self._spent += seconds
        for follower in self._followers:
            follower._charge(seconds)

    def _wanted(self) -> bool:
        for_itself = time.monotonic() < self._stopped_at + self._linger
        return for_itself or any(follower._wanted() for follower in self._followers)

    def _rank(self) -> tuple[int, int]:
        """Return 0 for quick work and one more for each doubling of the time used, and then the order of arrival."""
        level = max(0, math.ceil(math.log2(max(self._spent, QUICK) / QUICK)))
        return min([(level, self._serial), *(follower._rank() for follower in self._followers)])

    def _has_turn(self) -> bool:
        # One slow job at a time: threads share the interpreter, so a second would only slow the quick work.
        rank, since = self._rank(), time.monotonic() - _SILENCE
        rivals = (job._rank() for job in _ready if job._held_up or job._heard > since)
        return not rank[0] or not any(other[0] and other < rank for other in rivals)


class Attempt(Pacer):
    """Lets work run in the caller's own thread, and stops it once it proves not to be quick."""

    def __init__(self) -> None:
        self._end = time.thread_time() + QUICK

    def check(self) -> None:
        if time.thread_time() > self._end:
            raise Stopped
