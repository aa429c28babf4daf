"""The Scattering page's second view: an observable against the angle."""

import math
from dataclasses import dataclass, replace
from html import escape

import numpy as np

from av18model import limits
from av18model.expansions.fitted import Fitted
from av18model.notation import short
from av18model.numerals import listed
from av18model.numerics.arrays import FloatArray
from av18model.observables.scattering.amplitude import Collision
from av18model.observables.scattering.measured import Scattering, collide
from av18model.pacing import steps
from dashboard.content.parts import curves, ghosts, serious_errors, snippets
from dashboard.display import styles
from dashboard.display.chart import Axis, Chart, Trace, linear_axis, multiples, round_step, zoomable
from dashboard.display.markup import card
from dashboard.display.table import Column, Note, Table
from dashboard.state.pages.scattering import ALL_WAVES, OBSERVABLES
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

_POINTS = 181
# In MeV. With the Coulomb force an energy of 0 has no amplitude, and this one stands in for it.
_SLOWEST = 0.001
_PIONS = f"Pion production, which sets in at {limits.PION_THRESHOLD:g} MeV, is left out"
_UNFITTED = f"The potential was fitted up to {limits.FITTED_T_LAB:g} MeV, and beyond that does not describe nature."
# What good experiments reach: per cent of the cross section, and absolute in a spin observable.
_CROSS_SECTION_REACH, _SPIN_REACH = 1.0, 0.01
# An error is serious from so many times that.
_SERIOUS = 10


@dataclass(frozen=True)
class ScatteringArguments:
    """The arguments of `scatter`, as a value."""

    t_lab: float
    span: tuple[float, float]
    pair: str
    form: Fitted | None
    em: bool
    j_max: int | None
    born: bool

    @classmethod
    def of(cls, s: Settings, form: Fitted | None = None) -> "ScatteringArguments":
        (low, high), t_lab = s.angles or (0.0, 180.0), float(s.t_lab)
        if s.em and s.pair == "pp":
            margin = (high - low) / (_POINTS - 1)
            low, high, t_lab = low or margin, high if high < 180 else high - margin, max(t_lab, _SLOWEST)
        return cls(t_lab, (low, high), s.pair, form, s.em, None if s.j_max == ALL_WAVES else int(s.j_max), s.born)

    @property
    def converged(self) -> "ScatteringArguments":
        return replace(self, j_max=None, born=True)


# Few, since each keeps some 10 MB of matrices. They spare the slider for the energy most of the work.
@shared(5)
def _collision(pair: str, form: Fitted | None, em: bool) -> Collision:
    return Collision(pair, form, em)


@shared(64)
def result_of(r: ScatteringArguments) -> Scattering:
    return collide(_collision(r.pair, r.form, r.em), r.t_lab, np.linspace(*r.span, _POINTS), r.j_max, r.born)


def _values(s: Settings, request: ScatteringArguments) -> FloatArray:
    return np.asarray(getattr(result_of(request), s.observable))


def _gap(s: Settings, request: ScatteringArguments, reference: ScatteringArguments) -> FloatArray:
    """Return a difference, which for the cross section is in per cent."""
    values, base = _values(s, request), _values(s, reference)
    return 100 * (values / base - 1) if s.observable == "cross_section" else values - base


def _largest(s: Settings, gap: FloatArray) -> str:
    """Return a bound of two figures: rounded up, and never down among the solver's rounding."""
    size = max(float(np.abs(gap).max()), 1e-9)
    power = 10.0 ** (math.floor(math.log10(size)) - 1)
    text = short(math.ceil(size / power - 1e-9) * power)
    return f"{text} %" if s.observable == "cross_section" else text


def _noun(s: Settings) -> str:
    name = OBSERVABLES[s.observable]
    return "the cross section" if s.observable == "cross_section" else name.split()[-1]


def _sum(request: ScatteringArguments) -> str:
    j_max = result_of(request).j_max
    return f"J ≤ {j_max}, the rest in first order" if request.born else f"J ≤ {j_max} alone"


def _sum_in_words(request: ScatteringArguments) -> str:
    j_max = result_of(request).j_max
    return f"Born approximation above J = {j_max}" if request.born else f"only the waves up to J = {j_max}"


def coulomb_remark(s: Settings) -> str:
    return "" if s.pair != "pp" else f", {'with' if s.em else 'without'} the Coulomb force"


def _subject(s: Settings) -> str:
    return f"{s.pair} at {ScatteringArguments.of(s).t_lab:g} MeV{coulomb_remark(s)}"


def _origin(s: Settings) -> str:
    waves = _sum_in_words(ScatteringArguments.of(s))
    return f"{_subject(s)}; {'with' if s.em else 'without'} electromagnetic terms; {waves}."


def _angle_axis(s: Settings) -> Axis:
    low, high = s.angles or (0, 180)
    step = next((step for step in (45, 30, 15, 10) if high - low >= 3 * step), round_step((high - low) / 3))
    ticks = tuple((float(angle), f"{angle:.9g}°") for angle in multiples(step, low, high))
    return replace(zoomable("angle in the centre of mass (degrees)", "angles", (low, high)), ticks=ticks)


def left_out(pair: str, em: bool, t_lab: float) -> list[str]:
    """Return sentences on what a measurement has and this calculation lacks."""
    forces = {
        (True, True): "The magnetic and vacuum-polarisation amplitudes are left out, which matters at small angles, "
        "and in Ay at low energy.",
        (True, False): "The Coulomb force is left out, with the magnetic and vacuum-polarisation amplitudes.",
        (False, True): "The electromagnetic terms act in the S waves’ channels alone, as in the published tables; "
        "the magnetic amplitude is left out.",
        (False, False): "The electromagnetic terms and the magnetic amplitude are left out.",
    }
    return [forces[pair == "pp", em], f"{_PIONS} too.", *([_UNFITTED] if t_lab > limits.FITTED_T_LAB else [])]


def _on_the_energy(s: Settings) -> list[str]:
    """Return warnings for an energy at which the result is not what it seems."""
    if ScatteringArguments.of(s).t_lab != s.t_lab:
        return [f"This is computed at {_SLOWEST:g} MeV, because the Coulomb cross section is infinite at 0 MeV."]
    pions = [f"{_PIONS}."] if s.t_lab > limits.PION_THRESHOLD else []
    return [*pions, _UNFITTED] if s.t_lab > limits.FITTED_T_LAB else pions


def _reach(s: Settings) -> float:
    return _CROSS_SECTION_REACH if s.observable == "cross_section" else _SPIN_REACH


def _error_of(s: Settings, key: str) -> FloatArray:
    return _gap(s, ScatteringArguments.of(s, s.chosen(key).form), ScatteringArguments.of(s))


def warnings(s: Settings) -> list[str]:
    errors = {one: _error_of(s, one.key) for one in steps(s.compared)}
    serious = (
        f"{one.subject} is too inaccurate for {_noun(s)}: it is wrong by up to {_largest(s, error)}."
        for one, error in errors.items()
        if np.abs(error).max() > _SERIOUS * _reach(s)
    )
    return [*serious, *_on_the_energy(s)]


def meaning(s: Settings) -> Note:
    request, alarms = ScatteringArguments.of(s), warnings(s)
    sizes = ghosts.with_pinned(s, lambda at: {key: _largest(s, _error_of(at, key)) for key in s.compared_keys})
    changes = listed(
        [f"{escape(one.entry.phrase)} changes {_noun(s)} by at most {sizes[one.key]}" for one in s.compared]
    )
    unit = " %" if s.observable == "cross_section" else ""
    line = f"At the angles shown, {changes}. Good experiments are accurate to about {_reach(s):g}{unit}."
    if request != request.converged:
        missing = _largest(s, _gap(s, request, request.converged))
        line += f" With {_sum_in_words(request)}, the result differs by up to <b>{missing}</b> from that of all waves."
    forces, pions, *_ = left_out(s.pair, s.em, s.t_lab)
    omitted = forces if s.t_lab > limits.PION_THRESHOLD else f"{forces} {pions}"  # else it is among the warnings
    return Note(serious_errors.warnings(alarms) + card(line, f'<span class="caption">{omitted}</span>'))


def _chart(s: Settings, *over: Trace) -> Chart:
    request = ScatteringArguments.of(s)
    angles, cut = result_of(request).angles, request != request.converged
    values, whole = _values(s, request), _values(s, request.converged)
    layers = [Trace(angles, whole, styles.BENEATH, "exact, all waves", "all waves")] if cut else []
    name, words = (f"exact, {_sum(request)}", _sum_in_words(request)) if cut else ("exact", "exact potential")
    layers += [Trace(angles, values, styles.EXACT if cut or not over else styles.BENEATH, name, words), *over]
    if s.observable != "cross_section":
        y = linear_axis(_noun(s), values, whole)
    elif s.em and s.pair == "pp" and not s.angles:
        # The Coulomb peaks at the two ends rise for ever, and would flatten the dips beside them.
        y = linear_axis("dσ/dΩ (mb/sr)", np.minimum([values, whole], 2 * np.quantile(whole, 0.25)), tight=False)
    else:
        log = bool(whole.max() > 30 * whole.min())
        y = curves.scaled("dσ/dΩ (mb/sr)", log, values, whole, tight=bool(s.angles))
    title = f"{OBSERVABLES[s.observable]}, {_subject(s)}"
    caption = "At 180° the neutron and the proton have swapped directions." if s.pair == "np" else ""
    if s.em and s.pair == "pp" and not s.angles:
        caption = (
            "The curve runs from 1° to 179°, since the Coulomb force makes the cross section infinite at the ends."
        )
    alarm = " ".join(_on_the_energy(s))
    return Chart(title, _angle_axis(s), y, tuple(layers), caption, 340, provenance=_origin(s), alarm=alarm)


def exact(s: Settings) -> Chart:
    """The observable with no expansion beside it, for a lesson."""
    return _chart(s)


def observable(s: Settings) -> Chart:
    angles = result_of(ScatteringArguments.of(s)).angles
    lines = (
        Trace(angles, _values(s, ScatteringArguments.of(s, one.form)), styles.line(one.look), one.title)
        for one in steps(s.compared)
    )
    return replace(_chart(s, *lines), provenance=f"{_origin(s)} {curves.described(s.compared)}")


def observable_deviation(s: Settings) -> Chart:
    request, log = ScatteringArguments.of(s), s.axis == "log"
    angles = result_of(request).angles
    layers = [
        Trace(angles, curves.shown(_error_of(s, one.key), log), styles.line(one.look), one.title)
        for one in steps(s.compared)
    ]
    if request != request.converged:
        missing = curves.shown(_gap(s, request, request.converged), log)
        names = f"{_sum(request)}, less all waves", f"error from {_sum_in_words(request)}"
        layers.append(Trace(angles, missing, styles.EXACT, *names))
    label = f"{curves.bars('Δσ', log)} / σ (%)" if s.observable == "cross_section" else curves.bars(f"Δ{_noun(s)}", log)
    y = curves.scaled(label, log, *(np.asarray(layer.y) for layer in layers))
    origin = f"{_origin(s)} {curves.described(s.compared)}"
    caption, alarm = (
        "The error of each expansion. Both calculations use the same partial waves.",
        " ".join(_on_the_energy(s)),
    )
    return Chart("Expansion − exact", _angle_axis(s), y, tuple(layers), caption, 340, provenance=origin, alarm=alarm)


def columns_of(result: Scattering, rows: slice = slice(None)) -> tuple[Column, ...]:
    titles = {key: title.split()[-1] for key, title in OBSERVABLES.items()} | {"cross_section": "dσ/dΩ (mb/sr)"}
    return (
        Column("angle", "angle (°)", result.angles[rows], ".6g"),
        *(
            Column(key, title, getattr(result, key)[rows], ".6g" if key == "cross_section" else ".5f")
            for key, title in titles.items()
        ),
    )


def observables(s: Settings) -> Table:
    request = ScatteringArguments.of(s)
    # The Coulomb amplitude has no value at the ends, and past 90° the protons' table only repeats itself.
    ends_left_out = s.em and s.pair == "pp" and not s.angles
    result, rows = result_of(replace(request, span=(5.0, 95.0)) if ends_left_out else request), slice(None, None, 10)
    caption = " ".join([f"These are for the exact potential, with {_sum_in_words(request)}.", *_on_the_energy(s)])
    return Table(f"All observables, {_subject(s)}", columns_of(result, rows), caption)


def python_lines(s: Settings) -> list[str]:
    r = ScatteringArguments.of(s)
    options = f'pair="{s.pair}", em={s.em}, j_max={r.j_max}, born={s.born}'
    return [
        *snippets.forms(s),
        f"angles = np.linspace({r.span[0]!r}, {r.span[1]!r}, {_POINTS})  # degrees",
        f"exact, {', '.join(f'through_{key}' for key in s.compared_keys)} = (",
        f"    av18.scatter({r.t_lab!r}, angles, form=form, {options}).{s.observable}",
        "    for form in (None, *forms)",
        ")",
    ]
