"""The first step in reading a matrix: text to runs of rows that have the same length.

The rules are the mesh reader's. A matrix can have a million lines, so NumPy reads every stretch that it can, and the
mesh reader's slower code reads the rest and explains what is wrong.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from av18model.arrays import FloatArray, IntArray
from av18model.numerals import read_number
from av18model.pacing import pause_point
from av18model.reading.column_names import name_of
from av18model.reading.text_rows import COMMENT, SPREADSHEET_ERROR, WORD, Row, comma_separates, is_heading, split_row

# Characters in the opening, which has the titles, and in each later stretch.
_OPENING, _STRETCH = 4000, 500_000
_LONGEST_LINE, _LONGEST_LABEL = 200_000, 200
_MOST_RUNS, _MOST_LINES, _MOST_NUMBERS = 5000, 3_000_000, 10_000_000


@dataclass(frozen=True, eq=False)
class Run:
    """Rows of equal length, the number of each one's line, and the words that stand just before the first."""

    values: FloatArray
    lines: IntArray
    label: str = ""

    @property
    def width(self) -> int:
        return int(self.values.shape[1])

    def place(self, row: int = 0) -> str:
        return f"{'line' if self.lines[0] > 0 else 'row'} {abs(self.lines[row])}"

    def rows(self, start: int, end: int | None = None) -> "Run":
        return Run(self.values[start:end], self.lines[start:end], self.label if start == 0 else "")


def _stretches(text: str) -> Iterator[tuple[int, str]]:
    """Yield whole lines, a stretch at a time, with the number of the first."""
    start, line = 0, 1
    while start < len(text):
        pause_point()
        end = text.find("\n", start + (_STRETCH if start else _OPENING)) + 1 or len(text)
        stretch = text[start:end]
        yield line, stretch
        start, line = end, line + stretch.count("\n")
        if line > _MOST_LINES:
            raise ValueError(f"the file has more than {_MOST_LINES} lines")


def _content(line: str) -> str:
    """Return a line without its comment, or nothing if only separators are left."""
    content = COMMENT.split(line, maxsplit=1)[0].strip()
    return content if WORD.search(content) else ""


def _with_numpy(first: int, stretch: str, comma: bool) -> Run | None:
    plain = stretch.translate(str.maketrans("Dd;|\"',", "ee    " + (" " if comma else ".")))
    lines = plain.split("\n")
    filled = [at for at, line in enumerate(lines) if line and not line.isspace()]
    try:
        values = np.loadtxt(lines, ndmin=2, comments=None) if filled else None
    except ValueError:
        return None
    return Run(values, first + np.array(filled)) if values is not None and np.isfinite(values).all() else None


def _numbers(row: Row) -> list[float]:
    for at, cell in enumerate(row.cells):
        if re.fullmatch(r"[+-]?(nan|inf|infinity)", cell, re.IGNORECASE) or np.isinf(read_number(cell) or 0):
            raise row.fault(f"number {at + 1} is {cell}, and a matrix must hold finite numbers")
    return [row.number(at) for at in range(len(row.cells))]


def _line_by_line(first: int, stretch: str, comma: bool) -> Iterator[Run | str]:
    """Yield a run for each line of numbers, and the text of each title and comment."""
    for number, line in enumerate(stretch.split("\n"), first):
        if len(line) > _LONGEST_LINE:
            raise ValueError(f"line {number} has more than {_LONGEST_LINE} characters")
        if not number % 200:
            pause_point()
        if SPREADSHEET_ERROR.search(line):
            raise ValueError(f"line {number} holds a spreadsheet error in place of a number")
        content = _content(line)
        if not content or is_heading(content[:2000]):
            if re.search(r"[^\W\d]", line):
                yield line.strip("#!%/ \t")[:_LONGEST_LABEL]
            continue
        row = split_row(f"line {number}", content, comma)
        if len(row.cells) > 3 and name_of(row.cells[0][:_LONGEST_LABEL]).kind in ("k", "weight", "node"):
            yield row.cells[0]
            row = Row(row.place, row.cells[1:])
        # A spreadsheet's empty column only keeps two others apart. A missing number makes the row too short.
        yield Run(np.array([_numbers(Row(row.place, tuple(filter(None, row.cells))))]), np.array([number]))


def _decide_comma(text: str) -> bool:
    contents = (_content(line[:2000]) for line in text[:100_000].split("\n")[:300])
    # The first few could be a title or a count.
    texts = [content for content in contents if content and not is_heading(content)]
    return comma_separates(texts[len(texts) // 2 :] or [""]) is not False


def _merged(parts: list[Run]) -> Run:
    values, lines = np.concatenate([part.values for part in parts]), np.concatenate([part.lines for part in parts])
    return Run(values, lines, parts[0].label)


def read_runs(text: str) -> tuple[list[str], list[Run]]:
    """Return the lines of words above the numbers, and the runs of numbers."""
    comma, label, count = _decide_comma(text), "", 0
    headings: list[str] = []
    runs: list[Run] = []
    for first, stretch in _stretches(text):
        quick = _with_numpy(first, stretch, comma)
        parts: list[Run] = []
        for part in [quick] if quick else _line_by_line(first, stretch, comma):
            if isinstance(part, str):
                label = part
                headings += [] if runs or parts or len(headings) > 100 else [part]
            else:
                parts.append(Run(part.values, part.lines, label))
                label, count = "", count + part.values.size
        runs += [_merged(list(group)) for _, group in groupby(parts, lambda run: run.width)]
        if count > _MOST_NUMBERS:
            raise ValueError(f"the file has more than {_MOST_NUMBERS} numbers")
        if len(runs) > _MOST_RUNS:  # so ragged that the caller will refuse it at an earlier line
            break
    if not runs:
        raise ValueError("the file holds no numbers")
    return headings, [_merged(list(group)) for _, group in groupby(runs, lambda run: run.width)]
