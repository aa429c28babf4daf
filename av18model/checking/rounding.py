"""How many digits a file's numbers have. They are counted in the values, so the file's format does not matter."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from av18model.numerics.arrays import FloatArray

_SAMPLE = 1000
# Past this many digits, a number has all that double precision can hold.
FULL_PRECISION = 15


@dataclass(frozen=True)
class Rounding:
    """The most significant digits, and the most decimal places, of any number."""

    digits: int = 17
    places: int = 300
    single_precision: bool = False
    # Whether nearly all numbers stop at the same decimal place, as in a fixed-point format.
    fixed_point: bool = False

    def of(self, values: FloatArray) -> FloatArray:
        """Return how far each value can be from the number that was rounded to give it."""
        size = np.abs(values)
        if self.single_precision:
            return np.asarray(2.0**-24 * size + 1e-45)
        leading = np.floor(np.log10(np.maximum(size, 1e-280)))
        return np.asarray(0.5 * np.maximum(10.0 ** (leading + 1 - self.digits), 10.0**-self.places))

    def __str__(self) -> str:
        if self.single_precision:
            return "single precision"
        return f"{self.places} decimal places" if self.fixed_point else f"{self.digits} significant digits"


def _counts(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    spelt = [Decimal(repr(value)).normalize().as_tuple() for value in values.tolist()]
    return np.array([len(one.digits) for one in spelt]), np.array([-int(one.exponent) for one in spelt])


def rounding_of(values: FloatArray) -> Rounding:
    values = values[(values != 0) & ~np.isnan(values)]
    if not values.size:
        return Rounding()
    sample = np.append(values[:: values.size // _SAMPLE | 1], np.abs(values).max())
    digits, places = _counts(sample)
    with np.errstate(over="ignore"):
        single = digits.max() > 9 and bool((sample.astype(np.float32) == sample).all())
    # One number that was typed in by hand does not count.
    most_digits, most_places = int(np.sort(digits)[-2]), int(np.sort(places)[-2])
    fixed = np.mean(places == most_places) > np.mean(digits == most_digits)
    return Rounding(17 if fixed else most_digits, min(most_places, 300) if fixed else 300, bool(single), bool(fixed))


def rounding_of_mesh(values: FloatArray) -> Rounding:
    """Return the rounding of momenta or weights. Round numbers, such as 0.5 and 1.25, are taken as exact."""
    found = rounding_of(values)
    digits, places = _counts(values)
    in_full = places >= found.places if found.fixed_point else digits >= found.digits
    steps = np.diff(np.sort(values))
    is_even = np.ptp(steps) <= 1e-12 * steps.max()
    return (
        found if found.single_precision or (digits.max() > 3 and in_full.mean() >= 0.5 and not is_even) else Rounding()
    )
