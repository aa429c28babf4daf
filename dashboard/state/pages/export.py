"""The Export page."""

from av18model import Chebyshev, Poles, limits
from av18model.codegen import source_potential
from av18model.expansions.chebyshev_fit import SMALLEST_TOLERANCE
from dashboard.state import fields
from dashboard.state.expansions import EXPANSIONS
from dashboard.state.fields import Role
from dashboard.state.pages.rules import Change, PageSettings


def _source_titles() -> dict[str, str]:
    return {"fit": "Fit to a tolerance"} | {key: entry.title for key, entry in EXPANSIONS.items() if entry.has_code}


class ExportSettings(PageSettings):
    export_q = fields.axis_range(None, limits.TRANSFORM_Q, label="The file’s q range (fm⁻¹)")
    source = fields.menu(Role.MODEL, _source_titles, label="Expansion")
    potential = fields.switch(Role.MODEL, False, label="Include the operators and partial waves")
    fit = fields.choice(Role.MODEL, {"chebyshev": "Chebyshev series", "poles": "Sum of poles"}, label="Fit with")
    tolerance = fields.number(Role.MODEL, 1e-9, limits.TOLERANCE, label="Tolerance (share of peak)")
    q_max = fields.number(Role.MODEL, 100.0, limits.FIT_RANGE, label="Largest q (fm⁻¹)")
    language = fields.choice(Role.VIEW, {"c": "C99", "fortran": "Fortran 2008", "python": "Python"}, label="Language")

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        # The operators magnify a fit's error, so the whole potential needs a closer and longer one.
        change.swap_default("tolerance", ("potential", True), usual=cls.tolerance, special=source_potential.TOLERANCE)
        change.swap_default("q_max", ("potential", True), usual=cls.q_max, special=source_potential.Q_MAX)
        if change.new["tolerance"] < SMALLEST_TOLERANCE:
            # Each refuses, in its own words, a tolerance that it cannot reach.
            kind = Poles if change.new["fit"] == "poles" else Chebyshev
            kind.fit(change.new["tolerance"])
