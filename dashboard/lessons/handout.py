"""The lessons as static HTML pages, which need no server and no script."""

import re
from collections.abc import Sequence
from dataclasses import replace
from html import escape
from string import Template
from urllib.parse import quote

from av18model import __version__
from av18model.notation import counted
from dashboard.app.assets import APP, asset
from dashboard.app.spec import Slot, slots
from dashboard.app.state import Settings, join_query
from dashboard.charts import Chart, Item, Table, parts_for_paper
from dashboard.charts.markup import alternative_text, caption, prose, table_html
from dashboard.lessons import course, page
from dashboard.lessons.reader import Lesson

INDEX = "index.html"
# Every page has this, which tells it from a file of the lecturer's own.
MARK = '<meta name="generator" content="av18'
# By their place in the handout's folder.
FONTS = {f"av18-fonts/{path.name}": path for path in sorted((APP / "static" / "fonts").iterdir())}


def file_of(name: str) -> str:
    return "index-lesson.html" if name.lower() == "index" else f"{name}.html"


def _document(title: str, body: str) -> str:
    style = asset("text.css") + asset("handout.css")
    return Template(asset("handout.html")).substitute(title=escape(title), version=__version__, style=style, body=body)


def _svg(chart: Chart, prefix: str) -> str:
    """Return a chart as an element of a page. The prefix keeps its ids apart from those of the other charts."""
    # Matplotlib is slow to load, and av18 --help imports this module.
    from dashboard.charts.matplotlib_figure import render

    text = render(chart, "svg", narrow=True).decode()
    text = re.sub(r"(?s)<metadata>.*?</metadata>|<style.*?</style>|<!--.*?-->", "", text[text.index("<svg") :])
    text = re.sub(r'(\bid="|href="#|url\(#)', rf"\g<1>{prefix}-", re.sub(r"\s+", " ", text))
    return text.replace("<svg", f'<svg role="img" aria-label="{escape(alternative_text(chart))}"', 1)


def _figure(item: Item, prefix: str) -> str:
    if isinstance(item, Chart):
        return f"<figure>{_svg(item, prefix)}<figcaption>{escape(item.caption)}</figcaption></figure>"
    if isinstance(item, Table):
        return "".join(f'<div class="wide">{table_html(part, "")}</div>' for part in parts_for_paper(item))
    return f"<div>{item.html}</div>" if item else ""


def _settings(name: str, number: int, revealed: bool) -> Settings:
    settings = Settings(page="lessons")
    course.enter_step(settings, name, number, revealed)
    return settings


def _plots(name: str, number: int, revealed: bool, plots: Sequence[Slot] = page.PLOTS) -> str:
    settings = _settings(name, number, revealed)
    prefix = f"step{number}{'answer' if revealed else 'question'}"
    figures = (_figure(slot.item(settings), f"{prefix}{at}") for at, slot in enumerate(plots))
    return f'<div class="plots">{"".join(figures)}</div>'


def step_html(name: str, number: int, dashboard: str, with_answer: bool = True) -> str:
    """Return one step. `dashboard` is the address of a running one to link to, or is empty."""
    step, plots = course.find_step(name, number), page.PLOTS
    if not with_answer:
        # A lesson's own plots are framed to fit the answer too, and a complaint may quote from it.
        step, plots = replace(step, answer="", complaints=()), tuple(slots()[shown] for shown in step.show)
    heading = f"<h2>{number}. {escape(step.title)}</h2>"
    html = f'<div class="question">{heading}{page.question_html(step)}{_plots(name, number, False, plots)}</div>'
    if step.answer:
        revealed = _plots(name, number, True) if step.then else ""
        html += f"<details><summary>Show the answer</summary>{page.answer_html(step)}{revealed}</details>"
    if dashboard:
        link = f"{dashboard}?{join_query(_settings(name, number, False), ('page', 'lesson', 'step'))}"
        html += f'<p class="live"><a href="{escape(link)}">Open this step with live controls</a></p>'
    return f'<section id="step-{number}" class="lesson">{html}</section>'


def lesson_page(lesson: Lesson, steps: list[str]) -> str:
    way_back = f'<nav><a href="{INDEX}">← All lessons</a></nav>'
    heading = f"<h1>{escape(lesson.heading)}</h1>{prose(lesson.summary)}"
    return _document(lesson.title, f"{way_back}<main>{heading}{''.join(steps)}</main>{way_back}")


def index_page(lessons: dict[str, Lesson], with_answers: bool) -> str:
    entries = "".join(
        f'<li><h2><a href="{quote(file_of(name))}">{escape(lesson.heading)}</a></h2>{prose(lesson.summary)}'
        f"{caption(counted(len(lesson.steps), 'step'))}</li>"
        for name, lesson in lessons.items()
    )
    title = "Lessons on the force between two nucleons"
    advice = (
        "<p>Where a step asks a question, make your prediction before you open the answer.</p>" if with_answers else ""
    )
    return _document(title, f'<main><h1>{title}</h1>{advice}<ol class="course">{entries}</ol></main>')
