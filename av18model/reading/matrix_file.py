"""Read a partial-wave matrix that another code wrote, and put it on its mesh."""

from dataclasses import dataclass, replace
from typing import BinaryIO

import numpy as np

from av18model import limits
from av18model.arrays import FloatArray
from av18model.reading.matrix_arrays import matrix_of_arrays
from av18model.reading.matrix_layouts import RawMatrix, check_points, matching_order, matrix_of
from av18model.reading.mesh_arrays import holds_arrays
from av18model.reading.mesh_choice import UNITS
from av18model.reading.number_runs import read_runs
from av18model.reading.text import decode
from av18model.waves.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Blocks:
    """A file's values as (columns, n, n), with its momenta and any weights, all in the file's own units."""

    values: FloatArray
    k: FloatArray
    weights: FloatArray | None
    text: str = ""
    # Whether the four blocks stood in one 2n × 2n matrix, where their places say which waves they connect.
    is_one_matrix: bool = False
    # Whether the momenta are the file's own. Otherwise they come from a mesh that was given beside it.
    has_own_momenta: bool = True


def parse_matrix(stream: BinaryIO) -> RawMatrix:
    is_too_large = stream.seekable() and stream.seek(0, 2) - stream.seek(0) > limits.MOST_CHECKED_FILE_BYTES
    data = b"" if is_too_large else stream.read(limits.MOST_CHECKED_FILE_BYTES + 1)
    if is_too_large or len(data) > limits.MOST_CHECKED_FILE_BYTES:
        raise ValueError(f"a matrix file must be at most {limits.MOST_CHECKED_FILE_BYTES / 1e6:g} MB")
    if holds_arrays(data):
        return matrix_of_arrays(data)
    if data[:1] == b"\x80":
        raise ValueError("this is a pickle, and pickles are never loaded; save plain numbers with numpy.save")
    text = decode(data)
    del data  # a large file should not be held twice
    headings, runs = read_runs(text)
    return replace(matrix_of(runs), text="\n".join(headings))


def _weights_from(mesh: Mesh, k: FloatArray) -> FloatArray | None:
    """Return the mesh's weights in the order and the unit of the file's own momenta."""
    for unit in (*UNITS.values(), 1 / UNITS["GeV"]):
        if (order := matching_order(unit * mesh.k, k)) is not None:
            return None if mesh.weights is None else unit * mesh.weights[order]
    raise ValueError(f"the file has {k.size} momenta of its own, and they are not those of the mesh ({mesh})")


def on_its_mesh(raw: RawMatrix, mesh: Mesh | None, mesh_option: str = "mesh=") -> Blocks:
    """Return the blocks on the file's own momenta, or else on the mesh. `mesh_option` is how a caller gives one."""
    values, k, weights = raw.values, raw.k, raw.weights
    are_indices = k is not None and k.min() in (0, 1) and np.array_equal(np.sort(k), k.min() + np.arange(k.size))
    has_own_momenta = k is not None
    if mesh and k is not None and are_indices and mesh.k.size == k.size:
        places, has_own_momenta = (k - k.min()).astype(int), False
        k, weights = mesh.k[places], None if mesh.weights is None else mesh.weights[places]
    elif mesh and k is not None:
        given = _weights_from(mesh, k)
        weights = weights if given is None else given
    elif mesh:
        k, weights = mesh.k, mesh.weights
    size = values.shape[-1]
    if k is None:
        if size > 2 * limits.MOST_CHECKED_POINTS:
            check_points(size)
        raise ValueError(f"this matrix of {size} rows has no momenta, so it needs a mesh; give one with {mesh_option}")
    check_points(k.size)
    if is_one_matrix := values.size == 4 * k.size**2 and size == 2 * k.size:
        values = values.reshape(2, k.size, 2, k.size).swapaxes(1, 2)
    elif size != k.size:
        raise ValueError(f"the matrix has {size} rows, and a mesh of {k.size} points needs {k.size} or {2 * k.size}")
    if k.min() < 0 or np.unique(k).size < k.size:
        raise ValueError("the momenta must all be different, and none may be negative")
    if weights is not None and (weights.size != k.size or weights.min() < 0):
        raise ValueError(f"the weights must be {k.size} numbers, and none may be negative")
    if not values.any():
        raise ValueError("every element of the matrix is 0")
    return Blocks(values.reshape(-1, k.size, k.size), k, weights, raw.text, is_one_matrix, has_own_momenta)
