"""Tables and notes as plain data, and tables as CSV, as text, and in parts that fit on paper."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, takewhile
from typing import Any

import numpy as np

from av18model.pacing import steps
from dashboard.charts.chart import Chart, Map, Trace
from dashboard.charts.styles import CROSSING

# In digits of a printed table, as assets/handout.css sets them. A4 is narrower than Letter.
_PAPER_WIDTH = 100
_GAP_BETWEEN_COLUMNS = 1.5
_MOST_NAMING_COLUMNS = 4


@dataclass(frozen=True, eq=False)
class Column:
    """`key` heads the column in CSV, and `title` on the page, under its `group`. None is an empty cell."""

    key: str
    title: str
    values: Sequence[Any] | np.ndarray
    # The format of a number on the page, or a function that writes one.
    format: str | Callable[[float], str] = "g"
    group: str = ""
    # Values to compare with: the page marks the digits that agree.
    against: Sequence[Any] | np.ndarray | None = None
    # What the CSV has in place of typeset words.
    plain: Sequence[str] | None = None

    def text(self, row: int) -> str:
        """Return a cell as it is written on the page."""
        value = self.values[row]
        if value is None or isinstance(value, str):
            return value or ""
        if callable(self.format):
            return self.format(value)
        # No zero has a minus sign: adding 0 turns −0.0 into 0.0, and "z" sees to a number that is rounded to zero.
        specification = "g" if self.format == "g" else f"z{self.format}"
        return format(value + 0, specification)


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length, under a title."""

    title: str
    columns: tuple[Column, ...]
    caption: str = ""
    # Rows past this many are in the CSV alone.
    rows_shown: int = 400
    # What a file must say besides the columns' headings and the page's settings, such as a unit or a convention.
    provenance: str = ""

    def __len__(self) -> int:
        return len(self.columns[0].values)


@dataclass(frozen=True)
class Note:
    """Finished HTML. Whoever makes one escapes any text that is not our own."""

    html: str


Item = Chart | Table | Note | None


def agreeing_characters(text: str, reference: float) -> int:
    """Return how much of a written number is right, which is as far as the reference has the same digits."""
    mantissa, _, exponent = text.partition("e")
    decimals = len(mantissa.partition(".")[2])
    written = f"{reference / 10.0 ** int(exponent or 0):z.{decimals}f}"
    if written.find(".") != mantissa.find("."):
        return 0
    same = takewhile(lambda pair: pair[0] == pair[1], zip(mantissa, written, strict=False))
    return len("".join(character for character, _ in same).rstrip("-."))


def _csv_cell(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return str(int(value)) if isinstance(value, int | np.integer) else repr(float(value))


def to_csv(table: Table) -> str:
    """Return the whole table, at full precision."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(column.key for column in table.columns)
    columns = [column.plain or column.values for column in table.columns]
    rows = list(zip(*columns, strict=True))
    for row in steps(rows):
        writer.writerow(map(_csv_cell, row))
    return text.getvalue()


def to_text(table: Table) -> str:
    """Return the table in aligned columns, for a terminal."""
    columns: list[list[str]] = []
    for at, column in enumerate(table.columns):
        heading = f"{column.title}, {column.group}" if column.group else column.title
        cells = [heading] + [column.text(row) for row in range(len(table))]
        width = max(map(len, cells))
        # The first column names the rows, and the others hold numbers.
        align = str.ljust if at == 0 else str.rjust
        columns.append([align(cell, width) for cell in cells])
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    return "\n".join([table.title, "", *lines]) + "\n"


def _map_data(cells: Map) -> dict[str, np.ndarray]:
    """Return the row, the column and the value of every cell, by their headings."""
    rows, columns = np.meshgrid(cells.rows.names, cells.columns.names, indexing="ij")
    return {cells.rows.title: rows.ravel(), cells.columns.title: columns.ravel(), cells.label: cells.values.ravel()}


def _more_cells(trace: Trace, heading: str) -> np.ndarray:
    """Return a curve's cells in one of the added columns. They are empty if it has nothing to say there."""
    cells = np.asarray(trace.more_columns.get(heading), dtype=object)
    return np.broadcast_to(cells, np.shape(trace.x))


def _curve_data(chart: Chart) -> dict[str, np.ndarray]:
    """Return the curve, the x and the y of every point, by their headings."""
    traces = [layer for layer in chart.legend if isinstance(layer, Trace) and layer.style != CROSSING]
    names = np.repeat([trace.label for trace in traces], [np.size(trace.x) for trace in traces])
    x = np.concatenate([np.asarray(trace.x, float) for trace in traces])
    y = np.concatenate([np.asarray(trace.y, float) for trace in traces])
    is_point = ~np.isnan(x)  # the rest are breaks in a line
    places = x[is_point]
    if chart.x.ticks and not chart.x.zoom:  # an axis that zooms is one of numbers
        tick_texts = dict(chart.x.ticks)
        places = np.array([tick_texts[place] for place in places])
    data = {"curve": names[is_point], chart.x.label: places, chart.y.label: y[is_point]}
    for heading in dict.fromkeys(heading for trace in traces for heading in trace.more_columns):
        data[heading] = np.concatenate([_more_cells(trace, heading) for trace in traces])[is_point]
    return data


def chart_data(chart: Chart) -> Table:
    """Return what a chart plots: a map's cells, or the points of each curve in its legend."""
    data = chart.columns or (_map_data(chart.map) if chart.map else _curve_data(chart))
    columns = tuple(Column(key=heading, title=heading, values=values) for heading, values in data.items())
    return Table(chart.title, columns)


def _width(columns: Sequence[Column], rows: int) -> float:
    """Return about how many digits these columns take up. A title may be broken between its words."""
    total = 0.0
    for column in columns:
        texts = [*column.title.split(" "), *map(column.text, range(rows))]
        total += max(map(len, texts), default=0) + _GAP_BETWEEN_COLUMNS
    return total


def _is_round(column: Column) -> bool:
    """Counts, edges and momenta are written as short as they go, and results with a fixed number of digits."""
    return isinstance(column.format, str) and column.format.endswith("g")


def naming_columns(table: Table) -> list[Column]:
    """Return the columns that say which row is which: those before the first group, or else the first round ones."""
    if any(column.group for column in table.columns):
        return list(takewhile(lambda column: not column.group, table.columns))
    first, *others = table.columns[:_MOST_NAMING_COLUMNS]
    return [first, *takewhile(_is_round, others)]


def _inseparable(columns: Sequence[Column], rows: int, room: float) -> Iterator[list[Column]]:
    """Yield each group of columns that fits into the room as a whole, and all other columns one by one."""
    for name, members in groupby(columns, lambda column: column.group):
        group = list(members)
        if name and _width(group, rows) <= room:
            yield group
        else:
            yield from ([column] for column in group)


def parts_for_paper(table: Table, width: float = _PAPER_WIDTH) -> list[Table]:
    """Return tables that each fit a width in digits, and each begin with the columns that name the rows."""
    rows = min(len(table), table.rows_shown)
    naming = naming_columns(table)
    room = width - _width(naming, rows)
    parts: list[list[Column]] = [[]]
    for columns in _inseparable(table.columns[len(naming) :], rows, room):
        if parts[-1] and _width(parts[-1] + columns, rows) > room:
            parts.append([])
        parts[-1] += columns
    continued = replace(table, title=f"{table.title} (continued)", caption="")
    return [replace(continued if index else table, columns=(*naming, *columns)) for index, columns in enumerate(parts)]
