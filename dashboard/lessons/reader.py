"""Read a lesson from its text file. The format is described in docs/lessons.md."""

import re
import reprlib
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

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
_FIELD = re.compile(r"(?P<field>set|then|controls|show|predict|answer)\s*:\s*(?P<text>.*)", re.IGNORECASE)
_TITLE = re.compile(r"\s*#\s*(?P<words>[^#].*?)\s*")
_STEP_HEADING = re.compile(r"\s*##\s*(?P<words>[^#].*?)\s*")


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


class _Line(NamedTuple):
    number: int
    text: str


class _Section(NamedTuple):
    """A heading, and the lines from there to the next one."""

    heading: _Line
    lines: list[_Line]


def _names(text: str) -> tuple[str, ...]:
    return tuple(re.findall(r"[^\s,;]+", text))


def _check_query(settings: Settings, query: str) -> None:
    for key in split_query(query):
        if key in keys_with_role(Role.PLACE):
            raise ValueError(f"a lesson cannot set {key}")
    apply_query(settings, query)


def _check_controls(names: tuple[str, ...]) -> None:
    for name in names:
        if name not in keys_with_role(Role.MODEL, Role.VIEW):
            raise ValueError(f"{reprlib.repr(name)} is not a control")


def _check_shown(names: tuple[str, ...]) -> None:
    for name in names:
        if name not in slots():
            raise ValueError(f"{reprlib.repr(name)} is nothing that a page shows")
    if len(names) > MOST_PLOTS:
        raise ValueError(f"a step can show {MOST_PLOTS} things at most")


def _check_line(field: str, text: str, settings: Settings) -> None:
    if field in ("set", "then"):
        _check_query(settings, text)
    elif field == "controls":
        _check_controls(_names(text))
    elif field == "show":
        _check_shown(_names(text))
    for name, query in QUOTE.findall(text):
        if name not in FACTS:
            raise ValueError(f"{reprlib.repr(name)} is not a number that can be quoted")
        _check_query(settings.snapshot(), query)


def _with_any_number(text: str) -> str:
    """Put a number in place of each quoted one, so that a formula around it can be tried."""
    return QUOTE.sub("1", text)


def _line_with(part_of_formula: str, lines: list[_Line]) -> int:
    pattern = re.escape(part_of_formula)
    is_a_command = re.fullmatch(r"\\[a-zA-Z]+", part_of_formula)
    if is_a_command:
        pattern += "(?![a-zA-Z])"  # and not the beginning of a longer one
    for line in lines:
        if re.search(pattern, _with_any_number(line.text)):
            return line.number
    return lines[0].number


def _complaints(lines: list[_Line], *texts: str) -> tuple[str, ...]:
    """Return what is wrong with the formulas in some texts, which were put together from these lines."""
    errors = [error for text in texts for error in formula_errors(_with_any_number(text))]
    return tuple(dict.fromkeys(f"line {_line_with(error.part, lines)}: {error}" for error in errors))


def _lines_by_field(lines: list[_Line]) -> dict[str, list[str]]:
    """Check a step's lines, and sort them. One that names no field goes on with the prose before it."""
    by_field = defaultdict(list)
    settings = Settings()
    present_prose = "text"
    for line in lines:
        match = _FIELD.fullmatch(line.text.strip())
        field = match["field"].lower() if match else present_prose
        text = match["text"] if match else line.text
        if field in ("predict", "answer"):
            present_prose = field
        by_field[field].append(text)
        try:
            _check_line(field, text, settings)
        except ValueError as error:
            raise ValueError(f"line {line.number}: {error}") from None
    return by_field


def _step(section: _Section) -> Step:
    lines = _lines_by_field(section.lines)
    text, predict, answer = ("\n".join(lines[field]).strip() for field in ("text", "predict", "answer"))
    return Step(
        title=section.heading.text,
        line=section.heading.number,
        text=text,
        set="&".join(lines["set"]),
        then="&".join(lines["then"]),
        controls=_names(" ".join(lines["controls"])),
        show=_names(" ".join(lines["show"]))[:MOST_PLOTS],
        predict=predict,
        answer=answer,
        complaints=_complaints(section.lines, text, predict, answer),
    )


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        heading = (_STEP_HEADING if sections else _TITLE).fullmatch(line)
        if heading:
            sections.append(_Section(_Line(number, heading["words"]), []))
        elif sections:
            sections[-1].lines.append(_Line(number, line.rstrip()))
        elif line.strip():
            raise ValueError(f"line {number}: a lesson begins with its title, as # Title")
    return sections


def parse_lesson(data: bytes) -> Lesson:
    try:
        text = decode(data, errors="strict")
    except UnicodeDecodeError as error:
        number = data.count(b"\n", 0, error.start) + 1
        raise ValueError(f"line {number}: a character is in an unknown code page; save the file as UTF-8") from None
    sections = _sections(text)
    if len(sections) < 2:
        raise ValueError("line 1: a lesson needs a title, as # Title, and a step, as ## Step")
    opening, *rest = sections
    summary = "\n".join(line.text for line in opening.lines).strip()
    steps = tuple(map(_step, rest))
    complaints = _complaints(opening.lines, summary)
    for step in steps:
        complaints += step.complaints
    return Lesson(opening.heading.text, summary, steps, complaints)
