"""The map of a channel's matrix, with the blocks of coupled waves side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from av18model.notation import rounded
from av18model.numerics import FloatArray
from dashboard.charts import Axis, Cells, Trace, Zoom, styles

HEIGHT = 360
# The colour scale is rounded to two figures. With this factor, rounding down cannot cut off the largest value.
_HEADROOM = 1.05


@dataclass(frozen=True, eq=False, kw_only=True)
class Side:
    """A side of the map, along which the momenta run once for each wave. The two sides differ only in their symbol."""

    waves: Sequence[str]
    # The name of each row or column, from `cell_names`.
    names: tuple[str, ...]
    ends: tuple[float, float]
    # Where the first block ends and the second begins.
    boundary: float
    ticks: tuple[tuple[float, str], ...]

    @property
    def is_coupled(self) -> bool:
        return len(self.waves) > 1

    def cells(self, symbol: str) -> Cells:
        return Cells(f"{symbol} (1/fm)", self.names)

    def axis(self, symbol: str, zoom: Zoom | None = None) -> Axis:
        order = f", in {self.waves[0]} and then in {self.waves[1]}" if self.is_coupled else ""
        return Axis(f"{symbol} (fm⁻¹){order}", self.ends, ticks=self.ticks, zoom=zoom)

    def divider(self) -> Trace:
        """Return the cross between the four blocks. It is empty for a single block."""
        if not self.is_coupled:
            return Trace([], [], styles.OUTLINE)
        low, high = self.ends
        x = [self.boundary, self.boundary, np.nan, low, high]
        y = [low, high, np.nan, self.boundary, self.boundary]
        return Trace(x, y, styles.OUTLINE)


def cell_names(waves: Sequence[str], k: FloatArray, figures: int) -> tuple[str, ...]:
    """Return each cell's momentum to so many significant figures, and its wave if there are two."""
    momenta = [f"{momentum:.{figures}g}" for momentum in k]
    if len(waves) == 1:
        return tuple(momenta)
    return tuple(f"{momentum} in {wave}" for wave in waves for momentum in momenta)


def colour_limits(largest: float) -> tuple[float, float]:
    """Return round limits either side of zero that hold a value of this size. They are ±1 for a matrix of zeros."""
    limit = rounded(_HEADROOM * largest, 2) or 1.0
    return -limit, limit
