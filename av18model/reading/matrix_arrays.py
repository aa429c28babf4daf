"""The matrices in an array, an .npy file or an .npz file."""

import io
from dataclasses import replace

import numpy as np

from av18model import limits
from av18model.arrays import FloatArray
from av18model.numerals import listed
from av18model.reading.block_names import waves_in
from av18model.reading.claims import Claims
from av18model.reading.column_names import name_of
from av18model.reading.layouts.columns import is_momentum
from av18model.reading.layouts.listing import matrices_in
from av18model.reading.numpy_files import StoredArray, stored_arrays
from av18model.reading.raw_matrix import (
    AXIS_ORDERS,
    INDEXED_BLOCKS,
    THE_WEIGHTS,
    VALUE_COUNTS,
    RawMatrix,
    counts_up,
    momenta_and_weights,
)
from av18model.reading.run import Run
from av18model.reading.text_rows import Heading

_LONGEST_NAME = 40


def _real(array: np.ndarray) -> FloatArray:
    limits.check_number_count(array.size)
    if array.dtype.kind == "c":
        if np.abs(array.imag).max(initial=0) > 1e-12 * np.abs(array.real).max(initial=0):
            raise ValueError("the array has imaginary parts, and a partial wave of AV18 is real")
        array = array.real
    values = limits.real_array("the matrix", array)
    if not np.isfinite(values).all():
        place = tuple(map(int, np.argwhere(~np.isfinite(values))[0]))
        raise ValueError(f"element {list(place)} is {values[place]}, and a matrix must hold finite numbers")
    return values


def _is_numeric(array: np.ndarray) -> bool:
    return array.dtype.kind in "iufc"


def _of_named_columns(columns: dict[str, np.ndarray], points: int | None) -> list[RawMatrix]:
    """Read arrays of one size as the columns of a table, under a header of their names."""
    numeric = {name: _real(column).ravel() for name, column in columns.items() if _is_numeric(column)}
    if len({column.size for column in numeric.values()}) != 1 or not all(map(len, numeric.values())):
        raise ValueError("the fields of a structured array must each hold one number for every pair of momenta")
    header = Heading(",".join("_".join(name.replace(",", " ").split()) for name in numeric))
    return matrices_in(Run.of_table(np.column_stack(list(numeric.values())), (header,)), points)


def matrices_in_array(array: np.ndarray, points: int | None) -> list[RawMatrix]:
    if array.dtype.names:
        return _of_named_columns({name: array[name] for name in array.dtype.names}, points)
    values = _real(array)
    shape = values.shape
    if values.ndim in (1, 2) and values.size:
        return matrices_in(Run.of_table(values.reshape(len(values), -1)), points)
    if values.ndim == 4:
        for order in AXIS_ORDERS:
            outgoing_waves, incoming_waves, rows, columns = (shape[axis] for axis in order)
            if 1 <= outgoing_waves == incoming_waves <= 2 and rows == columns > 0:
                blocks = values.transpose(order).reshape(-1, rows, columns)
                return [RawMatrix(blocks, names=INDEXED_BLOCKS if outgoing_waves == 2 else ())]
    if values.ndim == 3 and shape[1] == shape[2] and shape[0] in VALUE_COUNTS:
        return [RawMatrix(values)]
    if values.ndim == 3 and shape[0] == shape[1] and shape[2] in VALUE_COUNTS:
        return [RawMatrix(values.transpose(2, 0, 1))]
    raise ValueError(
        f"an array of shape {shape} is not a matrix; give (n, n), (c, c, n, n), the blocks of one coupled channel as "
        "(4, n, n), or rows of k, k′ and V. Save several channels as the arrays of an .npz file"
    )


def _check_sizes(stored: dict[str, StoredArray]) -> None:
    """Refuse arrays that are too large before they are loaded. Compressed, they may take very little room."""
    if sum(array.byte_count for array in stored.values()) > limits.MOST_CHECKED_ARRAY_BYTES:
        raise ValueError(f"the arrays must be at most {limits.MOST_CHECKED_ARRAY_BYTES / 1e6:g} MB in all")
    limits.check_number_count(sum(array.number_count for array in stored.values()))
    # Two waves, and a border of momenta and weights.
    longest_side = 2 * limits.MOST_CHECKED_POINTS + 2
    for array in stored.values():
        if sum(length > longest_side for length in array.shape) > 1:
            raise ValueError(
                f"an array of shape {array.shape} is too large; a matrix must be on at most "
                f"{limits.MOST_CHECKED_POINTS} mesh points"
            )


def _mesh_among(lists: dict[str, np.ndarray], size: int) -> dict[str, str]:
    """Return the names of the arrays with the momenta and the weights of a matrix of this size, by their roles."""
    fitting = {name: _real(array) for name, array in lists.items() if size in _sizes_on(array.size)}
    named = {name_of(name).kind: name for name in reversed(fitting)}
    if momenta := named.get("k") or named.get("node"):
        return {"k": momenta} | ({"weights": named["weight"]} if "weight" in named else {})
    others = {name: values for name, values in fitting.items() if not counts_up(values)}
    if len(others) > 2:
        raise ValueError("several arrays could be the momenta; name that one k, and its weights w")
    k, _ = momenta_and_weights(list(others.values()))
    return {"k" if values is k else "weights": name for name, values in others.items()}


def _sizes_on(points: int) -> tuple[int, ...]:
    """Return the numbers of rows that a matrix on so many points may have, as a square or flattened."""
    return (points, 2 * points, points**2, 4 * points**2) if points >= limits.FEWEST_CHECKED_POINTS else ()


def _matrix_arrays(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return the largest array, and every other one that is a square on the same mesh."""
    largest = max(arrays.values(), key=np.size)
    side = max(largest.shape, default=1)

    def is_matrix(array: np.ndarray) -> bool:
        sides = [length for length in (side, side / 2) if length >= limits.FEWEST_CHECKED_POINTS]
        return array.shape == largest.shape or any(array.shape.count(length) >= 2 for length in sides)  # type: ignore[arg-type]

    return {name: array for name, array in arrays.items() if is_matrix(array)}


def _are_blocks(arrays: dict[str, np.ndarray]) -> bool:
    shapes = {array.shape for array in arrays.values()}
    is_one_square_shape = len(shapes) == 1 and len(shape := shapes.pop()) == 2 and shape[0] == shape[1]
    return is_one_square_shape and len(arrays) > 1 and len(arrays) in VALUE_COUNTS


def _matrices_among(arrays: dict[str, np.ndarray], points: int | None) -> list[RawMatrix]:
    """Read arrays as the columns of one table, as the blocks of one matrix, or else each by itself."""
    if len(arrays) >= 3 and any(is_momentum(name) for name in arrays):
        return _of_named_columns(arrays, points)
    if _are_blocks(arrays):
        return [RawMatrix(_real(np.array(list(arrays.values()))), names=tuple(arrays))]
    matrices = []
    for name, array in arrays.items():
        wave = waves_in(name)
        claims = Claims((wave.channel,) if wave else ())
        origin = f"the array {name[:_LONGEST_NAME]}" if name else ""
        matrices += [replace(matrix, claims=claims, origin=origin) for matrix in matrices_in_array(array, points)]
    return matrices


def matrices_in_numpy_file(data: bytes, points: int | None) -> list[RawMatrix]:
    with stored_arrays(io.BytesIO(data)) as stored:
        _check_sizes(stored)
        arrays = {name: array.load() for name, array in stored.items()}
    numeric = {name: array for name, array in arrays.items() if _is_numeric(array) or array.dtype.names}
    if not numeric:
        raise ValueError("the file holds no array of numbers")
    texts = [f"{name}: {array}"[:200] for name, array in arrays.items() if array.dtype.kind == "U" and not array.ndim]
    stated = Claims.in_comments(texts)
    used = _matrix_arrays(numeric)
    lists = {name: array for name, array in numeric.items() if array.ndim == 1 and array.dtype.kind in "iuf"}
    lists = {name: array for name, array in lists.items() if name not in used}
    flat_sizes = [array.size for array in used.values() if array.ndim == 1]
    if flat_sizes and (momenta := _mesh_among(lists, flat_sizes[0]).get("k")):
        points = lists[momenta].size
    matrices = []
    unused = dict.fromkeys(name for name in numeric if name not in used)
    for matrix in _matrices_among(used, points):
        if matrix.k is None or counts_up(matrix.k):
            roles = _mesh_among(lists, matrix.values.shape[-1])
            matrix = replace(matrix, **{role: _real(lists[name]) for role, name in roles.items()})  # type: ignore[arg-type]
            matrix = replace(matrix, left_out=matrix.left_out + ((THE_WEIGHTS,) if "weights" in roles else ()))
            unused = {name: None for name in unused if name not in roles.values()}
        matrices.append(replace(matrix, claims=replace(stated, channels=stated.channels + matrix.claims.channels)))
    names = [name[:_LONGEST_NAME] for name in unused]
    left_out = (f"the array{'s' if len(names) > 1 else ''} {listed(names)}",) if names else ()
    return [replace(matrix, left_out=matrix.left_out + left_out) for matrix in matrices]
