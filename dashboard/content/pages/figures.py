"""The paper's Figures 1–26, live."""

from av18model.definition.functions import FUNCTIONS, row_of
from dashboard.content.parts import curves, serious_errors
from dashboard.content.parts.sheet import sheet
from dashboard.content.spec import Controls, Opening, PageSpec, Slot, always, comparing, only_plots, warnings_slot
from dashboard.display.chart import Chart
from dashboard.state.pages.accuracy import PAPER_SWITCHES
from dashboard.state.pages.functions import FunctionSettings
from dashboard.state.settings import Settings

# Figures 1 and 2 show a function itself; the others show errors.
_FUNCTION_IN = {"1": "1", "2": "5"}
_HEIGHT = 520


def figure(s: Settings) -> Chart:
    if s.figure == "all":
        return sheet(s)
    if s.figure in _FUNCTION_IN:
        row = row_of(_FUNCTION_IN[s.figure])
        title = f"Figure {s.figure}. {FUNCTIONS[row].symbol}, the {FUNCTIONS[row].name} function"
        return curves.function_chart(s, row, title, _HEIGHT)
    function = next(function for function in FUNCTIONS if str(function.figure) == s.figure)
    title = f"Figure {s.figure}. Δ{function.symbol} is the error of function {function.label} ({function.name})"
    return curves.error_chart(s, row_of(function.label), title, _HEIGHT)


def warnings(s: Settings) -> list[str]:
    return serious_errors.where_they_are_zero(s.compared, *s.q)


def _sidebar(s: Settings) -> tuple[str, ...]:
    keys = ["q", "axis", "paper_cut"]
    if s.figure not in _FUNCTION_IN:
        keys.append("measure")
    return comparing(*keys)(s)


PAGE = PageSpec(
    key="figures",
    title="Figures",
    place=20,
    settings=FunctionSettings,
    opening=Opening(
        heading="The 26 figures of Veerasamy and Polyzou’s paper",
        lead="They are computed here, so they follow your settings. Figures 1 and 2 show two of the potential’s 24 "
        "functions. Figures 3–26 show the error of the expansions in each function.",
        suggestion="in the settings, set {preset} to “As in the paper” and {axis} to “Linear”, to see the paper’s "
        "own view.",
        with_a_mouse="Drag across the plot to zoom.",
    ),
    sidebar=_sidebar,
    plan=(
        Controls(always("figure", "figure_steps")),
        (warnings_slot(warnings),),
        (Slot("figure", figure),),
    ),
    folded=PAPER_SWITCHES,
    warnings=warnings,
    python=only_plots,
)
