"""Keep a chart's figure on the page up to date.

New numbers go straight to the figure's data sources, and only those that changed. A DynamicMap would
rebuild every element, which thirty visitors dragging sliders would feel.
"""

from typing import Any

import numpy as np

from dashboard.display.bokeh_figure import blank_figure, structure
from dashboard.display.chart import Axis, Band, Chart, Layer, Map, Texts

_FEW = 64


def _outline(band: Band, axis: Axis) -> tuple[np.ndarray, np.ndarray]:
    """Return the band's areas as closed paths, with NaN between them."""
    runs = [run[~np.isnan(band.x[run])] for run in np.split(np.arange(band.x.size), np.flatnonzero(np.isnan(band.x)))]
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


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, list) and new and isinstance(new[0], np.ndarray):
        old, new = old[0], new[0]
    return bool(np.array_equal(old, new, equal_nan=True) if isinstance(new, np.ndarray) else old == new)


def _packed(values: Any) -> Any:
    """An array travels as two messages of its own, which a handful of numbers is not worth."""
    return values.tolist() if isinstance(values, np.ndarray) and values.size <= _FEW else values


class Drawing:
    """A Bokeh figure of a chart, which takes any later chart of the same structure."""

    def __init__(self, chart: Chart, magnification: float = 1.0) -> None:
        self._structure = structure(chart, magnification)
        self.figure = blank_figure(chart, magnification)
        self._drawn: list[dict[str, Any]] = [{} for _ in chart.layers]
        self._axes: tuple[Axis | None, Axis | None] = (None, None)
        self._names: dict[str, Any] = {}
        self.update(chart)

    def fits(self, chart: Chart, magnification: float) -> bool:
        return structure(chart, magnification) == self._structure

    def update(self, chart: Chart) -> None:
        figure = self.figure
        for renderer, layer, drawn in zip(figure.renderers, chart.layers, self._drawn, strict=True):
            columns = _columns(layer, chart)
            if not drawn or not all(_same(drawn[name], values) for name, values in columns.items()):
                renderer.data_source.data = {name: _packed(values) for name, values in columns.items()}
                drawn.update(columns)
            renderer.name = getattr(layer, "label", "") or None
        sides = ((figure.xaxis[0], figure.x_range, chart.x), (figure.yaxis[0], figure.y_range, chart.y))
        for (axis, extent, spec), old in zip(sides, self._axes, strict=True):
            if spec != old:
                extent.update(start=spec.limits[0], end=spec.limits[1], reset_start=None, reset_end=None)
                axis.axis_label = spec.label
                if spec.ticks:
                    axis.ticker.ticks = [at for at, _ in spec.ticks]
                    axis.formatter.args = {"named": [list(tick) for tick in spec.ticks]}
        self._axes = (chart.x, chart.y)
        if cells := chart.map:
            figure.renderers[0].glyph.color_mapper.update(low=cells.limits[0], high=cells.limits[1])
            names = {"rows": cells.rows, "columns": cells.columns, "label": cells.label}
            if names != self._names:
                self._names = names
                figure.tools[0].formatters["$x"].args["cells"].data = {
                    "rows": [list(cells.rows.names)],
                    "columns": [list(cells.columns.names)],
                }
                figure.tools[0].tooltips = [
                    (cells.rows.title, "$x{rows}"),
                    (cells.columns.title, "$x{columns}"),
                    (cells.label, "@image{n}"),
                ]
