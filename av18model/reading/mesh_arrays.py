"""NumPy's .npy and .npz as a table with named columns."""

from typing import BinaryIO, NamedTuple

import numpy as np

from av18model import limits
from av18model.reading.column_names import Name, name_of, stated_unit
from av18model.reading.mesh_table import MeshTable
from av18model.reading.numpy_files import LONGEST_TEXT, is_text, stored_arrays
from av18model.reading.text_rows import Row

_MOST_ARRAYS = 100


class _Column(NamedTuple):
    name: Name
    values: np.ndarray


def _small_arrays(stream: BinaryIO) -> dict[str, np.ndarray]:
    """Return the file's arrays, less those too large for a mesh, such as the matrix of our own export."""
    with stored_arrays(stream) as stored:
        if "" in stored:
            limits.check_mesh_file(stored[""].byte_count)
        small = [name for name, array in stored.items() if array.byte_count <= limits.MAX_MESH_FILE_BYTES]
        return {name or "arr_0": stored[name].load() for name in small[:_MOST_ARRAYS]}


def _columns(name: str, array: np.ndarray) -> list[_Column]:
    if array.dtype.names:
        return [column for field in array.dtype.names for column in _columns(field, array[field])]
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2) or not array.size:
        return []
    if array.ndim == 1 or 1 in array.shape:
        return [_Column(Name() if name.startswith("arr_") else name_of(name), array.ravel())]
    # The longer side runs over the points.
    return [_Column(Name(), values) for values in (array if array.shape[1] > len(array) else array.T)]


def table_of_arrays(stream: BinaryIO) -> MeshTable:
    arrays = _small_arrays(stream)
    columns = [column for name, array in arrays.items() for column in _columns(name, array)]
    if not columns:
        raise ValueError("the file holds no array of real numbers with one or two dimensions")
    lengths_of_k = [len(column.values) for column in columns if column.name.kind == "k"]
    if lengths_of_k:
        columns = [column for column in columns if column.name.text]
        size = max(lengths_of_k)
    else:
        size = max(len(column.values) for column in columns)
    for name, values in columns:
        if name.kind == "weight" and len(values) != size:
            raise ValueError(f"the array {name.text} has {len(values)} numbers, but there are {size} momenta")
    if size > limits.MAX_MESH_POINTS:
        raise ValueError(f"a mesh must have at most {limits.MAX_MESH_POINTS} points, not {size}")
    columns = [column for column in columns if len(column.values) == size]
    points = np.column_stack([column.values.astype(float) for column in columns]).tolist()
    texts = (f"{name} {array}"[:LONGEST_TEXT] for name, array in arrays.items() if is_text(array))
    return MeshTable(
        names=tuple(column.name for column in columns),
        rows=tuple(Row(f"point {at}", tuple(map(repr, cells))) for at, cells in enumerate(points, 1)),
        units=frozenset(filter(None, map(stated_unit, texts))),
        column_noun="array" if all(column.name.text for column in columns) else "column",
    )
