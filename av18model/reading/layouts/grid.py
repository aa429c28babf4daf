"""The two columns of a table that hold k and k′, and the place in the matrix that they give each row."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import isqrt
from typing import NamedTuple

import numpy as np

from av18model import limits
from av18model.numerics.arrays import FloatArray, IntArray
from av18model.reading.raw_matrix import check_points, counts_up
from av18model.reading.run import Run
from av18model.waves.weights import weights_fit

Columns = tuple[int, int]
# So many rows are enough to compare two pairs of columns.
_SAMPLE_ROWS = 20_000
# Two columns of momenta share this much of their values, even if a few are mistyped.
_SHARED = 0.7
# A message speaks of a stray momentum, or of a missing row, if there are two at most, or one for so many points.
_POINTS_PER_STRAY = 10
_POINTS_PER_MISSING_ROW = 4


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


class _Rank(NamedTuple):
    """What speaks against two columns as k and k′, the weightiest first. The lowest rank is the likeliest."""

    repeated_pairs: int
    values_differ: bool
    are_indices: bool
    are_weights: bool
    # If the momenta are 1, 2, 3, … themselves, they are the pair that follows the indices.
    columns_to_the_right: int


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
        if more >= limits.FEWEST_CHECKED_POINTS and shared >= _SHARED * fewer:
            # As one complex number, a pair is quick to sort.
            distinct_pairs = np.unique(sample[:, first] + 1j * sample[:, second]).size
            are_indices = counts_up(values[first][~np.isnan(values[first])])
            are_weights = any(
                _holds_weights_for(sample, first, other) and not _holds_weights_for(sample, other, first)
                for other in values
                if other > first and values[other].size == values[first].size
            )
            ranks[first, second] = _Rank(
                repeated_pairs=len(sample) - distinct_pairs,
                values_differ=shared != more,
                are_indices=are_indices,
                are_weights=are_weights,
                columns_to_the_right=table.shape[1] - first if are_indices else 0,
            )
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
    has_few_strays = 0 < is_stray.sum() <= max(2, k.size // _POINTS_PER_STRAY)
    if len(pairs) > 2 * k.size and has_few_strays:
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
    lacks_few_rows = 0 < expected.size - cells.size <= max(2, points // _POINTS_PER_MISSING_ROW)
    if lacks_few_rows and np.isin(cells, expected).all():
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
    outgoing, incoming = grid.places
    cells = points * outgoing + incoming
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
