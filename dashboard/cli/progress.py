"""Progress on the standard error stream."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from av18model.numerics.arrays import Progress


@contextmanager
def progress_line(task: str) -> Iterator[Progress]:
    """Report work that takes over half a second: on one line on a terminal, and by tenths in a log."""
    quiet_until, live, shown = time.monotonic() + 0.5, sys.stderr.isatty(), -1

    def report(share: float) -> None:
        nonlocal shown
        step = int(share * (100 if live else 10))
        if step != shown and time.monotonic() > quiet_until:
            shown = step
            print(f"{task}: {share:.0%}", end="\r" if live else "\n", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if live and shown >= 0:
            print(" " * (len(task) + 6), end="\r", file=sys.stderr)
