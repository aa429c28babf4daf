"""Cut a table that is too wide for paper into parts that stand one below the other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

from dashboard.display.table import Column, Table

# In digits of a printed table, as assets/handout.css sets them. A4 is narrower than Letter.
_PAPER_WIDTH = 100
_GAP_BETWEEN_COLUMNS = 1.5
_MOST_NAMING_COLUMNS = 4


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
