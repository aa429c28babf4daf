"""From a mesh file's text or arrays to a table with named columns."""

import re
import reprlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

import numpy as np

from av18model import limits
from av18model.files.column_names import Name, name_of, names_in, stated_unit
from av18model.files.opening import LONGEST_TEXT, is_text, stored_arrays
from av18model.files.row_reader import rows_in_text
from av18model.files.rows import WIDEST_MESH_ROW, Heading, Row, comma_separates, is_count, is_count_of, split_row
from av18model.notation import read_number
from av18model.numerics.arrays import FloatArray, counts_up, rises
from av18model.waves.weights import weights_fit

# A table of several rows is taken to lie on its side only if it is wider than this, and wider than it is long.
_WIDEST_UPRIGHT_TABLE = 8


@dataclass(frozen=True)
class MeshTable:
    """A row for each point, all as wide as `names`."""

    names: list[Name]
    rows: list[Row]
    # The units that its headings state for the momenta.
    units: frozenset[str] = frozenset()
    # What the file calls a column: a row, if it lies on its side, or an array.
    column_noun: str = "column"
    doubt: str = ""

    def column(self, at: int) -> FloatArray:
        return np.array([row.number(at) for row in self.rows])


def _numbers(row: Row) -> list[float]:
    return [value for value in map(read_number, row.cells) if value is not None]


def _values(rows: list[Row], column: int) -> list[float]:
    """Return a column, with NaN for what is no number."""
    values = (read_number(row.cells[column]) for row in rows)
    return [float("nan") if value is None else value for value in values]


def are_numbered(rows: list[Row]) -> bool:
    """Say whether the first column counts the rows."""
    return counts_up(np.array(_values(rows, 0)))


def _without_count(rows: list[Row]) -> list[Row]:
    """Drop a first line that gives the number of points, and perhaps their range."""
    first, *rest = rows
    count = first.cells[0]
    width = len(rest[0].cells)
    if width > max(WIDEST_MESH_ROW, len(first.cells)) and count == str(width):
        return rest  # of a mesh that lies on its side
    if not is_count_of(count, len(rest)):
        return rows
    if len(first.cells) != width or (width > 1 and len(rest) > 1 and are_numbered(rest)):
        return rest
    k = _values(rest, 0)
    breaks_the_order = len(rest) > k[0] and (width == 1 or (len(rest) > 1 and rises(k)))
    if not breaks_the_order:
        return rows
    gives_end_of_range = any(value >= k[-1] for value in _numbers(first)[1:])
    if gives_end_of_range:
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
        return len(kinds) <= 2 or bool({"k", "node"} & set(kinds)) or (kinds[0] == "other" and are_numbered(rows))
    return kinds[0] == "k" or ("k" in kinds and all(name.kind == "k" or name.is_symbol for name in names))


def _header(headings: list[Heading], rows: list[Row]) -> list[Name] | None:
    """Return the names in the last header. A bare one counts before one in a comment."""
    for heading in sorted(headings, key=lambda heading: (heading.comment, -heading.line)):
        names = names_in(heading.text)
        if _is_header(names, rows):
            return names
        # pandas and R leave the row numbers without a name.
        if len(rows) > 1 and len(names) == len(rows[0].cells) - 1 and are_numbered(rows):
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


def _check_widths(rows: list[Row], headings: list[Heading]) -> None:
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
    # A unit may be stated anywhere, but the names of the columns stand above them.
    units = frozenset(filter(None, (stated_unit(heading.text) for heading in headings)))
    headings = [heading for heading in headings if not heading.row]
    doubt = ""
    column_noun = "column"
    names = None
    if _is_default_header(rows):
        if len(rows[1].cells) == 1:
            doubt = f"{rows[0].place} is read as k = 0, but may be the header that pandas writes; if so, delete it"
        else:
            header, *rows = rows
            if len(rows[0].cells) > len(header.cells):
                names = [Name(kind="index")] + [Name()] * len(header.cells)
    rows = _without_count(rows) if len(rows) > 1 else rows
    width = len(rows[0].cells)
    _check_widths(rows, headings)
    names = names or _header(headings, rows)
    widest_upright = WIDEST_MESH_ROW if len(rows) <= 2 else max(_WIDEST_UPRIGHT_TABLE, len(rows))
    if not names and width > widest_upright:
        column_noun = "row"
        names, rows = _on_its_side(rows)
        names = names or _header(headings, rows)
    if len(rows) > limits.MAX_MESH_POINTS:
        raise rows[limits.MAX_MESH_POINTS].fault(f"a mesh must have at most {limits.MAX_MESH_POINTS} points")
    return MeshTable(names or [Name()] * len(rows[0].cells), rows, units, column_noun, doubt)


def _header_says_two_columns(headings: list[Heading], row: Row, option: str) -> bool:
    """Say whether a line such as 1,5 is a momentum and its weight, or refuse it if the header does not settle that."""
    header = next((heading for heading in reversed(headings) if not heading.row), Heading(""))
    names = names_in(header.text)
    if any(name.kind == "weight" for name in names):
        return True
    names_momentum_alone = re.fullmatch(r"[kpq]\b[^,]*", header.text, re.IGNORECASE)
    if names_momentum_alone and (not header.comment or len(names) == 1):
        return False
    raise row.fault(
        f"{reprlib.repr(row.cells[0])} could be one number with a decimal comma, or k and a weight; "
        f"head the file with k or with k,weight, or choose both with {option}"
    )


def mesh_rows(text: str, two_columns: bool = False, option: str = "columns=") -> tuple[list[Heading], list[Row]]:
    """Return the comments and the titles, and the rows of numbers. `two_columns` says that there are two at least."""
    run = rows_in_text(text, keep_cells=True)
    if not len(run):
        raise ValueError("the file holds no numbers; a mesh has one k a line, or k and its weight")
    rows = list(run.written.values())
    if comma_separates(rows) is None:
        doubtful = next(row for row in rows if "," in row.cells[0])
        if two_columns or _header_says_two_columns(list(run.headings), doubtful, option):
            rows = [split_row(row.place, row.cells[0], comma=True) for row in rows]
    # Among the rows of a mesh, a line of words is a damaged row.
    for heading in reversed(run.headings):
        if heading.row and not heading.comment:
            rows.insert(heading.row, split_row(f"line {heading.line}", heading.text, comma=True))
    # A spreadsheet's empty column only keeps two others apart.
    if len(rows) > 1 and len({tuple(map(bool, row.cells)) for row in rows}) == 1:
        rows = [Row(row.place, tuple(filter(None, row.cells))) for row in rows]
    return [heading for heading in run.headings if heading.comment or not heading.row], rows


# Two lists of momenta may have been written with different digits, so they may differ by this share.
SAME_MOMENTUM = 1e-3
# So many rows of a matrix are enough to tell it from a mesh with ragged rows.
_EVIDENCE = 8
# A mesh and a matrix together have at least so many rows.
_FEWEST_ROWS = 4


def _is_matrix(rows: list[Row], points: int, known: FloatArray) -> bool:
    """Say whether these rows begin a matrix on so many points. `known` has all the numbers of the mesh."""
    widths = {len(row.cells) for row in rows[:_EVIDENCE][:points]}
    if len(rows) < min(points, _EVIDENCE) or len(widths) > 1:
        return False
    width = widths.pop()
    if points > WIDEST_MESH_ROW and width in (points, 2 * points):
        return True
    # Otherwise each row must have k, k′ and a value.
    pairs = [_numbers(row)[:2] for row in rows[:points]]
    if width < 3 or any(len(pair) < 2 for pair in pairs):
        return False
    # The matrix may give its momenta to fewer digits, or only their places in the mesh.
    places = np.concatenate([known, np.arange(points + 1)])
    return all(np.isclose(value, places, rtol=SAME_MOMENTUM, atol=0).any() for value in np.unique(pairs))


def _possible_meshes(rows: list[Row]) -> Iterator[tuple[int, int]]:
    """Yield the numbers of rows that a mesh at the top could take, each with its number of points."""
    for end in range(2, min(len(rows), limits.MAX_MESH_POINTS + 2)):
        width = len(rows[end - 1].cells)
        if width <= WIDEST_MESH_ROW and len(rows[end].cells) > width:
            yield end, end - is_count_of(rows[0].cells[0], end - 1)
    first, second = (np.array(_numbers(row)) for row in rows[:2])
    is_one_table = len({len(row.cells) for row in rows}) == 1 and rises(_numbers(row)[0] for row in rows)
    if first.size > WIDEST_MESH_ROW and first.min() >= 0 and not is_one_table:
        if first.size == second.size and (weights_fit(first, second) or weights_fit(second, first)):
            yield 2, first.size
        elif rises(first):
            yield 1, first.size


def split_off_matrix(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return the rows of the mesh, and those of a matrix after it if there is one."""
    # A line of words, such as "potential:", only names what follows it.
    numeric = list(filter(_numbers, rows))
    for end, points in _possible_meshes(numeric) if len(numeric) >= _FEWEST_ROWS else ():
        if _is_matrix(numeric[end:], points, np.concatenate([_numbers(row) for row in numeric[:end]])):
            return numeric[:end], numeric[end:]
    return rows, []


_MOST_ARRAYS = 100


class _Column(NamedTuple):
    name: Name
    values: np.ndarray


def _small_arrays(stream: BinaryIO) -> dict[str, np.ndarray]:
    """Return the file's arrays, less those too large for a mesh, such as the matrix of our own export."""
    with stored_arrays(stream) as stored:
        if "" in stored:
            limits.check_mesh_file(stored[""].byte_count)
        small = [name for name, array in stored.items() if array.byte_count <= limits.MAX_MESH_FILE_BYTES]
        return {name or "arr_0": stored[name].load() for name in small[:_MOST_ARRAYS]}


def _columns(name: str, array: np.ndarray) -> list[_Column]:
    if array.dtype.names:
        return [column for field in array.dtype.names for column in _columns(field, array[field])]
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2) or not array.size:
        return []
    if array.ndim == 1 or 1 in array.shape:
        return [_Column(Name() if name.startswith("arr_") else name_of(name), array.ravel())]
    # The longer side runs over the points.
    return [_Column(Name(), values) for values in (array if array.shape[1] > len(array) else array.T)]


def table_of_arrays(stream: BinaryIO) -> MeshTable:
    arrays = _small_arrays(stream)
    columns = [column for name, array in arrays.items() for column in _columns(name, array)]
    if not columns:
        raise ValueError("the file holds no array of real numbers with one or two dimensions")
    lengths_of_k = [len(column.values) for column in columns if column.name.kind == "k"]
    if lengths_of_k:
        columns = [column for column in columns if column.name.text]
    size = max(lengths_of_k or [len(column.values) for column in columns])
    for name, values in columns:
        if name.kind == "weight" and len(values) != size:
            raise ValueError(f"the array {name.text} has {len(values)} numbers, but there are {size} momenta")
    if size > limits.MAX_MESH_POINTS:
        raise ValueError(f"a mesh must have at most {limits.MAX_MESH_POINTS} points, not {size}")
    columns = [column for column in columns if len(column.values) == size]
    points = np.column_stack([column.values.astype(float) for column in columns]).tolist()
    texts = (f"{name} {array}"[:LONGEST_TEXT] for name, array in arrays.items() if is_text(array))
    return MeshTable(
        names=[column.name for column in columns],
        rows=[Row(f"point {at}", tuple(map(repr, cells))) for at, cells in enumerate(points, 1)],
        units=frozenset(filter(None, map(stated_unit, texts))),
        column_noun="array" if all(column.name.text for column in columns) else "column",
    )
