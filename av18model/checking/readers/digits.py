"""How many digits a file's numbers have, and so how far rounding can have moved them."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from av18model.numerics.arrays import FloatArray, share_of

_SAMPLE_SIZE = 1000
# Past this many digits, a number has all that double precision can hold.
_FULL_PRECISION = 15
# So many significant digits, or decimal places, round nothing off.
_ALL_DIGITS = 17
_ALL_PLACES = 300
# A number in single precision needs at most so many digits. One that shows more was converted, and not rounded.
_DIGITS_OF_SINGLE = 9
# Momenta or weights with no more digits than this are round numbers.
_DIGITS_OF_ROUND_NUMBER = 3
# A mesh is evenly spaced if its steps differ by no more than this share.
_SAME_STEP = 1e-12


@dataclass(frozen=True)
class Rounding:
    """The most significant digits, and the most decimal places, of any number."""

    digits: int = _ALL_DIGITS
    places: int = _ALL_PLACES
    single_precision: bool = False
    # Whether nearly all numbers stop at the same decimal place, as in a fixed-point format.
    fixed_point: bool = False

    def of(self, values: FloatArray) -> FloatArray:
        """Return how far each value can be from the number that was rounded to give it."""
        size = np.abs(values)
        if self.single_precision:
            # Half of the last of its 24 bits, and about the smallest number that it can hold.
            return np.asarray(2.0**-24 * size + 1e-45)
        leading = np.floor(np.log10(np.maximum(size, 1e-280)))
        return np.asarray(0.5 * np.maximum(10.0 ** (leading + 1 - self.digits), 10.0**-self.places))

    def __str__(self) -> str:
        if self.single_precision:
            return "single precision"
        if self.fixed_point:
            return f"{self.places} decimal places"
        return "full double precision" if self.digits >= _FULL_PRECISION else f"{self.digits} significant digits"


def _counts(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the significant digits and the decimal places of each number."""
    decimals = [Decimal(repr(value)).normalize().as_tuple() for value in values.tolist()]
    digits = np.array([len(decimal.digits) for decimal in decimals])
    places = np.array([-int(decimal.exponent) for decimal in decimals])
    return digits, places


def rounding_of(values: FloatArray) -> Rounding:
    values = values[(values != 0) & ~np.isnan(values)]
    if not values.size:
        return Rounding()
    stride = values.size // _SAMPLE_SIZE
    if stride % 2 == 0:  # an even stride could keep to a few columns of the matrix
        stride += 1
    sample = np.append(values[::stride], np.abs(values).max())
    digits, places = _counts(sample)
    with np.errstate(over="ignore"):
        is_single = bool(digits.max() > _DIGITS_OF_SINGLE and (sample.astype(np.float32) == sample).all())
    # One number that was typed in by hand does not count.
    most_digits = int(np.sort(digits)[-2])
    most_places = int(np.sort(places)[-2])
    if np.mean(places == most_places) > np.mean(digits == most_digits):
        return Rounding(places=min(most_places, _ALL_PLACES), single_precision=is_single, fixed_point=True)
    return Rounding(digits=most_digits, single_precision=is_single)


def rounding_of_mesh(values: FloatArray) -> FloatArray:
    """Return by what share each momentum or weight can be off. Round numbers, such as 1.25, are taken as exact."""
    found = rounding_of(values)
    digits, places = _counts(values)
    in_full = places >= found.places if found.fixed_point else digits >= found.digits
    steps = np.diff(np.sort(values))
    is_even = np.ptp(steps) <= _SAME_STEP * steps.max()
    looks_rounded = digits.max() > _DIGITS_OF_ROUND_NUMBER and in_full.mean() >= 0.5 and not is_even
    rounding = found if found.single_precision or looks_rounded else Rounding()
    return share_of(np.minimum(rounding.of(values), values), values)
