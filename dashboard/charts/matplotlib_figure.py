"""Draw a chart with Matplotlib, as a file that is fit for a paper."""

import io
import re
import textwrap
import threading
from dataclasses import replace
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatterSciNotation, ScalarFormatter

from av18model.notation import power_of_ten
from av18model.pacing import holding
from dashboard.charts import styles
from dashboard.charts.chart import Band, Chart, Layer, Map, Texts
from dashboard.charts.styles import escaped, line_options

# About how many letters fit into an inch, in the font of each kind of text.
_TITLE_LETTERS_AN_INCH = 12.5
_SUBTITLE_LETTERS_AN_INCH = 16
_LEGEND_LETTERS_AN_INCH = 15.5
_BARE_LEGEND_LETTERS_AN_INCH = 17
_LABEL_LETTERS_AN_INCH = 13
# The room that the sample of a line takes before each entry of the legend, in letters.
_LEGEND_SAMPLE_LETTERS = 8
_LEGEND_OPTIONS: Any = {"loc": "outside lower center", "frameon": False, "handlelength": 3}
# The widths of the Physical Review, in inches.
_ONE_COLUMN = 3.375
_TWO_COLUMNS = 7.0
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
            label=escaped(layer.words or layer.label),
            zorder=0,
        )
    elif isinstance(layer, Texts):
        weight = "bold" if layer.bold else "normal"
        for x, y, text in zip(np.ravel(layer.x), np.ravel(layer.y), layer.texts, strict=True):
            axes.text(x, y, text, ha=layer.align, va="center", size=7, weight=weight)
    else:
        style = layer.style
        # An empty curve has no entry in the legend.
        label = escaped(layer.words or layer.label) if np.size(layer.x) else ""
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


def _bare_size(chart: Chart) -> tuple[float, float]:
    """Return the size without the warning and the legend. A sheet of 24 plots cannot be read in one column."""
    if chart.min_width:
        return (_TWO_COLUMNS, 8.4)
    return (_ONE_COLUMN, 3.1 if chart.map else 2.5)


def _label_axes(figure: Figure, axes: Axes, chart: Chart) -> None:
    width, height = figure.get_size_inches()
    axes.set_xlabel(textwrap.fill(escaped(chart.x.drawn_label), round(_LABEL_LETTERS_AN_INCH * width)))
    axes.set_ylabel(textwrap.fill(escaped(chart.y.drawn_label), round(_LABEL_LETTERS_AN_INCH * height)))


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
    title = escaped(chart.title)
    subtitle = escaped(f"{chart.alarm} {chart.provenance}".strip())
    figure.suptitle(textwrap.fill(title, round(_TITLE_LETTERS_AN_INCH * width)), size=9.5)
    axes.set_title(textwrap.fill(subtitle, round(_SUBTITLE_LETTERS_AN_INCH * width)), size=7, color=styles.GREY)


def _legend_entries(axes: Axes) -> dict[str, Any]:
    handles, labels = axes.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))  # curves with the same words share one


def _legend_columns(figure: Figure, labels: list[str], letters_an_inch: float) -> int:
    letters_a_column = _LEGEND_SAMPLE_LETTERS + max(map(len, labels))
    fitting = int(letters_an_inch * figure.get_figwidth() / letters_a_column)
    return max(1, min(len(labels), fitting))


def _add_legend(figure: Figure, axes: Axes) -> None:
    """Put any legend below the plot, in as many columns as fit."""
    entries = _legend_entries(axes)
    if entries:
        columns = _legend_columns(figure, list(entries), _LEGEND_LETTERS_AN_INCH)
        figure.legend(entries.values(), entries, ncols=columns, **_LEGEND_OPTIONS)


def _make_room_for(figure: Figure, text: Artist) -> None:
    """Heighten a figure, so that its plot keeps its size beside some more lines of text."""
    figure.set_figheight(figure.get_figheight() + text.get_window_extent().height / figure.dpi)


def _add_bare_legend(figure: Figure, axes: Axes) -> None:
    entries = _legend_entries(axes)
    if not entries:
        return
    longest_line = round(_BARE_LEGEND_LETTERS_AN_INCH * figure.get_figwidth()) - _LEGEND_SAMPLE_LETTERS
    labels = [textwrap.fill(label, longest_line) for label in entries]
    columns = _legend_columns(figure, labels, _BARE_LEGEND_LETTERS_AN_INCH)
    legend = figure.legend(entries.values(), labels, ncols=columns, fontsize=7.5, columnspacing=1, **_LEGEND_OPTIONS)
    _make_room_for(figure, legend)


def _add_warning(figure: Figure, chart: Chart) -> None:
    if chart.alarm:
        letters = round(_SUBTITLE_LETTERS_AN_INCH * figure.get_figwidth())
        _make_room_for(figure, figure.suptitle(textwrap.fill(escaped(chart.alarm), letters), size=7.5))


def _made_bare(chart: Chart) -> Chart:
    kept = chart.without_click_marks().layers
    layers = tuple(layer.bare if isinstance(layer, Texts) else layer for layer in kept)
    return replace(chart, layers=layers, y=replace(chart.y, words=chart.bare_y_label or chart.y.words))


def _figure(chart: Chart, narrow: bool, bare: bool) -> Figure:
    if bare:
        chart = _made_bare(chart)
    figure = Figure(figsize=_bare_size(chart) if bare else _size(chart, narrow), layout="constrained")
    axes = figure.add_subplot()
    axes.set_xscale("log" if chart.x.log else "linear")
    axes.set_yscale("log" if chart.y.log else "linear")
    for layer in chart.layers:
        _draw_layer(axes, chart, layer)
    axes.set(
        xlim=chart.x.limits,
        ylim=chart.y.limits,
    )
    _label_axes(figure, axes, chart)
    _set_ticks(axes, chart, narrow or bare)
    if not chart.has_axes:
        axes.set_axis_off()
        if bare:
            figure.supylabel(escaped(chart.y.drawn_label), size="medium")
    elif not chart.map:
        axes.grid(color=styles.GRID, linewidth=0.5)
        axes.set_axisbelow(True)
    if bare:
        _add_warning(figure, chart)
        _add_bare_legend(figure, axes)
    else:
        _add_titles(figure, axes, chart)
        _add_legend(figure, axes)
    return figure


def render(chart: Chart, format: str, narrow: bool = False, bare: bool = False) -> bytes:
    """Return the chart as PNG at 300 dots an inch, or as SVG or PDF.

    A narrow one can be read on a phone. A bare one fits a journal's column, and has its settings only
    among the file's properties.
    """
    stream = io.BytesIO()
    properties = {"Title": chart.title, "Subject" if format == "pdf" else "Description": chart.provenance}
    # The default style first, since a user's matplotlibrc may ask for what the labels cannot do, such as TeX.
    with holding(_LOCK), matplotlib.style.context(["default", _SETTINGS]):
        _figure(chart, narrow, bare).savefig(stream, format=format, dpi=300, metadata=properties if bare else None)
    return stream.getvalue()
