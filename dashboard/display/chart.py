"""A chart as plain data. It is drawn with HoloViews for the page, and with Matplotlib for a file."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from av18model.numerics.arrays import FloatArray
from dashboard.display.styles import SERIES, SHADE, Style

# Values that differ by less than this share are drawn as the flat line that they are.
_FLAT = 1e-6


@dataclass(frozen=True)
class Zoom:
    """The range that a drag along the axis sets, by its key.

    Where the axis shows that range more than once or in other units, `windows` are the stretches that each show `span`.
    """

    key: str
    windows: tuple[tuple[float, float], ...] = ()
    span: tuple[float, float] = (0.0, 1.0)


@dataclass(frozen=True)
class Axis:
    """`ticks` are (position, text) pairs that replace the automatic ones. With no label, the axis is hidden."""

    label: str
    limits: tuple[float, float]
    log: bool = False
    ticks: tuple[tuple[float, str], ...] = ()
    zoom: Zoom | None = None

    def clip(self, values: FloatArray) -> FloatArray:
        """Bring spikes within a renderer's reach but well outside the frame. A zero has no logarithm, and is a gap."""
        low, high = self.limits
        if self.log:
            return np.where(values == 0, np.nan, np.clip(values, low * 1e-3, high * 1e3))
        return np.clip(values, min(low, high) - 5 * abs(high - low), max(low, high) + 5 * abs(high - low))


@dataclass(frozen=True, eq=False)
class Trace:
    """A line or points. NaN breaks a line, and a label puts it in the legend."""

    x: ArrayLike
    y: ArrayLike
    style: Style
    # Its name in a CSV file and in a notebook, which programs rely on; and any clearer words for the legend.
    label: str = ""
    words: str = ""


@dataclass(frozen=True, eq=False)
class Band:
    """The area between two curves. NaN in x parts one area from the next."""

    x: FloatArray
    low: FloatArray
    high: FloatArray
    label: str = ""
    colour: str = SHADE
    words: str = ""


@dataclass(frozen=True, eq=False)
class Texts:
    x: ArrayLike
    y: ArrayLike
    texts: tuple[str, ...]
    align: str = "left"
    bold: bool = False


@dataclass(frozen=True)
class Cells:
    """The rows or columns of a map: what they are, and the name of each."""

    title: str
    names: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Map:
    """Coloured cells that fill the axes' limits. values[row, column] starts at both axes' first limit."""

    values: FloatArray
    label: str
    limits: tuple[float, float]
    palette: tuple[str, ...]
    rows: Cells
    columns: Cells


Layer = Trace | Band | Texts | Map


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    # One line on how to read it.
    caption: str = ""
    height: int = 280
    # The least width in pixels at which it can be read.
    min_width: int = 0
    # The settings behind it. A page has them in its sidebar, but a file must say them itself.
    provenance: str = ""
    # What must be said before anyone reads it.
    alarm: str = ""
    # What it shows, for a reader who cannot see it. By default that is the range of each curve.
    result: str = ""

    @property
    def legend(self) -> list[Trace | Band]:
        return [layer for layer in self.layers if isinstance(layer, Trace | Band) and layer.label]

    @property
    def map(self) -> Map | None:
        return next((layer for layer in self.layers if isinstance(layer, Map)), None)


def _finite(arrays: tuple[ArrayLike, ...]) -> FloatArray:
    values = np.concatenate([np.ravel(np.asarray(array, float)) for array in arrays])
    return values[np.isfinite(values)]


def round_step(size: float) -> float:
    """Return the largest 1, 2 or 5 times a power of ten that is within the size."""
    power = 10.0 ** math.floor(math.log10(size))
    return max(factor * power for factor in (1, 2, 5) if factor * power <= size * (1 + 1e-12))


def multiples(step: float, low: float, high: float) -> FloatArray:
    return step * np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1.0)


def zoomable(label: str, key: str, span: tuple[float, ...], log: bool = False) -> Axis:
    return Axis(label, (float(span[0]), float(span[1])), log, zoom=Zoom(key))


def linear_axis(label: str, *arrays: ArrayLike, tight: bool = True) -> Axis:
    """Return an axis that holds all the values with a margin, and zero too unless that would flatten them."""
    values = _finite(arrays)
    low, high = float(values.min(initial=0)), float(values.max(initial=0))
    if tight and values.size and _FLAT < np.ptp(values) / max(high - low, 1e-290) < 0.3:
        low, high = float(values.min()), float(values.max())
    margin = 0.07 * (high - low) if high - low > 1e-290 else 1.0
    return Axis(label, (low - margin, high + margin))


def log_axis(label: str, *arrays: ArrayLike, decades: int = 18, tight: bool = True) -> Axis:
    """Return an axis of whole decades for the magnitudes, less the few deepest dips; a tight one if they are close."""
    values = np.abs(_finite(arrays))
    values = values[values > 1e-290]
    if not values.size:
        return Axis(label, (0.1, 10), log=True)
    if tight and _FLAT < (spread := float(values.max() / values.min()) - 1) < 2:
        margin = (1 + spread) ** 0.07
        return Axis(label, (float(values.min()) / margin, float(values.max()) * margin), log=True)
    top = math.ceil(math.log10(values.max()) + 0.05)
    bottom = max(math.floor(math.log10(np.quantile(values, 0.015, method="lower")) - 0.05), top - decades)
    return Axis(label, (10.0 ** min(bottom, top - 3), 10.0**top), log=True)


def joined(parts: list[FloatArray]) -> FloatArray:
    """Return the parts as one line with breaks, which costs a renderer no more than one part."""
    return np.concatenate([np.append(part, np.nan) for part in parts]) if parts else np.empty(0)


def series(x: FloatArray, lines: Mapping[str, FloatArray], most: int) -> tuple[Trace, ...]:
    """Return named curves, and empty ones up to `most`, so that a change in their number needs no new figure."""
    traces = [Trace(x, y, style, name) for (name, y), style in zip(lines.items(), SERIES, strict=False)]
    return (*traces, *(Trace([], [], style) for style in SERIES[len(traces) : most]))


def along_the_bottom(x: ArrayLike, axis: Axis, style: Style, label: str, words: str = "") -> Trace:
    """Return marks that stand just inside the foot of the frame."""
    low, high = axis.limits
    level = low * (high / low) ** 0.025 if axis.log else low + 0.025 * (high - low)
    return Trace(x, np.full(np.shape(x), level), style, label, words)


def dragged(axis: Axis, start: float, end: float) -> tuple[float, float]:
    """Return the two values of the zoomed setting that a drag means. It stays in the window where it began."""
    assert axis.zoom
    windows = axis.zoom.windows or (axis.limits,)
    window = min(windows, key=lambda one: max(one[0] - start, start - one[1]))
    first, second = np.interp([start, end], window, axis.zoom.span if axis.zoom.windows else window)
    return float(first), float(second)
