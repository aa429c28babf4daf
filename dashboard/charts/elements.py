"""A chart as HoloViews elements, with its real numbers. A notebook gets them, and a page's figure is made from them."""

import re
from typing import Any

import holoviews as hv
import numpy as np

from dashboard.charts import styles
from dashboard.charts.chart import Band, Chart, Layer, Map, Texts

# Bokeh has no upright stroke, so a tick is its dash, turned by a right angle.
_BOKEH_MARKERS = {"tick": "dash"}
# A browser's usual font size in pixels.
_PIXELS_A_REM = 16
# Under magnification, lines thicken by this power of it, and a chart's height grows by this share of the text's growth.
_LINE_WIDTH_POWER = 1.5
_HEIGHT_GROWTH = 0.7


def font_size(pixels: float) -> str:
    """Return a size that is so many pixels at a browser's usual font size, and follows the reader's own."""
    return f"{pixels / _PIXELS_A_REM:g}rem"


def dimension(label: str, fallback: str) -> Any:
    """Return "q (fm⁻¹)" as the dimension q, with its unit."""
    match = re.fullmatch(r"(?P<name>.+?) \((?P<unit>[^()]+)\)", label)
    return hv.Dimension(match["name"], unit=match["unit"]) if match else hv.Dimension(label or fallback)


def _element(layer: Layer, chart: Chart) -> Any:
    """Return the element that holds a layer's data."""
    x = dimension(chart.x.label, "x")
    y = dimension(chart.y.label, "y")
    if isinstance(layer, Map):
        left, right = chart.x.limits
        bottom, top = chart.y.limits
        z = dimension(layer.label, "z")
        # An Image's first row is its top.
        return hv.Image(layer.values[::-1], kdims=[x, y], vdims=z, bounds=(left, bottom, right, top))
    if isinstance(layer, Band):
        return hv.Area((layer.x, layer.low, layer.high), kdims=x, vdims=[y, "upper edge"], label=layer.label)
    x_values = np.asarray(layer.x, float)
    y_values = np.asarray(layer.y, float)
    if isinstance(layer, Texts):
        return hv.Labels((x_values, y_values, list(layer.texts)), kdims=[x, y], vdims="text")
    kind = hv.Scatter if layer.style.marker else hv.Curve
    return kind((x_values, y_values), kdims=x, vdims=y, label=layer.label)


def _bokeh_options(layer: Layer, magnification: float) -> dict[str, Any]:
    """Return the options that give a layer's element its look."""
    if isinstance(layer, Map):
        return {"cmap": list(layer.palette), "clim": layer.limits}
    if isinstance(layer, Band):
        return {"color": layer.colour, "line_alpha": 0}
    if isinstance(layer, Texts):
        return {
            "text_align": layer.align,
            "text_font_size": font_size(11.5 * magnification),
            "text_font_style": "bold" if layer.bold else "normal",
            "text_color": styles.INK if layer.bold else styles.GREY,
        }
    style = layer.style
    if style.marker:
        return {
            "marker": _BOKEH_MARKERS.get(style.marker, style.marker),
            "angle": 90 if style.marker == "tick" else 0,
            "size": style.width * magnification,
            "color": style.colour,
            "fill_alpha": style.alpha if style.filled else 0.0,
            "line_alpha": style.alpha,
            "line_width": 1.4 * magnification,
        }
    dash = [round(length * magnification) for length in style.dash]
    return {
        "color": style.colour,
        "line_width": style.width * magnification**_LINE_WIDTH_POWER,
        "line_dash": dash or "solid",
        "alpha": style.alpha,
    }


def axis_options(chart: Chart) -> dict[str, Any]:
    """Return the options for a chart's two axes, which are the same for both of HoloViews' backends."""
    options: dict[str, Any] = {}
    for side, axis in (("x", chart.x), ("y", chart.y)):
        options[f"{side}lim"] = axis.limits
        options[f"log{side}"] = axis.log
        if axis.ticks:
            options[f"{side}ticks"] = list(axis.ticks)
        if not axis.label:
            options[f"{side}axis"] = None
    return options


def elements(chart: Chart, magnification: float = 1.0) -> list[Any]:
    """Return an element for each layer. Each has the frame's options too, which so outlive an overlay with others."""
    height = round(chart.height * (1 + _HEIGHT_GROWTH * (magnification - 1)))
    frame = axis_options(chart) | {"responsive": True, "height": height}
    return [
        _element(layer, chart).opts(backend="bokeh", **frame, **_bokeh_options(layer, magnification))
        for layer in chart.layers
    ]
