"""What the pinned settings gave, beside what the present ones give."""

from collections.abc import Callable, Sequence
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
Figures = Sequence[tuple[str, str]]


def label_of(name: str) -> str:
    return f"{name}, pinned"


def before(s: Settings, compute: Callable[[Settings], _T], *following: str) -> _T | None:
    """Return a result for the pinned settings; None if there is no pin, or no such result."""
    if was := pin.pinned(s, *following):
        with suppress(ValueError):
            return compute(was)
    return None


def with_pinned(s: Settings, figures: Callable[[Settings], Figures]) -> list[tuple[str, str]]:
    """Return headline figures, each as "was → is" where the pinned settings gave another."""
    now = figures(s)
    old = [value for value, _ in before(s, figures) or ()]
    matched = old if len(old) == len(now) else [None] * len(now)
    return [(was_is(was, value), name) for was, (value, name) in zip(matched, now, strict=True)]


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
        return replace(item, caption=f"{item.caption} The pinned curves are in another unit, and not shown.".strip())
    # Empty and not absent, so that the first move needs no new figure.
    ghosts = tuple(
        Trace([], [], styles.ghost(curve.style))
        if not np.isfinite(curve.y).any() or any(_same(curve, now) for now in _curves(item))
        else Trace(curve.x, curve.y, styles.ghost(curve.style), label_of(curve.label))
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
    return f"Pinned → now: {moved}." if moved else "Pinned. Change a setting, and the present curves stay as ghosts."


def pinned(s: Settings) -> Note | None:
    return Note(f'<p class="pinned" role="status">{escape(changes_since_pin(s))}</p>') if s.pin else None
