"""A chart as one HoloViews overlay for a notebook, with its look for both Bokeh and Matplotlib."""

import importlib
from dataclasses import replace
from typing import Any

import holoviews as hv
from matplotlib.markers import MarkerStyle

from dashboard.charts.chart import Band, Chart, Layer, Map, Texts
from dashboard.charts.elements import axis_options, elements
from dashboard.charts.styles import Style, line_options

# The page has its titles and legends in HTML above the frame. Here they are inside it, and need so many pixels.
_HEADROOM = 140


def load_backends() -> None:
    """Make both backends' options known. A backend that the user has chosen stays; otherwise it is Bokeh."""
    if not hasattr(hv.opts, "Curve"):  # HoloViews adds it when a backend is chosen, and not when one is merely imported
        # Without a network, a script from the web never arrives, and no later extension can mend that.
        hv.extension("bokeh", inline=True, logo=False)
    for backend in ("bokeh", "mpl"):
        importlib.import_module(f"holoviews.plotting.{backend}")


def _scatter_options(style: Style) -> dict[str, Any]:
    """Return Matplotlib's options for points. Its `scatter` names them differently from its `plot`."""
    plot_options = line_options(style)
    marker = plot_options["marker"]
    colours: dict[str, str | None]
    if not MarkerStyle(marker).is_filled():
        # A marker made of strokes has no inside, and Matplotlib warns if it is given an edge.
        colours = {"color": style.colour, "edgecolors": None}
    elif style.filled:
        colours = {"color": style.colour}
    else:
        colours = {"facecolors": "none", "edgecolors": style.colour}
    area = plot_options["markersize"] ** 2
    return colours | {"marker": marker, "s": area, "alpha": style.alpha}


def _matplotlib_options(layer: Layer) -> dict[str, Any]:
    """Return the options that give a layer's element its look."""
    if isinstance(layer, Map):
        return {"cmap": list(layer.palette), "clim": layer.limits, "colorbar": True, "clabel": layer.label}
    if isinstance(layer, Band):
        return {"facecolor": layer.colour, "linewidth": 0}
    if isinstance(layer, Texts):
        return {"horizontalalignment": layer.align, "size": 7}
    style = layer.style
    if style.marker:
        return _scatter_options(style)
    return line_options(style) | {"color": style.colour, "alpha": style.alpha}


def overlay(chart: Chart) -> Any:
    """Return the layers that have data as one overlay, with the chart's title and legend."""
    chart = replace(chart, height=chart.height + _HEADROOM)
    frame = {"title": chart.title, "show_grid": chart.has_axes and not chart.map, "show_legend": not chart.map}
    matplotlib_frame = frame | {"aspect": 1.5, "fig_size": 200} | axis_options(chart)
    drawn: list[Any] = []
    for element, layer in zip(elements(chart), chart.layers, strict=True):
        if len(element) == 0:
            continue
        colour_key = {"colorbar": True, "clabel": layer.label, "tools": ["hover"]} if isinstance(layer, Map) else {}
        element = element.opts(**frame, **colour_key, backend="bokeh")
        element = element.opts(**matplotlib_frame, **_matplotlib_options(layer), backend="matplotlib")
        if isinstance(layer, Band):
            drawn.insert(0, element)  # beneath the curves
        else:
            drawn.append(element)
    return hv.Overlay(drawn).opts(legend_position="bottom", shared_axes=False, backend="bokeh")
