"""The pages that show one function or one q at a time: Figures, Potential and Tables."""

import param

from av18model import limits
from av18model.definition.electromagnetic import TERMS
from av18model.definition.functions import FUNCTIONS
from dashboard.state.expansions import titles, usually_compared
from dashboard.state.fields import choice, number
from dashboard.state.pages.rules import Change, PageSettings

_FIGURES = {"1": "Figure 1: Ṽ₁", "2": "Figure 2: Ṽ₅"} | {
    str(function.figure): f"Figure {function.figure}: error of {function.symbol}" for function in FUNCTIONS
}


class FunctionSettings(PageSettings):
    function = choice({f.label: f"{f.label}: {f.name}" for f in FUNCTIONS}, label="Function")
    figure = choice(_FIGURES | {"all": "Figures 3–26 on one sheet"}, label="Figure")
    part = choice({"strong": "Strong", "em": "Electromagnetic"}, label="Force")
    em_term = choice({str(n): f"{n}: {t.name}, {t.pair}" for n, t in enumerate(TERMS, 1)}, label="Term")
    at_q = number(1.0, limits.TRANSFORM_Q, softbounds=(0, 30), step=0.1, label="At q (fm⁻¹)")
    magnitude = param.Boolean(default=False, label="Logarithmic axis")
    expansion = choice(titles(), label="Expansion to list")

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        """Keep the table of coefficients on an expansion that is compared."""
        compared = change.new["compare"] or usually_compared(change.new["page"])
        if change.moves("compare") and change.new["expansion"] not in compared:
            change.imply(expansion=compared[0])
