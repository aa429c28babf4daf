"""The paper's Figures 1–26, live. Figures 3–26 also form one chart, which draws many times faster than 24 charts."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from av18model.definition import FUNCTIONS, LABELS, row_of
from av18model.notation import power_of_ten, short
from av18model.numerics import FloatArray
from dashboard.app import pinning, snippets
from dashboard.app.spec import Controls, Opening, PageSpec, Slot, always, comparing, only_plots, warnings_slot
from dashboard.app.state import PAPER_SWITCHES, Chosen, Settings
from dashboard.charts import styles
from dashboard.charts.chart import Axis, Band, Chart, Layer, Texts, Trace, Zoom, joined, multiples, round_step
from dashboard.charts.script import plot_options
from dashboard.pages.shared import curves, serious_errors
from dashboard.pages.shared.settings import FunctionSettings

_COLUMNS, _ROWS = 4, 6
# A panel's frame within its unit cell.
_LEFT, _WIDTH = 0.23, 0.73
_BOTTOM, _PANEL_HEIGHT = 0.16, 0.68
# The heights at which things stand in a panel, where the foot of its frame is 0 and the top is 1.
_HEADING_LEVEL = 1.11
_CROSSING_LEVEL = 0.03
_Q_TICK_LEVEL = -0.1
_Q_LABEL_LEVEL = -0.26
# In cells: the gap between the frame and the ticks to its left, and the room for the label beneath the last row.
_TICK_GAP = 0.015
_FOOT = 0.12
# A small panel has room for about so many steps between ticks.
_Q_STEPS = 2.4
_LOG_STEPS = 4

# Figures 1 and 2 show a function itself; the others show errors.
_FUNCTION_IN = {"1": "1", "2": "5"}
_HEIGHT = 520


@dataclass(frozen=True)
class _Panel:
    """One function's panel. Its methods give coordinates on the sheet, on which each panel has a unit cell."""

    # The function's row, which is also the panel's place in reading order.
    row: int
    q_range: tuple[float, float]
    axis: Axis

    def x(self, q: ArrayLike) -> FloatArray:
        low, high = self.q_range
        cell_left = self.row % _COLUMNS
        return cell_left + _LEFT + _WIDTH * (np.asarray(q, float) - low) / (high - low)

    def level(self, share: ArrayLike) -> FloatArray:
        """Return the y that lies at this share of the frame's height."""
        cell_bottom = _ROWS - 1 - self.row // _COLUMNS
        return cell_bottom + _BOTTOM + _PANEL_HEIGHT * np.asarray(share, float)

    def y(self, values: ArrayLike) -> FloatArray:
        scale = np.log10 if self.axis.log else np.asarray
        low, high = scale(self.axis.limits)
        clipped = np.clip(values, *self.axis.limits)
        return self.level((scale(clipped) - low) / (high - low))

    def ticks(self) -> list[tuple[float, str]]:
        low, high = self.axis.limits
        if not self.axis.log:
            step = round_step(max(-low, high))
            return [(value, short(value, 1)) for value in (-step, 0, step) if low <= value <= high]
        lowest = round(math.log10(low))
        highest = round(math.log10(high))
        stride = math.ceil((highest - lowest) / _LOG_STEPS)
        return [(10.0**power, power_of_ten(power)) for power in range(highest, lowest - 1, -stride)]


def _line(pieces: list[tuple[FloatArray, FloatArray]], style: styles.Style) -> Trace:
    """Return pieces, each an x and a y, as one broken line."""
    return Trace(joined([x for x, _ in pieces]), joined([y for _, y in pieces]), style)


def _grid(panels: list[_Panel], q_ticks: FloatArray) -> Trace:
    level = [(panel.x(panel.q_range), panel.y([value, value])) for panel in panels for value, _ in panel.ticks()]
    upright = [(panel.x([q, q]), panel.level([0, 1])) for panel in panels for q in q_ticks]
    return _line(level + upright, styles.Style(styles.GRID, width=1))


def _frames(panels: list[_Panel]) -> Trace:
    pieces = []
    for panel in panels:
        low, high = panel.q_range
        pieces.append((panel.x([low, high, high, low, low]), panel.level([0, 0, 1, 1, 0])))
    return _line(pieces, styles.FRAME)


def _crossings(panels: list[_Panel], error_curves: curves.ErrorCurves) -> Trace:
    x = []
    y = []
    for panel in panels:
        for q in error_curves.reference.crossings(panel.row):
            x.append(panel.x(q))
            y.append(panel.level(_CROSSING_LEVEL))
    return Trace(x, y, styles.SMALL_CROSSING, label=curves.CROSSING_LABEL, words=curves.CROSSING_WORDS)


def _floor(panels: list[_Panel], error_curves: curves.ErrorCurves, x: FloatArray) -> Band:
    lows = []
    highs = []
    for panel in panels:
        low, high = error_curves.band(panel.row)
        lows.append(panel.y(low))
        highs.append(panel.y(high))
    return Band(x, joined(lows), joined(highs), label=curves.FLOOR_LABEL, words=curves.FLOOR_WORDS)


def _texts(entries: list[tuple[FloatArray, FloatArray, str]], align: str, bold: bool = False) -> Texts:
    x, y, texts = zip(*entries, strict=True)
    return Texts(np.array(x), np.array(y), texts, align=align, bold=bold)


def _heading(s: Settings, row: int) -> str:
    function = FUNCTIONS[row]
    unit = f" ({function.unit})" if s.measure == "absolute" else ""
    return f"{function.symbol}{unit}"


def _numbered_heading(s: Settings, row: int) -> str:
    return f"Fig. {FUNCTIONS[row].figure}: {_heading(s, row)}"


def _lettering(s: Settings, panels: list[_Panel], q_ticks: FloatArray) -> list[Texts]:
    """Return the panels' headings, the ticks to their left, and what stands beneath them."""
    low, high = s.q
    headings = [(panel.x(low), panel.level(_HEADING_LEVEL), _heading(s, panel.row)) for panel in panels]
    beside = [(panel.x(low) - _TICK_GAP, panel.y(value), text) for panel in panels for value, text in panel.ticks()]
    beneath = [(panel.x(q), panel.level(_Q_TICK_LEVEL), f"{q:.9g}") for panel in panels for q in q_ticks]
    last_row = panels[-_COLUMNS:]
    beneath += [(panel.x((low + high) / 2), panel.level(_Q_LABEL_LEVEL), curves.Q_LABEL) for panel in last_row]
    bare = _texts(headings, "left", bold=True)
    numbered = tuple(_numbered_heading(s, panel.row) for panel in panels)
    return [replace(bare, texts=numbered, bare_texts=bare.texts), _texts(beside, "right"), _texts(beneath, "center")]


def _pinned_errors(s: Settings, present: dict[Chosen, FloatArray]) -> dict[Chosen, FloatArray]:
    """Return the errors for the pinned settings, of those expansions for which they differ from the present ones."""
    old = pinning.before(s, lambda pinned: curves.ErrorCurves(pinned).errors) or {}
    return {
        expansion: errors for expansion, errors in old.items() if not np.array_equal(errors, present.get(expansion, ()))
    }


class _Curve(NamedTuple):
    """An error in all 24 panels. Where `python` is empty, a script gets its numbers."""

    errors: FloatArray
    style: styles.Style
    label: str
    python: str = ""


def _copied(rows: FloatArray) -> str:
    return "[" + ", ".join(f"[{', '.join(f'{value:.3g}' for value in row)}]" for row in np.nan_to_num(rows)) + "]"


def _as_python(s: Settings, panels: list[_Panel], error_curves: curves.ErrorCurves, drawn: list[_Curve]) -> list[str]:
    """Return lines that draw the sheet with one of Matplotlib's own plots for each function."""
    lines = [*curves.reference_lines(s), "# The lists of numbers are copied from the page."]
    lines += [f"errors_{at} = {curve.python or _copied(curve.errors)}" for at, curve in enumerate(drawn)]
    lower_edge = "0" if error_curves.log else "-np.array(floors[row])"
    lines += [
        f"floors = {_copied(error_curves.floor)}",
        f"zeros = {[error_curves.reference.crossings(panel.row).round(4).tolist() for panel in panels]}",
        f"limits = {[panel.axis.limits for panel in panels]}",
        f"titles = {[_numbered_heading(s, panel.row) for panel in panels]}",
        f"figure, panels = plt.subplots({_ROWS}, {_COLUMNS}, figsize=(9, 11), sharex=True, layout='constrained')",
        "for row, axes in enumerate(panels.flat):",
        *(
            f"    axes.plot(q, errors_{at}[row], {plot_options(curve.style, curve.label)})"
            for at, curve in enumerate(drawn)
        ),
        f"    foot = np.full(len(zeros[row]), {_CROSSING_LEVEL})",
        "    axes.plot(zeros[row], foot, transform=axes.get_xaxis_transform(), "
        f"{plot_options(styles.SMALL_CROSSING, curves.CROSSING_WORDS)})",
        f"    axes.fill_between(q, {lower_edge}, floors[row], color={styles.SHADE!r}, label={curves.FLOOR_WORDS!r})",
        f"    axes.set(title=titles[row], yscale={s.axis!r}, xlim={s.q}, ylim=limits[row])",
        f"plt.setp(panels[-1], xlabel={curves.Q_LABEL!r})",
    ]
    return [
        *lines,
        "figure.legend(*axes.get_legend_handles_labels(), loc='outside lower center', ncols=4, frameon=False)",
    ]


def _columns(s: Settings, q: FloatArray, drawn: list[_Curve]) -> dict[str, np.ndarray]:
    names, labels, momenta = np.meshgrid([curve.label for curve in drawn], LABELS, q, indexing="ij")
    return {
        "curve": names.ravel(),
        "function": labels.ravel(),
        curves.Q_LABEL: momenta.ravel(),
        curves.error_label(s, "in each function’s unit"): np.ravel([curve.errors for curve in drawn]),
    }


def sheet(s: Settings) -> Chart:
    error_curves = curves.ErrorCurves(s)
    pinned = _pinned_errors(s, error_curves.errors)
    panels = [_Panel(row, s.q, error_curves.axis(row, "", *pinned.values())) for row in range(len(FUNCTIONS))]
    low, high = s.q
    q_ticks = multiples(round_step((high - low) / _Q_STEPS), low, high)
    x = joined([panel.x(error_curves.reference.q) for panel in panels])

    drawn = [
        _Curve(errors, styles.faint(styles.line(expansion.look, weight=0.4)), f"{expansion.title}, pinned")
        for expansion, errors in pinned.items()
    ]
    for expansion, errors in error_curves.errors.items():
        python = snippets.shown(curves.errors_as_python(s, expansion), error_curves.log)
        drawn.append(_Curve(errors, styles.line(expansion.look, weight=0.7), expansion.title, python))

    layers: list[Layer] = [_grid(panels, q_ticks), _frames(panels)]
    for curve in drawn:
        y = joined([panel.y(curve.errors[panel.row]) for panel in panels])
        layers.append(Trace(x, y, curve.style, curve.label))
    layers.append(_crossings(panels, error_curves))
    layers.append(_floor(panels, error_curves, x))
    layers += _lettering(s, panels, q_ticks)

    windows = tuple((column + _LEFT, column + _LEFT + _WIDTH) for column in range(_COLUMNS))
    chart = Chart(
        title=f"Figures 3–26: {curves.error_label(s, 'in each function’s unit')}, against {curves.Q_LABEL}",
        x=Axis("", (0, _COLUMNS), zoom=Zoom("q", windows=windows, span=s.q)),
        y=Axis("", (-_FOOT, _ROWS)),
        layers=tuple(layers),
        caption=f"{curves.measure_caption(s)} Each panel has its own scale.",
        height=1020,
        min_width=900,
        result="There is one panel for each of the 24 functions. The Figure menu opens each by itself.",
        provenance=curves.provenance(s),
        python=_as_python(s, panels, error_curves, drawn),
        columns=_columns(s, error_curves.reference.q, drawn),
        bare_y_label=curves.error_label(s, "in each function’s unit"),
    )
    return pinning.telling_of_the_pin(s, chart, bool(pinned), ("function",)) if s.pin else chart


def figure(s: Settings) -> Chart:
    if s.figure == "all":
        return sheet(s)
    if s.figure in _FUNCTION_IN:
        row = row_of(_FUNCTION_IN[s.figure])
        title = f"Figure {s.figure}. {FUNCTIONS[row].symbol}, the {FUNCTIONS[row].name} function"
        return curves.function_chart(s, row, title, _HEIGHT)
    function = next(function for function in FUNCTIONS if str(function.figure) == s.figure)
    title = f"Figure {s.figure}. Δ{function.symbol} is the error of function {function.label} ({function.name})"
    return curves.error_chart(s, row_of(function.label), title, _HEIGHT)


def warnings(s: Settings) -> list[str]:
    return serious_errors.where_they_are_zero(s.compared, *s.q)


def _sidebar(s: Settings) -> tuple[str, ...]:
    keys = ["q", "axis", "paper_cut"]
    if s.figure not in _FUNCTION_IN:
        keys.append("measure")
    return comparing(*keys)(s)


PAGE = PageSpec(
    key="figures",
    title="Figures",
    place=20,
    settings=FunctionSettings,
    opening=Opening(
        heading="The 26 figures of Veerasamy and Polyzou’s paper",
        lead="They are computed here, so they follow your settings. Figures 1 and 2 show two of the potential’s 24 "
        "functions. Figures 3–26 show the error of the expansions in each function.",
        suggestion="in the settings, set {preset} to “As in the paper” and {axis} to “Linear”, to see the paper’s "
        "own view.",
        with_a_mouse="Drag across the plot to zoom.",
    ),
    sidebar=_sidebar,
    plan=(
        Controls(always("figure", "figure_steps")),
        (warnings_slot(warnings),),
        (Slot("figure", figure),),
    ),
    folded=PAPER_SWITCHES,
    warnings=warnings,
    python=only_plots,
)
