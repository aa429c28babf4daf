"""The pages that show one function or one q at a time: Figures, Potential and Tables."""

from av18model import limits
from av18model.definition.electromagnetic import TERMS
from av18model.definition.functions import FUNCTIONS
from dashboard.state import fields
from dashboard.state.expansions import titles, usually_compared
from dashboard.state.fields import Role
from dashboard.state.pages.rules import Change, PageSettings

_FUNCTIONS = {function.label: f"{function.label}: {function.name}" for function in FUNCTIONS}
_TERMS = {str(number): f"{number}: {term.name}, {term.pair}" for number, term in enumerate(TERMS, 1)}
_PARTS = {"strong": "Strong", "em": "Electromagnetic", "channel": "In one channel"}
_FIGURES = {
    "1": "Figure 1: Ṽ₁",
    "2": "Figure 2: Ṽ₅",
    **{str(function.figure): f"Figure {function.figure}: error of {function.symbol}" for function in FUNCTIONS},
    "all": "Figures 3–26 on one sheet",
}


class FunctionSettings(PageSettings):
    function = fields.choice(Role.MODEL, _FUNCTIONS, label="Function")
    figure = fields.choice(Role.VIEW, _FIGURES, label="Figure")
    part = fields.choice(Role.MODEL, _PARTS, label="Force")
    em_term = fields.choice(Role.MODEL, _TERMS, label="Term")
    at_q = fields.number(Role.MODEL, 1.0, limits.TRANSFORM_Q, softbounds=(0, 30), step=0.1, label="At q (fm⁻¹)")
    magnitude = fields.switch(Role.VIEW, False, label="Logarithmic axis")
    expansion = fields.menu(Role.MODEL, titles, label="Expansion to list")

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        """Keep the table of coefficients on an expansion that is compared."""
        compared = change.new["compare"] or usually_compared(change.new["page"])
        if change.moves("compare") and change.new["expansion"] not in compared:
            change.imply(expansion=compared[0])
