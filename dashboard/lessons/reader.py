"""Read a lesson, and find what would not come out as its author meant. The format is described in docs/lessons.md."""

import re
import reprlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import dropwhile
from typing import NamedTuple

from markdown_it.token import Token

from av18model.files import decode
from av18model.transforms import AV18
from dashboard.app.spec import slots
from dashboard.app.state import FORCE_KEYS, Role, Settings, apply_query, keys_with_role, split_query
from dashboard.charts.formulas import FormulaError, mathml
from dashboard.charts.markup import parse_prose
from dashboard.lessons.facts import FACTS, FACTS_OF_THE_FORCE

_CODE_OR_FORMULA = re.compile(r"(`+).+?\1|(?<!\\)(\$\$?).+?(?<!\\)\2", re.DOTALL)
_CELL_BORDER = re.compile(r"(?<!\\)\|")
# Patterns in the words around code and formulas, with what to say about each.
_MISTAKES_IN_WORDS = {
    r"(?<!\\)\$(?!\d)": r"a formula lacks its second $; for a dollar sign, write \$",
    # Around a plain word or number, \[ and \] are Markdown's way to write brackets.
    r"\\\(|\\\[(?![\w ,.–-]*\\\])|\\begin\{": "a formula must stand between dollar signs",
    r"\{\{": "a quoted number must be written as {{name}} or {{name key=value}}",
    r"(?m)^[|: -]*(-[: ]*\||\|[: ]*-)[|: -]*$": "a table's row of dashes must have as many cells as its heading",
}

# {{name}}, or {{name key=value&key=value}}
QUOTE = re.compile(r"\{\{\s*(\w*)\s*([^{}]*?)\s*\}\}")
MOST_PLOTS = 2
_PROSE_FIELDS = ("predict", "answer")
_FIELD = re.compile(r"(?P<field>set|then|controls|show|predict|answer)\s*:\s*(?P<text>.*)", re.IGNORECASE)
_TITLE = re.compile(r"\s*#\s*(?P<words>[^#].*?)(\s+#+)?\s*")
_STEP_HEADING = re.compile(r"\s*##\s*(?P<words>[^#].*?)(\s+#+)?\s*")
_CODE_FENCE = re.compile(r"\s*(```[^`]*|~~~[^~]*)")
# What makes a line a heading, a quotation, an item of a list, bold or code.
_DECORATION = re.compile(r"^(\s|[-+>#_]|\d+\.)+|[*`]|_+(?=:)|(?<=:)_+")
# Markdown would take the sign of "Answer: > 5 MeV" or "Answer: - 2 MeV" for a quotation or a list.
_LEADING_SIGN = re.compile(r"^(?=[-+>]\s*(\d|\{\{))")


class _Complaint(NamedTuple):
    # The number of its line in the file or, for a piece of prose, the index of its line in that.
    line: int
    words: str


def _rows_of(block: Token) -> range:
    return range(*block.map) if block.map else range(1)


def _row_with(part: str, block: Token, lines: list[str]) -> int:
    pattern = re.escape(part)
    is_a_command = re.fullmatch(r"\\[a-zA-Z]+", part)
    if is_a_command:
        pattern += "(?![a-zA-Z])"  # and not the beginning of a longer one
    rows = _rows_of(block)
    return next((row for row in rows if re.search(pattern, lines[row])), rows.start)


def _check_formula(token: Token) -> None:
    mathml(token.content)
    if "$$" in token.content:
        raise FormulaError("$$", "at the start of a line needs a formula with no words after it")
    # Two prices in a sentence, as in "$5 or $6".
    if re.fullmatch(r"\d.* [a-z]{2,} ", token.content):
        raise FormulaError(f"${token.content}$", r"is read as a formula; for a dollar sign, write \$")
    if re.search(r"(?<!\\)%.*\Z", token.content):
        raise FormulaError("%", r"hides the rest of a formula; for per cent, write \%")


def _faults_of_formulas_and_images(block: Token, lines: list[str]) -> Iterator[_Complaint]:
    # A formula is either a block of its own, or a child of one.
    for token in block.children or [block]:
        if token.type == "image":
            row = _row_with(f"![{token.content}]", block, lines)
            yield _Complaint(row, "a lesson cannot show an image, so this one is only a link")
        elif token.type.startswith("math"):
            try:
                _check_formula(token)
            except FormulaError as error:
                yield _Complaint(_row_with(error.part, block, lines), str(error))


def _faults_of_words(block: Token) -> Iterator[_Complaint]:
    words = _CODE_OR_FORMULA.sub(lambda match: "…" + "\n" * match[0].count("\n"), block.content)
    for pattern, complaint in _MISTAKES_IN_WORDS.items():
        for match in re.finditer(pattern, words):
            yield _Complaint(_rows_of(block).start + words.count("\n", 0, match.start()), complaint)


def _count_cells(line: str) -> int:
    return len(_CELL_BORDER.split(line.strip("> \t").removeprefix("|").removesuffix("|")))


def _faults_of_table(table: Token, lines: list[str]) -> Iterator[_Complaint]:
    _, dashes, *body = _rows_of(table)
    for row in body:
        if _count_cells(lines[row]) > _count_cells(lines[dashes]):
            yield _Complaint(row, r"this row has more cells than its table's heading; within a cell, write | as \|")


def prose_faults(markdown: str) -> list[_Complaint]:
    lines = markdown.split("\n")
    blocks = parse_prose(markdown)
    linked = {token.attrGet("href") or token.attrGet("src") for block in blocks for token in block.children or []}
    faults: list[_Complaint] = []
    for block in blocks:
        faults += _faults_of_formulas_and_images(block, lines)
        if block.type == "inline":
            faults += _faults_of_words(block)
        elif block.type == "table_open":
            faults += _faults_of_table(block, lines)
        elif block.type == "definition" and (block.meta["url"] not in linked or block.meta["id"].startswith("^")):
            complaint = "this line is not shown, because Markdown reads it as the address of a link"
            faults.append(_Complaint(_rows_of(block).start, complaint))
    return faults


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
    # What will not come out as it was meant, by its line. None of it keeps the lesson from opening.
    complaints: tuple[str, ...]


@dataclass(frozen=True)
class Lesson:
    title: str
    summary: str
    steps: tuple[Step, ...]
    # The steps' complaints, and the summary's.
    complaints: tuple[str, ...]
    file: str = ""
    number: str = ""

    @property
    def heading(self) -> str:
        """Its title after its number, unless its author has numbered it herself."""
        has_its_number = re.search(rf"\b{self.number}\b[.:)]", self.title)
        return f"{self.number}. {self.title}" if self.number and not has_its_number else self.title


class _Line(NamedTuple):
    number: int
    text: str
    is_in_code: bool = False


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


def _joined(lines: list[_Line], separator: str = "\n") -> str:
    return separator.join(line.text for line in lines)


def _check_quotes(text: str, settings: Settings) -> None:
    for name, query in QUOTE.findall(text):
        if name not in FACTS:
            raise ValueError(f"{reprlib.repr(name)} is not a number that can be quoted")
        _check_query(settings.snapshot(), query)


def _field_of(text: str) -> str:
    """Return the field that a line begins, or nothing."""
    match = _FIELD.fullmatch(text.strip())
    return match["field"].lower() if match else ""


def _lines_by_field(lines: list[_Line]) -> dict[str, list[_Line]]:
    """Check a step's lines, and sort them. One that names no field goes on with the prose before it."""
    by_field: dict[str, list[_Line]] = defaultdict(list)
    settings = Settings()
    present_prose = "text"
    for line in lines:
        field = _field_of(line.text)
        text = line.text.partition(":")[2].strip() if field else line.text
        if field in _PROSE_FIELDS:
            present_prose = field
            text = _LEADING_SIGN.sub(r"\\", text)
        by_field[field or present_prose].append(line._replace(text=text))
        try:
            _check_line(field, text, settings)
            _check_quotes(text, settings)
        except ValueError as error:
            raise ValueError(f"line {line.number}: {error}") from None
    return by_field


def _is_a_decorated_field(text: str) -> bool:
    """Tell "**show:** accuracy.error" from a sentence such as "**Show:** that the sum converges"."""
    match = _FIELD.fullmatch(_DECORATION.sub("", text))
    if not match:
        return False
    try:
        _check_line(match["field"].lower(), match["text"], Settings())
    except ValueError:
        return False
    return bool(match["text"]) or match["field"].lower() in _PROSE_FIELDS


def _heading_complaints(heading: _Line) -> Iterator[_Complaint]:
    if heading.is_in_code:
        yield _Complaint(heading.number, "this line begins a step, although it is in a block of code")
    if re.search(r"\$.+\$|\{\{", heading.text):
        yield _Complaint(heading.number, "a heading cannot hold a formula or a quoted number")


def _prose_complaints(lines: list[_Line]) -> Iterator[_Complaint]:
    lines = list(dropwhile(lambda line: not line.text, lines))
    text = _joined(lines).strip()
    # A quoted number within one line has been checked already.
    for quote in QUOTE.finditer(text):
        if quote[1] not in FACTS:
            line = lines[text.count("\n", 0, quote.start())]
            yield _Complaint(line.number, f"{reprlib.repr(quote[1])} is not a number that can be quoted")
    # With a number in place of each quoted one, a formula around it can be tried.
    text = QUOTE.sub(lambda quote: "1" + "\n" * quote[0].count("\n"), text)
    for fault in prose_faults(text):
        yield _Complaint(lines[fault.line].number, fault.words)


def _field_complaints(lines: list[_Line]) -> Iterator[_Complaint]:
    """Yield the lines that are taken for a field although they may not be meant as one, and the other way round."""
    seen = set()
    for line in lines:
        field = _field_of(line.text)
        if field and line.is_in_code:
            yield _Complaint(line.number, f"this line counts as {field}:, although it is in a block of code")
        elif field in _PROSE_FIELDS and field in seen:
            yield _Complaint(line.number, f"a second {field.title()}: is joined to the first; begin a new step with ##")
        elif not field and _is_a_decorated_field(line.text):
            yield _Complaint(line.number, "this line is read as text; remove the marks around its first word")
        seen.add(field)


def _unused_complaints(by_field: dict[str, list[_Line]]) -> Iterator[_Complaint]:
    """Yield what a step names to no effect."""
    shown = [(line, name) for line in by_field["show"] for name in _names(line.text)]
    for line, name in shown[MOST_PLOTS:]:
        yield _Complaint(line.number, f"{name} is left out, because a step can show {MOST_PLOTS} things at most")
    if _joined(by_field["then"]).strip() and not _joined(by_field["answer"]).strip():
        yield _Complaint(by_field["then"][0].number, "then: has no effect, because the step has no Answer: to reveal")
    for field in ("set", "then"):
        values: dict[str, str] = {}
        for line in by_field[field]:
            for pair in line.text.split("&"):
                for key, value in split_query(pair).items():
                    if values.setdefault(key, value) != value:
                        yield _Complaint(line.number, f"{key} is set twice, and only its last value counts")


def _force_complaints(by_field: dict[str, list[_Line]]) -> Iterator[_Complaint]:
    """Yield the plots and numbers that stay those of Argonne v18, although the step changes the force."""
    asked = Settings(page="lessons")
    apply_query(asked, _joined(by_field["set"], "&"))
    answered = asked.snapshot()
    apply_query(answered, _joined(by_field["then"], "&"))
    has_control = not set(FORCE_KEYS).isdisjoint(_names(_joined(by_field["controls"])))
    changed = [settings for settings in (asked, answered) if has_control or settings.force != AV18]
    words = "cannot follow the changed force here, and is for Argonne v18 itself"
    for line in by_field["show"]:
        for name in _names(line.text):
            if not all(map(slots()[name].follows_force, changed)):
                yield _Complaint(line.number, f"{name} {words}")
    for line in by_field["text"] + by_field["predict"] + by_field["answer"]:
        for name, query in QUOTE.findall(line.text):
            if name not in FACTS_OF_THE_FORCE and (changed or not set(FORCE_KEYS).isdisjoint(split_query(query))):
                yield _Complaint(line.number, f"{{{{{name}}}}} {words}")


def _opening_complaints(opening: _Section) -> Iterator[_Complaint]:
    yield from _heading_complaints(opening.heading)
    yield from _prose_complaints(opening.lines)
    for line in opening.lines:
        if _field_of(line.text) or QUOTE.search(line.text):
            yield _Complaint(line.number, "this line is shown as typed, because it stands before the first ## heading")


def _worded(complaints: Iterable[_Complaint]) -> tuple[str, ...]:
    return tuple(f"line {complaint.line}: {complaint.words}" for complaint in sorted(set(complaints)))


def _step(section: _Section) -> Step:
    lines = _lines_by_field(section.lines)
    complaints = [*_heading_complaints(section.heading), *_field_complaints(section.lines), *_unused_complaints(lines)]
    complaints += _force_complaints(lines)
    for field in ("text", *_PROSE_FIELDS):
        complaints += _prose_complaints(lines[field])
    return Step(
        title=section.heading.text,
        line=section.heading.number,
        text=_joined(lines["text"]).strip(),
        set=_joined(lines["set"], "&"),
        then=_joined(lines["then"], "&"),
        controls=_names(_joined(lines["controls"])),
        show=_names(_joined(lines["show"]))[:MOST_PLOTS],
        predict=_joined(lines["predict"]).strip(),
        answer=_joined(lines["answer"]).strip(),
        complaints=_worded(complaints),
    )


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    is_in_code = False
    for number, line in enumerate(text.replace("\xa0", " ").split("\n"), 1):
        heading = (_STEP_HEADING if sections else _TITLE).fullmatch(line)
        if heading:
            sections.append(_Section(_Line(number, heading["words"], is_in_code), []))
        elif sections:
            sections[-1].lines.append(_Line(number, line.rstrip(), is_in_code))
        elif line.strip():
            raise ValueError(f"line {number}: a lesson begins with its title, as # Title")
        if _CODE_FENCE.fullmatch(line):
            is_in_code = not is_in_code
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
    summary = _joined(opening.lines).strip()
    steps = tuple(map(_step, rest))
    complaints = _worded(_opening_complaints(opening))
    for step in steps:
        complaints += step.complaints
    return Lesson(opening.heading.text, summary, steps, complaints)
