"""Of a stream of requests, such as a slider's, only the newest matters."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from dataclasses import dataclass

from dashboard.work.jobs import QUICK

_AsyncFunction = Callable[[], Awaitable[None]]


@dataclass(frozen=True)
class _Running:
    """The timeout that can cancel a running request, and the time on the loop's clock from which it may do so."""

    timeout: asyncio.Timeout
    end_of_grace: float


class Latest:
    """Runs one request at a time, and cancels it when a newer one comes.

    A request gets `grace` seconds from its start before that: if each were cancelled at once, a drag would show
    nothing until the hand stopped.
    """

    def __init__(self, grace: float = QUICK) -> None:
        self._grace = grace
        self._next: _AsyncFunction | None = None
        self._task: asyncio.Task[None] | None = None
        # The running request, until a newer one has set the time for its cancellation.
        self._running: _Running | None = None

    def start(self, request: _AsyncFunction) -> None:
        """Make this the next request to run, in place of any that is still waiting."""
        self._next = request
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._work_through())
        elif self._running:
            running = self._running
            self._running = None
            running.timeout.reschedule(running.end_of_grace)

    def cancel(self) -> None:
        """Cancel the running request without grace, and forget any that is waiting."""
        if self._task:
            self._task.cancel()
        self._next = None
        self._task = None
        self._running = None

    async def _work_through(self) -> None:
        while self._next:
            request = self._next
            self._next = None
            with suppress(TimeoutError):
                async with asyncio.timeout(None) as timeout:
                    end_of_grace = asyncio.get_running_loop().time() + self._grace
                    self._running = _Running(timeout, end_of_grace)
                    await request()
            self._running = None
