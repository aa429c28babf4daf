"""What makes a file wrong although the error of its elements may be small."""

from dataclasses import dataclass, field

import numpy as np

from av18model.checking import wording
from av18model.checking.comparison import Measurement, constant_columns
from av18model.checking.effects import CutEffect, cut_effect
from av18model.checking.scope import Request
from av18model.notation import short
from av18model.numerals import listed

# Two radii that differ by less than this share are the same cut.
SAME_RADIUS = 0.01


@dataclass(frozen=True)
class Fault:
    """A few words that can follow "Failed:", and the sentences that explain them."""

    reason: str
    explanation: str


@dataclass(eq=False)
class Outcome:
    """One channel's measurement, with what else has been found about it so far."""

    found: Measurement
    effect: CutEffect | None
    faults: list[Fault] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)


def radii_differ(radius: float, reference: float) -> bool:
    return abs(radius / reference - 1) > SAME_RADIUS


def _constant_blocks(found: Measurement) -> list[Fault]:
    is_constant = constant_columns(found.blocks)
    if is_constant.all():
        return []
    faults = []
    is_zero = np.nanmax(np.abs(found.blocks.values), axis=(1, 2)) == 0
    for chosen, what in ((is_zero, "only zeros"), (is_constant & ~is_zero, "the same number in every element")):
        blocks = [block for block, is_chosen in zip(found.match.arrangement.blocks, chosen, strict=True) if is_chosen]
        if not blocks:
            continue
        are_several = len(blocks) > 1
        verb = "hold" if are_several else "holds"
        names = wording.block_names(found.match, blocks)
        if found.identified:
            explanation = (
                f"The block{'s' if are_several else ''} {names} {verb} {what}, which is wrong in this channel."
            )
        else:
            explanation = (
                f"Of the {len(chosen)} columns of values, {len(blocks)} {verb} {what}. If a column is no block, name "
                "all the columns in a header."
            )
        faults.append(Fault(f"{'some blocks' if are_several else 'a block'} {verb} {what}", explanation))
    return faults


def _hidden_elements(found: Measurement, tolerance: float) -> list[Fault]:
    """Where the convention multiplies by a momentum or a weight of 0, the file must have 0."""
    match = found.match
    is_hidden = match.weighting.values(found.k, found.weights, match.potential.pair) == 0
    sizes = np.nan_to_num(np.abs(found.blocks.values[:, is_hidden]))
    if not sizes.size or sizes.max() <= tolerance * np.nanmax(np.abs(found.blocks.values)):
        return []
    explanation = (
        "Where a momentum or a weight is 0, this convention makes the elements 0, but the file has "
        f"{short(float(sizes.max()))} there."
    )
    return [Fault("an element that must be 0 is not", explanation)]


def _false_claims(found: Measurement, request: Request) -> list[Fault]:
    claims = found.blocks.claims
    channel = found.match.channel
    faults = []
    others = [claimed.title for claimed in claims.channels if claimed != channel]
    if others:
        explanation = f"The file says that this is {listed(others)}, but its numbers are those of {channel.title}."
        faults.append(Fault("the file names another channel than it holds", explanation))
    others = [claimed for claimed in claims.pairs if claimed not in found.pairs]
    if others:
        evidence = "the pair that you asked for is" if request.pair else "its numbers are those of"
        explanation = f"The file says that the pair is {listed(others)}, but {evidence} {wording.pair_names(found)}."
        faults.append(Fault("the file names another pair", explanation))
    cut = found.match.potential.cut
    if cut and claims.radius and radii_differ(claims.radius, cut.radius) and found.has_right_shape:
        explanation = f"The file says that it is cut at {claims.radius:g} fm, and not at {short(cut.radius, 3)} fm."
        faults.append(Fault("the file names another radius", explanation))
    return faults


def _unstated_cut(effect: CutEffect | None, request: Request) -> list[Fault]:
    if request.radius or not effect or (effect.strong or 0) <= request.tolerance:
        return []
    explanation = (
        f"The cut changes the strong force by more than the tolerance of {wording.in_full(request.tolerance)}. If you "
        "mean it to, state its radius with --radius, or with radius= in Python."
    )
    return [Fault("the strong force is cut short, and no radius was stated", explanation)]


def outcome_of(found: Measurement, request: Request) -> Outcome:
    """Return a measurement with the faults that it shows by itself."""
    outcome = Outcome(found, cut_effect(found), _constant_blocks(found))
    if found.identified:
        outcome.faults += _hidden_elements(found, request.tolerance)
        outcome.faults += _false_claims(found, request)
    if found.identified and found.has_right_shape:
        outcome.faults += _unstated_cut(outcome.effect, request)
    return outcome
