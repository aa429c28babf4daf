"""Find the channel and the convention that fit a file best, on a small sample of its mesh."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from math import log, pi
from typing import NamedTuple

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
from av18model.checking.readers.blocks import Blocks
from av18model.checking.readers.labels import Claims
from av18model.definition.functions import PAIRS, parse_pair
from av18model.numerics.arrays import FloatArray, IntArray, read_only
from av18model.pacing import steps
from av18model.reading.mesh_file import MEDIAN_THAT_SUGGESTS_MEV, UNITS
from av18model.waves.channels import Channel, list_channels, parse_channel
from av18model.waves.cut import Cut, Potential, Reach, cut_potentials
from av18model.waves.momentum_pairs import MomentumPairs

J_MAX = 8
DEFAULT_TOLERANCE = 1e-4
# The radii in fm at which pp's Coulomb force is tried first. Any other is found afterwards.
_USUAL_RADII = (10.0, 8.0, 12.0, 15.0, 20.0)


@dataclass(frozen=True)
class Request:
    """The user's options. None leaves a thing to be found."""

    channel: Channel | None = None
    pair: str | None = None
    radius: float | None = None
    tolerance: float = DEFAULT_TOLERANCE

    @classmethod
    def of(cls, channel: str | None, pair: str | None, radius: float | None, tolerance: float) -> "Request":
        """Check the options as a user gives them."""
        pair = None if pair is None else parse_pair(pair)
        return cls(
            channel=None if channel is None else parse_channel(channel, pair or "np"),
            pair=pair,
            radius=None if radius is None else limits.COULOMB_RADIUS.check("radius", radius),
            tolerance=limits.Limit(0).check("tolerance", tolerance),
        )


@dataclass(frozen=True)
class Scope:
    """What is searched."""

    channels: tuple[Channel, ...]
    potentials: tuple[Potential, ...]

    def potentials_with(self, channel: Channel) -> list[Potential]:
        """Return the potentials of those pairs that have this channel."""
        return [potential for potential in self.potentials if channel.exists_for(potential.pair)]


def channels_of_j(j: int, pair: str = "np") -> list[Channel]:
    return [channel for channel in list_channels(j, pair) if channel.j == j]


def every_channel(named: list[Channel]) -> tuple[Channel, ...]:
    """Return the channels up to J_MAX, and all those that share their J with a channel that has been named."""
    higher = [other for channel in named for other in channels_of_j(channel.j)]
    return tuple(dict.fromkeys([*list_channels(J_MAX), *higher]))


def first_potentials(request: Request, claims: Claims) -> tuple[Potential, ...]:
    """Return the potentials that are tried before any radius is searched for."""
    potentials = []
    for pair in [request.pair] if request.pair else PAIRS:
        potentials.append(Potential(pair))
        if pair != "pp":
            potentials.append(Potential(pair, em=True))
        if request.radius:
            potentials += cut_potentials(pair, request.radius)
        elif pair == "pp":
            radii = (claims.radius,) if claims.radius else _USUAL_RADII
            potentials += [Potential(pair, em=True, cut=Cut(Reach.COULOMB, radius)) for radius in radii]
    return tuple(potentials)


_SAMPLE_POINTS = 10
# The momenta in fm⁻¹ at which the channels differ most.
_TELLING = (0.05, 9.0)
# If that range has fewer momenta, the nearest ones outside it are taken too.
_FEWEST_SAMPLE_POINTS = 4
# A misfit leaves out the worst element in so many, and at least two, since a bad element has a mirror image.
_ELEMENTS_PER_BAD_ONE = 30
_FEWEST_LEFT_OUT = 2
# Fewer elements leave too little to judge by, once the worst are left out and a factor is fitted.
_FEWEST_ELEMENTS = 4
# An element below this share of the largest counts less, so that a zero of the matrix cannot decide the misfit.
_SMALL_ELEMENT = 0.03
# So many readings are kept for each unit, potential and function of the momenta.
_READINGS_KEPT = 4
# In a ranking, each unusual choice adds this share to the misfit. It adds more for a file that is not AV18.
_COST_OF_AN_ODDITY = 0.25
_COST_OF_AN_ODDITY_IF_NOT_AV18 = 0.5
# What a ranking adds for the gap to the nearest named factor, and for each step of rarity, which only breaks ties.
_COST_OF_A_GAP = 0.02
_COST_OF_RARITY = 1e-8
# A mesh in MeV/c must reach this. Far below the pion's mass, a matrix is a mere power of k, as too many things are.
_LOWEST_END_IN_MEV = 20
# In any unit, a mesh must begin below this momentum in fm⁻¹.
_HIGHEST_START = 30
# TINY is added to a divisor that may be 0, and _HUGE caps a quotient. Both can be squared in double precision.
TINY = 1e-150
_HUGE = 1e150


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

    def momenta(self, blocks: Blocks) -> FloatArray:
        """Return the momenta in fm⁻¹."""
        return blocks.k / UNITS[self.unit]

    def mesh(self, blocks: Blocks, points: IntArray | slice = slice(None)) -> tuple[FloatArray, FloatArray | None]:
        """Return the momenta and the weights in fm⁻¹."""
        unit = UNITS[self.unit]
        weights = None if blocks.weights is None else blocks.weights[points] / unit
        return blocks.k[points] / unit, weights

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


def sample_of(k: FloatArray, most: int) -> IntArray:
    """Return the places of up to so many momenta, spread over the range that tells most."""
    outside = np.abs(np.log(np.maximum(k, 1e-30) / np.clip(k, *_TELLING)))
    count = max(int((outside == 0).sum()), _FEWEST_SAMPLE_POINTS)
    chosen = np.argsort(outside, kind="stable")[:count]
    chosen = chosen[np.argsort(k[chosen])]
    return chosen[np.unique(np.linspace(0, chosen.size - 1, most).round().astype(int))]


def divided(values: FloatArray, by: FloatArray) -> FloatArray:
    """Return the quotient, and NaN where nothing can be known because the divisor is 0."""
    with np.errstate(all="ignore"):
        return np.where(by != 0, np.clip(values / by, -_HUGE, _HUGE), np.nan)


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
    differences = np.nan_to_num(np.abs(divided(theirs, factors[:, None]) - ours), nan=_HUGE)
    worst = max(_FEWEST_LEFT_OUT, ours.shape[1] // _ELEMENTS_PER_BAD_ONE)
    kept = np.argpartition(differences, -worst)[:, :-worst]
    differences = np.take_along_axis(differences, kept, -1)
    sizes = np.take_along_axis(np.abs(ours), kept, -1)
    # One measure counts the elements alike, and the other by their size. Either alone is too easily pleased.
    each = differences / (differences + sizes + _SMALL_ELEMENT * sizes.max(axis=-1, keepdims=True) + TINY)
    whole = differences.sum(axis=-1) / ((differences + sizes).sum(axis=-1) + TINY)
    return np.asarray((each.mean(axis=-1) + whole) / 2)


def plausible_units(k: FloatArray) -> list[str]:
    fitting = [unit for unit, size in UNITS.items() if k.max() / size <= limits.MESH_MOMENTUM.high]
    if not fitting:
        raise ValueError(f"the momenta reach {k.max():g}, and must be at most {limits.MESH_MOMENTUM.high:g} fm⁻¹")

    def is_plausible(unit: str) -> bool:
        ends_too_low = unit == "MeV" and k.max() <= _LOWEST_END_IN_MEV
        return bool(not ends_too_low and k.min() / UNITS[unit] < _HIGHEST_START)

    return list(filter(is_plausible, fitting)) or fitting[:1]


@lru_cache(maxsize=128)
def _exact_on_sample(
    potential: Potential, channels: tuple[Channel, ...], momenta: tuple[float, ...]
) -> dict[Channel, FloatArray]:
    """Return the channels' matrices. They are kept because a user's files nearly always share one mesh."""
    k = np.array(momenta)
    return dict(zip(channels, map(read_only, potential.matrices(channels, MomentumPairs(k, k))), strict=True))


class _Candidates(NamedTuple):
    """The readings that share a potential and a function of the momenta, with their elements on a sample."""

    # The readings differ from the first only in their channel and their arrangement.
    first: Match
    ways: list[tuple[Channel, Arrangement]]
    # The file's elements, divided by the function.
    theirs: FloatArray
    # One row for each reading.
    ours: FloatArray
    function: FloatArray

    def reading(self, at: int, factor: float) -> Match:
        channel, arrangement = self.ways[at]
        return replace(self.first, channel=channel, arrangement=arrangement).with_factor(factor)


def _candidates(blocks: Blocks, scope: Scope, unit: str) -> Iterator[_Candidates]:
    points = sample_of(blocks.k / UNITS[unit], _SAMPLE_POINTS)
    k = blocks.k[points] / UNITS[unit]
    values = blocks.values[:, points[:, None], points]
    weights = None if blocks.weights is None else blocks.weights[points] / UNITS[unit]
    for potential in steps(scope.potentials):
        ways = [
            (channel, arrangement)
            for channel in scope.channels
            if channel.exists_for(potential.pair)
            for arrangement in arrangements(len(channel.orbitals), len(values), blocks.places)
        ]
        if not ways:
            continue
        channels = tuple(dict.fromkeys(channel for channel, _ in ways))
        exact = _exact_on_sample(potential, channels, tuple(k.tolist()))
        ours = np.array([arrangement.columns(exact[channel]).ravel() for channel, arrangement in ways])
        for weighting in WEIGHTINGS:
            if weights is None and weighting.needs_weights:
                continue
            function = np.tile(weighting.values(k, weights, potential.pair).ravel(), len(values))
            known = (function > 0) & ~np.isnan(values.ravel())
            if known.sum() < _FEWEST_ELEMENTS:
                continue
            channel, arrangement = ways[0]
            first = Match(
                channel=channel,
                potential=potential,
                unit=unit,
                weighting=weighting,
                arrangement=arrangement,
                constant=constants(potential.pair, unit, weighting.power)[0],
                fitted=1.0,
            )
            yield _Candidates(
                first=first,
                ways=ways,
                theirs=divided(values.ravel(), function)[known],
                ours=ours[:, known],
                function=function[known],
            )


def _rank(match: Match) -> float:
    """The shape counts most. A factor that has a name settles what the shape leaves open."""
    of_shape = match.misfit * (1 + _COST_OF_AN_ODDITY * match.oddities)
    of_factor = _COST_OF_A_GAP * min(match.factor_gap, 1)
    # Rounding turns nearly equal fits into ties.
    return round(of_shape + of_factor, 6) + _COST_OF_RARITY * match.constant.rarity


def best_matches(blocks: Blocks, scope: Scope) -> list[Match]:
    """Return the better readings, the best first. There are none if no channel in the scope has so many blocks."""
    matches = []
    for unit in plausible_units(blocks.k):
        for candidates in _candidates(blocks, scope, unit):
            factors = robust_factor(candidates.theirs, candidates.ours)
            misfits = _misfits(candidates.theirs, candidates.ours, factors)
            # Among nearly equal fits, the usual readings stay first.
            for at in np.argsort(misfits.round(7), kind="stable")[:_READINGS_KEPT]:
                match = candidates.reading(at, float(factors[at]))
                matches.append(replace(match, misfit=float(misfits[at])))
    return sorted(matches, key=_rank)


def closest_match(blocks: Blocks, scope: Scope) -> Match | None:
    """Return the reading nearest to a file that is not AV18, by least squares and in the likeliest unit."""
    units = plausible_units(blocks.k)
    unit = "MeV" if "MeV" in units and np.median(blocks.k) > MEDIAN_THAT_SUGGESTS_MEV else units[0]
    matches = []
    for candidates in _candidates(blocks, scope, unit):
        values = candidates.theirs * candidates.function
        models = candidates.ours * candidates.function
        sizes = np.linalg.norm(models, axis=1) + TINY
        overlaps = models @ values / sizes
        at = int(overlaps.argmax())
        match = candidates.reading(at, float(overlaps[at] / sizes[at]))
        distance = np.linalg.norm(values - match.constant.value * models[at]) / (np.linalg.norm(values) + TINY)
        matches.append(replace(match, misfit=float(distance)))

    def rank(match: Match) -> float:
        return match.misfit * (1 + _COST_OF_AN_ODDITY_IF_NOT_AV18 * match.oddities)

    return min(matches, key=rank, default=None)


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


@cache
def _multiples_of_pi() -> dict[str, float]:
    multiples = {}
    for power, symbol in _POWERS_OF_PI.items():
        multiples[symbol] = pi**power
        multiples[f"1/{symbol}"] = pi**-power
        for count in (2, 3, 4, 8, 16):
            multiples[f"{count}{symbol}"] = count * pi**power
            multiples[f"{symbol}/{count}"] = pi**power / count
            multiples[f"{count}/{symbol}"] = count / pi**power
            multiples[f"1/({count}{symbol})"] = 1 / (count * pi**power)
    return multiples | {"√2": 2**0.5, "1/√2": 0.5**0.5, "1/3": 1 / 3, "2/3": 2 / 3}


def name_of_factor(factor: float) -> str:
    """Return a name such as 2/π or −π, or nothing if the factor has none."""
    for name, value in _multiples_of_pi().items():
        if abs(abs(factor) / value - 1) < _PLAIN_WITHIN:
            return name if factor > 0 else f"−{name}"
    return ""


def _is_plain(factor: float) -> bool:
    to_two_figures = float(f"{factor:.1e}")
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
        steps = 1 if constant.unit else 0
        if not _is_common(constant, match):
            steps += 2
        return (
            abs(log(abs(match.fitted) / constant.value))
            + _COST_OF_A_UNIT * steps
            + _COST_OF_A_RARE_UNIT * constant.rarity
        )

    choices = constants(match.potential.pair, match.unit, match.weighting.power)
    units = sorted((constant for constant in choices if not constant.normalisation), key=cost)
    plain = [unit for unit in units if _is_plain(match.fitted / unit.value)]
    near = _NEAR_COMMON if _is_common(match.constant, match) else _NEAR_RARE
    if not plain and gap < near:
        return match
    return replace(match, constant=(plain or units)[0])
