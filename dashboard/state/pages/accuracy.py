"""The Accuracy page: which expansions are compared, and how. The other pages share these settings."""

import itertools
from bisect import bisect
from typing import TYPE_CHECKING, Any

import param

from av18model import Chebyshev, Rational, limits
from av18model.params.parameters import BoundedRange, check_terms
from dashboard.state.expansions import titles
from dashboard.state.fields import by_title, choice, field_for
from dashboard.state.pages.rules import Change, PageSettings

PAPER_SWITCHES = ("paper_cut", "paper_points", "extra_intervals")


def preset_values(preset: str) -> dict[str, Any]:
    """Return what a preset sets. Both use the paper's Λ, terms and intervals, and differ in three switches."""
    rational = {"scale": Rational.scale, "terms": Rational.terms}
    chebyshev = {"edges": Chebyshev.edges, "chebyshev_terms": Chebyshev.terms}
    return rational | chebyshev | dict.fromkeys(PAPER_SWITCHES, preset == "paper")


def _terms_for_new_edges(change: Change) -> tuple[int, ...]:
    """Carry the terms over to new edges: a new interval takes those of the old one at its middle."""
    old_edges, edges = change.old["edges"], change.new["edges"]
    old_terms = check_terms(change.old["chebyshev_terms"], intervals=len(old_edges) - 1)
    if len(edges) == len(old_edges):
        return old_terms
    return tuple(old_terms[bisect(old_edges[1:-1], (a + b) / 2)] for a, b in itertools.pairwise(edges))


class AccuracySettings(PageSettings):
    """The settings of each expansion's parameters follow these; `settings.add_fields` adds them."""

    preset = choice({"converged": "Full accuracy", "paper": "As in the paper"}, label="Preset")
    compare: Any = param.ListSelector(
        default=[], objects=by_title(titles()), label="Compare", doc="With none chosen, the page has its usual ones."
    )
    q: Any = BoundedRange((0.0, 25.0), limits.TRANSFORM_Q, softbounds=(0, 100), step=0.5, label="q range (fm⁻¹)")
    measure = choice({"relative": "Relative", "absolute": "Absolute", "peak": "Over peak"}, label="Error measure")
    axis = choice({"log": "Logarithmic", "linear": "Linear"}, label="Vertical axis")
    # Chebyshev's own, and the reference's too.
    paper_cut = field_for(Chebyshev.param["paper_cut"])

    if TYPE_CHECKING:  # those of the expansions' settings that are named in the code
        scale: float
        terms: int
        paper_points: bool
        edges: tuple[float, ...]
        chebyshev_terms: int | tuple[int, ...]
        extra_intervals: bool

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        if change.was_asked_for("preset"):
            change.imply(**preset_values(change.new["preset"]))
        if change.moves("edges"):
            change.imply(extra_intervals=False, chebyshev_terms=_terms_for_new_edges(change))
        edges = change.new["edges"]
        terms = check_terms(change.new["chebyshev_terms"], "chebyshev_terms", len(edges) - 1)
        change.new["chebyshev_terms"] = terms[0] if len(set(terms)) == 1 else terms
        if change.new["extra_intervals"]:
            Chebyshev(edges, terms, extra_intervals=True)  # refuses edges that do not go with the extra intervals

    @property
    def interval_terms(self) -> tuple[int, ...]:
        return check_terms(self.chebyshev_terms, intervals=len(self.edges) - 1)
