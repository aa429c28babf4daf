"""One visitor's session: the line to the plain HTML, the way into its document, and the work that is done for it.

Bokeh calls plain callbacks on the event loop or in threads, depending on its version. So a callback only hands
an action to `Visit.act`, and all else in the views runs on the loop, with the document's lock.
"""

import asyncio
import logging
import re
import time
from collections.abc import Callable, Collection
from functools import partial
from typing import Any, TypeVar

import panel as pn
import param
from bokeh.document import Document
from bokeh.models import CustomJS
from panel.custom import JSComponent
from param.parameterized import batch_call_watchers

from av18model.limits import ArgumentError
from dashboard.app.state import FIELDS, Settings
from dashboard.app.views.undocumented import discard_soon
from dashboard.app.work.jobs import Job
from dashboard.app.work.queues import TURNSTILE, FitQueue, Latest
from dashboard.charts import File

# Bytes. A browser notices only whole messages, and would take the silence during a long one for a stalled connection.
_PIECE_SIZE = 2**16

_T = TypeVar("_T")
_LOG = logging.getLogger("av18")
# Seconds between reports on slow work.
_REPORT_EVERY = 0.7
# Seconds that a file may take and still be sent, if its page is left meanwhile.
_DOWNLOAD_GRACE = 2.0


class Bridge(JSComponent):
    """Sends the state of the header, the notices and the address bar, and receives their clicks. It draws nothing.

    Panel documents `_esm`, `_handle_msg` and `_send_msg` for use in a subclass.
    """

    state: Any = param.Dict(default={})

    _esm = "export function render({model}) { av18.connect(model) }"

    def __init__(self, doc: Document, receive: Callable[[str, str], None]) -> None:
        super().__init__()
        self._receive = receive
        doc.js_on_event("connection_lost", CustomJS(code="av18.lost()"))

    def _handle_msg(self, data: Any) -> None:
        self._receive(str(data["kind"]), str(data["argument"]))

    def announce(self, **changes: Any) -> None:
        self.state = self.state | changes

    def send_file(self, name: str, content: bytes) -> None:
        """Have the browser save a file."""
        for start in range(0, len(content), _PIECE_SIZE):
            self._send_msg({"kind": "piece", "argument": content[start : start + _PIECE_SIZE]})
        self._send_msg({"kind": "save", "argument": name})

    def send_link(self, link: str | None) -> None:
        """Answer "Copy link" with the query to copy, or with None if there is none."""
        self._send_msg({"kind": "link", "argument": link})

    def answer_ping(self) -> None:
        """Tell assets/connection.js that the connection is alive."""
        self._send_msg({"kind": "pong"})


def in_words(error: Exception) -> str:
    """Return a refusal with the label of its control in place of the setting's key."""
    if not (isinstance(error, ArgumentError) and error.name in FIELDS):
        return str(error)
    label = re.sub(r" \(.*\)$", "", FIELDS[error.name].label)
    return f"“{label}” {error.complaint}" if " " in label else f"{label} {error.complaint}"


def describe(error: BaseException) -> str:
    """Return the short message for an error. One that is not the visitor's doing is logged in full."""
    if isinstance(error, ValueError | OSError):
        return in_words(error)
    _LOG.error("unexpected error", exc_info=error)
    return f"Something went wrong ({type(error).__name__}). The page still works, and the server’s log has the details."


def _standing(job: Job, doing: str) -> str:
    done = f"{min(job.share, 0.99):.0%}"
    return f"Waiting for a turn behind other work ({done} done)" if job.waiting else f"{doing}… {done}"


class Visit:
    # When any visitor last came or was served, so that spare-time work can keep out of the way.
    last_active = 0.0
    # How many visits have ended since their garbage was last collected.
    uncollected = 0

    def __init__(self, doc: Document, settings: Settings, receive: Callable[[str, str], None]) -> None:
        self.doc = doc
        self.settings = settings
        self.bridge = Bridge(doc, lambda *message: self.act(partial(receive, *message)))
        # Called after a change of the settings, and after a reset that may have changed none.
        self.listeners: list[Callable[[], None]] = []
        # For each field, why the value that it shows was refused, or nothing if it was not.
        self.refusals: dict[object, str] = {}
        # The open page's work. A new request, from whichever page, takes the place of the last.
        self.filling = Latest()
        self._download = Latest(grace=_DOWNLOAD_GRACE)
        self._turn = Latest()
        self._fits = FitQueue()
        self._notices_are_about: set[str] = set()
        self._downloading = False
        self._left = False
        self._loop: asyncio.AbstractEventLoop | None = None
        Visit.last_active = time.monotonic()
        doc.on_event("connection_lost", self._leave)
        doc.on_event("connection_lost", lambda event: discard_soon(doc))
        doc.on_session_destroyed(self._leave)

    def notify(self, *messages: str, about: Collection[str] | None = None) -> None:
        """Show messages until the visitor dismisses them, leaves the page, or moves a setting that they are about."""
        self._notices_are_about = {*FIELDS, "uploads"} if about is None else {*about, "page"}
        self.bridge.announce(notices=list(messages))

    def drop_outdated_notices(self, moved: Collection[str]) -> None:
        if self._notices_are_about.intersection(moved):
            self.notify(about=())

    def check_fields(self, consequence: str) -> None:
        """Raise ValueError if a field shows a refused value. What leaves the page would be for the earlier one."""
        refusal = next(filter(None, self.refusals.values()), "")
        if refusal:
            raise ValueError(f"{consequence}, because a field shows a value that was refused: {refusal}")

    def act(self, action: Callable[[], object]) -> None:
        """Run an action soon, after those before it. Any callback of Panel's or Bokeh's may ask for this."""

        @pn.io.with_lock
        async def locked() -> None:
            self._loop = asyncio.get_running_loop()
            self._apply(action)

        pn.state.execute(locked)

    def act_in_turn(self, action: Callable[[], object]) -> None:
        """Run an action when the visitors who came before have been let in."""
        self.act(lambda: self._turn.start(lambda: TURNSTILE.let_in(partial(self.show, action))))

    async def show(self, action: Callable[[], object]) -> None:
        """Run an action from a task, and wait until what it changed has been sent."""

        async def locked(doc: Document) -> None:
            self._apply(action)

        session = self.doc.session_context
        if session and not self._left:
            # Cancelled halfway through, Bokeh would drop messages that the browser needs.
            await asyncio.shield(session.with_locked_document(locked))

    def _apply(self, action: Callable[[], object]) -> None:
        """Send what an action changes when it ends, and turn its exception into a notice."""
        if self._left:
            return
        Visit.last_active = time.monotonic()
        # The hold is Bokeh's own. Under load, Panel 1.9's can leave a message unsent.
        self.doc.hold("combine")
        try:
            # An action announces several things, and Panel need only hear of the last state.
            with batch_call_watchers(self.bridge):
                action()
        except Exception as error:
            self.notify(describe(error))
        finally:
            self.doc.unhold()

    async def compute(self, job: Job, work: Callable[[], _T], doing: str, report: Callable[[str], None]) -> _T:
        """Do work in a thread, and meanwhile report in words how far it has come."""

        async def keep_reporting() -> None:
            while True:
                await asyncio.sleep(_REPORT_EVERY)
                await self.show(partial(report, _standing(job, doing)))

        reporter = asyncio.create_task(keep_reporting())
        try:
            return await job.run(partial(self._fits.serve, work))
        finally:
            reporter.cancel()

    def download(self, make: Callable[[], File]) -> None:
        """Make a file, and hand it to the browser."""
        self.check_fields("Nothing was downloaded")
        if self._downloading:
            self.notify("One file is still being prepared; ask for the next when it has arrived.")
            return

        async def prepare() -> None:
            try:
                file = await self.compute(
                    Job(), make, "Preparing the file", lambda text: self.bridge.announce(task=text)
                )
                outcome: Callable[[], object] = partial(self.bridge.send_file, *file)
            except Exception as error:
                outcome = partial(self.notify, describe(error))
            await self.show(partial(self._finish_download, outcome))

        self._downloading = True
        self._download.cancel()
        self.bridge.announce(task="Preparing the file…")
        self._download.start(prepare)

    def _finish_download(self, outcome: Callable[[], object]) -> None:
        if self._downloading:
            self._downloading = False
            self.bridge.announce(task="")
            outcome()

    def leave_page(self) -> None:
        """Stop preparing a file, unless it is a quick one."""
        if self._downloading:
            notice = partial(self.notify, "The download was stopped, because you left its page before it was ready.")
            self._download.start(partial(self.show, partial(self._finish_download, notice)))

    def _leave(self, event: object) -> None:
        if not self._left:
            Visit.uncollected += 1
        self._left = True
        if self._loop and not self._loop.is_closed():
            for work in (self.filling, self._download, self._turn):
                self._loop.call_soon_threadsafe(work.cancel)
