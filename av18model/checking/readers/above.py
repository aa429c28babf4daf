"""What may stand above a matrix: its mesh, and counts or labels such as its quantum numbers."""

from dataclasses import dataclass

import numpy as np

from av18model import limits
from av18model.checking.readers.blocks import THE_WEIGHTS, counts_up, rises_as_momenta
from av18model.numerics.arrays import FloatArray, IntArray
from av18model.reading.run import Run
from av18model.waves.weights import weights_fit

# More whole numbers than this are no counts or labels.
_MOST_LABELS = 40
# A mesh has at most three lists: its indices, its momenta and its weights.
_MOST_LISTS = 3


@dataclass(frozen=True)
class Above:
    """The momenta and the weights, in the file's order, and a name for the numbers that are neither."""

    lists: list[FloatArray]
    left_out: tuple[str, ...] = ()


def most_numbers_above(points: int) -> int:
    """Return how many numbers can stand above a matrix on so many mesh points."""
    return _MOST_LISTS * points + _MOST_LABELS


def _begins_with_counts(lengths: IntArray) -> bool:
    """Say whether the first of the tables with these lengths is one line, above a table that could be a mesh."""
    return bool(lengths[0] == 1 and lengths[1] >= limits.FEWEST_CHECKED_POINTS)


def split_off_table(run: Run) -> tuple[Run, Run]:
    """Return the rows above the table that holds most of the numbers, and all the rows from there on."""
    width = int(np.bincount(run.widths, weights=run.widths).argmax())
    starts = run.table_starts
    lengths = np.diff(starts, append=len(run))
    candidates = np.flatnonzero(run.widths[starts] == width)
    # A line of counts above the mesh may be as long as a row of the matrix.
    if candidates[0] == 0 and candidates.size > 1 and _begins_with_counts(lengths):
        candidates = candidates[1:]
    start = int(starts[candidates[0]])
    return run.part(0, start), run.part(start)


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


def _possible_labels(run: Run, points: tuple[int, ...]) -> list[np.ndarray]:
    """Return the sets of rows that could be counts or labels, the fewest first. A mesh may have whole numbers too."""
    is_whole = run.whole_rows
    is_count = np.zeros(len(run), bool)
    is_count[0] = is_whole[0] or run.numbers[0] in points
    is_at_an_end = np.logical_and.accumulate(is_whole[::-1])[::-1] | is_count
    choices = [np.zeros(len(run), bool), is_count, is_at_an_end, is_whole | is_count]
    return [is_label for is_label in choices if run.widths[is_label].sum() <= _MOST_LABELS]


def _could_be_labels(values: FloatArray) -> bool:
    return bool((values == np.round(values)).all() and np.ptp(values) and not rises_as_momenta(values))


def _likelihood(reading: Above) -> tuple[bool, bool]:
    """Rank a reading. Quantum numbers are no mesh, and momenta need not rise but usually do."""
    return not any(map(_could_be_labels, reading.lists)), any(map(rises_as_momenta, reading.lists))


def read_above(run: Run, points: tuple[int, ...]) -> Above | None:
    """Read the rows above a matrix whose mesh has one of these lengths. None means that they are something else."""
    if not len(run):
        return Above([])
    if np.isnan(run.numbers).any():
        return None
    readings = []
    for is_label in _possible_labels(run, points):
        numbers = run.numbers[~np.repeat(is_label, run.widths)]
        lists = _lists_in(numbers, run.widths[~is_label], points) if numbers.size else []
        if lists is not None:
            labels = ("the counts or labels above the matrix",) if is_label.any() else ()
            weights = (THE_WEIGHTS,) if len(lists) == 2 else ()
            readings.append(Above(lists, left_out=labels + weights))
    return max(readings, key=_likelihood, default=None)


def require_above(run: Run, points: tuple[int, ...]) -> Above:
    above = read_above(run, points)
    if above is None:
        run.require_numbers()
        raise ValueError(
            f"{run.extent}: these {run.numbers.size} numbers are neither a whole matrix, nor the momenta and weights "
            f"of a mesh of {points[0]} points"
        )
    return above
