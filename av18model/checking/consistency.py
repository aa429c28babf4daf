"""The matrices of one file must share their convention, and none may stand in for another."""

import numpy as np

from av18model.checking import wording
from av18model.checking.comparison import Measurement, constant_columns
from av18model.checking.faults import Fault, Outcome
from av18model.checking.search import Match
from av18model.definition.constants import KINETIC

_MIXED = "the file mixes conventions"
_RULE = "One file must have one convention."
# A matrix with errors may lie nearest to a convention that its code does not have, up to this many errors away.
_DOUBT_PER_ERROR = 3


def _gap_between_constants(first: Match, second: Match) -> float:
    """Return by what share two constants differ. Each pair may use its own ħ²/m."""
    ratios = [first.constant.value / second.constant.value]
    if first.constant.holds_mass and second.constant.holds_mass:
        ratios.append(ratios[0] * KINETIC[first.potential.pair] / KINETIC[second.potential.pair])
    return min(abs(ratio - 1) for ratio in ratios)


def _scales_differ(found: Measurement, other: Measurement, tolerance: float) -> bool:
    first = found.match
    second = other.match
    if (first.unit, first.weighting.formula) != (second.unit, second.weighting.formula):
        return True
    doubt = _DOUBT_PER_ERROR * (found.usual_error + other.usual_error)
    return _gap_between_constants(first, second) > max(tolerance, doubt)


def _arrangements_differ(found: Measurement, other: Measurement) -> str:
    """Return what differs in the way that two coupled channels are written, or nothing."""
    first = found.match.arrangement
    second = other.match.arrangement
    if not (first.couples and second.couples):
        return ""
    if first.drops_power_of_i != second.drops_power_of_i:
        return "leaves out the power of i" if first.drops_power_of_i else "includes the power of i"
    has_named_places = found.blocks.places is not None and found.blocks.places != other.blocks.places
    is_reordered = 1 < len(first.blocks) == len(second.blocks) and first.blocks != second.blocks
    if is_reordered and not has_named_places:
        return "has its blocks in another order"
    return ""


def _add_scale_faults(outcomes: list[Outcome], tolerance: float) -> None:
    def agreeing(outcome: Outcome) -> int:
        return sum(not _scales_differ(outcome.found, other.found, tolerance) for other in outcomes)

    usual = max(outcomes, key=agreeing).found
    for outcome in outcomes:
        if _scales_differ(outcome.found, usual, tolerance):
            explanation = (
                f"{_RULE} This channel holds {wording.convention(outcome.found.match)}, "
                f"but {usual.match.channel.title} holds {wording.convention(usual.match)}."
            )
            outcome.faults.append(Fault(_MIXED, explanation))


def _add_arrangement_faults(coupled: list[Outcome]) -> None:
    def agreeing(outcome: Outcome) -> int:
        return sum(not _arrangements_differ(outcome.found, other.found) for other in coupled)

    usual = max(coupled, key=agreeing).found
    for outcome in coupled:
        difference = _arrangements_differ(outcome.found, usual)
        if difference:
            other = usual.blocks.origin or usual.match.channel.title
            outcome.faults.append(Fault(_MIXED, f"{_RULE} This matrix {difference}, unlike that of {other}."))


def _is_same_matrix(found: Measurement, other: Measurement) -> bool:
    first = found.match
    second = other.match
    is_same_place = (first.channel, first.arrangement.blocks) == (second.channel, second.arrangement.blocks)
    return is_same_place and np.array_equal(found.blocks.values, other.blocks.values, equal_nan=True)


def _add_repetition_faults(outcomes: list[Outcome]) -> None:
    """A copy has most likely taken the place of another block or channel."""
    for place, outcome in enumerate(outcomes):
        found = outcome.found
        copies = sum(_is_same_matrix(found, earlier.found) for earlier in outcomes[:place])
        is_whole = len(found.match.arrangement.blocks) >= len(found.match.channel.orbitals)
        is_meant = is_whole and found.match.channel in found.blocks.claims.channels
        # With few digits, the matrices of two pairs can be equal.
        if copies >= len(found.pairs) and not is_meant and not outcome.faults:
            explanation = "The file has these very numbers twice, so they seem to stand in for another matrix."
            outcome.faults.append(Fault("the same matrix is there twice", explanation))


def add_consistency_faults(outcomes: list[Outcome], tolerance: float) -> None:
    """Add the faults that show between the matrices. The convention that most of them have is taken to be meant."""
    recognised = [outcome for outcome in outcomes if outcome.found.recognised]
    sound = [outcome for outcome in recognised if not constant_columns(outcome.found.blocks).any()]
    coupled = [outcome for outcome in sound if outcome.found.match.arrangement.couples]
    if sound:
        _add_scale_faults(sound, tolerance)
    if coupled:
        _add_arrangement_faults(coupled)
    _add_repetition_faults(sound)
