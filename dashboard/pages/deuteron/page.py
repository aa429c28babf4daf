"""The deuteron, and what an expansion's error does to it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from html import escape
from typing import NamedTuple

import numpy as np

import av18model as av18
from av18model import limits
from av18model.choosing import ENERGY_RESOLUTION, shift_in_words
from av18model.definition import printed
from av18model.expansions import Fitted
from av18model.notation import energy, fixed
from av18model.pacing import steps
from dashboard.app import pinning, snippets
from dashboard.app.spec import Controls, ExactSlot, Fold, FoldRow, Opening, PageSpec, Slot, always, comparing
from dashboard.app.state import EXPANSIONS, Chosen, PageSettings, Settings, fields
from dashboard.charts import Column, Note, Table
from dashboard.charts.markup import card, warnings_html
from dashboard.pages.deuteron import deuteron_waves, energy_budget
from dashboard.pages.shared import cached, curves, serious_errors

PROPERTIES = {
    "energy": "energy (MeV)",
    "d_state": "d-state probability",
    "quadrupole": "quadrupole moment (fm²)",
    "magnetic_moment": "magnetic moment (μN)",
    "radius": "radius (fm)",
    "a_s": "asymptotic s amplitude (fm⁻¹⁄²)",
    "eta": "asymptotic d/s ratio η",
    "kinetic": "kinetic energy (MeV)",
}
_NAMES = Column("property", "property", tuple(PROPERTIES.values()), plain=tuple(PROPERTIES))
# The uncertainty of a shift is mentioned if it is more than this share of it.
_NOTABLE = 0.02
_WHY_MOMENTS_DIFFER = (
    "The computed moments and radius are for point-like nucleons without exchange currents, so the moments lie a few "
    "per cent below the measured ones."
)
METHOD_TITLES = {"partial_waves": "Partial waves", "operator": "Operators", "laguerre": "Laguerre"}
# The printed columns of Table 8, in their order, by the key of their computed counterparts.
_TABLE_8_HEADINGS = {"chebyshev": "CExp", "rational": "RFExp", "laguerre": "pw"}


class DeuteronSettings(PageSettings):
    r = fields.axis_range(None, limits.Limit(0, 100, "fm"), label="r range (fm)")
    deuteron_q = fields.axis_range(None, limits.MOMENTUM, label="The deuteron’s q range (fm⁻¹)")
    deuteron_k = fields.axis_range(None, limits.MOMENTUM, label="The deuteron’s k range (fm⁻¹)")


def _values_of(state: av18.Deuteron | str) -> list[float | None]:
    """Where there is no deuteron, the state is the reason why, and its cells stay empty."""
    return [getattr(state, name, None) for name in PROPERTIES]


def property_table(title: str, states: Mapping[tuple[str, str], av18.Deuteron | str], caption: str) -> Table:
    """Return one column a state, by its key and title, with the digits marked that agree with the first."""
    computed: list[Column] = []
    for (key, heading), state in states.items():
        first = computed[0].values if computed else None
        computed.append(Column(key, heading, _values_of(state), format=".8f", against=first))
    return Table(title, (_NAMES, *computed), caption=caption)


class ShiftStatement(NamedTuple):
    """A shift of the energy in words, and any doubt about it."""

    amount: str
    doubt: str = ""


def shift_statement(form: Fitted, em: bool) -> ShiftStatement:
    shift = cached.solved_shift(form, em)
    if isinstance(shift, str):
        return ShiftStatement("an undefined amount", doubt=shift)
    uncertainty = cached.assessment(form).deuteron_uncertainty
    is_uncertain = uncertainty > max(ENERGY_RESOLUTION, _NOTABLE * abs(shift))
    doubt = f"it depends on the mesh by about {energy(uncertainty, figures=1)}" if is_uncertain else ""
    return ShiftStatement(shift_in_words(shift), doubt)


def _figures(s: Settings, keys: list[str]) -> pinning.Figures:
    shifts = {key: shift_statement(s.chosen(key).form, s.em_is_on).amount for key in steps(keys)}
    return shifts | {"exact": f"{fixed(cached.exact_deuteron(s.em_is_on).energy, 6)} MeV"}


def warnings(s: Settings) -> list[str]:
    in_use = s.compared_and_chosen
    serious = [serious_errors.of_deuteron(expansion.subject, expansion.form, s.em_is_on) for expansion in in_use]
    return serious + serious_errors.where_they_are_zero(in_use, *serious_errors.FELT_Q)


def summary(s: Settings) -> Note:
    in_use = s.compared_and_chosen
    figures = pinning.with_pinned(s, partial(_figures, keys=[expansion.key for expansion in in_use]))
    em_shift = energy(cached.exact_deuteron(em=True).energy - cached.exact_deuteron(em=False).energy)
    of_em = (
        "It includes the electromagnetic terms, which raise" if s.em_is_on else "The electromagnetic terms would raise"
    )
    opening = f"With the exact potential, the deuteron’s energy is {figures['exact']}. {of_em} it by {em_shift}."
    shifts = []
    for expansion in in_use:
        doubt = shift_statement(expansion.form, s.em_is_on).doubt
        flag = f' <span class="flag">(⚠ {escape(doubt)})</span>' if doubt else ""
        shifts.append(f"{escape(expansion.subject)} shifts the energy by {figures[expansion.key]}{flag}.")
    shifts.append(f'<span class="caption">A shift is resolved to {energy(ENERGY_RESOLUTION, figures=1)}.</span>')
    return Note(warnings_html(warnings(s)) + card(opening, " ".join(shifts)))


def _why_not_as_printed(s: Settings) -> str:
    if s.paper_cut and s.paper_points and s.extra_intervals:
        return (
            " Even with the paper’s preset the last digits differ. The preset takes the same shortcuts in the "
            "potential, but the paper does not give the meshes on which it then solved for the deuteron. "
            "Ours are converged."
        )
    return " The printed values come from the paper’s own shortcuts and meshes. The paper’s preset takes them too."


def properties(s: Settings) -> Table:
    exact_state = cached.exact_deuteron(s.em_is_on)
    exact = Column("exact", "Exact", _values_of(exact_state), format=".8f", group="Computed here")
    expanded = []
    for expansion in s.compared_and_chosen:
        _, *others = _values_of(cached.deuteron(expansion.form, s.em_is_on))
        # The energy comes from the shift, so that it agrees with every sentence on that.
        shift = cached.solved_shift(expansion.form, s.em_is_on)
        values = [None if isinstance(shift, str) else exact_state.energy + shift, *others]
        expanded.append(replace(exact, key=expansion.key, title=expansion.title, values=values, against=exact.values))
    # Of the properties, the paper prints only the first, the energy.
    blanks = [None] * (len(PROPERTIES) - 1)
    paper = [
        Column(
            key=f"printed_{key}",
            title=key.capitalize(),
            values=[printed_energy, *blanks],
            format=".6f",
            group="Printed in the paper (strong force)",
        )
        for key, printed_energy in printed.ENERGIES.items()
        if key not in EXPANSIONS or key in (*s.compared_keys, s.form)
    ]
    wiringa = Column(
        key="published_wiringa",
        title="with electromagnetic terms",
        values=[printed.WIRINGA[key] for key in PROPERTIES],
        format=".8g",
        group="Wiringa and co-authors",
    )
    measured = Column(
        key="measured",
        title="measured",
        values=[printed.MEASURED.get(key) for key in PROPERTIES],
        format=".8g",
        group="Experiment",
    )
    on_measured = f"{printed.SOURCES_OF_MEASURED} {_WHY_MOMENTS_DIFFER}"
    if not s.em_is_on:
        on_measured += " The measured energy includes the electromagnetic forces, which are left out here."
    caption = f"Bold digits agree with the exact potential. {on_measured}{_why_not_as_printed(s)}"
    columns = (_NAMES, exact, measured, *expanded, *paper, wiringa)
    on_computed = f"They are computed {curves.em_terms(s.em_is_on)}. {curves.described(s.compared_and_chosen)}"
    return Table("Properties of the deuteron", columns, caption=caption, provenance=f"{on_computed} {on_measured}")


def methods(s: Settings) -> Table:
    states = {
        (title.lower().replace(" ", "_"), title): cached.deuteron(None, s.em_is_on, method)
        for method, title in METHOD_TITLES.items()
    }
    caption = (
        "Three independent methods solve the exact potential: a partial-wave matrix in k, the operators with vector "
        "momenta, and a basis of Laguerre functions in r. Bold digits agree with the first."
    )
    return property_table("The deuteron by three methods", states, caption)


def _as_printed(value: float) -> str:
    """The paper gives five digits of the s wave and six of the d wave, so a sixth 0 may not be its own."""
    return f"{value:.5e}".replace("0e", "e")


def _place_in_table_8(expansion: Chosen) -> int:
    """The expansions stand in the paper's order, and those that it does not have come last."""
    keys = list(_TABLE_8_HEADINGS)
    return keys.index(expansion.key) if expansion.key in keys else len(keys)


def table_8(s: Settings) -> Table:
    k, paper = printed.table_8()
    states = {
        (expansion.key, expansion.title): cached.deuteron(expansion.form, em=False, method="operator")
        for expansion in steps(sorted(s.compared_and_chosen, key=_place_in_table_8))
    }
    states["laguerre", "Laguerre"] = cached.deuteron(None, em=False, method="laguerre")
    columns = [
        Column("wave", "wave", ["s"] * k.size + ["d"] * k.size),
        Column("k", "k (fm⁻¹)", np.tile(k, 2), format=".1f"),
    ]
    ours = {}
    for (key, title), state in states.items():
        ours[key] = [None] * 2 * k.size if isinstance(state, str) else state.in_momentum(k).ravel()
        columns.append(Column(key, title, ours[key], format=".6e", group="Computed here"))
    columns += [
        Column(
            key=f"printed_{key}",
            title=title,
            values=paper[:, place].ravel(),
            format=_as_printed,
            group="Printed in the paper",
            against=ours[key],
        )
        for place, (key, title) in enumerate(_TABLE_8_HEADINGS.items())
        if key in ours
    ]
    meaning = (
        "The deuteron’s waves are in fm³⁄², for the strong force alone. Among the printed values, CExp is the "
        "Chebyshev expansion, RFExp the rational one, and pw a partial-wave solution."
    )
    if "rational" in ours:
        meaning += " The printed rational d wave at k = 3 has a misprinted exponent."
    caption = f"{meaning} Bold printed digits agree with ours.{_why_not_as_printed(s)}"
    provenance = f"{meaning} {curves.described(s.compared_and_chosen)}"
    return Table("Table 8. The wave functions", tuple(columns), caption=caption, provenance=provenance)


def python_lines(s: Settings) -> list[str]:
    lines = [f"print('Exact', av18.deuteron(em={s.em_is_on}).energy, 'MeV')"]
    for expansion in s.compared_and_chosen:
        shift = f"av18.assess({snippets.variable(expansion)}).deuteron"
        lines.append(f"print({expansion.title!r}, 'shifts it by', {shift}, 'MeV, for the strong force')")
    return lines


_BUDGET = (
    (Slot("by_function", energy_budget.by_function, stage=1), Slot("by_q", energy_budget.by_q, stage=1)),
    Controls(always("function")),
    (Slot("weights", energy_budget.weights, stage=1),),
)
_CONVERGENCE = (
    Slot("against_size", energy_budget.against_size, stage=3),
    Slot("against_scale", energy_budget.against_scale, stage=3, shown=lambda s: "rational" in s.compared_keys),
)

PAGE = PageSpec(
    key="deuteron",
    title="Deuteron",
    place=60,
    group="Physics",
    settings=DeuteronSettings,
    opening=Opening(
        heading="What does an expansion’s error do to the deuteron?",
        lead="The deuteron, a proton and a neutron, is the only bound state of two nucleons. Solving for it with an "
        "expansion in place of the exact potential turns the expansion’s error into a shift of its energy.",
        suggestion="set {terms} to 20 in the settings, and watch the shift and the difference grow. "
        "Then change {scale} to make them smaller.",
    ),
    sidebar=comparing(named_by="form"),
    plan=(
        (Slot("summary", summary, stage=2),),
        Controls(always("form", "em")),
        (
            ExactSlot("in_momentum", deuteron_waves.in_momentum, warns_on_its_page=False),
            ExactSlot("in_space", deuteron_waves.in_space, warns_on_its_page=False),
        ),
        (
            Slot("momentum_difference", deuteron_waves.momentum_difference, warns_on_its_page=False),
            Slot("space_difference", deuteron_waves.space_difference, warns_on_its_page=False),
        ),
        FoldRow(
            Fold("properties", "Properties", ((Slot("properties", properties, stage=2),),)),
            Fold("budget", "Error budget", _BUDGET, keys=("function", "deuteron_q")),
            Fold("convergence", "Convergence", (_CONVERGENCE,)),
            Fold("methods", "Three methods", ((Slot("methods", methods, stage=2),),)),
            Fold("table_8", "Table 8 of the paper", ((Slot("table_8", table_8, stage=3),),)),
        ),
    ),
    warnings=warnings,
    python=python_lines,
)
