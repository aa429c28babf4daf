"""Draw a chart with Matplotlib, as a file that is fit for a paper."""

import io
import re
import textwrap
import threading
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation, ScalarFormatter

from av18model.notation import power_of_ten
from av18model.pacing import holding
from dashboard.display import styles
from dashboard.display.chart import Band, Chart, Layer, Map, Texts

_MATPLOTLIB_MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "inverted_triangle": "v",
    "tick": "|",
    "diamond": "d",
    "cross": "+",
    "x": "x",
    "star": "*",
    "hex": "H",
}
# Turns a style's sizes, which are in CSS pixels, into Matplotlib's points.
_POINTS_A_PIXEL = 0.62
# About how many letters fit into an inch, in the font of each kind of text.
_TITLE_LETTERS_AN_INCH = 12.5
_SUBTITLE_LETTERS_AN_INCH = 16
_LEGEND_LETTERS_AN_INCH = 15.5
# The room that the sample of a line takes before each entry of the legend, in letters.
_LEGEND_SAMPLE_LETTERS = 8
_SETTINGS: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 8.5,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "axes.linewidth": 0.6,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 4),
    "lines.scale_dashes": False,
    "svg.hashsalt": "av18",
}
# Matplotlib's settings and its font cache are shared by all threads.
_LOCK = threading.Lock()


def _escaped(text: str) -> str:
    """Keep a user's words from being read as a formula."""
    return text.replace("$", r"\$")


def _without_mathtext(label: str) -> str:
    """Write a tick label in plain characters. Typesetting them as formulas takes a third of a figure's time."""
    label = re.sub(r"\\mathdefault|[{}$]", "", label)
    label = label.replace(r"\times", "×")
    label = label.replace("−", "-")  # for `int`, which does not read a true minus sign
    label = re.sub(r"10\^(?P<exponent>-?\d+)", lambda power: power_of_ten(int(power["exponent"])), label)
    return label.replace("-", "−")


class _LinearLabels(ScalarFormatter):
    """Matplotlib's labels for a linear axis, in plain characters."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _without_mathtext(super().__call__(x, pos))

    def get_offset(self) -> str:
        return _without_mathtext(super().get_offset())


class _LogarithmicLabels(LogFormatterSciNotation):
    """Matplotlib's labels for a logarithmic axis, in plain characters."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _without_mathtext(super().__call__(x, pos))


def line_options(style: styles.Style) -> dict[str, Any]:
    """Return the options of Matplotlib's `plot` for the shape of a line or its markers, without the colour."""
    size = style.width * _POINTS_A_PIXEL
    if style.marker:
        fill = "full" if style.filled else "none"
        return {"linestyle": "", "marker": _MATPLOTLIB_MARKERS[style.marker], "markersize": size, "fillstyle": fill}
    if not style.dash:
        return {"linewidth": size, "linestyle": "-"}
    offset = 0
    dashes = tuple(_POINTS_A_PIXEL * length for length in style.dash)
    return {"linewidth": size, "linestyle": (offset, dashes)}


def _draw_layer(axes: Axes, chart: Chart, layer: Layer) -> None:
    if isinstance(layer, Map):
        low, high = layer.limits
        image = axes.imshow(
            layer.values,
            extent=(*chart.x.limits, *chart.y.limits),
            origin="lower",
            aspect="auto",
            interpolation="nearest",
            cmap=ListedColormap(layer.palette),
            vmin=low,
            vmax=high,
        )
        axes.figure.colorbar(image, label=layer.label, pad=0.02, format=_LinearLabels())
    elif isinstance(layer, Band):
        axes.fill_between(
            layer.x,
            y1=chart.y.clip(layer.low),
            y2=chart.y.clip(layer.high),
            color=layer.colour,
            linewidth=0,
            label=layer.words or layer.label,
            zorder=0,
        )
    elif isinstance(layer, Texts):
        weight = "bold" if layer.bold else "normal"
        for x, y, text in zip(np.ravel(layer.x), np.ravel(layer.y), layer.texts, strict=True):
            axes.text(x, y, text, ha=layer.align, va="center", size=7, weight=weight)
    else:
        style = layer.style
        # An empty curve has no entry in the legend.
        label = _escaped(layer.words or layer.label) if np.size(layer.x) else ""
        axes.plot(
            layer.x,
            chart.y.clip(np.asarray(layer.y, float)),
            color=style.colour,
            alpha=style.alpha,
            label=label,
            **line_options(style),
        )


def _size(chart: Chart, narrow: bool) -> tuple[float, float]:
    """Return the width and the height in inches."""
    if chart.min_width:  # a sheet of small plots, which takes a whole page
        return (8.0, 10.5)
    if narrow:
        return (4.4, 4.2) if chart.map else (4.4, 3.4)
    return (6.4, 4.8) if chart.map else (6.4, 4.2)


def _set_ticks(axes: Axes, chart: Chart, narrow: bool) -> None:
    for drawn_axis, axis in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        drawn_axis.set_major_formatter(_LogarithmicLabels() if axis.log else _LinearLabels())
        if axis.log:
            drawn_axis.set_minor_formatter(_LogarithmicLabels(labelOnlyBase=False))
        if axis.ticks:
            positions = [position for position, _ in axis.ticks]
            texts = [text for _, text in axis.ticks]
            would_overlap = narrow and axis is chart.x and axis.is_crowded
            drawn_axis.set_ticks(positions, texts, size=7.5, rotation=90 if would_overlap else 0)
    if not (chart.x.log or chart.x.ticks):
        axes.locator_params(axis="x", nbins=7)


def _add_titles(figure: Figure, axes: Axes, chart: Chart) -> None:
    """Write the title and, beneath it, any alarm and the settings, in lines that fit the figure."""
    width = figure.get_figwidth()
    title = _escaped(chart.title)
    subtitle = _escaped(f"{chart.alarm} {chart.provenance}".strip())
    figure.suptitle(textwrap.fill(title, round(_TITLE_LETTERS_AN_INCH * width)), size=9.5)
    axes.set_title(textwrap.fill(subtitle, round(_SUBTITLE_LETTERS_AN_INCH * width)), size=7, color=styles.GREY)


def _add_legend(figure: Figure, axes: Axes) -> None:
    """Put any legend below the plot, in as many columns as fit."""
    handles, labels = axes.get_legend_handles_labels()
    entries = dict(zip(labels, handles, strict=True))  # curves with the same words share one
    if not entries:
        return
    letters_a_column = _LEGEND_SAMPLE_LETTERS + max(map(len, entries))
    fitting = int(_LEGEND_LETTERS_AN_INCH * figure.get_figwidth() / letters_a_column)
    columns = max(1, min(len(entries), fitting))
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False, handlelength=3)


def _figure(chart: Chart, narrow: bool) -> Figure:
    figure = Figure(figsize=_size(chart, narrow), layout="constrained")
    axes = figure.add_subplot()
    axes.set_xscale("log" if chart.x.log else "linear")
    axes.set_yscale("log" if chart.y.log else "linear")
    for layer in chart.layers:
        _draw_layer(axes, chart, layer)
    axes.set(xlim=chart.x.limits, ylim=chart.y.limits, xlabel=chart.x.drawn_label, ylabel=chart.y.drawn_label)
    _set_ticks(axes, chart, narrow)
    if not chart.has_axes:
        axes.set_axis_off()
    elif not chart.map:
        axes.grid(color=styles.GRID, linewidth=0.5)
        axes.set_axisbelow(True)
    _add_titles(figure, axes, chart)
    _add_legend(figure, axes)
    return figure


def render(chart: Chart, format: str, narrow: bool = False) -> bytes:
    """Return the chart as PNG at 300 dots an inch, or as SVG or PDF. A narrow one can be read on a phone."""
    stream = io.BytesIO()
    # The default style first, since a user's matplotlibrc may ask for what the labels cannot do, such as TeX.
    with holding(_LOCK), matplotlib.style.context(["default", _SETTINGS]):
        _figure(chart, narrow).savefig(stream, format=format, dpi=300)
    return stream.getvalue()
