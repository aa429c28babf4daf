"""Progress on the standard error stream."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from av18model.pacing import reporting
from dashboard.cli.streams import say

# Work that ends within this many seconds is not reported.
_QUIET = 0.5


@contextmanager
def progress_line(task: str) -> Iterator[None]:
    """Show how far the `with` block has come: by per cent on one line of a terminal, and by tenths in a log."""
    quiet_until = time.monotonic() + _QUIET
    on_a_terminal = sys.stderr.isatty()
    last_shown = None

    def report(share: float) -> None:
        nonlocal last_shown
        step = int(share * (100 if on_a_terminal else 10))
        if step != last_shown and time.monotonic() > quiet_until:
            last_shown = step
            say(f"{task}: {share:.0%}", sys.stderr, end="\r" if on_a_terminal else "\n")

    try:
        with reporting(report):
            yield
    finally:
        if on_a_terminal and last_shown is not None:
            say(" " * len(f"{task}: 100%"), sys.stderr, end="\r")
