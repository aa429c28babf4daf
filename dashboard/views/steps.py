"""Buttons that step through the figures and through a lesson."""

import panel as pn

from dashboard.lessons import course
from dashboard.state.query import apply_query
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
        figures = list(FIELDS["figure"].titles)
        self.settings.change(figure=figures[(figures.index(self.settings.figure) + by) % len(figures)])


class LessonSteps(Control):
    def build(self) -> None:
        leave = self.widget(pn.widgets.Button, "All lessons", lambda _: self._leave())
        self._back = self.widget(pn.widgets.Button, "← Back", lambda _: self._step(-1))
        self._reveal = self.widget(pn.widgets.Button, "Reveal the answer", lambda _: self._answer(), "primary")
        self._next = self.widget(pn.widgets.Button, "Next →", lambda _: self._step(1))
        self.parts.append(box(leave, self._back, self._reveal, self._next, css_classes=["buttons"]))

    def _leave(self) -> None:
        self.settings.change(lesson="", step=1, revealed=False)

    def _step(self, by: int) -> None:
        course.enter_step(self.settings, self.settings.lesson, self.settings.step + by)

    def _answer(self) -> None:
        _, step = course.find(self.settings.lesson, self.settings.step)
        if self.settings.revealed:
            self._step(0)
        else:
            apply_query(self.settings, f"{step.then}&revealed=on")

    def follow(self) -> None:
        s = self.settings
        if s.lesson and s.page == "lessons":
            try:
                lesson, step = course.find(s.lesson, s.step)
            except ValueError:  # its file has been spoilt since, which the page reports
                self._back.disabled = self._next.disabled = self._reveal.disabled = True
                return
            self._back.disabled, self._next.disabled = s.step == 1, s.step == len(lesson.steps)
            self._reveal.param.update(
                disabled=not step.answer, label="Ask again" if s.revealed else "Reveal the answer"
            )
