"""The places on a page: a cell for each slot, the groups of controls, and the folds that hold more of them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import panel as pn

from dashboard.app.spec import PINNED, Controls, Fold, FoldRow, NewColumn, PageSpec, Slot
from dashboard.app.views.control_groups import ControlGroup
from dashboard.app.views.controls import box, html
from dashboard.app.views.visit import Visit
from dashboard.charts import Chart, Frame, Item, Table
from dashboard.charts.bokeh_figure import blueprint_for
from dashboard.charts.live_figure import Drawing, laid_out_alone
from dashboard.charts.markup import alternative_text, chart_heading, fold_button, table_html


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
        self.on_the_pin = ""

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
        self.on_the_pin = item.on_the_pin if isinstance(item, Chart) else ""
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


@dataclass
class _DrawnFolds:
    """A row of tabs on the page: its buttons, the box beneath them, and the folds that are now in that box."""

    buttons: Any
    body: Any
    shown: list[Fold] = field(default_factory=list)


def _in_use(members: list[Any]) -> list[Any]:
    return [member for member in members if not isinstance(member, Cell) or member.has_been_shown]


class PageLayout:
    """It is built once, except that a fold's cells exist only while it is open."""

    def __init__(self, visit: Visit, spec: PageSpec) -> None:
        self._visit = visit
        self.cells: dict[str, Cell] = {}
        self._groups: dict[Controls, ControlGroup] = {}
        # The rows of more than one cell, by their names.
        self._shared_rows: set[tuple[str, ...]] = set()
        self._tab_rows: dict[FoldRow, _DrawnFolds] = {}
        # What each container holds, with the cells that it does not need yet.
        self._members: dict[pn.Column, list[Any]] = {}
        before_the_panes: list[Any] = []
        panes: dict[str, list[Any]] = {}
        column = before_the_panes
        if PINNED not in spec.slots.values():
            column += self._make_row([PINNED])
        for row in spec.rows:
            if isinstance(row, NewColumn):
                column = panes[row.name] = []
            elif isinstance(row, FoldRow):
                tab_row = self._tab_rows[row] = _DrawnFolds(html(), box(css_classes=["page", "folds"], visible=False))
                column += [tab_row.buttons, tab_row.body]
            else:
                column += self._make_row(row)
        self._follow_tabs()
        pane_boxes = [self._holding(box(css_classes=["pane", name]), members) for name, members in panes.items()]
        self.box = self._holding(box(css_classes=["page", spec.key]), [*before_the_panes, *pane_boxes])

    def _holding(self, container: pn.Column, members: list[Any]) -> pn.Column:
        self._members[container] = members
        container.objects = _in_use(members)
        return container

    def place_new_cells(self) -> None:
        """Give the cells that have just been shown for the first time their places."""
        for container, members in self._members.items():
            if len(_in_use(members)) != len(container.objects):
                container.objects = _in_use(members)

    def _make_row(self, row: Controls | list[Slot]) -> list[Any]:
        return [self._group_for(row)] if isinstance(row, Controls) else self._make_cells(row)

    def _group_for(self, row: Controls) -> ControlGroup:
        if row not in self._groups:
            look = "controls" if self._groups else "controls first"
            self._groups[row] = ControlGroup(self._visit, row.keys, look)
        return self._groups[row]

    def _make_cells(self, slots: list[Slot]) -> list[Any]:
        width_classes = []
        if len(slots) > 1:
            width_classes.append("half")
            self._shared_rows.add(tuple(slot.name for slot in slots))
        for slot in slots:
            css_classes = [f"stage-{slot.stage}", *width_classes]
            self.cells[slot.name] = Cell(slot, css_classes, visible=slot.shown(self._visit.settings))
        return [self.cells[slot.name] for slot in slots]

    def _follow_tabs(self) -> None:
        for tabs, tab_row in self._tab_rows.items():
            wanted = [fold for fold in tabs.folds if fold.name in self._visit.settings.open]
            buttons = "".join(fold_button(fold.name, fold.title, fold in wanted) for fold in tabs.folds)
            tab_row.buttons.object = f'<div class="tabs">{buttons}</div>'
            if wanted == tab_row.shown:
                continue
            for fold in tab_row.shown:
                for slot in fold.slots:
                    del self.cells[slot.name]
            tab_row.shown = wanted
            parts = [part for fold in wanted for row in fold.rows for part in self._make_row(row)]
            self._holding(tab_row.body, parts).visible = bool(parts)

    def follow(self) -> None:
        """Show the folds and the controls that the settings call for."""
        self._follow_tabs()
        for group in self._groups.values():
            group.follow()

    def neighbours_of(self, name: str) -> list[str]:
        """Return the names of the folds in the same row of tabs as this one, or its own alone."""
        rows = ([fold.name for fold in tabs.folds] for tabs in self._tab_rows)
        return next((names for names in rows if name in names), [name])

    def widen_lone_cells(self) -> None:
        for names in self._shared_rows:
            visible = [self.cells[name] for name in names if name in self.cells and self.cells[name].visible]
            for cell in visible:
                cell.mark("alone", cell is visible[-1] and len(visible) % 2 == 1)
