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

_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "tick": "|", "diamond": "d", "cross": "+", "x": "x"}
_MARKERS |= {"star": "*", "hex": "H"}
_POINTS_A_PIXEL = 0.62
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


def _plain(text: str) -> str:
    """Keep a user's words from being read as a formula."""
    return text.replace("$", r"\$")


def _without_mathtext(label: str) -> str:
    """Write a tick label in plain characters. Typesetting them as formulas takes a third of a figure's time."""
    label = re.sub(r"\\mathdefault|[{}$]", "", label).replace(r"\times", "×").replace("−", "-")
    return re.sub(r"10\^(-?\d+)", lambda power: power_of_ten(int(power[1])), label).replace("-", "−")


class _LinearLabels(ScalarFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return _without_mathtext(super().__call__(x, pos))

    def get_offset(self) -> str:
        return _without_mathtext(super().get_offset())


class _LogarithmicLabels(LogFormatterSciNotation):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return _without_mathtext(super().__call__(x, pos))


def line_options(style: styles.Style) -> dict[str, Any]:
    size = style.width * _POINTS_A_PIXEL
    if style.marker:
        fill = "full" if style.filled else "none"
        return {"linestyle": "", "marker": _MARKERS[style.marker], "markersize": size, "fillstyle": fill}
    return {"linewidth": size, "linestyle": (0, tuple(_POINTS_A_PIXEL * n for n in style.dash)) if style.dash else "-"}


def _draw(axes: Axes, chart: Chart, layer: Layer) -> None:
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
        low_side, high_side = chart.y.clip(layer.low), chart.y.clip(layer.high)
        axes.fill_between(
            layer.x, low_side, high_side, color=layer.colour, linewidth=0, label=layer.words or layer.label, zorder=0
        )
    elif isinstance(layer, Texts):
        for x, y, text in zip(np.ravel(layer.x), np.ravel(layer.y), layer.texts, strict=True):
            axes.text(x, y, text, ha=layer.align, va="center", size=7, weight="bold" if layer.bold else "normal")
    else:
        style = layer.style
        label = _plain(layer.words or layer.label) if np.size(layer.x) else ""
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
    if chart.min_width:
        return 8.0, 10.5
    if narrow:
        return 4.4, 4.2 if chart.map else 3.4
    return 6.4, 4.8 if chart.map else 4.2


def _figure(chart: Chart, narrow: bool) -> Figure:
    width, height = _size(chart, narrow)
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.add_subplot()
    axes.set(xscale="log" if chart.x.log else "linear", yscale="log" if chart.y.log else "linear")
    for layer in chart.layers:
        _draw(axes, chart, layer)
    axes.set(xlim=chart.x.limits, ylim=chart.y.limits, xlabel=chart.x.label, ylabel=chart.y.label)
    for axis, spec in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        axis.set_major_formatter(_LogarithmicLabels() if spec.log else _LinearLabels())
        if spec.log:
            axis.set_minor_formatter(_LogarithmicLabels(labelOnlyBase=False))
        if spec.ticks:
            turn = 90 if narrow and spec is chart.x and len(spec.ticks) > 16 else 0
            axis.set_ticks([at for at, _ in spec.ticks], [text for _, text in spec.ticks], size=7.5, rotation=turn)
    if not (chart.x.log or chart.x.ticks):
        axes.locator_params(axis="x", nbins=7)
    if not chart.x.label:
        axes.set_axis_off()
    elif not chart.map:
        axes.grid(color=styles.GRID, linewidth=0.5)
        axes.set_axisbelow(True)
    figure.suptitle(textwrap.fill(_plain(chart.title), round(12.5 * width)), size=9.5)
    axes.set_title(
        textwrap.fill(_plain(f"{chart.alarm} {chart.provenance}".strip()), round(16 * width)), size=7, color=styles.GREY
    )
    if entries := axes.get_legend_handles_labels()[1]:
        # A column needs room for the longest entry and, before it, about eight letters for the line.
        columns = max(1, min(len(entries), int(15.5 * width / (max(map(len, entries)) + 8))))
        figure.legend(loc="outside lower center", ncols=columns, frameon=False, handlelength=3)
    return figure


def render(chart: Chart, format: str, narrow: bool = False) -> bytes:
    """Return the chart as PNG at 300 dots an inch, or as SVG or PDF. A narrow one can be read on a phone."""
    stream = io.BytesIO()
    # The default style first, since a user's matplotlibrc may ask for what the labels cannot do, such as TeX.
    with holding(_LOCK), matplotlib.style.context(["default", _SETTINGS]):
        _figure(chart, narrow).savefig(stream, format=format, dpi=300)
    return stream.getvalue()
