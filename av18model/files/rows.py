"""Rows of numbers and the headings among them, and the rules that tell the two apart in a line of text."""

import re
import reprlib
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from operator import attrgetter

import numpy as np

from av18model.notation import read_number
from av18model.numerics.arrays import FloatArray, IntArray

COMMENT = re.compile(r"#|!|%|//")
# A spreadsheet's #N/A or #DIV/0! is a damaged cell, not a comment.
SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)")
# Anything between separators and quotes.
WORD = re.compile(r"[^\s;|,\"']+")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity)", re.IGNORECASE)
# The name of a wave. Of those with a D, only the four that exist are not taken for Fortran's numbers.
_WAVE = re.compile(r"(?:[13][SPF-Z][A-Z]?[0-9]{1,2}|1D2|3D[123])(?![0-9.])")
# A minus sign between two numbers. That of 1.5-100 is none: Fortran writes an exponent of three digits so.
_TOUCHING_MINUS = re.compile(r"-(?<=[0-9.]-)(?=[0-9]*\.[0-9]|[0-9]+\.)")
# No more of a line is searched for the signs of a heading, which keeps the patterns quick on any file.
LONGEST_OPENING = 2000
# A row of a mesh has at most its number, k and the weight. A longer one is a list, or belongs to a matrix.
WIDEST_MESH_ROW = 3


@dataclass(frozen=True)
class Row:
    """The cells of one line, and how a message names that line."""

    place: str
    cells: tuple[str, ...]
    # The empty cells at its two ends, which `cells` leaves out.
    padding: int = 0

    def fault(self, cause: str) -> ValueError:
        return ValueError(f"{self.place}: {cause}")

    def number(self, column: int) -> float:
        cell = self.cells[column]
        value = read_number(cell)
        if value is None:
            raise self.fault(f"{reprlib.repr(cell)} is not a number" if cell else "a cell is empty")
        return value

    def require_numbers(self) -> None:
        """Refuse the first cell that is no number."""
        for column in range(len(self.cells)):
            self.number(column)


@dataclass(frozen=True)
class Heading:
    """A title, a header, a label or a comment."""

    text: str
    comment: bool = False
    line: int = 0
    # How many rows of numbers stand above it in the file.
    row: int = 0


def is_count(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9]{1,6}", text))


def is_count_of(text: str, count: int) -> bool:
    return is_count(text) and int(text) == count


def is_not_finite(cell: str) -> bool:
    return bool(_NOT_FINITE.fullmatch(cell)) or abs(read_number(cell) or 0) == float("inf")


def with_numbers_apart(text: str) -> str:
    """Part the numbers that touch in columns of a fixed width, and write Mathematica's *^ as an exponent."""
    return _TOUCHING_MINUS.sub(" -", text.replace("*^", "e"))


def split_row(place: str, text: str, comma: bool) -> Row:
    """Split a row. An empty cell between two filled ones is kept, so that it is reported."""
    separators = r"[;|,]" if comma else r"[;|]|(?<=[\"'])\s*,|,\s*(?=[\"'])"
    cells = [cell.strip().strip("\"'").strip() for cell in re.split(separators, with_numbers_apart(text))]
    filled = [at for at, cell in enumerate(cells) if cell]
    kept = cells[filled[0] : filled[-1] + 1] if filled else []
    fields = tuple(field for cell in kept for field in cell.split() or [""])
    return Row(place, fields, padding=len(cells) - len(kept))


def _is_title_after_a_number(text: str, first_word: str) -> bool:
    """Say whether a line is like "60 Gauss points", "60-point mesh" or a date, and not like "0 abc"."""
    if re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}\b", text):
        return True
    long_words = re.findall(r"[^\W\d_]{3,}", text)
    has_words = len(long_words) >= (2 if is_count(first_word) else 1)
    has_exponent = re.match(r"\S*[eEdD][+-]?[0-9]", text)
    has_letter_after_number = re.match(r"[\"']?[1-9][0-9]*[-\s]*[^\W\d_]", text)
    return bool(has_words and has_letter_after_number and not has_exponent)


def is_heading(text: str) -> bool:
    """Tell a title, a header or a label from a row, a damaged one included."""
    text = with_numbers_apart(text[:LONGEST_OPENING])
    first, *rest = WORD.findall(text) or [""]
    if _NOT_FINITE.fullmatch(first):
        return False
    if re.fullmatch(r"[-=_*+]{3,}", first):
        return True
    if re.match(r"[+\-−]?\.?[0-9]", first) and not _WAVE.match(first):
        return _is_title_after_a_number(text, first)
    is_mistyped_number = re.fullmatch(r"\S{1,2}\.[0-9]+", first)
    rest_are_numbers = "." in "".join(rest) and all(read_number(word) is not None for word in rest)
    # A name with a colon and a number or two is a setting, and a name with many numbers is a row.
    is_setting = first.endswith((":", "=")) and len(rest) <= WIDEST_MESH_ROW
    return not is_mistyped_number and (is_setting or not rest_are_numbers)


def comma_separates(rows: list[Row]) -> bool | None:
    """Decide for the whole file whether a comma stands between numbers or inside them; None if it could be either."""
    texts = [" ".join(row.cells).rstrip(",") for row in rows]
    if len(texts) > 1 and is_count_of(texts[0], len(texts) - 1):
        del texts[0]

    def any_has(pattern: str) -> bool:
        return any(re.search(pattern, text) for text in texts)

    other_separator = r"[;|]"
    comma_in_quotes = r"[\"'][^\"',]*[0-9],[0-9][^\"',]*[\"']"
    if any_has(other_separator) or any_has(comma_in_quotes):
        return False
    if any_has(r"\.|\s,|,\s|^,"):
        # Unless blanks already part the columns, and the points and commas are mixed decimal marks.
        return not any(re.search(r"[0-9],[0-9]", text) and re.search(r"[0-9]\s+[0-9.]", text) for text in texts)
    if not texts or any_has(r"\s") or not all("," in text for text in texts):
        return False
    if any_has(r",.*,|[eEdD].*,"):
        return True
    # Momenta do not repeat, and no whole number begins with 0.
    firsts = [text.split(",")[0] for text in texts]
    if len(set(firsts)) < len(firsts) or any_has(r",0[0-9]"):
        return False
    return None


@dataclass(frozen=True, eq=False)
class Rows:
    """Rows of numbers that follow each other in a file, and the headings among them. Its length counts the rows."""

    # All the numbers, row after row. A cell that is no finite number is NaN.
    numbers: FloatArray
    # For each row, how many numbers it has, and the line on which it stands.
    widths: IntArray
    lines: IntArray
    headings: tuple[Heading, ...] = ()
    # The cells as they were written, by the row's place in the file. They are there for every row with a NaN.
    written: Mapping[int, Row] = field(default_factory=dict)
    # The place in the file of its first row, counted from 0.
    start: int = 0
    # What a message calls a line.
    noun: str = "line"

    @classmethod
    def of_table(cls, table: FloatArray, headings: tuple[Heading, ...] = ()) -> "Rows":
        rows, width = table.shape
        return cls(table.ravel(), np.full(rows, width), np.arange(1, rows + 1), headings, noun="row")

    def __len__(self) -> int:
        return self.widths.size

    @cached_property
    def offsets(self) -> IntArray:
        """How many numbers stand before each row, and lastly how many there are in all."""
        return np.concatenate([[0], np.cumsum(self.widths)])

    @property
    def is_table(self) -> bool:
        return len(self) > 0 and bool((self.widths == self.widths[0]).all())

    @property
    def table(self) -> FloatArray:
        """The numbers with shape (rows, width). The rows must be equally long."""
        return self.numbers.reshape(len(self), -1)

    @property
    def table_starts(self) -> IntArray:
        """The first row, and each row that is not as long as the one before it."""
        return np.flatnonzero(np.diff(self.widths, prepend=-1))

    @property
    def whole_rows(self) -> np.ndarray:
        """For each row, whether all its numbers are whole."""
        return np.logical_and.reduceat(self.numbers == np.round(self.numbers), self.offsets[:-1])

    @property
    def heading_rows(self) -> list[int]:
        """The rows, other than the first, that stand under a heading."""
        rows = {heading.row - self.start for heading in self.headings}
        return sorted(rows - {0, len(self)})

    @property
    def extent(self) -> str:
        """Where it stands, as in "lines 3 to 14"."""
        first, last = self.lines[0], self.lines[-1]
        return self.place() if first == last else f"{self.noun}s {first} to {last}"

    def place(self, row: int = 0) -> str:
        return f"{self.noun} {self.lines[row]}"

    def fault(self, row: int, cause: str) -> ValueError:
        return ValueError(f"{self.place(row)}: {cause}")

    def part(self, start: int, stop: int | None = None) -> "Rows":
        """Return some rows, with the headings above each of them. The last row also keeps those below it."""
        stop = len(self) if stop is None else stop
        first, last = (bisect_left(self.headings, self.start + row, key=attrgetter("row")) for row in (start, stop))
        return replace(
            self,
            numbers=self.numbers[self.offsets[start] : self.offsets[stop]],
            widths=self.widths[start:stop],
            lines=self.lines[start:stop],
            headings=self.headings[first:] if stop == len(self) else self.headings[first:last],
            start=self.start + start,
        )

    def split(self, rows: Iterable[int]) -> list["Rows"]:
        """Return the parts that begin at the first row and at each of these."""
        edges = sorted({0, *map(int, rows), len(self)})
        return [self.part(start, stop) for start, stop in pairwise(edges)]

    def require_numbers(self, columns: Iterable[int] | None = None, holder: str = "a matrix") -> None:
        """Refuse the first cell that is no finite number. In a table, only some columns may matter."""
        faulty = np.flatnonzero(np.isnan(self.numbers))
        if columns is not None:
            faulty = faulty[np.isin(faulty % self.widths[0], list(columns))]
        if not faulty.size:
            return
        row = int(np.searchsorted(self.offsets, faulty[0], "right")) - 1
        column = int(faulty[0] - self.offsets[row])
        cells = tuple(filter(None, self.written[self.start + row].cells))
        if cells[column] in ("...", "…"):
            raise self.fault(row, "the dots stand for numbers that were not printed; save them all with numpy.savetxt")
        if is_not_finite(cells[column]):
            raise self.fault(row, f"number {column + 1} is {cells[column]}, and {holder} must hold finite numbers")
        Row(self.place(row), cells).number(column)  # raises the error that quotes the cell
