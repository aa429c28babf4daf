"""Figures 3–26 as 24 panels of one chart, which draws many times faster than 24 charts."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from av18model.definition.functions import FUNCTIONS
from av18model.notation import power_of_ten, short
from av18model.numerics.arrays import FloatArray
from dashboard.content.parts import curves, ghosts
from dashboard.display import styles
from dashboard.display.chart import Axis, Band, Chart, Layer, Texts, Trace, Zoom, joined, multiples, round_step
from dashboard.state.settings import Settings

_COLUMNS, _ROWS = 4, 6
# A panel's frame within its unit cell.
_LEFT, _WIDTH, _BOTTOM, _HEIGHT = 0.23, 0.73, 0.16, 0.68


@dataclass(frozen=True)
class _Panel:
    place: int
    q: tuple[float, float]
    axis: Axis

    def x(self, q: ArrayLike) -> FloatArray:
        return self.place % _COLUMNS + _LEFT + _WIDTH * (np.asarray(q, float) - self.q[0]) / (self.q[1] - self.q[0])

    def level(self, share: ArrayLike) -> FloatArray:
        return _ROWS - 1 - self.place // _COLUMNS + _BOTTOM + _HEIGHT * np.asarray(share, float)

    def y(self, values: ArrayLike) -> FloatArray:
        scale = np.log10 if self.axis.log else np.asarray
        low, high = scale(self.axis.limits)
        return self.level((scale(np.clip(values, *self.axis.limits)) - low) / (high - low))

    def ticks(self) -> list[tuple[float, str]]:
        low, high = self.axis.limits
        if not self.axis.log:
            step = round_step(max(-low, high))
            return [(at, short(at, 1)) for at in (-step, 0, step) if low <= at <= high]
        first, last = round(math.log10(low)), round(math.log10(high))
        return [(10.0**n, power_of_ten(n)) for n in range(last, first - 1, -math.ceil((last - first) / 4))]


def _texts(entries: list[tuple[FloatArray, FloatArray, str]], align: str, bold: bool = False) -> Texts:
    x, y, texts = zip(*entries, strict=True)
    return Texts(np.array(x), np.array(y), texts, align, bold)


def sheet(s: Settings) -> Chart:
    data = curves.ErrorCurves(s)
    was = ghosts.before(s, lambda pinned: curves.ErrorCurves(pinned).errors) or {}
    pinned = {one: errors for one, errors in was.items() if not np.array_equal(errors, data.errors.get(one, ()))}
    q, (low, high) = data.reference.q, s.q
    panels = [_Panel(row, s.q, data.axis(row, "", *pinned.values())) for row in range(24)]
    q_ticks = multiples(round_step((high - low) / 2.4), low, high)

    across = joined([p.x(q) for p in panels])
    bands = [[p.y(side) for side in data.band(p.place)] for p in panels]
    rules = [(p.x(s.q), p.y([at, at])) for p in panels for at, _ in p.ticks()]
    rules += [(p.x([at, at]), p.level([0, 1])) for p in panels for at in q_ticks]
    frames = (
        joined([p.x([low, high, high, low, low]) for p in panels]),
        joined([p.level([0, 0, 1, 1, 0]) for p in panels]),
    )
    zeros = [(p.x(at), p.level(0.03)) for p in panels for at in data.reference.crossings(p.place)]

    def curve(errors: FloatArray, style: styles.Style, label: str) -> Trace:
        return Trace(across, joined([p.y(errors[p.place]) for p in panels]), style, label)

    def heading(row: int) -> str:
        function = FUNCTIONS[row]
        return f"Fig. {function.figure}: {function.symbol}" + (f" ({function.unit})" if s.measure == "absolute" else "")

    layers: tuple[Layer, ...] = (
        Trace(joined([x for x, _ in rules]), joined([y for _, y in rules]), styles.Style(styles.GRID, 1)),
        Trace(*frames, styles.FRAME),
        *(
            curve(errors, styles.ghost(styles.line(one.look, 0.4)), ghosts.label_of(one.title))
            for one, errors in pinned.items()
        ),
        *(curve(errors, styles.line(one.look, 0.7), one.title) for one, errors in data.errors.items()),
        Trace(
            [x for x, _ in zeros],
            [y for _, y in zeros],
            styles.SMALL_CROSSING,
            curves.CROSSING_LABEL,
            curves.CROSSING_WORDS,
        ),
        Band(
            across,
            joined([b[0] for b in bands]),
            joined([b[1] for b in bands]),
            curves.FLOOR_LABEL,
            words=curves.FLOOR_WORDS,
        ),
        _texts([(p.x(low), p.level(1.11), heading(p.place)) for p in panels], "left", bold=True),
        _texts([(p.x(low) - 0.015, p.y(at), text) for p in panels for at, text in p.ticks()], "right"),
        _texts(
            [(p.x(at), p.level(-0.1), f"{at:.9g}") for p in panels for at in q_ticks]
            + [(p.x((low + high) / 2), p.level(-0.26), curves.Q_LABEL) for p in panels[-_COLUMNS:]],
            "center",
        ),
    )
    return Chart(
        f"Figures 3–26: {curves.error_label(s, 'in each function’s unit')}, against {curves.Q_LABEL}",
        Axis(
            "", (0, _COLUMNS), zoom=Zoom("q", tuple((at + _LEFT, at + _LEFT + _WIDTH) for at in range(_COLUMNS)), s.q)
        ),
        Axis("", (-0.12, _ROWS)),
        layers,
        f"{curves.measure_caption(s)} Each panel has its own scale.",
        height=1020,
        min_width=900,
        result="There is one panel for each of the 24 functions. The Figure menu opens each by itself.",
        provenance=f"{curves.provenance(s)} {ghosts.changes_since_pin(s) if pinned else ''}".strip(),
    )
