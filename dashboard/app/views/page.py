"""A page, and the loop that keeps its slots up with the settings."""

from collections import ChainMap
from contextlib import nullcontext
from functools import partial
from typing import Any, NamedTuple
from urllib.parse import urlencode

import panel as pn
import param

from av18model.pacing import Pacer, Stopped
from dashboard.app import pinning
from dashboard.app.spec import PINNED, PageSpec
from dashboard.app.state import FIELDS, Settings, apply_query
from dashboard.app.views.layout import PageLayout, Prepared, prepared
from dashboard.app.views.undocumented import rearranging
from dashboard.app.views.visit import Visit, describe
from dashboard.app.work.jobs import Attempt, Job
from dashboard.charts import Axis, Chart, Frame, Item, in_earlier_frame
from dashboard.lessons import course

# How much larger the plots' text and lines are drawn for a projector.
_PROJECTED = 1.35


class _Result(NamedTuple):
    """What a slot shows, and what went wrong with any expansion in it, by the expansion's class."""

    prepared: Prepared
    failures: dict[type, str]


# By the slots' names.
_Filled = dict[str, _Result]


def _magnification(settings: Settings) -> float:
    return _PROJECTED if settings.projection else 1.0


def _shows_the_same_thing(before: Settings, now: Settings) -> bool:
    """Return whether the axes should stay. They do as a number moves, and not when a menu chooses another subject."""
    if (before.lesson, before.step) != (now.lesson, now.step):
        return False
    if before.revealed != now.revealed:
        return True
    menus = [key for key, field in FIELDS.items() if type(field) is param.Selector]
    return all(getattr(before, key) == getattr(now, key) for key in menus)


class Page(pn.viewable.Viewer):
    """Slots are computed off the event loop, stage by stage, for the latest settings alone."""

    def __init__(self, visit: Visit, spec: PageSpec) -> None:
        super().__init__()
        self._visit = visit
        self.spec = spec
        # The settings that the page is to show, or None while it is hidden.
        self._wanted: Settings | None = None
        self.layout = PageLayout(visit, spec)
        self._slots = {PINNED.name: PINNED} | spec.slots
        # What went wrong with an expansion, by the slot that met it.
        self._failures: dict[str, dict[type, str]] = {}
        # The settings of what was last shown.
        self._shown = visit.settings.snapshot()

    def __panel__(self) -> pn.viewable.Viewable:
        return self.layout.box

    def pick(self, name: str, x: float, y: float) -> None:
        """Follow a click on a slot's map."""
        slot = self._slots.get(name)
        settings = self._visit.settings
        picked = slot.on_click(settings, x, y) if slot and slot.on_click else None
        if picked:
            # A switch that is set along the way is no reason to open its fold.
            named = [key for key in picked if type(FIELDS[key]) is not param.Boolean]
            apply_query(settings, urlencode(picked))
            settings.unfold(*self.spec.folds_showing(named))

    def zoom_axis(self, name: str) -> Axis | None:
        """Return the x axis of a slot's chart, if a drag along it zooms."""
        frame = self._frame(name)
        return frame.x if frame and frame.x.zoom else None

    def _frame(self, name: str) -> Frame | None:
        cell = self.layout.cells.get(name)
        return cell.frame if cell else None

    def fill_if_quick(self) -> bool:
        """Try to fill every slot before the page is sent, which spares it a round trip."""
        settings = self._visit.settings.snapshot()
        attempt = Attempt()
        try:
            with attempt.pacing():
                stages = [self._compute(settings, stage, attempt) for stage in self._stages(settings)]
        except (Stopped, Exception):  # `refresh` will meet an error again, and report it
            return False
        for filled in stages:
            self._show(filled, settings)
        return True

    def hide(self) -> None:
        self._wanted = None
        self._visit.leave_page()
        self._visit.bridge.announce(failures=[])

    def refresh(self) -> None:
        self._wanted = self._visit.settings.snapshot()
        self._failures = {}
        self._visit.bridge.announce(stale=0, busy=True, progress="", problem="")
        self._visit.filling.start(partial(self._fill, self._wanted))
        self.layout.follow()

    async def _fill(self, settings: Settings) -> None:
        visit = self._visit
        job = Job()

        def tell(**state: Any) -> None:
            if settings is self._wanted:
                visit.bridge.announce(**state)

        def fail(error: Exception) -> None:
            # What is left of the last good view stays, marked as out of date.
            tell(busy=False, problem=describe(error))

        def show(filled: _Filled, next_stage: int | None) -> None:
            try:
                # Results that a drag has already passed are shown too, which is what makes it look live.
                if self._wanted:
                    self._show(filled, settings)
                if not visit.bridge.state["problem"]:
                    tell(stale=next_stage, busy=next_stage is not None)
            except Exception as error:
                fail(error)

        stages = self._stages(settings)
        for stage, next_stage in zip(stages, [*stages[1:], None], strict=True):
            work = partial(self._compute, settings, stage, job)
            try:
                filled = await visit.compute(job, work, "Computing", lambda text: tell(progress=text))
            except Exception as error:
                await visit.show(partial(fail, error))
                return
            await visit.show(partial(show, filled, next_stage))
            if settings is not self._wanted:
                return

    def _stages(self, settings: Settings) -> list[int]:
        return sorted({0, *(slot.stage for slot in self._slots.values() if slot.shown(settings))})

    def _compute(self, settings: Settings, stage: int, pacer: Pacer) -> _Filled:
        filled: _Filled = {}
        slots = sorted(self._slots.values(), key=lambda slot: slot.stage)
        for done, slot in enumerate(slots):
            if not slot.shown(settings):  # it goes with the first stage, and does not wait for its own
                filled[slot.name] = _Result(prepared(None, slot.name, 1.0), {})
            elif slot.stage == stage:
                pacer.span = (done / len(slots), (done + 1) / len(slots))
                pacer.check()
                item, failures = slot.fill(settings)
                filled[slot.name] = _Result(self._prepared(slot.on_its_page(item), slot.name, settings), failures)
        return filled

    def _prepared(self, item: Item, name: str, settings: Settings) -> Prepared:
        if not isinstance(item, Chart):
            return prepared(item, name, _magnification(settings))
        frame = self._frame(name)
        last = self._shown
        if frame and _shows_the_same_thing(last, settings):
            item = in_earlier_frame(item, frame, always=last.revealed != settings.revealed)
        zoom = item.x.zoom
        zoomed = zoom is not None and getattr(settings, zoom.key) != course.usual_values(settings)[zoom.key]
        return prepared(item, name, _magnification(settings), zoomed)

    def _show(self, filled: _Filled, settings: Settings) -> None:
        cells = self.layout.cells
        filled = {name: result for name, result in filled.items() if name in cells}  # the others are folded away
        new_figures = any(cells[name].needs_figure(result.prepared) for name, result in filled.items())
        with rearranging(self._visit.doc) if new_figures else nullcontext():
            for name, result in filled.items():
                self._failures[name] = result.failures
                cells[name].display(result.prepared)
            self.layout.place_new_cells()
        self._shown = settings
        if settings.pin:
            self._show_pin(settings)
        # One line for each expansion: the first that a slot met.
        lines = ChainMap(*self._failures.values())
        self._visit.bridge.announce(failures=sorted(lines.values()))
        self.layout.widen_lone_cells()

    def _show_pin(self, settings: Settings) -> None:
        """Only the cells know whether any of them has curves to keep."""
        cells = self.layout.cells
        of_a_chart = next((cell.on_the_pin for cell in cells.values() if cell.on_the_pin), "")
        cells[PINNED.name].display(prepared(pinning.pin_notice(settings, of_a_chart), PINNED.name, 1.0))
