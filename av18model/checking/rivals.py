"""Count a file's digits, and decide on the pair and the electromagnetic terms as far as they and its errors allow."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from av18model.checking.readers.blocks import Blocks
from av18model.checking.search import TINY, Match, Scope, divided, robust_factor, sample_of
from av18model.numerics.arrays import FloatArray, IntArray
from av18model.pacing import steps
from av18model.waves.momentum_pairs import MomentumPairs

_SAMPLE_SIZE = 1000
# Past this many digits, a number has all that double precision can hold.
FULL_PRECISION = 15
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
        return f"{self.places} decimal places" if self.fixed_point else f"{self.digits} significant digits"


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


def rounding_of_mesh(values: FloatArray) -> Rounding:
    """Return the rounding of momenta or weights. Round numbers, such as 0.5 and 1.25, are taken as exact."""
    found = rounding_of(values)
    digits, places = _counts(values)
    in_full = places >= found.places if found.fixed_point else digits >= found.digits
    steps = np.diff(np.sort(values))
    is_even = np.ptp(steps) <= _SAME_STEP * steps.max()
    looks_rounded = digits.max() > _DIGITS_OF_ROUND_NUMBER and in_full.mean() >= 0.5 and not is_even
    return found if found.single_precision or looks_rounded else Rounding()


_SAMPLE_POINTS = 24
# The misfit is judged at two quantiles. The first survives a wrong block, and the second a few wrong elements.
_QUANTILES = (0.7, 0.95)
# How many times worse than the best a rival must fit to be ruled out: if the best fits to rounding, and if not.
_CLEAR_MARGIN = 1.5
_WIDE_MARGIN = 4.0
# A level is a gap as a multiple of the noise. Below this one, a closer fit is luck, and so counts for no more.
_LOWEST_LEVEL = 0.7
# A rival fits to rounding if the bulk of its elements is below this level.
_ROUNDING_LEVEL = 2
# In a sum of squares, no element counts as worse than this level, so that a few bad ones cannot decide.
_HIGHEST_LEVEL = 10
# The accuracy of our own matrices, as a share of the largest element.
_OUR_ACCURACY = 1e-11
# However few digits a file has, its factor is taken to be known to this share.
_LARGEST_FACTOR_UNCERTAINTY = 0.02


@dataclass(frozen=True)
class Precision:
    """The rounding of a file's values, of its momenta and of its weights."""

    values: Rounding
    k: Rounding
    weights: Rounding

    @classmethod
    def of(cls, blocks: Blocks) -> "Precision":
        weights = Rounding() if blocks.weights is None else rounding_of_mesh(blocks.weights)
        return cls(rounding_of(blocks.values), rounding_of_mesh(blocks.k), weights)


def _model(match: Match, k: FloatArray, weights: FloatArray | None) -> FloatArray:
    """Return the exact matrix as the file would have it, but for the constant."""
    exact = match.potential.matrix(match.channel, MomentumPairs(k, k))
    return match.arrangement.columns(exact) * match.weighting.values(k, weights, match.potential.pair)


def allowance(blocks: Blocks, precision: Precision, match: Match, points: IntArray) -> FloatArray:
    """Return how far rounding alone can move the elements between these points, in the file's own convention."""
    n = points.size
    k, weights = match.mesh(blocks, points)

    def nudged(values: FloatArray, in_file: FloatArray, rounding: Rounding) -> FloatArray:
        return values * (1 - np.minimum(np.nan_to_num(divided(rounding.of(in_file), in_file)), 1))

    # One matrix has the mesh as it is, then with its momenta nudged, and then with its weights nudged.
    all_k = np.concatenate([k, nudged(k, blocks.k[points], precision.k), k])
    all_weights = None
    if weights is not None and blocks.weights is not None:
        all_weights = np.concatenate([weights, weights, nudged(weights, blocks.weights[points], precision.weights)])
    model = _model(match, all_k, all_weights).reshape(-1, 3, n, 3, n)
    # The axes are the column, the version of the outgoing mesh, its point, and those two for the incoming mesh.
    moved = np.abs(model - model[:, :1, :, :1])
    of_outgoing = moved[:, :, :, 0].sum(axis=1)
    of_incoming = moved[:, 0].sum(axis=2)
    of_mesh = of_outgoing + of_incoming
    return np.asarray(precision.values.of(blocks.values[:, points[:, None], points]) + abs(match.fitted) * of_mesh)


@dataclass(frozen=True)
class Verdict:
    """The readings that cannot be ruled out, the best first, and whether that one fits as well as rounding allows."""

    matches: tuple[Match, ...]
    fits_to_rounding: bool
    # How far off the radius of a cut may be, in fm. It is None if the radius was not fitted to the file or stated.
    radius_uncertainty: float | None = None


class _Levels(NamedTuple):
    """Each rival's gaps as multiples of the noise, at the lower and at the higher of the two quantiles."""

    bulk: FloatArray
    tail: FloatArray


def _levels(gaps: FloatArray, noise: FloatArray) -> _Levels:
    quantiles = np.quantile(gaps / noise, _QUANTILES, axis=1, method="lower")
    bulk, tail = np.maximum(quantiles, _LOWEST_LEVEL)
    return _Levels(bulk, tail)


def _standing(gaps: FloatArray, noise: FloatArray, margin: float) -> list[int]:
    """Return the places of the rivals that fit within this margin of the best, the closest first."""
    levels = _levels(gaps, noise)
    best = np.lexsort((levels.tail, levels.bulk))[0]
    stands = (levels.bulk <= margin * levels.bulk[best]) & (levels.tail <= margin * levels.tail[best])
    squares = (np.minimum(gaps / noise, _HIGHEST_LEVEL) ** 2).sum(axis=1)
    closest = int(np.argmin(np.where(stands, squares, np.inf)))
    others = [at for at in range(len(gaps)) if stands[at] and at != closest]
    return [closest, *others]


def weigh_rivals(blocks: Blocks, precision: Precision, found: Match, scope: Scope) -> Verdict:
    points = sample_of(found.momenta(blocks), _SAMPLE_POINTS)
    k, weights = found.mesh(blocks, points)
    theirs = blocks.values[:, points[:, None], points]
    function = found.weighting.values(k, weights, found.potential.pair) * np.ones_like(theirs)
    known = (function > 0) & ~np.isnan(theirs)
    rivals = [replace(found, potential=potential) for potential in scope.potentials_with(found.channel)]
    # From here on, everything is divided by the function of the momenta.
    models = np.array([_model(rival, k, weights)[known] for rival in steps(rivals)]) / function[known]
    values = divided(theirs[known], function[known])
    rounding = divided(allowance(blocks, precision, found, points)[known], function[known])
    rounding += _OUR_ACCURACY * abs(found.fitted) * np.abs(models).max() + TINY
    # A factor is fitted to many elements, and so is better known than any one of them.
    relative_rounding = float(rounding.sum() / (np.abs(values).sum() + TINY))
    uncertainty = min(relative_rounding / 3, _LARGEST_FACTOR_UNCERTAINTY)
    factors = robust_factor(values, models).tolist()
    rivals = [rival.with_factor(factor, uncertainty) for rival, factor in zip(rivals, factors, strict=True)]

    def gaps_with(scales: list[float]) -> FloatArray:
        return np.asarray(np.abs(values - np.array(scales)[:, None] * models))

    named_gaps = gaps_with([rival.constant.value for rival in rivals])
    fitted_gaps = gaps_with(factors)
    fits_to_rounding = bool(_levels(named_gaps, rounding).bulk.min() < _ROUNDING_LEVEL)
    if fits_to_rounding:
        standing = _standing(named_gaps, rounding, _CLEAR_MARGIN)
    else:
        noise = rounding + np.median(fitted_gaps, axis=1).min()
        # If the file is off by a factor, only the shape can tell the rivals apart.
        is_off = _levels(named_gaps, noise).bulk.min() > _WIDE_MARGIN * _levels(fitted_gaps, noise).bulk.min()
        standing = _standing(fitted_gaps if is_off else named_gaps, noise, _WIDE_MARGIN)
    return Verdict(tuple(rivals[at] for at in standing), fits_to_rounding)
