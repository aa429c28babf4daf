"""From a drag across a plot to a range, and back again."""

import math
from typing import Any

from av18model.params.parameters import NARROWEST
from dashboard.state.settings import FIELDS, Settings


def rounded_span(key: str, first: float, second: float) -> tuple[float, float]:
    """Return the range between two values, within the setting's limits, with ends that are fit for a link."""
    limit, least = FIELDS[key].limit, 2 * NARROWEST
    low, high = sorted((first, second))
    # A low end far below the high one, as on a logarithmic axis, keeps two figures of its own.
    places = 1 - math.floor(math.log10(max(high - low, 2 * least) / 3))
    low = round(low, max(places, 1 - math.floor(math.log10(low))) if low > 0.01 else places)
    low = min(max(low, limit.low), limit.high - least)
    return float(low), float(min(max(round(high, places), round(low + least, 9)), limit.high))


class Zooms:
    """Remembers the ranges that a visitor had before zooming."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        # For each key: the range before the first zoom, and those that zooms have set since.
        self._trails: dict[str, list[Any]] = {}

    def _trail(self, key: str) -> list[Any]:
        now, trail = getattr(self._settings, key), self._trails.get(key, [])
        return trail if now in trail[1:] else [now]

    def zoom(self, key: str, first: float, second: float) -> None:
        span = rounded_span(key, first, second)
        self._trails[key] = [*self._trail(key), span]
        self._settings.change(**{key: span})

    def go_back(self, key: str, usual: Any) -> None:
        """Return to the range before the zooming or, if there was none, to the usual one."""
        trail = self._trail(key)
        self._settings.change(**{key: trail[0] if len(trail) > 1 else usual})
