"""Let a crowd of new visitors in one at a time, so that those who are in already are served in between.

A page is built on the event loop. Thirty of them, back to back, would hold everybody up until the last was done.
"""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable

# Seconds after a visitor's request during which another is likely.
_IN_USE = 2.0


class Turnstile:
    def __init__(self, gap: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._gap, self._clock = gap, clock
        self._lock, self._last, self._last_request = asyncio.Lock(), -math.inf, -math.inf

    @property
    def crowded(self) -> bool:
        """Whether somebody is going through, or went through a moment ago."""
        return self._lock.locked() or self._clock() < self._last + self._gap

    def note_arrival(self) -> None:
        self._last = self._clock()

    def note_request(self) -> None:
        """Hear that a visitor who is in already has changed something."""
        self._last_request = self._clock()

    async def let_in(self, enter: Callable[[], Awaitable[None]]) -> None:
        async with self._lock:
            await enter()
            # With nobody else to serve, the pause need only let the server read its sockets.
            in_use = self._clock() < self._last_request + _IN_USE
            await asyncio.sleep(self._gap if in_use else self._gap / 20)


# The gap, in seconds, is about what a change of a setting takes.
TURNSTILE = Turnstile(gap=0.1)
