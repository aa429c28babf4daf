"""Matrices in text, as a row for each pair of momenta or as squares."""

from dataclasses import replace
from math import isqrt

import numpy as np

from av18model import limits
from av18model.checking.readers import columns, preamble
from av18model.checking.readers.blocks import INDEXED_BLOCKS, VALUE_COUNTS, RawMatrix
from av18model.checking.readers.columns import Columns, Grid, Header, candidate_columns
from av18model.checking.readers.labels import Claims, waves_in
from av18model.checking.readers.preamble import Preamble, require_above, rises_as_momenta, split_off_table
from av18model.files.column_names import Name
from av18model.files.rows import Rows
from av18model.notation import counted
from av18model.numerics.arrays import FloatArray, counts_up

# The fewest numbers in one row are k, k′ and a value. The most include its labels and weights.
NARROWEST_ROW = 3
WIDEST_ROW = 64
_MOST_LABEL_ROWS = 3
# The triangle of the smallest mesh has six rows of three numbers.
_FEWEST_NUMBERS = 18

# A flat array is read as four blocks if that leaves less than this share of the first block's asymmetry.
_CLEARLY_MORE_SYMMETRIC = 0.01


def ragged_row(body: Rows) -> ValueError:
    """Return the refusal of a table whose rows are not all as long as its first."""
    odd = int(body.table_starts[1])
    width = int(body.widths[0])
    is_complete = odd == width or isqrt(odd) ** 2 == odd
    is_cut_short = odd == len(body) - 1 and body.widths[odd] < width and not is_complete
    found = counted(int(body.widths[odd]), "number")
    remark = "; the file seems to be cut short" if is_cut_short else ""
    return body.fault(odd, f"this row has {found}, but {body.place()} has {width}{remark}")


def _numbered_mesh_rows(body: Rows) -> int:
    """Return the length of a mesh with rows of i, k and w that stands directly above rows of k, k′ and V, or 0."""
    points = isqrt(len(body))
    is_there = body.widths[0] == 3 and points * (points + 1) == len(body) and counts_up(body.table[:points, 0])
    return points if is_there and points > 1 else 0


def _leading_labels(table: FloatArray, momenta: Columns) -> int:
    """Count the first rows that are labels, such as J, S and T, although they are as long as the rows of the matrix."""
    opening = table[: _MOST_LABEL_ROWS + 1]
    is_whole = (opening == np.round(opening)).all(axis=1)
    count = int(is_whole.argmin())  # the first row that is not whole, or 0 if all are
    if not count:
        return 0
    k, k_prime = table[count, momenta]
    # On a mesh that begins at 0, the first rows of the matrix itself may be whole.
    are_on_the_mesh = np.isin(table[:count, momenta], table[count:, momenta]).all()
    return count if k == k_prime and not are_on_the_mesh else 0


def _matrix(body: Rows, table: FloatArray, grid: Grid, header: Header) -> RawMatrix:
    chosen = columns.value_columns(table, grid, header)
    names = tuple(header.names[column].text for column in chosen) if header.is_written else ()
    body.require_numbers(chosen)
    if len(chosen) not in VALUE_COUNTS and not (names and all(map(waves_in, names))):
        raise body.fault(
            0,
            f"beside k and k′, this row has {counted(len(chosen), 'number')} that could be values, and a matrix "
            "has one, three, four or six values; if some are something else, name all the columns in a header",
        )
    values = np.full((len(chosen), grid.k.size, grid.k.size), np.nan)
    for block, column in zip(values, chosen, strict=True):
        block[tuple(grid.places)] = table[:, column]
    others = [column for column in range(table.shape[1]) if column not in (*chosen, *header.momenta)]
    weights = columns.weights_among(table, grid, header, others)
    matrix = RawMatrix(values, grid.k, weights, names, header.may_be_transposed)
    return matrix.leaving_out(header.in_words(others)) if others else matrix


def read_rows(above: Rows, body: Rows, candidates: list[Columns]) -> list[RawMatrix]:
    """Read a table in which one of these pairs of columns has the momenta."""
    width = int(body.widths[0])
    unread = [*above.headings, *body.headings]
    header = columns.find_header([heading for heading in unread if heading.row <= body.start], width, candidates)
    header = header or Header([Name()] * width, candidates[0])
    grid = columns.grid_of(body, header.momenta)
    lacks_one_row = len(body) + 1 == grid.k.size**2
    if lacks_one_row and len(above) and above.widths[-1] != width:
        raise above.fault(-1, f"this row has {counted(above.widths[-1], 'number')}, but {body.place()} has {width}")
    each_matrix = columns.rows_of_each_matrix(body, grid)
    mesh = require_above(above, grid.k.size, may_hold_two_waves=counts_up(np.sort(grid.k)))
    matrices: list[RawMatrix] = []
    for rows in each_matrix:
        places = np.arange(len(body))[rows]
        span = body.part(int(places.min()), int(places.max()) + 1)
        is_last = rows is each_matrix[-1]
        headings = [heading for heading in unread if is_last or heading.row < span.start + len(span)]
        unread = unread[len(headings) :]
        own_header = columns.find_header(headings, width, [(min(header.momenta), max(header.momenta))])
        if matrices and own_header:
            header = replace(own_header, momenta=header.momenta)
        matrix = _matrix(body, body.table[rows], Grid(grid.k, grid.places[:, rows]), header)
        claims = Claims.in_comments(heading.text for heading in headings)
        matrices.append(mesh.added_to(replace(matrix, claims=claims, origin=span.extent)))
    return matrices


def rows_of_momenta(rows: Rows, points: int | None) -> list[RawMatrix]:
    """Rows of k, k′ and the values, for a whole matrix or one triangle. Labels and weights may stand beside them."""
    above, body = split_off_table(rows)
    width = int(body.widths[0])
    if not NARROWEST_ROW <= width <= WIDEST_ROW:
        return []
    mesh_rows = _numbered_mesh_rows(body) if body.is_table else 0
    if mesh_rows:
        above, body = rows.split([len(above) + mesh_rows])
    is_in_a_whole_row = slice(None) if body.is_table else np.repeat(body.widths == width, body.widths)
    table = body.numbers[is_in_a_whole_row].reshape(-1, width)
    candidates = candidate_columns(table)
    if not candidates:
        return []
    # A small square of round numbers may also repeat a few values.
    could_be_square = len(table) <= width + 2
    momenta = np.unique(table[:, candidates[0]]).size
    if could_be_square and len(table) not in (momenta**2, momenta * (momenta + 1) // 2):
        return []
    if not body.is_table:
        body.require_numbers()
        raise ragged_row(body)
    label_rows = _leading_labels(table, candidates[0])
    if label_rows:
        above, body = rows.split([len(above) + label_rows])
        candidates = candidate_columns(body.table) or candidates
    return read_rows(above, body, candidates)


def broken_rows(run: Rows, points: int | None) -> list[RawMatrix]:
    """Rows of k, k′ and the values that run over several lines, or follow each other on one line."""
    numbers = run.numbers
    if numbers.size < _FEWEST_NUMBERS or numbers[0] != numbers[1] or np.isnan(numbers).any():
        return []
    for width in (2 + count for count in VALUE_COUNTS):
        second_row_shares_k = numbers[0] in numbers[width : width + 2]
        if width == run.widths[0] or numbers.size % width or not second_row_shares_k:
            continue
        table = numbers.reshape(-1, width)
        k = np.unique(table[:, 0])
        has_momenta_first = candidate_columns(table[:, :2]) and np.array_equal(k, np.unique(table[:, 1]))
        # Two short rows side by side are no long one.
        has_momenta_again = any(np.isin(column, k).all() and np.ptp(column) for column in table.T[2:])
        if has_momenta_first and not has_momenta_again:
            first_lines = np.searchsorted(run.offsets, np.arange(0, numbers.size, width), "right") - 1
            headings = tuple(heading for heading in run.headings if heading.row == run.start)
            rows = replace(run, widths=np.full(len(table), width), lines=run.lines[first_lines], headings=headings)
            return read_rows(run.part(0, 0), rows, [(0, 1)])
    return []


def _square_matrix(rows: Rows, body: Rows, values: FloatArray) -> RawMatrix:
    return RawMatrix(values, claims=Claims.in_comments(heading.text for heading in rows.headings), origin=body.extent)


def _without_border(table: FloatArray) -> tuple[FloatArray, list[FloatArray]]:
    """Return a table without the momenta and weights that stand in its first rows or its first column, and those."""
    rows, width = table.shape
    top, left = table[0, 1:], table[1:, 0]
    # With momenta on both sides, the corner holds 0 or their count.
    if table[0, 0] in (0, width - 1) and top[0] > 0 and rises_as_momenta(top) and np.array_equal(top, left):
        return table[1:, 1:], [top]
    if rows == width - 1 and rises_as_momenta(table[:, 0]):
        return table[:, 1:], [table[:, 0]]
    extra_rows = rows - width
    if extra_rows in (1, 2) and any(map(rises_as_momenta, table[:extra_rows])):
        return table[extra_rows:], list(table[:extra_rows])
    return table, []


def square(rows: Rows, points: int | None) -> list[RawMatrix]:
    """One line for each row of the matrix. The momenta may stand above it, to its left, or both."""
    rows_above, body = preamble.split_off_table(rows)
    if not body.is_table or min(body.table.shape) < limits.FEWEST_CHECKED_POINTS:
        return []
    values, border = _without_border(body.table)
    if values.shape[0] != values.shape[1]:
        return []
    rows.require_numbers()
    matrix = Preamble(border).added_to(_square_matrix(rows, body, values))
    return [preamble.require_above(rows_above, len(values)).added_to(matrix)]


def triangle(rows: Rows, points: int | None) -> list[RawMatrix]:
    """The lines of a square's lower triangle, which grow by one number each, or those of its upper triangle."""
    is_lower = rows.widths[-1] > 1
    growth = 1 if is_lower else -1
    # The triangle reaches from the last line up to the first break in that growth.
    is_break = np.diff(rows.widths)[::-1] != growth
    size = int(is_break.argmax()) + 1 if is_break.any() else len(rows)
    body = rows.part(len(rows) - size)
    if size < limits.FEWEST_CHECKED_POINTS or body.widths.min() != 1:
        return []
    rows.require_numbers()
    values = np.full((size, size), np.nan)
    values[np.tril_indices(size) if is_lower else np.triu_indices(size)] = body.numbers
    return [preamble.require_above(rows.part(0, len(rows) - size), size).added_to(_square_matrix(rows, body, values))]


def _asymmetry(block: FloatArray) -> float:
    return float(np.abs(block - block.T).sum() / (np.abs(block).sum() + 1e-300))


def _shaped(numbers: FloatArray, points: int) -> tuple[FloatArray, tuple[str, ...]]:
    """Return one square, or else the four blocks of a flattened array, if only that makes the first one symmetric."""
    if numbers.size == points**2:
        return numbers.reshape(points, points), ()
    whole = numbers.reshape(2 * points, 2 * points)
    for blocks in (numbers.reshape(4, points, points), numbers.reshape(points, points, 4).transpose(2, 0, 1)):
        if _asymmetry(blocks[0]) < _CLEARLY_MORE_SYMMETRIC * _asymmetry(whole[:points, :points]):
            return blocks, INDEXED_BLOCKS
    return whole, ()


def plain_run(rows: Rows, points: int | None) -> list[RawMatrix]:
    """The n² or (2n)² numbers of a square, broken into lines in any way. The mesh is given, or stands above them."""
    every_length = range(limits.FEWEST_CHECKED_POINTS, limits.MOST_CHECKED_POINTS + 1)
    for length in [points] if points else every_length:
        for count in (4 * length**2, length**2):
            before = rows.numbers.size - count
            start = int(np.searchsorted(rows.offsets, before))
            if not 0 <= before <= preamble.most_numbers_above(length) or rows.offsets[start] != before:
                continue
            body = rows.part(start)
            # Headings may stand between the rows of one matrix, but then its size must be known.
            is_several_matrices = length**2 in body.offsets[body.heading_rows] if points else bool(body.heading_rows)
            above = preamble.read_above(rows.part(0, start), (length,))
            if above is None or is_several_matrices:
                continue
            if any(map(rises_as_momenta, above.lists)) or (points and not above.lists):
                body.require_numbers()
                values, names = _shaped(body.numbers, length)
                return [above.added_to(replace(_square_matrix(rows, body, values), names=names))]
    return []
