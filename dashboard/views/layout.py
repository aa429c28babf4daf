"""The places on a page: its cells and groups of controls, and the tabs that hold more of them."""

from dataclasses import dataclass, field
from typing import Any

import panel as pn

from dashboard.content.spec import PINNED, Controls, Fold, FoldRow, NewColumn, PageSpec, Slot
from dashboard.display.markup import fold_button
from dashboard.views.cell import Cell
from dashboard.views.control_groups import ControlGroup
from dashboard.views.controls import box, html
from dashboard.views.visit import Visit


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
