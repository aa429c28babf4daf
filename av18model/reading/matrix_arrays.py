"""The matrices in one array, or in arrays that are the columns of a table."""

import numpy as np

from av18model import limits
from av18model.numerics.arrays import FloatArray
from av18model.reading.layouts.listing import matrices_in
from av18model.reading.raw_matrix import (
    AXIS_ORDERS,
    INDEXED_BLOCKS,
    VALUE_COUNTS,
    RawMatrix,
)
from av18model.reading.run import Run
from av18model.reading.text_rows import Heading

# An imaginary part up to this share of the largest real part is only rounding.
_NEGLIGIBLE_IMAGINARY_PART = 1e-12


def finite_reals(array: np.ndarray) -> FloatArray:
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


def is_numeric(array: np.ndarray) -> bool:
    return array.dtype.kind in "iufc"


def matrices_in_columns(columns: dict[str, np.ndarray], points: int | None) -> list[RawMatrix]:
    """Read arrays of one size as the columns of a table, under a header of their names."""
    numeric = {name: finite_reals(column).ravel() for name, column in columns.items() if is_numeric(column)}
    if len({column.size for column in numeric.values()}) != 1 or not all(map(len, numeric.values())):
        raise ValueError("the fields of a structured array must each hold one number for every pair of momenta")
    header = Heading(",".join("_".join(name.replace(",", " ").split()) for name in numeric))
    return matrices_in(Run.of_table(np.column_stack(list(numeric.values())), (header,)), points)


def matrices_in_array(array: np.ndarray, points: int | None) -> list[RawMatrix]:
    if array.dtype.names:
        return matrices_in_columns({name: array[name] for name in array.dtype.names}, points)
    values = finite_reals(array)
    shape = values.shape
    if values.ndim in (1, 2) and values.size:
        return matrices_in(Run.of_table(values.reshape(len(values), -1)), points)
    if values.ndim == 4:
        for order in AXIS_ORDERS:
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
