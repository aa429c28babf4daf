"""Read a lesson from its text file. The format is described in docs/lessons.md."""

import re
import reprlib
from dataclasses import dataclass

from av18model.reading.text import decode
from dashboard.content.catalogue import slots
from dashboard.display.markup import formula_errors
from dashboard.lessons.facts import FACTS
from dashboard.state.fields import Role
from dashboard.state.query import apply_query, split_query
from dashboard.state.settings import Settings, keys_with_role

# {{name}}, or {{name key=value&key=value}}
QUOTE = re.compile(r"\{\{\s*(\w*)\s*([^{}]*?)\s*\}\}")
MOST_PLOTS = 2
_FIELD = re.compile(r"(set|then|controls|show|predict|answer)\s*:\s*(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Step:
    title: str
    # The line of its heading.
    line: int
    text: str
    # Queries: the settings on entering the step, and what changes when the answer is revealed.
    set: str
    then: str
    controls: tuple[str, ...]
    show: tuple[str, ...]
    predict: str
    answer: str
    # Formulas that cannot be set. They are shown as typed, and do not keep the lesson from opening.
    complaints: tuple[str, ...]


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[Step, ...]
    # The steps' complaints, and the summary's.
    complaints: tuple[str, ...]
    file: str = ""


def _names(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\s,;]+", text))


def _check_query(settings: Settings, query: str) -> None:
    if barred := [key for key in split_query(query) if key in keys_with_role(Role.PLACE)]:
        raise ValueError(f"a lesson cannot set {barred[0]}")
    apply_query(settings, query)


def _check_line(field: str, text: str, settings: Settings) -> None:
    if field in ("set", "then"):
        _check_query(settings, text)
    for name in _names(text) if field in ("controls", "show") else ():
        if field == "controls" and name not in keys_with_role(Role.MODEL, Role.VIEW):
            raise ValueError(f"{reprlib.repr(name)} is not a control")
        if field == "show" and name not in slots():
            raise ValueError(f"{reprlib.repr(name)} is nothing that a page shows")
    if field == "show" and len(_names(text)) > MOST_PLOTS:
        raise ValueError(f"a step can show {MOST_PLOTS} things at most")
    for name, query in QUOTE.findall(text):
        if name not in FACTS:
            raise ValueError(f"{reprlib.repr(name)} is not a number that can be quoted")
        _check_query(settings.snapshot(), query)


def _complaints(lines: list[tuple[int, str]], *texts: str) -> tuple[str, ...]:
    errors = [error for text in texts for error in formula_errors(QUOTE.sub("1", text))]

    def line_of(part: str) -> int:
        found = re.compile(re.escape(part) + (r"(?![a-zA-Z])" if re.fullmatch(r"\\[a-zA-Z]+", part) else ""))
        return next((number for number, line in lines if found.search(QUOTE.sub("1", line))), lines[0][0])

    return tuple(dict.fromkeys(f"line {line_of(error.part)}: {error}" for error in errors))


def _step(title: str, first_line: int, lines: list[tuple[int, str]]) -> Step:
    parts: dict[str, list[str]] = {key: [] for key in ("text", "set", "then", "controls", "show", "predict", "answer")}
    settings, prose = Settings(), "text"
    for number, line in lines:
        match = _FIELD.fullmatch(line.strip())
        field, text = (match[1].lower(), match[2]) if match else (prose, line)
        prose = field if field in ("predict", "answer") else prose
        parts[field].append(text)
        try:
            _check_line(field, text, settings)
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    text, predict, answer = ("\n".join(parts[key]).strip() for key in ("text", "predict", "answer"))
    controls, show = (_names(" ".join(parts[key])) for key in ("controls", "show"))
    start, then, complaints = "&".join(parts["set"]), "&".join(parts["then"]), _complaints(lines, text, predict, answer)
    return Step(title, first_line, text, start, then, controls, show[:MOST_PLOTS], predict, answer, complaints)


def parse_lesson(data: bytes) -> Lesson:
    try:
        text = decode(data, errors="strict")
    except UnicodeDecodeError as error:
        at = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {at}: a character is in an unknown code page; save the file as UTF-8") from None
    sections: list[tuple[str, int, list[tuple[int, str]]]] = []
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        if heading := re.fullmatch(r"\s*##\s*([^#].*?)\s*" if sections else r"\s*#\s*([^#].*?)\s*", line):
            sections.append((heading[1], number, []))
        elif sections:
            sections[-1][2].append((number, line.rstrip()))
        elif line.strip():
            raise ValueError(f"line {number}: a lesson begins with its title, as # Title")
    if len(sections) < 2:
        raise ValueError("line 1: a lesson needs a title, as # Title, and a step, as ## Step")
    (title, _, opening), *rest = sections
    summary, steps = "\n".join(line for _, line in opening).strip(), tuple(_step(*step) for step in rest)
    complaints = (*_complaints(opening, summary), *(text for step in steps for text in step.complaints))
    return Lesson(title, summary, steps, complaints)
