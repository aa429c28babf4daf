"""Make a page's figure: render a chart with HoloViews, give it the page's look, empty it of data, and copy it.

That takes a tenth of a second, so it is done once for each structure of chart, and visitors get copies.
"""

import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.core.properties import validate, value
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
from bokeh.models.annotations.labels import Title

from dashboard.charts import styles
from dashboard.charts.chart import Axis, Band, Chart, Layer, Map, Texts, Trace
from dashboard.charts.elements import elements, font_size

# We never select or filter points. Bokeh makes its own default for each of these, even if it is given another.
_LEFT_TO_BOKEH = ("selected", "selection_policy", "view")

_FONT = "Inter, system-ui, sans-serif"
# The angle in radians by which the ticks of a crowded x axis are turned.
_CROWDED_TICK_ANGLE = 1.0

# The JavaScript that writes the ticks and the tooltips.
_TICK_TEXT = """
const size = Math.abs(tick), largest = Math.max(...ticks.map(Math.abs))
if (size < 1e-9 * largest) return "0"
const rounded = Number(tick.toPrecision(10))
const text = largest < 1e-3 || largest >= 1e5 ? rounded.toExponential() : String(rounded)
return text.replace("e+", "e").replaceAll("-", "−")
"""
_NAMED_TICK = "return named.find(([at]) => at == tick)?.[1] ?? ''"
_VALUE_TEXT = "return String(Number(value.toPrecision(5))).replace('-', '−')"
_CELL_TEXT = f"""
const {{i, j}} = special_vars.image_index
if (format == "rows") return rows.split("\\n")[j]
if (format == "columns") return columns.split("\\n")[i]
{_VALUE_TEXT}
"""

# HoloViews keeps its options in one store for all threads, and Bokeh 3.9 has one switch for its checks in all of them.
_HOLOVIEWS_LOCK = threading.RLock()


@dataclass(frozen=True, eq=False)
class Blueprint:
    """How to make one Bokeh model again. Among its properties, a blueprint stands in for each model."""

    kind: type[Model]
    properties: dict[str, Any]


def _converted(value: Any, convert: Callable[[Any], Any]) -> Any:
    """Return a copy of nested lists and dictionaries, with each model or blueprint in them converted."""
    if isinstance(value, list):
        return [_converted(item, convert) for item in value]
    if isinstance(value, dict):
        return {key: _converted(item, convert) for key, item in value.items()}
    return convert(value) if isinstance(value, Model | Blueprint) else value


def record(original: Model) -> Blueprint:
    """Return the blueprint of a model."""

    # Cached, so that a model which is referred to twice stays one model.
    @cache
    def record_part(model: Model) -> Blueprint:
        names = [name for name in model.properties_with_values(include_defaults=False) if name not in _LEFT_TO_BOKEH]
        # A `figure` would add axes and tools of its own.
        kind = Plot if isinstance(model, Plot) else type(model)
        return Blueprint(kind, {name: _converted(getattr(model, name), record_part) for name in names})

    return record_part(original)


def build(blueprint: Blueprint) -> Model:
    """Return a new model that is made from a blueprint."""

    # Cached for the same reason as in `record`.
    @cache
    def build_part(part: Blueprint) -> Model:
        return part.kind(**_converted(part.properties, build_part))

    return build_part(blueprint)


def _curve_hover(figure: Any, chart: Chart) -> HoverTool:
    """Return a tooltip that gives the x and y of a point on a curve."""
    pairs = zip(figure.renderers, chart.layers, strict=True)
    curves = [renderer for renderer, layer in pairs if isinstance(layer, Trace)]
    number = CustomJSHover(code=_VALUE_TEXT)
    return HoverTool(renderers=curves, tooltips="@x{n}, @y{n}", formatters={"@x": number, "@y": number})


def _map_hover(figure: Any) -> HoverTool:
    """Return a tooltip that gives the row, the column and the value of a cell. `Drawing` fills in the names."""
    cell_text = CustomJSHover(args={"rows": "", "columns": ""}, code=_CELL_TEXT)
    image = figure.renderers[0]  # a map is its chart's first layer
    return HoverTool(renderers=[image], formatters={"$x": cell_text, "@image": cell_text})


def _tools(figure: Any, chart: Chart) -> list[HoverTool]:
    if not chart.has_axes:
        return []
    return [_map_hover(figure) if chart.map else _curve_hover(figure, chart)]


def _style_axis(bokeh_axis: Any, axis: Axis, magnification: float) -> None:
    tick_pixels = 10 if axis.is_crowded else 12
    bokeh_axis.update(
        visible=bool(axis.label),
        axis_label_text_font=_FONT,
        axis_label_text_font_style="normal",
        axis_label_text_font_size=font_size(13 * magnification),
        axis_label_text_color=styles.INK,
        major_label_text_font=_FONT,
        major_label_text_font_size=font_size(tick_pixels * magnification),
        major_label_text_color=styles.GREY,
        axis_line_color=None,
        major_tick_line_color=styles.FRAME.colour,
        major_tick_in=0,
        major_tick_out=4,
        minor_tick_line_color=None,
    )


def _keep_ticks_apart(bokeh_axis: Any, axis: Axis) -> None:
    """Keep the texts along a horizontal axis from overlapping, by turning them or by leaving some out."""
    if axis.is_crowded:
        bokeh_axis.major_label_orientation = _CROWDED_TICK_ANGLE
    else:
        bokeh_axis.major_label_policy = NoOverlap(min_distance=10)


def _format_ticks(bokeh_axis: Any, grid: Grid, axis: Axis) -> None:
    """Choose how the ticks are written. Named ticks start empty, and `Drawing` fills them in."""
    if axis.ticks:
        bokeh_axis.ticker = grid.ticker = FixedTicker()
        bokeh_axis.major_label_overrides = {}
        # Bokeh's own `major_label_overrides` never forgets an old label, and complains when they change.
        bokeh_axis.formatter = CustomJSTickFormatter(args={"named": []}, code=_NAMED_TICK)
    elif not axis.log:
        bokeh_axis.formatter = CustomJSTickFormatter(code=_TICK_TEXT)


def _dress_axes(figure: Any, chart: Chart, magnification: float) -> None:
    sides = (
        (chart.x, figure.xaxis[0], figure.xgrid[0]),
        (chart.y, figure.yaxis[0], figure.ygrid[0]),
    )
    for axis, bokeh_axis, grid in sides:
        _style_axis(bokeh_axis, axis, magnification)
        grid.update(grid_line_color=styles.GRID, visible=bool(axis.label) and not chart.map)
        if axis is chart.x:
            _keep_ticks_apart(bokeh_axis, axis)
        _format_ticks(bokeh_axis, grid, axis)


def _column_names(layer: Layer) -> tuple[str, ...]:
    """Return the properties of a layer's glyph that take data."""
    if isinstance(layer, Map):
        return ("x", "y", "image", "dw", "dh")
    if isinstance(layer, Texts):
        return ("x", "y", "text")
    return ("x", "y")


def _dress_renderer(renderer: Any, layer: Layer) -> None:
    renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None, hover_glyph=None)
    if isinstance(layer, Texts):
        renderer.glyph.text_font = value(_FONT)
    if isinstance(layer, Band):
        renderer.level = "image"  # under the grid
    # Whatever the dimensions of this chart were called, a later one's columns go by the glyph's own names.
    columns = _column_names(layer)
    renderer.glyph.update(**{name: name for name in columns})
    renderer.data_source = ColumnDataSource({name: [] for name in columns})


def dress(figure: Any, chart: Chart, magnification: float) -> None:
    """Make a figure ready for the page. It must have one renderer for each of the chart's layers, in their order."""
    figure.update(
        output_backend="canvas",
        title=None,
        sizing_mode="stretch_width",
        min_width=chart.min_width or None,
        min_border_left=2,
        min_border_top=8,
        min_border_right=14,
        min_border_bottom=2,
        outline_line_color=styles.FRAME.colour if chart.has_axes else None,
        tools=_tools(figure, chart),
    )
    _dress_axes(figure, chart, magnification)
    if magnification > 1:
        # Bokeh leaves no room for the accent of a large Ṽ, which would then read as V. A blank title makes some.
        figure.add_layout(Title(text=" ", text_font_size="1px", standoff=3), "left")
    # A hidden grid or legend would still be built for each visitor, and laid out in the browser.
    figure.center = [part for part in figure.center if isinstance(part, Grid) and part.visible]
    # Events and no tools, which would keep a finger from scrolling the page.
    gesture = CustomJS(code="av18.gesture(cb_obj)")
    for event in ("tap", "doubletap", "panstart", "panend", "press", "pressup"):
        figure.js_on_event(event, gesture)
    for renderer, layer in zip(figure.renderers, chart.layers, strict=True):
        _dress_renderer(renderer, layer)


@contextmanager
def without_bokehs_checks() -> Iterator[None]:
    """Set properties without Bokeh's checks, unless HoloViews is at work. It needs the conversions that they make."""
    if not _HOLOVIEWS_LOCK.acquire(blocking=False):
        yield
        return
    try:
        with validate(False):
            yield
    finally:
        _HOLOVIEWS_LOCK.release()


def _axis_structure(axis: Axis) -> Hashable:
    return (axis.log, bool(axis.ticks), axis.is_crowded, bool(axis.label))


def _layer_structure(layer: Layer) -> Hashable:
    if isinstance(layer, Trace):
        return layer.style
    if isinstance(layer, Texts):
        return (layer.align, layer.bold)
    if isinstance(layer, Map):
        return layer.palette
    return layer.colour


def structure(chart: Chart, magnification: float) -> Hashable:
    """Return all that cannot be changed in a finished figure, as a value that is only to be compared."""
    return (
        magnification,
        chart.height,
        chart.min_width,
        _axis_structure(chart.x),
        _axis_structure(chart.y),
        tuple(map(_layer_structure, chart.layers)),
    )


@dataclass(frozen=True)
class _StructureKey:
    """A chart as a cache key: equal to every other of its structure."""

    structure: Hashable
    chart: Chart = field(compare=False)
    magnification: float


def _original_figure(chart: Chart, magnification: float) -> Plot:
    """Render a chart with HoloViews, as the figure of which visitors get copies."""
    # Hooks find each layer's renderer, so that the renderers can be put in the order of the layers.
    renderers: dict[int, Any] = {}

    def note_renderer(index: int, plot: Any, element: Any) -> None:
        renderers[index] = plot.handles["glyph_renderer"]

    hooked = [
        element.opts(backend="bokeh", hooks=[partial(note_renderer, index)])
        for index, element in enumerate(elements(chart, magnification))
    ]
    overlay = hv.Overlay(hooked).opts(
        backend="bokeh",
        show_legend=False,
        shared_axes=False,
        toolbar=None,
        default_tools=[],
    )
    # In any other mode, HoloViews ignores the document that it is given, and ties the plot to a visitor's session.
    renderer = hv.renderer("bokeh").instance(mode="server")
    figure: Plot = renderer.get_plot(overlay, doc=Document()).state
    figure.renderers = [renderers[index] for index in range(len(hooked))]
    dress(figure, chart, magnification)
    return figure


@lru_cache(maxsize=96)
def _cached_blueprint(key: _StructureKey) -> Blueprint:
    with _HOLOVIEWS_LOCK, validate(True):
        return record(_original_figure(key.chart, key.magnification))


def blueprint_for(chart: Chart, magnification: float) -> Blueprint:
    """Do the slow part of `blank_figure`, which a worker thread can do beforehand."""
    key = _StructureKey(structure(chart, magnification), chart, magnification)
    return _cached_blueprint(key)


def blank_figure(chart: Chart, magnification: float) -> Any:
    """Return a new figure with one renderer for each of the chart's layers."""
    return build(blueprint_for(chart, magnification))
