"""Of a stream of requests, such as a slider's, only the newest matters."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress

from dashboard.work.jobs import QUICK

Request = Callable[[], Awaitable[None]]


class Latest:
    """Runs one request at a time, and cancels it when a newer one comes.

    A request gets `grace` seconds from its start before that: if each were cancelled at once, a drag would show
    nothing until the hand stopped.
    """

    def __init__(self, grace: float = QUICK) -> None:
        self._grace = grace
        self._next: Request | None = None
        self._task: asyncio.Task[None] | None = None
        self._running: tuple[asyncio.Timeout, float] | None = None

    def start(self, request: Request) -> None:
        self._next = request
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._work_through())
        elif self._running:
            timeout, end_of_grace = self._running
            self._running = None
            timeout.reschedule(end_of_grace)

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
        self._next = self._task = self._running = None

    async def _work_through(self) -> None:
        while request := self._next:
            with suppress(TimeoutError):
                async with asyncio.timeout(None) as timeout:
                    self._next, self._running = None, (timeout, asyncio.get_running_loop().time() + self._grace)
                    await request()
            self._running = None
