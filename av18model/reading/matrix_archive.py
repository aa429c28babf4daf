"""The matrices in an .npy or .npz file, and which of its other arrays are their mesh."""

import io
from dataclasses import dataclass, replace
from math import isqrt

import numpy as np

from av18model import limits
from av18model.numerals import listed
from av18model.reading.block_names import waves_in
from av18model.reading.claims import Claims
from av18model.reading.column_names import name_of
from av18model.reading.layouts.columns import is_momentum
from av18model.reading.matrix_arrays import finite_reals, is_numeric, matrices_in_array, matrices_in_columns
from av18model.reading.numpy_files import LONGEST_TEXT, StoredArray, is_text, stored_arrays
from av18model.reading.raw_matrix import THE_WEIGHTS, VALUE_COUNTS, RawMatrix, counts_up, momenta_and_weights

# A message quotes no more characters of an array's name.
_LONGEST_NAME = 40


@dataclass(frozen=True)
class _MeshNames:
    """The names of the arrays with the momenta and with the weights."""

    k: str | None = None
    weights: str | None = None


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


def _mesh_among(lists: dict[str, np.ndarray], size: int) -> _MeshNames:
    """Find the mesh of a square with so many rows, by the arrays' names or else by their spacing."""
    fitting = {name: finite_reals(array) for name, array in lists.items() if size in (array.size, 2 * array.size)}
    by_kind = {name_of(name).kind: name for name in reversed(fitting)}
    momenta = by_kind.get("k") or by_kind.get("node")
    if momenta:
        return _MeshNames(momenta, by_kind.get("weight"))
    names = [name for name, values in fitting.items() if not counts_up(values)]
    if len(names) > 2:
        raise ValueError("several arrays could be the momenta; name that one k, and its weights w")
    k, _ = momenta_and_weights([fitting[name] for name in names])
    momenta = next((name for name in names if fitting[name] is k), None)
    weights = next((name for name in names if name != momenta), None)
    return _MeshNames(momenta, weights)


def _on_mesh(matrix: RawMatrix, lists: dict[str, np.ndarray], mesh: _MeshNames) -> RawMatrix:
    if mesh.k:
        matrix = replace(matrix, k=finite_reals(lists[mesh.k]))
    if mesh.weights:
        matrix = replace(matrix, weights=finite_reals(lists[mesh.weights]), left_out=(*matrix.left_out, THE_WEIGHTS))
    return matrix


def _is_list(array: np.ndarray) -> bool:
    return array.ndim == 1 and array.dtype.kind in "iuf" and array.size >= limits.FEWEST_CHECKED_POINTS


def _claims_in(arrays: dict[str, np.ndarray]) -> Claims:
    texts = {name: array for name, array in arrays.items() if is_text(array)}
    return Claims.in_comments(f"{name}: {text}"[:LONGEST_TEXT] for name, text in texts.items())


def _matrix_arrays(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Return the largest array, and every other one that is a square on the same mesh."""
    largest = max(arrays.values(), key=np.size)
    side = max(largest.shape, default=1)

    def is_matrix(array: np.ndarray) -> bool:
        sides = [length for length in array.shape if length >= limits.FEWEST_CHECKED_POINTS]
        is_square = any(sides.count(length) >= 2 and side in (length, 2 * length) for length in sides)
        return array.shape == largest.shape or is_square

    return {name: array for name, array in arrays.items() if is_matrix(array)}


def _are_blocks(arrays: dict[str, np.ndarray]) -> bool:
    shapes = {array.shape for array in arrays.values()}
    if len(shapes) != 1:
        return False
    shape = shapes.pop()
    is_square = len(shape) == 2 and shape[0] == shape[1]
    return is_square and len(arrays) > 1 and len(arrays) in VALUE_COUNTS


def _matrices_among(arrays: dict[str, np.ndarray], points: int | None) -> list[RawMatrix]:
    """Read arrays as the columns of one table, as the blocks of one matrix, or else each by itself."""
    if len(arrays) >= 3 and any(is_momentum(name) for name in arrays):
        return matrices_in_columns(arrays, points)
    if _are_blocks(arrays):
        return [RawMatrix(finite_reals(np.array(list(arrays.values()))), names=tuple(arrays))]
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
    numeric = {name: array for name, array in arrays.items() if is_numeric(array) or array.dtype.names}
    if not numeric:
        raise ValueError("the file holds no array of numbers")
    chosen = _matrix_arrays(numeric)
    unused = [name for name in numeric if name not in chosen]
    lists = {name: numeric[name] for name in unused if _is_list(numeric[name])}
    first = next(iter(chosen.values()))
    # A flat array has no shape until its mesh is known.
    momenta = _mesh_among(lists, isqrt(first.size)).k if first.ndim == 1 else None
    if momenta:
        points = lists[momenta].size
    stated = _claims_in(arrays)
    matrices = []
    for matrix in _matrices_among(chosen, points):
        lacks_momenta = matrix.k is None or counts_up(matrix.k)
        mesh = _mesh_among(lists, matrix.values.shape[-1]) if lacks_momenta else _MeshNames()
        unused = [name for name in unused if name not in (mesh.k, mesh.weights)]
        claims = replace(stated, channels=stated.channels + matrix.claims.channels)
        matrices.append(replace(_on_mesh(matrix, lists, mesh), claims=claims))
    names = listed([name[:_LONGEST_NAME] for name in unused])
    left_out = (f"the array{'s' if len(unused) > 1 else ''} {names}",) if unused else ()
    return [replace(matrix, left_out=matrix.left_out + left_out) for matrix in matrices]
