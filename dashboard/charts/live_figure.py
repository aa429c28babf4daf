"""Keep a chart's figure on the page up to date.

New numbers go straight to the figure's data sources, and only those that changed. A DynamicMap would
rebuild every element, which thirty visitors dragging sliders would feel.
"""

from typing import Any

import numpy as np
from bokeh.models import Column, Plot
from bokeh.models.ui import Pane

from dashboard.charts.bokeh_figure import blank_figure, structure
from dashboard.charts.chart import Axis, Band, Chart, Layer, Map, Texts

# An array travels to the browser as two messages of its own, which this many numbers are not worth.
_MOST_IN_A_LIST = 64


def _outline(band: Band, axis: Axis) -> tuple[np.ndarray, np.ndarray]:
    """Return the band's areas as closed paths, with NaN between them."""
    is_gap = np.isnan(band.x)
    pieces = np.split(np.arange(band.x.size), np.flatnonzero(is_gap))
    areas = [indices[~is_gap[indices]] for indices in pieces]
    # Each path goes out along the lower edge, and comes back along the upper one.
    x = np.concatenate([np.r_[band.x[area], band.x[area][::-1], np.nan] for area in areas])
    y = np.concatenate([np.r_[band.low[area], band.high[area][::-1], np.nan] for area in areas])
    # No NaN is needed after the last path.
    return x[:-1], axis.clip(y[:-1])


def _columns(layer: Layer, chart: Chart) -> dict[str, Any]:
    """Return a layer's data, under the names of the glyph properties that it feeds."""
    if isinstance(layer, Map):
        left, right = chart.x.limits
        bottom, top = chart.y.limits
        return {
            "image": [layer.values.astype(np.float32)],
            "x": [left],
            "y": [bottom],
            "dw": [right - left],
            "dh": [top - bottom],
        }
    if isinstance(layer, Band):
        x, y = _outline(layer, chart.y)
        return {"x": x, "y": y}
    points = {"x": np.array(layer.x, float), "y": chart.y.clip(np.asarray(layer.y, float))}
    if isinstance(layer, Texts):
        return points | {"text": list(layer.texts)}
    return points


def _same_column(name: str, old: Any, new: Any) -> bool:
    if name == "image":  # a list that holds one array
        return np.array_equal(old[0], new[0], equal_nan=True)
    if isinstance(new, np.ndarray):
        return np.array_equal(old, new, equal_nan=True)
    return bool(old == new)


def _has_changed(drawn: dict[str, Any], columns: dict[str, Any]) -> bool:
    """Return whether a layer's data differ from what was last drawn, if anything was."""
    if not drawn:
        return True
    return not all(_same_column(name, drawn[name], values) for name, values in columns.items())


def _packed(values: Any) -> Any:
    """Return a column in the form that is cheapest to send."""
    if isinstance(values, np.ndarray) and values.size <= _MOST_IN_A_LIST:
        return values.tolist()
    return values


def _show_axis(axis: Axis, bokeh_axis: Any, bokeh_range: Any) -> None:
    """Give one side of a figure an axis's limits, label and ticks."""
    start, end = axis.limits
    bokeh_range.update(start=start, end=end, reset_start=None, reset_end=None)
    bokeh_axis.axis_label = axis.drawn_label
    if axis.ticks:
        bokeh_axis.ticker.ticks = [position for position, _ in axis.ticks]
        bokeh_axis.formatter.args = {"named": [list(tick) for tick in axis.ticks]}


def laid_out_alone(figure: Plot) -> Column:
    """Return a box in which a figure follows its own size, whatever changes around it.

    A Bokeh layout that is resized measures the plots within it, but redraws them only if its own size is news to it.
    A plot that has just lost room to a longer legend would then keep its old canvas, and its x axis would be cut off.
    A `Pane` is no layout, and so hides the figure from the layouts around it.
    """
    figure.styles = {"flex": "1 1 auto", "min-height": "0"}
    pane = Pane(elements=[figure], styles={"display": "contents"})
    # Panel shows only layouts.
    return Column(elements=[pane], sizing_mode="stretch_width", styles={"min-height": "0"}, css_classes=["plot"])


class Drawing:
    """A Bokeh figure of a chart, which takes any later chart of the same structure, with or without click marks."""

    def __init__(self, chart: Chart, magnification: float = 1.0) -> None:
        self._structure = structure(chart.without_click_marks(), magnification)
        self._magnification = magnification
        self.figure = blank_figure(chart, magnification)
        # What the figure shows now. Only what differs from this is sent to the browser.
        self._drawn_columns: list[dict[str, Any]] = [{} for _ in chart.layers]
        self._drawn_x: Axis | None = None
        self._drawn_y: Axis | None = None
        self._tooltip_names: dict[str, Any] = {}
        self.update(chart)

    def fits(self, chart: Chart, magnification: float) -> bool:
        """Return whether this figure can show the chart."""
        return structure(chart.without_click_marks(), magnification) == self._structure

    def update(self, chart: Chart) -> None:
        """Show a chart that fits, in place of the last one."""
        if len(chart.layers) != len(self.figure.renderers):
            self._add_or_remove_click_marks(chart)
        self._update_layers(chart)
        self._update_axes(chart)
        cells = chart.map
        if cells:
            self._update_colours(cells)
            self._update_tooltip(cells)

    def _add_or_remove_click_marks(self, chart: Chart) -> None:
        """A new figure would be slow to draw, and the page could jump while it replaces the old one."""
        first_mark = len(chart.without_click_marks().layers)
        marks = blank_figure(chart, self._magnification).renderers[first_mark:]
        self.figure.renderers = [*self.figure.renderers[:first_mark], *marks]
        self._drawn_columns[first_mark:] = [{} for _ in marks]

    def _update_layers(self, chart: Chart) -> None:
        for renderer, layer, drawn in zip(self.figure.renderers, chart.layers, self._drawn_columns, strict=True):
            columns = _columns(layer, chart)
            if _has_changed(drawn, columns):
                renderer.data_source.data = {name: _packed(values) for name, values in columns.items()}
                drawn.update(columns)
            label = "" if isinstance(layer, Texts) else layer.label
            renderer.name = label or None

    def _update_axes(self, chart: Chart) -> None:
        figure = self.figure
        if chart.x != self._drawn_x:
            _show_axis(chart.x, figure.xaxis[0], figure.x_range)
        if chart.y != self._drawn_y:
            _show_axis(chart.y, figure.yaxis[0], figure.y_range)
        self._drawn_x = chart.x
        self._drawn_y = chart.y

    def _update_colours(self, cells: Map) -> None:
        image = self.figure.renderers[0].glyph  # a map is its chart's first layer
        low, high = cells.limits
        image.color_mapper.update(low=low, high=high)

    def _update_tooltip(self, cells: Map) -> None:
        names = {"rows": cells.rows, "columns": cells.columns, "label": cells.label}
        if names == self._tooltip_names:
            return
        self._tooltip_names = names
        hover = self.figure.tools[0]  # the only tool
        # As lines of one text, which Bokeh sends much faster than a list.
        hover.formatters["$x"].args = {"rows": "\n".join(cells.rows.names), "columns": "\n".join(cells.columns.names)}
        hover.tooltips = [
            (cells.rows.title, "$x{rows}"),
            (cells.columns.title, "$x{columns}"),
            (cells.label, "@image{n}"),
        ]
