"""The deuteron, and what an expansion's error does to it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from html import escape

import numpy as np

import av18model as av18
from av18model import printed
from av18model.expansions.fitted import Fitted
from av18model.notation import energy, energy_shift, fixed
from av18model.numerics.arrays import FloatArray, read_only
from av18model.pacing import steps
from dashboard.content.parts import cached, energy_budget, ghosts, serious_errors, snippets
from dashboard.content.spec import Controls, Fold, Opening, PageSpec, Slot, Tabs, always, comparing
from dashboard.display.chart import Axis, Chart, linear_axis, log_axis, series, zoomable
from dashboard.display.markup import card
from dashboard.display.table import Column, Note, Table
from dashboard.state.expansions import EXPANSIONS, Chosen
from dashboard.state.pages.deuteron import DeuteronSettings
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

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
_TOO_SMALL = "less than 0.02 eV"
_WAVE_WORDS = {"|s|": "s wave", "|d|": "d wave"}
METHOD_TITLES = {"partial_waves": "Partial waves", "operator": "Operators", "laguerre": "Laguerre"}


def property_table(
    title: str, states: Mapping[tuple[str, str], av18.Deuteron | str], caption: str, *more: Column
) -> Table:
    """Return one column a state, by its key and title, with the digits marked that agree with the first."""
    numbers = {name: [getattr(state, key, None) for key in PROPERTIES] for name, state in states.items()}
    first = next(iter(numbers.values()))
    columns = [
        Column(
            *name,
            values,
            ".8f",
            "Computed here" if more else "",
            None if values is first else first,
        )
        for name, values in numbers.items()
    ]
    return Table(
        title,
        (Column("property", "property", tuple(PROPERTIES.values()), plain=tuple(PROPERTIES)), *columns, *more),
        caption,
    )


def _grids(s: Settings) -> tuple[tuple[float, float, int], ...]:
    """Return the ends and the number of the points in k, and in r."""
    k, r = s.deuteron_k or (0, 6), s.r or (0, 12)
    return (k[0], k[1], 121), (r[0], r[1], 241)


@shared(64)
def _waves(form: Fitted | None, em: bool, method: str, grid: tuple[float, float, int]) -> FloatArray:
    state = cached.deuteron(form, em)
    return (
        np.full((2, grid[2]), np.nan)
        if isinstance(state, str)
        else read_only(getattr(state, method)(np.linspace(*grid)))
    )


def _wave_chart(s: Settings, title: str, x: Axis, y: Axis, waves: dict[str, FloatArray], caption: str) -> Chart:
    curves = series(np.linspace(*x.limits, len(next(iter(waves.values())))), waves, 2)
    layers = tuple(replace(curve, words=_WAVE_WORDS.get(curve.label, "")) for curve in curves)
    one = s.chosen_form
    source = f"Computed with {one.entry.phrase} ({one.form.describe()})" if one else "Computed with the exact potential"
    origin = f"{source}, {'with' if s.em else 'without'} the electromagnetic terms."
    alarm = serious_errors.of_deuteron(one.subject, one.form, s.em) if one else ""
    return Chart(title, x, y, layers, f"{source}. {'' if alarm else caption}", 290, provenance=origin, alarm=alarm)


def in_momentum(s: Settings) -> Chart:
    grid = _grids(s)[0]
    waves = np.abs(_waves(cached.form_of(s), s.em, "in_momentum", grid))
    x, y = zoomable("k (fm⁻¹)", "deuteron_k", grid), log_axis("|ψ| (fm³⁄²)", waves)
    caption = "The plot shows sizes without signs, so a sharp dip is a change of sign."
    return _wave_chart(s, "Wave functions against the momentum k", x, y, {"|s|": waves[0], "|d|": waves[1]}, caption)


def in_space(s: Settings) -> Chart:
    grid = _grids(s)[1]
    waves = _waves(cached.form_of(s), s.em, "in_space", grid)
    x, y = zoomable("r (fm)", "r", grid), linear_axis("r ψ (fm⁻¹⁄²)", waves)
    caption = "The repulsive core keeps the nucleons apart at small r." if not s.r else ""
    named = {"u (s wave)": waves[0], "w (d wave)": waves[1]}
    return _wave_chart(s, "Wave functions against the distance r", x, y, named, caption)


def shift_statement(form: Fitted, em: bool) -> tuple[str, str]:
    """Return an expansion's shift of the energy, from solving for the deuteron with it, and any doubt about that."""
    shift, check = (cached.energy_shift(form, em, method) for method in steps(("partial_waves", "operator")))
    if shift is None:
        return "an undefined amount", str(cached.deuteron(form, em))
    if check is None:
        return "an unknown amount", "a second method, on another mesh, finds no deuteron"
    # The solvers' own meshes are good to about a hundredth of an eV for a smooth form.
    if max(abs(shift), abs(check)) < 2e-8:
        return _TOO_SMALL, ""
    if abs(shift - check) > max(2e-8, 0.02 * abs(shift)):
        return energy_shift(shift), f"a second method, on another mesh, gives {energy_shift(check)}"
    return energy_shift(shift), ""


def shift_in_words(s: Settings, chosen: Callable[[Settings], Chosen], em: Callable[[Settings], bool]) -> str:
    """Return the shift as HTML that ends a sentence, with its pinned value and any doubt."""
    shift = ghosts.with_pinned(s, lambda at: {"shift": shift_statement(chosen(at).form, em(at))[0]})["shift"]
    doubt = shift_statement(chosen(s).form, em(s))[1]
    return shift + (f' <span class="flag">(⚠ {escape(doubt)})</span>.' if doubt else ".")


def warnings(s: Settings) -> list[str]:
    shown = dict.fromkeys([*s.compared, *filter(None, [s.chosen_form])])
    return [serious_errors.of_deuteron(one.subject, one.form, s.em) for one in shown]


def summary(s: Settings) -> Note:
    exact = ghosts.with_pinned(s, lambda at: {"energy": f"{fixed(cached.exact_deuteron(at.em).energy, 6)} MeV"})
    em_shift = energy(cached.exact_deuteron(True).energy - cached.exact_deuteron(False).energy)
    of_em = "It includes the electromagnetic terms, which raise" if s.em else "The electromagnetic terms would raise"
    shifts = [
        f"{escape(one.subject)} shifts the energy by "
        + shift_in_words(s, partial(Settings.chosen, key=one.key), lambda at: at.em)
        for one in steps(s.compared)
    ]
    opening = f"With the exact potential, the deuteron’s energy is {exact['energy']}. {of_em} it by {em_shift}."
    if any(shift_statement(one.form, s.em)[0] == _TOO_SMALL for one in s.compared):
        shifts.append('<span class="caption">Smaller shifts are below what this calculation can resolve.</span>')
    return Note(serious_errors.warnings(warnings(s)) + card(opening, " ".join(shifts)))


def _why_not_as_printed(s: Settings) -> str:
    if s.paper_cut and s.paper_points and s.extra_intervals:
        return (
            " Even with the paper’s preset the last digits differ. The preset takes the same shortcuts in the "
            "potential, but the paper does not give the meshes on which it then solved for the deuteron. "
            "Ours are converged."
        )
    return " The printed values come from the paper’s own shortcuts and meshes. The paper’s preset takes them too."


def properties(s: Settings) -> Table:
    states = {("exact", "Exact"): cached.deuteron(None, s.em)} | {
        (one.key, one.title): cached.deuteron(one.form, s.em) for one in s.compared
    }
    blanks = [None] * (len(PROPERTIES) - 1)
    paper = (
        Column(f"printed_{key}", key.capitalize(), [value, *blanks], ".6f", "Printed in the paper (strong force)")
        for key, value in printed.ENERGIES.items()
        if key not in EXPANSIONS or key in s.compared_keys
    )
    wiringa = Column(
        "published_wiringa",
        "with electromagnetic terms",
        [printed.WIRINGA[key] for key in PROPERTIES],
        ".8g",
        "Wiringa and co-authors",
    )
    caption = "Bold digits agree with the exact potential. The moments and the radius are for point-like nucleons."
    caption += _why_not_as_printed(s)
    return property_table("Properties of the deuteron", states, caption, *paper, wiringa)


def methods(s: Settings) -> Table:
    states = {
        (title.lower().replace(" ", "_"), title): cached.deuteron(None, s.em, method)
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


def table_8(s: Settings) -> Table:
    k, paper = printed.table_8()
    # The printed columns, in their order, by the key of their computed counterparts.
    headings = {"chebyshev": "CExp", "rational": "RFExp", "laguerre": "pw"}
    in_order = sorted(s.compared, key=lambda one: [*headings, one.key].index(one.key))
    states = {(one.key, one.title): cached.deuteron(one.form, False, "operator") for one in steps(in_order)}
    states["laguerre", "Laguerre"] = cached.deuteron(None, False, "laguerre")
    columns = [Column("wave", "wave", ["s"] * k.size + ["d"] * k.size), Column("k", "k (fm⁻¹)", np.tile(k, 2), ".1f")]
    ours = {}
    for (key, title), state in states.items():
        ours[key] = [None] * 2 * k.size if isinstance(state, str) else state.in_momentum(k).ravel()
        columns.append(Column(key, title, ours[key], ".6e", "Computed here"))
    columns += [
        Column(f"printed_{key}", title, paper[:, at].ravel(), _as_printed, "Printed in the paper", ours[key])
        for at, (key, title) in enumerate(headings.items())
        if key in ours
    ]
    caption = (
        "The values are in fm³⁄², for the strong force alone. In the paper, CExp is the Chebyshev expansion, RFExp the "
        f"rational one, and pw a partial-wave solution. Bold printed digits agree with ours.{_why_not_as_printed(s)}"
    )
    caption += " The printed rational d wave at k = 3 has a misprinted exponent." if "rational" in ours else ""
    return Table("Table 8. The wave functions", tuple(columns), caption)


def python_lines(s: Settings) -> list[str]:
    return [
        *snippets.forms(s, s.form),
        f"state = av18.deuteron({snippets.form_argument(s)}, em={s.em})",
        f"k, r = np.linspace{_grids(s)[0]}, np.linspace{_grids(s)[1]}",
        "s, d, u, w = state.s(k), state.d(k), state.u(r), state.w(r)",
        "shifts = [av18.error_budget(form).by_function for form in forms]  # MeV",
    ]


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
    settings=DeuteronSettings,
    opening=Opening(
        "What does an expansion’s error do to the deuteron?",
        "The deuteron, a proton and a neutron, is the only bound state of two nucleons. Solving for it with an "
        "expansion in place of the exact potential turns the expansion’s error into a shift of its energy.",
        "set the number of rational terms to 20, and watch the shift grow. Then change Λ to make it smaller.",
    ),
    sidebar=comparing(named_by="form"),
    plan=(
        (Slot("summary", summary, stage=2),),
        Controls(always("form", "em")),
        (
            Slot("in_momentum", in_momentum, warns_on_its_page=False),
            Slot("in_space", in_space, warns_on_its_page=False),
        ),
        Tabs(
            Fold("properties", "Properties", ((Slot("properties", properties, stage=2),),)),
            Fold("budget", "Error budget", _BUDGET, keys=("function", "deuteron_q")),
            Fold("convergence", "Convergence", (_CONVERGENCE,)),
            Fold("methods", "Three methods", ((Slot("methods", methods, stage=2),),)),
            Fold("table_8", "Table 8 of the paper", ((Slot("table_8", table_8, stage=3),),)),
        ),
        *snippets.python_rows(python_lines),
    ),
    warnings=warnings,
)
