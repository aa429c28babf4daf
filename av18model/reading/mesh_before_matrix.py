"""Find the end of a mesh in a file that goes on with a matrix on that mesh, as SRG codes write them."""

from typing import NamedTuple

import numpy as np

from av18model import limits
from av18model.numerals import read_number
from av18model.numerics.arrays import FloatArray, rises
from av18model.reading.raw_matrix import SAME_MOMENTUM
from av18model.reading.text_rows import WIDEST_MESH_ROW, Row, is_count_of
from av18model.waves.weights import weights_fit

# So many rows of a matrix are enough to tell it from a mesh with ragged rows.
_EVIDENCE = 8
# A mesh and a matrix together have at least so many rows.
_FEWEST_ROWS = 4


class MeshAndMatrix(NamedTuple):
    mesh_rows: list[Row]
    first_matrix_row: Row


def _numbers(row: Row) -> list[float]:
    return [value for value in map(read_number, row.cells) if value is not None]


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


def _in_columns(rows: list[Row]) -> list[Row] | None:
    for end in range(2, min(len(rows), limits.MAX_MESH_POINTS + 2)):
        width = len(rows[end - 1].cells)
        if width <= WIDEST_MESH_ROW and len(rows[end].cells) > width:
            begins_with_count = is_count_of(rows[0].cells[0], end - 1)
            points = end - 1 if begins_with_count else end
            if _is_matrix(rows[end:], points, np.concatenate([_numbers(row) for row in rows[:end]])):
                return rows[:end]
    return None


def _in_rows(rows: list[Row]) -> list[Row] | None:
    first, second = (np.array(_numbers(row)) for row in rows[:2])
    has_weights = first.size == second.size and (weights_fit(first, second) or weights_fit(second, first))
    end = 2 if has_weights else 1
    is_mesh = first.size > WIDEST_MESH_ROW and first.min() >= 0 and (has_weights or rises(first))
    return rows[:end] if is_mesh and _is_matrix(rows[end:], first.size, np.concatenate([first, second])) else None


def mesh_before_matrix(rows: list[Row]) -> MeshAndMatrix | None:
    """Return the rows of the mesh and the first row of the matrix, or None if the file has no matrix."""
    # A line of words, such as "potential:", only names what follows it.
    rows = [row for row in rows if any(read_number(cell) is not None for cell in row.cells)]
    if len(rows) < _FEWEST_ROWS:
        return None
    mesh = _in_columns(rows)
    if not mesh and len(rows[0].cells) > WIDEST_MESH_ROW and not _is_long_table(rows):
        mesh = _in_rows(rows)
    return MeshAndMatrix(mesh, rows[len(mesh)]) if mesh else None


def _is_long_table(rows: list[Row]) -> bool:
    """Say whether these are the rows of an ordinary table with several columns, whose first counts or rises."""
    return len({len(row.cells) for row in rows}) == 1 and rises(_numbers(row)[0] for row in rows)
