"""A run of numbers: what the text of any file becomes, before a layout gives the numbers their meaning."""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from operator import attrgetter

import numpy as np

from av18model.numerics.arrays import FloatArray, IntArray
from av18model.reading.text_rows import Heading, Row, is_not_finite


@dataclass(frozen=True, eq=False)
class Run:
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
    def of_table(cls, table: FloatArray, headings: tuple[Heading, ...] = ()) -> "Run":
        rows, width = table.shape
        return cls(
            numbers=table.ravel(),
            widths=np.full(rows, width),
            lines=np.arange(1, rows + 1),
            headings=headings,
            noun="row",
        )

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

    def part(self, start: int, stop: int | None = None) -> "Run":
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

    def split(self, rows: Iterable[int]) -> list["Run"]:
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
        cells = tuple(filter(None, self.written[self.start + row].cells))[-self.widths[row] :]
        if cells[column] in ("...", "…"):
            raise self.fault(row, "the dots stand for numbers that were not printed; save them all with numpy.savetxt")
        if is_not_finite(cells[column]):
            raise self.fault(row, f"number {column + 1} is {cells[column]}, and {holder} must hold finite numbers")
        Row(self.place(row), cells).number(column)  # raises the error that quotes the cell
