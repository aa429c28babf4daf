"""The report on a matrix, in sentences. It says what was measured, and never guesses at a cause."""

import re

from av18model.checking.comparison import Finding, Measurement
from av18model.checking.conventions import MOMENTUM_UNITS
from av18model.checking.rounding import FULL_PRECISION
from av18model.checking.search import Match
from av18model.numerals import listed

# Our own matrices are good to this many MeV fm³, for momenta up to 100 fm⁻¹ and above them.
_OUR_ACCURACY, _OUR_ACCURACY_ABOVE_100 = 1e-10, 2e-6
_WITH = {True: "with the electromagnetic terms", False: "without the electromagnetic terms"}


def _number(value: float, figures: int = 3) -> str:
    return re.sub(r"(?<=e)\+?0?|(?<=e-)0", "", f"{value:.{figures}g}")


def _share(value: float) -> str:
    if value > 10:
        return f"{_number(value)} times"
    return f"{_number(100 * value)} % of" if value >= 1e-3 else f"{_number(value, 2)} of"


def block_name(match: Match, a: int, b: int) -> str:
    return f"⟨{match.channel.waves[a]}|V|{match.channel.waves[b]}⟩"


def _place(found: Measurement, finding: Finding) -> str:
    a, b, i, j = finding.place
    block = f" in the block {block_name(found.match, a, b)}" if len(found.match.channel.orbitals) > 1 else ""
    return f"at k = {_number(found.k[i], 4)} and k′ = {_number(found.k[j], 4)} fm⁻¹{block}"


def _subject(found: Measurement, matches: tuple[Match, ...]) -> str:
    match, blocks = found.match, found.match.arrangement.blocks
    what = f"the {match.channel.title} channel"
    if len(blocks) < 2 <= len(match.channel.orbitals):
        what = f"the block {block_name(match, *blocks[0])} of {what}"
    pairs = listed(sorted({one.interaction.pair for one in matches}), "or")
    terms = f", {_WITH[match.interaction.em]}" if len({one.interaction.em for one in matches}) == 1 else ""
    radii = {one.interaction.coulomb_radius for one in matches}
    cut = f" and the Coulomb force cut at {radius:g} fm" if len(radii) == 1 and (radius := radii.pop()) else ""
    return f"{what} of AV18 for {pairs}{terms}{cut}"


def _identity(found: Measurement) -> list[str]:
    matches, points = found.verdict.matches, f"on {found.k.size} mesh points"
    if not found.identified:
        return [
            f"This matrix is not recognised as AV18. The closest match is {_subject(found, matches[:1])}, {points}."
        ]
    if not found.recognised:
        sentences = [
            f"This matrix is not recognised as AV18. It comes closest to {_subject(found, matches)}, {points}."
        ]
    elif found.usual_error > 0.01 and not _is_rounding(found):
        sentences = [f"This is roughly {_subject(found, matches)}, {points}."]
    else:
        sentences = [f"This is {_subject(found, matches)}, {points}."]
    pairs = sorted({one.interaction.pair for one in matches})
    open_questions = [f"whether the pair is {listed(pairs, 'or')}"] if pairs[1:] else []
    if len({one.interaction.em for one in matches}) > 1:
        open_questions.append("whether the electromagnetic terms are included")
    if open_questions:
        reason = "The file has too few digits" if found.verdict.fits_to_rounding else "Its errors are too large"
        used = f"{found.match.interaction.pair} {_WITH[found.match.interaction.em]}"
        sentences.append(f"{reason} to tell {', or '.join(open_questions)}. It is compared with {used}.")
    return sentences


def _momenta(found: Measurement) -> str:
    match = found.match
    unit, in_formula = MOMENTUM_UNITS[match.unit], MOMENTUM_UNITS[match.constant.momentum_unit]
    if found.has_own_momenta:
        differs = match.weighting.power and in_formula != unit
        return f"Its momenta are in {unit}" + (f", but that formula takes them in {in_formula}." if differs else ".")
    # A mesh file has been converted to fm⁻¹ by now, so only another unit says something about the user's numbers.
    origin = "The momenta come from the mesh" + ("" if match.unit == "fm" else f", which is in {unit}")
    return origin + (f", and that formula takes them in {in_formula}." if match.weighting.power else ".")


def _convention(found: Measurement) -> list[str]:
    match, blocks = found.match, found.match.arrangement.blocks
    formula = f"V(k, k′){match.weighting.formula}{match.constant.formula}"
    notes = ["V is our matrix in MeV fm³, for the measure k² dk", match.constant.explanation]
    notes += ["w is the weight of a mesh point"] if match.weighting.needs_weights else []
    notes += ["E is the energy of a nucleon of mass M"] if "M/E" in formula else []
    opening = "The file holds" if found.identified else "The closest convention is"
    sentences = [f"{opening} {formula}, where {notes[0]}."]
    sentences += [f"Here {listed(more)}."] if (more := list(filter(None, notes[1:]))) else []
    if not found.identified:
        return [*sentences, f"That match takes the momenta to be in {MOMENTUM_UNITS[match.unit]}."]
    sentences.append(_momenta(found))
    if len(blocks) > 1:
        sentences.append(f"The blocks come in the order {listed([block_name(match, *block) for block in blocks])}.")
    if match.arrangement.drops_power_of_i:
        sentences.append("The power of i is left out, so an off-diagonal block has the opposite sign to ours.")
    elif any(a != b for a, b in blocks):
        sentences.append("The power of i is included, as in ours.")
    return sentences


def _is_rounding(found: Measurement) -> bool:
    return found.error.share <= 1.1 * found.error.rounding


def _our_accuracy(found: Measurement) -> float:
    return _OUR_ACCURACY if found.k.max() <= 100 else _OUR_ACCURACY_ABOVE_100


def _digits(found: Measurement) -> str:
    values, error = found.precision.values, found.error
    is_full = values.digits >= FULL_PRECISION and not (values.fixed_point or values.single_precision)
    if error.share * found.largest <= _our_accuracy(found) and error.share < 1e-5 and not _is_rounding(found):
        return "That is within the accuracy of our own matrix."
    digits = "full double precision" if is_full else str(values)
    if _is_rounding(found):
        return f"The file’s values have {digits}, and the rounding of its numbers explains that error."
    return (
        f"The file’s values have {digits}. Rounding does not explain that error, since it accounts for at most "
        f"{_share(error.rounding)} the largest element there."
    )


def _errors(found: Measurement) -> list[str]:
    error, match = found.error, found.match
    if not error.share:
        return ["Every element equals ours."]
    noun = "error" if found.identified else "difference"
    sentences = [
        f"The largest {noun} is {_share(error.share)} the largest element, or "
        f"{_number(error.share * found.largest, 2)} MeV fm³ in our convention. It lies {_place(found, error)}."
    ]
    if not found.identified:
        untried = "Conventions that hold the weights were not tried, because no weights were given."
        return sentences + ([untried] if found.weights is None else [])
    sentences.append(_digits(found))
    if found.usual_error < 0.01 * error.share and not _is_rounding(found) and error.share > 1e-8:
        sentences.append(
            f"Apart from the {found.outliers} worst elements, the error is at most {_share(found.usual_error)} "
            "the largest element."
        )
    wrong = [block for block, one in zip(match.arrangement.blocks, found.block_errors, strict=True) if one > 0.01]
    if wrong and len(wrong) < len(found.block_errors) and not _is_rounding(found):
        names = listed([block_name(match, *block) for block in wrong])
        sentences.append(f"The error exceeds 1 % of the block’s own largest element in {names}, and nowhere else.")
    gap = match.fitted / match.constant.value - 1
    if abs(gap) > max(0.5 * min(found.usual_error, 1), 1e-8) and not found.verdict.fits_to_rounding:
        figures = next(count for count in range(3, 13) if abs(gap) >= 10.0 ** (2 - count))
        sentences.append(
            f"It fits best as {_number(1 + gap, figures)} times AV18. No convention has that factor, so it counts as "
            "an error."
        )
    asymmetry = found.asymmetry
    if asymmetry.share > 1.1 * asymmetry.rounding + _our_accuracy(found) / found.largest:
        sentences.append(
            f"The matrix is not symmetric: the element {_place(found, asymmetry)} differs from its mirror image by "
            f"{_share(asymmetry.share)} the largest element."
        )
    return sentences


def _shift(mev: float) -> str:
    if abs(mev) < 1e-9:
        return "less than 0.001 eV"
    unit, factor = ("eV", 1e6) if abs(mev) < 1e-3 else ("keV", 1e3) if abs(mev) < 1 else ("MeV", 1.0)
    return f"{'+' if mev > 0 else ''}{_number(mev * factor)} {unit}"


def _deuteron(found: Measurement, energies: tuple[float, float, float]) -> list[str]:
    theirs, ours, converged = energies
    texts = [f"{energy:.6f}" if abs(energy) < 1e6 else _number(energy) for energy in energies]
    what = "The deuteron’s energy" if max(theirs, ours) < 0 else "The lowest energy"
    part = "this matrix" if found.asymmetry.share < 1e-4 else "the symmetric part of this matrix"
    return [
        *([f"{part.capitalize()} binds no deuteron on its mesh."] if theirs >= 0 else []),
        f"{what} is {texts[0]} MeV from {part} on its mesh, {texts[1]} MeV from the exact matrix on the same mesh, "
        f"and {texts[2]} MeV when converged.",
        f"So the matrix shifts it by {_shift(theirs - ours)}, and the mesh by {_shift(ours - converged)}.",
    ]


def paragraphs(found: Measurement, energies: tuple[float, float, float] | None) -> tuple[str, ...]:
    parts = [_identity(found), _convention(found), _errors(found), _deuteron(found, energies) if energies else []]
    return tuple(" ".join(sentences) for sentences in parts if sentences)
