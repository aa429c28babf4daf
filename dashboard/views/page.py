"""A page: its layout, built once, and the loop that keeps its slots up with the settings."""

from contextlib import nullcontext
from functools import partial
from typing import Any

import panel as pn

from av18model.pacing import Pacer, Stopped
from dashboard.content.spec import Controls, PageSpec, Slot
from dashboard.plots.chart import Chart
from dashboard.plots.files import file_bytes
from dashboard.plots.markup import prose
from dashboard.plots.table import Item, Table
from dashboard.state.settings import Settings
from dashboard.views.cell import Cell, prepared
from dashboard.views.control_groups import ControlGroup
from dashboard.views.controls import box, html
from dashboard.views.undocumented import rearranging
from dashboard.views.visit import Visit, describe
from dashboard.work.jobs import Attempt, Job

# For each slot: its item, its HTML, and what went wrong with any expansion in it.
_Filled = dict[str, tuple[Item, str, list[str]]]


def _boost(settings: Settings) -> float:
    """Return how much larger the plots' text and lines are drawn."""
    return 1.35 if settings.projection else 1.0


class Page(pn.viewable.Viewer):
    """Slots are computed off the event loop, stage by stage, for the latest settings alone."""

    def __init__(self, visit: Visit, spec: PageSpec) -> None:
        super().__init__()
        self._visit, self.spec = visit, spec
        self._stages = sorted({slot.stage for slot in spec.slots.values()})
        # The settings that the page is to show, or None while it is hidden.
        self._wanted: Settings | None = None
        self._groups: list[ControlGroup] = []
        self._cells: dict[str, Cell] = {}
        self._rows: list[list[Cell]] = []
        self._slots = spec.slots
        # What went wrong with an expansion, by the slot that met it.
        self._failures: dict[str, list[str]] = {}
        objects: list[Any] = [html(f'<div class="lead"><h1>{spec.question}</h1>{prose(spec.lead)}</div>')]
        for row in spec.rows:
            if isinstance(row, Controls):
                self._groups.append(ControlGroup(visit, row.keys, "controls"))
                objects.append(self._groups[-1])
                continue
            for slot in row:
                classes = [f"stage-{slot.stage}", "half"] if len(row) > 1 else [f"stage-{slot.stage}"]
                cell = Cell(slot.name, classes, partial(self._click, slot), slot.shown(visit.settings))
                self._cells[slot.name] = cell
                objects.append(cell)
            if len(row) > 1:
                self._rows.append([self._cells[slot.name] for slot in row])
        self._box = box(*objects, css_classes=["page", spec.key])

    def __panel__(self) -> pn.viewable.Viewable:
        return self._box

    def _click(self, slot: Slot, x: float, y: float) -> None:
        def pick() -> None:
            if slot.on_click and (picked := slot.on_click(self._visit.settings, x, y)):
                self._visit.settings.type_in(*picked)

        self._visit.act(pick)

    def fill_if_quick(self) -> bool:
        """Try to fill every slot before the page is sent, which spares it a round trip."""
        settings, attempt = self._visit.settings, Attempt()
        try:
            with attempt.pacing():
                stages = [self._compute(settings, stage, attempt) for stage in self._stages]
        except (Stopped, Exception):  # `refresh` will meet an error again, and report it
            return False
        for filled in stages:
            self._show(filled, settings)
        return True

    def hide(self) -> None:
        self._wanted = None
        self._visit.bridge.show(failures=[])

    def refresh(self) -> None:
        self._wanted, self._failures = self._visit.settings.snapshot(), {}
        self._visit.bridge.show(stale=self._stages[0], busy=True, progress="", problem="")
        self._visit.filling.start(partial(self._fill, self._wanted))
        for group in self._groups:
            group.follow()

    async def _fill(self, settings: Settings) -> None:
        visit, job = self._visit, Job()

        def tell(**state: Any) -> None:
            if settings is self._wanted:
                visit.bridge.show(**state)

        def fail(error: Exception) -> None:
            # What is left of the last good view stays, marked as out of date.
            tell(busy=False, problem=describe(error))

        def show(filled: _Filled, following: int | None) -> None:
            try:
                # Results that a drag has already passed are shown too, which is what makes it look live.
                if self._wanted:
                    self._show(filled, settings)
                if not visit.bridge.state["problem"]:
                    tell(stale=following, busy=following is not None)
            except Exception as error:
                fail(error)

        for stage, following in zip(self._stages, [*self._stages[1:], None], strict=True):
            work = partial(self._compute, settings, stage, job)
            try:
                filled = await visit.compute(job, work, "Computing", lambda text: tell(progress=text))
            except Exception as error:
                await visit.show(partial(fail, error))
                return
            await visit.show(partial(show, filled, following))
            if settings is not self._wanted:
                return

    def _compute(self, settings: Settings, stage: int, pacer: Pacer) -> _Filled:
        filled, slots = {}, sorted(self._slots.values(), key=lambda slot: slot.stage)
        for done, slot in enumerate(slots):
            if slot.stage == stage:
                pacer.span = (done / len(slots), (done + 1) / len(slots))
                pacer.check()
                item, failures = slot.fill(settings) if slot.shown(settings) else (None, [])
                filled[slot.name] = item, prepared(item, slot.name, _boost(settings)), failures
        return filled

    def _show(self, filled: _Filled, settings: Settings) -> None:
        boost = _boost(settings)
        new_figures = any(self._cells[name].needs_figure(item, boost) for name, (item, *_) in filled.items())
        with rearranging(self._visit.doc) if new_figures else nullcontext():
            for name, (item, markup, failures) in filled.items():
                self._failures[name] = failures
                self._cells[name].display(item, markup, boost)
        # One line for each expansion, whose name begins the message.
        lines = {text.split()[0]: text for failures in reversed(self._failures.values()) for text in failures}
        self._visit.bridge.show(failures=sorted(lines.values()))
        for row in self._rows:
            visible = [cell for cell in row if cell.visible]
            for cell in visible:
                cell.fill_row(cell is visible[-1] and len(visible) % 2 == 1)

    def download(self, name: str, format: str) -> None:
        """Send a slot as a file, computed afresh so that it is never a view that is out of date."""
        slot, settings = self._slots[name], self._visit.settings.snapshot()

        def make() -> tuple[str, bytes]:
            item, _ = slot.fill(settings)
            if not isinstance(item, Chart | Table):
                raise ValueError("there is nothing to download here with these settings")
            stem = f"figure_{settings.figure}" if name == "figure" else f"{self.spec.key}_{name}"
            return f"av18_{stem}.{format}", file_bytes(item, format)

        self._visit.download(make)
