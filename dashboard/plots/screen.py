"""Draw a chart with HoloViews on Bokeh, and keep the drawing up to date.

HoloViews builds the figure once. New numbers then go straight to its data sources, and only those that
changed: a DynamicMap would rebuild every element, which thirty visitors dragging sliders would feel.
"""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh.core.properties import value
from bokeh.document import Document
from bokeh.models import ColumnDataSource, CustomJSHover, CustomJSTickFormatter, FixedTicker, HoverTool

from dashboard.plots import styles
from dashboard.plots.chart import Axis, Band, Chart, Layer, Map, Texts, Trace

_FONT = "Inter, system-ui, sans-serif"
_MARKERS = {"tick": "dash"}
_TICK_TEXT = """
const size = Math.abs(tick), largest = Math.max(...ticks.map(Math.abs))
if (size < 1e-9 * largest) return "0"
const rounded = Number(tick.toPrecision(8))
return (largest < 1e-3 || largest >= 1e5 ? rounded.toExponential() : String(rounded)).replace("e+", "e").replaceAll("-", "−")
"""
_VALUE_TEXT = "return String(Number(value.toPrecision(5))).replace('-', '−')"


def _outline(band: Band, axis: Axis) -> tuple[np.ndarray, np.ndarray]:
    """Return the band's areas as closed paths, with NaN between them."""
    runs = [
        run[~np.isnan(band.x[run])]
        for run in np.split(np.arange(band.x.size), np.flatnonzero(np.isnan(band.x)))
    ]
    x = np.concatenate([np.r_[band.x[run], band.x[run][::-1], np.nan] for run in runs])
    y = np.concatenate([np.r_[band.low[run], band.high[run][::-1], np.nan] for run in runs])
    return x[:-1], axis.clip(y[:-1])


def _columns(layer: Layer, chart: Chart) -> dict[str, Any]:
    """Return a layer's data, under the names of the glyph properties that it feeds."""
    if isinstance(layer, Map):
        (left, right), (bottom, top) = chart.x.limits, chart.y.limits
        return {
            "image": [layer.values.astype(np.float32)],
            "x": [left],
            "y": [bottom],
            "dw": [right - left],
            "dh": [top - bottom],
        }
    if isinstance(layer, Band):
        return dict(zip("xy", _outline(layer, chart.y), strict=True))
    points = {"x": np.array(layer.x, float), "y": chart.y.clip(np.asarray(layer.y, float))}
    return points | {"text": list(layer.texts)} if isinstance(layer, Texts) else points


def _element(layer: Layer, zoom: float) -> Any:
    """Return a layer's element with stand-in data; `Drawing.update` fills it."""
    two = np.array([1.0, 2.0])
    if isinstance(layer, Map):
        return hv.Image(np.eye(2)).opts(backend="bokeh", cmap=list(layer.palette))
    if isinstance(layer, Band):
        return hv.Area((two, two, 2 * two), vdims=["y", "top"]).opts(
            backend="bokeh", color=layer.colour, line_alpha=0
        )
    if isinstance(layer, Texts):
        return hv.Labels([(1, 1, "")]).opts(
            backend="bokeh",
            text_align=layer.align,
            text_font_size=f"{11.5 * zoom:g}px",
            text_font_style="bold" if layer.bold else "normal",
            text_color=styles.INK if layer.bold else styles.GREY,
        )
    style = layer.style
    if style.marker:
        return hv.Scatter((two, two)).opts(
            backend="bokeh",
            marker=_MARKERS.get(style.marker, style.marker),
            angle=90 if style.marker == "tick" else 0,
            size=style.width * zoom,
            color=style.colour,
            fill_alpha=float(style.filled),
            line_width=1.4 * zoom,
        )
    dash = [round(length * zoom) for length in style.dash] or "solid"
    return hv.Curve((two, two)).opts(
        backend="bokeh", color=style.colour, line_width=style.width * zoom**1.5, line_dash=dash
    )


def _structure(chart: Chart, zoom: float) -> tuple[Any, ...]:
    """Return all that cannot be changed in a finished figure."""

    def of(layer: Layer) -> Any:
        if isinstance(layer, Trace):
            return layer.style
        if isinstance(layer, Texts):
            return layer.align, layer.bold
        return layer.palette if isinstance(layer, Map) else layer.colour

    axes = [(axis.log, bool(axis.ticks), bool(axis.label)) for axis in (chart.x, chart.y)]
    return zoom, chart.height, chart.min_width, *axes, *map(of, chart.layers)


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, list) and new and isinstance(new[0], np.ndarray):
        old, new = old[0], new[0]
    return bool(np.array_equal(old, new, equal_nan=True) if isinstance(new, np.ndarray) else old == new)


def _field(glyph: Any, name: str) -> str:
    spec = getattr(glyph, name)
    return str(spec if isinstance(spec, str) else spec.field)


class Drawing:
    """A Bokeh figure of a chart, which takes any later chart of the same structure."""

    def __init__(self, chart: Chart, zoom: float = 1.0) -> None:
        self._structure = _structure(chart, zoom)
        overlay = hv.Overlay([_element(layer, zoom) for layer in chart.layers]).opts(
            backend="bokeh",
            responsive=True,
            height=round(chart.height * (1 + 0.7 * (zoom - 1))),
            logx=chart.x.log,
            logy=chart.y.log,
            show_legend=False,
            shared_axes=False,
            toolbar=None,
            default_tools=[],
        )
        # A document of its own keeps HoloViews from tying the plot to the visitor's session.
        self.figure = hv.renderer("bokeh").get_plot(overlay, doc=Document()).state
        self._drawn: list[dict[str, Any]] = [{} for _ in chart.layers]
        self._axes: tuple[Axis | None, Axis | None] = (None, None)
        self._names: dict[str, Any] = {}
        self._dress(chart, zoom)
        self.update(chart)

    def fits(self, chart: Chart, zoom: float) -> bool:
        return _structure(chart, zoom) == self._structure

    def _dress(self, chart: Chart, zoom: float) -> None:
        figure = self.figure
        figure.update(
            output_backend="canvas",
            title=None,
            sizing_mode="stretch_width",
            min_width=chart.min_width or None,
            min_border_left=2,
            min_border_top=8,
            min_border_right=14,
            min_border_bottom=2,
            outline_line_color=styles.FRAME.colour if chart.x.label else None,
            tools=[self._hover(chart)] if chart.x.label else [],
        )
        for axis, grid, spec in (
            (figure.xaxis[0], figure.xgrid[0], chart.x),
            (figure.yaxis[0], figure.ygrid[0], chart.y),
        ):
            crowded = len(spec.ticks) > 16
            axis.update(
                visible=bool(spec.label),
                axis_label_text_font=_FONT,
                axis_label_text_font_style="normal",
                axis_label_text_font_size=f"{13 * zoom:g}px",
                axis_label_text_color=styles.INK,
                major_label_text_font=_FONT,
                major_label_text_font_size=f"{(10 if crowded else 12) * zoom:g}px",
                major_label_text_color=styles.GREY,
                axis_line_color=None,
                major_tick_line_color=styles.FRAME.colour,
                major_tick_in=0,
                major_tick_out=4,
                minor_tick_line_color=None,
            )
            grid.update(grid_line_color=styles.GRID, visible=bool(spec.label) and not chart.map)
            if spec.ticks:
                axis.ticker = grid.ticker = FixedTicker()
            elif not spec.log:
                axis.formatter = CustomJSTickFormatter(code=_TICK_TEXT)
        for renderer, layer in zip(figure.renderers, chart.layers, strict=True):
            renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
            if isinstance(layer, Texts):
                renderer.glyph.text_font = value(_FONT)
            if isinstance(layer, Band):
                renderer.level = "image"  # under the grid

    def _hover(self, chart: Chart) -> HoverTool:
        pairs = list(zip(self.figure.renderers, chart.layers, strict=True))
        if not chart.map:
            curves = [renderer for renderer, layer in pairs if isinstance(layer, Trace) and layer.label]
            number = CustomJSHover(code=_VALUE_TEXT)
            return HoverTool(
                renderers=curves, tooltips="@x{n}, @y{n}", formatters={"@x": number, "@y": number}
            )
        self._cells = ColumnDataSource({"rows": [[]], "columns": [[]]})
        name = (
            "const {i, j} = special_vars.image_index; return cells.data[format][0][format == 'rows' ? j : i]"
        )
        formatters = {
            "$x": CustomJSHover(args={"cells": self._cells}, code=name),
            "@image": CustomJSHover(code=_VALUE_TEXT),
        }
        return HoverTool(renderers=[pairs[0][0]], formatters=formatters)

    def update(self, chart: Chart) -> None:
        figure = self.figure
        for renderer, layer, drawn in zip(figure.renderers, chart.layers, self._drawn, strict=True):
            columns = _columns(layer, chart)
            if not drawn or not all(_same(drawn[name], values) for name, values in columns.items()):
                renderer.data_source.data = {
                    _field(renderer.glyph, name): values for name, values in columns.items()
                }
                drawn.update(columns)
            renderer.name = getattr(layer, "label", "") or None
        sides = ((figure.xaxis[0], figure.x_range, chart.x), (figure.yaxis[0], figure.y_range, chart.y))
        for (axis, extent, spec), old in zip(sides, self._axes, strict=True):
            if spec != old:
                extent.update(start=spec.limits[0], end=spec.limits[1], reset_start=None, reset_end=None)
                axis.axis_label = spec.label
                if spec.ticks:
                    axis.ticker.ticks = [at for at, _ in spec.ticks]
                    axis.major_label_overrides = dict(spec.ticks)
        self._axes = (chart.x, chart.y)
        if cells := chart.map:
            figure.renderers[0].glyph.color_mapper.update(low=cells.limits[0], high=cells.limits[1])
            names = {"rows": cells.rows, "columns": cells.columns, "label": cells.label}
            if names != self._names:
                self._names = names
                self._cells.data = {"rows": [list(cells.rows.names)], "columns": [list(cells.columns.names)]}
                figure.tools[0].tooltips = [
                    (cells.rows.title, "$x{rows}"),
                    (cells.columns.title, "$x{columns}"),
                    (cells.label, "@image{n}"),
                ]
