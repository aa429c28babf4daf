"""Groups of controls: the sidebar, and the rows within a page."""

from collections.abc import Callable
from html import escape
from typing import Any

import panel as pn
import param

from dashboard.app.spec import Keys, PageSpec
from dashboard.app.state import EXPANSIONS, FIELDS, PAPER_SWITCHES, SIDEBAR_FOLD, Settings
from dashboard.app.views.controls import (
    ChannelControl,
    ChoiceControl,
    CompareControl,
    Control,
    PresetControl,
    SwitchControl,
    TypedControl,
    box,
    html,
)
from dashboard.app.views.own_controls import ExampleButton, FigureSteps, IntervalEditor, LessonSteps, UploadControl
from dashboard.app.views.visit import Visit
from dashboard.charts import Trace, styles
from dashboard.charts.markup import caption, fold_button, swatch

# Besides the keys of settings, the sidebar has these parts. An expansion's key follows the first.
_HEADING = "heading of "
_INTERVAL_HEADING = "interval heading"
_PAPER_HEADING = "paper heading"
_CLOSED_FOLD = "closed fold"
_OPEN_FOLD = "open fold"
_ON_THE_PAPER = "Turn these on to reproduce the numbers that Veerasamy and Polyzou printed."
# The controls that are written by hand. A page names one by its key, which may be that of a setting.
_OWN_CONTROLS: dict[str, type[Control]] = {
    "channel": ChannelControl,
    "compare": CompareControl,
    "preset": PresetControl,
    "intervals": IntervalEditor,
    "figure_steps": FigureSteps,
    "lesson_steps": LessonSteps,
    "matrix_upload": UploadControl,
    "mesh_upload": UploadControl,
    "example": ExampleButton,
}


def _control_class(key: str) -> type[Control]:
    if key in _OWN_CONTROLS:
        return _OWN_CONTROLS[key]
    if key not in FIELDS:
        raise ValueError(f"a page names the control {key}, which is neither a setting nor a control of its own")
    field = FIELDS[key]
    if isinstance(field, param.Boolean):
        return SwitchControl
    if isinstance(field, param.Selector):
        return ChoiceControl
    return TypedControl


class ControlGroup(pn.viewable.Viewer):
    """Shows the controls that the settings call for. Each is made when it is first needed."""

    def __init__(self, visit: Visit, keys: Keys, look: str) -> None:
        super().__init__()
        self._visit = visit
        self._keys = keys
        self._made: dict[str, list[Any]] = {}
        self._shown: tuple[str, ...] | None = None
        self._box = box(css_classes=look.split())
        self.follow()

    def _control(self, key: str) -> Control:
        return _control_class(key)(self._visit, key)

    def _make(self, key: str) -> list[Any]:
        control = self._control(key)
        holder = box(*control.parts, css_classes=["control", key])
        control.on_new_part = lambda: holder.append(control.parts[-1])
        return [holder]

    def _arranged(self, keys: tuple[str, ...]) -> tuple[str, ...]:
        return keys

    def follow(self) -> None:
        keys = self._arranged(self._keys(self._visit.settings))
        if keys != self._shown:
            self._shown = keys
            self._made |= {key: self._make(key) for key in keys if key not in self._made}
            self._place_parts()

    def _place_parts(self) -> None:
        keys = self._shown or ()
        self._box.param.update(objects=[part for key in keys for part in self._made[key]], visible=bool(keys))

    def __panel__(self) -> pn.viewable.Viewable:
        return self._box


def _keys_by_expansion() -> dict[str, list[str]]:
    """Return each expansion's controls. The cut at 20 fm is the reference's too, and stands with the general ones."""
    sections = {name: [key for key in entry.parameters if key != "paper_cut"] for name, entry in EXPANSIONS.items()}
    of_chebyshev = sections["chebyshev"]
    of_chebyshev.insert(of_chebyshev.index("chebyshev_terms") + 1, "intervals")
    return sections


def _under_headings(keys: set[str]) -> list[str]:
    """Return the general controls, and then each expansion's under its heading."""
    sections = _keys_by_expansion()
    of_expansions = {key for members in sections.values() for key in members}
    arranged = [key for key in FIELDS if key in keys and key not in of_expansions]
    for name, members in sections.items():
        present = [key for key in members if key in keys]
        if present:
            arranged += [_HEADING + name, *present]
    return arranged


def _in_the_fold(keys: list[str]) -> list[str]:
    """Return the general controls, and then the interval's and the paper's shortcuts under their headings."""
    shortcuts = [key for key in keys if key in ("preset", *PAPER_SWITCHES)]
    arranged = [key for key in keys if key not in ("intervals", *shortcuts)]
    if "intervals" in keys:
        arranged += [_INTERVAL_HEADING, "intervals"]
    if shortcuts:
        arranged += [_PAPER_HEADING, *shortcuts]
    return arranged


def _is_a_users_parameter(key: str) -> bool:
    return any(entry.module and key in entry.parameters for entry in EXPANSIONS.values())


class Sidebar(ControlGroup):
    """The general controls, each expansion's under its name, and a fold with those that are rarely needed."""

    def __init__(self, visit: Visit, open_page: Callable[[], PageSpec | None]) -> None:
        self._open_page = open_page
        super().__init__(visit, self._keys_of_the_page, "sidebar")

    def _keys_of_the_page(self, settings: Settings) -> tuple[str, ...]:
        page = self._open_page()
        return page.sidebar(settings) if page else ()

    def _make(self, key: str) -> list[Any]:
        if key in (_CLOSED_FOLD, _OPEN_FOLD):
            return [html(fold_button(SIDEBAR_FOLD, "More settings", key == _OPEN_FOLD))]
        if key == _INTERVAL_HEADING:
            return [html('<h2 class="section">One Chebyshev interval</h2>')]
        if key == _PAPER_HEADING:
            return [html(f'<h2 class="section">The paper’s shortcuts</h2>{caption(_ON_THE_PAPER)}')]
        if key.startswith(_HEADING):
            entry = EXPANSIONS[key.removeprefix(_HEADING)]
            heading = f'<h2 class="section">{swatch(Trace([], [], styles.line(entry.look)))}{escape(entry.title)}</h2>'
            return [html(heading + caption(entry.explanation or entry.summary))]
        control = self._control(key)
        control.on_new_part = self._place_parts
        if _is_a_users_parameter(key) and FIELDS[key].doc:
            control.parts.append(html(caption(FIELDS[key].doc)))
        return control.parts

    def _arranged(self, keys: tuple[str, ...]) -> tuple[str, ...]:
        page = self._open_page()
        if "edges" in keys:
            keys += ("intervals",)
        folded = [key for key in page.folded if key in keys] if page else []
        in_view = set(keys) - set(folded)
        arranged = _under_headings(in_view)
        if folded and SIDEBAR_FOLD in self._visit.settings.open:
            arranged += [_OPEN_FOLD, *_in_the_fold(folded)]
        elif folded:
            arranged.append(_CLOSED_FOLD)
        return tuple(arranged)
