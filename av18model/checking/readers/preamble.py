"""What may stand above a matrix: its mesh, and counts or labels such as its quantum numbers."""

from dataclasses import dataclass

import numpy as np

from av18model import limits
from av18model.checking.readers.blocks import RawMatrix
from av18model.files.rows import Rows
from av18model.numerics.arrays import FloatArray, counts_up, rises
from av18model.waves.weights import weights_fit

# More whole numbers than this are no counts or labels.
_MOST_LABELS = 40
# A mesh has at most three lists: its indices, its momenta and its weights.
_MOST_LISTS = 3


def _is_doubled(values: FloatArray) -> bool:
    """Say whether a list is given twice, once for each wave of a coupled channel."""
    half = values.size // 2
    return np.array_equal(values[:half], values[half:])


def rises_as_momenta(values: FloatArray) -> bool:
    once = values[: values.size // 2] if _is_doubled(values) else values
    return bool(once[0] >= 0 and rises(once))


def weights_come_first(lists: list[FloatArray]) -> bool:
    return len(lists) == 2 and weights_fit(*lists[::-1]) and not weights_fit(*lists)


@dataclass(frozen=True)
class Preamble:
    """The momenta and the weights, in the file's order, and whether counts or labels stand beside them."""

    lists: list[FloatArray]
    has_labels: bool = False

    def added_to(self, matrix: RawMatrix) -> RawMatrix:
        if self.has_labels:
            matrix = matrix.leaving_out("the counts or labels above the matrix")
        lists = self.lists
        # The list 1, 2, 3, … numbers the rows, unless weights beside it show that it is a mesh.
        if any(map(counts_up, lists)) and not (len(lists) == 2 and weights_fit(*lists)):
            lists = [values for values in lists if not counts_up(values)]
            matrix = matrix.leaving_out("the numbers of the rows or columns")
        if not lists:
            return matrix
        if all(map(_is_doubled, lists)):
            lists = [values[: values.size // 2] for values in lists]
        if weights_come_first(lists):
            lists = lists[::-1]
        placed = matrix.on_mesh(*lists) or matrix.on_mesh(*lists[::-1])
        if placed is None:
            raise ValueError(f"{matrix.origin}: the mesh above the matrix does not have the momenta of its rows")
        return placed


def most_numbers_above(points: int) -> int:
    """Return how many numbers can stand above a matrix on so many mesh points."""
    return _MOST_LISTS * points + _MOST_LABELS


def split_off_table(rows: Rows) -> tuple[Rows, Rows]:
    """Return the rows above the table that holds most of the numbers, and all the rows from there on."""
    width = int(np.bincount(rows.widths, weights=rows.widths).argmax())
    starts = rows.table_starts
    lengths = np.diff(starts, append=len(rows))
    candidates = np.flatnonzero(rows.widths[starts] == width)
    # A line of counts above the mesh may be as long as a row of the matrix.
    if candidates[0] == 0 and candidates.size > 1 and lengths[0] == 1 and lengths[1] >= limits.FEWEST_CHECKED_POINTS:
        candidates = candidates[1:]
    start = int(starts[candidates[0]])
    return rows.part(0, start), rows.part(start)


def _lists_in(numbers: FloatArray, widths: np.ndarray, points: tuple[int, ...]) -> list[FloatArray] | None:
    """Return one or two lists with one of these lengths, whether they are in columns or one after the other."""
    is_table = (widths == widths[0]).all()
    if is_table and len(widths) <= 2 and widths[0] in points:
        return list(numbers.reshape(len(widths), -1))
    if is_table and len(widths) in points and widths[0] in (2, 3):
        columns = list(numbers.reshape(len(widths), -1).T)
        is_numbered = counts_up(columns[0]) and not (len(columns) == 2 and weights_fit(*columns))
        columns = columns[1:] if is_numbered else columns
        return columns if len(columns) <= 2 else None
    if numbers.size / 2 in points and not rises_as_momenta(numbers):
        first, second = numbers.reshape(2, -1)
        has_weights = weights_fit(first, second) or weights_fit(second, first)
        if numbers.size not in points or has_weights:
            return [first, second]
    return [numbers] if numbers.size in points else None


def _possible_labels(rows: Rows, points: tuple[int, ...]) -> list[np.ndarray]:
    """Return the sets of rows that could be counts or labels, the fewest first. A mesh may have whole numbers too."""
    is_whole = rows.whole_rows
    is_count = np.zeros(len(rows), bool)
    is_count[0] = is_whole[0] or rows.numbers[0] in points
    is_at_an_end = np.logical_and.accumulate(is_whole[::-1])[::-1] | is_count
    choices = [np.zeros(len(rows), bool), is_count, is_at_an_end, is_whole | is_count]
    return [is_label for is_label in choices if rows.widths[is_label].sum() <= _MOST_LABELS]


def _could_be_labels(values: FloatArray) -> bool:
    return bool((values == np.round(values)).all() and np.ptp(values) and not rises_as_momenta(values))


def _likelihood(reading: Preamble) -> tuple[bool, bool]:
    """Rank a reading. Quantum numbers are no mesh, and momenta need not rise but usually do."""
    return not any(map(_could_be_labels, reading.lists)), any(map(rises_as_momenta, reading.lists))


def read_above(rows: Rows, points: tuple[int, ...]) -> Preamble | None:
    """Read the rows above a matrix whose mesh has one of these lengths. None means that they are something else."""
    if not len(rows):
        return Preamble([])
    if np.isnan(rows.numbers).any():
        return None
    readings = []
    for is_label in _possible_labels(rows, points):
        numbers = rows.numbers[~np.repeat(is_label, rows.widths)]
        lists = _lists_in(numbers, rows.widths[~is_label], points) if numbers.size else []
        if lists is not None:
            readings.append(Preamble(lists, has_labels=bool(is_label.any())))
    return max(readings, key=_likelihood, default=None)


def require_above(rows: Rows, size: int, may_hold_two_waves: bool = True) -> Preamble:
    """Read the rows above a matrix that has this size as a square."""
    above = read_above(rows, (size, size // 2) if may_hold_two_waves and size % 2 == 0 else (size,))
    if above is None:
        rows.require_numbers()
        raise ValueError(
            f"{rows.extent}: these {rows.numbers.size} numbers are neither a whole matrix, nor the momenta and weights "
            f"of a mesh of {size} points"
        )
    return above
