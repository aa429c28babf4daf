"""The paper's Figures 1–26, live."""

from av18model.functions import FUNCTIONS, row_of
from dashboard.content.pages import accuracy
from dashboard.content.parts import curves, snippets
from dashboard.content.parts.sheet import sheet
from dashboard.content.spec import ERRORS, Controls, PageSpec, Slot, always, comparing
from dashboard.plots.chart import Chart
from dashboard.plots.notation import listed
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
    row, function = next((at, f) for at, f in enumerate(FUNCTIONS) if str(f.figure) == s.figure)
    title = f"Figure {s.figure}. Δ{function.symbol} ({function.name}), {listed([one.title for one in s.compared])}"
    return curves.error_chart(s, row, title, _HEIGHT)


PAGE = PageSpec(
    "figures",
    "The paper’s 26 figures",
    "Figures 1 and 2 show two typical functions, and Figures 3–26 the error of each of the 24. "
    "**Try:** the paper’s preset with the signed axis for its own view, then all the errors on one sheet.",
    comparing(*ERRORS),
    (Controls(always("figure", "figure_steps")), (Slot(figure),), *snippets.python_rows(accuracy.error_lines)),
)
