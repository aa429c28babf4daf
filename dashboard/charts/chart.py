"""A chart as plain data, and its axes, which stay put while the data change. HoloViews and Matplotlib draw it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from av18model.numerics import FloatArray
from dashboard.charts.styles import CROSSING, SERIES, SHADE, Style

# Values that differ by less than this share are drawn as the flat line that they are.
_FLAT = 1e-6
# Sizes below this count as zero, so that no limit of an axis underflows.
_TINY = 1e-290
# The room that an axis leaves beyond each end of the values, as a share of their extent.
_MARGIN = 0.07
# A linear axis leaves zero out if the values would fill less than this share of an axis that included it.
_LEAST_FILL_WITH_ZERO = 0.3
# A logarithmic axis hugs the values if the largest exceeds the smallest by less than this multiple of the smallest.
_WIDEST_TIGHT_SPREAD = 2
# Otherwise it has at least this many whole decades, and leaves this much of a decade beyond the values.
_FEWEST_DECADES = 3
_DECADE_MARGIN = 0.05
# The share of the values that may fall below a logarithmic axis. A curve dips without limit where it changes sign.
_DEEPEST_DIPS = 0.015
# How far beyond the frame a spike is cut off: by a factor on a logarithmic axis, and in heights of the frame otherwise.
_LOG_REACH_BELOW = 1e-3
_LOG_REACH_ABOVE = 1e3
_LINEAR_REACH = 5
# The height of marks along the bottom, as a share of the frame's height.
_FOOT = 0.025
# More named ticks than this do not fit side by side on a phone.
_MOST_UNCROWDED_TICKS = 11

# Limits hold while the data fill this share of them.
_LEAST_FILL = 0.35
# If an axis has a margin, data may use this share of their own extent of it before they count as outside.
_SLACK = 0.05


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
    # What is drawn in place of the label, which also names a column in CSV files and so must stay as it was released.
    words: str = ""
    # Whether its limits leave room beyond the data.
    has_margin: bool = False

    @property
    def drawn_label(self) -> str:
        return self.words or self.label

    @property
    def is_crowded(self) -> bool:
        """Whether there are so many named ticks that their texts must be made smaller or turned."""
        return len(self.ticks) > _MOST_UNCROWDED_TICKS

    def clip(self, values: FloatArray) -> FloatArray:
        """Bring spikes within a renderer's reach but well outside the frame. A zero has no logarithm, and is a gap."""
        low, high = self.limits
        if self.log:
            clipped = np.clip(values, low * _LOG_REACH_BELOW, high * _LOG_REACH_ABOVE)
            return np.where(values == 0, np.nan, clipped)
        reach = _LINEAR_REACH * abs(high - low)
        return np.clip(values, min(low, high) - reach, max(low, high) + reach)


@dataclass(frozen=True, eq=False)
class Trace:
    """A line or points. NaN breaks a line, and a label puts it in the legend."""

    x: ArrayLike
    y: ArrayLike
    style: Style
    # Its name in a CSV file and in a notebook, which programs rely on; and any clearer words for the legend.
    label: str = ""
    words: str = ""
    # What a CSV file should say of each point besides x and y, such as the sign that a logarithmic axis drops.
    more_columns: Mapping[str, ArrayLike] = field(default_factory=dict)
    # x and y as Python, in the names that the chart's `python` defines. Where one is empty, a script gets its numbers.
    python: tuple[str, str] = ("", "")
    # Whether it only marks what has been clicked on a map. Such traces come last, and a bare plot leaves them out.
    marks_a_click: bool = False


@dataclass(frozen=True, eq=False)
class Band:
    """The area between two curves. NaN in x parts one area from the next."""

    x: FloatArray
    low: FloatArray
    high: FloatArray
    label: str = ""
    colour: str = SHADE
    words: str = ""
    # x, low and high as Python, as for a `Trace`.
    python: tuple[str, str, str] = ("", "", "")


@dataclass(frozen=True, eq=False)
class Texts:
    """Words that are written in the plot, each at its own point."""

    x: ArrayLike
    y: ArrayLike
    texts: tuple[str, ...]
    align: str = "left"
    bold: bool = False
    # What stands in their place in a plot for a paper, if they hold our own numbers of figures.
    bare_texts: tuple[str, ...] = ()

    @property
    def bare(self) -> "Texts":
        return replace(self, texts=self.bare_texts or self.texts)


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
    # The values as Python, as for a `Trace`.
    python: str = ""


Layer = Trace | Band | Texts | Map


@dataclass(frozen=True, eq=False)
class Chart:
    """One plot: its axes, its layers in the order of drawing, and the words that go with it."""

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
    # What the page says of the pin, if this chart has its faint curves or is ready to keep them.
    on_the_pin: str = ""
    # The lines of Python that compute its numbers with the library. For a sheet, they draw `figure` too.
    python: Sequence[str] = ()
    # What a bare plot has beside its y axis, if the usual label needs the title to be understood.
    bare_y_label: str = ""
    # The columns of its CSV file by their headings, if its own coordinates mean nothing as data.
    columns: Mapping[str, np.ndarray] = field(default_factory=dict)

    @property
    def has_axes(self) -> bool:
        """Whether the axes are shown. A sheet of small plots hides them, and draws its own as layers."""
        return bool(self.x.label)

    @property
    def legend(self) -> list[Trace | Band]:
        """The layers that have a name."""
        return [layer for layer in self.layers if isinstance(layer, Trace | Band) and layer.label]

    @property
    def legend_entries(self) -> dict[str, Trace | Band]:
        """The legend as it is drawn, by its words. Layers with the same words share one entry."""
        return {layer.words or layer.label: layer for layer in self.legend}

    @property
    def map(self) -> Map | None:
        return next((layer for layer in self.layers if isinstance(layer, Map)), None)

    def without_click_marks(self) -> "Chart":
        kept = (layer for layer in self.layers if not (isinstance(layer, Trace) and layer.marks_a_click))
        return replace(self, layers=tuple(kept))


def _finite(arrays: tuple[ArrayLike, ...]) -> FloatArray:
    values = np.concatenate([np.ravel(np.asarray(array, float)) for array in arrays])
    return values[np.isfinite(values)]


def round_step(size: float) -> float:
    """Return the largest 1, 2 or 5 times a power of ten that is within the size."""
    power = 10.0 ** math.floor(math.log10(size))
    limit = size * (1 + 1e-12)  # a size that is round but for a rounding error is its own step
    return max(factor * power for factor in (1, 2, 5) if factor * power <= limit)


def multiples(step: float, low: float, high: float) -> FloatArray:
    """Return the multiples of the step from low to high."""
    slack = 1e-9  # in steps, so that a rounding error does not lose a multiple at either end
    first = math.ceil(low / step - slack)
    last = math.floor(high / step + slack)
    return step * np.arange(first, last + 1, dtype=float)


def zoomable(label: str, key: str, span: tuple[float, float], log: bool = False) -> Axis:
    """Return an axis that shows the range `span`, and along which a drag changes the setting `key`."""
    low, high = span
    return Axis(label, (float(low), float(high)), log=log, zoom=Zoom(key))


def linear_axis(label: str, *arrays: ArrayLike, tight: bool = True) -> Axis:
    """Return an axis that holds all the values with a margin, and zero too unless that would flatten them."""
    values = _finite(arrays)
    low, high = float(values.min(initial=0)), float(values.max(initial=0))
    if tight and values.size:
        fill = np.ptp(values) / max(high - low, _TINY)
        if _FLAT < fill < _LEAST_FILL_WITH_ZERO:
            low, high = float(values.min()), float(values.max())
    margin = _MARGIN * (high - low) if high - low > _TINY else 1.0
    return Axis(label, (low - margin, high + margin), has_margin=True)


def log_axis(label: str, *arrays: ArrayLike, decades: int = 18, tight: bool = True) -> Axis:
    """Return an axis of whole decades for the magnitudes, less the few deepest dips; a tight one if they are close."""
    values = np.abs(_finite(arrays))
    values = values[values > _TINY]
    if not values.size:
        return Axis(label, (0.1, 10), log=True)
    if tight:
        spread = float(values.max() / values.min()) - 1
        if _FLAT < spread < _WIDEST_TIGHT_SPREAD:
            margin = (1 + spread) ** _MARGIN
            return Axis(label, (float(values.min()) / margin, float(values.max()) * margin), log=True)
    lowest_shown = np.quantile(values, _DEEPEST_DIPS, method="lower")
    top = math.ceil(math.log10(values.max()) + _DECADE_MARGIN)
    bottom = math.floor(math.log10(lowest_shown) - _DECADE_MARGIN)
    bottom = max(bottom, top - decades)
    bottom = min(bottom, top - _FEWEST_DECADES)
    return Axis(label, (10.0**bottom, 10.0**top), log=True)


def joined(parts: list[FloatArray]) -> FloatArray:
    """Return the parts as one line with breaks, which costs a renderer no more than one part."""
    return np.concatenate([np.append(part, np.nan) for part in parts]) if parts else np.empty(0)


def series(
    x: FloatArray, lines: Mapping[str, FloatArray], most: int, python: Sequence[tuple[str, str]]
) -> tuple[Trace, ...]:
    """Return named curves, and empty ones up to `most`, so that a change in their number needs no new figure."""
    named = zip(lines.items(), SERIES, python, strict=False)
    traces = [Trace(x, y, style, name, python=expressions) for (name, y), style, expressions in named]
    empty = [Trace([], [], style) for style in SERIES[len(traces) : most]]
    return tuple(traces + empty)


def along_the_bottom(x: ArrayLike, axis: Axis, style: Style, label: str, words: str = "") -> Trace:
    """Return marks that stand just inside the foot of the frame."""
    low, high = axis.limits
    level = low * (high / low) ** _FOOT if axis.log else low + _FOOT * (high - low)
    return Trace(x, np.full(np.shape(x), level), style, label=label, words=words)


def dragged(axis: Axis, start: float, end: float) -> tuple[float, float]:
    """Return the two values of the zoomed setting that a drag means. It stays in the window where it began."""
    assert axis.zoom

    def distance_outside(window: tuple[float, float]) -> float:
        low, high = window
        return max(low - start, start - high)

    if axis.zoom.windows:
        window = min(axis.zoom.windows, key=distance_outside)
        span = axis.zoom.span
    else:
        window = span = axis.limits
    first, second = np.interp([start, end], window, span)
    return float(first), float(second)


@dataclass(frozen=True)
class Frame:
    """What a chart's scales were, without its data."""

    x: Axis
    y: Axis
    colours: Axis | None

    @classmethod
    def of(cls, chart: Chart) -> Self:
        colours = Axis(chart.map.label, chart.map.limits) if chart.map else None
        return cls(chart.x, chart.y, colours)


def _can_keep_limits(old: Axis, new: Axis, always: bool) -> bool:
    """Return whether the old axis's limits mean anything on the new one, and the new one's are free to change."""
    if old.log != new.log or new.ticks or new.zoom:
        return False
    # Decades can be compared whatever they are decades of.
    return old.label == new.label or (always and new.log)


def _held(old: Axis, new: Axis, always: bool) -> Axis:
    """Return the new axis with the old limits, of which any that the data have passed is moved out."""
    if not _can_keep_limits(old, new, always):
        return new
    scale = math.log10 if new.log else float
    old_low, old_high = old.limits
    new_low, new_high = new.limits
    extent = scale(new_high) - scale(new_low)
    slack = _SLACK * extent if new.has_margin else 0
    low = old_low if scale(new_low) + slack >= scale(old_low) else new_low
    high = old_high if scale(new_high) - slack <= scale(old_high) else new_high
    fills_enough = extent >= _LEAST_FILL * (scale(high) - scale(low))
    return replace(new, limits=(low, high)) if always or fills_enough else new


def in_earlier_frame(chart: Chart, before: Frame, always: bool = False) -> Chart:
    """Return the chart in an earlier frame, widened as it needs. Unless `always`, one that fits badly is dropped."""
    if not chart.has_axes:
        return chart
    shows_another_range = chart.x.zoom and before.x != chart.x
    if shows_another_range and not always:
        return chart
    x = _held(before.x, chart.x, always)
    y = _held(before.y, chart.y, always)
    colours = Frame.of(chart).colours

    def moved(layer: Layer) -> Layer:
        """Return the layer with whatever depends on the frame brought into the held one."""
        if isinstance(layer, Map) and before.colours and colours:
            return replace(layer, limits=_held(before.colours, colours, always).limits)
        if isinstance(layer, Trace) and layer.style == CROSSING:
            return along_the_bottom(layer.x, y, layer.style, label=layer.label, words=layer.words)
        return layer

    return replace(chart, x=x, y=y, layers=tuple(map(moved, chart.layers)))
