"""The places on a page: its cells and groups of controls, and the tabs that hold more of them."""

from typing import Any

from dashboard.content.spec import PINNED, Controls, Fold, PageSpec, Pane, Slot, Tabs
from dashboard.display.markup import fold_button
from dashboard.views.cell import Cell
from dashboard.views.control_groups import ControlGroup
from dashboard.views.controls import box, html
from dashboard.views.visit import Visit


class PageLayout:
    """It is built once, except that a fold's cells exist only while it is open."""

    def __init__(self, visit: Visit, spec: PageSpec) -> None:
        self._visit = visit
        self.cells: dict[str, Cell] = {}
        self._groups: dict[Controls, ControlGroup] = {}
        # The rows of more than one cell, by their names.
        self._shared_rows: set[tuple[str, ...]] = set()
        # For each row of tabs: its buttons, the box beneath them, and the folds that are in that box.
        self._tabs: dict[Tabs, tuple[Any, Any, list[Fold]]] = {}
        loose: list[Any] = []
        objects = loose
        panes: dict[str, list[Any]] = {}
        for row in spec.rows if PINNED in spec.slots.values() else [[PINNED], *spec.rows]:
            if isinstance(row, Pane):
                objects = panes[row.name] = []
            elif isinstance(row, Tabs):
                self._tabs[row] = html(), box(css_classes=["page", "folds"], visible=False), []
                objects += self._tabs[row][:2]
            else:
                objects += self._make_row(row)
        columns = (box(*members, css_classes=["pane", name]) for name, members in panes.items())
        self._follow_tabs()
        self.box = box(*loose, *columns, css_classes=["page", spec.key])

    def _make_row(self, row: Controls | list[Slot]) -> list[Any]:
        if isinstance(row, Controls):
            if row not in self._groups:
                self._groups[row] = ControlGroup(
                    self._visit, row.keys, "controls" if self._groups else "controls first"
                )
            return [self._groups[row]]
        half, settings = ["half"] if len(row) > 1 else [], self._visit.settings
        cells = {slot.name: Cell(slot, [f"stage-{slot.stage}", *half], slot.shown(settings)) for slot in row}
        self.cells |= cells
        self._shared_rows |= {tuple(cells)} if half else set()
        return list(cells.values())

    def _follow_tabs(self) -> None:
        for tabs, (buttons, body, shown) in self._tabs.items():
            wanted = [fold for fold in tabs.folds if fold.name in self._visit.settings.open]
            strip = "".join(fold_button(fold.name, fold.title, fold in wanted) for fold in tabs.folds)
            buttons.object = f'<div class="tabs">{strip}</div>'
            if wanted != shown:
                for row in (row for fold in shown for row in fold.rows if isinstance(row, list)):
                    for slot in row:
                        del self.cells[slot.name]
                shown[:] = wanted
                parts = [part for fold in wanted for row in fold.rows for part in self._make_row(row)]
                body.param.update(objects=parts, visible=bool(parts))

    def follow(self) -> None:
        """Show the folds and the controls that the settings call for."""
        self._follow_tabs()
        for group in self._groups.values():
            group.follow()

    def neighbours_of(self, name: str) -> list[str]:
        """Return the names of the folds in the same row of tabs as this one, or its own alone."""
        rows = ([fold.name for fold in tabs.folds] for tabs in self._tabs)
        return next((names for names in rows if name in names), [name])

    def widen_lone_cells(self) -> None:
        for names in self._shared_rows:
            visible = [self.cells[name] for name in names if name in self.cells and self.cells[name].visible]
            for cell in visible:
                cell.mark("alone", cell is visible[-1] and len(visible) % 2 == 1)
