"""Buttons that step through the figures and through a lesson."""

import panel as pn

from dashboard.lessons import course
from dashboard.state import fields
from dashboard.state.settings import FIELDS
from dashboard.views.controls import Control, box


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
