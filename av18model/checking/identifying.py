"""From the blocks of one channel to their measurement: the search, then the radius, the rivals and the comparison."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from av18model.checking.comparison import RECOGNISED_WITHIN, Measurement, constant_columns, measure
from av18model.checking.conventions import WEIGHTINGS, arrangements, constants
from av18model.checking.radius import Fit, choose_cut, find_cut
from av18model.checking.readers.blocks import Blocks
from av18model.checking.rivals import Precision, Verdict, weigh_rivals
from av18model.checking.search import (
    Match,
    Request,
    Scope,
    best_matches,
    closest_match,
    first_potentials,
    plausible_units,
    with_simple_convention,
)
from av18model.numerals import counted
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


def _evidence(blocks: Blocks) -> Blocks:
    """Return the blocks without those that a bug has left constant, which would mislead the search."""
    is_constant = constant_columns(blocks)
    if is_constant.all() or not is_constant.any():
        return blocks
    return replace(blocks, values=np.where(is_constant[:, None, None], np.nan, blocks.values))


def _first_reading(blocks: Blocks, scope: Scope) -> Match | None:
    claimed = tuple(channel for channel in blocks.claims.channels if channel in scope.channels)
    # Trying the claimed channel first saves most of the time for a file with dozens of channels.
    matches = best_matches(blocks, replace(scope, channels=claimed)) if claimed else []
    if not matches or matches[0].misfit >= _SURE:
        matches = best_matches(blocks, scope)
    return matches[0] if matches else None


def _only_pp(scope: Scope) -> Scope:
    return replace(scope, potentials=tuple(potential for potential in scope.potentials if potential.pair == "pp"))


def _readings_to_try(blocks: Blocks, scope: Scope, first: Match) -> Iterator[Match]:
    """Yield the best reading, and then those that a Coulomb force with an unusual radius may have put behind it."""
    yield first
    has_named_factor = first.factor_gap < _NO_COINCIDENCE
    if first.misfit < _SURE or has_named_factor or not _only_pp(scope).potentials:
        return
    potentials = tuple(Potential("pp", em=True, cut=Cut(Reach.COULOMB, radius)) for radius in _WIDE_RADII)

    def promise(match: Match) -> float:
        # With a wrong radius the shape is poor, but most elements still give the right factor.
        return match.misfit + min(match.factor_gap, _LARGEST_FACTOR_GAP)

    distinct: dict[tuple[object, ...], Match] = {}
    wide_scope = replace(scope, potentials=potentials)
    for match in sorted(best_matches(blocks, wide_scope), key=promise):
        distinct.setdefault((match.channel, match.unit, match.weighting.formula, match.arrangement), match)
    yield from list(distinct.values())[:_MOST_READINGS]
    closest = closest_match(blocks, wide_scope)
    if closest:
        yield closest


def _rivals_of(fit: Fit, scope: Scope) -> tuple[Potential, ...]:
    """Return the potentials that differ from the fitted one in what its cut leaves open."""
    cut = fit.potential.cut
    if cut is None:
        return tuple(potential for potential in scope.potentials if not potential.cut)
    pairs = dict.fromkeys(potential.pair for potential in scope.potentials)
    if cut.reach == Reach.COULOMB:
        return (fit.potential,)
    choices = (False, True) if cut.reach == Reach.EVERYTHING else (True,)
    return tuple(Potential(pair, em, cut) for pair in pairs for em in choices)


def _verdict(blocks: Blocks, precision: Precision, scope: Scope, request: Request) -> Verdict | None:
    first = _first_reading(blocks, scope)
    if first is None:
        return None
    best = first
    best_fit = None
    readings = [first] if request.radius else _readings_to_try(blocks, scope, first)
    for reading in readings:
        if request.radius:
            fit = choose_cut(blocks, precision, reading, scope)
        else:
            fit = find_cut(blocks, precision, reading, scope if reading is first else _only_pp(scope))
        if fit is None:
            continue
        # With the right cut, the misfit and the function of the momenta can be told better.
        match = best_matches(blocks, Scope((reading.channel,), (fit.potential,)))[0]
        if reading is first or match.misfit < best.misfit:
            best = match
            best_fit = fit
        if best.misfit < _SURE:
            break
    if best_fit is None:
        return weigh_rivals(blocks, precision, first, scope)
    verdict = weigh_rivals(blocks, precision, best, replace(scope, potentials=_rivals_of(best_fit, scope)))
    return replace(verdict, radius_uncertainty=best_fit.uncertainty)


def _measured(blocks: Blocks, scope: Scope, request: Request) -> Measurement | None:
    evidence = _evidence(blocks)
    precision = Precision.of(evidence)
    verdict = _verdict(evidence, precision, scope, request)
    if verdict is None:
        return None
    if not verdict.fits_to_rounding:
        verdict = replace(verdict, matches=tuple(map(with_simple_convention, verdict.matches)))
    measured = measure(blocks, precision, verdict)
    closest = None if measured.identified else closest_match(evidence, scope)
    if closest:
        measured = measure(blocks, precision, Verdict((closest,), fits_to_rounding=False))
        is_as_labelled = closest.channel in blocks.claims.channels and measured.usual_error <= RECOGNISED_WITHIN
        measured = replace(measured, recognised=False, identified=is_as_labelled, misfit=verdict.matches[0].misfit)
    return measured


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
    unit = unit or plausible_units(blocks.k)[0]
    match = Match(
        channel=channel,
        potential=Potential(pair),
        unit=unit,
        weighting=WEIGHTINGS[0],
        arrangement=next(arrangements(waves, len(blocks.values), blocks.places)),
        constant=constants(pair, unit, power=0)[0],
        fitted=0.0,
    )
    measured = measure(blocks, Precision.of(blocks), Verdict((match,), fits_to_rounding=False))
    return replace(measured, recognised=False, identified=False)
