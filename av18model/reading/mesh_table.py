"""The second step in reading a mesh: headings and rows to a table with named columns."""

from collections import Counter
from dataclasses import dataclass

from av18model import limits
from av18model.numerals import read_number
from av18model.numerics.arrays import rises
from av18model.reading.column_names import Name, name_of, names_in, stated_unit
from av18model.reading.text_rows import WIDEST_MESH_ROW, Heading, Row, is_count, is_count_of

# A table of several rows is taken to lie on its side only if it is wider than this, and wider than it is long.
_WIDEST_UPRIGHT_TABLE = 8


@dataclass(frozen=True)
class MeshTable:
    """A row for each point, all as wide as `names`."""

    names: tuple[Name, ...]
    rows: tuple[Row, ...]
    # The units that its headings state for the momenta.
    units: frozenset[str] = frozenset()
    # What the file calls a column: a row, if it lies on its side, or an array.
    column_noun: str = "column"
    doubts: tuple[str, ...] = ()

    def column(self, at: int) -> list[float]:
        return [row.number(at) for row in self.rows]

    @property
    def is_numbered(self) -> bool:
        return _are_numbered(list(self.rows))


def _values(rows: list[Row], column: int) -> list[float]:
    """Return a column, with NaN for what is no number."""
    values = (read_number(row.cells[column]) for row in rows)
    return [float("nan") if value is None else value for value in values]


def _are_numbered(rows: list[Row]) -> bool:
    """Say whether the first column counts the rows."""
    return any(_values(rows, 0) == list(range(start, start + len(rows))) for start in (0, 1))


def _without_count(rows: list[Row]) -> list[Row]:
    """Drop a first line that gives the number of points, and perhaps their range."""
    first, *rest = rows
    if not rest:
        return rows
    count = first.cells[0]
    width = len(rest[0].cells)
    if width > max(WIDEST_MESH_ROW, len(first.cells)) and count == str(width):
        return rest  # of a mesh that lies on its side
    if not is_count_of(count, len(rest)):
        return rows
    if len(first.cells) != width:
        return rest
    if width > 1 and len(rest) > 1 and _are_numbered(rest):
        return rest
    k = _values(rest, 0)
    is_out_of_order = len(rest) > k[0]
    if not is_out_of_order:
        return rows  # as a momentum, it is in order with the others
    if width > 1:
        if len(rest) == 1 or not rises(k):
            return rows
        end_of_range = max(_values([first], column)[0] for column in range(1, width))
        if end_of_range >= k[-1]:
            return rest
    raise first.fault(f"{count} could be the number of points or a momentum; put # before it, or write {count}.0")


def _is_default_header(rows: list[Row]) -> bool:
    """Say whether the first row is the 0, 1, … that pandas puts over columns with no names."""
    first = rows[0].cells
    rest = rows[1:]
    if not rest or first != tuple(map(str, range(len(first)))) or len(rest[0].cells) - len(first) not in (0, 1):
        return False
    return not any(is_count(cell) for row in rest for cell in row.cells[-len(first) :])


def _is_header(names: list[Name], rows: list[Row]) -> bool:
    """Tell a name for each column from a title of as many words, such as "k mesh" or "deuteron k"."""
    kinds = [name.kind for name in names]
    if len(kinds) != len(rows[0].cells) or "filler" in kinds or {"k", "node"} <= set(kinds):
        return False
    if "index" in kinds:
        return all(value.is_integer() for value in _values(rows, kinds.index("index")))
    if "weight" in kinds:
        return len(kinds) <= 2 or bool({"k", "node"} & set(kinds)) or (kinds[0] == "other" and _are_numbered(rows))
    return kinds[0] == "k" or ("k" in kinds and all(name.kind == "k" or name.is_symbol for name in names))


def _header(headings: list[Heading], rows: list[Row]) -> list[Name] | None:
    """Return the names in the last header. A bare one counts before one in a comment."""
    bare = [heading for heading in reversed(headings) if not heading.comment]
    comments = [heading for heading in reversed(headings) if heading.comment]
    for heading in bare + comments:
        names = names_in(heading.text)
        if _is_header(names, rows):
            return names
        # pandas and R leave the row numbers without a name.
        if len(rows) > 1 and len(names) == len(rows[0].cells) - 1 and _are_numbered(rows):
            unnumbered = [Row(row.place, row.cells[1:]) for row in rows]
            are_numbered_momenta = rises(_values(unnumbered, 0)) and is_count(rows[0].cells[0])
            if names and _is_header(names, unnumbered) and (len(names) > 1 or are_numbered_momenta):
                return [Name(kind="index"), *names]
    return None


def _on_its_side(rows: list[Row]) -> tuple[list[Name] | None, list[Row]]:
    columns = list(zip(*(row.cells for row in rows), strict=True))
    names = None
    if all(read_number(row.cells[0]) is None for row in rows):
        labels = columns.pop(0)
        names = [name_of(label.rstrip(":=")) for label in labels]
    return names, [Row(f"{rows[0].place}, number {at}", cells) for at, cells in enumerate(columns, 1)]


def check_widths(rows: list[Row], headings: list[Heading]) -> None:
    """Refuse ragged rows, naming the first that differs from what the file as a whole has."""
    widths = Counter(len(row.cells) for row in rows)
    if len(widths) == 1:
        return
    width = max(widths, key=lambda candidate: (widths[candidate], candidate))
    names = names_in(headings[-1].text) if headings else []
    if len({len(row.cells) + row.padding for row in rows}) == 1:  # the separators are all there, so cells are empty
        width = max(widths)
    elif len(names) in widths and any(name.kind == "weight" for name in names):
        width = len(names)
    good = next(row for row in rows if len(row.cells) == width)
    bad = next(row for row in rows if len(row.cells) != width)
    bad.require_numbers()
    found = "is 1 number" if len(bad.cells) == 1 else f"are {len(bad.cells)} numbers"
    empty = "a cell is empty: " if len(bad.cells) < width <= len(bad.cells) + bad.padding else ""
    raise bad.fault(f"{empty}there {found} here, but {width} on {good.place}")


def table_of(headings: list[Heading], rows: list[Row]) -> MeshTable:
    doubts = []
    column_noun = "column"
    names = None
    if _is_default_header(rows):
        if len(rows[1].cells) == 1:
            doubts.append(
                f"{rows[0].place} is read as k = 0, but may be the header that pandas writes; if so, delete it"
            )
        else:
            header, *rows = rows
            if len(rows[0].cells) > len(header.cells):
                names = [Name(kind="index")] + [Name()] * len(header.cells)
    rows = _without_count(rows)
    width = len(rows[0].cells)
    check_widths(rows, headings)
    names = names or _header(headings, rows)
    widest_upright = WIDEST_MESH_ROW if len(rows) <= 2 else max(_WIDEST_UPRIGHT_TABLE, len(rows))
    if not names and width > widest_upright:
        column_noun = "row"
        names, rows = _on_its_side(rows)
        names = names or _header(headings, rows)
    if len(rows) > limits.MAX_MESH_POINTS:
        raise rows[limits.MAX_MESH_POINTS].fault(f"a mesh must have at most {limits.MAX_MESH_POINTS} points")
    units = frozenset(filter(None, (stated_unit(heading.text) for heading in headings)))
    return MeshTable(
        names=tuple(names or [Name()] * len(rows[0].cells)),
        rows=tuple(rows),
        units=units,
        column_noun=column_noun,
        doubts=tuple(doubts),
    )
