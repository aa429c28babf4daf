"""The controls that are written by hand: the editor of intervals, the buttons that step, and those for files."""

import base64
from html import escape

import panel as pn

from av18model import limits
from av18model.notation import rounded
from dashboard.app.state import EXAMPLE, FIELDS, LONGEST_NAME, Settings, Upload, fields
from dashboard.app.views.controls import Control, box, html, move, move_within, without_rounding_noise
from dashboard.lessons import course

# The edge's slider has at least this many stops, on the first of these steps that gives them.
_FEWEST_STOPS = 40
_ROUND_STEPS = (0.1, 0.01, 0.001)


def _step_for(width: float) -> float:
    for step in _ROUND_STEPS:
        if width > _FEWEST_STOPS * step:
            return step
    return width / _FEWEST_STOPS


class IntervalEditor(Control):
    def build(self) -> None:
        # The index of the interval that is being edited.
        self._index = 0
        self._list = self.add(pn.widgets.Select, "Interval to edit", self._choose, "inline wide")
        self._edge = self.add(
            pn.widgets.FloatSlider, "", self._drag_edge, spoken="Upper edge of the interval", format="0[.]000"
        )
        self._terms = self.add(
            pn.widgets.IntSlider, "", self._drag_terms, spoken="Terms in the interval", start=1, end=150
        )
        self._split_button = self.widget(pn.widgets.Button, "Split interval", lambda _: self._split())
        self._join_button = self.widget(pn.widgets.Button, "Join with next", lambda _: self._join())
        self.parts.append(box(self._split_button, self._join_button, css_classes=["twin"]))

    def _choose(self, index: int) -> None:
        self._index = index
        self._follow()

    def _drag_edge(self, value: float) -> None:
        edges = list(self.settings.edges)
        edges[self._index + 1] = without_rounding_noise(value)
        self.settings.change(edges=tuple(edges), chebyshev_terms=self.settings.chebyshev_terms)

    def _drag_terms(self, value: int) -> None:
        terms = list(self.settings.interval_terms)
        terms[self._index] = int(value)
        self.settings.change(chebyshev_terms=tuple(terms))

    def _split(self) -> None:
        edges = list(self.settings.edges)
        middle = (edges[self._index] + edges[self._index + 1]) / 2
        edges.insert(self._index + 1, rounded(middle, 9))
        self.settings.change(edges=tuple(edges))

    def _join(self) -> None:
        edges = list(self.settings.edges)
        del edges[self._index + 1]
        terms = list(self.settings.interval_terms)
        terms_of_next = terms.pop(self._index + 1)
        terms[self._index] = max(terms[self._index], terms_of_next)
        self.settings.change(edges=tuple(edges), chebyshev_terms=tuple(terms))

    def follow(self) -> None:
        edges = self.settings.edges
        terms = self.settings.interval_terms
        index = self._index = min(self._index, len(terms) - 1)
        is_last = index == len(terms) - 1
        options = {f"{i + 1}: from q = {edge:g}": i for i, edge in enumerate(edges[:-1])}
        self._list.param.update(options=options, value=index)
        self._edge.label = f"Upper edge of interval {index + 1}"
        self._terms.label = f"Terms in interval {index + 1}"
        # The edge stays between its neighbours, a step clear of each.
        low = edges[index]
        high = limits.TRANSFORM_Q.high if is_last else edges[index + 2]
        step = _step_for(high - low)
        move_within(self._edge, edges[index + 1], low + step, high if is_last else high - step)
        self._edge.step = step
        self._terms.end = max(self._terms.end, terms[index])
        move(self._terms, terms[index])
        self._split_button.disabled = len(terms) == limits.MAX_INTERVALS
        self._join_button.disabled = is_last


class FigureSteps(Control):
    def build(self) -> None:
        buttons = (
            self.widget(pn.widgets.Button, "← Previous", lambda _: self._step(-1)),
            self.widget(pn.widgets.Button, "Next →", lambda _: self._step(1)),
            self.widget(pn.widgets.Button, "All errors on one sheet", lambda _: self.settings.change(figure="all")),
        )
        self.parts.append(box(*buttons, css_classes=["buttons"]))

    def _step(self, by: int) -> None:
        figures = list(fields.titles(FIELDS["figure"]))
        index = figures.index(self.settings.figure) + by
        self.settings.change(figure=figures[index % len(figures)])


class LessonSteps(Control):
    def build(self) -> None:
        s = self.settings
        self._reveal = self.widget(
            pn.widgets.Button, "Reveal the answer", lambda _: course.reveal(s, not s.revealed), "primary"
        )
        self._back = self.widget(pn.widgets.Button, "← Back", lambda _: self._step(-1))
        self._next = self.widget(pn.widgets.Button, "Next →", lambda _: self._step(1))
        leave = self.widget(pn.widgets.Button, "All lessons", lambda _: course.leave(s))
        self.parts.append(box(self._reveal, self._back, self._next, leave, css_classes=["buttons"]))

    def _step(self, by: int) -> None:
        place = course.neighbour(self.settings, by)
        if place:
            course.enter_step(self.settings, place.lesson, place.step)

    def follow(self) -> None:
        s = self.settings
        step = course.open_step(self.settings)
        back = course.neighbour(s, -1) if step else None
        onward = course.neighbour(s, 1) if step else None
        ends_the_lesson = onward is not None and onward.step == 1
        self._back.disabled = not back
        self._next.param.update(disabled=not onward, label="Next lesson →" if ends_the_lesson else "Next →")
        self._reveal.param.update(
            disabled=not (step and step.answer), label="Ask again" if s.revealed else "Reveal the answer"
        )


def receive_upload(settings: Settings, message: str) -> None:
    key, content, name = message.split(" ", 2)
    settings.upload(key, Upload(name[:LONGEST_NAME].strip() or "file", base64.b64decode(content)))


class UploadControl(Control):
    """A button that chooses a file, and the name of the file in use."""

    def build(self) -> None:
        self._pane = html()
        self.parts.append(self._pane)

    def follow(self) -> None:
        label = FIELDS[self.key].label
        upload = self.settings.uploaded(self.key)
        is_there = upload is not None and upload.content is not None
        field = f'<input type="file" data-upload="{self.key}" aria-label="{label}">'
        parts = [f'<label class="chooser">{"Replace" if is_there else "Choose a file"}…{field}</label>']
        if upload:
            parts += [
                f"<b>{escape(upload.name)}</b>{'' if is_there else ' is missing'}",
                f'<button type="button" data-set="{self.key}=" aria-label="Remove {label.lower()}">Remove</button>',
            ]
        self._pane.object = f'<div class="upload">{label}<p class="buttons">{"".join(parts)}</p></div>'


class ExampleButton(Control):
    def build(self) -> None:
        self.add(pn.widgets.Button, "Load an example", lambda _: self.settings.change(matrix_upload=EXAMPLE.name))
