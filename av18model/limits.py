"""What the model accepts. Past a limit it raises ValueError, naming the argument and what is allowed."""

import math
import reprlib
from collections.abc import Collection
from dataclasses import dataclass
from numbers import Real
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from av18model.numerics.arrays import FloatArray


class ArgumentError(ValueError):
    """A refused value. The message is the argument's `name` and then the `complaint`, such as "must be positive"."""

    def __init__(self, name: str, complaint: str) -> None:
        super().__init__(f"{name} {complaint}")
        self.name, self.complaint = name, complaint

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.name, self.complaint)


@dataclass(frozen=True)
class Limit:
    """A range of finite numbers. `above` leaves out the lower end, and `below` the upper."""

    low: float
    high: float = math.inf
    unit: str = ""
    whole: bool = False
    above: bool = False
    below: bool = False

    def __str__(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        if math.isfinite(self.high - self.low) and not (self.above or self.below):
            return f"{'a whole number ' if self.whole else ''}from {self.low:g} to {self.high:g}{unit}"
        words = ["a whole number"] if self.whole else [] if math.isfinite(self.high - self.low) else ["finite"]
        if math.isfinite(self.low):
            words.append(f"{'above' if self.above else 'at least'} {self.low:g}")
        if math.isfinite(self.high):
            words.append(f"{'below' if self.below else 'at most'} {self.high:g}")
        return " and ".join(words) + unit

    def _holds(self, value: float) -> bool:
        clears_low = value > self.low if self.above else value >= self.low
        clears_high = value < self.high if self.below else value <= self.high
        return clears_low and clears_high and abs(value) < math.inf

    def _refuse(self, name: str, value: object) -> NoReturn:
        shown = f"{value:.12g}" if isinstance(value, float | np.number) else reprlib.repr(value)
        raise ArgumentError(name, f"must be {self}, not {shown}")

    def check(self, name: str, value: Any) -> float:
        """Return one number that is within the limit."""
        number: Any = value[()] if isinstance(value, np.ndarray) and value.ndim == 0 else value
        is_number = isinstance(number, Real) and not isinstance(number, bool)
        if not is_number or not self._holds(number) or (self.whole and number != int(number)):
            self._refuse(name, number)
        return float(number)

    def count(self, name: str, value: Any) -> int:
        """Return one whole number that is within the limit."""
        return int(self.check(name, value))

    def array(self, name: str, values: ArrayLike) -> FloatArray:
        """Return an array of any shape whose every element is within the limit."""
        array = real_array(name, values)
        if array.size:
            # The extremes are NaN if any element is, and they need no temporary.
            for extreme in (float(array.min()), float(array.max())):
                if not self._holds(extreme):
                    self._refuse(name, extreme)
        return array

    def row(self, name: str, values: ArrayLike, most: int) -> FloatArray:
        """Return a number or a list of at most `most` numbers as a one-dimensional array."""
        array = np.atleast_1d(self.array(name, values))
        if array.ndim != 1:
            raise ArgumentError(name, f"must be a number or a flat list, not an array of shape {array.shape}")
        if not 1 <= array.size <= most:
            raise ArgumentError(name, f"must have from 1 to {most} points, not {array.size}")
        return array


def real_array(name: str, values: ArrayLike) -> FloatArray:
    """Convert to floats, refusing the text and complex numbers that NumPy would quietly cast."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ArgumentError(name, "must be a regular array of real numbers") from None
    if array.dtype.kind not in "iuf":
        raise ArgumentError(name, f"must hold real numbers, not {reprlib.repr(values)}")
    return array.astype(np.float64, copy=False)


def choice(name: str, value: Any, options: Collection[Any]) -> None:
    """Refuse a value that is not one of the options."""
    if not isinstance(value, str | Real) or value not in options:
        raise ArgumentError(name, f"must be one of {', '.join(map(str, options))}, not {reprlib.repr(value)}")


RADIUS = Limit(0, unit="fm")
TRANSFER = Limit(0, unit="fm⁻¹")
TRANSFORM_Q = Limit(0, 200, "fm⁻¹")
MOMENTUM = Limit(0, 100, "fm⁻¹")
# Partial waves go further, for the tangent meshes of scattering codes.
MESH_MOMENTUM = Limit(0, 100_000, "fm⁻¹")
MESH_SCALE = Limit(0.001, MESH_MOMENTUM.high, "fm⁻¹")
SCALE = Limit(0.5, 30, "fm⁻¹")
RATIONAL_TERMS = Limit(1, 200, whole=True)
CHEBYSHEV_TERMS = Limit(1, 512, whole=True)
POLES = Limit(4, 34, whole=True)
KNOTS = Limit(4, 4000, whole=True)
# A step of 0.01 fm⁻¹ up to 100 fm⁻¹ gives the largest table.
TABLE_ROWS = Limit(4, 10_001, whole=True)
FIT_RANGE = Limit(0.001, 200, "fm⁻¹")
J = Limit(0, 19, whole=True)
T_LAB = Limit(0, 1000, "MeV")
ANGLE = Limit(0, 180, "degrees")
COULOMB_RADIUS = Limit(0, 1000, "fm", above=True)
TOLERANCE = Limit(0, 1, above=True)
FORCE_FACTOR = Limit(0, 2)

MAX_INTERVALS = 64
MAX_MESH_POINTS = 2000
MESH_POINTS = Limit(1, MAX_MESH_POINTS, whole=True)
# The standard test diagonalises matrices of up to twice this size.
MOST_JUDGED_POINTS = 600
MAX_ENERGIES = 2000
MAX_ANGLES = 2000
MAX_MESH_FILE_BYTES = 1_000_000
MAX_TABLE_FILE_BYTES = 20_000_000
# For a matrix that is checked. Our own CSV of a coupled channel on 1000 points has 190 MB.
FEWEST_CHECKED_POINTS, MOST_CHECKED_POINTS = 3, 1000
MOST_CHECKED_FILE_BYTES = 250_000_000
MOST_CHECKED_ARRAY_BYTES = 100_000_000
MOST_CHECKED_NUMBERS = 12_500_000
# The potential was fitted to scattering data up to this laboratory energy, in MeV.
FITTED_T_LAB = 350.0
# From about here on, a collision can make a pion.
PION_THRESHOLD = 280.0


def check_number_count(count: int) -> None:
    if count > MOST_CHECKED_NUMBERS:
        raise ValueError(f"there are more than {MOST_CHECKED_NUMBERS:,} numbers, which is the most that can be checked")


def check_mesh_file(byte_count: int) -> None:
    if byte_count > MAX_MESH_FILE_BYTES:
        raise ValueError(f"a mesh file must be at most {MAX_MESH_FILE_BYTES / 1e6:g} MB")
