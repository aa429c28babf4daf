"""The Lessons page: the list of lessons, or one step with its live plots."""

from collections.abc import Callable
from html import escape

from dashboard.content.catalogue import PAGES, slots
from dashboard.content.spec import Controls, PageSpec, Slot
from dashboard.lessons import course
from dashboard.lessons.facts import FACTS
from dashboard.lessons.reader import MOST_PLOTS, QUOTE, Step
from dashboard.plots.markup import prose, warning
from dashboard.plots.table import Item, Note
from dashboard.state.query import apply_query
from dashboard.state.settings import Settings


def _step(s: Settings) -> Step | None:
    """Return the open step. Its file may have been edited away, which the text's slot reports."""
    try:
        return course.find(s.lesson, s.step)[1] if s.lesson else None
    except ValueError:
        return None


def filled(markdown: str, step: Step, revealed: bool) -> str:
    """Put in the quoted numbers. They follow the step's settings, so the text stays true while a student drags."""

    def number(name: str, query: str) -> str:
        settings = course.step_settings(step, revealed)
        apply_query(settings, query)
        return FACTS[name](settings)

    return QUOTE.sub(lambda match: number(*match.groups()), markdown)


def _index() -> Note:
    cards = [
        warning(lesson)
        if isinstance(lesson, str)
        else f'<section class="card"><h2>{escape(lesson.title)}</h2>{prose(lesson.summary)}'
        + "".join(warning(f"{name}: {complaint}") for complaint in lesson.complaints)
        + f'<button type="button" class="primary" data-lesson="{escape(name)}" '
        f'aria-label="Start {escape(lesson.title)}">Start, {len(lesson.steps)} steps</button></section>'
        for name, lesson in course.lessons().items()
    ]
    return Note(f'<div class="cards lessons">{"".join(cards) or warning("The folder holds no lessons.")}</div>')


def text(s: Settings) -> Note:
    if not s.lesson:
        return _index()
    lesson, step = course.find(s.lesson, s.step)
    html = f'<p class="caption">{escape(lesson.title)}, step {s.step} of {len(lesson.steps)}</p>'
    html += (
        f"<h2>{escape(step.title)}</h2>"
        + "".join(map(warning, step.complaints))
        + prose(filled(step.text, step, False))
    )
    if step.predict:
        html += f'<div class="predict"><h3>Predict</h3>{prose(filled(step.predict, step, False))}</div>'
    if step.answer and s.revealed:
        html += f'<div class="answer" role="status"><h3>Answer</h3>{prose(filled(step.answer, step, True))}</div>'
    return Note(f'<article class="lesson">{html}</article>')


def _shown(s: Settings, at: int) -> str | None:
    step = _step(s)
    return step.show[at] if step and at < len(step.show) else None


def _plot(at: int) -> Slot:
    def make(s: Settings) -> Item:
        name = _shown(s, at)
        return slots()[name].make(s) if name else None

    def on_click(s: Settings, x: float, y: float) -> tuple[str, str] | None:
        name = _shown(s, at)
        pick = slots()[name].on_click if name else None
        return pick(s, x, y) if pick else None

    make.__name__ = f"plot_{at + 1}"
    return Slot(make, on_click=on_click)


def python(s: Settings) -> Item:
    """The Python of the page that the first plot comes from."""
    page = PAGES.get((_shown(s, 0) or "").partition(".")[0])
    return page.slots["python"].make(s) if page else None


def _when(shown: Callable[[Settings], object], *keys: str) -> Controls:
    return Controls(lambda s: keys if shown(s) else ())


PAGE = PageSpec(
    "lessons",
    "Lessons",
    "Short demonstrations with the live plots, for anyone who has had one course in quantum mechanics. "
    "**Try:** make your prediction before you reveal each answer. A lesson sets the controls for you.",
    lambda s: step.controls if (step := _step(s)) else (),
    (
        _when(lambda s: s.lesson, "lesson_steps"),
        (Slot(text), *map(_plot, range(MOST_PLOTS))),
        _when(lambda s: (_shown(s, 0) or "").partition(".")[0] in PAGES, "python"),
        (Slot(python),),
    ),
)
