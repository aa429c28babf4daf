"""The report on a matrix, in sentences."""

import numpy as np

from av18model.checking.conventions import MOMENTUM_UNITS
from av18model.checking.effects import CutEffect, deuteron_energies
from av18model.checking.faults import ChannelResult
from av18model.checking.match import name_of_factor
from av18model.checking.measurement import (
    ROUGH,
    ROUNDING_MARGIN,
    WITH_EM,
    Finding,
    Measurement,
    block_names,
    of_largest,
    pair_names,
    unless_ours,
)
from av18model.checking.radius import LARGEST_SOUGHT, SMALLEST_SOUGHT
from av18model.checking.readers.blocks import THE_WEIGHTS
from av18model.checking.search import Request
from av18model.notation import energy_shift, fixed, in_full, listed, rounded, share, short
from av18model.waves.cut import Reach

# Our own matrices are good to this many MeV fm³, for momenta up to 100 fm⁻¹ and above them.
_OUR_ACCURACY = 1e-10
_OUR_ACCURACY_ABOVE_100 = 2e-6
# An error within that accuracy still counts if it is above this share, as it can be when all elements are tiny.
_LARGEST_SHARE_OF_OURS = 1e-5
# An error below this share is too small to be worth tracing to a factor or to a few elements.
_NEGLIGIBLE = 1e-8
# A factor is mentioned if it accounts for more than this share of the usual error.
_TELLING_FACTOR = 0.5
# The worst elements are mentioned if the error of the others is below this share of theirs.
_TELLING_OUTLIERS = 0.01
# From this asymmetry on, the report says that the deuteron comes from the symmetric part of the matrix.
_TELLING_ASYMMETRY = 1e-4
# An energy of this many MeV or more is given without decimal places.
_HUGE_ENERGY = 1e6
# A radius that is less certain than this share of itself is given as "about".
_SURE_RADIUS = 0.002
_CUT_TERMS = {
    Reach.COULOMB: "the Coulomb force",
    Reach.ELECTROMAGNETIC: "the electromagnetic terms",
    Reach.EVERYTHING: "the whole potential, the strong force included,",
}


def _place(found: Measurement, finding: Finding) -> str:
    a, b, i, j = finding.place
    block = f" in the block {block_names(found.match, [(a, b)])}" if len(found.match.channel.orbitals) > 1 else ""
    return (
        f"at k = {in_full(rounded(found.match.k[i], 4))} and k′ = {in_full(rounded(found.match.k[j], 4))} fm⁻¹{block}"
    )


def _subject(found: Measurement) -> str:
    match = found.match
    blocks = match.arrangement.blocks
    what = f"the {match.channel.title} channel"
    if len(blocks) < len(match.channel.orbitals):
        what = f"the block {block_names(match, blocks)} of {what}"
    terms = f", {WITH_EM[match.potential.em]}" if len(found.em_choices) == 1 else ""
    return f"{what} of AV18 for {pair_names(found)}{terms}, on {found.match.k.size} mesh points"


def _identity(found: Measurement) -> list[str]:
    if not found.identified:
        count = len(found.blocks.values)
        taken = f"Its {count} values for each pair of momenta were taken as the blocks of one coupled channel."
        sentence = f"This matrix is not recognised as AV18. The closest match is {_subject(found)}."
        return [sentence, taken] if count > 1 else [sentence]
    if not found.recognised:
        sentences = [f"This matrix is not recognised as AV18. It comes closest to {_subject(found)}."]
    else:
        sentences = [f"This is {'roughly ' if found.is_rough else ''}{_subject(found)}."]
    open_questions = [f"whether the pair is {pair_names(found)}"] if len(found.pairs) > 1 else []
    if len(found.em_choices) > 1:
        open_questions.append("whether the electromagnetic terms are included")
    if open_questions:
        reason = "The file has too few digits" if found.verdict.fits_to_rounding else "Its errors are too large"
        used = f"{found.match.potential.pair} {WITH_EM[found.match.potential.em]}"
        sentences.append(f"{reason} to tell {', or '.join(open_questions)}. It is compared with {used}.")
    return sentences


def _momenta(found: Measurement) -> str:
    match = found.match
    unit = MOMENTUM_UNITS[match.unit]
    in_formula = MOMENTUM_UNITS[match.constant.momentum_unit]
    if found.blocks.has_own_momenta:
        differs = match.weighting.power and in_formula != unit
        return f"Its momenta are in {unit}" + (f", but that formula takes them in {in_formula}." if differs else ".")
    # A mesh file has been converted to fm⁻¹ by now, so only another unit says something about the user's numbers.
    origin = "The momenta come from the mesh" + ("" if match.unit == "fm" else f", which is in {unit}")
    return origin + (f", and that formula takes them in {in_formula}." if match.weighting.power else ".")


def _convention(found: Measurement) -> list[str]:
    match = found.match
    notes = [match.constant.explanation] if match.constant.explanation else []
    if match.weighting.needs_weights:
        notes.append("w is the weight of a mesh point")
    if "M/E" in match.weighting.formula:
        notes.append("E is the energy of a nucleon of mass M")
    opening = "The file holds" if found.recognised else "It is compared with"
    sentences = [f"{opening} V(k, k′){match.formula}, where V is our matrix in MeV fm³, for the measure k² dk."]
    if notes:
        sentences.append(f"Here {listed(notes)}.")
    if not found.identified:
        return [*sentences, f"That match takes the momenta to be in {MOMENTUM_UNITS[match.unit]}."]
    sentences.append(_momenta(found))
    # Blocks of zeros show neither their order nor their sign.
    if found.blocks.constant_columns.any():
        return sentences
    if len(match.arrangement.blocks) > 1:
        sentences.append(f"The blocks come in the order {block_names(match, match.arrangement.blocks)}.")
    if match.arrangement.drops_power_of_i:
        sentences.append("The power of i is left out, so an off-diagonal block has the opposite sign to ours.")
    elif match.arrangement.couples:
        sentences.append("The power of i is included, as in ours.")
    return sentences


def _cut_itself(effect: CutEffect, has_coulomb_force: bool) -> list[str]:
    sentences = []
    if effect.matrix is not None:
        subject = "Apart from the Coulomb force, the cut" if has_coulomb_force else "The cut itself"
        shift = f", and shifts the deuteron’s energy by {energy_shift(effect.deuteron)}" if effect.deuteron else ""
        sentences.append(f"{subject} changes the matrix by up to {of_largest(effect.matrix)}{shift}.")
    if effect.strong is not None and share(effect.strong) != share(effect.matrix or 0):
        sentences.append(f"In the strong force alone, the change is up to {of_largest(effect.strong)}.")
    return sentences


def _cut(found: Measurement, effect: CutEffect | None, request: Request) -> list[str]:
    cut = found.match.potential.cut
    if cut is None or effect is None:
        if request.radius and found.identified:
            return [f"No cut at {in_full(request.radius)} fm shows in this matrix, so it is compared without one."]
        return []
    uncertainty = found.verdict.radius_uncertainty
    is_sure = (uncertainty or 0) < _SURE_RADIUS * cut.radius
    where = f"{_CUT_TERMS[cut.reach]} cut at {'' if is_sure else 'about '}{short(cut.radius, 3)} fm"
    its_effect = _cut_itself(effect, found.match.potential.has_coulomb_force)
    if request.radius:
        return [f"It is compared with {where}, the radius that you stated.", *its_effect]
    radii = {match.potential.cut for match in found.verdict.matches}
    if (uncertainty is None and not found.has_right_shape) or len(radii) > 1:
        return [
            f"It is compared with {where}. The numbers do not single out that radius, or any other from "
            f"{SMALLEST_SOUGHT} to {LARGEST_SOUGHT} fm.",
            f"If you know yours, state it with {request.radius_option}.",
        ]
    return [f"It has {where}, and is compared with the potential cut there.", *its_effect]


def _on_the_rest(found: Measurement, effect: CutEffect | None) -> list[str]:
    """Speak of an error that is smaller than what the cut does, and is neither a factor nor in a few elements."""
    if effect is None or found.verdict.radius_uncertainty is None or found.is_rounding:
        return []
    is_smaller = found.match.potential.has_coulomb_force or found.error.share < (effect.matrix or 0)
    is_spread = found.usual_error > max(_NEGLIGIBLE, _TELLING_OUTLIERS * found.error.share)
    if not (is_smaller and is_spread) or _factor(found):
        return []
    return ["The cut explains most of the difference, but not all. Your integral over r may have too few points."]


def _our_accuracy(found: Measurement) -> float:
    return _OUR_ACCURACY if found.match.k.max() <= 100 else _OUR_ACCURACY_ABOVE_100


def _digits(found: Measurement, request: Request) -> list[str]:
    error = found.error
    could_be_ours = error.share * found.largest <= _our_accuracy(found) and error.share < _LARGEST_SHARE_OF_OURS
    if could_be_ours and not found.is_rounding:
        return ["That is within the accuracy of our own matrix."]
    digits = f"The file’s values have {found.blocks.rounding}"
    if found.is_rounding:
        sentences = [f"{digits}, and the rounding of its numbers explains that error."]
    elif error.share <= request.tolerance:
        return [f"{digits}."]
    else:
        sentences = [f"{digits}. Rounding does not explain that error."]
    if min(error.share, max(error.rounding, found.largest_rounding)) > request.tolerance:
        where = "" if found.largest_rounding > request.tolerance else " in the mesh"
        tolerance = in_full(request.tolerance)
        sentences.append(f"Rounding alone can exceed the tolerance of {tolerance}, so more digits are needed{where}.")
    return sentences


def _figures_to_show(gap: float) -> int:
    """Return the significant figures that a factor needs, so that two of them show its gap from 1."""
    # The 0.999 keeps a gap such as 0.01, fitted a little too low, from getting one figure more.
    return next(count for count in range(3, 13) if gap >= 10.0 ** (2 - count) * 0.999)


def _factor(found: Measurement) -> list[str]:
    factor = found.match.fitted / found.match.constant.value
    gap = found.match.factor_gap
    if gap <= max(_TELLING_FACTOR * min(found.usual_error, 1), _NEGLIGIBLE) or found.verdict.fits_to_rounding:
        return []
    name = name_of_factor(factor)
    remark = f", which is a factor of {name}" if name else ""
    return [
        f"It fits best as {in_full(rounded(factor, _figures_to_show(gap)))} times AV18{remark}.",
        "No convention has that factor, so it counts as an error.",
    ]


def _are_exchanged(found: Measurement) -> bool:
    """Say whether exchanging the off-diagonal blocks would remove nearly all of the error, signs apart."""
    sizes = np.abs(found.matrix)
    as_they_are = np.nanmax(np.abs(sizes - np.abs(found.exact)))
    exchanged = np.nanmax(np.abs(sizes.transpose(1, 0, 2, 3) - np.abs(found.exact)))
    return bool(exchanged < ROUGH * as_they_are)


def _wrong_blocks(found: Measurement) -> list[str]:
    wrong = [block for block, error in found.block_errors.items() if error > ROUGH]
    if not wrong or len(wrong) == len(found.block_errors) or found.is_rounding:
        return []
    if all(a != b for a, b in wrong) and _are_exchanged(found):
        return ["The off-diagonal blocks are exchanged: each has the values that belong in the place of the other."]
    names = block_names(found.match, wrong)
    return [f"The error exceeds {100 * ROUGH:g} % of the block’s own largest element in {names}, and nowhere else."]


def _symmetry(found: Measurement) -> list[str]:
    asymmetry = found.asymmetry
    if found.blocks.is_triangle:
        return ["The file gives only one triangle of the matrix, so its symmetry could not be tested."]
    if asymmetry.share <= ROUNDING_MARGIN * asymmetry.rounding + _our_accuracy(found) / found.largest:
        return []
    return [
        f"The matrix is not symmetric: the element {_place(found, asymmetry)} differs from its mirror image by "
        f"{of_largest(asymmetry.share)}."
    ]


def _errors(found: Measurement, request: Request) -> list[str]:
    error = found.error
    if not error.share:
        return ["Every element that the file gives equals ours.", *_symmetry(found)]
    noun = "error" if found.identified else "difference"
    sentences = [
        f"The largest {noun} is {of_largest(error.share)}, or {short(error.share * found.largest)} MeV fm³ in our "
        f"convention. It lies {_place(found, error)}."
    ]
    if not found.identified:
        if found.blocks.weights is None:
            sentences.append("Conventions that hold the weights were not tried, because no weights were given.")
        return sentences
    sentences += _digits(found, request)
    has_outliers = found.usual_error < _TELLING_OUTLIERS * error.share
    if has_outliers and not found.is_rounding and error.share > _NEGLIGIBLE:
        sentences.append(
            f"Apart from the {found.outliers} worst elements, the error is at most {of_largest(found.usual_error)}."
        )
    return [*sentences, *_wrong_blocks(found), *_factor(found), *_symmetry(found)]


def _deuteron(found: Measurement) -> list[str]:
    energies = deuteron_energies(found)
    if energies is None:
        return []

    def text(energy: float) -> str:
        return f"{fixed(energy, 6) if abs(energy) < _HUGE_ENERGY else short(energy, 3)} MeV"

    what = "The deuteron’s energy" if max(energies.theirs, energies.ours) < 0 else "The lowest energy"
    part = "this matrix" if found.asymmetry.share < _TELLING_ASYMMETRY else "the symmetric part of this matrix"
    exact = "the exact matrix with the same cut" if found.match.potential.cut else "the exact matrix"
    unbound = [f"{part.capitalize()} binds no deuteron on its mesh."] if energies.theirs >= 0 else []
    return [
        *(["For the deuteron, the factor of that convention is taken out first."] if found.match.formula else []),
        *unbound,
        f"{what} is {text(energies.theirs)} from {part} on its mesh, {text(energies.ours)} from {exact} on the same "
        f"mesh, and {text(energies.converged)} when converged.",
        f"So the matrix shifts it by {energy_shift(energies.theirs - energies.ours)}, and the mesh by "
        f"{energy_shift(energies.ours - energies.converged)}.",
    ]


def _left_out(result: ChannelResult) -> list[str]:
    found = result.found
    used = [THE_WEIGHTS] if found.match.weighting.needs_weights else []
    names = [name for name in dict.fromkeys([*found.blocks.left_out, *result.left_out]) if name not in used]
    return [f"These numbers are left out of the comparison: {'; '.join(names)}."] if names else []


def paragraphs(result: ChannelResult, request: Request) -> tuple[str, ...]:
    found = result.found
    faults = [fault.explanation for fault in result.faults]
    parts = [faults]
    if not found.blocks.is_all_zeros:
        errors = _errors(found, request) + _on_the_rest(found, result.effect)
        opening = [_identity(found), _convention(found), _cut(found, result.effect, request)]
        parts = [*opening, faults, errors, _deuteron(found)]
    return tuple(" ".join(sentences) for sentences in [*parts, _left_out(result)] if sentences)


def failure(result: ChannelResult, request: Request) -> str:
    """Return why the matrix fails, in words that can follow "Failed:", or nothing if it passes."""
    found = result.found
    if result.faults:
        return listed(list(dict.fromkeys(fault.reason for fault in result.faults)))
    if not found.recognised:
        return "the matrix is not recognised"
    if found.error.share > request.tolerance:
        return f"the error is above the tolerance of {in_full(request.tolerance)}"
    return ""


def summary(result: ChannelResult) -> str:
    """Return a few words on a matrix, for a list of all those in its file."""
    found = result.found
    if not found.identified:
        return f"The matrix in {found.blocks.origin}" if found.blocks.origin else "A matrix"
    blocks = found.match.arrangement.blocks
    is_one_block = len(blocks) < len(found.match.channel.orbitals)
    name = block_names(found.match, blocks) if is_one_block else found.match.channel.title
    return f"{name} for {pair_names(found)}, with an error of {share(found.error.share)}{unless_ours(found.match)}"
