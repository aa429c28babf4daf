"""Tables and notes as plain data, and tables as CSV."""

import csv
import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from av18model.pacing import steps
from dashboard.display.chart import Chart, Trace
from dashboard.display.styles import CROSSING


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
        value = self.values[row]
        if value is None or isinstance(value, str):
            return value or ""
        return (
            self.format(value)
            if callable(self.format)
            else format(value + 0, self.format if self.format == "g" else f"z{self.format}")
        )


@dataclass(frozen=True, eq=False)
class Table:
    title: str
    columns: tuple[Column, ...]
    caption: str = ""
    # Rows past this many are in the CSV alone.
    rows_shown: int = 400

    def __len__(self) -> int:
        return len(self.columns[0].values)


@dataclass(frozen=True)
class Note:
    """Finished HTML. Whoever makes one escapes any text that is not our own."""

    html: str


Item = Chart | Table | Note | None


def agreeing_characters(text: str, value: float, reference: float) -> int:
    """Return how much of a written number is right: its digits down to the last that the error leaves alone."""
    mantissa, _, exponent = text.partition("e")
    gap = abs(value - reference)
    if not math.isfinite(gap):
        return 0
    place = int(exponent or 0) + len(mantissa.lstrip("-−+").partition(".")[0]) - 1
    right = 0
    for at, character in enumerate(mantissa):
        if character.isdigit():
            # Half a unit, and a little more so that a correctly rounded last digit counts.
            if gap > 0.51 * 10.0**place:
                break
            right, place = at + 1, place - 1
    return right


def _cell(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return str(int(value)) if isinstance(value, int | np.integer) else repr(float(value))


def to_csv(table: Table) -> str:
    """Return the whole table, at full precision."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(column.key for column in table.columns)
    for row in steps(list(zip(*(column.plain or column.values for column in table.columns), strict=True))):
        writer.writerow(map(_cell, row))
    return text.getvalue()


def to_text(table: Table) -> str:
    """Return the table in aligned columns, for a terminal."""
    columns: list[list[str]] = []
    for column in table.columns:
        cells = [f"{column.title}, {column.group}" if column.group else column.title]
        cells += [column.text(row) for row in range(len(table))]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if columns else cell.ljust(width) for cell in cells])
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    return "\n".join([table.title, "", *lines]) + "\n"


def chart_data(chart: Chart) -> Table:
    """Return what a chart plots: a map's cells, or the points of each curve in its legend."""
    if cells := chart.map:
        rows, columns = np.meshgrid(cells.rows.names, cells.columns.names, indexing="ij")
        data = {cells.rows.title: rows.ravel(), cells.columns.title: columns.ravel(), cells.label: cells.values.ravel()}
    else:
        traces = [layer for layer in chart.legend if isinstance(layer, Trace) and layer.style != CROSSING]
        names = np.repeat([trace.label for trace in traces], [np.size(trace.x) for trace in traces])
        x, y = (np.concatenate([np.asarray(getattr(t, name), float) for t in traces]) for name in "xy")
        kept = ~np.isnan(x)
        named = {} if chart.x.zoom else dict(chart.x.ticks)  # an axis that zooms is one of numbers
        places = np.array([named[at] for at in x[kept]]) if named else x[kept]
        data = {"curve": names[kept], chart.x.label: places, chart.y.label: y[kept]}
    return Table(chart.title, tuple(Column(key, key, values) for key, values in data.items()))
