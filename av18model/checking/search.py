"""Find the channel and the convention that fit a file best, on a small sample of its mesh."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from av18model import limits
from av18model.checking.conventions import (
    WEIGHTINGS,
    Arrangement,
    Constant,
    Weighting,
    arrangements,
    constants,
    nearest_constant,
)
from av18model.checking.scope import Scope
from av18model.numerics.arrays import FloatArray, IntArray, read_only
from av18model.pacing import steps
from av18model.reading.blocks import Blocks
from av18model.reading.mesh_choice import UNITS
from av18model.waves.channels import Channel
from av18model.waves.cut import Potential
from av18model.waves.momentum_pairs import MomentumPairs

_SAMPLE_POINTS = 10
# The momenta in fm⁻¹ at which the channels differ most.
_TELLING = (0.05, 9.0)


@dataclass(frozen=True)
class Match:
    """One reading of a file. `fitted` is the factor that fits best, of which `constant` is the nearest with a name."""

    channel: Channel
    potential: Potential
    unit: str
    weighting: Weighting
    arrangement: Arrangement
    constant: Constant
    fitted: float
    misfit: float = field(default=0.0, compare=False)

    def mesh(self, blocks: Blocks, points: IntArray | slice = slice(None)) -> tuple[FloatArray, FloatArray | None]:
        """Return the momenta and the weights in fm⁻¹."""
        unit = UNITS[self.unit]
        return blocks.k[points] / unit, None if blocks.weights is None else blocks.weights[points] / unit

    @property
    def oddities(self) -> int:
        """How many of its choices are unusual. Among poor fits, such a reading has to be clearly the better one."""
        return (self.unit != "fm") + bool(self.weighting.formula) + bool(self.potential.cut)

    def with_factor(self, fitted: float, uncertainty: float = 0.0) -> "Match":
        choices = constants(self.potential.pair, self.unit, self.weighting.power)
        return replace(self, fitted=fitted, constant=nearest_constant(fitted, choices, uncertainty))


def sample_of(k: FloatArray, most: int) -> IntArray:
    """Return the places of up to so many momenta, spread over the range that tells most."""
    outside = np.abs(np.log(np.maximum(k, 1e-30) / np.clip(k, *_TELLING)))
    chosen = np.argsort(outside, kind="stable")[: max(int((outside == 0).sum()), 4)]
    chosen = chosen[np.argsort(k[chosen])]
    return chosen[np.unique(np.linspace(0, chosen.size - 1, most).round().astype(int))]


def divided(values: FloatArray, by: FloatArray) -> FloatArray:
    """Return the quotient, and NaN where nothing can be known because the divisor is 0."""
    with np.errstate(all="ignore"):
        return np.where(by != 0, np.clip(values / by, -1e150, 1e150), np.nan)


def robust_factor(theirs: FloatArray, ours: FloatArray) -> FloatArray:
    """Return the median of theirs / ours along the last axis, weighted by size, which no bad element can move."""
    ratios = np.nan_to_num(divided(theirs, ours))
    sizes = np.where(np.isnan(theirs), 0, np.sqrt(np.abs(ours)))
    order = np.argsort(ratios, axis=-1)
    running = np.cumsum(np.take_along_axis(sizes, order, -1), axis=-1)
    middle = (running >= running[..., -1:] / 2).argmax(axis=-1)[..., None]
    return np.take_along_axis(ratios, np.take_along_axis(order, middle, -1), -1)[..., 0]


def _misfits(theirs: FloatArray, ours: FloatArray, factors: FloatArray) -> FloatArray:
    """Return a misfit from 0 to 1 for each candidate, without its few worst elements."""
    differences = np.nan_to_num(np.abs(divided(theirs, factors[:, None]) - ours), nan=1e150)
    worst = max(2, ours.shape[1] // 30)
    kept = np.argpartition(differences, -worst)[:, :-worst]
    differences, sizes = np.take_along_axis(differences, kept, -1), np.take_along_axis(np.abs(ours), kept, -1)
    # One measure counts the elements alike, and the other by their size. Either alone is too easily pleased.
    each = differences / (differences + sizes + 0.03 * sizes.max(axis=-1, keepdims=True) + 1e-150)
    whole = differences.sum(axis=-1) / ((differences + sizes).sum(axis=-1) + 1e-150)
    return np.asarray((each.mean(axis=-1) + whole) / 2)


def plausible_units(k: FloatArray) -> list[str]:
    fitting = [unit for unit, size in UNITS.items() if k.max() / size <= limits.MESH_MOMENTUM.high]
    if not fitting:
        raise ValueError(f"the momenta reach {k.max():g}, and must be at most {limits.MESH_MOMENTUM.high:g} fm⁻¹")
    # So far below the pion's mass, a matrix is a mere power of k, which too many things are.
    return [unit for unit in fitting if (unit != "MeV" or k.max() > 20) and k.min() / UNITS[unit] < 30] or fitting[:1]


@lru_cache(maxsize=128)
def _exact_on_sample(
    potential: Potential, channels: tuple[Channel, ...], momenta: tuple[float, ...]
) -> dict[Channel, FloatArray]:
    """Return the channels' matrices. They are kept because a user's files nearly always share one mesh."""
    k = np.array(momenta)
    return dict(zip(channels, map(read_only, potential.matrices(channels, MomentumPairs(k, k))), strict=True))


def _candidates(
    blocks: Blocks, scope: Scope, unit: str
) -> Iterator[tuple[list[Match], FloatArray, FloatArray, FloatArray]]:
    """For each pair and function of the momenta, yield its readings, and on a sample: theirs, ours and the function."""
    points = sample_of(blocks.k / UNITS[unit], _SAMPLE_POINTS)
    k, values = blocks.k[points] / UNITS[unit], blocks.values[:, points[:, None], points]
    weights = None if blocks.weights is None else blocks.weights[points] / UNITS[unit]
    for potential in steps(scope.potentials):
        ways = [
            (channel, arrangement)
            for channel in scope.channels
            if channel.isospin or potential.pair == "np"
            for arrangement in arrangements(len(channel.orbitals), len(values), blocks.places)
        ]
        if not ways:
            continue
        exact = _exact_on_sample(potential, tuple(dict.fromkeys(channel for channel, _ in ways)), tuple(k.tolist()))
        ours = np.array([arrangement.columns(exact[channel]).ravel() for channel, arrangement in ways])
        for weighting in WEIGHTINGS:
            if weights is None and weighting.needs_weights:
                continue
            function = np.tile(weighting.values(k, weights, potential.pair).ravel(), len(values))
            known = (function > 0) & ~np.isnan(values.ravel())
            if known.sum() >= 4:
                plain = constants(potential.pair, unit, weighting.power)[0]
                readings = [Match(channel, potential, unit, weighting, way, plain, 1.0) for channel, way in ways]
                yield readings, divided(values.ravel(), function)[known], ours[:, known], function[known]


def _rank(match: Match) -> float:
    """The shape counts most. A factor that has a name settles what the shape leaves open."""
    gap = min(abs(match.fitted / match.constant.value - 1), 1)
    return round(match.misfit * (1 + 0.25 * match.oddities) + 0.02 * gap, 6) + 1e-8 * match.constant.rarity


def best_matches(blocks: Blocks, scope: Scope) -> list[Match]:
    """Return the better readings, the best first. There are none if no channel in the scope has so many blocks."""
    matches = []
    for unit in plausible_units(blocks.k):
        for readings, theirs, ours, _ in _candidates(blocks, scope, unit):
            factors = robust_factor(theirs, ours)
            misfits = _misfits(theirs, ours, factors)
            for at in np.argsort(misfits.round(7), kind="stable")[:4]:
                matches.append(replace(readings[at].with_factor(float(factors[at])), misfit=float(misfits[at])))
    return sorted(matches, key=_rank)


def closest_match(blocks: Blocks, scope: Scope) -> Match | None:
    """Return the reading nearest to a file that is not AV18, by least squares and in the likeliest unit."""
    units, matches = plausible_units(blocks.k), []
    unit = "MeV" if "MeV" in units and np.median(blocks.k) > 30 else units[0]
    for readings, theirs, ours, function in _candidates(blocks, scope, unit):
        values, models = theirs * function, ours * function
        sizes = np.linalg.norm(models, axis=1) + 1e-150
        overlaps = models @ values / sizes
        at = int(overlaps.argmax())
        match = readings[at].with_factor(float(overlaps[at] / sizes[at]))
        distance = np.linalg.norm(values - match.constant.value * models[at]) / (np.linalg.norm(values) + 1e-150)
        matches.append(replace(match, misfit=float(distance)))
    return min(matches, key=lambda match: match.misfit * (1 + 0.5 * match.oddities), default=None)
