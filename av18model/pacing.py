"""The places at which a long calculation can be held up or stopped, and how far it has come.

They do nothing unless a caller, such as the dashboard, runs the calculation under a `Pacer`.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_T = TypeVar("_T")
# A loop cannot know what follows it, so it leaves this share of the remaining progress to whatever does.
_LEFT_OVER = 0.3


class Stopped(BaseException):
    """Ends a calculation that nobody waits for. It is no Exception, so that no handler of errors swallows it."""


class Pacer:
    # The shares of the whole work at which the present step begins and ends.
    span = (0.0, 1.0)

    def check(self) -> None:
        """Return when the calculation may go on, or raise Stopped."""
        raise NotImplementedError

    @contextmanager
    def pacing(self) -> Iterator[None]:
        token = _PACER.set(self)
        try:
            yield
        finally:
            _PACER.reset(token)


_PACER: ContextVar[Pacer | None] = ContextVar("pacer", default=None)


def current_pacer() -> Pacer | None:
    return _PACER.get()


def checkpoint() -> None:
    if pacer := _PACER.get():
        pacer.check()


def steps(items: Sequence[_T]) -> Iterator[_T]:
    """Yield the items of a loop that may take long, with a checkpoint before each, and count them as progress."""
    pacer = _PACER.get()
    if pacer is None or len(items) < 2:  # one item has the whole span to itself
        checkpoint()
        yield from items
        return
    start, end = pacer.span
    width = (end - start) * (1 - _LEFT_OVER) / len(items)
    for done, item in enumerate(items):
        pacer.span = (start + done * width, start + (done + 1) * width)
        pacer.check()
        yield item
    pacer.span = (start + len(items) * width, end)
