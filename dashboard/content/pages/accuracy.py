"""Where is each expansion good?"""

from html import escape

import numpy as np

from av18model import limits
from av18model.accuracy import digits
from av18model.definition.functions import FUNCTIONS, LABELS, row_of
from av18model.notation import energy_shift, figures_for, share
from av18model.numerals import listed
from dashboard.content.parts import cached, curves, ghosts, largest_error, masses, serious_errors, snippets
from dashboard.content.spec import Controls, Each, Fold, Opening, PageSpec, Slot, Tabs, always, comparing
from dashboard.display import styles
from dashboard.display.chart import Axis, Cells, Chart, Layer, Map, Trace
from dashboard.display.markup import caption, card, swatch
from dashboard.display.table import Note
from dashboard.state.expansions import Chosen
from dashboard.state.pages.accuracy import PAPER_SWITCHES
from dashboard.state.settings import Settings

# A map's rows count from the bottom, and function 1 belongs on top.
_UPWARDS = LABELS[::-1]
_DIGITS = {"relative": "correct digits", "absolute": "correct decimals", "peak": "digits of the peak"}
_COLOURS = {
    "relative": "Colour shows the relative error, as correct digits; lighter is more accurate.",
    "absolute": "Colour shows the absolute error, as correct decimal places; lighter is more accurate.",
    "peak": "Colour shows the error over the function’s peak, as digits; lighter is more accurate.",
}
_ON_THE_MAPS = {
    "relative": "The maps show the relative error, which is larger where the function is small.",
    "absolute": "The maps do not divide the error by the peak.",
    "peak": "The maps use the same measure.",
}


def _figures(s: Settings, one: Chosen) -> ghosts.Figures:
    worst, budget = cached.sample(s, one.form).worst, cached.budget(one.form)
    return {
        "count": str(one.form.coefficient_count),
        "largest": share(worst.max()),
        "function": FUNCTIONS[worst.argmax()].label,
        "median": share(float(np.median(worst))),
        "shift": energy_shift(budget.shift, is_estimate=True) if budget.trusted else "an unknown amount",
    }


def in_sentences(s: Settings, one: Chosen) -> str:
    """Return an expansion's size, its error and its effect on the deuteron, as HTML."""
    figures = ghosts.with_pinned(s, lambda at: _figures(at, one if at is s else at.chosen(one.key)))
    doubt = (
        ""
        if cached.budget(one.form).trusted
        else ' <span class="flag">⚠ The quick estimate fails here; the Deuteron page calculates the shift.</span>'
    )
    return (
        "It stores {count} numbers. Its largest error is {largest} of the peak, in function\u00a0{function}, and for "
        "half of the functions it is below {median} of the peak. It shifts the deuteron’s energy by {shift}."
    ).format(**figures) + doubt


def _card(s: Settings, one: Chosen) -> str:
    key = swatch(Trace([], [], styles.line(one.look)))
    return card(in_sentences(s, one), heading=f"{key}{escape(one.title)} <small>{escape(one.form.describe())}</small>")


def _on_the_80_points(s: Settings) -> str:
    if not s.paper_points or "rational" not in s.compared_keys:
        return ""
    chosen = s.chosen("rational").recipe
    recipes = chosen, chosen.changed(paper_points=False)
    now, converged = (float(np.median(cached.sample(s, recipe.fitted()).worst)) for recipe in recipes)
    if now < 3 * converged:
        return ""
    return (
        "The paper integrates each coefficient with 80 points, and the 80 points are what limits this result. "
        f"With more points, the error of half of the functions would be below {share(converged)} of the peak."
    )


def _on_the_cut(s: Settings) -> str:
    if not s.paper_cut:
        return ""
    true_errors = [f"{share(cached.true_worst(one.form, *s.q).max())} for {one.entry.phrase}" for one in s.compared]
    return (
        "As in the paper, these errors are measured against a transform that stops below 20 fm. "
        f"Against the full transform, the largest error over the peak is {listed(true_errors)}."
    )


def _verdict(s: Settings) -> str:
    largest = {one: cached.sample(s, one.form).worst.max() for one in s.compared}
    best, *others = sorted(largest, key=largest.__getitem__)
    if not others or largest[others[0]] < 2 * largest[best]:
        return ""
    return f"<b>{escape(best.subject)} has the smallest error here.</b>"


def warnings(s: Settings) -> list[str]:
    return [serious_errors.estimated_for_deuteron(one.subject, one.form) for one in s.compared]


def summary(s: Settings) -> Note:
    cards = "".join(_card(s, one) for one in s.compared)
    onward = '<button type="button" class="link" data-set="page=export">Which should I use?</button>'
    return Note(
        f'{serious_errors.warnings(warnings(s))}<div class="cards">{cards}</div>'
        f"{serious_errors.warnings([_on_the_80_points(s), _on_the_cut(s)])}"
        f'<p class="finding">{_verdict(s)} {escape(largest_error.sentence(s))} {onward}</p>'
        + caption(f"A function’s peak is its largest size. {_ON_THE_MAPS[s.measure]}")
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
            curves.CROSSING_WORDS,
        ),
        *(
            Trace([low, high, high, low, low], row + np.array([-0.5, -0.5, 0.5, 0.5, -0.5]), style)
            for style in (styles.HALO, styles.OUTLINE)
        ),
    )
    y = Axis("function", (-0.5, 23.5), ticks=tuple(enumerate(_UPWARDS)))
    medians = np.median(cells.values, axis=1)
    result = (
        f"The median is {np.median(cells.values):.0f} {cells.label}. "
        f"Function {_UPWARDS[medians.argmin()]} has the fewest, with a median of {medians.min():.0f}."
    )
    title, origin = f"Accuracy of {one.entry.phrase}", curves.provenance(s, one)
    return Chart(title, curves.q_axis(s), y, layers, _COLOURS[s.measure], 335, provenance=origin, result=result)


def _pick_row(s: Settings, x: float, y: float) -> tuple[str, str]:
    return "function", _UPWARDS[min(max(round(y), 0), 23)]


def function(s: Settings) -> Chart:
    row = row_of(s.function)
    return curves.function_chart(s, row, f"Function {s.function}: {FUNCTIONS[row].name}", 240)


def error(s: Settings) -> Chart:
    return curves.error_chart(s, row_of(s.function), f"Error of function {s.function}", 240)


def error_lines(s: Settings) -> list[str]:
    return [
        *snippets.forms(s),
        snippets.transform(s),
        f"q = np.linspace({s.q[0]!r}, {s.q[1]!r}, 401)",
        f"errors = [av18.{s.measure}_error(form(q), transform(q)) for form in forms]  # (24, 401) each",
    ]


def python_lines(s: Settings) -> list[str]:
    return [*error_lines(s), "shifts = [av18.error_budget(form).shift for form in forms]  # MeV"]


def _compares_poles(s: Settings) -> bool:
    return "poles" in s.compared_keys


PAGE = PageSpec(
    key="accuracy",
    title="Accuracy",
    place=10,
    opening=Opening(
        "How accurately can the force between two nucleons be stored?",
        "The Argonne v18 nucleon–nucleon potential describes the force between protons and neutrons. In momentum space "
        "it consists of 24 functions Ṽ of the momentum transfer q, which are slow to compute, so "
        '<a href="https://arxiv.org/abs/1106.1934" target="_blank" rel="noopener">Veerasamy and Polyzou (2011)</a> '
        "replaced them by fast expansions. The maps below have one row for each function, and show how close an "
        "expansion comes to it.",
        'if this is new to you, <a id="first-lesson" href="?page=lessons" data-page="lessons">start with the first '
        "lesson</a>. Or lower the number of rational terms, and watch the map darken.",
        "Drag across a plot to zoom.",
    ),
    sidebar=comparing("q", "measure", "paper_cut"),
    plan=(
        (Slot("summary", summary),),
        (Each("map", digits_map, on_click=_pick_row),),
        (
            Slot("masses", masses.masses, shown=_compares_poles),
            Slot("light_masses", masses.light_masses, shown=_compares_poles),
        ),
        Tabs(
            Fold(
                "function",
                "One function and its error (choose a row of a map)",
                (Controls(always("function", "axis")), (Slot("function", function), Slot("error", error))),
                keys=("function", "axis"),
            )
        ),
        *snippets.python_rows(python_lines),
    ),
    folded=("measure", "preset", *PAPER_SWITCHES),
    warnings=warnings,
)
