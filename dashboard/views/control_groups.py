"""Groups of controls: the sidebar, and the rows within a page."""

from typing import Any

import panel as pn

from dashboard.content.spec import Keys
from dashboard.plots import styles
from dashboard.plots.chart import Trace
from dashboard.plots.markup import swatch
from dashboard.state.settings import EXPANSIONS, KEYS
from dashboard.views.controls import Control, box, control_class, html
from dashboard.views.intervals import IntervalEditor
from dashboard.views.matrix_file import MatrixFile
from dashboard.views.steps import FigureSteps, LessonSteps
from dashboard.views.visit import Visit

_COMPOSITES: dict[str, type[Control]] = {
    "intervals": IntervalEditor,
    "figure_steps": FigureSteps,
    "lesson_steps": LessonSteps,
    "matrix_file": MatrixFile,
}
_SECTIONS = {
    "rational": ("scale", "terms", "paper_points"),
    "chebyshev": ("edges", "chebyshev_terms", "intervals", "extra_intervals"),
}
_GENERAL = tuple(key for key in KEYS if not any(key in section for section in _SECTIONS.values()))


class ControlGroup(pn.viewable.Viewer):
    """Shows the controls that the settings call for. Each is made when it is first needed."""

    def __init__(self, visit: Visit, keys: Keys, look: str) -> None:
        super().__init__()
        self._visit, self._keys = visit, keys
        self._made: dict[str, list[Any]] = {}
        self._shown: tuple[str, ...] | None = None
        self._box = box(css_classes=[look])
        self.follow()

    def _control(self, key: str) -> Control:
        return (_COMPOSITES.get(key) or control_class(key))(self._visit, key)

    def _make(self, key: str) -> list[Any]:
        return [box(*self._control(key).parts, css_classes=["control", key])]

    def _arranged(self, keys: tuple[str, ...]) -> tuple[str, ...]:
        return keys

    def follow(self) -> None:
        keys = self._arranged(self._keys(self._visit.settings))
        if keys != self._shown:
            self._shown = keys
            self._made |= {key: self._make(key) for key in keys if key not in self._made}
            self._box.param.update(objects=[part for key in keys for part in self._made[key]], visible=bool(keys))

    def __panel__(self) -> pn.viewable.Viewable:
        return self._box


class Sidebar(ControlGroup):
    def _make(self, key: str) -> list[Any]:
        if key in _SECTIONS:
            return [html(f'<h2 class="section">{swatch(Trace([], [], styles.EXPANSION[key]))}{EXPANSIONS[key]}</h2>')]
        return self._control(key).parts

    def _arranged(self, keys: tuple[str, ...]) -> tuple[str, ...]:
        wanted = {*keys, *(["intervals"] if "edges" in keys else [])}
        arranged = [key for key in _GENERAL if key in wanted]
        for section, members in _SECTIONS.items():
            present = [key for key in members if key in wanted]
            arranged += [section, *present] if present else []
        return tuple(arranged)
