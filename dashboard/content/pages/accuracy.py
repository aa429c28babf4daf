"""Where is each expansion good?"""

from dataclasses import replace
from functools import cache
from html import escape

import numpy as np

import av18model as av18
from av18model import limits
from av18model.accuracy import digits, worst_errors
from av18model.functions import FUNCTIONS, LABELS, row_of
from dashboard.content.parts import cached, curves, ghosts, masses, serious_errors, snippets
from dashboard.content.spec import ERRORS, Each, PageSpec, Slot, comparing
from dashboard.plots import styles
from dashboard.plots.chart import Axis, Cells, Chart, Layer, Map, Trace
from dashboard.plots.markup import card, swatch, warning
from dashboard.plots.notation import energy_shift, figures_for, short
from dashboard.plots.table import Note
from dashboard.state.expansions import THE_PAPERS, Chosen
from dashboard.state.settings import Settings

# The range of the paper's tables, in fm⁻¹.
_PAPER_RANGE = 25.0
# A map's rows count from the bottom, and function 1 belongs on top.
_UPWARDS = LABELS[::-1]
_DIGITS = {"relative": "correct digits", "absolute": "correct decimals", "peak": "digits of the peak"}
_OTHER_MEASURE = {
    "relative": "; the plots use another measure, the relative error",
    "absolute": "; the plots use another measure, the absolute error",
}


def figures_of(s: Settings, one: Chosen) -> tuple[tuple[str, str], ...]:
    """Return an expansion's headline figures and their names, as HTML."""
    worst, budget = cached.sample(s, one.form).worst, cached.budget(one.form)
    shift = energy_shift(budget.shift)
    order = "first order" if budget.trusted else '<span class="flag">⚠ first order unreliable</span>'
    return (
        (str(one.form.coefficient_count), "numbers stored"),
        (short(worst.max()), f"of peak, worst ({FUNCTIONS[worst.argmax()].symbol})"),
        (short(float(np.median(worst))), "of peak, median"),
        (shift if budget.trusted else f"<s>{shift}</s>", f"deuteron, {order}"),
    )


def card_of(s: Settings, one: Chosen) -> str:
    key = swatch(Trace([], [], styles.line(one.look)))
    return card(
        ghosts.with_pinned(s, lambda at: figures_of(at, at.chosen(one.key))),
        f"{key}{escape(one.title)} <small>{escape(one.form.describe())}</small>",
    )


@cache
def _verdict() -> str:
    paper, converged = (
        float(np.median(worst_errors(f, _PAPER_RANGE))) for f in (av18.Rational.paper(), av18.Rational())
    )
    cut, uncut = (worst_errors(f, _PAPER_RANGE).max() for f in (av18.Chebyshev.paper(), av18.Chebyshev()))
    return (
        f"By the cards’ measure on 0–{_PAPER_RANGE:g} fm⁻¹, the paper’s 80 points raise the median rational error from "
        f"{short(converged, 1)} to {short(paper, 1)}, and its cut at 20 fm the worst Chebyshev error from "
        f"{short(uncut, 1)} to {short(cut, 1)}."
    )


def _points_warning(s: Settings) -> str:
    if not s.paper_points or "rational" not in s.compared_keys:
        return ""
    chosen = s.chosen("rational").recipe
    recipes = chosen, chosen.changed(paper_points=False)
    now, converged = (float(np.median(cached.sample(s, recipe.fitted()).worst)) for recipe in recipes)
    if now < 3 * converged:
        return ""
    return warning(
        "The 80 points are what limits the rational result: "
        f"converged coefficients would bring its median error to {short(converged)}."
    )


def summary(s: Settings) -> Note:
    cards = "".join(card_of(s, one) for one in s.compared)
    against = ", against the transform that stops below 20 fm" if s.paper_cut else ""
    basis = (
        f"The cards give each function’s largest error in the q range over its peak{against}"
        f"{_OTHER_MEASURE.get(s.measure, '')}."
    )
    alarms = serious_errors.warnings(serious_errors.estimated_for_deuteron(one.title, one.form) for one in s.compared)
    verdict = _verdict() if set(THE_PAPERS) <= set(s.compared_keys) else ""
    onward = '<button type="button" class="link" data-set="page=export">Which should I use?</button>'
    return Note(
        f'{alarms}<div class="cards">{cards}</div>{_points_warning(s)}<p class="caption">{basis} {verdict} {onward}</p>'
    )


def digits_map(s: Settings, one: Chosen) -> Chart:
    reference, row = cached.reference(s), _UPWARDS.index(s.function)
    figures = max(6, figures_for(s.q, reference.even.size))
    cells = Map(
        digits(cached.sample(s, one.form).errors(s.measure)[::-1, reference.even]),
        _DIGITS[s.measure],
        (0, len(styles.SEQUENTIAL)),
        styles.SEQUENTIAL,
        Cells("function", _UPWARDS),
        Cells("q (1/fm)", tuple(f"{q:.{figures}g}" for q in reference.q[reference.even].tolist())),
    )
    zeros = [reference.crossings(row_of(label)) for label in _UPWARDS]
    # Past both ends of any range, so that a new range need not send the chosen row's frame again.
    low, high = -1, limits.TRANSFORM_Q.high + 1
    layers: tuple[Layer, ...] = (
        cells,
        Trace(
            np.concatenate(zeros),
            np.repeat(range(24), [z.size for z in zeros]),
            styles.CROSSING_ON_MAP,
            curves.CROSSING_LABEL,
        ),
        *(
            Trace([low, high, high, low, low], row + np.array([-0.5, -0.5, 0.5, 0.5, -0.5]), style)
            for style in (styles.HALO, styles.OUTLINE)
        ),
    )
    y = Axis("function", (-0.5, 23.5), ticks=tuple(enumerate(_UPWARDS)))
    title = f"{one.title} expansion"
    return Chart(title, curves.q_axis(s), y, layers, height=305, provenance=curves.provenance(s, one))


def _pick_row(s: Settings, x: float, y: float) -> tuple[str, str]:
    return "function", _UPWARDS[min(max(round(y), 0), 23)]


def function(s: Settings) -> Chart:
    row = row_of(s.function)
    return replace(curves.function_chart(s, row, f"Function {s.function}: {FUNCTIONS[row].name}", 215), caption="")


def error(s: Settings) -> Chart:
    return replace(curves.error_chart(s, row_of(s.function), f"Error of function {s.function}", 215), caption="")


def error_lines(s: Settings) -> list[str]:
    return [
        *snippets.forms(s),
        snippets.transform(s),
        f"q = np.linspace({s.q[0]!r}, {s.q[1]!r}, 401)",
        f"errors = [av18.{s.measure}_error(form(q), transform(q)) for form in forms]  # (24, 401) each",
    ]


def python_lines(s: Settings) -> list[str]:
    return [*error_lines(s), "shifts = [av18.error_budget(form).shift for form in forms]  # MeV"]


PAGE = PageSpec(
    "accuracy",
    "Where is each expansion good?",
    "The potential is 24 functions Ṽ of the momentum transfer q, one a row; lighter is more accurate. "
    "**Try:** drag Λ, click a row, or drag across a plot to zoom.",
    comparing(*ERRORS, "function"),
    (
        (Slot(summary),),
        (Each(digits_map, "map", on_click=_pick_row),),
        (Slot(function), Slot(error)),
        tuple(Slot(make, shown=lambda s: "poles" in s.compared_keys) for make in (masses.masses, masses.light_masses)),
        *snippets.python_rows(python_lines),
    ),
)
