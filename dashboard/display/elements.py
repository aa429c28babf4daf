"""A chart as HoloViews elements, with its real numbers. A notebook gets them, and a page's figure is made from them."""

import re
from typing import Any

import holoviews as hv
import numpy as np

from dashboard.display import styles
from dashboard.display.chart import Axis, Band, Chart, Layer, Map, Texts

_MARKERS = {"tick": "dash"}


def font_size(pixels: float) -> str:
    """Return a size that is so many pixels at a browser's usual font size, and follows the reader's own."""
    return f"{pixels / 16:g}rem"


def dimension(label: str, fallback: str) -> Any:
    """Return "q (fm⁻¹)" as the dimension q, with its unit."""
    match = re.fullmatch(r"(.+?) \(([^()]+)\)", label)
    return hv.Dimension(match[1], unit=match[2]) if match else hv.Dimension(label or fallback)


def _styled(layer: Layer, chart: Chart, magnification: float) -> tuple[Any, dict[str, Any]]:
    x, y = dimension(chart.x.label, "x"), dimension(chart.y.label, "y")
    if isinstance(layer, Map):
        (left, right), (bottom, top) = chart.x.limits, chart.y.limits
        # An Image's first row is its top.
        image = hv.Image(layer.values[::-1], [x, y], dimension(layer.label, "z"), bounds=(left, bottom, right, top))
        return image, {"cmap": list(layer.palette), "clim": layer.limits}
    if isinstance(layer, Band):
        area = hv.Area((layer.x, layer.low, layer.high), x, [y, "upper edge"], label=layer.label)
        return area, {"color": layer.colour, "line_alpha": 0}
    points = np.asarray(layer.x, float), np.asarray(layer.y, float)
    if isinstance(layer, Texts):
        return hv.Labels((*points, list(layer.texts)), [x, y], "text"), {
            "text_align": layer.align,
            "text_font_size": font_size(11.5 * magnification),
            "text_font_style": "bold" if layer.bold else "normal",
            "text_color": styles.INK if layer.bold else styles.GREY,
        }
    style = layer.style
    if style.marker:
        return hv.Scatter(points, x, y, label=layer.label), {
            "marker": _MARKERS.get(style.marker, style.marker),
            "angle": 90 if style.marker == "tick" else 0,
            "size": style.width * magnification,
            "color": style.colour,
            "fill_alpha": style.alpha * style.filled,
            "line_alpha": style.alpha,
            "line_width": 1.4 * magnification,
        }
    dash = [round(length * magnification) for length in style.dash] or "solid"
    look = {
        "color": style.colour,
        "line_width": style.width * magnification**1.5,
        "line_dash": dash,
        "alpha": style.alpha,
    }
    return hv.Curve(points, x, y, label=layer.label), look


def _axis_options(side: str, axis: Axis) -> dict[str, Any]:
    options = {f"{side}lim": axis.limits, f"log{side}": axis.log}
    options |= {f"{side}ticks": list(axis.ticks)} if axis.ticks else {}
    return options if axis.label else options | {f"{side}axis": None}


def elements(chart: Chart, magnification: float = 1.0) -> list[Any]:
    """Return an element for each layer. Each has the frame's options too, which so outlive an overlay with others."""
    frame = _axis_options("x", chart.x) | _axis_options("y", chart.y)
    frame |= {"responsive": True, "height": round(chart.height * (1 + 0.7 * (magnification - 1)))}
    styled = (_styled(layer, chart, magnification) for layer in chart.layers)
    return [element.opts(backend="bokeh", **frame, **look) for element, look in styled]
