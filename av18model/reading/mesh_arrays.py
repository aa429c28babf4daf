"""NumPy's .npy and .npz as a table with named columns. Nothing is ever unpickled."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, BinaryIO

import numpy as np

from av18model import limits
from av18model.reading.column_names import Name, name_of, stated_unit
from av18model.reading.mesh_table import Table
from av18model.reading.text_rows import Row

_NPY, _ZIP = b"\x93NUMPY", b"PK\x03\x04"


def holds_arrays(opening: bytes) -> bool:
    return opening.startswith((_NPY, _ZIP))


def _array(stream: Any) -> np.ndarray:
    data = stream.read(limits.MAX_MESH_FILE_BYTES + 1)
    limits.check_mesh_file(data)
    return _plain_array(io.BytesIO(data))


def _plain_array(stream: Any) -> np.ndarray:
    try:
        return np.lib.format.read_array(stream, allow_pickle=False)
    except Exception as error:  # a damaged header raises all kinds
        cause = "holds Python objects, which are never loaded" if "pickle" in str(error) else "is damaged"
        raise ValueError(f"the array {cause}; save plain numbers with numpy.save") from None


@contextmanager
def _archive(stream: BinaryIO) -> Iterator[tuple[zipfile.ZipFile, list[zipfile.ZipInfo]]]:
    try:
        with zipfile.ZipFile(stream) as archive:
            members = [one for one in archive.infolist() if one.filename.endswith(".npy")]
            if not members:
                raise ValueError("this is not a text file, nor one of NumPy's; save it as plain text")
            yield archive, members[:100]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise ValueError("this is not a text file, and as an archive it is damaged") from None


def _members(stream: BinaryIO) -> dict[str, np.ndarray]:
    """Return an archive's arrays, less those too large for a mesh, such as the matrix of our own export."""
    with _archive(stream) as (archive, members):
        small = [one for one in members if one.file_size <= limits.MAX_MESH_FILE_BYTES]
        return {one.filename.removesuffix(".npy"): _array(archive.open(one)) for one in small}


def read_arrays(stream: BinaryIO, most_bytes: int) -> dict[str, np.ndarray]:
    """Return all the arrays of an .npy or .npz file, unless together they are larger than this."""
    zipped, size = stream.read(len(_ZIP)) == _ZIP, stream.seek(0, 2)
    stream.seek(0)
    refusal = ValueError(f"the arrays must be at most {most_bytes / 1e6:g} MB in all")
    if not zipped:
        if size > most_bytes:
            raise refusal
        return {"arr_0": _plain_array(stream)}
    with _archive(stream) as (archive, members):
        if sum(one.file_size for one in members) > most_bytes:
            raise refusal
        return {one.filename.removesuffix(".npy"): _plain_array(archive.open(one)) for one in members}


def _columns(name: str, array: np.ndarray) -> list[tuple[Name, np.ndarray]]:
    if array.dtype.names:
        return [column for field in array.dtype.names for column in _columns(field, array[field])]
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2) or not array.size:
        return []
    if 1 in array.shape[: array.ndim - 1] or array.size == len(array):
        return [(Name() if name.startswith("arr_") else name_of(name), array.ravel())]
    # The longer side runs over the points.
    return [(Name(), column) for column in (array if array.shape[1] > len(array) else array.T)]


def table_of_arrays(stream: BinaryIO) -> Table:
    zipped = stream.read(len(_ZIP)) == _ZIP
    stream.seek(0)
    arrays = _members(stream) if zipped else {"arr_0": _array(stream)}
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
    return Table(names, tuple(rows), frozenset(filter(None, map(stated_unit, texts))), along)
