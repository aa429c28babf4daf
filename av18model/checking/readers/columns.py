"""Which columns of a table hold k and k′, which place that gives each row, and which columns hold the matrix."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from math import isqrt

import numpy as np

from av18model import limits
from av18model.checking.readers.blocks import VALUE_COUNTS, check_points
from av18model.checking.readers.labels import block_of, waves_in
from av18model.files.column_names import LONGEST_QUOTED_NAME, Name, names_in
from av18model.files.mesh_table import SAME_MOMENTUM
from av18model.files.rows import Heading, Rows
from av18model.notation import listed
from av18model.numerics.arrays import FloatArray, IntArray, counts_up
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

    def by_momentum(self, column: FloatArray) -> FloatArray | None:
        """Return a column's value for each momentum, if it depends on nothing but k, or nothing but k′."""
        for places in self.places:
            values = np.full(self.k.size, np.nan)
            values[places] = column
            if np.array_equal(values[places], column):
                return values
        return None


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
            # If the momenta are 1, 2, 3, … themselves, they are the pair that follows the indices.
            columns_to_the_right = table.shape[1] - first if are_indices else 0
            # What speaks against these two as k and k′, the weightiest first.
            ranks[first, second] = (-distinct_pairs, shared != more, are_indices, are_weights, columns_to_the_right)
    return sorted(ranks, key=ranks.__getitem__)


def grid_of(rows: Rows, columns: Columns) -> Grid:
    rows.require_numbers(columns)
    pairs = rows.table[:, columns]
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
        rows.part(row, row + 1).require_numbers(range(max(columns), rows.widths[0]))
        raise rows.fault(row, f"the momentum {k[stray]:.10g} is on no other row")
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


def _why_incomplete(rows: Rows, grid: Grid, cells: IntArray) -> ValueError:
    points = grid.k.size
    expected = max(_usual_orders(points), key=lambda order: _first_difference(cells, order))
    gap = _first_difference(cells, expected)
    counts = f"{points} momenta need {expected.size} rows, and there are {cells.size}"
    outgoing, incoming = (np.unique(side).size for side in grid.places)
    if outgoing != incoming and outgoing * incoming == cells.size:
        remark = "so the matrix is not square" + (", or the file is cut short" if gap == cells.size else "")
        return rows.fault(-1, f"k takes {outgoing} values and k′ takes {incoming}, {remark}")
    if gap == cells.size:
        return rows.fault(-1, f"the file seems to be cut short here; {counts}")
    lacks_few_rows = 0 < expected.size - cells.size <= max(2, points // _POINTS_PER_MISSING_ROW)
    if lacks_few_rows and np.isin(cells, expected).all():
        where = "near here" if np.array_equal(cells, expected[np.isin(expected, cells)]) else "somewhere"
        return rows.fault(gap, f"a row is missing {where}; {counts}")
    return ValueError(
        f"{rows.extent}: these rows give {cells.size} of the {points * points} pairs of {points} momenta; "
        "a matrix must have every pair, or those of one triangle with its diagonal"
    )


def _why_uneven(run: Rows, grid: Grid, cells: IntArray, uses: IntArray) -> ValueError:
    usual = int(np.bincount(uses[uses > 0]).argmax())
    odd = int(np.flatnonzero((uses > 0) & (uses != usual))[0])
    rows = np.flatnonzero(cells == odd)
    if usual == 1:
        return run.fault(rows[1], f"this pair of momenta is already on {run.place(rows[0])}")
    return run.fault(
        rows[0], f"this pair of momenta is on {rows.size} rows, but most pairs are on {usual}, one for each matrix"
    )


def rows_of_each_matrix(rows: Rows, grid: Grid) -> list[IntArray | slice]:
    """Return the rows of each matrix. There are several if the table has every pair of momenta several times."""
    points = grid.k.size
    outgoing, incoming = grid.places
    cells = points * outgoing + incoming
    uses = np.bincount(cells, minlength=points * points)
    if np.ptp(uses[uses > 0]):
        raise _why_uneven(rows, grid, cells, uses)
    is_given = uses.reshape(points, points) > 0
    is_triangle = (is_given | is_given.T).all() and is_given.sum() == points * (points + 1) // 2
    count = int(uses.max())
    if not (is_given.all() or is_triangle):
        raise _why_incomplete(rows, grid, cells[: cells.size // count])
    if count == 1:
        return [slice(None)]
    return list(np.argsort(cells, kind="stable").reshape(-1, count).T)


_MOMENTUM = re.compile(
    r"(?:[kpq]|mom|momentum)_?(?P<mark>p|pr|prime|′|in|out|bra|ket|row|col|[ijfab012])?(?:$|[\s\[(/]|_?(?:[MG]eV|fm))",
    re.IGNORECASE,
)
_VALUE = re.compile(r"v|pot|elem|matrix|me$|sing|trip|re(?:al)?v?(?![a-z])", re.IGNORECASE)
_NOT_A_VALUE = re.compile(r"err|diff|sigma|imag|_im$|^im", re.IGNORECASE)
_PRIME = re.compile(r"(?<!['\w])(\w+)'")
# The marks of the second momentum, and those of the incoming one.
_SECOND = ("p", "pr", "prime", "′", "2", "j")
_INCOMING = ("in", "ket", "col")
# No symbol for a momentum or its index is longer, in characters. A word of a title may well be.
_LONGEST_SYMBOL = 5
# A column of k² may be off by this much, as it is with six decimal places.
_ROUNDING_OF_SQUARE = 1e-6


@dataclass(frozen=True)
class Header:
    """A name for each column of a table, and the columns of the outgoing and the incoming momentum."""

    names: list[Name]
    momenta: Columns

    @property
    def is_written(self) -> bool:
        """Whether the file has a header. Otherwise the names are empty."""
        return any(name.text for name in self.names)

    @property
    def may_be_transposed(self) -> bool:
        """Whether the first momentum may be the second index of V, as in k′, k, V12."""
        return _mark(self.names[self.momenta[0]]) in _SECOND

    def in_words(self, columns: list[int]) -> str:
        """Return words such as "columns 3 (w) and 4 (wp)"."""
        names = {column + 1: self.names[column].text[:LONGEST_QUOTED_NAME] for column in columns}
        words = [f"{number} ({name})" if name else str(number) for number, name in names.items()]
        return f"column{'s' if len(columns) > 1 else ''} {listed(words)}"


def _mark(name: Name) -> str:
    """Return what follows the letter in the name of a momentum, such as "in" for k_in."""
    found = _MOMENTUM.match(name.text)
    return (found["mark"] or "").lower() if found else ""


def is_momentum(name: str) -> bool:
    return bool(_MOMENTUM.match(name))


def _is_value(name: Name) -> bool:
    is_named_so = _VALUE.match(name.text) or waves_in(name.text) or block_of(name.text)
    return bool(is_named_so) and not _NOT_A_VALUE.search(name.text)


def _header_in(heading: Heading, width: int, candidates: list[Columns]) -> Header | None:
    names = names_in(_PRIME.sub(r"\1′", heading.text))
    if len(names) == width - 1:  # pandas and R leave the row numbers without a name
        names = [Name(), *names]
    if len(names) != width:
        return None
    for first, second in candidates:
        if is_momentum(names[first].text) and is_momentum(names[second].text):
            is_reversed = _mark(names[first]) in _INCOMING
            return Header(names, (second, first) if is_reversed else (first, second))
    are_symbols = all(0 < len(names[column].text) <= _LONGEST_SYMBOL for column in candidates[0])
    has_filler = any(names[column].kind == "filler" or _is_value(names[column]) for column in candidates[0])
    return Header(names, candidates[0]) if are_symbols and not has_filler and any(map(_is_value, names)) else None


def find_header(headings: list[Heading], width: int, candidates: list[Columns]) -> Header | None:
    """Return the last heading that names each column. A title with as many words does not name the momenta."""
    headers = (_header_in(heading, width, candidates) for heading in reversed(headings))
    return next(filter(None, headers), None)


def _are_weights(k: FloatArray, values: FloatArray) -> bool:
    if np.ptp(values) == 0:
        # A block that a bug has left constant must not pass for the weights of an uneven mesh.
        return bool(np.allclose(np.diff(np.sort(k)), values[0], rtol=SAME_MOMENTUM, atol=0))
    return weights_fit(k, values)


def weights_among(table: FloatArray, grid: Grid, header: Header, columns: list[int]) -> FloatArray | None:
    """Return the weights of the mesh, if one of these columns is named so or fits the spacing."""
    for column in columns:
        name = header.names[column]
        values = grid.by_momentum(table[:, column])
        # A name such as k2w is that of weights for another measure than dk.
        is_named_so = name.kind == "weight" and name.text[0] not in "kpq"
        if values is not None and (is_named_so or _are_weights(grid.k, values)):
            return values
    return None


def _without_mesh_columns(table: FloatArray, grid: Grid, columns: list[int]) -> list[int]:
    """Return these columns without those that demonstrably hold k² or the weights."""
    squares = []
    weights = []
    for column in columns:
        values = grid.by_momentum(table[:, column])
        if values is not None and np.allclose(values, grid.k**2, rtol=SAME_MOMENTUM, atol=_ROUNDING_OF_SQUARE):
            squares.append(column)
        elif values is not None and _are_weights(grid.k, values):
            weights.append(column)
    # If one column could be either the weights or the fourth block, it is a block.
    if len(weights) == 1 and len(columns) - len(squares) in VALUE_COUNTS:
        weights = []
    return [column for column in columns if column not in squares + weights]


def _names_a_block(name: Name) -> bool:
    wave = waves_in(name.text)
    return bool(block_of(name.text) or (wave and len(wave.channel.orbitals) > 1))


def value_columns(table: FloatArray, grid: Grid, header: Header) -> list[int]:
    """Return the columns that the header names as values, or else those after the momenta that could be values."""
    names = header.names
    first, last = sorted(header.momenta)
    others = [column for column in range(len(names)) if column not in header.momenta]
    values = [column for column in others if _is_value(names[column])]
    after = [column for column in others if column > first and names[column].kind not in ("weight", "index")]
    if not values:
        indices = [column for column in after if column < last and table[0, column] in (0, 1)]
        return _without_mesh_columns(table, grid, [column for column in after if column not in indices])
    unknown = [at for at in after if at > last and at not in values and not _NOT_A_VALUE.search(names[at].text)]
    # Off-diagonal blocks go by many names, and so do the singlet and the uncoupled triplet before four blocks.
    lacks_blocks = sum(_names_a_block(names[column]) for column in values) in (1, 2) or len(values) == 2
    if lacks_blocks and len(values) + len(unknown) in VALUE_COUNTS:
        return sorted(values + unknown)
    before = [column for column in unknown if column < values[0]]
    are_waves_of_one_j = len(before) == 2 and len(values) == 4
    return before + values if are_waves_of_one_j else values
