"""Progress on the standard error stream."""

from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from av18model.pacing import reporting


@contextmanager
def progress_line(task: str) -> Iterator[None]:
    """On a terminal, show how far the `with` block has come once it has taken half a second."""
    bar = tqdm(desc=task, total=1, bar_format="{desc}: {percentage:.0f}%", delay=0.5, leave=False, disable=None)
    with bar, reporting(lambda share: bar.update(share - bar.n)):
        yield
