"""What the pinned settings gave, beside what the present ones give."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from html import escape
from typing import TypeVar

import numpy as np

from dashboard.plots import styles
from dashboard.plots.chart import Chart, Trace
from dashboard.plots.markup import was_is
from dashboard.plots.steady import Frame, steadied
from dashboard.plots.table import Item, Note
from dashboard.state import pin
from dashboard.state.settings import Settings

_T = TypeVar("_T")
# Numbers as HTML, by a name for each.
Figures = dict[str, str]


def label_of(name: str) -> str:
    return f"{name}, pinned"


def before(s: Settings, compute: Callable[[Settings], _T], *following: str) -> _T | None:
    """Return a result for the pinned settings; None if there is no pin, or no such result."""
    if was := pin.pinned(s, *following):
        with suppress(ValueError):
            return compute(was)
    return None


def with_pinned(s: Settings, figures: Callable[[Settings], Figures]) -> Figures:
    """Return the figures for a sentence in bold, each as "was → is" where the pinned settings gave another."""
    old = before(s, figures) or {}
    return {name: f"<b>{was_is(old.get(name), value)}</b>" for name, value in figures(s).items()}


def _curves(chart: Chart) -> list[Trace]:
    return [layer for layer in chart.legend if isinstance(layer, Trace) and layer.style not in styles.SCENERY]


def _same(one: Trace, other: Trace) -> bool:
    return np.array_equal(one.x, other.x, equal_nan=True) and np.array_equal(one.y, other.y, equal_nan=True)


def with_pinned_curves(s: Settings, item: Item, make: Callable[[Settings], Item], following: tuple[str, ...]) -> Item:
    """Return a chart with the pinned curves beneath its own. One that has not moved is left out."""
    if not (s.pin and isinstance(item, Chart) and item.x.label) or item.map:
        return item
    old = before(s, make, *following)
    if not isinstance(old, Chart):
        return item
    if (old.x.label, old.y.label) != (item.x.label, item.y.label):
        return replace(
            item, caption=f"{item.caption} The pinned curves are not shown, because they are in another unit.".strip()
        )
    # Empty and not absent, so that the first move needs no new figure.
    ghosts = tuple(
        Trace([], [], styles.ghost(curve.style))
        if not np.isfinite(curve.y).any() or any(_same(curve, now) for now in _curves(item))
        else Trace(
            curve.x, curve.y, styles.ghost(curve.style), label_of(curve.label), label_of(curve.words or curve.label)
        )
        for curve in _curves(old)
    )
    if any(ghost.label for ghost in ghosts):
        item = replace(
            steadied(item, Frame.of(old), always=True), provenance=f"{item.provenance} {changes_since_pin(s)}".strip()
        )
    beneath = sum(isinstance(layer, Trace) and layer.style == styles.BENEATH for layer in item.layers)
    return replace(item, layers=(*item.layers[:beneath], *ghosts, *item.layers[beneath:]))


def changes_since_pin(s: Settings) -> str:
    moved = "; ".join(f"{label} {was} → {now}" for label, was, now in pin.changes(s))
    if not moved:
        return "The settings are pinned. Change one, and the present curves stay on the plots, faintly drawn."
    return f"Changed since you pinned the faint curves: {moved}."


def pinned(s: Settings) -> Note | None:
    return Note(f'<p class="pinned" role="status">{escape(changes_since_pin(s))}</p>') if s.pin else None
