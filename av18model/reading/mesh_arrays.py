"""NumPy's .npy and .npz as a table with named columns."""

from typing import BinaryIO

import numpy as np

from av18model import limits
from av18model.reading.column_names import Name, name_of, stated_unit
from av18model.reading.mesh_table import MeshTable
from av18model.reading.numpy_files import stored_arrays
from av18model.reading.text_rows import Row

_MOST_ARRAYS = 100


def _small_arrays(stream: BinaryIO) -> dict[str, np.ndarray]:
    """Return the file's arrays, less those too large for a mesh, such as the matrix of our own export."""
    with stored_arrays(stream) as stored:
        if "" in stored:
            limits.check_mesh_file(stored[""].byte_count)
        small = [name for name, array in stored.items() if array.byte_count <= limits.MAX_MESH_FILE_BYTES]
        return {name or "arr_0": stored[name].load() for name in small[:_MOST_ARRAYS]}


def _columns(name: str, array: np.ndarray) -> list[tuple[Name, np.ndarray]]:
    if array.dtype.names:
        return [column for field in array.dtype.names for column in _columns(field, array[field])]
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2) or not array.size:
        return []
    if 1 in array.shape[: array.ndim - 1] or array.size == len(array):
        return [(Name() if name.startswith("arr_") else name_of(name), array.ravel())]
    # The longer side runs over the points.
    return [(Name(), column) for column in (array if array.shape[1] > len(array) else array.T)]


def table_of_arrays(stream: BinaryIO) -> MeshTable:
    arrays = _small_arrays(stream)
    columns = [column for name, array in arrays.items() for column in _columns(name, array)]
    if not columns:
        raise ValueError("the file holds no array of real numbers with one or two dimensions")
    if momenta := [values for name, values in columns if name.kind == "k"]:
        columns = [(name, values) for name, values in columns if name.text]
    else:
        momenta = [max((values for _, values in columns), key=len)]
    size = max(map(len, momenta))
    if wrong := [(name, len(values)) for name, values in columns if name.kind == "weight" and len(values) != size]:
        raise ValueError(f"the array {wrong[0][0].text} has {wrong[0][1]} numbers, but there are {size} momenta")
    if size > limits.MAX_MESH_POINTS:
        raise ValueError(f"a mesh must have at most {limits.MAX_MESH_POINTS} points, not {size}")
    names, lists = zip(
        *((name, values.astype(float).tolist()) for name, values in columns if len(values) == size), strict=True
    )
    rows = (Row(f"point {at}", tuple(map(repr, cells))) for at, cells in enumerate(zip(*lists, strict=True), 1))
    texts = (f"{name} {array}"[:200] for name, array in arrays.items() if array.dtype.kind == "U" and not array.ndim)
    along = "array" if all(name.text for name in names) else "column"
    return MeshTable(names, tuple(rows), frozenset(filter(None, map(stated_unit, texts))), along)
