"""Choose: the smallest expansion of each kind that meets a budget in the deuteron and the phase shifts."""

import re
from html import escape

import numpy as np

from av18model.choosing import scans, sentences
from av18model.choosing.choices import LARGER_SIZES, Budget, candidates, cheapest_on, fewest_points, worst_onwards
from av18model.choosing.scans import Trial
from av18model.choosing.sentences import phase_error_in_words, shift_in_words
from av18model.choosing.shifts import ENERGY_RESOLUTION
from av18model.definition.functions import FUNCTIONS
from av18model.notation import energy, positional
from av18model.numerics.arrays import FloatArray
from av18model.pacing import steps
from av18model.waves.mapped_meshes import graded_mesh
from dashboard.content.parts import cached, scale_map, serious_errors, snippets
from dashboard.content.spec import Controls, Opening, PageSpec, Slot, always, keys_of
from dashboard.display import styles
from dashboard.display.chart import Axis, Chart, Trace
from dashboard.display.markup import caption, card, setter, warnings_html
from dashboard.display.table import Note
from dashboard.state.expansions import EXPANSIONS, MOST_COMPARED
from dashboard.state.keys import parameter_key
from dashboard.state.pages.choose import ChooseSettings, budget_of
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

_SIZE_AXIS = Axis("coefficients per function", (4, 1200), log=True)
# A card has room to mention the uncertainty of a shift only if it is more than this share of it.
_NOTABLE_DOUBT = 0.1
# The space between a number and its unit, at which no line should break.
_WITHIN_A_QUANTITY = re.compile(r" (?=[kM]?eV|degrees|fm)")
# The stored results are for expansions without the paper's shortcuts.
_SHORTCUTS_OFF = {"rational": "&paper_points=off", "chebyshev": "&paper_cut=off&extra_intervals=off"}


def _budget(s: Settings) -> Budget:
    return budget_of(s.budget_ev, s.budget_degrees)


def _budget_in_words(s: Settings) -> str:
    """Write the budget with the digits that were typed, and without a power of ten."""
    return f"{positional(s.budget_ev)} eV and {positional(s.budget_degrees)}°"


def _per_function(coefficient_count: int) -> float:
    return coefficient_count / len(FUNCTIONS)


@shared(64)
def smallest(budget: Budget) -> list[Trial]:
    """Return the trials that `choose_expansion` goes on to confirm, with the fewest coefficients first."""
    found = [trial for kind in scans.KINDS for trial in candidates(kind, budget)[:1]]
    return sorted(found, key=lambda trial: trial.coefficient_count)


def _query(trial: Trial) -> str:
    kind = scans.KINDS[trial.kind]
    texts = {
        parameter_key(kind, name): ",".join(map(str, np.atleast_1d(value))) for name, value in trial.values.items()
    }
    return "&".join(f"{key}={text}" for key, text in texts.items()) + _SHORTCUTS_OFF.get(trial.kind, "")


def _buttons(s: Settings, trial: Trial) -> str:
    others = [key for key in s.compared_keys if key != trial.kind][: MOST_COMPARED - 1]
    compare = "" if trial.kind in s.compared_keys else f"&compare={','.join([*others, trial.kind])}"
    is_in_use = not compare and str(s.chosen(trial.kind).form) == str(trial.expansion())
    title = EXPANSIONS[trial.kind].title
    use = setter("In use" if is_in_use else "Use", _query(trial) + compare, pressed=is_in_use, about=title)
    export = setter("Export", f"{_query(trial)}&page=export&source={trial.kind}", about=title)
    return f'<p class="buttons">{use}{export}</p>'


def _shift_with_any_doubt(trial: Trial) -> str:
    shift = shift_in_words(trial.deuteron)
    if trial.deuteron_uncertainty <= max(ENERGY_RESOLUTION, _NOTABLE_DOUBT * abs(trial.deuteron)):
        return shift
    return f"{shift}, uncertain by {energy(trial.deuteron_uncertainty, figures=1)}"


def _choice_card(s: Settings, trial: Trial) -> str:
    size = f"<b>{_per_function(trial.coefficient_count):.3g}</b> coefficients per function"
    errors = f"Deuteron: {_shift_with_any_doubt(trial)}. Phases: {phase_error_in_words(trial.phases)}."
    masses = ", whose masses count too" if trial.kind == "poles" else ""
    details = f"{trial.expansion().describe()}{masses}. {errors}"
    return card(
        size,
        heading=EXPANSIONS[trial.kind].title,
        ending=caption(_WITHIN_A_QUANTITY.sub("\u00a0", details)) + _buttons(s, trial),
    )


def answer(s: Settings) -> Note:
    found = smallest(_budget(s))
    cards = [_choice_card(s, trial) for trial in found]
    missing = [kind for kind in scans.KINDS if kind not in (trial.kind for trial in found)]
    cards += [card("No size that we have tried meets this budget.", heading=EXPANSIONS[kind].title) for kind in missing]
    winners = [
        EXPANSIONS[trial.kind].phrase for trial in found if trial.coefficient_count == found[0].coefficient_count
    ]
    verdict = (
        f"For {_budget_in_words(s)}, <b>{' and '.join(winners)}</b> "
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
    points, trial = _with_the_smallest_mesh(_budget(s))
    limit = "These need a fine mesh."
    if trial is None:
        return Note(f"<p>{limit}</p>")
    expansion = f"{EXPANSIONS[trial.kind].phrase} ({trial.expansion().describe()})"
    query = f"{_query(trial)}&form={trial.kind}&mesh=graded:{points}&page=partial_waves&open=download"
    return Note(
        f"<p>{limit} To share the budget with a small one, take <b>{points} graded points</b> and "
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
    budget = _budget(s)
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
        height=scale_map.HEIGHT,
        provenance=f"The budget is {_budget_in_words(s)}. {explanation} The rational expansion "
        "has its best Λ, and the interpolation is a cubic spline on sinh-spaced knots.",
    )


def _standing(share: float, plain_share: float) -> str:
    if share <= 1:
        return "is within your budget"
    return "is too close to your budget to tell" if plain_share <= 1 else "misses your budget"


def present(s: Settings) -> Note:
    budget = _budget(s)
    cards = []
    for expansion in steps(s.compared):
        result = cached.assessment(expansion.form)
        standing = _standing(budget.share_used(result), budget.share_used(result, with_uncertainty=False))
        heading = f"{escape(expansion.title)}, as you have set it, {standing}"
        cards.append(card(escape(f"It has {expansion.form.describe()}. {result}"), heading=heading))
    what = (
        "The test uses the strong force between a neutron and a proton, in the eight channels with J ≤ 2, from 0.1 to "
        "350 MeV. A spurious state is a bound state that the exact potential does not have. The cards at the top "
        "quote stored results, whose last digit may differ."
    )
    zeros = warnings_html(serious_errors.where_they_are_zero(s.compared, *serious_errors.FELT_Q))
    return Note(f'{zeros}<div class="cards">{"".join(cards)}</div>{caption(what)}')


def python_lines(s: Settings) -> list[str]:
    budget = _budget(s)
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
            Slot("scale_map", scale_map.scale_map, on_click=scale_map.pick_cell),
            Slot("against_size", against_size),
        ),
        (Slot("present", present, stage=1),),
    ),
    python=python_lines,
)
