"""The second step in reading a matrix: runs of numbers to blocks on a mesh, whatever their layout."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from av18model import limits
from av18model.arrays import FloatArray, IntArray, rises
from av18model.numerals import counted
from av18model.reading.mesh_choice import weights_fit
from av18model.reading.number_runs import Run

# How many values may belong to one pair of momenta.
VALUE_COUNTS = (1, 3, 4, 6)
_WIDEST_ROW = 11


@dataclass(frozen=True, eq=False)
class RawMatrix:
    """What a file holds, in its own units. `values` is (columns, n, n), or one square that may hold four blocks."""

    values: FloatArray
    k: FloatArray | None = None
    weights: FloatArray | None = None
    # The file's titles and comments.
    text: str = ""


def check_points(points: int) -> None:
    if not limits.FEWEST_CHECKED_POINTS <= points <= limits.MOST_CHECKED_POINTS:
        raise ValueError(
            f"a matrix must be on {limits.FEWEST_CHECKED_POINTS} to {limits.MOST_CHECKED_POINTS} mesh points, "
            f"not {points}"
        )


def counts_up(values: FloatArray) -> bool:
    """Say whether these are the numbers 0, 1, 2, … or 1, 2, 3, …"""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def momenta_and_weights(lists: list[FloatArray]) -> tuple[FloatArray | None, FloatArray | None]:
    """Tell the momenta from their weights, which may come first, follow them or be absent."""
    if len(lists) < 2:
        return (lists[0] if lists else None), None
    first, second = lists
    return (second, first) if weights_fit(second, first) and not weights_fit(first, second) else (first, second)


def _ragged(odd: Run, usual: Run, more: str = "") -> ValueError:
    found = counted(odd.width, "number")
    return ValueError(f"{odd.place()}: this row has {found}, but {usual.place()} has {usual.width}{more}")


def _split_off_the_matrix(runs: list[Run]) -> tuple[list[Run], Run]:
    sizes = Counter[int]()
    for run in runs:
        sizes[run.width] += run.values.size
    width = sizes.most_common(1)[0][0]
    start = next(at for at, run in enumerate(runs) if run.width == width)
    # A count of two or three numbers may stand above the mesh.
    if start == 0 and len(runs[0].lines) == 1 and len(runs) > 2 and len(runs[1].lines) > 2:
        start = next((at for at, run in enumerate(runs) if at and run.width == width), 0)
    if odd := runs[start + 1 :]:
        cause = "; the file seems to be cut short" if odd[0].width < width and odd == runs[-1:] else ""
        raise _ragged(odd[0], runs[start], cause)
    return runs[:start], runs[start]


def _mesh_above(runs: list[Run], body: Run, points: tuple[int, ...]) -> list[FloatArray]:
    """Return the lists of momenta and weights above the matrix. They must have one of these lengths."""
    lists: list[FloatArray] = []
    for run in runs:
        values = run.values
        if len(values) - 1 in points and values[0, 0] == len(values) - 1:  # a count stands first
            values = values[1:]
        if len(values) <= 2 and run.width in points:
            lists += list(values)
        elif len(values) in points and run.width <= 3:
            lists += list(values.T[1:] if run.width > 1 and counts_up(values[:, 0]) else values.T)
        elif run.width == 1 and len(values) / 2 in points:
            lists += list(values.reshape(2, -1))
        elif len(values) > 2 or not np.isin(values, [*points, points[0] ** 2]).any():
            raise _ragged(run, body, f", and it does not begin a mesh of {points[0]} points")
    if len(lists) > 2 or len({one.size for one in lists}) > 1:
        raise ValueError(f"{runs[0].place()}: the mesh above the matrix must be its momenta, and perhaps their weights")
    return lists


def _places(body: Run, pairs: FloatArray) -> tuple[FloatArray, IntArray]:
    """Return the momenta in the file's order, and each row's two places among them."""
    k, first, places, uses = np.unique(pairs, return_index=True, return_inverse=True, return_counts=True)
    order = np.argsort(first)
    k, first, uses, places = k[order], first[order], uses[order], np.argsort(order)[places].reshape(-1, 2)
    n = k.size
    if len(pairs) > 2 * n and len(pairs) == (n - (uses == 1).sum()) ** 2 and (uses == 1).any():
        stray = int(np.argmax(uses == 1))
        raise ValueError(f"{body.place(first[stray] // 2)}: the momentum {k[stray]:.10g} is on no other row")
    if n > len(pairs) + 1 or (n > 10 and uses.max() <= 2):
        raise ValueError(f"{body.place()}: the first two columns must be the momenta k and k′ of a square mesh")
    check_points(n)
    cells = n * places[:, 0] + places[:, 1]
    filled = np.bincount(cells, minlength=n * n)
    if filled.max() > 1:
        earlier, later = np.flatnonzero(cells == filled.argmax())[:2]
        raise ValueError(f"{body.place(later)}: this pair of momenta is already on {body.place(earlier)}")
    if not filled.all():
        expected = np.arange(len(cells))
        in_order = (cells if places[1, 0] == 0 else places @ [1, n]) == expected
        gap = len(cells) - 1 if in_order.all() else int(in_order.argmin())
        cause = "the file seems to be cut short here" if in_order.all() else "a row is missing near here"
        raise ValueError(f"{body.place(gap)}: {cause}; {n} momenta need {n * n} rows, and there are {len(cells)}")
    return k, places


def matching_order(listed: FloatArray, k: FloatArray) -> IntArray | None:
    """Return the indices that put the listed momenta into the order of k, or None if they are other momenta."""
    if listed.size != k.size or not np.allclose(np.sort(listed), np.sort(k), rtol=1e-3, atol=1e-4 * np.median(abs(k))):
        return None
    return np.argsort(listed)[np.argsort(np.argsort(k))]


def _from_rows(above: list[Run], body: Run) -> RawMatrix:
    """Read rows of k, k′ and the values."""
    if counts_up(body.values[:, 0]):  # row numbers
        body = Run(body.values[:, 1:], body.lines, body.label)
    rows = len(body.values)
    if above and len(above[-1].lines) == 1 and np.sqrt(rows + 1).is_integer():  # it is the matrix's first row
        raise _ragged(above[-1], body)
    if (m := int(np.sqrt(rows))) * (m + 1) == rows and body.width == 3 and counts_up(body.values[:m, 0]):
        above, body = [*above, body.rows(0, m)], body.rows(m)  # a numbered mesh, as wide as the matrix
    values = body.values
    opens_with_indices = body.width > 4 and all(counts_up(np.unique(column)) for column in values.T[:2])
    if opens_with_indices and np.unique(values[:, 2:4]).size == np.unique(values[:, :2]).size:
        values = values[:, 2:]  # the momenta follow them
    has_weights = "weight_out" in body.label
    count = values.shape[1] - (4 if has_weights else 2)
    if count not in VALUE_COUNTS:
        raise ValueError(
            f"{body.place()}: this row has {counted(body.width, 'number')}, "
            "and a row of a matrix is k, k′ and then one, three, four or six values"
        )
    k, places = _places(body, values[:, :2])
    blocks = np.empty((count, k.size, k.size))
    blocks[:, places[:, 0], places[:, 1]] = values[:, 2 : 2 + count].T
    if has_weights:
        weights = np.empty(k.size)
        weights[places[:, 0]] = values[:, -2]
        return RawMatrix(blocks, k, weights)
    lists = _mesh_above(above, body, (k.size,))
    if lists and counts_up(k):  # the rows give places in the mesh
        return RawMatrix(blocks, *momenta_and_weights(lists))
    for at, listed in enumerate(lists):
        if (order := matching_order(listed, k)) is not None:
            return RawMatrix(blocks, k, lists[1 - at][order] if lists[1:] else None)
    if lists:
        raise ValueError(f"{above[0].place()}: the mesh above the matrix does not have the momenta of its rows")
    return RawMatrix(blocks, k)


def _is_mesh(values: FloatArray) -> bool:
    """Say whether these numbers rise as momenta do, either once or once for each of two waves."""
    half = values.size // 2
    once = values[:half] if np.array_equal(values[:half], values[half:]) else values
    return bool(once[0] >= 0 and rises(once))


def _from_square(above: list[Run], body: Run) -> RawMatrix:
    """Read one square, whose momenta may stand above it, to its left, or both."""
    values, lists = body.values, []
    rows, width = values.shape
    if rows == width and values[0, 0] in (0, width - 1) and _is_mesh(values[0, 1:]):
        if np.array_equal(values[0, 1:], values[1:, 0]) and values[0, 1] > 0:
            values, lists = values[1:, 1:], [values[0, 1:]]
    elif rows == width - 1 and _is_mesh(values[:, 0]):
        values, lists = values[:, 1:], [values[:, 0]]
    elif 0 < rows - width <= 2 and any(map(_is_mesh, values[: rows - width])):
        values, lists = values[rows - width :], list(values[: rows - width])
    if values.shape[0] != values.shape[1]:
        cause = "the file seems to be cut short here" if rows < width else "there are too many rows"
        raise ValueError(f"{body.place(-1)}: {cause}; a square with {width} columns needs {width} rows, not {rows}")
    size = len(values)
    found = _mesh_above(above, body, (size,) if size % 2 else (size, size // 2))
    lists = [one for one in found if not counts_up(one)] or [one for one in lists if not counts_up(one)]
    if lists and np.array_equal(lists[0][: size // 2], lists[0][size // 2 :]):
        lists = [one[: size // 2] for one in lists]
    return RawMatrix(values, *momenta_and_weights(lists))


def matrix_of(runs: list[Run]) -> RawMatrix:
    above, body = _split_off_the_matrix(runs)
    (rows, width), values = body.values.shape, body.values
    opens_a_grid = rows > 1 and width > 2 and values[0, 0] == values[0, 1] != 0 and values[0, 0] in values[1, :2]
    if width <= _WIDEST_ROW and (rows > width + 2 or opens_a_grid or width < 3):
        return _from_rows(above, body)
    return _from_square(above, body)
