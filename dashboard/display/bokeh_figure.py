"""Make a page's figure from a chart's HoloViews elements, and empty it of data.

That takes a tenth of a second, so it is done once for each structure of chart, and visitors get copies.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.core.properties import value
from bokeh.document import Document
from bokeh.model import Model
from bokeh.models import (
    ColumnDataSource,
    CustomJS,
    CustomJSHover,
    CustomJSTickFormatter,
    FixedTicker,
    Grid,
    HoverTool,
    NoOverlap,
    Plot,
)

from dashboard.display import styles
from dashboard.display.chart import Band, Chart, Layer, Map, Texts, Trace
from dashboard.display.elements import elements, font_size

_FONT = "Inter, system-ui, sans-serif"
# More ticks than this get a smaller font.
_CROWDED = 16
# HoloViews keeps its options in one store for all threads.
_HOLOVIEWS = threading.Lock()
_TICK_TEXT = """
const size = Math.abs(tick), largest = Math.max(...ticks.map(Math.abs))
if (size < 1e-9 * largest) return "0"
const rounded = Number(tick.toPrecision(10))
const text = largest < 1e-3 || largest >= 1e5 ? rounded.toExponential() : String(rounded)
return text.replace("e+", "e").replaceAll("-", "−")
"""
_NAMED_TICK = "return named.find(([at]) => at == tick)?.[1] ?? ''"
_VALUE_TEXT = "return String(Number(value.toPrecision(5))).replace('-', '−')"


def structure(chart: Chart, magnification: float) -> tuple[Any, ...]:
    """Return all that cannot be changed in a finished figure."""

    def of(layer: Layer) -> Any:
        if isinstance(layer, Trace):
            return layer.style
        if isinstance(layer, Texts):
            return layer.align, layer.bold
        return layer.palette if isinstance(layer, Map) else layer.colour

    axes = [(axis.log, bool(axis.ticks), len(axis.ticks) > _CROWDED, bool(axis.label)) for axis in (chart.x, chart.y)]
    return magnification, chart.height, chart.min_width, *axes, *map(of, chart.layers)


def _hover(figure: Any, chart: Chart) -> HoverTool:
    pairs = list(zip(figure.renderers, chart.layers, strict=True))
    if not chart.map:
        curves = [renderer for renderer, layer in pairs if isinstance(layer, Trace)]
        number = CustomJSHover(code=_VALUE_TEXT)
        return HoverTool(renderers=curves, tooltips="@x{n}, @y{n}", formatters={"@x": number, "@y": number})
    cells = ColumnDataSource({"rows": [[]], "columns": [[]]})
    name = "const {i, j} = special_vars.image_index; return cells.data[format][0][format == 'rows' ? j : i]"
    formatters: Any = {"$x": CustomJSHover(args={"cells": cells}, code=name), "@image": CustomJSHover(code=_VALUE_TEXT)}
    return HoverTool(renderers=[pairs[0][0]], formatters=formatters)


def _dress(figure: Any, chart: Chart, magnification: float) -> None:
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
        tools=[_hover(figure, chart)] if chart.x.label else [],
    )
    for axis, grid, spec in ((figure.xaxis[0], figure.xgrid[0], chart.x), (figure.yaxis[0], figure.ygrid[0], chart.y)):
        crowded = len(spec.ticks) > _CROWDED
        axis.update(
            visible=bool(spec.label),
            axis_label_text_font=_FONT,
            axis_label_text_font_style="normal",
            axis_label_text_font_size=font_size(13 * magnification),
            axis_label_text_color=styles.INK,
            major_label_text_font=_FONT,
            major_label_text_font_size=font_size((10 if crowded else 12) * magnification),
            major_label_text_color=styles.GREY,
            axis_line_color=None,
            major_tick_line_color=styles.FRAME.colour,
            major_tick_in=0,
            major_tick_out=4,
            minor_tick_line_color=None,
        )
        grid.update(grid_line_color=styles.GRID, visible=bool(spec.label) and not chart.map)
        if spec is chart.x and crowded:
            axis.major_label_orientation = 1.0
        elif spec is chart.x:
            axis.major_label_policy = NoOverlap(min_distance=10)
        if spec.ticks:
            axis.ticker = grid.ticker = FixedTicker()
            axis.major_label_overrides = {}
            # Bokeh's own `major_label_overrides` never forgets an old label, and complains when they change.
            axis.formatter = CustomJSTickFormatter(args={"named": []}, code=_NAMED_TICK)
        elif not spec.log:
            axis.formatter = CustomJSTickFormatter(code=_TICK_TEXT)
    # A hidden grid or legend would still be built for each visitor, and laid out in the browser.
    figure.center = [part for part in figure.center if isinstance(part, Grid) and part.visible]
    # Events and no tools, which would keep a finger from scrolling the page.
    gesture = CustomJS(code="av18.gesture(cb_obj)")
    for event in ("tap", "doubletap", "panstart", "pan", "panend"):
        figure.js_on_event(event, gesture)
    for renderer, layer in zip(figure.renderers, chart.layers, strict=True):
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
        if isinstance(layer, Texts):
            renderer.glyph.text_font = value(_FONT)
        if isinstance(layer, Band):
            renderer.level = "image"  # under the grid
        # Whatever the dimensions of this chart were called, a later one's columns go by the glyph's own names.
        columns = ("x", "y", *{Map: ("image", "dw", "dh"), Texts: ("text",)}.get(type(layer), ()))
        renderer.glyph.update(**{name: name for name in columns})
        renderer.data_source = ColumnDataSource({name: [] for name in columns})


@dataclass(frozen=True)
class _Order:
    """A chart as a cache key: equal to every other of its structure."""

    structure: tuple[Any, ...]
    chart: Chart = field(compare=False)
    magnification: float


def _original(chart: Chart, magnification: float) -> Plot:
    renderers: dict[int, Any] = {}

    def note(at: int, plot: Any, element: Any) -> None:
        renderers[at] = plot.handles["glyph_renderer"]

    noted = [
        one.opts(backend="bokeh", hooks=[partial(note, at)]) for at, one in enumerate(elements(chart, magnification))
    ]
    overlay = hv.Overlay(noted).opts(
        backend="bokeh", show_legend=False, shared_axes=False, toolbar=None, default_tools=[]
    )
    # A document of its own keeps HoloViews from tying the plot to a visitor's session.
    figure: Plot = hv.renderer("bokeh").get_plot(overlay, doc=Document()).state
    figure.renderers = [renderers[at] for at in range(len(noted))]
    _dress(figure, chart, magnification)
    return figure


@dataclass(frozen=True, eq=False)
class _Blueprint:
    """How to make one Bokeh model again. Bokeh's own `clone` would share the children."""

    kind: type[Model]
    properties: dict[str, Any]
    # Made in advance, and not yet handed out.
    spares: list[Model] = field(default_factory=list)


def _mapped(thing: Any, convert: Callable[[Any], Any]) -> Any:
    if isinstance(thing, list):
        return [_mapped(item, convert) for item in thing]
    if isinstance(thing, dict):
        return {key: _mapped(item, convert) for key, item in thing.items()}
    return convert(thing) if isinstance(thing, Model | _Blueprint) else thing


@lru_cache(maxsize=96)
def _blueprint(order: _Order) -> _Blueprint:
    # Cached, so that a model which is referred to twice stays one model.
    @cache
    def trace(model: Model) -> _Blueprint:
        names = model.properties_with_values(include_defaults=False)
        # A `figure` would add axes and tools of its own.
        kind = Plot if isinstance(model, Plot) else type(model)
        return _Blueprint(kind, {name: _mapped(getattr(model, name), trace) for name in names})

    with _HOLOVIEWS:
        return trace(_original(order.chart, order.magnification))


def blueprint_for(chart: Chart, magnification: float) -> _Blueprint:
    """Do the slow part of `blank_figure`, which a worker thread can do beforehand."""
    return _blueprint(_Order(structure(chart, magnification), chart, magnification))


def _built(whole: _Blueprint) -> Model:
    @cache
    def build(blueprint: _Blueprint) -> Model:
        return blueprint.kind(**_mapped(blueprint.properties, build))

    return build(whole)


def make_spare(chart: Chart, magnification: float) -> None:
    """Have a figure ready for the next call of `blank_figure`."""
    if not (blueprint := blueprint_for(chart, magnification)).spares:
        blueprint.spares[:] = [_built(blueprint)]


def blank_figure(chart: Chart, magnification: float) -> Any:
    """Return a new figure with one renderer for each of the chart's layers."""
    blueprint = blueprint_for(chart, magnification)
    return blueprint.spares.pop() if blueprint.spares else _built(blueprint)
