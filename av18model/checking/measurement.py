"""Compare a file with the exact matrix in full once its reading has been found, and name what was compared."""

from typing import NamedTuple

import numpy as np

from av18model.checking.conventions import MOMENTUM_UNITS
from av18model.checking.match import TINY, Match, Verdict, divided
from av18model.checking.readers.labels import BlockIndex
from av18model.notation import listed, share, short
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

WITH_EM = {True: "with the electromagnetic terms", False: "without the electromagnetic terms"}
# Above this multiple of the largest element, a percentage would be hard to read.
_LARGEST_AS_PERCENTAGE = 10


class Finding(NamedTuple):
    """A difference as a share of the largest element, its place (block, block, row, column), and rounding's part."""

    share: float
    place: tuple[int, ...]
    rounding: float


def mirrored(matrix: FloatArray) -> FloatArray:
    """Return a matrix of shape (c, c, n, n) in which each unknown element has the value of its mirror image."""
    return np.where(np.isnan(matrix), matrix.transpose(1, 0, 3, 2), matrix)


def _without_the_worst(theirs: FloatArray, ours: FloatArray, count: int) -> tuple[float, float]:
    """Return the largest and the summed difference without the worst elements, as shares of ours."""
    known = ~np.isnan(theirs)
    rest = np.sort(np.abs(theirs[known] - ours[known]))[:-count]
    sizes = np.abs(ours[known])
    return float(rest.max() / (sizes.max() + TINY)), float(rest.sum() / (sizes.sum() + TINY))


class Measurement:
    """A file's matrix beside the exact one of a verdict's best reading, both in our convention.

    Errors are shares of the `largest` element.
    """

    def __init__(self, verdict: Verdict) -> None:
        self.verdict = verdict
        self.match = match = verdict.matches[0]
        self.blocks = blocks = match.blocks
        # What the numbers do not rule out.
        self.pairs = {candidate.potential.pair for candidate in verdict.matches}
        self.em_choices = {candidate.potential.em for candidate in verdict.matches}
        self.exact = exact = match.potential.matrix(match.channel, MomentumPairs(match.k, match.k))
        self.matrix = matrix = np.full_like(exact, np.nan)
        rounding = np.zeros_like(exact)
        scale = match.constant.value * match.function()
        order = match.arrangement.blocks
        for block, sign, values in zip(order, match.arrangement.signs, blocks.values, strict=True):
            pause_point()
            matrix[block] = divided(sign * values, scale)
            rounding[block] = divided(blocks.rounding.of(values), scale)
        self.largest = float(np.abs(exact[~np.isnan(matrix)]).max()) + TINY
        # The most that the rounding of the values can move an element.
        self.largest_rounding = float(np.nanmax(rounding)) / self.largest
        self.error = self._largest(matrix - exact)
        self.asymmetry = self._largest(matrix - matrix.transpose(1, 0, 3, 2), with_mirror_image=True)
        self.outliers = max(_FEWEST_OUTLIERS, match.k.size // _POINTS_PER_OUTLIER)
        # The largest error apart from the outliers, and that of each block as a share of its own largest element.
        self.usual_error, _ = _without_the_worst(matrix, exact, self.outliers)
        self.block_errors = {at: _without_the_worst(matrix[at], exact[at], _FEWEST_OUTLIERS)[0] for at in order}
        # What rounding explains is no sign of another potential, however large it is in our convention.
        is_explained = (np.abs(matrix - exact) <= 2 * rounding) & verdict.fits_to_rounding
        unexplained = _without_the_worst(np.where(is_explained, exact, matrix), exact, self.outliers)
        self.recognised = max(unexplained) <= RECOGNISED_WITHIN and match.misfit < _WORST_MISFIT
        good_blocks = sum(error < ROUGH for error in self.block_errors.values())
        telling_blocks = max(1, int((~blocks.constant_columns).sum()))
        self.identified = self.recognised or match.misfit < _SAME_SHAPE or 2 * good_blocks >= telling_blocks
        # The misfit of the best reading that the search found, from 0 to 1.
        self.misfit = match.misfit

    def _rounding_at(self, a: int, b: int, i: int, j: int) -> float:
        if np.isnan(self.matrix[a, b, i, j]):
            return 0.0
        points = np.array([i, j])
        in_file = self.match.allowance(points)[self.match.arrangement.blocks.index((a, b)), 0, 1]
        return float(np.nan_to_num(in_file) / (self.match.constant.value * self.match.function(points)[0, 1]))

    def _largest(self, differences: FloatArray, with_mirror_image: bool = False) -> Finding:
        sizes = np.nan_to_num(np.abs(differences))
        a, b, i, j = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
        rounding = self._rounding_at(a, b, i, j) + (self._rounding_at(b, a, j, i) if with_mirror_image else 0)
        return Finding(float(sizes.max()) / self.largest, (a, b, i, j), rounding / self.largest)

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
        return bool(self.match.fitted) and _without_the_worst(rescaled, self.exact, self.outliers)[0] <= ROUGH


def of_largest(value: float) -> str:
    """Return words such as "3.0 % of the largest element"."""
    if value > _LARGEST_AS_PERCENTAGE:
        return f"{short(value)} times the largest element"
    return f"{share(value)} of the largest element"


def block_names(match: Match, blocks: list[BlockIndex] | tuple[BlockIndex, ...]) -> str:
    waves = match.channel.waves
    return listed([f"⟨{waves[outgoing]}|V|{waves[incoming]}⟩" for outgoing, incoming in blocks])


def pair_names(found: Measurement) -> str:
    return listed(sorted(found.pairs), "or")


def convention(match: Match) -> str:
    return f"V(k, k′){match.formula} with momenta in {MOMENTUM_UNITS[match.unit]}"


def unless_ours(match: Match) -> str:
    """Return words such as ", in the convention V(k, k′) × 2", or nothing for our own convention."""
    parts = [f"with momenta in {MOMENTUM_UNITS[match.unit]}"] if match.unit != "fm" else []
    parts += ["without the power of i"] if match.arrangement.drops_power_of_i else []
    return f", in the convention V(k, k′){match.formula} {listed(parts)}".rstrip() if parts or match.formula else ""
