"""Let a command remove its temporary files when it is told to end."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

# SIGHUP comes when the terminal is closed. Windows does not have it.
_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Terminated(BaseException):
    """It is not an Exception, so a user's `except Exception` lets it pass."""


@contextmanager
def cleaning_up_on_signals() -> Iterator[None]:
    """On a signal to end, run the `finally` clauses of the work in hand, and only then die of that signal."""
    received: list[int] = []

    def unwind(number: int, frame: FrameType | None) -> None:
        received.append(number)
        # A second signal must not interrupt the cleaning up.
        if len(received) == 1:
            raise _Terminated

    # Only the main thread may set a handler. A signal that is ignored, as under nohup, or handled already stays so.
    is_main_thread = threading.current_thread() is threading.main_thread()
    taken = [number for number in _SIGNALS if is_main_thread and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in taken:
            signal.signal(number, unwind)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
            # The first process of a container survives that, and gives the status that a shell would report.
            raise SystemExit(128 + received[0])
