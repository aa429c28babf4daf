"""A chart in words, for a reader who cannot see it."""

import numpy as np

from av18model.notation import short
from dashboard.display import styles
from dashboard.display.chart import Chart, Trace


def _range_of(curve: Trace, chart: Chart) -> str:
    x, y = np.asarray(curve.x, float), np.asarray(curve.y, float)
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    if not y.size:
        return ""
    at = x[y.argmax()]
    place = dict(chart.x.ticks).get(at) or short(at, 3)
    return f"{curve.words or curve.label}: from {short(y.min())} to {short(y.max())}, highest at {place}."


def alternative_text(chart: Chart) -> str:
    """Return what a chart shows, and its main result."""
    if cells := chart.map:
        kind = f"A map of {cells.label}, with {chart.x.label} across and {chart.y.label} upwards."
        result = f"The values run from {short(cells.values.min())} to {short(cells.values.max())}."
    else:
        kind = f"A plot of {chart.y.label} against {chart.x.label}." if chart.x.label else ""
        curves = [layer for layer in chart.legend if isinstance(layer, Trace) and layer.style not in styles.SCENERY]
        result = "" if chart.result else " ".join(filter(None, (_range_of(curve, chart) for curve in curves)))
    return " ".join(filter(None, [f"{chart.title.rstrip('.?')}.", kind, chart.result or result, chart.alarm]))
