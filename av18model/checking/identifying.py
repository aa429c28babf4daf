"""From the blocks of one channel to their measurement: the search, then the radius, the potential and the errors."""

from dataclasses import replace

import numpy as np

from av18model.checking.conventions import WEIGHTINGS, arrangements
from av18model.checking.match import Match, Verdict, choose_potential
from av18model.checking.measurement import RECOGNISED_WITHIN, Measurement
from av18model.checking.radius import Fit, find_cut
from av18model.checking.readers.blocks import Blocks
from av18model.checking.search import Request, Scope, best_matches, closest_match, first_potentials, plausible_units
from av18model.notation import counted
from av18model.waves.channels import Channel
from av18model.waves.cut import Cut, Potential, Reach

# With a misfit below this, a reading is surely the right one, and no other need be tried.
_SURE = 1e-3
# So is a reading whose factor is this close to that of a convention, although some of its elements fit badly.
_NO_COINCIDENCE = 1e-4
# If no reading is sure, the Coulomb force is tried with these radii in fm, and so many readings are followed up.
_WIDE_RADII = (6.0, 10.0, 25.0, 60.0, 150.0)
_MOST_READINGS = 3
# Among those readings, a wrong factor adds no more than this to the misfit.
_LARGEST_FACTOR_GAP = 0.3


def _first_reading(blocks: Blocks, scope: Scope) -> Match | None:
    claimed = tuple(channel for channel in blocks.claims.channels if channel in scope.channels)
    potentials = [potential for potential in scope.potentials if potential.pair in blocks.claims.pairs]
    # Trying the claimed channel and pair first saves most of the time for a file with dozens of channels.
    matches = best_matches(blocks, Scope(claimed, potentials or scope.potentials)) if claimed else []
    if not matches or matches[0].misfit >= _SURE:
        matches = best_matches(blocks, scope)
    return matches[0] if matches else None


def _readings_with_wide_radii(blocks: Blocks, channels: tuple[Channel, ...]) -> list[Match]:
    """Return the readings that a Coulomb force with an unusual radius may have put behind the best one."""
    scope = Scope(channels, [Potential("pp", em=True, cut=Cut(Reach.COULOMB, radius)) for radius in _WIDE_RADII])

    def promise(match: Match) -> float:
        # With a wrong radius the shape is poor, but most elements still give the right factor.
        return match.misfit + min(match.factor_gap, _LARGEST_FACTOR_GAP)

    distinct: dict[tuple[object, ...], Match] = {}
    for match in sorted(best_matches(blocks, scope), key=promise):
        distinct.setdefault((match.channel, match.unit, match.weighting.formula, match.arrangement), match)
    return list(filter(None, [*list(distinct.values())[:_MOST_READINGS], closest_match(blocks, scope)]))


def _alternatives_to(fitted: Potential, potentials: list[Potential]) -> list[Potential]:
    """Return the potentials that differ from the fitted one in what its cut leaves open."""
    if fitted.cut is None:
        return [potential for potential in potentials if not potential.cut]
    if fitted.cut.reach == Reach.COULOMB:
        return [fitted]
    pairs = dict.fromkeys(potential.pair for potential in potentials)
    choices = (False, True) if fitted.cuts_strong_force else (True,)
    return [Potential(pair, em, fitted.cut) for pair in pairs for em in choices]


def _with_its_cut(reading: Match, potentials: list[Potential], request: Request) -> tuple[Match, Fit | None]:
    """With the right cut, the misfit and the function of the momenta can be told better."""
    fit = find_cut(reading, potentials, is_stated=bool(request.radius))
    return best_matches(reading.blocks, Scope((reading.channel,), [fit.potential]))[0] if fit else reading, fit


def _verdict(first: Match, scope: Scope, request: Request) -> Verdict:
    best, fit = _with_its_cut(first, scope.potentials, request)
    of_pp = [potential for potential in scope.potentials if potential.pair == "pp"]
    if of_pp and not request.radius and min(first.misfit, best.misfit) >= _SURE and first.factor_gap >= _NO_COINCIDENCE:
        for reading in _readings_with_wide_radii(first.blocks, scope.channels):
            match, its_fit = _with_its_cut(reading, of_pp, request)
            if its_fit and match.misfit < best.misfit:
                best, fit = match, its_fit
            if best.misfit < _SURE:
                break
    if fit is None:
        return choose_potential(first, scope.potentials)
    verdict = choose_potential(best, _alternatives_to(fit.potential, scope.potentials))
    return replace(verdict, radius_uncertainty=fit.radius_uncertainty)


def _measured(blocks: Blocks, scope: Scope, request: Request) -> Measurement | None:
    first = _first_reading(blocks, scope)
    if first is None:
        return None
    measured = Measurement(_verdict(first, scope, request))
    closest = None if measured.identified else closest_match(blocks, scope)
    if closest is None:
        return measured
    nearest = Measurement(Verdict([closest]))
    nearest.recognised = False
    nearest.identified = closest.channel in blocks.claims.channels and nearest.usual_error <= RECOGNISED_WITHIN
    nearest.misfit = measured.misfit
    return nearest


def _as_padded_wave(blocks: Blocks, scope: Scope, request: Request) -> Measurement | None:
    """Measure an uncoupled wave, such as ³P₀, that a code has padded with zeros to the shape of a coupled channel."""
    filled = [column for column, values in enumerate(blocks.values) if np.nan_to_num(values).any()]
    if len(blocks.values) == 1 or len(filled) != 1:
        return None
    if blocks.places:
        outgoing, incoming = blocks.places.blocks[filled[0]]
        if outgoing != incoming:  # a wave belongs on the diagonal
            return None
    zeros = f"{counted(len(blocks.values) - 1, 'block')} of zeros, which an uncoupled wave does not have"
    alone = replace(blocks, values=blocks.values[filled], places=None, left_out=(*blocks.left_out, zeros))
    measured = _measured(alone, scope, request)
    return measured if measured and measured.identified and len(measured.match.channel.orbitals) == 1 else None


def measure_channel(blocks: Blocks, channels: tuple[Channel, ...], request: Request) -> Measurement | None:
    """Compare the blocks with the best of these channels. Return None if none of them has so many blocks."""
    scope = Scope(channels, first_potentials(request, blocks.claims))
    return _as_padded_wave(blocks, scope, request) or _measured(blocks, scope, request)


def measure_zeros(blocks: Blocks, channel: Channel, pair: str, unit: str | None) -> Measurement:
    """Compare blocks that hold only zeros with the channel that they should hold. `unit` is that of the momenta."""
    waves = len(channel.orbitals)
    blocks = replace(blocks, values=blocks.values[:1]) if waves == 1 else blocks
    arrangement = next(arrangements(waves, len(blocks.values), blocks.places))
    match = Match(blocks, channel, Potential(pair), unit or plausible_units(blocks.k)[0], WEIGHTINGS[0], arrangement)
    measured = Measurement(Verdict([match]))
    measured.recognised = False
    return measured
