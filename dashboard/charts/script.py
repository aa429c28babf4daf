"""A chart as lines of Python that draw it again with Matplotlib, and save it."""

import textwrap
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dashboard.charts.chart import Axis, Band, Chart, Layer, Map, Texts, Trace
from dashboard.charts.styles import DIVERGING, HALO, SEQUENTIAL, Style, escaped, line_options

# Matplotlib's nearest colour maps to ours.
_COLOUR_MAPS = {SEQUENTIAL: "viridis", SEQUENTIAL[::-1]: "viridis_r", DIVERGING: "PuOr_r"}
# More numbers than these get a line of their own.
_MOST_INLINE = 4
_TITLE_LETTERS = 70


def _literal(values: ArrayLike) -> str:
    return repr(np.asarray(values, float).tolist()).replace("nan", "np.nan").replace("inf", "np.inf")


def _arguments(values: dict[str, ArrayLike], expressions: tuple[str, ...]) -> tuple[list[str], str]:
    """Return any lines that copy a layer's numbers, and the arguments that then pass all of them to Matplotlib."""
    lines = []
    arguments = []
    for (name, numbers), expression in zip(values.items(), expressions, strict=True):
        if expression or np.size(numbers) <= _MOST_INLINE:
            arguments.append(expression or _literal(numbers))
        else:
            lines.append(f"{name} = {_literal(numbers)}")
            arguments.append(name)
    if lines:
        lines.insert(0, "# These numbers are copied from the page.")
    return lines, ", ".join(arguments)


def _rounded(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return round(value, 2) if isinstance(value, float) else value


def _keywords(**options: Any) -> str:
    return ", ".join(f"{name}={_rounded(value)!r}" for name, value in options.items())


def plot_options(style: Style, label: str) -> str:
    """Return the keywords of Matplotlib's `plot` for a curve. An empty label stays out of the legend."""
    faintness = {"alpha": style.alpha} if style.alpha < 1 else {}
    return _keywords(label=escaped(label), color=style.colour, **line_options(style), **faintness)


def _label(layer: Trace | Band, seen: set[str]) -> str:
    """Curves with the same words share one entry of the legend."""
    words = layer.words or layer.label
    if not layer.label or words in seen:
        return ""
    seen.add(words)
    return words


def _map_lines(cells: Map, chart: Chart) -> list[str]:
    copied, values = _arguments({"cells": cells.values}, (cells.python,))
    extent = _literal([*chart.x.limits, *chart.y.limits])
    colours = f"cmap={_COLOUR_MAPS[cells.palette]!r}, clim={_literal(cells.limits)}"
    return [
        *copied,
        f"image = axes.imshow({values}, extent={extent}, origin='lower', aspect='auto', {colours})",
        f"figure.colorbar(image, label={escaped(cells.label)!r})",
    ]


def _layer_lines(layer: Layer, chart: Chart, seen: set[str]) -> list[str]:
    if isinstance(layer, Map):
        return _map_lines(layer, chart)
    if isinstance(layer, Texts):
        places = zip(np.ravel(layer.x), np.ravel(layer.y), layer.texts, strict=True)
        return [f"axes.text({x:.6g}, {y:.6g}, {escaped(text)!r}, ha={layer.align!r})" for x, y, text in places]
    if isinstance(layer, Band):
        if not np.isfinite(layer.high).any():
            return []
        copied, arguments = _arguments({"x": layer.x, "lower": layer.low, "upper": layer.high}, layer.python)
        options = _keywords(color=layer.colour, zorder=0, label=escaped(_label(layer, seen)))
        return [*copied, f"axes.fill_between({arguments}, {options})"]
    if layer.style == HALO or not np.isfinite(np.asarray(layer.y, float)).any():
        return []
    copied, arguments = _arguments({"x": layer.x, "y": layer.y}, layer.python)
    return [*copied, f"axes.plot({arguments}, {plot_options(layer.style, _label(layer, seen))})"]


def _axis_lines(name: str, axis: Axis) -> list[str]:
    lines = []
    if axis.ticks:
        places, texts = zip(*axis.ticks, strict=True)
        turned = ", rotation=90" if name == "x" and axis.is_crowded else ""
        lines.append(f"axes.set_{name}ticks({_literal(places)}, {list(texts)!r}{turned})")
    scale = f"{name}scale='log', " if axis.log else ""
    return [*lines, f"axes.set({scale}{name}label={escaped(axis.drawn_label)!r}, {name}lim={_literal(axis.limits)})"]


def drawing_lines(chart: Chart, file: str) -> list[str]:
    """Return the lines that follow the chart's own `python`. A warning stays on the plot."""
    lines = []
    if chart.has_axes:
        lines.append("figure, axes = plt.subplots(layout='constrained')")
        seen: set[str] = set()
        for layer in chart.layers:
            lines += _layer_lines(layer, chart, seen)
        lines += _axis_lines("x", chart.x) + _axis_lines("y", chart.y)
        if seen:
            lines.append("figure.legend(loc='outside lower center', ncols=2, frameon=False)")
    title = "\n".join(textwrap.fill(escaped(text), _TITLE_LETTERS) for text in (chart.title, chart.alarm) if text)
    return [*lines, f"figure.suptitle({title!r}, size=10)", f"figure.savefig({file!r})"]
