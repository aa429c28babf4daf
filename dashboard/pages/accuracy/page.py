"""Where is each expansion good?"""

from functools import lru_cache
from html import escape

import numpy as np

from av18model import limits
from av18model.definition import FUNCTIONS, LABELS, row_of
from av18model.expansions import Fitted, digits, grid
from av18model.notation import figures_for, listed, share
from dashboard.app import pinning, snippets
from dashboard.app.spec import Controls, Each, Fold, FoldRow, Opening, PageSpec, Slot, always, comparing
from dashboard.app.state import PAPER_SWITCHES, Chosen, Settings
from dashboard.charts import Axis, Cells, Chart, Layer, Map, Note, Trace, styles
from dashboard.charts.markup import caption, card, swatch, warnings_html
from dashboard.pages.accuracy import findings, masses
from dashboard.pages.accuracy.findings import verdict
from dashboard.pages.shared import cached, curves, serious_errors

# A map's rows count from the bottom, and function 1 belongs on top.
_UPWARDS = LABELS[::-1]
_DIGITS = {"relative": "correct digits", "absolute": "correct decimals", "peak": "digits of the peak"}
_COLOURS = {
    "relative": "Each row is a function, and lighter is more accurate. Colour shows the relative error.",
    "absolute": "Each row is a function, and lighter is more accurate. Colour shows the absolute error.",
    "peak": "Each row is a function, and lighter is more accurate. Colour shows the error over its peak.",
}
_ON_THE_MAPS = {
    "relative": "The maps show the relative error, which is larger where the function is small.",
    "absolute": "The maps do not divide the error by the peak.",
    "peak": "The maps use the same measure.",
}
# The paper's 80 points are blamed if they make the error so many times larger.
_BLAMED_FACTOR = 3
_CURVE_HEIGHT = 240


def _row_name(row: int) -> str:
    """The first row of each group has the kind of its operators too."""
    function = FUNCTIONS[row]
    begins_a_group = row == 0 or function.structure.kind != FUNCTIONS[row - 1].structure.kind
    return f"{function.structure.kind}  {function.label}" if begins_a_group else function.label


_ROW_TICKS = tuple(enumerate(_row_name(row_of(label)) for label in _UPWARDS))


def _figures(s: Settings, expansion: Chosen) -> pinning.Figures:
    worst = cached.sample(s, expansion.form).worst
    shift = cached.estimated_shift(expansion.form)
    return {
        "count": str(expansion.form.coefficient_count),
        "largest": share(worst.max()),
        "function": FUNCTIONS[worst.argmax()].label,
        "median": share(float(np.median(worst))),
        "shift": "an undefined amount" if isinstance(shift, str) else findings.estimate_in_words(shift),
    }


def in_sentences(s: Settings, expansion: Chosen) -> str:
    """Return an expansion's size, its error and its effect on the deuteron, as HTML."""

    def figures_at(settings: Settings) -> pinning.Figures:
        # In a notebook the expansion may be the user's own instance, which the settings could not give back.
        is_present = settings is s
        return _figures(settings, expansion if is_present else settings.chosen(expansion.key))

    return (
        "It stores {count} coefficients. Its largest error is {largest} of the peak, in function\u00a0{function}, "
        "and for half of the functions it is below {median} of the peak. It shifts the deuteron’s energy by {shift}."
    ).format(**pinning.with_pinned(s, figures_at))


def _card(s: Settings, expansion: Chosen) -> str:
    sample_line = swatch(Trace([], [], styles.line(expansion.look)))
    sentences = in_sentences(s, expansion)
    heading = f"{sample_line}{escape(expansion.title)} <small>{escape(expansion.form.describe())}</small>"
    return card(sentences, heading=heading)


def _median_error(s: Settings, form: Fitted) -> float:
    return float(np.median(cached.sample(s, form).worst))


def _on_the_80_points(s: Settings) -> str:
    if not s.paper_points or "rational" not in s.compared_keys:
        return ""
    rational = s.chosen("rational")
    present = _median_error(s, rational.form)
    converged = _median_error(s, rational.changed(paper_points=False).form)
    if present < _BLAMED_FACTOR * converged:
        return ""
    return (
        "The paper integrates each coefficient with 80 points, and the 80 points are what limits this result. "
        f"With more points, the error of half of the functions would be below {share(converged)} of the peak."
    )


def _on_the_cut(s: Settings) -> str:
    if not s.paper_cut:
        return ""
    low, high = s.q
    true_errors = [
        f"{share(cached.true_worst(expansion.form, low, high).max())} for {expansion.entry.phrase}"
        for expansion in s.compared
    ]
    return (
        "As in the paper, these errors are measured against a transform that stops below 20 fm. "
        f"Against the full transform, the largest error over the peak is {listed(true_errors)}."
    )


def warnings(s: Settings) -> list[str]:
    serious = [
        serious_errors.of_shift(expansion.subject, cached.estimated_shift(expansion.form)) for expansion in s.compared
    ]
    doubts = [expansion.entry.doubt for expansion in s.compared]
    return doubts + serious + serious_errors.where_they_are_zero(s.compared, *s.q)


def headline(s: Settings) -> Note:
    """What must be read before the maps: any warnings, and the verdict."""
    onward = '<button type="button" class="link" data-set="page=choose">Which should I use?</button>'
    return Note(f'{warnings_html(warnings(s))}<p class="finding">{verdict(s)} {onward}</p>')


def summary(s: Settings) -> Note:
    cards = "".join(_card(s, expansion) for expansion in s.compared)
    return Note(
        f'<div class="cards">{cards}</div>'
        f"{warnings_html([_on_the_80_points(s), _on_the_cut(s)])}"
        f'<p class="finding">{escape(findings.on_the_largest_error(s))}</p>'
        + caption(f"A function’s peak is its largest size. {_ON_THE_MAPS[s.measure]}")
    )


def _headline_and_summary(s: Settings) -> Note:
    return Note(headline(s).html + summary(s).html)


@lru_cache(maxsize=24)
def _columns(low: float, high: float) -> Cells:
    """Return the names of the columns, which all the maps of one q range share."""
    q, even = grid(low, high)
    figures = max(6, figures_for((low, high), even.size))
    return Cells("q (1/fm)", tuple(f"{centre:.{figures}g}" for centre in q[even].tolist()))


def _digit_cells(s: Settings, expansion: Chosen) -> Map:
    reference = cached.reference(s)
    errors = cached.sample(s, expansion.form).errors(s.measure)
    return Map(
        values=digits(errors[::-1, reference.even]),
        label=_DIGITS[s.measure],
        limits=(0, len(styles.SEQUENTIAL)),
        palette=styles.SEQUENTIAL,
        rows=Cells("function", _UPWARDS),
        columns=_columns(*s.q),
        python="-np.log10(np.clip(abs(errors[::-1]), 1e-16, 1))",
    )


def _crossing_marks(s: Settings) -> Trace:
    reference = cached.reference(s)
    crossings = [reference.crossings(row_of(label)) for label in _UPWARDS]
    return Trace(
        x=np.concatenate(crossings),
        y=np.repeat(range(len(_UPWARDS)), [of_row.size for of_row in crossings]),
        style=styles.CROSSING_ON_MAP,
        label=curves.CROSSING_LABEL,
        words=curves.CROSSING_WORDS,
    )


def _chosen_row_frame(s: Settings) -> list[Trace]:
    # Past both ends of any range, so that a new range need not send the chosen row's frame again.
    low, high = -1, limits.TRANSFORM_Q.high + 1
    x = [low, high, high, low, low]
    y = _UPWARDS.index(s.function) + np.array([-0.5, -0.5, 0.5, 0.5, -0.5])
    return [Trace(x, y, style, marks_a_click=True) for style in (styles.HALO, styles.OUTLINE)]


def _map_with(marks: list[Trace], s: Settings, expansion: Chosen) -> Chart:
    cells = _digit_cells(s, expansion)
    layers: tuple[Layer, ...] = (cells, _crossing_marks(s), *marks)
    medians = np.median(cells.values, axis=1)
    result = (
        f"The median is {np.median(cells.values):.0f} {cells.label}. "
        f"Function {_UPWARDS[medians.argmin()]} has the fewest, with a median of {medians.min():.0f}."
    )
    return Chart(
        title=f"Accuracy of {expansion.entry.phrase}",
        x=curves.q_axis(s),
        y=Axis("function", (-0.5, len(_UPWARDS) - 0.5), ticks=_ROW_TICKS),
        layers=layers,
        caption=_COLOURS[s.measure],
        height=335,
        provenance=curves.provenance(s, expansion),
        result=result,
        python=[*curves.reference_lines(s), f"errors = {curves.errors_as_python(s, expansion)}[:, np.isin(q, even)]"],
    )


def digits_map(s: Settings, expansion: Chosen) -> Chart:
    return _map_with(_chosen_row_frame(s), s, expansion)


def _map_on_the_page(s: Settings, expansion: Chosen) -> Chart:
    """The frame says which function is plotted beneath the maps, so it waits until those plots are open."""
    marks = _chosen_row_frame(s) if "function" in s.open else []
    return _map_with(marks, s, expansion)


def _pick_row(s: Settings, x: float, y: float) -> dict[str, str]:
    row = min(max(round(y), 0), len(_UPWARDS) - 1)
    return {"function": _UPWARDS[row]}


def function(s: Settings) -> Chart:
    row = row_of(s.function)
    return curves.function_chart(s, row, f"Function {s.function}: {FUNCTIONS[row].name}", height=_CURVE_HEIGHT)


def error(s: Settings) -> Chart:
    return curves.error_chart(s, row_of(s.function), f"Error of function {s.function}", height=_CURVE_HEIGHT)


def python_lines(s: Settings) -> list[str]:
    return [snippets.forms(s), "shifts = [av18.assess(form).deuteron for form in forms]  # in MeV"]


def _compares_poles(s: Settings) -> bool:
    return "poles" in s.compared_keys


PAGE = PageSpec(
    key="accuracy",
    title="Accuracy",
    place=10,
    opening=Opening(
        heading="How accurately can the nuclear force be stored?",
        lead="The Argonne v18 nucleon–nucleon potential is 24 functions of the momentum transfer q. "
        '<a href="https://arxiv.org/abs/1106.1934" target="_blank" rel="noopener">Veerasamy and Polyzou (2011)</a> '
        "replaced them by fast expansions. "
        'If this is new to you, <a id="first-lesson" href="?page=lessons" data-page="lessons">'
        "start with the first lesson</a>.",
        suggestion="lower {terms} in the settings, and watch the map darken.",
        with_a_mouse="Drag across a plot to zoom.",
    ),
    sidebar=comparing("q", "measure", "paper_cut"),
    plan=(
        (Slot("headline", headline, has_placeholder=False),),
        (Each("map", _map_on_the_page, on_click=_pick_row, make_whole=digits_map),),
        (Slot("summary", summary, make_whole=_headline_and_summary),),
        (
            Slot("masses", masses.masses, shown=_compares_poles),
            Slot("light_masses", masses.light_masses, shown=_compares_poles),
        ),
        FoldRow(
            Fold(
                "function",
                "One function and its error (choose a row of a map)",
                (Controls(always("function", "axis")), (Slot("function", function), Slot("error", error))),
                keys=("function", "axis"),
            )
        ),
    ),
    folded=("measure", "preset", *PAPER_SWITCHES),
    warnings=warnings,
    python=python_lines,
)
