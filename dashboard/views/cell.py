"""The place of one slot on a page."""

from dataclasses import dataclass
from functools import cached_property

import panel as pn

from dashboard.content.spec import Slot
from dashboard.display.alternative_text import alternative_text
from dashboard.display.bokeh_figure import blueprint_for
from dashboard.display.chart import Chart
from dashboard.display.live_figure import Drawing, laid_out_alone
from dashboard.display.markup import chart_heading, table_html
from dashboard.display.steady import Frame
from dashboard.display.table import Item, Table
from dashboard.views.controls import box, html


@dataclass(frozen=True)
class Prepared:
    """An item with all that its cell needs to show it at once."""

    item: Item
    html: str
    magnification: float
    zoomed: bool = False
    alternative_text: str = ""


def prepared(item: Item, slot: str, magnification: float, zoomed: bool = False) -> Prepared:
    """Write an item's HTML, and get its figure ready. Both take a while, so a worker does this."""
    if isinstance(item, Chart):
        blueprint_for(item, magnification)
        return Prepared(item, chart_heading(item, slot, zoomed), magnification, zoomed, alternative_text(item))
    if isinstance(item, Table):
        return Prepared(item, table_html(item, slot), magnification)
    return Prepared(item, item.html if item else "", magnification)


class Cell(pn.viewable.Viewer):
    def __init__(self, slot: Slot, css_classes: list[str], visible: bool) -> None:
        super().__init__()
        self._slot = slot.name
        self._has_placeholder = slot.has_placeholder
        self._css_classes = ["cell", slot.name, *css_classes]
        # A hidden cell has no box until it is needed, since each takes time to make, and time in the browser.
        self.has_been_shown = visible
        self._drawing: Drawing | None = None
        # The scales of the chart that it shows.
        self.frame: Frame | None = None
        self.keeps_pinned_curves = False

    @cached_property
    def _text(self) -> pn.pane.HTML:
        return html('<p class="waiting">Computing…</p>' if self._has_placeholder else "")

    @cached_property
    def _box(self) -> pn.Column:
        return box(self._text, css_classes=self._css_classes)

    def mark(self, name: str, wanted: bool) -> None:
        """Give the stylesheet a class, or take it away."""
        if wanted != (name in self._box.css_classes):
            others = [other for other in self._box.css_classes if other != name]
            self._box.css_classes = [*others, name] if wanted else others

    @property
    def visible(self) -> bool:
        return self.has_been_shown and bool(self._box.visible)

    def needs_figure(self, new: Prepared) -> bool:
        return isinstance(new.item, Chart) and not (self._drawing and self._drawing.fits(new.item, new.magnification))

    def display(self, new: Prepared) -> None:
        item = new.item
        self.keeps_pinned_curves = isinstance(item, Chart) and item.keeps_pinned_curves
        if item is None and not self.visible:
            return
        self._text.object = new.html
        self._box.visible = item is not None
        self.has_been_shown = True
        if not isinstance(item, Chart):
            if self._drawing:
                self._drawing = None
                self.frame = None
                self._box.objects = [self._text]
                self.mark("drawn", False)
            return
        if self._drawing and not self.needs_figure(new):
            self._drawing.update(item)
        else:
            self._drawing = Drawing(item, new.magnification)
            self._drawing.figure.name = self._slot
            plot = pn.pane.Bokeh(laid_out_alone(self._drawing.figure), margin=0)
            self._box.objects = [self._text, plot]
            self.mark("drawn", True)
        self._drawing.figure.html_attributes = {"role": "img", "aria-label": new.alternative_text}
        # For assets/gestures.js.
        self._drawing.figure.tags = [bool(item.x.zoom), new.zoomed]
        self.frame = Frame.of(item)

    def __panel__(self) -> pn.viewable.Viewable:
        return self._box
