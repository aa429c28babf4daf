"""Choose: the smallest expansion of each kind that meets a budget, and the map of the error against Λ and the terms."""

import re
from functools import partial
from html import escape
from typing import NamedTuple

import numpy as np

from av18model import Rational, limits
from av18model.choosing import (
    ENERGY_RESOLUTION,
    LARGER_SIZES,
    PHASE_RESOLUTION,
    Budget,
    Trial,
    candidates,
    cheapest_on,
    fewest_points,
    scans,
    sentences,
    worst_onwards,
)
from av18model.definition import FUNCTIONS
from av18model.notation import energy, rounded
from av18model.numerics import Array, FloatArray
from av18model.observables import EV_PER_MEV
from av18model.pacing import steps
from av18model.waves import graded_mesh
from dashboard.app import snippets
from dashboard.app.spec import Controls, Opening, PageSpec, Slot, always, keys_of
from dashboard.app.state import (
    EXPANSIONS,
    MOST_COMPARED,
    Overrides,
    PageSettings,
    Role,
    Settings,
    fields,
    parameter_key,
    typed,
)
from dashboard.app.work.jobs import shared
from dashboard.charts import Axis, Cells, Chart, Map, Note, Trace, joined, styles
from dashboard.charts.markup import caption, card, setter, warnings_html
from dashboard.pages.shared import best_scale, cached, serious_errors
from dashboard.pages.shared.best_scale import MOST_TERMS, SCALES
from dashboard.pages.shared.meshes import budget_in_words, budget_of

_MAPPED = {"phases": "Phase shifts", "deuteron": "Deuteron", "functions": "Functions"}

HEIGHT = 320
_TERMS = np.arange(1, MOST_TERMS + 1)
_STEP = float(SCALES[1] - SCALES[0])
_SCALE_AXIS = Axis("Λ (fm⁻¹)", (SCALES[0] - _STEP / 2, SCALES[-1] + _STEP / 2))
_TERMS_AXIS = Axis("rational terms", (0.5, MOST_TERMS + 0.5))
# In eV. A deuteron that is not bound has lost its whole binding energy.
_UNBOUND = 2.2e6

_SIZE_AXIS = Axis("coefficients per function", (4, 1200), log=True)
# A card has room to mention the uncertainty of a shift only if it is more than this share of it.
_NOTABLE_DOUBT = 0.1
# The space between a number and its unit, at which no line should break.
_WITHIN_A_QUANTITY = re.compile(r" (?=[kM]?eV|degrees|fm)")
# The stored results are for expansions without the paper's shortcuts.
_SHORTCUTS_OFF = {"rational": "&paper_points=off", "chebyshev": "&paper_cut=off&extra_intervals=off"}


def _read_shift(text: str) -> float:
    """Return an energy in eV, which is also the unit of a bare number."""
    with_unit = text if text.strip()[-1:].isalpha() else f"{text} eV"
    return rounded(EV_PER_MEV * typed.energy("budget_ev", with_unit), 12)


class ChooseSettings(PageSettings):
    # The lower limits are what the standard test resolves.
    budget_ev = fields.number(
        Role.MODEL, 1.0, limits.Limit(0.02, 1e6, "eV"), Overrides(read=_read_shift), label="Deuteron budget (eV)"
    )
    budget_degrees = fields.number(
        Role.MODEL,
        0.001,
        limits.Limit(PHASE_RESOLUTION, 10, "degrees"),
        Overrides(read=partial(typed.angle, "budget_degrees")),
        label="Phase budget (degrees)",
    )
    error_of = fields.choice(Role.VIEW, _MAPPED, label="The map shows the error of the")


_BEST = styles.Style("#c85200", width=5, marker="circle")
_PAPER = styles.Style(styles.INK, width=13, marker="star")
_UNPHYSICAL = styles.Style("#9aa3b0", width=3, marker="square")
_FAR_STATE = styles.Style("#c9cfd8", width=2, marker="circle")


class _Colouring(NamedTuple):
    # The errors, with shape (terms, scales).
    errors: FloatArray
    subject: str
    unit: str
    # The powers of ten at the two ends of the colour scale.
    decades: tuple[float, float]


def _colouring(s: Settings) -> _Colouring:
    if s.error_of == "deuteron":
        return _Colouring(best_scale.deuteron_errors(), "shift of the deuteron’s energy", "eV", (-2, 6))
    if s.error_of == "phases":
        return _Colouring(best_scale.phase_errors(), "largest error of a phase", "degree", (-5, 1))
    low, high = s.q
    errors = np.maximum(best_scale.function_errors(low, high), 1e-16)
    decades = (np.floor(np.log10(errors.min())), np.ceil(np.log10(errors.max())))
    return _Colouring(errors, f"largest error of a function, for q from {low:g} to {high:g} fm⁻¹", "peak", decades)


@shared(16)
def cells_within(budget: Budget) -> np.ndarray:
    """Return which cells meet a budget as the next few above them do, with shape (terms, scales)."""
    shares = [worst_onwards([budget.share_used(trial) for trial in ladder]) for ladder in scans.ladders()["rational"]]
    return np.array(shares).T[:MOST_TERMS] <= 1


def _outline(is_inside: np.ndarray) -> tuple[FloatArray, FloatArray]:
    """Return a broken line along every side that parts a cell inside from one outside."""
    padded = np.pad(is_inside, 1)
    x_edges = SCALES[0] + _STEP * (np.arange(SCALES.size + 1) - 0.5)
    y_edges = np.arange(MOST_TERMS + 1) + 0.5
    x: list[Array] = []
    y: list[Array] = []
    for row, column in np.argwhere(np.diff(padded, axis=0)[:, 1:-1]):
        x.append(x_edges[[column, column + 1]])
        y.append(y_edges[[row, row]])
    for row, column in np.argwhere(np.diff(padded, axis=1)[1:-1]):
        x.append(x_edges[[column, column]])
        y.append(y_edges[[row, row + 1]])
    return joined(x), joined(y)


def _best_scales(s: Settings, errors: FloatArray) -> Trace:
    """An error of the functions is the largest of many values, and so is never small by accident."""
    telling = errors if s.error_of == "functions" else best_scale.without_accidents(errors)
    scales = [best_scale.best_of(row) for row in telling[:MOST_TERMS]]
    return Trace(scales, _TERMS, _BEST, "best Λ for this error")


def _is_on_the_map(s: Settings) -> bool:
    low, high = _SCALE_AXIS.limits
    return low <= s.scale <= high and s.terms <= MOST_TERMS


def _where_the_budget_is_met(is_within: np.ndarray) -> str:
    if not is_within.any():
        return f"No cell meets your budget, but the map stops at {MOST_TERMS} terms."
    has_holes = (is_within[:-1] & ~is_within[1:]).any()
    place = "that the black lines enclose" if has_holes else "above the black line"
    return f"The cells {place} meet both parts of your budget."


def scale_map(s: Settings) -> Chart:
    colouring = _colouring(s)
    is_within = cells_within(budget_of(s))
    cells = Map(
        values=np.log10(np.nan_to_num(colouring.errors[:MOST_TERMS], nan=_UNBOUND)),
        label=f"log₁₀(error / {colouring.unit})",
        limits=colouring.decades,
        palette=styles.SEQUENTIAL[::-1],
        rows=Cells("terms", tuple(map(str, _TERMS))),
        columns=Cells(_SCALE_AXIS.label, tuple(f"{scale:g}" for scale in SCALES)),
    )
    outline = _outline(is_within)
    rows, columns = np.nonzero(best_scale.is_unphysical()[:MOST_TERMS])
    far_rows, far_columns = np.nonzero(best_scale.binds_far_out_only()[:MOST_TERMS])
    ring, halo = styles.RING
    here = ([s.scale], [s.terms]) if _is_on_the_map(s) else ([], [])
    caption = f"The colour is the {colouring.subject}, and lighter is better. Choose a cell to use its Λ and terms."
    caption += f" {_where_the_budget_is_met(is_within)}"
    if not _is_on_the_map(s):
        caption += " Your setting lies outside this map."
    return Chart(
        title="The rational expansion’s error against Λ and its terms",
        x=_SCALE_AXIS,
        y=_TERMS_AXIS,
        layers=(
            cells,
            Trace(SCALES[columns], _TERMS[rows], _UNPHYSICAL, "no deuteron, or a spurious state"),
            Trace(SCALES[far_columns], _TERMS[far_rows], _FAR_STATE, "a spurious state on a long mesh"),
            Trace(*outline, styles.HALO),
            Trace(*outline, styles.OUTLINE, "within your budget", words="edge of the budget"),
            _best_scales(s, colouring.errors),
            Trace([Rational.scale], [Rational.terms], _PAPER, "the paper", words="Veerasamy and Polyzou"),
            Trace(*here, halo),
            Trace(*here, ring, "your setting", "present setting"),
        ),
        caption=caption,
        height=HEIGHT,
        provenance=f"The colour is the {colouring.subject}. The outline is for a budget of {budget_in_words(s)}, "
        "which the next three sizes must meet too.",
    )


def _compared_too(s: Settings, kind: str) -> dict[str, str]:
    """Return the setting that adds an expansion to the comparison, or nothing if it is there."""
    if kind in s.compared_keys:
        return {}
    return {"compare": ",".join([*s.compared_keys[: MOST_COMPARED - 1], kind])}


def pick_cell(s: Settings, x: float, y: float) -> dict[str, str]:
    scale = SCALES[np.abs(SCALES - x).argmin()]
    terms = _TERMS[np.abs(_TERMS - y).argmin()]
    # The map is for converged coefficients.
    return {"scale": f"{scale:g}", "terms": str(terms), "paper_points": "off", **_compared_too(s, "rational")}


def _per_function(coefficient_count: int) -> float:
    return coefficient_count / len(FUNCTIONS)


@shared(64)
def smallest(budget: Budget) -> list[Trial]:
    """Return the trials that `choose_expansion` goes on to confirm, with the fewest coefficients first."""
    found = [trial for kind in scans.KINDS for trial in candidates(kind, budget)[:1]]
    return sorted(found, key=lambda trial: trial.coefficient_count)


def _query(s: Settings, trial: Trial) -> str:
    """Return the query that sets a trial's parameters, compares it, and makes it the expansion of Export."""
    kind = scans.KINDS[trial.kind]
    texts = {
        parameter_key(kind, name): ",".join(map(str, np.atleast_1d(value))) for name, value in trial.values.items()
    }
    texts |= {"source": trial.kind, **_compared_too(s, trial.kind)}
    return "&".join(f"{key}={text}" for key, text in texts.items()) + _SHORTCUTS_OFF.get(trial.kind, "")


def _buttons(s: Settings, trial: Trial) -> str:
    is_chosen = trial.kind in s.compared_keys and s.source == trial.kind
    is_in_use = is_chosen and str(s.chosen(trial.kind).form) == str(trial.expansion())
    title = EXPANSIONS[trial.kind].title
    use = setter("In use" if is_in_use else "Use", _query(s, trial), pressed=is_in_use, about=title)
    export = setter("Export", f"{_query(s, trial)}&page=export", about=title)
    return f'<p class="buttons">{use}{export}</p>'


def _shift_with_any_doubt(trial: Trial) -> str:
    shift = sentences.shift_in_words(trial.deuteron)
    if trial.deuteron_uncertainty <= max(ENERGY_RESOLUTION, _NOTABLE_DOUBT * abs(trial.deuteron)):
        return shift
    return f"{shift}, uncertain by {energy(trial.deuteron_uncertainty, figures=1)}"


def _choice_card(s: Settings, trial: Trial) -> str:
    size = f"<b>{_per_function(trial.coefficient_count):.3g}</b> coefficients per function"
    errors = f"Deuteron: {_shift_with_any_doubt(trial)}. Phases: {sentences.phase_error_in_words(trial.phases)}."
    masses = ", whose masses count too" if trial.kind == "poles" else ""
    details = f"{trial.expansion().describe()}{masses}. {errors}"
    return card(
        size,
        heading=EXPANSIONS[trial.kind].title,
        ending=caption(_WITHIN_A_QUANTITY.sub("\u00a0", details)) + _buttons(s, trial),
    )


def answer(s: Settings) -> Note:
    found = smallest(budget_of(s))
    cards = [_choice_card(s, trial) for trial in found]
    missing = [kind for kind in scans.KINDS if kind not in (trial.kind for trial in found)]
    cards += [card("No size that we have tried meets this budget.", heading=EXPANSIONS[kind].title) for kind in missing]
    winners = [
        EXPANSIONS[trial.kind].phrase for trial in found if trial.coefficient_count == found[0].coefficient_count
    ]
    verdict = (
        f"For {budget_in_words(s)}, <b>{' and '.join(winners)}</b> "
        f"need{'s' if len(winners) == 1 else ''} the fewest coefficients."
    )
    rule = "To rule out luck, the next three sizes must meet the budget too."
    return Note(f'<p class="choices-lead">{verdict} {rule}</p><div class="cards choices">{"".join(cards)}</div>')


@shared(64)
def _with_the_smallest_mesh(budget: Budget) -> tuple[int, Trial | None]:
    points = fewest_points(budget)
    return points, cheapest_on(graded_mesh(points), budget)


def with_a_mesh(s: Settings) -> Note:
    """A graded mesh takes a part of the budget, so the expansion may have to be a larger one."""
    points, trial = _with_the_smallest_mesh(budget_of(s))
    limit = "If your code solves on a mesh of momenta, these leave no room for that mesh’s own error."
    if trial is None:
        return Note(f"<p>{limit}</p>")
    expansion = f"{EXPANSIONS[trial.kind].phrase} ({trial.expansion().describe()})"
    query = f"{_query(s, trial)}&form={trial.kind}&mesh=graded:{points}&page=partial_waves&open=download"
    return Note(
        f"<p>{limit} To share the budget with a small mesh, take <b>{points} graded points</b> and "
        f"<b>{expansion}</b>. {setter('Use both for a matrix', query)}</p>{caption(sentences.USE_OF_GRADED)}"
    )


@shared(64)
def _shares_by_size(kind: str, budget: Budget) -> tuple[FloatArray, FloatArray]:
    """Return the coefficients per function, and the share of the budget that the best ladder uses at each."""
    ladders = scans.ladders()[kind]
    shares = np.min([worst_onwards([budget.share_used(trial) for trial in ladder]) for ladder in ladders], axis=0)
    sizes = np.array([_per_function(trial.coefficient_count) for trial in ladders[0]])
    return sizes[:-LARGER_SIZES], np.where(np.isfinite(shares), shares, np.nan)[:-LARGER_SIZES]


def against_size(s: Settings) -> Chart:
    budget = budget_of(s)
    lines = []
    marks = []
    for kind in scans.KINDS:
        entry = EXPANSIONS[kind]
        sizes, shares = _shares_by_size(kind, budget)
        first_within = np.flatnonzero(shares <= 1)[:1]
        lines.append(Trace(sizes, shares, styles.line(entry.look), entry.title))
        marks.append(Trace(sizes[first_within], shares[first_within], styles.points(entry.look)))
    lowest = min(np.asarray(mark.y, float).min(initial=1) for mark in marks) / 30
    highest = 3 * max(np.nanmax(np.asarray(line.y, float), initial=1) for line in lines)
    explanation = (
        "The error is the deuteron’s or the phases’, whichever uses more of its budget. Each size is drawn with the "
        "largest error of itself and the next three. A curve has a gap where a spurious state appears."
    )
    return Chart(
        title="The error against the size, for each kind",
        x=_SIZE_AXIS,
        y=Axis("error / budget", (lowest, highest), log=True),
        layers=(*lines, *marks, Trace(_SIZE_AXIS.limits, [1, 1], styles.GUIDE, "the budget")),
        caption=f"The mark furthest to the left is the cheapest choice. {explanation}",
        height=HEIGHT,
        provenance=f"The budget is {budget_in_words(s)}. {explanation} The rational expansion "
        "has its best Λ, and the interpolation is a cubic spline on sinh-spaced knots.",
    )


def _standing(share: float, plain_share: float) -> str:
    if share <= 1:
        return "is within your budget"
    return "is too close to your budget to tell" if plain_share <= 1 else "misses your budget"


def present(s: Settings) -> Note:
    budget = budget_of(s)
    cards = []
    for expansion in steps(s.compared):
        result = cached.assessment(expansion.form)
        standing = _standing(budget.share_used(result), budget.share_used(result, with_uncertainty=False))
        cause = ", which allows no spurious state" if result.spurious else ""
        heading = f"{escape(expansion.title)}, as you have set it, {standing}{cause}"
        cards.append(card(escape(f"It has {expansion.form.describe()}. {result}"), heading=heading))
    what = (
        "The test uses the strong force between a neutron and a proton, in the eight channels with J ≤ 2, from 0.1 to "
        "350 MeV. A spurious state is a bound state that the exact potential does not have. The cards at the top "
        "quote stored results, whose last digit may differ."
    )
    zeros = warnings_html(serious_errors.where_they_are_zero(s.compared, *serious_errors.FELT_Q))
    return Note(f'{zeros}<div class="cards">{"".join(cards)}</div>{caption(what)}')


def python_lines(s: Settings) -> list[str]:
    budget = budget_of(s)
    return [
        snippets.forms(s),
        "results = [av18.assess(form) for form in forms]",
        f"smallest = av18.choose_expansion(deuteron={budget.deuteron!r}, phases={budget.phases!r})  # MeV, degrees",
    ]


def _sidebar(s: Settings) -> tuple[str, ...]:
    of_the_map = ("q",) if s.error_of == "functions" else ()
    return (*of_the_map, "compare", *keys_of([*s.compared_keys, "rational"]))


PAGE = PageSpec(
    key="choose",
    title="Choose",
    place=13,
    settings=ChooseSettings,
    opening=Opening(
        heading="Which expansion is the cheapest for your purpose?",
        lead="Say how far the deuteron’s energy and the phase shifts of scattering may be off. That is your budget.",
        suggestion="set {budget_ev} to 1000 and {budget_degrees} to 0.1, and see how many coefficients that saves.",
    ),
    sidebar=_sidebar,
    plan=(
        Controls(always("budget_ev", "budget_degrees", "error_of")),
        (Slot("answer", answer),),
        (Slot("with_a_mesh", with_a_mesh, stage=2),),
        (
            Slot("scale_map", scale_map, on_click=pick_cell),
            Slot("against_size", against_size),
        ),
        (Slot("present", present, stage=1),),
    ),
    python=python_lines,
)
