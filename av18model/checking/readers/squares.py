"""The layouts in which the place of a number gives its momenta: a square, its triangle, and a plain run."""

from dataclasses import replace

import numpy as np

from av18model import limits
from av18model.checking.readers import preamble
from av18model.checking.readers.blocks import INDEXED_BLOCKS, RawMatrix
from av18model.checking.readers.labels import Claims
from av18model.checking.readers.preamble import Preamble, rises_as_momenta
from av18model.numerics.arrays import FloatArray
from av18model.reading.run import Rows

# A flat array is read as four blocks if that leaves less than this share of the first block's asymmetry.
_CLEARLY_MORE_SYMMETRIC = 0.01


def _matrix(rows: Rows, body: Rows, values: FloatArray) -> RawMatrix:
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
    matrix = Preamble(border).added_to(_matrix(rows, body, values))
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
    return [preamble.require_above(rows.part(0, len(rows) - size), size).added_to(_matrix(rows, body, values))]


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
                return [above.added_to(replace(_matrix(rows, body, values), names=names))]
    return []
