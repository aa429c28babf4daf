"""Why a run of numbers fits none of the layouts."""

from math import isqrt

from av18model import limits
from av18model.numerals import read_number
from av18model.reading.layouts.above import split_off_table
from av18model.reading.layouts.rows import NARROWEST_ROW, WIDEST_ROW, ragged_row, read_rows
from av18model.reading.run import Run
from av18model.reading.text_rows import WORD

# A line of words was meant as a row if it has the numbers of one, or so many digits.
_DIGITS_OF_A_ROW = 10
# Without a mesh, a narrower table is more likely rows of k, k′ and V than a damaged square.
_NARROWEST_SQUARE = 5
# A table is no damaged square if it has more than so many rows for each column.
_MOST_ROWS_PER_COLUMN = 1.5


class NeedsMeshError(ValueError):
    """The file may be a matrix, but does not say on which momenta. The caller adds how to give them."""


def _without_rows(run: Run) -> ValueError:
    for heading in run.headings:
        numbers = [word for word in WORD.findall(heading.text) if read_number(word) is not None]
        digits = sum(map(str.isdigit, heading.text))
        if not heading.comment and (len(numbers) >= NARROWEST_ROW or digits >= _DIGITS_OF_A_ROW):
            return ValueError(
                f"line {heading.line}: the numbers stand among words or signs that are not understood; "
                "write only numbers in a row, with one label before them at most"
            )
    return ValueError("the file holds no numbers" + (" outside its comments" if run.headings else ""))


def _opens_like_rows(body: Run) -> bool:
    """Say whether the first row has k = k′, and the second has moved on in one of them."""
    if len(body) < 2 or body.widths[0] != body.widths[1] or not NARROWEST_ROW <= body.widths[0] <= WIDEST_ROW:
        return False
    first, second = body.part(0, 2).table[:, :2]
    return bool(first[0] == first[1] and (second == first).sum() == 1)


def _is_like_square(body: Run, points: int | None) -> bool:
    width = int(body.widths[0])
    if len(body) > _MOST_ROWS_PER_COLUMN * width:
        return False
    if points:
        return width in (points, points + 1, 2 * points, 2 * points + 1)
    return width >= _NARROWEST_SQUARE and len(body) >= limits.FEWEST_CHECKED_POINTS


def refusal(run: Run, points: int | None) -> ValueError:
    """Return the error that names the cause. `points` is the length of the mesh that was given, if any."""
    if not len(run):
        return _without_rows(run)
    above, body = split_off_table(run)
    count = run.numbers.size
    try:
        run.require_numbers()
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
            f"{run.extent}: these {count} numbers could be {count // points**2} squares on this mesh; if they are, put "
            "a comment or a label above each"
        )
    with_mesh = f"a square on {points} mesh points has {points**2} or {4 * points**2}" if points else ""
    return ValueError(
        f"{run.extent}: these {count} numbers are in no layout that is understood; no two columns run through the same "
        f"momenta as k and k′ do, and {with_mesh or 'the numbers do not make a square'}"
    )
