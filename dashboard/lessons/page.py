"""The Lessons page: the list of lessons, or one step with its controls and live plots."""

from contextlib import suppress
from dataclasses import replace
from html import escape

from av18model.notation import counted
from dashboard.app import pinning, snippets
from dashboard.app.spec import PAGES, PINNED, Controls, NewColumn, PageSpec, Slot, always, slots
from dashboard.app.state import Settings, apply_query
from dashboard.charts import Chart, Frame, Item, Note, in_earlier_frame
from dashboard.charts.markup import caption, prose, warning
from dashboard.lessons import course
from dashboard.lessons.facts import FACTS, readout_of
from dashboard.lessons.reader import MOST_PLOTS, QUOTE, Lesson, Step

_LEAD = (
    "These are short demonstrations with live plots, for anyone who has had one course in quantum mechanics. "
    "Each step asks a question: make your prediction before you reveal the answer. "
    "A lesson changes the settings, and you get your own back when you leave it."
)


def filled(markdown: str, step: Step, revealed: bool) -> str:
    """Put in the quoted numbers. They follow the step's settings, so the text stays true while a student drags."""

    def number(name: str, query: str) -> str:
        settings = course.step_settings(step, revealed)
        apply_query(settings, query)
        return FACTS[name](settings)

    return QUOTE.sub(lambda match: number(*match.groups()) if match[1] in FACTS else match[0], markdown)


def _card(name: str, lesson: Lesson) -> str:
    complaints = "".join(warning(f"{name}: {complaint}") for complaint in lesson.complaints)
    button = (
        f'<button type="button" class="primary" data-lesson="{escape(name)}" aria-label="Start {escape(lesson.title)}">'
        f"Start ({counted(len(lesson.steps), 'step')})</button>"
    )
    return (
        f'<section class="card"><h2>{escape(lesson.heading)}</h2>{prose(lesson.summary)}{complaints}{button}</section>'
    )


def list_of_lessons(s: Settings) -> Note:
    cards = [
        warning(lesson) if isinstance(lesson, str) else _card(name, lesson) for name, lesson in course.lessons().items()
    ]
    return Note(
        f'<div class="lead"><h1>Lessons</h1>{prose(_LEAD)}</div>'
        f'<div class="cards lessons">{"".join(cards) or warning("The folder holds no lessons.")}</div>'
    )


def question_html(step: Step, with_introduction: bool = True) -> str:
    introduction = prose(filled(step.text, step, False)) if with_introduction else ""
    predict = f'<div class="predict"><h3>Predict</h3>{prose(filled(step.predict, step, False))}</div>'
    return "".join(map(warning, step.complaints)) + introduction + (predict if step.predict else "")


def answer_html(step: Step) -> str:
    return f'<div class="answer" role="status"><h3>Answer</h3>{prose(filled(step.answer, step, True))}</div>'


def text(s: Settings) -> Note:
    lesson = course.find_lesson(s.lesson)
    step = course.find_step(s.lesson, s.step)
    answered = bool(step.answer and s.revealed)
    html = caption(f"{lesson.heading} · step {s.step} of {len(lesson.steps)}") + f"<h1>{escape(step.title)}</h1>"
    # On a slide, the answer takes the introduction's place.
    html += question_html(step, with_introduction=not (answered and s.projection))
    return Note(f'<article class="lesson">{html}{answer_html(step) if answered else ""}</article>')


def readout(s: Settings) -> Note | None:
    """The numbers that the text has quoted so far, for the controls as they stand."""
    step = course.open_step(s)
    if not (step and step.controls):
        return None
    read_so_far = " ".join([step.text, step.predict, step.answer if s.revealed else ""])
    readouts = [readout_of(name, s) for name, _ in QUOTE.findall(read_so_far) if name in FACTS]
    lines = dict.fromkeys(filter(None, readouts))
    return Note(f'<p class="readout" role="status"><b>Now:</b> {escape("; ".join(lines))}.</p>') if lines else None


def _shown(s: Settings, index: int) -> Slot | None:
    step = course.open_step(s)
    return slots()[step.show[index]] if step and index < len(step.show) else None


def _across_reveal(s: Settings, step: Step, slot: Slot, chart: Chart) -> Chart:
    """Give a chart one frame for the question and the answer and, in the answer, the question's curves, faintly."""
    as_set = _as_set(s, step)
    for revealed in (False, True):
        with suppress(ValueError):
            other = slot.make(course.step_settings(step, revealed))
            if not isinstance(other, Chart):
                continue
            # A pin has faint curves of its own, which would look the same.
            can_have_faint_curves = pinning.takes_faint_curves(chart) and not s.pin
            if step.then and not revealed and can_have_faint_curves:
                is_comparable = s.revealed and pinning.share_axes(chart, other)
                chart = pinning.with_faint_curves(chart, other if is_comparable else chart, "before")
            if other.x == chart.x or not chart.x.zoom:
                chart = in_earlier_frame(chart, Frame.of(other), always=as_set)
    return chart


def _plot(index: int) -> Slot:
    def make(s: Settings) -> Item:
        slot = _shown(s, index)
        step = course.open_step(s)
        item = slot.item(s) if slot else None
        if slot and step and item is None:
            return Note(warning(f"line {step.line}: {step.show[index]} shows nothing with these settings"))
        if not (slot and step and isinstance(item, Chart)):
            return item
        # A caption is about its own page, and a slide has no room for it.
        return replace(_across_reveal(s, step, slot, item), caption="" if s.projection else item.caption)

    def on_click(s: Settings, x: float, y: float) -> dict[str, str]:
        slot = _shown(s, index)
        return slot.on_click(s, x, y) if slot and slot.on_click else {}

    def includes_em(s: Settings) -> bool:
        slot = _shown(s, index)
        return bool(slot and slot.includes_em(s))

    return Slot(
        f"plot_{index + 1}",
        make,
        on_click=on_click,
        shown=lambda s: bool(_shown(s, index)),
        pin_follows=None,
        includes_em=includes_em,
    )


def _as_set(s: Settings, step: Step) -> bool:
    usual = course.step_settings(step, s.revealed)
    return all(getattr(s, key) == getattr(usual, key) for key in step.controls)


def _python_page(s: Settings) -> PageSpec | None:
    """Return the page that the first plot comes from, if that page can show its Python."""
    step = course.open_step(s)
    if not (step and step.show) or s.projection:
        return None
    page = PAGES.get(step.show[0].partition(".")[0])
    return page if page and page.python else None


def python(s: Settings) -> Item:
    page = _python_page(s)
    if page is None or page.python is None:
        return None
    items = {f"av18_lesson_{slot.name}.pdf": slot.make(s) for slot in PLOTS}
    charts = {file: item for file, item in items.items() if isinstance(item, Chart)}
    return snippets.script(s, page.python(s), charts)


def _controls(s: Settings) -> tuple[str, ...]:
    step = course.open_step(s)
    keys = step.controls if step else ()
    return (*keys, "intervals") if "edges" in keys and not s.projection else keys


PLOTS = tuple(map(_plot, range(MOST_PLOTS)))

PAGE = PageSpec(
    key="lessons",
    title="Lessons",
    place=100,
    opening=None,
    sidebar=always(),
    plan=(
        (Slot("index", list_of_lessons, shown=lambda s: not s.lesson),),
        NewColumn("words"),
        (Slot("text", text, shown=lambda s: bool(s.lesson)),),
        Controls(lambda s: ("lesson_steps",) if s.lesson else ()),
        NewColumn("plots"),
        Controls(_controls),
        (Slot("readout", readout, has_placeholder=False, shown=lambda s: bool(s.lesson)),),
        (PINNED,),
        *((slot,) for slot in PLOTS),
        Controls(lambda s: ("python",) if _python_page(s) else ()),
        (Slot("python", python, has_placeholder=False, shown=lambda s: s.python and bool(_python_page(s))),),
    ),
    folded=(),
    shown_in_lessons=False,
)
