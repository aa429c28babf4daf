"""Array types, and the guard on arrays that a cache hands out."""

from collections.abc import Callable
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
# Told the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]

_A = TypeVar("_A", bound=Array)


def read_only(array: _A) -> _A:
    """Lock an array in place, so that one caller cannot change what the next one gets."""
    array.setflags(write=False)
    return array
