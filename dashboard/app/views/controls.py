"""A widget or two for each kind of setting, made from the setting's own label, bounds and options."""

import re
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import numpy as np
import panel as pn
import param

from av18model import limits
from av18model.notation import rounded
from av18model.parameters import Edges, Terms
from av18model.waves import list_channels
from dashboard.app.assets import asset
from dashboard.app.state import FIELDS, MOST_COMPARED, SIDEBAR_FOLD, overrides_of, preset_values
from dashboard.app.views.undocumented import report_at_once
from dashboard.app.views.visit import Visit, describe
from dashboard.charts.markup import caption
from dashboard.lessons.course import slider_scale

# A choice is a row of buttons while its words fit one, and else a list.
_MOST_SEGMENTS = 5
_MOST_LETTERS = 40


def html(text: str = "", **options: Any) -> pn.pane.HTML:
    return pn.pane.HTML(
        text, margin=0, sizing_mode="stretch_width", disable_math=True, stylesheets=[asset("text.css")], **options
    )


def box(*objects: Any, css_classes: list[str], **options: Any) -> pn.Column:
    """Return a container whose arrangement is left to the stylesheet."""
    return pn.Column(
        *objects,
        margin=0,
        sizing_mode="stretch_width",
        css_classes=css_classes,
        stylesheets=[asset("layout.css")],
        **options,
    )


def _css_string(text: str) -> str:
    return '"' + re.sub(r"[^\w ]", lambda match: f"\\{ord(match[0]):06x}", text) + '"'


class Control:
    """Widgets that change the settings and follow them. A refusal is shown beside them."""

    # Whether its widgets go on showing a value that was refused, so that it can be corrected.
    keeps_a_refused_value = False
    # Whether a refusal stands beneath its widgets, and not at the top of the page.
    shows_its_refusals = False

    def __init__(self, visit: Visit, key: str) -> None:
        self.visit = visit
        self.settings = visit.settings
        self.key = key
        self.parts: list[Any] = []
        # Whoever shows the parts sets this, to hear that there is one more.
        self.on_new_part: Callable[[], None] = lambda: None
        self._message: pn.pane.HTML | None = None
        self._is_following_settings = False
        self.build()
        self._follow()
        visit.listeners.append(self._follow)

    def build(self) -> None:
        """Add the widgets."""
        raise NotImplementedError

    def follow(self) -> None:
        """Make the widgets show the settings."""

    def _follow(self) -> None:
        self._is_following_settings = True
        try:
            self.complain("")
            self.follow()
        finally:
            self._is_following_settings = False

    def widget(self, kind: Any, label: str, act: Callable[[Any], Any], look: str = "", **options: Any) -> Any:
        """Return a widget whose changes call `act`. app.js reads its name for screen readers from the tags."""
        widget = kind(
            label=label,
            tags=[options.pop("spoken", label)],
            margin=0,
            sizing_mode="stretch_width",
            css_classes=["widget", *look.split()],
            stylesheets=[asset("controls.css")],
            **options,
        )
        report_at_once(widget)

        def apply(value: Any) -> None:
            self.settings.remarks = ()
            try:
                act(value)
            except ValueError as error:
                if not self.keeps_a_refused_value:
                    self._follow()
                self.complain(describe(error))
            if self.settings.remarks:
                self.visit.notify(*self.settings.remarks, about=self.settings.remarked_on)

        def changed(event: Any) -> None:
            if not self._is_following_settings:
                self.visit.act(partial(apply, event.new))

        widget.param.watch(changed, "clicks" if kind is pn.widgets.Button else "value")
        return widget

    def add(self, kind: Any, label: str, act: Callable[[Any], Any], look: str = "", **options: Any) -> Any:
        self.parts.append(self.widget(kind, label, act, look, **options))
        return self.parts[-1]

    def complain(self, text: str) -> None:
        if self.keeps_a_refused_value:
            self.visit.refusals[self] = text
        if not self.shows_its_refusals:
            if text:
                self.visit.notify(text)
            return
        # Few visitors ever see this pane, and every one would wait for it.
        if text and self._message is None:
            self._message = html()
            self.parts.append(self._message)
            self.on_new_part()
        if self._message is not None and (text or self._message.visible):
            self._message.param.update(
                object=f'<p class="refusal" role="alert">{escape(text)}</p>' if text else "", visible=bool(text)
            )

    def set(self, value: Any) -> None:
        self.settings.change(**{self.key: value})


class SwitchControl(Control):
    def build(self) -> None:
        # A group of one, because Bokeh's lone checkbox is not tied to its text.
        self._label = FIELDS[self.key].label
        self._box = self.add(pn.widgets.CheckBoxGroup, self._label, self._switch, "switch", options=[self._label])

    def _switch(self, ticked: list[str]) -> None:
        self.set(bool(ticked))

    def follow(self) -> None:
        self._box.value = [self._label] if self.settings.in_force(self.key) else []
        is_enabled = overrides_of(FIELDS[self.key]).is_enabled
        if is_enabled:
            self._box.disabled = not is_enabled(self.settings)


class ChoiceControl(Control):
    def build(self) -> None:
        field = FIELDS[self.key]
        options = dict(field.names)
        if len(options) > _MOST_SEGMENTS or sum(map(len, options)) > _MOST_LETTERS:
            self._input = self.add(pn.widgets.Select, field.label, self.set, options=options)
        else:
            self._input = self.add(
                pn.widgets.RadioBoxGroup, field.label, self.set, "segments", options=options, inline=True
            )
            self._input.styles = {"--label": _css_string(field.label)}

    def follow(self) -> None:
        self._input.value = getattr(self.settings, self.key)


class CompareControl(Control):
    """A box for each expansion, of which one to four are ticked."""

    shows_its_refusals = True

    def _hides_the_interpolation(self) -> bool:
        """The first page is to offer little, so our interpolation has no box until the visitor looks further."""
        s = self.settings
        return s.page == FIELDS["page"].default and not s.compare and SIDEBAR_FOLD not in s.open

    def build(self) -> None:
        options = dict(FIELDS[self.key].names)
        self._boxes = self.add(
            pn.widgets.CheckBoxGroup,
            "Expansions to compare",
            self._tick,
            "segments several first-sight" if self._hides_the_interpolation() else "segments several",
            options=options,
            inline=True,
        )
        self._boxes.styles = {"--label": '"Expansions to compare"'}

    def _tick(self, keys: list[str]) -> None:
        try:
            if set(keys) == set(self.settings.usually_compared):
                self.set([])
            else:
                self.settings.type_in(self.key, ",".join(keys))
        except ValueError:
            raise ValueError(f"Choose between 1 and {MOST_COMPARED} expansions.") from None

    def follow(self) -> None:
        # A box that has appeared stays, so that none vanishes under the pointer.
        if "first-sight" in self._boxes.css_classes and not self._hides_the_interpolation():
            self._boxes.css_classes = [name for name in self._boxes.css_classes if name != "first-sight"]
        if set(self._boxes.value) != set(self.settings.compared_keys):
            self._boxes.value = list(self.settings.compared_keys)


class PresetControl(ChoiceControl):
    """Once the settings have moved away from the preset, none is marked, so that a click on either one applies it."""

    def follow(self) -> None:
        kept = all(getattr(self.settings, key) == value for key, value in preset_values(self.settings.preset).items())
        self._input.value = self.settings.preset if kept else None
        self._input.styles = {"--label": '"Preset"' if kept else '"Preset (modified)"'}


class TypedControl(Control):
    """A text field, above a slider if the setting has one."""

    keeps_a_refused_value = True
    shows_its_refusals = True

    def build(self) -> None:
        field = FIELDS[self.key]
        bounds = getattr(field, "softbounds", None)
        look = "inline" if bounds else ""
        if isinstance(field, Edges | Terms | param.Range):
            look = "inline wide"
        self._text = self.add(pn.widgets.TextInput, field.label, self._type, look, max_length=2000)
        self._slider = None
        if bounds:
            kind = pn.widgets.RangeSlider if isinstance(field, param.Range) else pn.widgets.FloatSlider
            start, end = bounds
            self._slider = self.add(
                kind,
                "",
                self._drag,
                spoken=field.label,
                start=start,
                end=end,
                step=field.step,
                show_value=False,
            )
        if overrides_of(field).remark:
            self._remark = html()
            self.parts.append(self._remark)

    def _type(self, text: str) -> None:
        self.settings.type_in(self.key, text)
        # The text may have moved no setting, and yet have replaced a refused one.
        self.visit.drop_outdated_notices([self.key])
        self._follow()

    def _drag(self, value: Any) -> None:
        if isinstance(value, tuple):
            self.set(tuple(map(self._end_of_range, getattr(self.settings, self.key), value)))
        elif isinstance(FIELDS[self.key], param.Integer):
            self.set(round(value))
        else:
            self.set(without_rounding_noise(value))

    def _end_of_range(self, present: float, handle: float) -> float:
        """A handle that has not moved keeps its value, which may lie beyond the slider or between two of its stops."""
        scale = slider_scale(self.settings, self.key)
        shown_at = min(max(present, scale.start), scale.end)
        has_moved = abs(handle - shown_at) > 0.501 * scale.step
        return without_rounding_noise(handle) if has_moved else present

    def follow(self) -> None:
        text = self.settings.text(self.key)
        self._text.value = text if isinstance(FIELDS[self.key], param.String) else text.replace(",", ", ")
        if self._slider is not None:
            scale = slider_scale(self.settings, self.key)
            move_within(self._slider, getattr(self.settings, self.key), scale.start, scale.end)
            self._slider.step = scale.step
        if remark_on := overrides_of(FIELDS[self.key]).remark:
            remark = remark_on(self.settings)
            self._remark.param.update(object=caption(remark), visible=bool(remark))


class ChannelControl(TypedControl):
    """A list of the pair's channels, beside a field that reads any spelling."""

    def build(self) -> None:
        self._list = self.widget(pn.widgets.Select, "Channel", self.set)
        self._text = self.widget(
            pn.widgets.TextInput, "or type its name", self._type, spoken="Channel name", max_length=60
        )
        self._slider = None
        self.parts.append(box(self._list, self._text, css_classes=["twin"]))

    def follow(self) -> None:
        options = {channel.title: channel.name for channel in list_channels(int(limits.J.high), self.settings.pair)}
        self._list.param.update(options=options, value=self.settings.channel)
        super().follow()


def without_rounding_noise(value: float) -> float:
    """Round a slider's value. The browser adds up its steps, so 0.3 arrives as 0.30000000000000004."""
    return rounded(value, 6)


def move(slider: Any, value: Any) -> None:
    """Move a slider, unless it is there already: an echo would pull it from under a dragging hand."""
    if slider.value == value:
        return
    wanted = np.clip(value, slider.start, slider.end)
    if not np.allclose(slider.value, wanted, rtol=1e-9, atol=1e-9):
        slider.value = tuple(wanted.tolist()) if wanted.ndim else wanted.item()


def move_within(slider: Any, value: Any, start: float, end: float) -> None:
    """Change a slider's value and ends, never leaving the value outside: the browser would pull it back in."""
    if (slider.start, slider.end) == (start, end):
        move(slider, value)
        return
    slider.param.update(start=min(start, slider.start), end=max(end, slider.end))
    move(slider, np.clip(value, start, end).tolist())
    slider.param.update(start=start, end=end)
