"""Make a page's figure from a chart's HoloViews elements, and empty it of data.

That takes a tenth of a second, so it is done once for each structure of chart, and visitors get copies.
"""

import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh.core.properties import validate
from bokeh.document import Document
from bokeh.models import Plot

from dashboard.display.blueprint import Blueprint, build, record
from dashboard.display.bokeh_styling import dress
from dashboard.display.chart import Axis, Chart, Layer, Map, Texts, Trace
from dashboard.display.elements import elements

# HoloViews keeps its options in one store for all threads, and Bokeh 3.9 has one switch for its checks in all of them.
_HOLOVIEWS_LOCK = threading.RLock()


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
