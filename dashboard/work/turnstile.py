"""Let a crowd of new visitors in one at a time, so that those who are in already are served in between.

A page is built on the event loop. Thirty of them, back to back, would hold everybody up until the last was done.
"""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable

# Seconds after a visitor's request during which another is likely.
_IN_USE = 2.0
# With nobody else to serve, the pause need only let the server read its sockets, and is this many times shorter.
_IDLE_SPEEDUP = 20


class Turnstile:
    """A queue of arriving visitors, with a pause of up to `gap` seconds after each."""

    def __init__(self, gap: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._gap = gap
        self._clock = clock
        self._lock = asyncio.Lock()
        self._last_arrival = -math.inf
        self._last_request = -math.inf

    @property
    def crowded(self) -> bool:
        """Whether somebody is going through, or went through a moment ago."""
        return self._lock.locked() or self._clock() < self._last_arrival + self._gap

    def note_arrival(self) -> None:
        self._last_arrival = self._clock()

    def note_request(self) -> None:
        """Hear that a visitor who is in already has changed something."""
        self._last_request = self._clock()

    async def let_in(self, enter: Callable[[], Awaitable[None]]) -> None:
        """Call `enter` when the visitor's turn has come, and then keep the next visitor waiting for a moment."""
        async with self._lock:
            await enter()
            in_use = self._clock() < self._last_request + _IN_USE
            await asyncio.sleep(self._gap if in_use else self._gap / _IDLE_SPEEDUP)


# The gap, in seconds, is about what a change of a setting takes.
TURNSTILE = Turnstile(gap=0.1)
