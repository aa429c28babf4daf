"""From a user's file or NumPy's arrays to the blocks of each channel."""

import io
from dataclasses import replace
from math import isqrt
from typing import BinaryIO

import numpy as np

from av18model import limits
from av18model.checking.readers.blocks import (
    INDEXED_BLOCKS,
    VALUE_COUNTS,
    NeedsMeshError,
    RawMatrix,
    Section,
    section_of,
)
from av18model.checking.readers.columns import is_momentum
from av18model.checking.readers.labels import Claims, waves_in
from av18model.checking.readers.layouts import matrices_in, nuhamil_binary
from av18model.checking.readers.preamble import weights_come_first
from av18model.files.column_names import LONGEST_QUOTED_NAME, name_of
from av18model.files.opening import (
    LONGEST_TEXT,
    StoredArray,
    decode,
    holds_arrays,
    is_text,
    refuse_other_formats,
    stored_arrays,
)
from av18model.files.row_reader import rows_in_text
from av18model.files.rows import Heading, Rows
from av18model.notation import listed
from av18model.numerics.arrays import FloatArray, counts_up
from av18model.waves.mesh import Mesh

# An imaginary part up to this share of the largest real part is only rounding.
_NEGLIGIBLE_IMAGINARY_PART = 1e-12
# The axes of outgoing wave, incoming wave, outgoing momentum and incoming momentum, in an array with four of them.
_AXIS_ORDERS = ((0, 1, 2, 3), (2, 3, 0, 1), (0, 2, 1, 3), (1, 3, 0, 2))


def _finite_reals(array: np.ndarray) -> FloatArray:
    limits.check_number_count(array.size)
    if array.dtype.kind == "c":
        if np.abs(array.imag).max(initial=0) > _NEGLIGIBLE_IMAGINARY_PART * np.abs(array.real).max(initial=0):
            raise ValueError("the array has imaginary parts, and a partial wave of AV18 is real")
        array = array.real
    values = limits.real_array("the matrix", array)
    if not np.isfinite(values).all():
        place = tuple(map(int, np.argwhere(~np.isfinite(values))[0]))
        raise ValueError(f"element {list(place)} is {values[place]}, and a matrix must hold finite numbers")
    return values


def _is_numeric(array: np.ndarray) -> bool:
    return array.dtype.kind in "iufc"


def _matrices_in_columns(columns: dict[str, np.ndarray], points: int | None) -> list[RawMatrix]:
    """Read arrays of one size as the columns of a table, under a header of their names."""
    numeric = {name: _finite_reals(column).ravel() for name, column in columns.items() if _is_numeric(column)}
    if len({column.size for column in numeric.values()}) != 1 or not all(map(len, numeric.values())):
        raise ValueError("the fields of a structured array must each hold one number for every pair of momenta")
    header = Heading(",".join("_".join(name.replace(",", " ").split()) for name in numeric))
    return matrices_in(Rows.of_table(np.column_stack(list(numeric.values())), (header,)), points)


def matrices_in_array(array: np.ndarray, points: int | None) -> list[RawMatrix]:
    if array.dtype.names:
        return _matrices_in_columns({name: array[name] for name in array.dtype.names}, points)
    values = _finite_reals(array)
    shape = values.shape
    if values.ndim in (1, 2) and values.size:
        return matrices_in(Rows.of_table(values.reshape(len(values), -1)), points)
    if values.ndim == 4:
        for order in _AXIS_ORDERS:
            outgoing_waves, incoming_waves, rows, columns = (shape[axis] for axis in order)
            is_square = outgoing_waves == incoming_waves and rows == columns
            if is_square and outgoing_waves in (1, 2) and rows > 0:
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
            raise ValueError(f"an array of shape {array.shape} is too large; a side must be at most {longest_side}")


def _mesh_among(lists: dict[str, np.ndarray], size: int) -> list[str]:
    """Return the names of the momenta and any weights of a square with so many rows, by name or else by spacing."""
    fitting = {name: _finite_reals(array) for name, array in lists.items() if size in (array.size, 2 * array.size)}
    by_kind = {name_of(name).kind: name for name in reversed(fitting)}
    momenta = by_kind.get("k") or by_kind.get("node")
    if momenta:
        return [momenta, by_kind["weight"]] if "weight" in by_kind else [momenta]
    names = [name for name, values in fitting.items() if not counts_up(values)]
    if len(names) > 2:
        raise ValueError("several arrays could be the momenta; name that one k, and its weights w")
    return names[::-1] if weights_come_first([fitting[name] for name in names]) else names


def _is_list(array: np.ndarray) -> bool:
    return array.ndim == 1 and array.dtype.kind in "iuf" and array.size >= limits.FEWEST_CHECKED_POINTS


def _matrix_arrays(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return the largest array, and every other one that is a square on the same mesh."""
    largest = max(arrays.values(), key=np.size)
    side = max(largest.shape, default=1)

    def is_matrix(array: np.ndarray) -> bool:
        sides = [length for length in array.shape if length >= limits.FEWEST_CHECKED_POINTS]
        is_square = any(sides.count(length) >= 2 and side in (length, 2 * length) for length in sides)
        return array.shape == largest.shape or is_square

    return {name: array for name, array in arrays.items() if is_matrix(array)}


def _matrices_among(arrays: dict[str, np.ndarray], points: int | None) -> list[RawMatrix]:
    """Read arrays as the columns of one table, as the blocks of one matrix, or else each by itself."""
    if len(arrays) >= 3 and any(is_momentum(name) for name in arrays):
        return _matrices_in_columns(arrays, points)
    shape, *other_shapes = {array.shape for array in arrays.values()}
    are_equal_squares = not other_shapes and len(shape) == 2 and shape[0] == shape[1]
    if are_equal_squares and len(arrays) > 1 and len(arrays) in VALUE_COUNTS:
        return [RawMatrix(_finite_reals(np.array(list(arrays.values()))), names=tuple(arrays))]
    matrices = []
    for name, array in arrays.items():
        wave = waves_in(name)
        claims = Claims((wave.channel,) if wave else ())
        origin = f"the array {name[:LONGEST_QUOTED_NAME]}" if name else ""
        matrices += [replace(matrix, claims=claims, origin=origin) for matrix in matrices_in_array(array, points)]
    return matrices


def matrices_in_numpy_file(data: bytes, points: int | None) -> list[RawMatrix]:
    with stored_arrays(io.BytesIO(data)) as stored:
        _check_sizes(stored)
        arrays = {name: array.load() for name, array in stored.items()}
    numeric = {name: array for name, array in arrays.items() if _is_numeric(array) or array.dtype.names}
    if not numeric:
        raise ValueError("the file holds no array of numbers")
    chosen = _matrix_arrays(numeric)
    unused = [name for name in numeric if name not in chosen]
    lists = {name: numeric[name] for name in unused if _is_list(numeric[name])}
    first = next(iter(chosen.values()))
    # A flat array has no shape until its mesh is known.
    mesh = _mesh_among(lists, isqrt(first.size)) if first.ndim == 1 else []
    stated = Claims.in_comments(f"{name}: {array}"[:LONGEST_TEXT] for name, array in arrays.items() if is_text(array))
    matrices = []
    for matrix in _matrices_among(chosen, lists[mesh[0]].size if mesh else points):
        lacks_momenta = matrix.k is None or counts_up(matrix.k)
        mesh = _mesh_among(lists, matrix.values.shape[-1]) if lacks_momenta else []
        placed = matrix.on_mesh(*(_finite_reals(lists[name]) for name in mesh)) if mesh else None
        if placed:
            unused = [name for name in unused if name not in mesh]
        claims = replace(stated, channels=stated.channels + matrix.claims.channels)
        matrices.append(replace(placed or matrix, claims=claims))
    words = f"the array{'s' if len(unused) > 1 else ''} {listed([name[:LONGEST_QUOTED_NAME] for name in unused])}"
    return [matrix.leaving_out(words) for matrix in matrices] if unused else matrices


def _contents(stream: BinaryIO) -> bytes:
    data = stream.read(limits.MOST_CHECKED_FILE_BYTES + 1)
    if len(data) > limits.MOST_CHECKED_FILE_BYTES:
        raise ValueError(f"a matrix file must be at most {limits.MOST_CHECKED_FILE_BYTES / 1e6:g} MB")
    return data


def _in_file(stream: BinaryIO, points: int | None) -> list[RawMatrix]:
    data = _contents(stream)
    if holds_arrays(data):
        return matrices_in_numpy_file(data, points)
    matrices = nuhamil_binary(data)
    if matrices:
        return matrices
    refuse_other_formats(data)
    # A large file should not be held twice.
    text = decode(data)
    del data
    rows = rows_in_text(text)
    del text
    return matrices_in(rows, points)


def _sections(matrices: list[RawMatrix], mesh: Mesh | None) -> list[Section]:
    sections = []
    claims = Claims()
    for matrix in matrices:
        claims = matrix.claims.after(claims)
        sections.append(section_of(replace(matrix, claims=claims), mesh))
    if not any(np.nanmax(np.abs(matrix.values)) for matrix in matrices):
        raise ValueError("every element of the matrix is 0")
    return sections


def read_matrices(source: BinaryIO | np.ndarray, mesh: Mesh | None, mesh_option: str) -> list[Section]:
    """Return all that a file or an array holds. `mesh_option` is how the caller's users give a mesh."""
    points = mesh.k.size if mesh else None
    try:
        matrices = matrices_in_array(source, points) if isinstance(source, np.ndarray) else _in_file(source, points)
        return _sections(matrices, mesh)
    except NeedsMeshError as error:
        raise ValueError(f"{error}, so it needs a mesh; give one with {mesh_option}") from None
