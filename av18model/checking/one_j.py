"""The six waves of one J must be that J's channels, each once, for one pair and one potential."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeVar

from av18model.checking import wording
from av18model.checking.faults import SAME_RADIUS, Fault, Outcome, radii_differ
from av18model.checking.scope import channels_of_j
from av18model.notation import short
from av18model.numerals import listed
from av18model.reading.blocks import Blocks
from av18model.reading.claims import Claims
from av18model.waves.channels import Channel

_T = TypeVar("_T")
_OPENING = "The six columns should be the waves of one J"
# A radius can be told from another if it is known to this share of itself.
_WELL_KNOWN_RADIUS = 0.1 * SAME_RADIUS


def _commonest(choices: Iterable[Iterable[_T]]) -> list[_T]:
    """Return those things that the most choices allow."""
    counts = Counter(thing for choice in choices for thing in choice)
    return [thing for thing, count in counts.items() if count == max(counts.values())]


def _common_j(known: list[Outcome]) -> int:
    # In a tie, the channel with the most blocks decides.
    by_size = sorted(known, key=lambda outcome: -len(outcome.found.blocks.values))
    return _commonest([outcome.found.match.channel.j] for outcome in by_size)[0]


def _add_channel_faults(known: list[Outcome], j: int) -> None:
    seen = set()
    for outcome in known:
        match = outcome.found.match
        title = match.channel.title
        if match.channel.j != j:
            explanation = f"{_OPENING}, but {title} has J = {match.channel.j} beside waves with J = {j}."
            outcome.faults.append(Fault("the waves belong to different J", explanation))
        elif len(match.arrangement.blocks) < len(match.channel.orbitals):
            explanation = f"{_OPENING}, but a block of {title} stands in the column of an uncoupled wave."
            outcome.faults.append(Fault("a wave is in the wrong column", explanation))
        elif match.channel in seen:
            outcome.faults.append(Fault("a wave is there twice", f"{_OPENING}, but {title} is there twice."))
        else:
            seen.add(match.channel)


def _add_potential_faults(known: list[Outcome], pairs: list[str]) -> None:
    em_choices = _commonest(sorted(outcome.found.em_choices) for outcome in known)
    radii = list(filter(None, map(_sure_radius, known)))
    for outcome in known:
        found = outcome.found
        radius = _sure_radius(outcome)
        title = found.match.channel.title
        if pairs[0] not in found.pairs:
            explanation = f"{_OPENING} and one pair, but {title} is for {wording.pair_names(found)} beside {pairs[0]}."
            outcome.faults.append(Fault("the waves belong to different pairs", explanation))
        elif em_choices[0] not in found.em_choices:
            terms = wording.WITH_EM[found.match.potential.em]
            explanation = f"{_OPENING} and one potential, but {title} is {terms}, and another wave is not."
            outcome.faults.append(Fault("only some waves have the electromagnetic terms", explanation))
        elif radius and radii_differ(radius, radii[0]):
            both = f"at {short(radius, 3)} fm, and another wave at {short(radii[0], 3)} fm"
            explanation = f"{_OPENING} and one potential, but {title} is cut {both}."
            outcome.faults.append(Fault("the waves are cut at different radii", explanation))


def _sure_radius(outcome: Outcome) -> float | None:
    """Return the radius of a wave's cut, if the numbers fix it well enough to tell it from another."""
    found = outcome.found
    cut = found.match.potential.cut
    if cut is None or not found.has_right_shape:
        return None
    uncertainty = found.verdict.radius_uncertainty or 0
    return cut.radius if uncertainty < _WELL_KNOWN_RADIUS * cut.radius else None


def _likeliest_pairs(known: list[Outcome], claims: Claims) -> list[str]:
    """Return the pairs that fit the most waves. One that the file names comes first, and np last."""
    pairs = _commonest(sorted(outcome.found.pairs) for outcome in known)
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


def judge_one_j(outcomes: list[Outcome], zeros: dict[int, Blocks], claims: Claims) -> tuple[str, dict[int, Channel]]:
    """Add the faults of these waves as a set. Return their pair, and the channels that `zeros` should have held.

    `zeros` has the columns that hold only zeros, by their place among the three channels.
    """
    known = [outcome for outcome in outcomes if outcome.found.identified]
    if not known:
        return "np", {}
    j = _common_j(known)
    pairs = _likeliest_pairs(known, claims)
    _add_channel_faults(known, j)
    _add_potential_faults(known, pairs)
    present = [outcome.found.match.channel for outcome in known]
    others = [channel.title for channel in claims.channels if channel.j != j or (channel not in present and not zeros)]
    if others:
        explanation = f"The file says that it holds {listed(others)}, but its numbers are not those of that channel."
        known[0].faults.append(Fault("the file names another channel than it holds", explanation))
    missing = [channel for channel in channels_of_j(j, pairs[0]) if channel not in present]
    all_are_known = len(known) == len(outcomes)
    wanted = {}
    for place, blocks in zeros.items():
        channel = _wave_for(blocks, place, missing, all_are_known)
        if channel:
            missing.remove(channel)
            wanted[place] = channel
    if missing and all_are_known and not any(outcome.faults for outcome in known):
        names = listed([channel.title for channel in missing])
        known[0].faults.append(Fault("a wave is missing", f"{_OPENING}, but none of them holds {names}."))
    return pairs[0], wanted
