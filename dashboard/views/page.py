"""A page: its layout, built once, and the loop that keeps its slots up with the settings."""

import time
from concurrent.futures import Future
from functools import partial
from typing import Any

import panel as pn

from dashboard.content.spec import Controls, PageSpec, Slot
from dashboard.plots.chart import Chart
from dashboard.plots.files import file_bytes
from dashboard.plots.markup import prose
from dashboard.plots.table import Item, Table
from dashboard.state.settings import Settings
from dashboard.views.cell import Cell, prepared
from dashboard.views.controls import box, html
from dashboard.views.panels import ControlGroup
from dashboard.views.visit import Abandoned, Visit, describe

# Seconds. Quicker work is shown even if a drag has moved on, which is what makes the drag look live.
_QUICK = 0.3

_Filled = dict[str, tuple[Item, str]]


def _zoom(settings: Settings) -> float:
    return 1.35 if settings.projection else 1.0


class Page(pn.viewable.Viewer):
    """Slots are computed off the event loop, stage by stage, for the latest settings alone."""

    def __init__(self, visit: Visit, spec: PageSpec) -> None:
        super().__init__()
        self._visit, self.spec = visit, spec
        self._stages = sorted({slot.stage for slot in spec.slots.values()})
        # Each change of the settings is a generation.
        self._wanted = self._started = self._running = 0
        self._submitted = 0.0
        self._groups: list[ControlGroup] = []
        self._cells: dict[str, Cell] = {}
        self._rows: list[list[Cell]] = []
        objects: list[Any] = [html(f'<div class="lead"><h1>{spec.question}</h1>{prose(spec.lead)}</div>')]
        for row in spec.rows:
            if isinstance(row, Controls):
                self._groups.append(ControlGroup(visit, row.keys, "controls"))
                objects.append(self._groups[-1])
                continue
            for slot in row:
                classes = [f"stage-{slot.stage}", *["half"] * (len(row) > 1)]
                self._cells[slot.name] = Cell(slot.name, classes, partial(self._click, slot))
                objects.append(self._cells[slot.name])
            self._rows += [[self._cells[slot.name] for slot in row]] * (len(row) > 1)
        self._box = box(*objects, css_classes=["page", spec.key])

    def __panel__(self) -> pn.viewable.Viewable:
        return self._box

    def _click(self, slot: Slot, x: float, y: float) -> None:
        with self._visit.callback():
            if slot.on_click and (picked := slot.on_click(self._visit.settings, x, y)):
                self._visit.settings.type_in(*picked)

    def fill_now(self) -> None:
        """Fill every slot before the page is sent, which spares a quick page a round trip."""
        for stage in self._stages:
            self._show(self._compute(self._visit.settings, stage, self._wanted), self._visit.settings)

    def hide(self) -> None:
        self._wanted = self._started = self._wanted + 1

    def refresh(self) -> None:
        for group in self._groups:
            group.follow()
        self._wanted += 1
        self._visit.bridge.show(stale=self._stages[0], busy=True, problem="")
        self._start()

    def _start(self) -> None:
        # One slow, outdated job need not be waited for, but two must be.
        free = not self._running or (self._running == 1 and time.monotonic() > self._submitted + _QUICK)
        if self._started != self._wanted and free:
            self._started = self._wanted
            self._submit(self._visit.settings.snapshot(), 0, self._wanted)

    def _submit(self, settings: Settings, at: int, generation: int) -> None:
        self._running, self._submitted = self._running + 1, time.monotonic()
        job = partial(self._compute, settings, self._stages[at], generation)
        self._visit.submit(job, partial(self._finish, settings, at, generation))

    def _compute(self, settings: Settings, stage: int, generation: int) -> _Filled:
        filled, began = {}, time.monotonic()
        for name, slot in self.spec.slots.items():
            outdated = generation != self._wanted and time.monotonic() > began + _QUICK
            if outdated or self._visit.closed:
                raise Abandoned
            if slot.stage == stage:
                item = slot.make(settings)
                filled[name] = item, prepared(item, name, _zoom(settings))
        return filled

    def _show(self, filled: _Filled, settings: Settings) -> None:
        zoom = _zoom(settings)
        new_figures = any(self._cells[name].needs_figure(item, zoom) for name, (item, _) in filled.items())
        with self._visit.rearranging(new_figures):
            for name, (item, markup) in filled.items():
                self._cells[name].display(item, markup, zoom)
        for row in self._rows:
            for cell in row:
                cell.fill_row(sum(other.visible for other in row) == 1)

    def _finish(self, settings: Settings, at: int, generation: int, future: Future[_Filled]) -> None:
        self._running -= 1
        error, bridge = future.exception(), self._visit.bridge
        if generation != self._wanted:
            quick = at == 0 and generation == self._started and time.monotonic() < self._submitted + _QUICK
            self._start()
            if quick and not error:
                self._show(future.result(), settings)
            return
        try:
            self._show(future.result(), settings)
        except Exception as failure:
            # What is left of the last good view stays, marked as out of date.
            bridge.show(busy=False, problem=describe(failure))
            return
        if at + 1 < len(self._stages):
            bridge.show(stale=self._stages[at + 1])
            self._submit(settings, at + 1, generation)
        else:
            bridge.show(stale=None, busy=False)

    def download(self, name: str, format: str) -> None:
        """Send a slot as a file, computed afresh so that it is never a view that is out of date."""
        slot, settings = self.spec.slots[name], self._visit.settings.snapshot()

        def job(progress: object) -> tuple[str, bytes]:
            item = slot.make(settings)
            if not isinstance(item, Chart | Table):
                raise ValueError("there is nothing to download here with these settings")
            stem = f"figure_{settings.figure}" if name == "figure" else f"{self.spec.key}_{name}"
            return f"av18_{stem}.{format}", file_bytes(item, format)

        self._visit.download(job)
