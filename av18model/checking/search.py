"""Find the channel and the convention that fit a file best, on a small sample of its mesh."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from av18model import limits
from av18model.checking.conventions import WEIGHTINGS, Arrangement, arrangements
from av18model.checking.match import HUGE, TINY, Match, Sample, divided, robust_factor, telling_points
from av18model.checking.readers.blocks import Blocks
from av18model.checking.readers.labels import Claims
from av18model.definition.functions import PAIRS, parse_pair
from av18model.files.mesh_file import MEDIAN_THAT_SUGGESTS_MEV, UNITS
from av18model.numerics.arrays import FloatArray, read_only
from av18model.pacing import steps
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
    # What a report tells the user to state a radius with.
    radius_option: str = "radius="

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
    potentials: list[Potential]


def channels_of_j(j: int, pair: str = "np") -> list[Channel]:
    return [channel for channel in list_channels(j, pair) if channel.j == j]


def every_channel(named: list[Channel]) -> tuple[Channel, ...]:
    """Return the channels up to J_MAX, and all those that share their J with a channel that has been named."""
    higher = [other for channel in named for other in channels_of_j(channel.j)]
    return tuple(dict.fromkeys([*list_channels(J_MAX), *higher]))


def first_potentials(request: Request, claims: Claims) -> list[Potential]:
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
    return potentials


_SAMPLE_POINTS = 10
# A misfit leaves out the worst element in so many, and at least two, since a bad element has a mirror image.
_ELEMENTS_PER_BAD_ONE = 30
_FEWEST_LEFT_OUT = 2
# Fewer elements leave too little to judge by, once the worst are left out and a factor is fitted.
_FEWEST_ELEMENTS = 4
# An element below this share of the largest counts less, so that a zero of the matrix cannot decide the misfit.
_SMALL_ELEMENT = 0.03
# With a misfit and a gap to its factor below this, a reading has the right unit, and no other is tried.
_BEYOND_DOUBT = 1e-5
# So many readings are kept for each unit, potential and function of the momenta.
_READINGS_KEPT = 4
# In a ranking, each unusual choice adds this share to the misfit. It adds more for a file that is not AV18.
_COST_OF_AN_ODDITY = 0.25
_COST_IF_NOT_AV18 = 0.5
# What a ranking adds for the gap to the nearest named factor, and for each step of rarity, which only breaks ties.
_COST_OF_A_GAP = 0.02
_COST_OF_RARITY = 1e-8
# A mesh in MeV/c must reach this. Far below the pion's mass, a matrix is a mere power of k, as too many things are.
_LOWEST_END_IN_MEV = 20
# In any unit, a mesh must begin below this momentum in fm⁻¹.
_HIGHEST_START = 30


def _misfits(theirs: FloatArray, ours: FloatArray, factors: FloatArray) -> FloatArray:
    """Return a misfit from 0 to 1 for each candidate, without its few worst elements."""
    differences = np.nan_to_num(np.abs(divided(theirs, factors[:, None]) - ours), nan=HUGE)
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


# A channel, and where the file has its blocks.
_Way = tuple[Channel, Arrangement]


def _candidates(blocks: Blocks, scope: Scope, unit: str) -> Iterator[tuple[Sample, list[_Way], FloatArray]]:
    """Yield a sample for each potential and function of the momenta, the ways to read it, and our elements for each."""
    points = telling_points(blocks.k / UNITS[unit], _SAMPLE_POINTS)
    momenta = tuple((blocks.k[points] / UNITS[unit]).tolist())
    weightings = [weighting for weighting in WEIGHTINGS if blocks.weights is not None or not weighting.needs_weights]
    for potential in steps(scope.potentials):
        ways = [
            (channel, arrangement)
            for channel in scope.channels
            if channel.exists_for(potential.pair)
            for arrangement in arrangements(len(channel.orbitals), len(blocks.values), blocks.places)
        ]
        if not ways:
            continue
        exact = _exact_on_sample(potential, tuple(dict.fromkeys(channel for channel, _ in ways)), momenta)
        ours = np.array([arrangement.columns(exact[channel]) for channel, arrangement in ways])
        channel, arrangement = ways[0]
        for weighting in weightings:
            sample = Sample(Match(blocks, channel, potential, unit, weighting, arrangement), points)
            if sample.values.size >= _FEWEST_ELEMENTS:
                yield sample, ways, ours[:, sample.is_known]


def _reading(sample: Sample, way: _Way, factor: float, misfit: float = 0.0) -> Match:
    channel, arrangement = way
    return replace(sample.match, channel=channel, arrangement=arrangement, misfit=misfit).with_factor(factor)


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
        for sample, ways, ours in _candidates(blocks, scope, unit):
            factors = robust_factor(sample.values, ours)
            misfits = _misfits(sample.values, ours, factors)
            # Among nearly equal fits, the usual readings stay first.
            for at in np.argsort(misfits.round(7), kind="stable")[:_READINGS_KEPT]:
                matches.append(_reading(sample, ways[at], float(factors[at]), float(misfits[at])))
        if any(match.misfit < _BEYOND_DOUBT and match.factor_gap < _BEYOND_DOUBT for match in matches):
            break
    return sorted(matches, key=_rank)


def closest_match(blocks: Blocks, scope: Scope) -> Match | None:
    """Return the reading nearest to a file that is not AV18, by least squares and in the likeliest unit."""
    units = plausible_units(blocks.k)
    unit = "MeV" if "MeV" in units and np.median(blocks.k) > MEDIAN_THAT_SUGGESTS_MEV else units[0]
    matches = []
    for sample, ways, ours in _candidates(blocks, scope, unit):
        values = sample.values * sample.function
        models = ours * sample.function
        sizes = np.linalg.norm(models, axis=1) + TINY
        overlaps = models @ values / sizes
        at = int(overlaps.argmax())
        match = _reading(sample, ways[at], float(overlaps[at] / sizes[at]))
        distance = np.linalg.norm(values - match.constant.value * models[at]) / (np.linalg.norm(values) + TINY)
        matches.append(replace(match, misfit=float(distance)))
    return min(matches, key=lambda match: match.misfit * (1 + _COST_IF_NOT_AV18 * match.oddities), default=None)
