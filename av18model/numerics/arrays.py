"""Array types, and small helpers on arrays."""

import itertools
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
ComplexArray = NDArray[np.complex128]
IntArray = NDArray[np.intp]
# Real or complex, for functions that are also evaluated off the real axis.
Array = NDArray[Any]

# q of any shape in, (24, *q.shape) out.
Form = Callable[[FloatArray], FloatArray]

_A = TypeVar("_A", bound=Array)


def read_only(array: _A) -> _A:
    """Lock an array in place, so that one caller cannot change what the next one gets."""
    array.setflags(write=False)
    return array


def rises(values: Iterable[float]) -> bool:
    return all(a < b for a, b in itertools.pairwise(values))


def counts_up(values: FloatArray | IntArray) -> bool:
    """Say whether these are the numbers 0, 1, 2, … or 1, 2, 3, …"""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def share_of(part: FloatArray, whole: FloatArray) -> FloatArray:
    """Return part / whole, and 1 where the whole is 0."""
    return np.divide(part, whole, out=np.ones_like(part), where=whole > 0)
