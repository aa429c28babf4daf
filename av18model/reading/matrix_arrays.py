"""A matrix from an array, an .npy file or an .npz file. Nothing is ever unpickled."""

import io
from dataclasses import replace

import numpy as np

from av18model import limits
from av18model.arrays import FloatArray
from av18model.reading.column_names import name_of
from av18model.reading.matrix_layouts import VALUE_COUNTS, RawMatrix, counts_up, matrix_of, momenta_and_weights
from av18model.reading.mesh_arrays import read_arrays
from av18model.reading.number_runs import Run


def _real(array: np.ndarray) -> FloatArray:
    if array.dtype.kind == "c":
        if np.abs(array.imag).max(initial=0) > 1e-12 * np.abs(array.real).max(initial=0):
            raise ValueError("the array has imaginary parts, and a partial wave of AV18 is real")
        array = array.real
    values = limits.real_array("the matrix", array)
    if not np.isfinite(values).all():
        place = tuple(map(int, np.argwhere(~np.isfinite(values))[0]))
        raise ValueError(f"element {list(place)} is {values[place]}, and a matrix must hold finite numbers")
    return values


def matrix_of_array(array: np.ndarray) -> RawMatrix:
    values, shape = _real(array), array.shape
    if values.ndim == 2 and values.size:
        # Negative numbers make messages speak of rows, not of lines.
        return matrix_of([Run(values, -np.arange(1, len(values) + 1))])
    if values.ndim == 4:
        # The indices of the waves come first, last, or each before its momentum.
        for order in ((0, 1, 2, 3), (2, 3, 0, 1), (0, 2, 1, 3), (1, 3, 0, 2)):
            a, b, n, m = (shape[at] for at in order)
            if a == b <= 2 and n == m:
                return RawMatrix(values.transpose(order).reshape(a * b, n, n))
    if values.ndim == 3 and shape[1] == shape[2] and shape[0] in VALUE_COUNTS:
        return RawMatrix(values)
    if values.ndim == 3 and shape[0] == shape[1] and shape[2] in VALUE_COUNTS:
        return RawMatrix(values.transpose(2, 0, 1))
    raise ValueError(
        f"an array of shape {shape} is not a matrix; give (n, n), (c, c, n, n), a stack of blocks, or rows of k, k′, V"
    )


def _mesh_among(arrays: dict[str, np.ndarray], size: int) -> tuple[FloatArray | None, FloatArray | None]:
    lists = {
        name: _real(array)
        for name, array in arrays.items()
        if array.ndim == 1 and array.dtype.kind in "iuf" and array.size > 2 and size in (array.size, 2 * array.size)
    }
    named = {name_of(name).kind: values for name, values in reversed(lists.items())}
    if "k" in named or "node" in named:
        return named.get("k", named.get("node")), named.get("weight")
    others = [values for values in lists.values() if not counts_up(values)]
    if len(others) > 2:
        raise ValueError("several arrays could be the momenta; name that one k, and its weights w")
    return momenta_and_weights(others)


def matrix_of_arrays(data: bytes) -> RawMatrix:
    """Read the largest array as the matrix, or several of that shape as its blocks."""
    arrays = read_arrays(io.BytesIO(data), limits.MOST_CHECKED_ARRAY_BYTES)
    numeric = {name: array for name, array in arrays.items() if array.dtype.kind in "iufc"}
    if not numeric:
        raise ValueError("the file holds no array of numbers")
    shape = max(numeric.values(), key=np.size).shape
    blocks = {name: array for name, array in numeric.items() if array.shape == shape}
    if len(blocks) > 1 and (len(shape) != 2 or len(blocks) not in VALUE_COUNTS):
        raise ValueError(f"{len(blocks)} arrays could each be the matrix; save one channel to a file")
    raw = matrix_of_array(np.array([*blocks.values()]) if len(blocks) > 1 else next(iter(blocks.values())))
    texts = (f"{name}: {array}"[:200] for name, array in arrays.items() if array.dtype.kind == "U" and not array.ndim)
    k, weights = (raw.k, raw.weights) if raw.k is not None else _mesh_among(numeric, raw.values.shape[-1])
    return replace(raw, k=k, weights=weights, text="\n".join(texts))
