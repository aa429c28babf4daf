"""The places at which a long calculation can be paused or stopped, and the record of its progress.

They do nothing unless a caller, such as the dashboard, runs the calculation under a `Pacer`. The library's own loops
use `pause_point`, `steps` and `portion`. A user's class uses `checkpoint`, and her `progress` function is told by
`reporting`.
"""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_T = TypeVar("_T")
# Is told the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]


class Stopped(BaseException):
    """Ends a calculation that nobody is waiting for. It is not an Exception, so `except Exception` lets it pass."""


class Pacer:
    """Decides whether a calculation may go on, and keeps track of its progress."""

    # The fractions of the whole work at which the present step begins and ends.
    span = (0.0, 1.0)
    # A loop cannot know how much work follows it, so it reserves this fraction of its span for that work.
    reserve = 0.3

    def check(self) -> None:
        """Wait until the calculation may go on, or raise Stopped."""
        raise NotImplementedError

    def stop_if_unwanted(self) -> None:
        """Return at once, or raise Stopped. This is for code that must not pause, as other threads may wait for it."""
        self.check()

    @contextmanager
    def pacing(self) -> Iterator[None]:
        """Put the code in the `with` block under this pacer."""
        token = _PACER.set(self)
        try:
            yield
        finally:
            _PACER.reset(token)


_PACER: ContextVar[Pacer | None] = ContextVar("pacer", default=None)
_IN_USERS_CODE = ContextVar("in_users_code", default=False)
_SECONDS_BETWEEN_CHECKS = 0.05


def current_pacer() -> Pacer | None:
    return _PACER.get()


def checkpoint() -> None:
    """Let the dashboard stop a slow fit that nobody is waiting for any more.

    Call it every now and then in the slow loops of your own expansion. It takes no arguments and returns nothing.
    Outside the dashboard it has no effect.

    Raises
    ------
    BaseException
        In the dashboard, if every visitor who asked for the result has moved on. `except Exception` does not catch
        it, and you should let it pass.

    Notes
    -----
    An instance whose first fit is stopped is thrown away. One that is stopped in a later call is used again, so call
    this only where your object is in a consistent state. The dashboard never stops your code anywhere else.

    Examples
    --------
    >>> import av18model as av18
    >>> for iteration in range(1000):
    ...     av18.checkpoint()
    """
    if pacer := _PACER.get():
        pacer.stop_if_unwanted()


@contextmanager
def users_code() -> Iterator[None]:
    """Switch the library's pause points off. An exception from one could leave a user's object half updated."""
    token = _IN_USERS_CODE.set(True)
    try:
        yield
    finally:
        _IN_USERS_CODE.reset(token)


@contextmanager
def holding(lock: "threading.Lock | threading.RLock") -> Iterator[None]:
    """Hold a lock during the `with` block. The calculation can be stopped while it waits for the lock."""
    while not lock.acquire(timeout=_SECONDS_BETWEEN_CHECKS):
        if not _IN_USERS_CODE.get():
            checkpoint()
    try:
        yield
    finally:
        lock.release()


def pause_point() -> None:
    """Let the current pacer, if there is one, pause or stop the calculation here. Inside a user's code, do nothing."""
    if (pacer := _PACER.get()) and not _IN_USERS_CODE.get():
        pacer.check()


def steps(items: Sequence[_T]) -> Iterator[_T]:
    """Yield the items of a loop that may take long, with a pause point before each, and count them as progress."""
    pacer = _PACER.get()
    if pacer is None or _IN_USERS_CODE.get() or len(items) < 2:  # one item has the whole span to itself
        pause_point()
        yield from items
        return
    start, end = pacer.span
    width = (end - start) * (1 - pacer.reserve) / len(items)
    for done, item in enumerate(items):
        pacer.span = (start + done * width, start + (done + 1) * width)
        pacer.check()
        yield item
    pacer.span = (start + len(items) * width, end)


@contextmanager
def portion(share: float) -> Iterator[None]:
    """Let the loops in the `with` block use only this share of the present step. What follows has the rest."""
    pacer = _PACER.get()
    if pacer is None or _IN_USERS_CODE.get():
        yield
        return
    start, end = pacer.span
    pacer.span = (start, start + share * (end - start))
    yield
    reached, _ = pacer.span
    pacer.span = (reached, end)


class _Reporter(Pacer):
    """Tells a function each time that the work has advanced, and leaves all else to the pacer around it."""

    # The work under it is one call, whose loops divide it up exactly.
    reserve = 0.0

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._outer = _PACER.get()
        self._reported = 0.0

    def check(self) -> None:
        if self._outer:
            self._outer.check()
        self.report(self.span[0])

    def stop_if_unwanted(self) -> None:
        if self._outer:
            self._outer.stop_if_unwanted()

    def report(self, share: float) -> None:
        if share <= self._reported:
            return
        self._reported = share
        # The function may call the library itself, and that is no part of this work.
        token = _PACER.set(self._outer)
        try:
            self._progress(min(share, 1.0))
        finally:
            _PACER.reset(token)


@contextmanager
def reporting(progress: Progress | None) -> Iterator[None]:
    """Tell a function, if there is one, how far the `with` block has come. The shares rise, and end at 1."""
    if progress is None:
        yield
        return
    reporter = _Reporter(progress)
    with reporter.pacing():
        yield
    reporter.report(1.0)
