"""What the pinned settings gave, beside what the present ones give."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from html import escape
from typing import TypeVar

import numpy as np

from dashboard.app.state import Settings, query
from dashboard.charts import Axis, Chart, Frame, Item, Note, Trace, in_earlier_frame, styles
from dashboard.charts.markup import was_is

_T = TypeVar("_T")
# Numbers as HTML, by a name for each.
Figures = dict[str, str]


def before(s: Settings, compute: Callable[[Settings], _T], *present_keys: str) -> _T | None:
    """Return a result for the pinned settings; None if there is no pin, or no such result."""
    pinned_settings = query.pinned(s, *present_keys)
    if pinned_settings:
        with suppress(ValueError):
            return compute(pinned_settings)
    return None


def with_pinned(s: Settings, figures: Callable[[Settings], Figures]) -> Figures:
    """Return the figures for a sentence in bold, each as "was → is" where the pinned settings gave another."""
    old = before(s, figures) or {}
    return {name: f"<b>{was_is(old.get(name), value)}</b>" for name, value in figures(s).items()}


def _curves(chart: Chart) -> list[Trace]:
    return [layer for layer in chart.legend if isinstance(layer, Trace) and layer.style not in styles.SCENERY]


def _same(curve: Trace, other: Trace) -> bool:
    return np.array_equal(curve.x, other.x, equal_nan=True) and np.array_equal(curve.y, other.y, equal_nan=True)


def _same_scale(axis: Axis, other: Axis) -> bool:
    return axis.label == other.label and axis.log == other.log


def share_axes(chart: Chart, other: Chart) -> bool:
    return _same_scale(chart.x, other.x) and _same_scale(chart.y, other.y)


def with_faint_curves(chart: Chart, old: Chart, remark: str) -> Chart:
    """Return a chart with the curves of an older one beneath its own. One that has not moved is left out."""

    def faint(curve: Trace) -> Trace:
        style = styles.faint(curve.style)
        is_blank = not np.isfinite(curve.y).any()
        if is_blank or any(_same(curve, present) for present in _curves(chart)):
            return Trace([], [], style)  # empty and not absent, so that a move needs no new figure
        words = curve.words or curve.label
        return replace(
            curve, style=style, label=f"{curve.label}, {remark}", words=f"{words}, {remark}", python=("", "")
        )

    older = tuple(map(faint, _curves(old)))
    # The broad pale curves come first, and must stay beneath the older ones.
    beneath = sum(isinstance(layer, Trace) and layer.style in styles.BROAD for layer in chart.layers)
    return replace(chart, layers=(*chart.layers[:beneath], *older, *chart.layers[beneath:]))


def takes_faint_curves(chart: Chart) -> bool:
    """A map has no curves to compare, and the sheet, whose axes have no labels, draws its own pinned curves."""
    return chart.has_axes and not chart.map


def with_pinned_curves(
    s: Settings, item: Item, make: Callable[[Settings], Item], present_keys: tuple[str, ...]
) -> Item:
    if not s.pin or not isinstance(item, Chart) or not takes_faint_curves(item):
        return item
    old = before(s, make, *present_keys)
    if not isinstance(old, Chart):
        return item
    if old.x.label != item.x.label or old.y.label != item.y.label:
        remark = "The pinned curves are not shown, because they are in another unit."
        return replace(item, caption=f"{item.caption} {remark}".strip())
    chart = with_faint_curves(item, old, "pinned")
    has_moved = len(chart.legend) != len(item.legend)
    if has_moved:
        chart = in_earlier_frame(chart, Frame.of(old), always=True)
    return telling_of_the_pin(s, chart, has_moved, present_keys)


def telling_of_the_pin(s: Settings, chart: Chart, has_moved: bool, present_keys: tuple[str, ...]) -> Chart:
    """Let a chart say whose its faint curves are. They follow the present in some keys, which are not to be named."""
    moved = query.changes(s, *present_keys)
    if not moved:
        ready = "The settings are pinned. Change one, and the present curves stay on the plots, faintly drawn."
        return replace(chart, on_the_pin=ready)
    if not has_moved:
        return chart
    sentence = f"Changed since you pinned the settings, whose curves are drawn faintly: {moved}."
    return replace(chart, on_the_pin=sentence, provenance=f"{chart.provenance} {sentence}".strip())


def pin_notice(s: Settings, of_a_chart: str = "") -> Note | None:
    """Say what has changed since the pin, in the words of a chart if one keeps the pinned curves."""
    pinned_settings = query.pinned(s)
    if not pinned_settings:
        return None
    moved = query.changes(s)
    if of_a_chart:
        text = of_a_chart
    elif moved:
        text = f"Changed since you pinned the settings: {moved}."
    else:
        text = "The settings are pinned, and this line will list what you change."
    if s.mesh_upload:
        text += f" A pin cannot hold an uploaded file, so the pinned mesh is {pinned_settings.mesh}."
    return Note(f'<p class="pinned" role="status">{escape(text)}</p>')
