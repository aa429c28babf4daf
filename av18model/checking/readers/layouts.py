"""Which layout a text's numbers are in. NuHamil's input, which may be binary too, is read here as well."""

from collections.abc import Callable
from itertools import permutations
from math import isqrt

import numpy as np

from av18model import limits
from av18model.checking.readers.blocks import THE_WEIGHTS, NeedsMeshError, RawMatrix, check_points
from av18model.checking.readers.labels import Claims
from av18model.checking.readers.preamble import most_numbers_above, rises_as_momenta, split_off_table
from av18model.checking.readers.rows import (
    NARROWEST_ROW,
    WIDEST_ROW,
    broken_rows,
    plain_run,
    ragged_row,
    read_rows,
    rows_of_momenta,
    square,
    triangle,
)
from av18model.files.nuhamil import TZ
from av18model.files.rows import WIDEST_MESH_ROW, WORD, Rows
from av18model.notation import read_number
from av18model.numerics.arrays import FloatArray, counts_up
from av18model.pacing import pause_point
from av18model.waves.channels import Channel, list_channels
from av18model.waves.weights import weights_fit

# Numbers beyond these show that a file is in another layout.
_MOST_CHANNELS = 1000
_HIGHEST_J = 100
# The file begins with the numbers of points, of the highest J and of channels. A channel begins with five numbers.
_COUNTS = 3
_QUANTUM_NUMBERS = 5

# Returns the next so many whole or real numbers, or fewer at the end of the file.
_Take = Callable[[int, type], FloatArray]

# A line of words was meant as a row if it has the numbers of one, or so many digits.
_DIGITS_OF_A_ROW = 10
# Without a mesh, a narrower table is more likely rows of k, k′ and V than a damaged square.
_NARROWEST_SQUARE = 5
# A table is no damaged square if it has more than so many rows for each column.
_MOST_ROWS_PER_COLUMN = 1.5


def _are_counts(counts: FloatArray) -> bool:
    if counts.size < _COUNTS or (counts != np.round(counts)).any():
        return False
    points, j_max, channels = counts
    return bool(1 <= points <= limits.MAX_MESH_POINTS and 0 <= j_max <= _HIGHEST_J and 1 <= channels <= _MOST_CHANNELS)


def _are_quantum_numbers(numbers: FloatArray, points: int) -> bool:
    if numbers.size < _QUANTUM_NUMBERS:
        return False
    j, parity, spin, tz, size = numbers
    could_be_channel = j in range(_HIGHEST_J + 1) and parity in (-1, 1) and spin in (0, 1)
    return could_be_channel and tz in TZ.values() and size in (points, 2 * points)


def _claims(numbers: FloatArray, origin: str) -> Claims:
    j, parity, spin, tz, _ = map(int, numbers)
    pair = next(name for name, value in TZ.items() if value == tz)
    limits.J.check(f"{origin}: J", j)

    def has_these_numbers(channel: Channel) -> bool:
        return (channel.j, (-1) ** channel.orbitals[0], channel.spin) == (j, parity, spin)

    channels = tuple(filter(has_these_numbers, list_channels(j)))
    if not channels:
        raise ValueError(f"{origin}: no channel has J = {j}, parity {parity} and S = {spin}")
    return Claims(channels, (pair,))


def _matrices(take: _Take) -> list[RawMatrix]:
    counts = take(_COUNTS, int)
    if not _are_counts(counts):
        return []
    points, _, channels = map(int, counts)
    k = take(points, float)
    weights = take(points, float)
    if np.unique(k).size < max(points, 2):
        return []
    matrices: list[RawMatrix] = []
    for number in range(1, channels + 1):
        origin = f"channel {number} of {channels}"
        quantum_numbers = take(_QUANTUM_NUMBERS, int)
        if not _are_quantum_numbers(quantum_numbers, points):
            if not matrices:
                return []
            cause = "the file ends before it" if not quantum_numbers.size else "it lacks its J, parity, S, Tz and size"
            raise ValueError(f"{origin} in NuHamil’s layout: {cause}")
        check_points(points)
        size = int(quantum_numbers[-1])
        values = take(size * size, float)
        if values.size < size * size:
            raise ValueError(f"{origin} in NuHamil’s layout: the file is cut short in this matrix")
        if not np.isfinite(np.concatenate([k, weights, values])).all():
            raise ValueError(f"{origin} in NuHamil’s layout: its mesh and its matrix must hold finite numbers")
        claims = _claims(quantum_numbers, origin)
        square = values.reshape(size, size).T
        matrices.append(RawMatrix(square, k, weights, claims=claims, origin=origin, left_out=(THE_WEIGHTS,)))
    if take(1, int).size:
        raise ValueError(
            f"the file is in NuHamil’s layout, but goes on after the {channels} channels that it announces"
        )
    return matrices


def nuhamil_text(rows: Rows) -> list[RawMatrix]:
    """NuHamil's numbers in their order, under any labels and with any line breaks."""
    done = 0

    def take(count: int, kind: type) -> FloatArray:
        nonlocal done
        done += count
        return rows.numbers[done - count : done]

    try:
        return _matrices(take)
    except ValueError:
        rows.require_numbers()
        raise


def nuhamil_binary(data: bytes) -> list[RawMatrix]:
    """NuHamil's stream of little-endian numbers, which has no record marks."""
    done = 0

    def take(count: int, kind: type) -> FloatArray:
        nonlocal done
        dtype = np.dtype("<i4" if kind is int else "<f8")
        numbers = np.frombuffer(data, dtype, min(count, (len(data) - done) // dtype.itemsize), done)
        done += numbers.nbytes
        return numbers.astype(float, copy=False)

    return _matrices(take)


def _without_rows(rows: Rows) -> ValueError:
    for heading in rows.headings:
        numbers = [word for word in WORD.findall(heading.text) if read_number(word) is not None]
        digits = sum(map(str.isdigit, heading.text))
        if not heading.comment and (len(numbers) >= NARROWEST_ROW or digits >= _DIGITS_OF_A_ROW):
            return ValueError(
                f"line {heading.line}: the numbers stand among words or signs that are not understood; "
                "write only numbers in a row, with one label before them at most"
            )
    return ValueError("the file holds no numbers" + (" outside its comments" if rows.headings else ""))


def _opens_like_rows(body: Rows) -> bool:
    """Say whether the first row has k = k′, and the second has moved on in one of them."""
    if len(body) < 2 or body.widths[0] != body.widths[1] or not NARROWEST_ROW <= body.widths[0] <= WIDEST_ROW:
        return False
    first, second = body.part(0, 2).table[:, :2]
    return bool(first[0] == first[1] and (second == first).sum() == 1)


def _is_like_square(body: Rows, points: int | None) -> bool:
    width = int(body.widths[0])
    if len(body) > _MOST_ROWS_PER_COLUMN * width:
        return False
    if points:
        return width in (points, points + 1, 2 * points, 2 * points + 1)
    return width >= _NARROWEST_SQUARE and len(body) >= limits.FEWEST_CHECKED_POINTS


def _refusal(rows: Rows, points: int | None) -> ValueError:
    """Return the error that names the cause. `points` is the length of the mesh that was given, if any."""
    above, body = split_off_table(rows)
    count = rows.numbers.size
    try:
        rows.require_numbers()
        if _opens_like_rows(body) and body.is_table:
            read_rows(above, body, [(0, 1)])
    except ValueError as error:
        return error
    size = isqrt(count)
    could_fill_a_square = size * size == count and size >= limits.FEWEST_CHECKED_POINTS
    if not points and could_fill_a_square and not _opens_like_rows(body):
        return NeedsMeshError(f"this run of {count} numbers could be a square of {size} rows, but has no momenta")
    if not body.is_table and (_opens_like_rows(body) or _is_like_square(body, points)):
        return ragged_row(body)
    width = int(body.widths[0])
    if _is_like_square(body, points):
        cause = "the file seems to be cut short here" if len(body) < width else "there are too many rows"
        return body.fault(-1, f"{cause}; a square with {width} columns needs {width} rows, not {len(body)}")
    if points and width == points and count % points**2 == 0:
        return ValueError(
            f"{rows.extent}: these {count} numbers could be {count // points**2} squares on this mesh; if they are, "
            "put a comment or a label above each"
        )
    with_mesh = f"a square on {points} mesh points has {points**2} or {4 * points**2}" if points else ""
    return ValueError(
        f"{rows.extent}: these {count} numbers are in no layout that is understood; no two columns run through the "
        f"same momenta as k and k′ do, and {with_mesh or 'the numbers do not make a square'}"
    )


# A layout takes a run, and the number of mesh points if that is known. It returns the matrices, or none if the run is
# in another layout. If the run is in this layout but has a mistake, it raises ValueError.
LAYOUTS = (broken_rows, rows_of_momenta, square, triangle, plain_run)

_MOST_PIECES = 5000
# A table of fewer rows may be the end of a row that was broken over lines.
_SHORTEST_TABLE = 3


def _by_first_layout(rows: Rows, points: int | None) -> list[RawMatrix]:
    for layout in LAYOUTS:
        pause_point()
        matrices = layout(rows, points)
        if matrices:
            return matrices
    return []


def _labels_among_rows(run: Rows) -> list[int]:
    """Return the rows of whole numbers after which rows of k, k′ and V begin anew, with k = k′."""
    is_whole = run.whole_rows
    rows = np.flatnonzero(is_whole[:-1] & ~is_whole[1:] & (run.widths[1:] >= NARROWEST_ROW))
    next_row_starts = run.offsets[rows + 1]
    k = run.numbers[next_row_starts]
    k_prime = run.numbers[next_row_starts + 1]
    return rows[k == k_prime].tolist()  # type: ignore[no-any-return]


def _piece_ends(rows: Rows) -> list[int]:
    """Return the rows before which a matrix may end: at a heading, at a line of labels, and at a new table."""
    starts = rows.table_starts
    is_long = np.diff(starts, append=len(rows)) >= _SHORTEST_TABLE
    is_new_table = is_long[1:] & is_long[:-1]
    is_label = rows.whole_rows[starts[1:]]
    changes_of_width = starts[1:][is_new_table | is_label].tolist()
    return sorted({*rows.heading_rows, *changes_of_width, *_labels_among_rows(rows), len(rows)} - {0})


def _in_sections(rows: Rows, points: int | None) -> list[RawMatrix]:
    """Read one matrix after another. Return none if no part of the run is a matrix by itself."""
    matrices: list[RawMatrix] = []
    errors: list[ValueError] = []
    ends = _piece_ends(rows)
    if len(ends) > _MOST_PIECES:
        return []
    start = 0
    for end in ends:
        section = rows.part(start, end)
        try:
            found = _by_first_layout(section, points)
            could_be_above_a_matrix = section.numbers.size <= most_numbers_above(limits.MOST_CHECKED_POINTS)
            if not found and could_be_above_a_matrix and end < len(rows):
                continue
            if not found:
                raise _refusal(section, points)
        except ValueError as error:
            errors.append(error)
            found = []
        for matrix in found:
            # A matrix without a mesh of its own has that of the one before it.
            if matrices and matrices[-1].k is not None and matrix.weights is None:
                matrix = matrix.on_mesh(matrices[-1].k, matrices[-1].weights) or matrix
            matrices.append(matrix)
            points = points if matrix.k is None else matrix.k.size
        start = end
    if matrices and errors:
        raise errors[0]
    return matrices


def _is_a_mesh(rows: Rows) -> bool:
    """Say whether the numbers only rise, or are momenta and weights that fit each other, perhaps under their count."""
    above, body = split_off_table(rows)
    if len(above) > 1 or not body.is_table or min(body.table.shape) > WIDEST_MESH_ROW:
        return False
    if body.widths[0] == 1 and body.numbers[0] == len(body) - 1:
        body = body.part(1)
    lists = [values for values in (body.table.T if len(body) > body.widths[0] else body.table) if not counts_up(values)]
    if len(lists) == 1:
        return lists[0].size >= limits.FEWEST_CHECKED_POINTS and rises_as_momenta(lists[0])
    return any(weights_fit(k, weights) and k.min() >= 0 for k, weights in permutations(lists, 2) if weights.min() > 0)


def matrices_in(rows: Rows, points: int | None) -> list[RawMatrix]:
    """Return every matrix of a file. `points` is the length of the mesh that was given beside it, if any."""
    if not len(rows):
        raise _without_rows(rows)
    if _is_a_mesh(rows):
        raise ValueError("this is a mesh, and not a matrix; give it as the mesh of a matrix")
    # NuHamil's layout is one of a whole file. Its quantum numbers must not be left out as mere labels.
    matrices = nuhamil_text(rows)
    try:
        matrices = matrices or _by_first_layout(rows, points)
        if not matrices:
            raise _refusal(rows, points)
    except ValueError:
        matrices = _in_sections(rows, points)
        if not matrices:
            raise
    return matrices
