"""A chart as one HoloViews overlay for a notebook, with its look for both Bokeh and Matplotlib."""

import importlib
from dataclasses import replace
from typing import Any

import holoviews as hv
from matplotlib.markers import MarkerStyle

from dashboard.display.chart import Band, Chart, Layer, Map, Texts
from dashboard.display.elements import elements
from dashboard.display.matplotlib_figure import line_options

# The page has its titles and legends in HTML above the frame. Here they are inside it.
_HEADROOM = 140


def load_backends() -> None:
    """Make both backends' options known. A backend that the user has chosen stays; otherwise it is Bokeh."""
    if not hasattr(hv.opts, "Curve"):  # HoloViews adds it when a backend is chosen, and not when one is merely imported
        # Without a network, a script from the web never arrives, and no later extension can mend that.
        hv.extension("bokeh", inline=True, logo=False)
    for backend in ("bokeh", "mpl"):
        importlib.import_module(f"holoviews.plotting.{backend}")


def _for_matplotlib(layer: Layer, chart: Chart) -> dict[str, Any]:
    options: dict[str, Any] = {"aspect": 1.5, "fig_size": 200}
    for side, axis in (("x", chart.x), ("y", chart.y)):
        options |= {f"{side}lim": axis.limits, f"log{side}": axis.log}
        options |= {f"{side}ticks": list(axis.ticks)} if axis.ticks else {}
        options |= {} if axis.label else {f"{side}axis": None}
    if isinstance(layer, Map):
        return options | {"cmap": list(layer.palette), "clim": layer.limits, "colorbar": True, "clabel": layer.label}
    if isinstance(layer, Band):
        return options | {"facecolor": layer.colour, "linewidth": 0}
    if isinstance(layer, Texts):
        return options | {"horizontalalignment": layer.align, "size": 7}
    style, look = layer.style, line_options(layer.style)
    if not style.marker:
        return options | look | {"color": style.colour, "alpha": style.alpha}
    hollow = {"facecolors": "none", "edgecolors": style.colour}
    # A marker made of strokes has no inside, and Matplotlib warns if it is given an edge.
    strokes = {} if MarkerStyle(look["marker"]).is_filled() else {"edgecolors": None}
    colours = {"color": style.colour} | strokes if style.filled or strokes else hollow
    return options | colours | {"marker": look["marker"], "s": look["markersize"] ** 2, "alpha": style.alpha}


def overlay(chart: Chart) -> Any:
    chart = replace(chart, height=chart.height + _HEADROOM)
    frame = {"title": chart.title, "show_grid": bool(chart.x.label) and not chart.map, "show_legend": not chart.map}
    drawn: list[Any] = []
    for element, layer in zip(elements(chart), chart.layers, strict=True):
        if len(element):
            key = {"colorbar": True, "clabel": layer.label, "tools": ["hover"]} if isinstance(layer, Map) else {}
            element = element.opts(**frame, **key, backend="bokeh")
            element = element.opts(**frame, **_for_matplotlib(layer, chart), backend="matplotlib")
            drawn.insert(0 if isinstance(layer, Band) else len(drawn), element)
    return hv.Overlay(drawn).opts(legend_position="bottom", shared_axes=False, backend="bokeh")
