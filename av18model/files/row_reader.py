"""The one way from the text of a user's file to its run of numbers.

Lists in brackets, as NumPy, Python and Mathematica print them, are first rewritten with one row on each line. A matrix
can have a million lines, so lines that hold nothing but numbers go to NumPy, many at a time. Every other line is read
by the rules in `run`, which give the same numbers.
"""

import re
import reprlib
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, islice

import numpy as np

from av18model import limits
from av18model.files.column_names import name_of
from av18model.files.rows import (
    COMMENT,
    LONGEST_OPENING,
    SPREADSHEET_ERROR,
    WIDEST_MESH_ROW,
    WORD,
    Heading,
    Row,
    Rows,
    comma_separates,
    is_heading,
    split_row,
    with_numbers_apart,
)
from av18model.notation import read_number
from av18model.numerics.arrays import FloatArray, IntArray
from av18model.pacing import pause_point

# A list of numbers that begins a line, perhaps after a name, as in "V = array([[1.5".
_LIST = re.compile(
    r"^[ \t]*(?P<name>\w{1,40}[ \t]*[=:][ \t]*)?(?:[\w.]{0,6}array\()?"
    r"(?P<opening>[\[{](?:\s*[\[{(]){0,5})\s*[-+]?\.?[0-9]",
    re.MULTILINE,
)
_BRACKET = re.compile(r"[\[\]{}()]")
# What may follow a list on its last line. Anything else shows that it was part of a title, as in "[1] k [2] w".
_ENDING = re.compile(r"[ \t);,]*(?:(?:dtype=|shape=|[#%]).*)?$", re.MULTILINE)
# Mathematica's mark for the precision of a number, as in 1.5`16.
_PRECISION = re.compile(r"`[0-9.]*")
_BRACKETS_BETWEEN_PAUSES = 10_000


def _rows_of_list(text: str, start: int) -> tuple[list[tuple[int, str]], int]:
    """Return the innermost lists, each after its place in the text, and the place at which the whole list ends."""
    rows = []
    depth = 0
    after_bracket = start
    for count, bracket in enumerate(_BRACKET.finditer(text, start)):
        if count % _BRACKETS_BETWEEN_PAUSES == 0:
            pause_point()
        between = text[after_bracket : bracket.start()]
        if between.strip(", \t\n"):
            rows.append((after_bracket, between))
        after_bracket = bracket.end()
        depth += 1 if bracket[0] in "[{(" else -1
        if not depth:
            return rows, after_bracket
    line = text.count("\n", 0, start) + 1
    raise ValueError(f"line {line}: the bracket that opens here is never closed; the file seems to be cut short")


def _on_one_line(row: str) -> str:
    joined = row.replace("\\\n", "").replace("\n", " ")
    return _PRECISION.sub("", joined).replace(",", " ")


def _pieces(text: str) -> Iterator[tuple[int, str]]:
    """Yield the text outside the lists, and the rows inside them, each after its place in the text."""
    lists = list(_LIST.finditer(text))
    has_nested_list = any(len(found["opening"]) > 1 for found in lists)
    done = 0
    for found in lists:
        # By itself, a line such as "edges = [0, 3, 10]" is a title.
        if found.start() < done or (found["name"] and not has_nested_list):
            continue
        rows, end = _rows_of_list(text, found.start("opening"))
        ending = _ENDING.match(text, end)
        if not ending:
            continue
        yield done, text[done : found.start()] + (found["name"] or "")
        yield from ((place, _on_one_line(row)) for place, row in rows)
        done = ending.end()
    yield done, text[done:]


def without_brackets(text: str) -> tuple[str, IntArray | None]:
    """Return the rewritten text, and the number that each of its lines had before. That is None if nothing changed."""
    if "[" not in text and "{" not in text:
        return text, None
    pieces = list(_pieces(text))
    if len(pieces) == 1:
        return text, None
    numbers: list[int] = []
    line = 1
    counted_to = 0
    for place, piece in pieces:
        line += text.count("\n", counted_to, place)
        counted_to = place
        numbers += range(line, line + piece.count("\n") + 1)
    return "\n".join(piece for _, piece in pieces), np.array(numbers)


# These are counts of characters.
_STRETCH = 500_000
_LONGEST_LINE_WITH_WORDS = 2_000_000
_LONGEST_HEADING = 300
_LONGEST_SAMPLE = 1_000_000

_MOST_LINES = 5_000_000
_LINES_BETWEEN_PAUSES = 200
_WITHOUT_PLAIN_CHARACTERS = str.maketrans("", "", "0123456789+-.,eEdD*^;|\"' \t\n")
# A line that begins so is surely a row, which is much quicker to see than what else it could be.
_ORDINARY_START = re.compile(r"-?[0-9]+\.[0-9]{4}")
# The end of 3D1, which is a wave. Fortran's exponents have a sign or two digits.
_D_WAVE = re.compile(r"D[123](?![0-9])")
# Fortran's 2*1.5 for 1.5, 1.5. The first choice passes over a comment, or over the rest of a line from a word on.
_REPEATED = re.compile(
    r"(?:[#!%]|[^\W\d_]{2}).*|(?<![^\s,])(?P<count>[1-9][0-9]{0,11})\*(?P<number>[-+.0-9][-+.0-9eEdD]{0,30})(?![^\s,])"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:\D[0-9]{3})+")
# Spreadsheets put these between the thousands.
_NARROW_SPACES = "\u00a0\u2009\u202f"


def _content_and_comment(line: str) -> tuple[str, str | None]:
    content, *comment = COMMENT.split(line, maxsplit=1)
    content = content.strip() if WORD.search(content) else ""
    return content, comment[0].strip().lstrip("#!% ") if comment else None


def _is_label(cell: str) -> bool:
    """Say whether the first cell of a long row names the numbers after it, as "weights" or "V:" does."""
    return cell.endswith((":", "=")) or name_of(cell[:_LONGEST_HEADING]).kind in ("k", "weight", "node")


def _is_plain(text: str) -> bool:
    return not text.translate(_WITHOUT_PLAIN_CHARACTERS) and not _D_WAVE.search(text)


def _is_plain_line(line: str) -> bool:
    return not line.strip() or (_is_plain(line) and bool(line.strip("+-.*; \t")))


def _read_plain(text: str, comma: bool) -> tuple[FloatArray, IntArray] | None:
    """Return the numbers of some lines, and how many stand on each. None means that some cell is no number."""
    if _D_WAVE.search(text):
        return None
    text = text.replace('","', " ") if '"' in text else text
    text = text.translate(str.maketrans("Dd;|\"',", "ee    " + (" " if comma else ".")))
    # loadtxt is the quicker, but it warns of blank text, and takes many times the memory of one long line.
    if text and not text.isspace() and len(text) <= 2 * _STRETCH:
        lines = text.split("\n")
        with suppress(ValueError):
            table = np.loadtxt(lines, ndmin=2, comments=None)
            is_filled = [bool(line.strip()) for line in lines] if len(table) < len(lines) else np.ones(len(lines), bool)
            return table.ravel(), np.where(is_filled, table.shape[1], 0)
    if _is_plain(text):
        rows = [line.split(None, limits.MOST_CHECKED_NUMBERS) for line in with_numbers_apart(text).split("\n")]
        widths = np.array([len(row) for row in rows])
        limits.check_number_count(int(widths.sum()))
        with suppress(ValueError):
            return np.fromiter((float(cell) for row in rows for cell in row), float), widths
    return None


class _Reader:
    """Collects the rows and the headings of one file."""

    def __init__(self, comma: bool, keep_cells: bool) -> None:
        self._comma = comma
        self._keep_cells = keep_cells
        # Each part has the numbers of some rows, their widths and their lines.
        self._parts: list[tuple[FloatArray, IntArray, IntArray]] = [(np.empty(0), np.empty(0, int), np.empty(0, int))]
        self._headings: list[Heading] = []
        self._written: dict[int, Row] = {}
        self._row_count = 0
        self._number_count = 0

    def run(self) -> Rows:
        numbers, widths, lines = map(np.concatenate, zip(*self._parts, strict=True))
        return Rows(numbers, widths, lines, tuple(self._headings), self._written)

    def read(self, text: str, lines: IntArray) -> None:
        """Read some whole lines, which have these numbers in the file."""
        if self._read_at_once(text, lines):
            return
        done = 0
        for is_plain, group in groupby(text.split("\n"), _is_plain_line):
            texts = list(group)
            line_numbers = lines[done : done + len(texts)]
            done += len(texts)
            if not (is_plain and self._read_at_once("\n".join(texts), line_numbers)):
                for line, number in zip(texts, line_numbers.tolist(), strict=True):
                    self._read_line(line, number)

    def _read_at_once(self, text: str, lines: IntArray) -> bool:
        found = None if self._keep_cells else _read_plain(text, self._comma)
        if found is None or not np.isfinite(found[0]).all():
            return False
        numbers, widths = found
        self._add_rows(numbers, widths[widths > 0], lines[widths > 0])
        return True

    def _read_line(self, text: str, line: int) -> None:
        if line % _LINES_BETWEEN_PAUSES == 0:
            pause_point()
        if len(text) > _LONGEST_LINE_WITH_WORDS:
            raise ValueError(f"line {line} has more than {_LONGEST_LINE_WITH_WORDS} characters, and not only numbers")
        if SPREADSHEET_ERROR.search(text):
            raise ValueError(f"line {line}: {reprlib.repr(text)} holds a spreadsheet error in place of a number")
        content, comment = _content_and_comment(text)
        is_row = bool(content) and not is_heading(content)
        # A remark beside a row does not part it from the rows above.
        if comment is not None and not (is_row and self._row_count):
            self._add_heading(comment, line, is_comment=True)
        if is_row:
            self._read_row(split_row(f"line {line}", content, self._comma), line)
        elif content:
            self._add_heading(content, line, is_comment=False)

    def _read_row(self, row: Row, line: int) -> None:
        # A spreadsheet's empty column only keeps two others apart. A missing number makes the row too short.
        cells = [cell for cell in row.cells if cell]
        if len(cells) > WIDEST_MESH_ROW and _is_label(cells[0]):
            self._add_heading(cells.pop(0), line, is_comment=True)
        numbers = np.array([read_number(cell) for cell in cells], float)
        numbers[np.isinf(numbers)] = np.nan
        if self._keep_cells or np.isnan(numbers).any():
            self._written[self._row_count] = row if self._keep_cells else Row(row.place, tuple(cells))
        self._add_rows(numbers, np.array([numbers.size]), np.array([line]))

    def _add_heading(self, text: str, line: int, is_comment: bool) -> None:
        self._headings.append(Heading(text[:_LONGEST_HEADING], comment=is_comment, line=line, row=self._row_count))

    def _add_rows(self, numbers: FloatArray, widths: IntArray, lines: IntArray) -> None:
        self._parts.append((numbers, widths, lines))
        self._row_count += widths.size
        self._number_count += numbers.size
        limits.check_number_count(self._number_count)


def _refuse_thousands(rows: list[Row], marks: str) -> None:
    """Refuse a file in which every number that has one of these marks could have it between its thousands."""
    pattern = re.compile(rf"(?<![0-9.,])[0-9]+(?:[{marks}][0-9]+)+(?![0-9.eEdD])")
    with_marks = [row for row in rows if any(mark in row.cells[0] for mark in marks)]
    marked = [(row, number) for row in with_marks for number in pattern.findall(row.cells[0])]
    if marked and all(_THOUSANDS.fullmatch(number) for _, number in marked):
        row, number = marked[0]
        raise row.fault(f"{number} may have a mark between its thousands; leave that out, or give a fourth decimal")


def _first_rows(text: str) -> Iterator[Row]:
    """Yield the rows at the top of a text, each as one cell."""
    for number, line in enumerate(text[:_LONGEST_SAMPLE].split("\n"), 1):
        content, _ = _content_and_comment(line[:LONGEST_OPENING])
        if content and (_ORDINARY_START.match(content) or not is_heading(content)):
            yield Row(f"line {number}", (content,))


def _has_commas_between_numbers(text: str) -> bool:
    """Decide what a comma is, from as many lines as the longest mesh has. In doubt, it is a decimal mark."""
    rows = list(islice(_first_rows(text), limits.MAX_MESH_POINTS + 2))
    are_separators = bool(comma_separates(rows))
    has_decimal_commas = not are_separators and any("," in row.cells[0] for row in rows)
    for marks in (_NARROW_SPACES, *(",." if has_decimal_commas else "")):
        _refuse_thousands(rows, marks)
    return are_separators


def _without_repeat_counts(text: str, is_mesh: bool) -> str:
    """Write out Fortran's repeat counts, unless they make too many numbers."""
    if not re.search(r"\*[-+.0-9]", text):
        return text
    total = sum(int(found["count"] or 0) for found in _REPEATED.finditer(text))
    limits.check_number_count(total)
    if is_mesh:  # each number takes two bytes at least
        limits.check_mesh_file(2 * total)
    return _REPEATED.sub(lambda found: " ".join([found["number"]] * int(found["count"] or 0)) or found[0], text)


def _stretches(text: str) -> Iterator[str]:
    """Yield whole lines, a stretch at a time, without the newline that ends the stretch."""
    start = 0
    while start < len(text):
        pause_point()
        end = text.find("\n", start + _STRETCH)
        end = len(text) if end < 0 else end
        yield text[start:end]
        start = end + 1


def rows_in_text(text: str, *, keep_cells: bool = False) -> Rows:
    """Return all the numbers of a text, with its headings. With `keep_cells`, every row is also kept as written."""
    text, original_lines = without_brackets(_without_repeat_counts(text, keep_cells))
    reader = _Reader(_has_commas_between_numbers(text), keep_cells)
    done = 0
    for stretch in _stretches(text):
        places = done + np.arange(stretch.count("\n") + 1)
        if places[-1] > _MOST_LINES:
            raise ValueError(f"the file has more than {_MOST_LINES} lines")
        reader.read(stretch, places + 1 if original_lines is None else original_lines[places])
        done += places.size
    return reader.run()
