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
    slack = 0 if new.log else _SLACK * extent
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
