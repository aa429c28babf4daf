"""The list of layouts, and the way in which they are tried on a file that may hold several matrices."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from av18model import limits
from av18model.pacing import pause_point
from av18model.reading.layouts.above import most_numbers_above
from av18model.reading.layouts.nuhamil import nuhamil_text
from av18model.reading.layouts.refusal import refusal
from av18model.reading.layouts.rows import NARROWEST_ROW, broken_rows, rows_of_momenta
from av18model.reading.layouts.squares import plain_run, square, triangle
from av18model.reading.raw_matrix import RawMatrix, counts_up, matching_order
from av18model.reading.run import Run

# A layout takes a run, and the number of mesh points if that is known. It returns the matrices, or none if the run is
# in another layout. If the run is in this layout but has a mistake, it raises ValueError.
FileLayout = Callable[[Run, int | None], list[RawMatrix]]
LAYOUTS: tuple[FileLayout, ...] = (broken_rows, rows_of_momenta, square, triangle, plain_run)

_MOST_PIECES = 5000
# A table of fewer rows may be the end of a row that was broken over lines.
_SHORTEST_TABLE = 3


def _by_first_layout(run: Run, points: int | None) -> list[RawMatrix]:
    if not len(run):
        return []
    for layout in LAYOUTS:
        pause_point()
        matrices = layout(run, points)
        if matrices:
            return matrices
    return []


def _labels_among_rows(run: Run) -> list[int]:
    """Return the rows of whole numbers after which rows of k, k′ and V begin anew, with k = k′."""
    is_whole = run.whole_rows
    rows = np.flatnonzero(is_whole[:-1] & ~is_whole[1:] & (run.widths[1:] >= NARROWEST_ROW))
    next_row_starts = run.offsets[rows + 1]
    k = run.numbers[next_row_starts]
    k_prime = run.numbers[next_row_starts + 1]
    return rows[k == k_prime].tolist()  # type: ignore[no-any-return]


def _piece_ends(run: Run) -> list[int]:
    """Return the rows before which a matrix may end: at a heading, at a line of labels, and at a new table."""
    starts = run.table_starts
    is_long = np.diff(starts, append=len(run)) >= _SHORTEST_TABLE
    is_new_table = is_long[1:] & is_long[:-1]
    is_label = run.whole_rows[starts[1:]]
    changes_of_width = starts[1:][is_new_table | is_label].tolist()
    return sorted({*run.heading_rows, *changes_of_width, *_labels_among_rows(run), len(run)})


def _with_earlier_mesh(matrix: RawMatrix, earlier: RawMatrix) -> RawMatrix:
    """Give a matrix the mesh of the one before it, if it has none of its own."""
    if earlier.k is None:
        return matrix
    if matrix.k is None or (counts_up(matrix.k) and matrix.k.size == earlier.k.size):
        return replace(matrix, k=earlier.k, weights=earlier.weights)
    order = matching_order(earlier.k, matrix.k)
    if matrix.weights is None and earlier.weights is not None and order is not None:
        return replace(matrix, weights=earlier.weights[order])
    return matrix


def _in_sections(run: Run, points: int | None) -> list[RawMatrix]:
    """Read one matrix after another. Return none if no part of the run is a matrix by itself."""
    matrices: list[RawMatrix] = []
    errors: list[ValueError] = []
    ends = _piece_ends(run)
    if len(ends) > _MOST_PIECES:
        return []
    start = 0
    for end in ends:
        section = run.part(start, end)
        try:
            found = _by_first_layout(section, points)
            could_be_above_a_matrix = section.numbers.size <= most_numbers_above(limits.MOST_CHECKED_POINTS)
            if not found and could_be_above_a_matrix and end < len(run):
                continue
            if not found:
                raise refusal(section, points)
        except ValueError as error:
            errors.append(error)
            found = []
        for matrix in found:
            matrices.append(_with_earlier_mesh(matrix, matrices[-1]) if matrices else matrix)
            if matrices[-1].k is not None:
                points = matrices[-1].k.size
        start = end
    if matrices and errors:
        raise errors[0]
    return matrices


def matrices_in(run: Run, points: int | None) -> list[RawMatrix]:
    """Return every matrix of a file. `points` is the length of the mesh that was given beside it, if any."""
    # NuHamil's layout is one of a whole file. Its quantum numbers must not be left out as mere labels.
    matrices = nuhamil_text(run)
    if matrices:
        return matrices
    try:
        matrices = _by_first_layout(run, points)
        if matrices:
            return matrices
        error = refusal(run, points)
    except ValueError as mistake:
        error = mistake
    matrices = _in_sections(run, points) if len(run) else []
    if matrices:
        return matrices
    raise error
