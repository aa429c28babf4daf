"""A chart in words, for a reader who cannot see it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from av18model.notation import short
from dashboard.display import styles
from dashboard.display.chart import Chart, Trace


def _range_of(curve: Trace, chart: Chart) -> str:
    """Return a sentence on a curve's lowest and highest values, or nothing if it has no points."""
    y = np.asarray(curve.y, float)
    finite = np.isfinite(y)
    x = np.asarray(curve.x, float)[finite]
    y = y[finite]
    if not y.size:
        return ""
    peak = x[y.argmax()]
    place = dict(chart.x.ticks).get(peak) or short(peak, 3)
    return f"{curve.words or curve.label}: from {short(y.min())} to {short(y.max())}, highest at {place}."


def _paragraph(sentences: Iterable[str]) -> str:
    return " ".join(sentence for sentence in sentences if sentence)


def _kind(chart: Chart) -> str:
    """Return a sentence on what is plotted against what."""
    if chart.map:
        return f"A map of {chart.map.label}, with {chart.x.drawn_label} across and {chart.y.drawn_label} upwards."
    if chart.has_axes:
        return f"A plot of {chart.y.drawn_label} against {chart.x.drawn_label}."
    return ""


def _ranges(chart: Chart) -> str:
    """Return the range of a map's values, or of each curve that is more than an aid to reading."""
    if chart.map:
        values = chart.map.values
        return f"The values run from {short(values.min())} to {short(values.max())}."
    curves = [layer for layer in chart.legend if isinstance(layer, Trace) and layer.style not in styles.SCENERY]
    all_words = [curve.words for curve in curves]
    # Curves that share an entry of the legend are told apart by their labels.
    named = [replace(curve, words="") if all_words.count(curve.words) > 1 else curve for curve in curves]
    return _paragraph(_range_of(curve, chart) for curve in named)


def alternative_text(chart: Chart) -> str:
    """Return what a chart shows, and its main result."""
    title = chart.title.rstrip(".?") + "."
    result = chart.result or _ranges(chart)
    return _paragraph([title, _kind(chart), result, chart.alarm])
