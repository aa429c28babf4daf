"""The settings that every page has: where the visitor is, the screen, and which expansions are compared and how."""

import itertools
from bisect import bisect
from typing import TYPE_CHECKING, Any

import param

from av18model import Chebyshev, Rational, limits
from av18model.parameters import check_terms
from dashboard.app.state import fields, typed
from dashboard.app.state.expansions import MOST_COMPARED, field_for, titles
from dashboard.app.state.fields import Change, Overrides, PageSettings, Role

# The name of the part of the sidebar that is folded away.
SIDEBAR_FOLD = "settings"
_LONGEST_PIN = 10_000

PAPER_SWITCHES = ("paper_cut", "paper_points", "extra_intervals")


def _read_pin(text: str) -> str:
    return typed.words("pin", text, _LONGEST_PIN).lstrip("?")


class PlaceSettings(PageSettings):
    # `settings.add_page` fills in its choices, and those of `open` below.
    page = fields.choice(Role.PLACE, {}, check_on_set=True, label="Page")
    lesson = fields.text(Role.PLACE, "", label="Lesson")
    step = fields.number(Role.PLACE, 1, limits.Limit(1, 999, whole=True), label="Step")
    revealed = fields.switch(Role.PLACE, False, label="Answer shown")


class ScreenSettings(PageSettings):
    pin = fields.text(
        Role.VIEW, "", Overrides(read=_read_pin), label="Pinned settings", doc="Other settings, as the query of a link."
    )
    open = fields.declare(Role.PLACE, param.ListSelector(default=[], objects=[SIDEBAR_FOLD], label="Open parts"))
    python = fields.switch(Role.VIEW, False, Overrides(is_printed=False), label="Show the Python behind this page")
    projection = fields.switch(Role.PLACE, False, label="Projection")


def preset_values(preset: str) -> dict[str, Any]:
    """Return what a preset sets. Both use the paper's Λ, terms and intervals, and differ in three switches."""
    rational = {"scale": Rational.scale, "terms": Rational.terms}
    chebyshev = {"edges": Chebyshev.edges, "chebyshev_terms": Chebyshev.terms}
    return rational | chebyshev | dict.fromkeys(PAPER_SWITCHES, preset == "paper")


def _terms_for_new_edges(change: Change) -> tuple[int, ...]:
    """Carry the terms over to new edges: a new interval takes those of the old one at its middle."""
    old_edges = change.old["edges"]
    edges = change.new["edges"]
    old_terms = check_terms(change.old["chebyshev_terms"], intervals=len(old_edges) - 1)
    if len(edges) == len(old_edges):
        return old_terms
    middles = [(low + high) / 2 for low, high in itertools.pairwise(edges)]
    return tuple(old_terms[bisect(old_edges[1:-1], middle)] for middle in middles)


def _read_compared(text: str) -> list[str]:
    keys = typed.choices("compare", text, list(titles()))
    if not 1 <= len(keys) <= MOST_COMPARED:
        raise limits.ArgumentError("compare", f"takes between 1 and {MOST_COMPARED} expansions, not {len(keys)}")
    return keys


def _compared_in_words(settings: Any) -> str:
    return ", ".join(titles()[key] for key in settings.compared_keys)


class AccuracySettings(PageSettings):
    """The settings of each expansion's parameters follow these; `settings.add_expansion` adds them."""

    # It is not printed, because it only sets others, which may have moved since.
    preset = fields.choice(
        Role.MODEL,
        {"converged": "Full accuracy", "paper": "As in the paper"},
        Overrides(is_printed=False),
        label="Preset",
    )
    compare = fields.declare(
        Role.MODEL,
        param.ListSelector(
            default=[],
            objects=fields.by_title(titles()),
            label="Compare",
            doc="With none chosen, the page has its usual ones.",
        ),
        Overrides(read=_read_compared, menu=titles, in_words=_compared_in_words),
    )
    q = fields.axis_range((0.0, 25.0), limits.TRANSFORM_Q, softbounds=(0, 100), step=0.5, label="q range (fm⁻¹)")
    measure = fields.choice(
        Role.VIEW, {"relative": "Relative", "absolute": "Absolute", "peak": "Over peak"}, label="Error measure"
    )
    axis = fields.choice(Role.VIEW, {"log": "Logarithmic", "linear": "Linear"}, label="Vertical axis")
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
            remark = "The paper’s extra intervals are now off, because you have changed the edges."
            change.imply_with_remark("extra_intervals", False, remark)
            change.imply(chebyshev_terms=_terms_for_new_edges(change))
        edges = change.new["edges"]
        terms = check_terms(change.new["chebyshev_terms"], "chebyshev_terms", len(edges) - 1)
        change.new["chebyshev_terms"] = terms[0] if len(set(terms)) == 1 else terms
        if change.new["extra_intervals"]:
            Chebyshev(edges, terms, extra_intervals=True)  # refuses edges that do not go with the extra intervals

    @property
    def interval_terms(self) -> tuple[int, ...]:
        return check_terms(self.chebyshev_terms, intervals=len(self.edges) - 1)
