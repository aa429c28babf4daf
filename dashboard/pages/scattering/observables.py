"""The page's settings, and its view of the cross section and the spin observables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape

import numpy as np

from av18model import limits
from av18model.expansions import Fitted
from av18model.notation import listed, short
from av18model.numerics import FloatArray
from av18model.observables import Collision, Scattering, collide
from av18model.pacing import steps
from av18model.transforms import AV18, FixedForce
from dashboard.app import pinning, snippets
from dashboard.app.state import Chosen, Overrides, PageSettings, Role, Settings, fields, typed
from dashboard.app.work.jobs import shared
from dashboard.charts import Column, Note, Table, styles
from dashboard.charts.chart import Axis, Chart, Trace, linear_axis, multiples, round_step, zoomable
from dashboard.charts.markup import card, warnings_html
from dashboard.pages.shared import curves, serious_errors

OBSERVABLES = {
    "cross_section": "Cross section",
    "a_y": "Analysing power Ay",
    "d_nn": "Depolarisation Dnn",
    "k_nn": "Spin transfer Knn",
    "a_xx": "Spin correlation Axx",
    "a_yy": "Spin correlation Ayy",
    "a_zz": "Spin correlation Azz",
}
# As the highest J, this stands for as many waves as the energy needs. It is the last stop of the slider.
ALL_WAVES = int(limits.J.high) + 1

_POINTS = 181
# In MeV. With the Coulomb force an energy of 0 has no amplitude, and this one stands in for it.
_SLOWEST = 0.001
_PIONS = f"Pion production, which sets in at {limits.PION_THRESHOLD:g} MeV, is left out"
_UNFITTED = f"The potential was fitted up to {limits.FITTED_T_LAB:g} MeV, and beyond that does not describe nature."
# What good experiments reach: per cent of the cross section, and absolute in a spin observable.
_CROSS_SECTION_REACH = 1.0
_SPIN_REACH = 0.01
# An error is serious from so many times that.
_SERIOUS = 10
# A difference below this is the solver's rounding.
_ROUNDING = 1e-9
# A cross section that varies by more than this factor gets a logarithmic axis.
_WIDE_RANGE = 30
_CROSS_SECTION_LABEL = "dσ/dΩ (mb/sr)"
_HEIGHT = 340
# In degrees. The Coulomb amplitude has no value at the ends, and past 90° the protons' table only repeats itself.
_COULOMB_TABLE_SPAN = (5.0, 95.0)
# The plotted angles from 5° on. The narrow np peak before them would flatten the rest, so it may leave the plot.
_PAST_THE_MAGNETIC_PEAK = slice(5, None)
# The table has every tenth of the plotted angles.
_TABLE_ROWS = slice(None, None, 10)


def _read_highest_j(text: str) -> int:
    if text.strip().lower() in ("", "auto", "none", str(ALL_WAVES)):
        return ALL_WAVES
    return limits.J.count("j_max", typed.number("j_max", text))


def _write_highest_j(j_max: int) -> str:
    return "auto" if j_max == ALL_WAVES else str(j_max)


class ScatteringSettings(PageSettings):
    view = fields.choice(Role.VIEW, {"phases": "Phase shifts", "observables": "Observables"}, label="View")
    observable = fields.choice(Role.VIEW, OBSERVABLES, label="Observable")
    t_lab = fields.number(
        Role.MODEL, 100.0, limits.T_LAB, softbounds=(1, limits.FITTED_T_LAB), step=1, label="Energy (MeV)"
    )
    j_max = fields.number(
        Role.MODEL,
        ALL_WAVES,
        limits.Limit(0, ALL_WAVES, whole=True),
        Overrides(read=_read_highest_j, write=_write_highest_j),
        softbounds=(0, ALL_WAVES),
        step=1,
        label="Highest J",
    )
    born = fields.switch(Role.MODEL, True, label="Add higher waves in Born approximation")
    angles = fields.axis_range(None, limits.ANGLE, label="Angles (degrees)")
    energies = fields.axis_range(None, limits.Limit(0, limits.FITTED_T_LAB, "MeV"), label="Energies (MeV)")


def _shows_coulomb_peaks(s: Settings) -> bool:
    """Return whether the angles are not zoomed, and so run up to the Coulomb force's infinite peaks at both ends."""
    return s.scatters_charges and not s.angles


@dataclass(frozen=True)
class ScatteringArguments:
    """The arguments of `scatter`, as a value."""

    t_lab: float
    span: tuple[float, float]
    pair: str
    form: Fitted | FixedForce
    em: bool
    j_max: int | None
    born: bool

    @classmethod
    def of(cls, s: Settings, form: Fitted | FixedForce = AV18) -> "ScatteringArguments":
        low, high = s.angles or (0.0, 180.0)
        t_lab = float(s.t_lab)
        if s.scatters_charges:
            # The amplitude is infinite at 0° and 180°, so those ends move in by one step.
            margin = (high - low) / (_POINTS - 1)
            if low == 0:
                low = margin
            if high >= 180:
                high -= margin
            t_lab = max(t_lab, _SLOWEST)
        return cls(
            t_lab=t_lab,
            span=(low, high),
            pair=s.pair,
            form=form,
            em=s.em_in_observables,
            j_max=None if s.j_max == ALL_WAVES else int(s.j_max),
            born=s.born,
        )

    @property
    def converged(self) -> "ScatteringArguments":
        return replace(self, j_max=None, born=True)

    @property
    def is_converged(self) -> bool:
        return self == self.converged


# Few, since each keeps some 10 MB of matrices. They spare the slider for the energy most of the work.
@shared(5)
def _collision(pair: str, form: Fitted | FixedForce, em: bool) -> Collision:
    return Collision(pair, form, em)


@shared(64)
def result_of(request: ScatteringArguments) -> Scattering:
    collision = _collision(request.pair, request.form, request.em)
    angles = np.linspace(*request.span, _POINTS)
    return collide(collision, request.t_lab, angles, j_max=request.j_max, born=request.born)


def _values(s: Settings, request: ScatteringArguments) -> FloatArray:
    return np.asarray(getattr(result_of(request), s.observable))


def _gap(s: Settings, request: ScatteringArguments, reference: ScatteringArguments) -> FloatArray:
    """Return a difference, which for the cross section is in per cent."""
    values = _values(s, request)
    base = _values(s, reference)
    return 100 * (values / base - 1) if s.observable == "cross_section" else values - base


def _largest(s: Settings, gap: FloatArray) -> str:
    """Return a bound of two figures: rounded up, and never down among the solver's rounding."""
    size = max(float(np.abs(gap).max()), _ROUNDING)
    last_place = 10.0 ** (math.floor(math.log10(size)) - 1)
    # The small allowance keeps a size that has two figures already from going up by one.
    rounded_up = math.ceil(size / last_place - 1e-9) * last_place
    return f"{short(rounded_up)}{_gap_unit(s)}"


def _gap_unit(s: Settings) -> str:
    return " %" if s.observable == "cross_section" else ""


def _symbol(observable: str) -> str:
    """Return an observable's symbol. That of a spin observable is the last word of its title."""
    return _CROSS_SECTION_LABEL if observable == "cross_section" else OBSERVABLES[observable].split()[-1]


def _noun(s: Settings) -> str:
    return "the cross section" if s.observable == "cross_section" else _symbol(s.observable)


def _waves_label(request: ScatteringArguments) -> str:
    """Return which partial waves are summed, for the label of a curve."""
    j_max = result_of(request).j_max
    return f"J ≤ {j_max}, the rest in first order" if request.born else f"J ≤ {j_max} alone"


def _waves_in_words(request: ScatteringArguments) -> str:
    j_max = result_of(request).j_max
    return f"Born approximation above J = {j_max}" if request.born else f"only the waves up to J = {j_max}"


def coulomb_remark(s: Settings) -> str:
    return f", {curves.with_or_without(s.em_in_observables)} the Coulomb force" if s.pair == "pp" else ""


def _subject(s: Settings) -> str:
    return f"{s.pair} at {ScatteringArguments.of(s).t_lab:g} MeV{coulomb_remark(s)}"


def _provenance(s: Settings) -> str:
    waves = _waves_in_words(ScatteringArguments.of(s))
    return f"{_subject(s)}; {curves.em_terms(s.em_in_observables)}; {waves}."


def _provenance_with_expansions(s: Settings) -> str:
    return f"{_provenance(s)} {curves.described(s.compared)}"


def _tick_step(width: float) -> float:
    """Return a step that fits three times into a range of angles, and is a familiar angle if one does."""
    for step in (45, 30, 15, 10):
        if width >= 3 * step:
            return step
    return round_step(width / 3)


def _angle_axis(s: Settings) -> Axis:
    low, high = s.angles or (0, 180)
    angles = multiples(_tick_step(high - low), low, high)
    ticks = tuple((float(angle), f"{angle:.9g}°") for angle in angles)
    return replace(zoomable("angle in the centre of mass (degrees)", "angles", (low, high)), ticks=ticks)


def forces_left_out(s: Settings) -> str:
    if s.em_in_observables:
        return ""
    forces = "The Coulomb force and the other electromagnetic terms" if s.pair == "pp" else "The electromagnetic terms"
    return f"{forces} are left out."


def on_the_energy(s: Settings) -> list[str]:
    """Return warnings for an energy at which the result is not what it seems."""
    if ScatteringArguments.of(s).t_lab != s.t_lab:
        return [f"This is computed at {_SLOWEST:g} MeV, because the Coulomb cross section is infinite at 0 MeV."]
    sentences = []
    if s.t_lab > limits.PION_THRESHOLD:
        sentences.append(f"{_PIONS}.")
    if s.t_lab > limits.FITTED_T_LAB:
        sentences.append(_UNFITTED)
    return sentences


def _reach(s: Settings) -> float:
    return _CROSS_SECTION_REACH if s.observable == "cross_section" else _SPIN_REACH


def _error_of(s: Settings, key: str) -> FloatArray:
    return _gap(s, ScatteringArguments.of(s, s.chosen(key).form), ScatteringArguments.of(s))


def warnings(s: Settings) -> list[str]:
    errors = {expansion: _error_of(s, expansion.key) for expansion in steps(s.compared)}
    serious = [
        f"{expansion.subject} is too inaccurate for {_noun(s)}: it is wrong by up to {_largest(s, error)}."
        for expansion, error in errors.items()
        if np.abs(error).max() > _SERIOUS * _reach(s)
    ]
    zeros = serious_errors.where_they_are_zero(s.compared, *serious_errors.FELT_Q)
    return serious + zeros + on_the_energy(s)


def meaning(s: Settings) -> Note:
    def figures_at(settings: Settings) -> pinning.Figures:
        return {key: _largest(s, _error_of(settings, key)) for key in s.compared_keys}

    request = ScatteringArguments.of(s)
    alarms = warnings(s)
    sizes = pinning.with_pinned(s, figures_at)
    changes = [
        f"{escape(expansion.entry.phrase)} changes {_noun(s)} by at most {sizes[expansion.key]}"
        for expansion in s.compared
    ]
    line = (
        f"At the angles shown, {listed(changes)}. Good experiments are accurate to about {_reach(s):g}{_gap_unit(s)}."
    )
    if not request.is_converged:
        missing = _largest(s, _gap(s, request, request.converged))
        line += (
            f" With {_waves_in_words(request)}, the result differs by up to <b>{missing}</b> from that of all waves."
        )
    omitted = forces_left_out(s)
    # Above their threshold, the pions are among the warnings.
    if s.t_lab <= limits.PION_THRESHOLD:
        omitted = f"{omitted} {_PIONS}.".strip()
    return Note(warnings_html(alarms) + card(line, f'<span class="caption">{omitted}</span>'))


def _observable_axis(s: Settings, values: FloatArray, converged: FloatArray) -> Axis:
    if s.pair == "np" and s.em_in_observables and not s.angles:
        values, converged = values[_PAST_THE_MAGNETIC_PEAK], converged[_PAST_THE_MAGNETIC_PEAK]
    if s.observable != "cross_section":
        return linear_axis(_noun(s), values, converged)
    if _shows_coulomb_peaks(s):
        # The Coulomb peaks at the two ends rise for ever, and would flatten the dips beside them.
        ceiling = 2 * np.quantile(converged, 0.25)
        return linear_axis(_CROSS_SECTION_LABEL, np.minimum([values, converged], ceiling), tight=False)
    log = bool(converged.max() > _WIDE_RANGE * converged.min())
    return curves.scaled(_CROSS_SECTION_LABEL, log, values, converged, tight=bool(s.angles))


def _observable_caption(s: Settings) -> str:
    if _shows_coulomb_peaks(s):
        return "The curve runs from 1° to 179°, since the Coulomb force makes the cross section infinite at the ends."
    if s.pair == "np":
        magnetic = "Near 0° the neutron’s magnetic moment feels the proton’s charge. " if s.em_in_observables else ""
        return f"{magnetic}At 180° the neutron and the proton have swapped directions."
    return ""


def _value_lines(s: Settings, expansions: Sequence[Chosen] = (), force: FixedForce = AV18) -> list[str]:
    """Return the Python that defines the angles, each potential's values, and all_waves if that differs."""
    request = ScatteringArguments.of(s)
    call = f'av18.scatter({request.t_lab!r}, angles, pair="{s.pair}", em={s.em_in_observables}'
    lines = [f"{snippets.even_points('angles', result_of(request).angles)}  # degrees"]
    if not request.is_converged:
        lines.append(f"all_waves = {call}, {snippets.form_argument(None, force)}).{s.observable}")
    for expansion in (None, *expansions):
        options = f"{snippets.form_argument(expansion, force)}, j_max={request.j_max}, born={s.born}"
        lines.append(f"{snippets.variable(expansion)}_values = {call}, {options}).{s.observable}")
    return lines


def _gap_as_python(s: Settings, values: str, base: str) -> tuple[str, str]:
    gap = f"100 * ({values} / {base} - 1)" if s.observable == "cross_section" else f"{values} - {base}"
    return "angles", snippets.shown(gap, s.axis == "log")


def _chart(s: Settings, force: FixedForce, *expansion_curves: Trace) -> Chart:
    request = ScatteringArguments.of(s, force)
    angles = result_of(request).angles
    values = _values(s, request)
    converged = _values(s, request.converged)
    python = ("angles", "exact_values")
    if request.is_converged:
        style = styles.BENEATH if expansion_curves else styles.EXACT
        exact_curves = [Trace(angles, values, style, label="exact", words="exact potential", python=python)]
    else:
        label = f"exact, {_waves_label(request)}"
        exact_curves = [
            Trace(
                angles,
                converged,
                styles.BENEATH,
                label="exact, all waves",
                words="all waves",
                python=("angles", "all_waves"),
            ),
            Trace(angles, values, styles.EXACT, label=label, words=_waves_in_words(request), python=python),
        ]
    return Chart(
        title=f"{OBSERVABLES[s.observable]}, {_subject(s)}",
        x=_angle_axis(s),
        y=_observable_axis(s, values, converged),
        layers=(*exact_curves, *expansion_curves),
        caption=_observable_caption(s),
        height=_HEIGHT,
        provenance=f"{curves.exact_potential(force)}. {_provenance(s)}",
        python=_value_lines(s, force=force),
        alarm=" ".join(on_the_energy(s)),
    )


def exact(s: Settings) -> Chart:
    """The observable with no expansion beside it, for a lesson."""
    return _chart(s, s.force)


def observable(s: Settings) -> Chart:
    angles = result_of(ScatteringArguments.of(s)).angles
    lines = []
    for expansion in steps(s.compared):
        values = _values(s, ScatteringArguments.of(s, expansion.form))
        lines.append(
            curves.trace_of(expansion, angles, values, python=("angles", f"{snippets.variable(expansion)}_values"))
        )
    return replace(
        _chart(s, AV18, *lines), provenance=_provenance_with_expansions(s), python=_value_lines(s, s.compared)
    )


def observable_deviation(s: Settings) -> Chart:
    log = s.axis == "log"
    request = ScatteringArguments.of(s)
    angles = result_of(request).angles
    layers = []
    for expansion in steps(s.compared):
        python = _gap_as_python(s, f"{snippets.variable(expansion)}_values", "exact_values")
        layers.append(curves.trace_of(expansion, angles, curves.shown(_error_of(s, expansion.key), log), python))
    if not request.is_converged:
        missing = Trace(
            x=angles,
            y=curves.shown(_gap(s, request, request.converged), log),
            style=styles.EXACT,
            label=f"{_waves_label(request)}, less all waves",
            words=f"error from {_waves_in_words(request)}",
            python=_gap_as_python(s, "exact_values", "all_waves"),
        )
        layers.append(missing)
    label = f"{curves.bars('Δσ', log)} / σ (%)" if s.observable == "cross_section" else curves.bars(f"Δ{_noun(s)}", log)
    return Chart(
        title="Expansion − exact",
        x=_angle_axis(s),
        y=curves.scaled(label, log, *(np.asarray(layer.y) for layer in layers)),
        layers=tuple(layers),
        caption="The error of each expansion. Both calculations use the same partial waves.",
        height=_HEIGHT,
        provenance=_provenance_with_expansions(s),
        python=_value_lines(s, s.compared),
        alarm=" ".join(on_the_energy(s)),
    )


def columns_of(result: Scattering, rows: slice = slice(None)) -> tuple[Column, ...]:
    columns = [Column("angle", "angle (°)", result.angles[rows], format=".6g")]
    for key in OBSERVABLES:
        number_format = ".6g" if key == "cross_section" else ".5f"
        columns.append(Column(key, _symbol(key), getattr(result, key)[rows], format=number_format))
    return tuple(columns)


def observables(s: Settings) -> Table:
    request = ScatteringArguments.of(s, s.force)
    whose = curves.exact_potential(s.force, "the exact potential")
    tabulated = replace(request, span=_COULOMB_TABLE_SPAN) if _shows_coulomb_peaks(s) else request
    columns = columns_of(result_of(tabulated), _TABLE_ROWS)
    sentences = [f"These are for {whose}, with {_waves_in_words(request)}.", *on_the_energy(s)]
    return Table(f"All observables, {_subject(s)}", columns, caption=" ".join(sentences), provenance=sentences[0])
