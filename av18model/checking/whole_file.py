"""Every channel of a file, judged by itself and beside the others. No number goes uncompared without being named."""

from dataclasses import replace

from av18model.checking.faults import ChannelResult, Fault, add_consistency_faults, judge_one_j, result_of
from av18model.checking.identifying import measure_channel, measure_zeros
from av18model.checking.measurement import Measurement
from av18model.checking.readers.blocks import Blocks, Section
from av18model.checking.readers.labels import Claims
from av18model.checking.search import Request, every_channel
from av18model.notation import counted, listed
from av18model.pacing import portion, steps
from av18model.waves.channels import DEUTERON, Channel, list_channels

_MOST_NAMED = 6
# A matrix with an error below this share of its largest element needs no other radius.
_RIGHT = 1e-8
# A matrix keeps a radius of its own if the file's makes its error this many times larger.
_CLEARLY_WORSE = 3
# Roughly the share of the time that the first measurement takes, for the report of progress.
_MEASURING_SHARE = 0.8


def _zeros_outcome(blocks: Blocks, channel: Channel | None, pair: str, beside: list[ChannelResult]) -> ChannelResult:
    """Return the failure of blocks that hold only zeros. `channel` is what they should hold, if that is known."""
    unit = next((result.found.match.unit for result in beside if result.found.identified), None)
    if channel and len(blocks.values) == 1 and len(channel.orbitals) > 1:
        explanation = f"This block of the {channel.title} channel holds only zeros."
    elif channel:
        explanation = f"The {channel.title} channel holds only zeros, although {pair} has that channel."
    else:
        explanation = "This matrix holds only zeros, which no channel of AV18 does."
    stand_in = DEUTERON if len(blocks.values) > 1 else list_channels(0)[0]
    found = measure_zeros(blocks, channel or stand_in, pair, unit)
    found.identified = channel is not None
    reason = f"{channel.title if channel else 'the matrix'} holds only zeros"
    return ChannelResult(found, effect=None, faults=[Fault(reason, explanation)])


def _named_zeros(zeros: dict[int, Blocks], beside: list[ChannelResult], request: Request) -> dict[int, ChannelResult]:
    """Judge matrices of zeros that are not among the six waves of one J. Only their names can excuse them."""
    common = set.intersection(*(result.found.pairs for result in beside)) if beside else set()
    likeliest = min(common - {"np"}, default="np")
    results = {}
    for place, blocks in zeros.items():
        channel = next(iter(blocks.claims.channels), None)
        pair = next(iter(blocks.claims.pairs), request.pair or likeliest)
        if channel is None or channel.exists_for(pair):
            results[place] = _zeros_outcome(blocks, channel, pair if channel else "np", beside)
    return results


def _measure_section(section: Section, request: Request) -> dict[Blocks, Measurement]:
    named = [request.channel] if request.channel else []
    if section.one_j:
        named += section.one_j.channels
    measured = {}
    for blocks in steps([blocks for blocks in section.channels if not blocks.is_all_zeros]):
        found = measure_channel(blocks, every_channel([*named, *blocks.claims.channels]), request)
        if found is None:
            raise ValueError("the mesh has too few momenta above 0 to tell anything")
        measured[blocks] = found
    return measured


def _with_one_radius(measured: dict[Blocks, Measurement], request: Request) -> dict[Blocks, Measurement]:
    """Measure again, with the radius that the file shows most clearly, each matrix that is not right as it is."""
    fitted = [found for found in measured.values() if found.identified and found.verdict.radius_uncertainty]
    if not fitted:
        return measured
    clearest = min(fitted, key=lambda found: found.verdict.radius_uncertainty or 0)
    with_radius = replace(request, radius=clearest.match.potential.radius)
    shared = {}
    for blocks, own in steps(list(measured.items())):
        if own is clearest or own.is_rounding or own.error.share < _RIGHT:
            continue
        found = measure_channel(blocks, every_channel([own.match.channel, *blocks.claims.channels]), with_radius)
        is_no_worse = found and found.identified and found.usual_error <= _CLEARLY_WORSE * own.usual_error
        if found and (is_no_worse or not own.identified):
            found.verdict = replace(found.verdict, radius_uncertainty=clearest.verdict.radius_uncertainty)
            shared[blocks] = found
    return measured | shared


def _judge_section(section: Section, measured: dict[Blocks, Measurement], request: Request) -> list[ChannelResult]:
    by_place = dict(enumerate(section.channels))
    zeros = {place: blocks for place, blocks in by_place.items() if blocks not in measured}
    results = {place: result_of(measured[blocks], request) for place, blocks in by_place.items() if place not in zeros}
    filled = list(results.values())
    if section.one_j is not None and filled:
        pair, wanted = judge_one_j(filled, zeros, section.one_j)
        results |= {place: _zeros_outcome(zeros[place], channel, pair, filled) for place, channel in wanted.items()}
    else:
        results |= _named_zeros(zeros, filled, request)
    excused = sum(len(blocks.values) for place, blocks in zeros.items() if place not in results)
    if excused:
        is_sound = all(result.found.identified and not result.faults for result in filled)
        why = ", for waves that this J or this pair does not have" if is_sound else ""
        for result in filled:
            result.left_out.append(f"{counted(excused, 'column')} of zeros{why}")
    return [results[place] for place in sorted(results)]


def _forced(every_blocks: list[Blocks], request: Request) -> ChannelResult:
    """Compare the channel that was asked for with the blocks that come closest to it."""
    assert request.channel
    filled = [blocks for blocks in every_blocks if not blocks.is_all_zeros]
    attempts = [measure_channel(blocks, (request.channel,), request) for blocks in steps(filled)]
    measured = [found for found in attempts if found]
    if not measured and len(request.channel.orbitals) == 1 and len(filled[0].values) > 1:
        count = len(filled[0].values)
        raise ValueError(f"{request.channel.name} has one block, but there are {count} for each pair of momenta")
    if not measured:
        raise ValueError("the mesh has too few momenta above 0 to tell anything")
    return result_of(min(measured, key=lambda found: found.misfit), request)


def _is_asked_for(section: Section, request: Request) -> bool:
    """Say whether a section may hold what the user asked for, going by what the file says of it."""

    def may_hold_it(claims: Claims) -> bool:
        may_be_channel = not request.channel or not claims.channels or request.channel in claims.channels
        may_be_pair = not request.pair or not claims.pairs or request.pair in claims.pairs
        return may_be_channel and may_be_pair

    return any(may_hold_it(blocks.claims) for blocks in section.channels)


def _is_chosen(result: ChannelResult, request: Request) -> bool:
    found = result.found
    is_that_channel = found.identified and found.match.channel == request.channel
    return not request.channel or is_that_channel or request.channel in found.blocks.claims.channels


def _judge_all(sections: list[Section], request: Request) -> list[ChannelResult]:
    measured: dict[Blocks, Measurement] = {}
    with portion(_MEASURING_SHARE):
        for section in steps(sections):
            measured |= _measure_section(section, request)
    measured = _with_one_radius(measured, request)
    by_section = [_judge_section(section, measured, request) for section in steps(sections)]
    results = [result for section in by_section for result in section]
    if not results:
        raise ValueError("every element of the matrix is 0")
    add_consistency_faults(results, request.tolerance)
    excused = by_section.count([])
    if excused:
        for result in results:
            result.left_out.append(f"zeros for {counted(excused, 'channel')} that like nucleons do not have")
    return results


def _note_others(chosen: list[ChannelResult], count: int, known: list[ChannelResult]) -> None:
    """Say that so many matrices were not asked for. They are named if they are few, and all among those `known`."""
    if not count:
        return
    names = [result.found.match.channel.title for result in known if result.found.identified]
    which = f" ({listed(names)})" if len(names) == count <= _MOST_NAMED else ""
    others = f"{count} other {'matrix' if count == 1 else 'matrices'}{which}, which you did not ask for"
    for result in chosen:
        result.left_out.append(others)


def judge_file(sections: list[Section], request: Request) -> list[ChannelResult]:
    """Return the result for each channel, or for those that the user asked for."""
    asked = [section for section in sections if _is_asked_for(section, request)] or sections
    every_blocks = [blocks for section in asked for blocks in section.channels]
    total = sum(len(section.channels) for section in sections)
    is_lone_matrix = len(every_blocks) == 1 and not every_blocks[0].is_all_zeros
    results = [] if request.channel and is_lone_matrix else _judge_all(asked, request)
    chosen = [result for result in results if _is_chosen(result, request)]
    if chosen:
        others = [result for result in results if result not in chosen]
        _note_others(chosen, total - len(every_blocks) + len(others), others)
    else:
        chosen = [_forced(every_blocks, request)]
        _note_others(chosen, total - 1, [])
    return chosen
