"""What makes a file wrong although its errors may be small: in one matrix, among the waves of one J, or among all."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import compress
from typing import TypeVar

import numpy as np

from av18model.checking import measurement
from av18model.checking.conventions import MOMENTUM_UNITS
from av18model.checking.effects import CutEffect, cut_effect
from av18model.checking.match import Match
from av18model.checking.measurement import Measurement
from av18model.checking.readers.blocks import Blocks
from av18model.checking.readers.labels import Claims
from av18model.checking.search import Request, channels_of_j
from av18model.definition.constants import KINETIC
from av18model.files.matrix_file import TO_FM
from av18model.notation import in_full, listed, short
from av18model.waves.channels import Channel

# Two radii that differ by less than this share are the same cut.
SAME_RADIUS = 0.01
_FALSE_CLAIM = "the numbers contradict what the file says of them"


@dataclass(frozen=True)
class Fault:
    """A few words that can follow "Failed:", and the sentences that explain them."""

    reason: str
    explanation: str


@dataclass(eq=False)
class ChannelResult:
    """One channel's measurement, with what else has been found about it so far."""

    found: Measurement
    effect: CutEffect | None
    faults: list[Fault] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def radii_differ(radius: float, reference: float) -> bool:
    return abs(radius / reference - 1) > SAME_RADIUS


def _constant_blocks(found: Measurement) -> list[Fault]:
    is_constant = found.blocks.constant_columns
    if is_constant.all() or not is_constant.any():
        return []
    blocks = list(compress(found.match.arrangement.blocks, is_constant))
    what = "one number throughout" if np.nan_to_num(found.blocks.values[is_constant]).any() else "only zeros"
    ending, verb = ("s", "hold") if len(blocks) > 1 else ("", "holds")
    names = measurement.block_names(found.match, blocks)
    explanation = f"The block{ending} {names} {verb} {what}, which is wrong in this channel."
    if not found.identified:
        advice = "If a column is no block, name all the columns in a header."
        explanation = f"Of the {is_constant.size} columns of values, {len(blocks)} {verb} {what}. {advice}"
    return [Fault(f"{'some blocks' if ending else 'a block'} {verb} {what}", explanation)]


def _hidden_elements(found: Measurement, tolerance: float) -> list[Fault]:
    """Where the convention multiplies by a momentum or a weight of 0, the file must have 0."""
    is_hidden = found.match.function() == 0
    sizes = np.nan_to_num(np.abs(found.blocks.values[:, is_hidden]))
    if not sizes.size or sizes.max() <= tolerance * np.nanmax(np.abs(found.blocks.values)):
        return []
    rule = "Where a momentum or a weight is 0, this convention makes the elements 0"
    return [Fault("an element that must be 0 is not", f"{rule}, but the file has {short(float(sizes.max()))} there.")]


def _what_the_numbers_show(found: Measurement, request: Request) -> dict[str, tuple[Collection[str], str]]:
    """Return for each subject of a claim what may truly be said of it, and a clause on what the numbers show."""
    match = found.match
    constant, arrangement = match.constant, match.arrangement
    holds = f"its numbers are V(k, k′){match.formula}"
    # A function of the momenta, or a factor 2, belongs to no unit and to no measure.
    is_plain = not match.weighting.formula and " × 2" not in constant.normalisation
    unit = "fm" if constant.holds_mass else constant.unit or "MeV fm³"
    measure = {"": "k² dk", " × π/2": "(2/π) k² dk"}.get(constant.normalisation, "")
    is_ohio = abs(constant.value / TO_FM - 1) <= request.tolerance + found.largest_rounding
    terms = ["included" if em else "missing" for em in found.em_choices]
    evidence_of_pair = "the pair that you asked for is" if request.pair else "its numbers are those of"
    shown: dict[str, tuple[Collection[str], str]] = {
        "this is": ([match.channel.title], f"its numbers are those of {match.channel.title}"),
        "the pair is": (found.pairs, f"{evidence_of_pair} {measurement.pair_names(found)}"),
        "the electromagnetic terms are": (terms, f"its numbers show that they are {terms[0]}"),
        "its unit is": ([unit] if is_plain else [], holds),
        "it is ours times": (["(π/2)/41.47108"] if is_ohio else [], holds),
        "its measure is": ([measure] if is_plain else [], holds),
        "its momenta are in": ([MOMENTUM_UNITS[match.unit]], f"they are in {MOMENTUM_UNITS[match.unit]}"),
    }
    if arrangement.couples and not found.blocks.constant_columns.any():
        power = "left out" if arrangement.drops_power_of_i else "included"
        shown["the power of i is"] = ([power], f"its numbers show that it is {power}")
        if arrangement.blocks[0] == (1, 1) and len(arrangement.blocks) > 1:
            shown["its first wave has"] = ([], "its numbers show the higher one first")
    return shown


def _false_claims(found: Measurement, request: Request) -> list[Fault]:
    """Whatever a file says of itself must be among the things that its numbers allow."""
    claims = found.blocks.claims
    statements = [("this is", channel.title) for channel in claims.channels]
    statements += [*(("the pair is", pair) for pair in claims.pairs), *claims.labels]
    shown = _what_the_numbers_show(found, request)
    cut = found.match.potential.cut
    if cut and claims.radius and radii_differ(claims.radius, cut.radius) and found.has_right_shape:
        statements.append(("it is cut at", f"{claims.radius:g} fm"))
        shown["it is cut at"] = ([], f"its numbers show a cut at {short(cut.radius, 3)} fm")
    return [
        Fault(_FALSE_CLAIM, f"The file says that {subject} {says}, but {shown[subject][1]}.")
        for subject, says in statements
        if subject in shown and says not in shown[subject][0]
    ]


def _unstated_cut(result: ChannelResult, request: Request) -> list[Fault]:
    change = (result.effect and result.effect.strong) or 0
    if request.radius or change <= request.tolerance or not result.found.has_right_shape:
        return []
    explanation = (
        f"The cut changes the strong force by more than the tolerance of {in_full(request.tolerance)}. If you "
        f"mean it to, state its radius with {request.radius_option}."
    )
    return [Fault("the strong force is cut short, and no radius was stated", explanation)]


def result_of(found: Measurement, request: Request) -> ChannelResult:
    """Return a measurement with the faults that it shows by itself."""
    result = ChannelResult(found, cut_effect(found), _constant_blocks(found))
    if found.identified:
        result.faults += _hidden_elements(found, request.tolerance)
        result.faults += _false_claims(found, request)
        result.faults += _unstated_cut(result, request)
    return result


_T = TypeVar("_T")
_OPENING = "The six columns should be the waves of one J"
# A radius can be told from another if it is known to this share of itself.
_WELL_KNOWN_RADIUS = 0.1 * SAME_RADIUS


def _commonest(choices: Iterable[Iterable[_T]]) -> list[_T]:
    """Return those things that the most choices allow."""
    counts = Counter(thing for choice in choices for thing in choice)
    return [thing for thing, count in counts.items() if count == max(counts.values())]


def _common_j(known: list[ChannelResult]) -> int:
    # In a tie, the channel with the most blocks decides.
    by_size = sorted(known, key=lambda result: -len(result.found.blocks.values))
    return _commonest([result.found.match.channel.j] for result in by_size)[0]


def _add_channel_faults(known: list[ChannelResult], j: int) -> None:
    seen = set()
    for result in known:
        match = result.found.match
        title = match.channel.title
        if match.channel.j != j:
            explanation = f"{_OPENING}, but {title} has J = {match.channel.j} beside waves with J = {j}."
            result.faults.append(Fault("the waves belong to different J", explanation))
        elif len(match.arrangement.blocks) < len(match.channel.orbitals):
            explanation = f"{_OPENING}, but a block of {title} stands in the column of an uncoupled wave."
            result.faults.append(Fault("a wave is in the wrong column", explanation))
        elif match.channel in seen:
            result.faults.append(Fault("a wave is there twice", f"{_OPENING}, but {title} is there twice."))
        else:
            seen.add(match.channel)


def _add_potential_faults(known: list[ChannelResult], pairs: list[str]) -> None:
    em_choices = _commonest(sorted(result.found.em_choices) for result in known)
    radii = list(filter(None, map(_sure_radius, known)))
    for result in known:
        found = result.found
        radius = _sure_radius(result)
        title = found.match.channel.title
        if pairs[0] not in found.pairs:
            explanation = (
                f"{_OPENING} and one pair, but {title} is for {measurement.pair_names(found)} beside {pairs[0]}."
            )
            result.faults.append(Fault("the waves belong to different pairs", explanation))
        elif em_choices[0] not in found.em_choices:
            terms = measurement.WITH_EM[found.match.potential.em]
            explanation = f"{_OPENING} and one potential, but {title} is {terms}, and another wave is not."
            result.faults.append(Fault("only some waves have the electromagnetic terms", explanation))
        elif radius and radii_differ(radius, radii[0]):
            both = f"at {short(radius, 3)} fm, and another wave at {short(radii[0], 3)} fm"
            explanation = f"{_OPENING} and one potential, but {title} is cut {both}."
            result.faults.append(Fault("the waves are cut at different radii", explanation))


def _sure_radius(result: ChannelResult) -> float | None:
    """Return the radius of a wave's cut, if the numbers fix it well enough to tell it from another."""
    found = result.found
    radius = found.match.potential.radius
    is_sure = found.has_right_shape and (found.verdict.radius_uncertainty or 0) < _WELL_KNOWN_RADIUS * radius
    return radius if found.match.potential.cut and is_sure else None


def _likeliest_pairs(known: list[ChannelResult], claims: Claims) -> list[str]:
    """Return the pairs that fit the most waves. One that the file names comes first, and np last."""
    pairs = _commonest(sorted(result.found.pairs) for result in known)
    return sorted(pairs, key=lambda pair: (pair not in claims.pairs, pair == "np"))


def _wave_for(zeros: Blocks, place: int, missing: list[Channel], all_are_known: bool) -> Channel | None:
    """Return the missing channel that belongs in these columns of zeros. `place` counts the channels from 0."""
    for channel in missing:
        if zeros.claims.channels:
            belongs = channel in zeros.claims.channels
        elif len(zeros.values) > 1:
            belongs = len(channel.orbitals) > 1 or (channel.j == 0 and channel.spin == 1)
        else:
            # The two uncoupled waves may come in either order.
            belongs = len(channel.orbitals) == 1 and (all_are_known or channel.spin == place)
        if belongs:
            return channel
    return None


def judge_one_j(
    results: list[ChannelResult], zeros: dict[int, Blocks], claims: Claims
) -> tuple[str, dict[int, Channel]]:
    """Add the faults of these waves as a set. Return their pair, and the channels that `zeros` should have held.

    `zeros` has the columns that hold only zeros, by their place among the three channels.
    """
    known = [result for result in results if result.found.identified]
    if not known:
        return "np", {}
    j = _common_j(known)
    pairs = _likeliest_pairs(known, claims)
    _add_channel_faults(known, j)
    _add_potential_faults(known, pairs)
    present = [result.found.match.channel for result in known]
    others = [channel.title for channel in claims.channels if channel.j != j or (channel not in present and not zeros)]
    if others:
        explanation = f"The file says that it holds {listed(others)}, but its numbers are not those of that channel."
        known[0].faults.append(Fault(_FALSE_CLAIM, explanation))
    missing = [channel for channel in channels_of_j(j, pairs[0]) if channel not in present]
    all_are_known = len(known) == len(results)
    wanted = {}
    for place, blocks in zeros.items():
        channel = _wave_for(blocks, place, missing, all_are_known)
        if channel:
            missing.remove(channel)
            wanted[place] = channel
    if missing and all_are_known and not any(result.faults for result in known):
        names = listed([channel.title for channel in missing])
        known[0].faults.append(Fault("a wave is missing", f"{_OPENING}, but none of them holds {names}."))
    return pairs[0], wanted


# A matrix with errors may lie nearest to a convention that its code does not have, up to this many errors away.
_DOUBT_PER_ERROR = 3


def _gap_between_constants(first: Match, second: Match) -> float:
    """Return by what share two constants differ. Each pair may use its own ħ²/m."""
    ratios = [first.constant.value / second.constant.value]
    if first.constant.holds_mass and second.constant.holds_mass:
        ratios.append(ratios[0] * KINETIC[first.potential.pair] / KINETIC[second.potential.pair])
    return min(abs(ratio - 1) for ratio in ratios)


def _other_scale(found: Measurement, usual: Measurement, tolerance: float) -> str:
    """Return a sentence if two matrices differ in a unit or a factor, or else nothing."""
    first, second = found.match, usual.match
    doubt = _DOUBT_PER_ERROR * (found.usual_error + usual.usual_error)
    is_same_function = (first.unit, first.weighting.formula) == (second.unit, second.weighting.formula)
    if is_same_function and _gap_between_constants(first, second) <= max(tolerance, doubt):
        return ""
    its_own, the_usual = map(measurement.convention, (first, second))
    return f"This channel holds {its_own}, but {second.channel.title} holds {the_usual}."


def _other_arrangement(found: Measurement, usual: Measurement) -> str:
    """Return a sentence if two coupled channels are written in different ways, or else nothing."""
    first, second = found.match.arrangement, usual.match.arrangement
    unlike = f"unlike that of {usual.blocks.origin or usual.match.channel.title}"
    if first.drops_power_of_i != second.drops_power_of_i:
        return f"This matrix {'leaves out' if first.drops_power_of_i else 'includes'} the power of i, {unlike}."
    has_named_places = found.blocks.places is not None and found.blocks.places != usual.blocks.places
    is_reordered = 1 < len(first.blocks) == len(second.blocks) and first.blocks != second.blocks
    return f"This matrix has its blocks in another order, {unlike}." if is_reordered and not has_named_places else ""


def _add_faults_of_the_odd(results: list[ChannelResult], difference: Callable[[Measurement, Measurement], str]) -> None:
    """Add a fault to each matrix that differs from the one with which the most agree."""
    every = [result.found for result in results]
    usual = max(every, key=lambda found: sum(not difference(found, other) for other in every), default=None)
    for result in results:
        if usual and (sentence := difference(result.found, usual)):
            result.faults.append(Fault("the file mixes conventions", f"One file must have one convention. {sentence}"))


def _is_same_matrix(found: Measurement, other: Measurement) -> bool:
    first, second = found.match, other.match
    is_same_place = (first.channel, first.arrangement.blocks) == (second.channel, second.arrangement.blocks)
    return is_same_place and np.array_equal(found.blocks.values, other.blocks.values, equal_nan=True)


def _add_repetition_faults(results: list[ChannelResult]) -> None:
    """A copy has most likely taken the place of another block or channel."""
    for place, result in enumerate(results):
        found = result.found
        copies = sum(_is_same_matrix(found, earlier.found) for earlier in results[:place])
        is_whole = len(found.match.arrangement.blocks) >= len(found.match.channel.orbitals)
        is_meant = is_whole and found.match.channel in found.blocks.claims.channels
        # With few digits, the matrices of two pairs can be equal.
        if copies >= len(found.pairs) and not is_meant and not result.faults:
            explanation = "The file has these very numbers twice, so they seem to stand in for another matrix."
            result.faults.append(Fault("the same matrix is there twice", explanation))


def add_consistency_faults(results: list[ChannelResult], tolerance: float) -> None:
    """Add the faults that show between the matrices. The convention that most of them have is taken to be meant."""
    recognised = [result for result in results if result.found.recognised]
    sound = [result for result in recognised if not result.found.blocks.constant_columns.any()]
    coupled = [result for result in sound if result.found.match.arrangement.couples]
    _add_faults_of_the_odd(sound, partial(_other_scale, tolerance=tolerance))
    _add_faults_of_the_odd(coupled, _other_arrangement)
    _add_repetition_faults(sound)
