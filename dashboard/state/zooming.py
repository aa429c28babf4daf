"""From a drag across a plot to a range, and back again."""

import math
from typing import Any

from av18model.parameters import NARROWEST
from dashboard.state.settings import FIELDS, Settings

# Twice what a range must have, so that rounding cannot take it below that.
_LEAST_WIDTH = 2 * NARROWEST
_ALMOST_ZERO = 0.01


def _decimals_for_two_figures(size: float) -> int:
    return 1 - math.floor(math.log10(size))


def rounded_span(key: str, first: float, second: float) -> tuple[float, float]:
    """Return the range between two values, within the setting's limits, with ends that are fit for a link."""
    limit = FIELDS[key].limit
    low, high = sorted((first, second))
    width = max(high - low, 2 * _LEAST_WIDTH)
    decimals = _decimals_for_two_figures(width / 3)
    # A low end far below the high one, as on a logarithmic axis, keeps two figures of its own.
    low_decimals = max(decimals, _decimals_for_two_figures(low)) if low > _ALMOST_ZERO else decimals
    low = round(low, low_decimals)
    low = min(max(low, limit.low), limit.high - _LEAST_WIDTH)
    high = max(round(high, decimals), round(low + _LEAST_WIDTH, 9))
    return float(low), float(min(high, limit.high))


class Zooms:
    """Remembers the ranges that a visitor had before zooming."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        # For each key: the range before the first zoom, and those that zooms have set since.
        self._trails: dict[str, list[Any]] = {}

    def _trail(self, key: str) -> list[Any]:
        now = getattr(self._settings, key)
        trail = self._trails.get(key, [])
        return trail if now in trail[1:] else [now]

    def zoom(self, key: str, first: float, second: float) -> None:
        span = rounded_span(key, first, second)
        self._trails[key] = [*self._trail(key), span]
        self._settings.change(**{key: span})

    def go_back(self, key: str, usual: Any) -> None:
        """Return to the range before the zooming or, if there was none, to the usual one."""
        trail = self._trail(key)
        self._settings.change(**{key: trail[0] if len(trail) > 1 else usual})
