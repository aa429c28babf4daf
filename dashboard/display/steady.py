"""Axes that stay put while the data change, so that the change can be seen."""

import math
from dataclasses import dataclass, replace
from typing import Self

from dashboard.display.chart import Axis, Chart, Layer, Map, Trace, along_the_bottom
from dashboard.display.styles import CROSSING

# Limits hold while the data fill this share of them.
_LEAST_FILL = 0.35
# A linear axis has a margin, and data may use this share of their own extent of it before they count as outside.
_SLACK = 0.05


@dataclass(frozen=True)
class Frame:
    """What a chart's scales were, without its data."""

    x: Axis
    y: Axis
    colours: Axis | None

    @classmethod
    def of(cls, chart: Chart) -> Self:
        return cls(chart.x, chart.y, Axis(chart.map.label, chart.map.limits) if chart.map else None)


def _held(old: Axis, new: Axis, always: bool) -> Axis:
    # Decades can be compared whatever they are decades of.
    if old.log != new.log or new.ticks or new.zoom or (old.label != new.label and not (always and new.log)):
        return new
    scale = math.log10 if new.log else float
    (low, high), (was_low, was_high) = map(scale, new.limits), map(scale, old.limits)
    slack = 0 if new.log else _SLACK * (high - low)
    wide = (
        old.limits[0] if low + slack >= was_low else new.limits[0],
        old.limits[1] if high - slack <= was_high else new.limits[1],
    )
    fits = high - low >= _LEAST_FILL * (scale(wide[1]) - scale(wide[0]))
    return replace(new, limits=wide) if always or fits else new


def steadied(chart: Chart, before: Frame, always: bool = False) -> Chart:
    """Return the chart in an earlier frame, widened as it needs. Unless `always`, one that fits badly is dropped."""
    if not chart.x.label or (chart.x.zoom and before.x != chart.x and not always):
        return chart
    y, colours = _held(before.y, chart.y, always), Frame.of(chart).colours

    def moved(layer: Layer) -> Layer:
        if isinstance(layer, Map) and before.colours and colours:
            return replace(layer, limits=_held(before.colours, colours, always).limits)
        if isinstance(layer, Trace) and layer.style == CROSSING:
            return along_the_bottom(layer.x, y, layer.style, layer.label, layer.words)
        return layer

    return replace(chart, x=_held(before.x, chart.x, always), y=y, layers=tuple(map(moved, chart.layers)))
