"""One reading of a file, how well it fits, and the choice among readings that differ only in their potential."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import log, pi

import numpy as np

from av18model.checking.conventions import NO_FACTOR, Arrangement, Constant, Weighting, constants, nearest_constant
from av18model.checking.readers.blocks import Blocks
from av18model.files.mesh_file import UNITS
from av18model.notation import rounded
from av18model.numerics.arrays import FloatArray, IntArray
from av18model.pacing import steps
from av18model.waves.channels import Channel
from av18model.waves.cut import Potential
from av18model.waves.momentum_pairs import MomentumPairs

# The momenta in fm⁻¹ at which the channels differ most.
_TELLING = (0.05, 9.0)
# If that range has fewer momenta, the nearest ones outside it are taken too.
_FEWEST_SAMPLE_POINTS = 4
# The accuracy of our own matrices, as a share of the largest element.
_OUR_ACCURACY = 2e-11
# TINY is added to a divisor that may be 0, and HUGE caps a quotient. Both can be squared in double precision.
TINY = 1e-150
HUGE = 1e150

_SAMPLE_POINTS = 24
# The misfit is judged at two quantiles. The first survives a wrong block, and the second a few wrong elements.
_QUANTILES = (0.7, 0.95)
# How many times worse than the best a candidate must fit to be ruled out: if the best fits to rounding, and if not.
_CLEAR_MARGIN = 1.5
_WIDE_MARGIN = 4.0
# A level is a gap as a multiple of the noise. Below this one, a closer fit is luck, and so counts for no more.
_LOWEST_LEVEL = 0.7
# A candidate fits to rounding if the bulk of its elements is below this level.
_ROUNDING_LEVEL = 2
# In a sum of squares, no element counts as worse than this level, so that a few bad ones cannot decide.
_HIGHEST_LEVEL = 10
# However few digits a file has, its factor is taken to be known to this share.
_LARGEST_FACTOR_UNCERTAINTY = 0.02


def telling_points(k: FloatArray, most: int) -> IntArray:
    """Return the places of up to so many momenta, spread over the range that tells most."""
    outside = np.abs(np.log(np.maximum(k, 1e-30) / np.clip(k, *_TELLING)))
    count = max(int((outside == 0).sum()), _FEWEST_SAMPLE_POINTS)
    chosen = np.argsort(outside, kind="stable")[:count]
    chosen = chosen[np.argsort(k[chosen])]
    return chosen[np.unique(np.linspace(0, chosen.size - 1, most).round().astype(int))]


def divided(values: FloatArray, by: FloatArray) -> FloatArray:
    """Return the quotient, and NaN where nothing can be known because the divisor is 0."""
    with np.errstate(all="ignore"):
        return np.where(by != 0, np.clip(values / by, -HUGE, HUGE), np.nan)


def robust_factor(theirs: FloatArray, ours: FloatArray) -> FloatArray:
    """Return the median of theirs / ours along the last axis, weighted by size, which no bad element can move."""
    ratios = np.nan_to_num(divided(theirs, ours))
    sizes = np.where(np.isnan(theirs), 0, np.sqrt(np.abs(ours)))
    order = np.argsort(ratios, axis=-1)
    running = np.cumsum(np.take_along_axis(sizes, order, -1), axis=-1)
    middle = (running >= running[..., -1:] / 2).argmax(axis=-1)[..., None]
    return np.take_along_axis(ratios, np.take_along_axis(order, middle, -1), -1)[..., 0]


@dataclass(frozen=True)
class Match:
    """One reading of a file. `fitted` is the factor that fits best, of which `constant` is the nearest with a name."""

    blocks: Blocks
    channel: Channel
    potential: Potential
    unit: str
    weighting: Weighting
    arrangement: Arrangement
    constant: Constant = NO_FACTOR
    fitted: float = 0.0
    misfit: float = 0.0

    @property
    def k(self) -> FloatArray:
        """The momenta in fm⁻¹."""
        return self.blocks.k / UNITS[self.unit]

    @property
    def weights(self) -> FloatArray | None:
        return None if self.blocks.weights is None else self.blocks.weights / UNITS[self.unit]

    @property
    def formula(self) -> str:
        """What our matrix is multiplied by, such as " × k k′ × 2"."""
        return self.weighting.formula + self.constant.normalisation + self.constant.unit

    @property
    def factor_gap(self) -> float:
        """By what share the fitted factor differs from the named one."""
        return abs(self.fitted / self.constant.value - 1)

    @property
    def oddities(self) -> int:
        """How many of its choices are unusual. Among poor fits, such a reading has to be clearly the better one."""
        return (self.unit != "fm") + bool(self.weighting.formula) + bool(self.potential.cut)

    def with_factor(self, fitted: float, uncertainty: float = 0.0) -> "Match":
        choices = constants(self.potential.pair, self.unit, self.weighting.power)
        return replace(self, fitted=fitted, constant=nearest_constant(fitted, choices, uncertainty))

    def function(self, points: IntArray | slice = slice(None)) -> FloatArray:
        """Return the function of the momenta between these points."""
        weights = None if self.weights is None else self.weights[points]
        return self.weighting.values(self.k[points], weights, self.potential.pair)

    def allowance(self, points: IntArray) -> FloatArray:
        """Return how far rounding alone can move the elements between these points, in the file's own convention."""
        # One matrix has the mesh as it is, then with its momenta nudged, and then with its weights nudged.
        k = np.tile(self.k[points], (3, 1))
        k[1] *= 1 - self.blocks.mesh_rounding[0][points]
        weights = np.ones_like(k) if self.weights is None else np.tile(self.weights[points], (3, 1))
        weights[2] *= 1 - self.blocks.mesh_rounding[-1][points]
        exact = self.potential.matrix(self.channel, MomentumPairs(k.ravel(), k.ravel()))
        function = self.weighting.values(k.ravel(), weights.ravel(), self.potential.pair)
        # The axes are the column, the version of the outgoing mesh, its point, and those two for the incoming mesh.
        model = (self.arrangement.columns(exact) * function).reshape(-1, *k.shape, *k.shape)
        moved = np.abs(model - model[:, :1, :, :1])
        of_mesh = moved[:, :, :, 0].sum(axis=1) + moved[:, 0].sum(axis=2)
        of_values = self.blocks.rounding.of(self.blocks.evidence[:, points[:, None], points])
        return np.asarray(of_values + abs(self.fitted) * of_mesh)


class Sample:
    """The elements between some of a file's momenta, as a flat list and divided by the function of the momenta."""

    def __init__(self, match: Match, points: IntArray) -> None:
        self.match = match
        self.points = points
        self.k = match.k[points]
        values = match.blocks.evidence[:, points[:, None], points]
        function = np.broadcast_to(match.function(points), values.shape)
        self.is_known = (function > 0) & ~np.isnan(values)
        self.function = function[self.is_known]
        self.values = divided(values[self.is_known], self.function)

    @cached_property
    def rounding(self) -> FloatArray:
        """How far each value can be off without an error in the file."""
        of_file = divided(self.match.allowance(self.points)[self.is_known], self.function)
        # An element and its mirror image may be wrong by any amount.
        size = np.sort(np.abs(self.values))[-3:].min()
        return np.asarray(of_file + _OUR_ACCURACY * size + TINY)

    def elements_of(self, matrix: FloatArray) -> FloatArray:
        """Return the same elements of one of our matrices, or of a table of them with the radius as its third axis."""
        arrangement = self.match.arrangement
        columns, rows, others = np.nonzero(self.is_known)
        outgoing, incoming = np.array(arrangement.blocks)[columns].T
        return np.asarray(matrix[outgoing, incoming, ..., rows, others].T * arrangement.signs.ravel()[columns])

    def model(self, potential: Potential) -> FloatArray:
        """Return the values that a potential gives, but for the constant. Another pair has another mass in M/E."""
        exact = potential.matrix(self.match.channel, MomentumPairs(self.k, self.k))
        function = replace(self.match, potential=potential).function(self.points)
        return self.elements_of(exact * function) / self.function


# A factor is plain if it is this close to a small fraction times a power of π, or to a number of two figures.
_PLAIN_WITHIN = 2e-5
# Any other factor is taken for an error in the nearest convention, if it is this close to a common or a rare one.
_NEAR_COMMON = 0.12
_NEAR_RARE = 0.035
# Closer than this, it is another value of a physical constant, such as a nucleon's mass.
_SAME_CONVENTION = 2e-3
# A factor fitted to a poor shape is uncertain, by this many times the misfit.
_DOUBT_PER_MISFIT = 3
# How much nearer a unit other than ours must bring a factor to 1, as a logarithm, for each step of its rarity.
_COST_OF_A_UNIT = 1.1
# This decides among units that are nearly equal, such as the values of ħ²/m.
_COST_OF_A_RARE_UNIT = 0.01
_POWERS_OF_PI = {1: "π", 2: "π²", 3: "π³"}
_NAMED_FACTORS = {"√2": 2**0.5, "1/√2": 0.5**0.5, "1/3": 1 / 3, "2/3": 2 / 3}


def name_of_factor(factor: float) -> str:
    """Return a name such as 2/π or −π, or nothing if the factor has none."""
    names = dict(_NAMED_FACTORS)
    for (power, symbol), count in product(_POWERS_OF_PI.items(), (1, 2, 3, 4, 8, 16)):
        multiple = f"{count}{symbol}" if count > 1 else symbol
        names |= {multiple: count * pi**power, f"{count}/{symbol}": count / pi**power}
        if count > 1:
            names |= {f"{symbol}/{count}": pi**power / count, f"1/({multiple})": 1 / (count * pi**power)}
    name = next((name for name, value in names.items() if abs(abs(factor) / value - 1) < _PLAIN_WITHIN), "")
    return f"−{name}" if name and factor < 0 else name


def _is_plain(factor: float) -> bool:
    to_two_figures = rounded(factor, 2)
    return bool(name_of_factor(factor)) or abs(to_two_figures - factor) < _PLAIN_WITHIN * abs(factor)


def _is_common(constant: Constant, match: Match) -> bool:
    has_foreign_unit = "10⁶" in constant.unit and match.unit != "GeV"
    return constant.normalisation in ("", " × π/2") and not has_foreign_unit


def with_simple_convention(match: Match) -> Match:
    """Return the match with a convention against which its factor means something. The nearest may be far-fetched."""
    gap = abs(abs(match.fitted) / match.constant.value - 1)
    if not match.fitted or gap < max(_SAME_CONVENTION, _DOUBT_PER_MISFIT * match.misfit):
        return match

    def cost(constant: Constant) -> float:
        steps = bool(constant.unit) + (0 if _is_common(constant, match) else 2)
        distance = abs(log(abs(match.fitted) / constant.value))
        return distance + _COST_OF_A_UNIT * steps + _COST_OF_A_RARE_UNIT * constant.rarity

    choices = constants(match.potential.pair, match.unit, match.weighting.power)
    units = sorted((constant for constant in choices if not constant.normalisation), key=cost)
    plain = [unit for unit in units if _is_plain(match.fitted / unit.value)]
    near = _NEAR_COMMON if _is_common(match.constant, match) else _NEAR_RARE
    if not plain and gap < near:
        return match
    return replace(match, constant=(plain or units)[0])


@dataclass(frozen=True)
class Verdict:
    """The readings that cannot be ruled out, the best first, and whether that one fits as well as rounding allows."""

    matches: list[Match]
    fits_to_rounding: bool = False
    # How far off the radius of a cut may be, in fm. It is None if the radius was not fitted to the file or stated.
    radius_uncertainty: float | None = None


def _levels(gaps: FloatArray, noise: FloatArray) -> FloatArray:
    """Return each candidate's gaps as multiples of the noise. Row 0 is for their bulk, and row 1 for their tail."""
    return np.maximum(np.quantile(gaps / noise, _QUANTILES, axis=1, method="lower"), _LOWEST_LEVEL)


def _standing(gaps: FloatArray, noise: FloatArray, margin: float) -> list[int]:
    """Return the places of the candidates that fit within this margin of the best, the closest first."""
    bulk, tail = _levels(gaps, noise)
    best = np.lexsort((tail, bulk))[0]
    stands = (bulk <= margin * bulk[best]) & (tail <= margin * tail[best])
    squares = (np.minimum(gaps / noise, _HIGHEST_LEVEL) ** 2).sum(axis=1)
    return sorted(np.flatnonzero(stands).tolist(), key=squares.__getitem__)


def choose_potential(found: Match, potentials: list[Potential]) -> Verdict:
    """Compare a reading with the same one for each of these potentials."""
    sample = Sample(found, telling_points(found.k, _SAMPLE_POINTS))
    potentials = [potential for potential in potentials if found.channel.exists_for(potential.pair)]
    models = np.array([sample.model(potential) for potential in steps(potentials)])
    # A factor is fitted to many elements, and so is better known than any one of them.
    relative_rounding = float(sample.rounding.sum() / (np.abs(sample.values).sum() + TINY))
    uncertainty = min(relative_rounding / 3, _LARGEST_FACTOR_UNCERTAINTY)
    factors = robust_factor(sample.values, models)
    candidates = [
        replace(found, potential=potential).with_factor(factor, uncertainty)
        for potential, factor in zip(potentials, factors.tolist(), strict=True)
    ]
    named_gaps = np.abs(sample.values - np.array([[candidate.constant.value] for candidate in candidates]) * models)
    fitted_gaps = np.abs(sample.values - factors[:, None] * models)
    if _levels(named_gaps, sample.rounding)[0].min() < _ROUNDING_LEVEL:
        standing = _standing(named_gaps, sample.rounding, _CLEAR_MARGIN)
        return Verdict([candidates[at] for at in standing], fits_to_rounding=True)
    noise = sample.rounding + np.median(fitted_gaps, axis=1).min()
    # If the file is off by a factor, only the shape can tell the candidates apart.
    is_off = _levels(named_gaps, noise)[0].min() > _WIDE_MARGIN * _levels(fitted_gaps, noise)[0].min()
    standing = _standing(fitted_gaps if is_off else named_gaps, noise, _WIDE_MARGIN)
    return Verdict([with_simple_convention(candidates[at]) for at in standing])
