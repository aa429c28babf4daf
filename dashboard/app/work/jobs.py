"""Each job has a thread. Quick ones run at once; slow ones take turns, and stop when nobody waits for them.

Nothing says beforehand which work is slow: a job becomes so by using the processor. It is held up or stopped
at the pause points of `av18model.pacing`.
"""

import asyncio
import itertools
import math
import sys
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial, wraps
from typing import Any, NamedTuple, TypeVar, cast

from threadpoolctl import ThreadpoolController

from av18model.pacing import Pacer, Stopped, current_pacer

_T = TypeVar("_T")
# Seconds of processor time, up to which work is quick.
QUICK = 0.3
# Seconds without a pause point, after which a job loses its turn. It may be waiting for a lock that another holds.
_SILENCE = 3.0
# A job that was last heard of at this time counts as silent at once.
_LONG_AGO = -math.inf
# Seconds for which a thread waits for the interpreter before it asks for it. Windows counts them in whole
# milliseconds, and would round half of one down to no wait at all.
_SHORT_SWITCH_INTERVAL = 0.001 if sys.platform == "win32" else 0.0005
_USUAL_SWITCH_INTERVAL = sys.getswitchinterval()

# Guards every job's state, and wakes the jobs that wait for a change in it.
CHANGED = threading.Condition()
# The jobs that could use the processor now.
_ready: set["Job"] = set()
_serials = itertools.count()

_F = TypeVar("_F", bound=Callable[..., Any])


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def spare_the_cores() -> None:
    """Keep BLAS to one thread, since visitors are the parallel work. OpenMP builds need telling in every thread.

    Without this, a class waits a third longer.
    """
    _libraries().limit(limits=1)


def _adjust_the_switch_interval() -> None:
    """Have threads take short turns while a job runs, since NumPy gives up the interpreter at every call.

    Without them, a visitor beside a slow fit waits four times as long. At other times they only waste time.
    """
    sys.setswitchinterval(_SHORT_SWITCH_INTERVAL if _ready else _USUAL_SWITCH_INTERVAL)


class _Rank(NamedTuple):
    """A job's place in the queue for the processor. The lowest goes first, and the fields are compared in order.

    Without ranks, a visitor beside slow work waits twice as long.
    """

    # 0 for quick work, and one more for each doubling of the processor time used.
    slowness: int
    # The order of arrival.
    serial: int

    @property
    def is_slow(self) -> bool:
        return self.slowness > 0


@dataclass(frozen=True, eq=False)
class Lead:
    """The job that computes a shared result, and the shares of its whole work at which that begins and ends."""

    job: "Job"
    start: float
    end: float

    @property
    def share(self) -> float:
        """How far the shared result has come, from 0 to 1."""
        if self.end <= self.start:
            return 0.0
        return min(1.0, (self.job.share - self.start) / (self.end - self.start))


class Job(Pacer):
    """One request's work, in one or more runs that share an account of processor time."""

    def __init__(self, clock: Callable[[], float] = time.thread_time) -> None:
        self._clock = clock
        self._serial = next(_serials)
        # The seconds of processor time used, and the reading of the clock up to which they have been counted.
        self._spent = 0.0
        self._charged_until = 0.0
        self._held_up = False
        self.began = time.monotonic()
        # When it last passed a pause point.
        self._last_heard = self.began
        # When it was told to stop, and the seconds for which it may go on after that.
        self._stopped_at = math.inf
        self._linger = 0.0
        # The jobs that wait for a result which this one is computing.
        self._followers: set[Job] = set()
        # Who computes the result that this one waits for.
        self._lead: Lead | None = None

    @property
    def share(self) -> float:
        """How far the work has come, from 0 to 1."""
        start, end = self.span
        lead = self._lead  # read once, because the job's thread may clear it
        if lead is None:
            return start
        return start + (end - start) * lead.share

    @property
    def waiting(self) -> bool:
        """Whether other slow work has the turn."""
        lead = self._lead  # read once, as in `share`
        return lead.job.waiting if lead else self._held_up

    @property
    def stopped(self) -> bool:
        return self._stopped_at < math.inf

    def start(self, work: Callable[[], _T]) -> Future[_T]:
        """Begin the work in a new thread, and return its future result."""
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
        """Ask the job to stop at a pause point. It goes on for as long as another job waits for its result."""
        with CHANGED:
            self._stopped_at = min(self._stopped_at, time.monotonic())
            CHANGED.notify_all()

    def check(self) -> None:
        with CHANGED:
            now = self._clock()
            rank_before = self._rank()
            self._charge(now - self._charged_until)
            self._charged_until = now
            if self._rank() != rank_before:
                CHANGED.notify_all()
            while self._wanted() and not self._has_turn():
                self._held_up = True
                # Nothing announces that a rival has fallen silent, so the wait has a time limit.
                CHANGED.wait(_SILENCE / 2)
            self._held_up = False
            self._last_heard = time.monotonic()
            if not self._wanted():
                raise Stopped

    def stop_if_unwanted(self) -> None:
        with CHANGED:
            # It cannot be held up here, so it must not hold others up either.
            if self._last_heard > _LONG_AGO:
                self._last_heard = _LONG_AGO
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

    def follow(self, lead: Lead, has_ended: Callable[[], bool]) -> None:
        """Wait for the result that another job is computing. Meanwhile that job works on this one's behalf."""
        with CHANGED:
            self._lead = lead
            lead.job._followers.add(self)
            _ready.discard(self)
            CHANGED.notify_all()
            CHANGED.wait_for(lambda: has_ended() or not self._wanted())
            self._lead = None
            lead.job._followers.discard(self)
            _ready.add(self)
            _adjust_the_switch_interval()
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
        """Compete for the processor during the `with` block, and be charged for the time that it uses."""
        with CHANGED:
            self._charged_until = self._clock()
            _ready.add(self)
            _adjust_the_switch_interval()
        try:
            with self.pacing():
                self.check()
                yield
        finally:
            with CHANGED:
                self._charge(self._clock() - self._charged_until)
                _ready.discard(self)
                _adjust_the_switch_interval()
                CHANGED.notify_all()

    def _charge(self, seconds: float) -> None:
        """Add processor time to the account of this job, and of every job that waits for it."""
        self._spent += seconds
        for follower in self._followers:
            follower._charge(seconds)

    def _wanted(self) -> bool:
        """Return whether anybody still waits for this job, directly or through a follower."""
        for_itself = time.monotonic() < self._stopped_at + self._linger
        return for_itself or any(follower._wanted() for follower in self._followers)

    def _rank(self) -> _Rank:
        """Return the best rank among this job and its followers, so that they lose nothing by waiting for it."""
        slowness = math.ceil(math.log2(self._spent / QUICK)) if self._spent > QUICK else 0
        best = _Rank(slowness, self._serial)
        for follower in self._followers:
            best = min(best, follower._rank())
        return best

    def _has_turn(self) -> bool:
        # One slow job at a time: threads share the interpreter, so a second would only slow the quick work.
        rank = self._rank()
        if not rank.is_slow:
            return True
        recently = time.monotonic() - _SILENCE
        rival_ranks = (job._rank() for job in _ready if job._held_up or job._last_heard > recently)
        return not any(rival.is_slow and rival < rank for rival in rival_ranks)


class Attempt(Pacer):
    """Lets work run in the caller's own thread, and stops it once it proves not to be quick.

    A first page is filled in this way. Without that, a class takes a quarter longer to arrive.
    """

    def __init__(self) -> None:
        self._end = time.thread_time() + QUICK

    def check(self) -> None:
        if time.thread_time() > self._end:
            raise Stopped


class _Results:
    """One function's results by their arguments: those that are finished, and those that a job is computing.

    If each job computed its own, a class that asks for the same result would wait 2.5 times as long.
    """

    def __init__(self, function: Callable[..., Any], size: int) -> None:
        self._function = function
        self._size = size
        self._finished: OrderedDict[Hashable, Any] = OrderedDict()
        self._under_way: dict[Hashable, Lead] = {}

    def get(self, arguments: tuple[Hashable, ...]) -> Any:
        """Return a finished result, or wait for the job that is computing it, or else compute it."""
        # Only a job may wait for another: anything else could be the server's event loop.
        pacer = current_pacer()
        job = pacer if isinstance(pacer, Job) else None
        while True:
            with CHANGED:
                if arguments in self._finished:
                    self._finished.move_to_end(arguments)
                    return self._finished[arguments]
                lead = self._under_way.get(arguments)
                if job and not lead:
                    start, end = job.span
                    self._under_way[arguments] = Lead(job, start, end)
            if not job:
                return self._compute(arguments, leading=False)
            if not lead:
                return self._compute(arguments, leading=True)
            # If the leader fails, the next round makes this job the leader, which then meets the error itself.
            job.follow(lead, has_ended=partial(self._has_ended, arguments, lead))

    def _has_ended(self, arguments: tuple[Hashable, ...], lead: Lead) -> bool:
        """Return whether that job has finished or failed, even if another has since begun on the same arguments."""
        return self._under_way.get(arguments) is not lead

    def _compute(self, arguments: tuple[Hashable, ...], leading: bool) -> Any:
        """Compute a result and keep it. A leader then wakes its followers, whether it has succeeded or not."""
        try:
            value = self._function(*arguments)
            with CHANGED:
                self._finished[arguments] = value
                if len(self._finished) > self._size:
                    self._finished.popitem(last=False)
            return value
        finally:
            if leading:
                with CHANGED:
                    del self._under_way[arguments]
                    CHANGED.notify_all()


def shared(size: int) -> Callable[[_F], _F]:
    """Keep a function's last `size` results, by its arguments, which are positional and hashable."""

    def decorate(function: _F) -> _F:
        results = _Results(function, size)

        @wraps(function)
        def sharing(*arguments: Hashable) -> Any:
            return results.get(arguments)

        return cast(_F, sharing)

    return decorate
