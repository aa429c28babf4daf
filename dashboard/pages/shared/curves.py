"""The two charts that several pages share, a function of q and its error, and the phrases that go with charts."""

from collections.abc import Iterable, Mapping
from html import escape

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from av18model.definition import FUNCTIONS
from av18model.expansions import grid_as_python
from av18model.notation import listed
from av18model.numerics import FloatArray
from av18model.transforms import AV18, FixedForce
from dashboard.app import snippets
from dashboard.app.state import Chosen, Settings
from dashboard.charts import (
    Axis,
    Band,
    Chart,
    Layer,
    Trace,
    along_the_bottom,
    joined,
    linear_axis,
    log_axis,
    styles,
    zoomable,
)
from dashboard.pages.shared import cached

DOES_NOT_FEEL = "does not feel this function at all, because its operator is zero in that state"

Q_LABEL = "q (fm⁻¹)"
FLOOR_LABEL = "reference not trusted"
FLOOR_WORDS = "too small to measure"
CROSSING_LABEL = "zero of Ṽ"
CROSSING_WORDS = "Ṽ changes sign"
# Below any logarithmic axis.
_BOTTOMLESS = 1e-60
# A range of q that is narrower than this, in fm⁻¹, is a close-up.
_CLOSE_UP = 1
# An envelope is the largest value within so many points on either side.
_ENVELOPE_REACH = 3
_MEASURE_CAPTIONS = {
    "relative": "The relative error: expansion − {reference}, divided by their mean. Ignore spikes near zeros of Ṽ.",
    "absolute": "The absolute error: expansion − {reference}, in the function’s own unit.",
    "peak": "Expansion − {reference}, divided by the function’s peak, which is the largest size that it reaches.",
}


def with_or_without(is_included: bool) -> str:
    return "with" if is_included else "without"


def em_terms(em: bool) -> str:
    return f"{with_or_without(em)} electromagnetic terms"


def exact_potential(force: FixedForce, usual_words: str = "Exact potential") -> str:
    return usual_words if force == AV18 else force.title


def av18_beneath(x: FloatArray, rows: FloatArray, python: tuple[str, str]) -> Trace:
    """Return the curves of Argonne v18 as one pale, broken line. `python` names x and the rows."""
    expressions = snippets.broken_line(*python, len(rows))
    return Trace(joined([x] * len(rows)), joined(list(rows)), styles.BENEATH, "AV18", python=expressions)


def size_with_each(expansions: Iterable[Chosen], sizes: Mapping[str, str]) -> str:
    """Return "1 with the rational expansion and 2 with …" as HTML, from a size for each expansion's key."""
    return listed([f"{sizes[expansion.key]} with {escape(expansion.entry.phrase)}" for expansion in expansions])


def described(expansions: Iterable[Chosen]) -> str:
    return " ".join(f"{expansion.title}: {expansion.form.describe()}." for expansion in expansions)


def reference_phrase(s: Settings) -> str:
    """Return the name of what the functions of q are compared with."""
    return "the transform that stops below 20 fm" if s.paper_cut else "the exact transform"


def provenance(s: Settings, *expansions: Chosen) -> str:
    """Return the settings behind a chart of errors in q. By default it shows the compared expansions."""
    return f"{described(expansions or s.compared)} Errors are measured against {reference_phrase(s)}."


def trace_of(expansion: Chosen, x: FloatArray, y: FloatArray, python: tuple[str, str] = ("", "")) -> Trace:
    """Return a curve in an expansion's own look, and under its title."""
    return Trace(x, y, styles.line(expansion.look), expansion.title, python=python)


def q_axis(s: Settings) -> Axis:
    return zoomable(Q_LABEL, "q", s.q)


def scaled(label: str, log: bool, *arrays: FloatArray, tight: bool = True) -> Axis:
    return log_axis(label, *arrays, tight=tight) if log else linear_axis(label, *arrays, tight=tight)


def shown(values: FloatArray, log: bool) -> FloatArray:
    return np.abs(values) if log else values


def bars(symbol: str, log: bool) -> str:
    return f"|{symbol}|" if log else symbol


def error_label(s: Settings, unit: str) -> str:
    symbol = bars("ΔṼ", s.axis == "log")
    return {"relative": f"{symbol}, relative", "absolute": f"{symbol} ({unit})", "peak": f"{symbol} / peak"}[s.measure]


def _reference_word(s: Settings) -> str:
    """The transform that stops at 20 fm is not to be called exact."""
    return "reference" if s.paper_cut else "exact"


def _crossing_marks(crossings: FloatArray, y: Axis) -> Trace:
    return along_the_bottom(crossings, y, styles.CROSSING, label=CROSSING_LABEL, words=CROSSING_WORDS)


def reference_lines(s: Settings, row: int | None = None) -> list[str]:
    """Return the Python that defines q and exact, and perhaps the row of one function."""
    lines = [*grid_as_python(*s.q), f"exact = {snippets.transform(s)}(q)"]
    return lines if row is None else [*lines, f'row = av18.LABELS.index("{FUNCTIONS[row].label}")']


def errors_as_python(s: Settings, expansion: Chosen) -> str:
    return f"av18.{s.measure}_error({snippets.variable(expansion)}(q), exact)"


def function_chart(s: Settings, row: int, title: str, height: int) -> Chart:
    log = s.axis == "log"
    reference = cached.reference(s)
    exact = reference.values[row]
    expanded = {expansion: cached.sample(s, expansion.form).values[row] for expansion in s.compared}
    framed = [exact]
    # From afar a poor expansion is not to set the scale, but close up it is what one looks for.
    low, high = s.q
    if high - low < _CLOSE_UP:
        framed += expanded.values()
    y = scaled(f"{bars('Ṽ', log)} ({FUNCTIONS[row].unit})", log, *framed)
    python = ("q", snippets.shown("exact[row]", log))
    layers = [Trace(reference.q, shown(exact, log), styles.BENEATH, "transform", _reference_word(s), python=python)]
    for expansion, values in expanded.items():
        python = ("q", snippets.shown(f"{snippets.variable(expansion)}(q)[row]", log))
        layers.append(trace_of(expansion, reference.q, shown(values, log), python))
    layers.append(_crossing_marks(reference.crossings(row), y))
    return Chart(
        title=title,
        x=q_axis(s),
        y=y,
        layers=tuple(layers),
        caption="Where an expansion is good, its curve lies on top of the grey one.",
        height=height,
        provenance=provenance(s),
        python=reference_lines(s, row),
        bare_y_label=y.label.replace("Ṽ", FUNCTIONS[row].symbol),
    )


def _envelope(rows: FloatArray) -> FloatArray:
    padded = np.pad(rows, ((0, 0), (_ENVELOPE_REACH, _ENVELOPE_REACH)))
    return sliding_window_view(padded, 2 * _ENVELOPE_REACH + 1, axis=1).max(axis=2)


class ErrorCurves:
    """The compared expansions' errors and the reference's floor, for all 24 functions."""

    def __init__(self, s: Settings) -> None:
        self._s = s
        self.reference = cached.reference(s)
        self.log = s.axis == "log"
        self.errors = {
            expansion: shown(cached.sample(s, expansion.form).errors(s.measure), self.log) for expansion in s.compared
        }
        self.floor = self.reference.floor(s.measure)
        if s.paper_cut:
            # The part that the paper cuts off oscillates faster than the grid; its envelope is what counts.
            self.floor = _envelope(self.floor)

    def axis(self, row: int, label: str, *more: FloatArray) -> Axis:
        """Return an axis that the spikes at zero crossings do not stretch."""
        relative = self._s.measure == "relative"
        kept = self.reference.clear_of_crossings(row) if relative else slice(None)
        errors = [error[row, kept] for error in (*self.errors.values(), *more)]
        # A panel of the sheet has no label, nor room for the long ticks of a tight axis.
        return scaled(label, self.log, *errors, tight=bool(label))

    def band(self, row: int) -> tuple[FloatArray, FloatArray]:
        """Return the lower and the upper edge of the errors that are too small to measure."""
        high = self.floor[row]
        low = np.full_like(high, _BOTTOMLESS) if self.log else -high
        return low, high


def measure_caption(s: Settings) -> str:
    """Return what the measure of error means."""
    return _MEASURE_CAPTIONS[s.measure].format(reference=_reference_word(s))


def error_chart(s: Settings, row: int, title: str, height: int) -> Chart:
    curves = ErrorCurves(s)
    q = curves.reference.q
    y = curves.axis(row, error_label(s, FUNCTIONS[row].unit))
    layers: list[Layer] = []
    for expansion, errors in curves.errors.items():
        python = ("q", snippets.shown(f"{errors_as_python(s, expansion)}[row]", curves.log))
        layers.append(trace_of(expansion, q, errors[row], python))
    layers.append(_crossing_marks(curves.reference.crossings(row), y))
    low, high = curves.band(row)
    layers.append(
        Band(
            q,
            low,
            high,
            label=FLOOR_LABEL,
            words=FLOOR_WORDS,
            python=("q", repr(_BOTTOMLESS) if curves.log else "", ""),
        )
    )
    return Chart(
        title=title,
        x=q_axis(s),
        y=y,
        layers=tuple(layers),
        caption=measure_caption(s),
        height=height,
        provenance=provenance(s),
        python=reference_lines(s, row),
        bare_y_label=y.label.replace("Ṽ", FUNCTIONS[row].symbol),
    )
