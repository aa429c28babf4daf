"""One visitor's session: the settings, the notices, and work done off the event loop."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import Any, TypeVar

from bokeh.document import Document
from panel.io.state import set_curdoc

from av18model.arrays import Progress
from dashboard.state.settings import Settings
from dashboard.views.bridge import Bridge

_T = TypeVar("_T")
_LOG = logging.getLogger("av18")
# Enough threads that a few visitors' slow work never makes the quick work of others queue.
_WORKERS = ThreadPoolExecutor(max_workers=12, thread_name_prefix="av18")
_JOBS_A_VISITOR = 3


class Abandoned(Exception):
    """Raised inside a job that nobody waits for any more."""


def describe(error: BaseException) -> str:
    """Return the short message for an error. One that is not the visitor's doing is logged in full."""
    if isinstance(error, ValueError | OSError):
        return str(error)
    _LOG.error("unexpected error", exc_info=error)
    return f"Something went wrong ({type(error).__name__}). The page still works, and the server’s log has the details."


class Visit:
    # When any visitor last came or asked for something, so that spare-time work can keep out of the way.
    last_active = 0.0

    def __init__(self, doc: Document, settings: Settings, receive: Callable[[str, str], None]) -> None:
        self.doc, self.settings = doc, settings
        self.bridge = Bridge(doc, receive)
        self.closed = False
        Visit.last_active = time.monotonic()
        # Called after a change of the settings, and after a reset that may have changed none.
        self.listeners: list[Callable[[], None]] = []
        self._downloading = False
        self._jobs = 0
        self._waiting: list[Callable[[], None]] = []

    def notify(self, *messages: str) -> None:
        """Show messages until the visitor dismisses them."""
        self.bridge.show(notices=list(messages))

    @contextmanager
    def callback(self) -> Iterator[None]:
        """Send what a callback changes when it ends, and turn its exception into a notice.

        The hold is Bokeh's own. Under load, Panel's can leave a message unsent, and the page waiting for ever.
        """
        outermost = not self.doc.callbacks.hold_value
        if outermost:
            self.doc.hold("combine")
        with set_curdoc(self.doc):
            try:
                yield
            except Exception as error:
                self.notify(describe(error))
            finally:
                if outermost:
                    self.doc.unhold()

    def rearranging(self, needed: bool = True) -> AbstractContextManager[None]:
        """Have Bokeh walk its models once at the end, and not after each one that is added or removed."""
        return self.doc.models.freeze() if needed else nullcontext()

    def later(self, action: Callable[[], None]) -> None:
        """Run an action once the document is free. Call this on the event loop."""

        def run() -> None:
            with self.callback():
                action()

        if not self.closed and self.doc.session_context:
            self.doc.add_next_tick_callback(run)

    def _from_thread(self) -> Callable[[Callable[[], None]], object]:
        """Return a `later` for a worker. Scheduling from the thread itself can be lost while the document is held."""
        loop = asyncio.get_running_loop()
        return lambda action: loop.call_soon_threadsafe(self.later, action)

    def submit(self, job: Callable[[], _T], done: Callable[[Future[_T]], None]) -> None:
        """Run a job in a worker thread, and then `done` on the event loop."""
        if self._jobs >= _JOBS_A_VISITOR:
            self._waiting.append(partial(self.submit, job, done))
            return
        later, self._jobs, Visit.last_active = self._from_thread(), self._jobs + 1, time.monotonic()

        def finish(future: Future[_T]) -> None:
            self._jobs -= 1
            if self._waiting:
                self._waiting.pop(0)()
            done(future)

        _WORKERS.submit(job).add_done_callback(lambda future: later(partial(finish, future)))

    def download(
        self, job: Callable[[Progress], tuple[str, bytes]], failed: Callable[[str], Any] | None = None
    ) -> None:
        """Make a file off the event loop, showing its progress, and hand it to the browser."""
        if self._downloading:
            self.notify("One file is still being prepared; ask for the next when it has arrived.")
            return
        self._downloading, reported, later = True, time.monotonic(), self._from_thread()
        self.bridge.show(task="Preparing the file…")

        def progress(share: float) -> None:
            nonlocal reported
            if self.closed:
                raise Abandoned
            if time.monotonic() > reported + 0.25:
                reported = time.monotonic()
                later(lambda: self.bridge.show(task=f"Preparing the file… {share:.0%}" * self._downloading))

        def done(future: Future[tuple[str, bytes]]) -> None:
            self._downloading = False
            self.bridge.show(task="")
            if error := future.exception():
                (failed or self.notify)(describe(error))
            else:
                self.bridge.send_file(*future.result())

        self.submit(lambda: job(progress), done)
