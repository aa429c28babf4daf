"""The two charts that several pages share: a function of q, and its error."""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from av18model.definition.functions import FUNCTIONS
from av18model.numerics.arrays import FloatArray
from dashboard.content.parts import cached
from dashboard.display import styles
from dashboard.display.chart import Axis, Band, Chart, Layer, Trace, along_the_bottom, linear_axis, log_axis, zoomable
from dashboard.state.expansions import Chosen
from dashboard.state.settings import Settings

Q_LABEL = "q (fm⁻¹)"
FLOOR_LABEL = "reference not trusted"
FLOOR_WORDS = "too small to measure"
CROSSING_LABEL, CROSSING_WORDS = "zero of Ṽ", "Ṽ changes sign"
# Below any logarithmic axis.
_BOTTOMLESS = 1e-60
_MEASURE_CAPTIONS = {
    "relative": "The relative error: expansion − {reference}, divided by their mean. Ignore spikes near zeros of Ṽ.",
    "absolute": "The absolute error: expansion − {reference}, in the function’s own unit.",
    "peak": "Expansion − {reference}, divided by the function’s peak, which is the largest size that it reaches.",
}


def described(shown: Iterable[Chosen]) -> str:
    return " ".join(f"{one.title}: {one.form.describe()}." for one in shown)


def provenance(s: Settings, *shown: Chosen) -> str:
    """Return the settings of the expansions that a chart shows, which by default are the compared ones."""
    reference = "the transform that stops below 20 fm" if s.paper_cut else "the exact transform"
    return f"{described(shown or s.compared)} Errors are measured against {reference}."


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


def function_chart(s: Settings, row: int, title: str, height: int) -> Chart:
    function, reference, log = FUNCTIONS[row], cached.reference(s), s.axis == "log"
    # From afar a poor expansion is not to set the scale, but close up it is what one looks for.
    close_up = [cached.sample(s, one.form).values[row] for one in s.compared] if s.q[1] - s.q[0] < 1 else []
    y = scaled(f"{bars('Ṽ', log)} ({function.unit})", log, reference.values[row], *close_up)
    layers = [
        Trace(
            reference.q,
            shown(reference.values[row], log),
            styles.BENEATH,
            "transform",
            "reference" if s.paper_cut else "exact",
        )
    ]
    layers += [
        Trace(reference.q, shown(cached.sample(s, one.form).values[row], log), styles.line(one.look), one.title)
        for one in s.compared
    ]
    layers.append(along_the_bottom(reference.crossings(row), y, styles.CROSSING, CROSSING_LABEL, CROSSING_WORDS))
    caption = "Where an expansion is good, its curve lies on top of the grey one."
    return Chart(title, q_axis(s), y, tuple(layers), caption, height, provenance=provenance(s))


class ErrorCurves:
    """The compared expansions' errors and the reference's floor, for all 24 functions."""

    def __init__(self, s: Settings) -> None:
        self._s, self.reference, self.log = s, cached.reference(s), s.axis == "log"
        self.errors = {one: shown(cached.sample(s, one.form).errors(s.measure), self.log) for one in s.compared}
        self.floor = self.reference.floor(s.measure)
        if s.paper_cut:
            # The part that the paper cuts off oscillates faster than the grid; its envelope is what counts.
            self.floor = sliding_window_view(np.pad(self.floor, ((0, 0), (3, 3))), 7, axis=1).max(axis=2)

    def axis(self, row: int, label: str, *more: FloatArray) -> Axis:
        """Return an axis that the spikes at zero crossings do not stretch."""
        relative = self._s.measure == "relative"
        kept = self.reference.clear_of_crossings(row) if relative else slice(None)
        errors = [error[row, kept] for error in (*self.errors.values(), *more)]
        # A panel of the sheet has no label, nor room for the long ticks of a tight axis.
        return scaled(label, self.log, *errors, tight=bool(label))

    def band(self, row: int) -> tuple[FloatArray, FloatArray]:
        return (np.full_like(self.floor[row], _BOTTOMLESS) if self.log else -self.floor[row]), self.floor[row]


def measure_caption(s: Settings) -> str:
    """Return what the measure of error means. The transform that stops at 20 fm is not to be called exact."""
    return _MEASURE_CAPTIONS[s.measure].format(reference="reference" if s.paper_cut else "exact")


def error_chart(s: Settings, row: int, title: str, height: int) -> Chart:
    curves = ErrorCurves(s)
    q, y = curves.reference.q, curves.axis(row, error_label(s, FUNCTIONS[row].unit))
    layers: list[Layer] = [
        Trace(q, errors[row], styles.line(one.look), one.title) for one, errors in curves.errors.items()
    ]
    layers.append(along_the_bottom(curves.reference.crossings(row), y, styles.CROSSING, CROSSING_LABEL, CROSSING_WORDS))
    layers.append(Band(q, *curves.band(row), FLOOR_LABEL, words=FLOOR_WORDS))
    return Chart(title, q_axis(s), y, tuple(layers), measure_caption(s), height, provenance=provenance(s))
