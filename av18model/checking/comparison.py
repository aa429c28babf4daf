"""Compare a file with the exact matrix in full, once its reading has been found."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from av18model.checking.readers.blocks import Blocks
from av18model.checking.rivals import Precision, Verdict, allowance
from av18model.checking.search import TINY, Match, divided
from av18model.numerics.arrays import FloatArray
from av18model.pacing import pause_point
from av18model.waves.momentum_pairs import MomentumPairs

# A matrix is recognised if it is within this share of the exact one, apart from a few bad elements.
RECOGNISED_WITHIN = 0.2
# The search's misfit, which counts the small elements too, must also be below this.
_WORST_MISFIT = 0.5
# Short of that, the channel is still named if the shape fits with some factor, or if half of the blocks fit.
_SAME_SHAPE = 0.001
# With errors above this share of the largest element, a matrix is only roughly AV18, and a block does not fit.
ROUGH = 0.01
# The effect of rounding is only estimated, so it explains a difference up to this many times as large.
ROUNDING_MARGIN = 1.1
# One bad element is overlooked for so many mesh points, and at least two, since an element has a mirror image.
_POINTS_PER_OUTLIER = 10
_FEWEST_OUTLIERS = 2


@dataclass(frozen=True)
class Finding:
    """A difference as a share of the largest element, its place (block, block, row, column), and rounding's part."""

    share: float
    place: tuple[int, ...]
    rounding: float


@dataclass(frozen=True, eq=False)
class Measurement:
    """What was measured. The matrices are in our convention."""

    blocks: Blocks
    verdict: Verdict
    precision: Precision
    k: FloatArray
    weights: FloatArray | None
    matrix: FloatArray
    exact: FloatArray
    largest: float
    error: Finding
    # The largest error apart from the `outliers` worst elements, as a share of the largest element.
    usual_error: float
    outliers: int
    asymmetry: Finding
    recognised: bool
    identified: bool
    # The misfit of the best reading that the search found, from 0 to 1.
    misfit: float
    # The error of each block of the file, as a share of that block's largest element.
    block_errors: tuple[float, ...]
    # The most that the rounding of the values can move an element, as a share of the largest element.
    largest_rounding: float

    @property
    def match(self) -> Match:
        return self.verdict.matches[0]

    @property
    def pairs(self) -> set[str]:
        """The pairs that the numbers do not rule out."""
        return {match.potential.pair for match in self.verdict.matches}

    @property
    def em_choices(self) -> set[bool]:
        return {match.potential.em for match in self.verdict.matches}

    @property
    def is_rounding(self) -> bool:
        """Whether the rounding of the file's numbers explains its largest error."""
        return self.error.share <= ROUNDING_MARGIN * self.error.rounding

    @property
    def is_rough(self) -> bool:
        return self.usual_error > ROUGH and not self.is_rounding

    @property
    def has_right_shape(self) -> bool:
        """Whether it is more than roughly the exact matrix, if need be after dividing by the factor that fits best."""
        if not self.is_rough:
            return True
        rescaled = divided(self.matrix, np.asarray(self.match.fitted / self.match.constant.value))
        return bool(self.match.fitted) and _without_the_worst(rescaled, self.exact, self.outliers).largest <= ROUGH


def constant_columns(blocks: Blocks) -> np.ndarray:
    """Return for each column of values whether it holds one number alone."""
    return np.asarray(np.nanmin(blocks.values, axis=(1, 2)) == np.nanmax(blocks.values, axis=(1, 2)))


def mirrored(matrix: FloatArray) -> FloatArray:
    """Return a matrix of shape (c, c, n, n) in which each unknown element has the value of its mirror image."""
    return np.where(np.isnan(matrix), matrix.transpose(1, 0, 3, 2), matrix)


def _largest(differences: FloatArray) -> tuple[float, tuple[int, ...]]:
    sizes = np.nan_to_num(np.abs(differences))
    place = tuple(map(int, np.unravel_index(sizes.argmax(), sizes.shape)))
    return float(sizes[place]), place


class _Difference(NamedTuple):
    """The largest difference as a share of our largest element, and the summed one as a share of our sum."""

    largest: float
    summed: float


def _without_the_worst(theirs: FloatArray, ours: FloatArray, count: int) -> _Difference:
    """Return the difference that is left without the `count` worst elements."""
    known = ~np.isnan(theirs)
    rest = np.sort(np.abs(theirs[known] - ours[known]))[:-count]
    sizes = np.abs(ours[known])
    return _Difference(
        largest=float(rest.max() / (sizes.max() + TINY)),
        summed=float(rest.sum() / (sizes.sum() + TINY)),
    )


def measure(blocks: Blocks, precision: Precision, verdict: Verdict) -> Measurement:
    match = verdict.matches[0]
    k, weights = match.mesh(blocks)
    order = match.arrangement.blocks
    exact = match.potential.matrix(match.channel, MomentumPairs(k, k))
    scale = match.constant.value * match.weighting.values(k, weights, match.potential.pair)
    matrix = np.full_like(exact, np.nan)
    rounding = np.zeros_like(exact)
    for block, sign, values in zip(order, match.arrangement.signs, blocks.values, strict=True):
        pause_point()
        matrix[block] = divided(sign * values, scale)
        rounding[block] = divided(precision.values.of(values), scale)
    largest = float(np.abs(exact[~np.isnan(matrix)]).max()) + TINY

    def rounding_at(a: int, b: int, i: int, j: int) -> float:
        if np.isnan(matrix[a, b, i, j]):
            return 0.0
        on_two_points = allowance(blocks, precision, match, np.array([i, j]))
        column = order.index((a, b))
        return float(on_two_points[column, 0, 1] / scale[i, j])

    size, (a, b, i, j) = _largest(matrix - exact)
    error = Finding(size / largest, (a, b, i, j), rounding_at(a, b, i, j) / largest)
    size, (a, b, i, j) = _largest(matrix - matrix.transpose(1, 0, 3, 2))
    asymmetry = Finding(size / largest, (a, b, i, j), (rounding_at(a, b, i, j) + rounding_at(b, a, j, i)) / largest)
    outliers = max(_FEWEST_OUTLIERS, k.size // _POINTS_PER_OUTLIER)
    # What rounding explains is no sign of another potential, however large it is in our convention.
    is_explained = (np.abs(matrix - exact) <= 2 * rounding) & verdict.fits_to_rounding
    unexplained = np.where(is_explained, exact, matrix)
    left = _without_the_worst(unexplained, exact, outliers)
    recognised = max(left.largest, left.summed) <= RECOGNISED_WITHIN and match.misfit < _WORST_MISFIT
    block_errors = tuple(_without_the_worst(matrix[block], exact[block], _FEWEST_OUTLIERS).largest for block in order)
    good_blocks = sum(error < ROUGH for error in block_errors)
    telling_blocks = max(1, int((~constant_columns(blocks)).sum()))
    largest_rounding, _ = _largest(rounding)
    return Measurement(
        blocks=blocks,
        verdict=verdict,
        precision=precision,
        k=k,
        weights=weights,
        matrix=matrix,
        exact=exact,
        largest=largest,
        error=error,
        usual_error=_without_the_worst(matrix, exact, outliers).largest,
        outliers=outliers,
        asymmetry=asymmetry,
        recognised=recognised,
        identified=recognised or match.misfit < _SAME_SHAPE or 2 * good_blocks >= telling_blocks,
        misfit=match.misfit,
        block_errors=block_errors,
        largest_rounding=largest_rounding / largest,
    )
