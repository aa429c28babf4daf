"""The place of one slot on a page."""

from collections.abc import Callable

import panel as pn
from bokeh.events import Tap

from dashboard.plots.bokeh_figure import blueprint_for
from dashboard.plots.chart import Chart
from dashboard.plots.live_figure import Drawing
from dashboard.plots.markup import chart_heading, table_html
from dashboard.plots.table import Item, Table
from dashboard.views.controls import box, html


def prepared(item: Item, slot: str, boost: float) -> str:
    """Return an item's HTML, and get its figure ready. Both take a while, so a worker does this."""
    if isinstance(item, Chart):
        blueprint_for(item, boost)
        return chart_heading(item, slot)
    if isinstance(item, Table):
        return table_html(item, slot)
    return item.html if item else ""


class Cell(pn.viewable.Viewer):
    def __init__(
        self, name: str, css_classes: list[str], on_click: Callable[[float, float], None], visible: bool
    ) -> None:
        super().__init__()
        self._slot, self._on_click = name, on_click
        self._text = html("" if name == "python" else '<p class="waiting">Computing…</p>')
        self._box = box(self._text, css_classes=["cell", name, *css_classes])
        self._box.visible = visible
        self._drawing: Drawing | None = None

    def fill_row(self, alone: bool) -> None:
        """Take the whole row while no other cell stands beside it."""
        others = [name for name in self._box.css_classes if name != "alone"]
        self._box.css_classes = [*others, "alone"] if alone else others

    @property
    def visible(self) -> bool:
        return bool(self._box.visible)

    def needs_figure(self, item: Item, boost: float) -> bool:
        return isinstance(item, Chart) and not (self._drawing and self._drawing.fits(item, boost))

    def display(self, item: Item, markup: str, boost: float) -> None:
        self._text.object, self._box.visible = markup, item is not None
        if not isinstance(item, Chart):
            if self._drawing:
                self._drawing, self._box.objects = None, [self._text]
        elif self._drawing and not self.needs_figure(item, boost):
            self._drawing.update(item)
        else:
            self._drawing = Drawing(item, boost)
            self._drawing.figure.name = self._slot
            if item.map:
                self._drawing.figure.on_event(Tap, self._tapped)
            self._box.objects = [self._text, pn.pane.Bokeh(self._drawing.figure, margin=0)]

    def _tapped(self, event: object) -> None:
        if isinstance(event, Tap) and event.x is not None and event.y is not None:
            self._on_click(event.x, event.y)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._box
