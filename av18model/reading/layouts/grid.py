"""The two columns of a table that hold k and k′, and the place in the matrix that they give each row."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import isqrt

import numpy as np

from av18model.numerics.arrays import FloatArray, IntArray
from av18model.reading.mesh_choice import weights_fit
from av18model.reading.raw_matrix import check_points, counts_up
from av18model.reading.run import Run

Columns = tuple[int, int]
# So many rows are enough to compare two pairs of columns.
_SAMPLE_ROWS = 20_000
# Two columns of momenta share this much of their values, even if a few are mistyped.
_SHARED = 0.7


@dataclass(frozen=True, eq=False)
class Grid:
    """The momenta in the order of their first rows, and each row's two places among them, with shape (2, rows)."""

    k: FloatArray
    places: IntArray

    def along(self, side: int, column: FloatArray) -> FloatArray | None:
        """Return a column's value for each momentum, if it depends on nothing but k (side 0) or k′ (side 1)."""
        values = np.full(self.k.size, np.nan)
        values[self.places[side]] = column
        return values if np.array_equal(values[self.places[side]], column) else None


def _holds_weights_for(table: FloatArray, column: int, momenta: int) -> bool:
    k, rows = np.unique(table[:, momenta], return_index=True)
    return weights_fit(k, table[rows, column])


def candidate_columns(table: FloatArray) -> list[Columns]:
    """Return the pairs of columns that run through one short list of values, the likeliest to be k and k′ first."""
    # A triangle has the fewest rows for its mesh. There is room for a stray value or two.
    most_points = isqrt(2 * len(table)) + 2
    sample = table[:_SAMPLE_ROWS]
    values = {}
    for column in range(table.shape[1]):
        if np.unique(sample[:, column]).size <= most_points:
            distinct = np.unique(table[:, column])
            if 2 <= distinct.size <= most_points:
                values[column] = distinct
    ranks = {}
    for first, second in combinations(values, 2):
        fewer, more = sorted((values[first].size, values[second].size))
        shared = np.intersect1d(values[first], values[second]).size
        if more >= 3 and shared >= _SHARED * fewer:
            combined = np.unique(sample[:, first] + 1j * sample[:, second]).size
            are_indices = counts_up(values[first][~np.isnan(values[first])])
            are_weights = any(
                _holds_weights_for(sample, first, other) and not _holds_weights_for(sample, other, first)
                for other in values
                if other > first and values[other].size == values[first].size
            )
            # If the momenta are 1, 2, 3, … themselves, they are the pair that follows the indices.
            ranks[first, second] = (-combined, shared != more, are_indices, are_weights, -first if are_indices else 0)
    return sorted(ranks, key=ranks.__getitem__)


def grid_of(run: Run, columns: Columns) -> Grid:
    run.require_numbers(columns)
    pairs = run.table[:, columns]
    k = np.unique(pairs)
    places = np.searchsorted(k, pairs)
    first_use = np.full(k.size, places.size)
    np.minimum.at(first_use, places.ravel(), np.arange(places.size))
    uses = np.bincount(places.ravel())
    is_stray = uses == 1
    if len(pairs) > 2 * k.size and is_stray.any() and is_stray.sum() <= max(2, k.size // 10):
        stray = int(is_stray.argmax())
        row = int(first_use[stray] // 2)
        run.part(row, row + 1).require_numbers(range(max(columns), run.widths[0]))
        raise run.fault(row, f"the momentum {k[stray]:.10g} is on no other row")
    check_points(k.size)
    order = np.argsort(first_use)
    return Grid(k[order], np.argsort(order)[places.T])


def _usual_orders(points: int) -> Iterator[IntArray]:
    """Yield the cells of a square and of its triangles, in the orders in which loops write them."""
    cells = np.arange(points * points).reshape(points, points)
    for square in (cells, cells.T):
        yield square.ravel()
        yield square[np.tril_indices(points)]
        yield square[np.triu_indices(points)]


def _first_difference(cells: IntArray, expected: IntArray) -> int:
    length = min(cells.size, expected.size)
    differs = cells[:length] != expected[:length]
    return int(differs.argmax()) if differs.any() else length


def _why_incomplete(run: Run, grid: Grid, cells: IntArray) -> ValueError:
    points = grid.k.size
    expected = max(_usual_orders(points), key=lambda order: _first_difference(cells, order))
    gap = _first_difference(cells, expected)
    counts = f"{points} momenta need {expected.size} rows, and there are {cells.size}"
    outgoing, incoming = (np.unique(side).size for side in grid.places)
    if outgoing != incoming and outgoing * incoming == cells.size:
        remark = "so the matrix is not square" + (", or the file is cut short" if gap == cells.size else "")
        return run.fault(-1, f"k takes {outgoing} values and k′ takes {incoming}, {remark}")
    if gap == cells.size:
        return run.fault(-1, f"the file seems to be cut short here; {counts}")
    if 0 < expected.size - cells.size <= max(2, points // 4) and np.isin(cells, expected).all():
        where = "near here" if np.array_equal(cells, expected[np.isin(expected, cells)]) else "somewhere"
        return run.fault(gap, f"a row is missing {where}; {counts}")
    return ValueError(
        f"{run.extent}: these rows give {cells.size} of the {points * points} pairs of {points} momenta; "
        "a matrix must have every pair, or those of one triangle with its diagonal"
    )


def _why_uneven(run: Run, grid: Grid, cells: IntArray, uses: IntArray) -> ValueError:
    usual = int(np.bincount(uses[uses > 0]).argmax())
    odd = int(np.flatnonzero((uses > 0) & (uses != usual))[0])
    rows = np.flatnonzero(cells == odd)
    if usual == 1:
        return run.fault(rows[1], f"this pair of momenta is already on {run.place(rows[0])}")
    return run.fault(
        rows[0], f"this pair of momenta is on {rows.size} rows, but most pairs are on {usual}, one for each matrix"
    )


def rows_of_each_matrix(run: Run, grid: Grid) -> list[IntArray | slice]:
    """Return the rows of each matrix. There are several if the table has every pair of momenta several times."""
    points = grid.k.size
    cells = points * grid.places[0] + grid.places[1]
    uses = np.bincount(cells, minlength=points * points)
    if np.ptp(uses[uses > 0]):
        raise _why_uneven(run, grid, cells, uses)
    is_given = uses.reshape(points, points) > 0
    is_triangle = (is_given | is_given.T).all() and is_given.sum() == points * (points + 1) // 2
    count = int(uses.max())
    if not (is_given.all() or is_triangle):
        raise _why_incomplete(run, grid, cells[: cells.size // count])
    if count == 1:
        return [slice(None)]
    return list(np.argsort(cells, kind="stable").reshape(-1, count).T)
