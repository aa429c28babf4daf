"""Phase shifts and observables, and what an expansion's error does to them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

import av18model as av18
from av18model import limits
from av18model.expansions import Fitted
from av18model.notation import degrees, fixed
from av18model.numerics import FloatArray, read_only
from av18model.observables import TABULATED_ENERGIES, phase_difference
from av18model.pacing import steps
from av18model.transforms import AV18, FixedForce
from av18model.waves import Channel, parse_channel
from dashboard.app import pinning, snippets
from dashboard.app.spec import (
    Controls,
    ExactSlot,
    Fold,
    FoldRow,
    ForceSlot,
    Opening,
    PageSpec,
    Slot,
    comparing,
    only_plots,
)
from dashboard.app.state import Chosen, Settings
from dashboard.app.work.jobs import shared
from dashboard.charts import Axis, Chart, Column, Note, Table, Trace, joined, linear_axis, series, styles, zoomable
from dashboard.charts.markup import card, warnings_html
from dashboard.pages.scattering import observables
from dashboard.pages.scattering.observables import ScatteringSettings
from dashboard.pages.shared import curves, serious_errors

NO_COULOMB = "The electromagnetic terms are off, so these two protons are computed without the Coulomb force."
_BETWEEN = (0.02, 0.1, 0.25, 0.5, 1.5, 2, 3, 7, 14, 19, 32, 40, 62, 75, 87, 125, 175, 225, 275, 325)
ENERGIES = np.array(sorted(TABULATED_ENERGIES + _BETWEEN), float)
# A zoomed range of energies, or None for the usual ones.
Span = tuple[float, float] | None
_SHOWN = (0.0, limits.FITTED_T_LAB)
# A zoomed range begins no lower than this share of its highest energy, so that no phase is asked for at 0.
_LOWEST_SHARE = 1e-6
# Where the marks on a line stand, as shares of the range of energies.
_MARK_PLACES = (0.14, 0.35, 0.57, 0.78, 0.92)
_MIXING = "ε"
# A curve shows beside another if they differ by this share of the axis, which is about a pixel.
_VISIBLE = 0.004


def energy_axis(s: Settings) -> Axis:
    return zoomable("laboratory energy (MeV)", "energies", s.energies or _SHOWN)


def energies_of(span: Span) -> FloatArray:
    """Return the energies of a zoomed range, or the usual ones. They crowd towards 0, where phases turn fast."""
    if not span:
        return ENERGIES
    low, high = span
    energies = np.linspace(low**0.5, high**0.5, ENERGIES.size) ** 2
    return np.clip(energies, max(low, _LOWEST_SHARE * high), high)


@shared(64)
def _phases(channel: str, pair: str, form: Fitted | FixedForce, em: bool, span: Span) -> FloatArray:
    return read_only(av18.phase_shifts(channel, energies_of(span), pair=pair, form=form, em=em))


def _exact(s: Settings, span: Span, force: FixedForce = AV18) -> FloatArray:
    return _phases(s.channel, s.pair, force, s.em_in_phases, span)


def deviation_of(s: Settings, form: Fitted, span: Span = None) -> FloatArray:
    return phase_difference(_phases(s.channel, s.pair, form, s.em_in_phases, span), _exact(s, span))


def phase_names(channel: Channel) -> list[str]:
    names = [f"δ({wave})" for wave in channel.waves]
    if len(channel.waves) > 1:
        names.append(_MIXING)
    return names


def phase_columns(
    channel: Channel, phases: Sequence[FloatArray] | FloatArray, format: str, prefix: str = "", group: str = ""
) -> list[Column]:
    keys = ("delta_1", "delta_2", "epsilon")
    return [
        Column(prefix + key, f"{name} (°)", row, format=format, group=group)
        for key, name, row in zip(keys, phase_names(channel), phases, strict=False)
    ]


def _is_coupled(s: Settings) -> bool:
    return len(parse_channel(s.channel).waves) > 1


def _height(s: Settings) -> int:
    """A coupled channel has two rows of plots, which are to fit the first screen."""
    return 205 if _is_coupled(s) else 380


def _subject(s: Settings) -> str:
    return f"{parse_channel(s.channel).title} for {s.pair}{observables.coulomb_remark(s)}"


@shared(16)
def _low_energy(channel: str, pair: str, force: FixedForce, em: bool) -> str:
    length, effective_range = av18.low_energy(channel, pair=pair, form=force, em=em)
    return f" The scattering length is {fixed(length, 3)} fm, and the effective range {fixed(effective_range, 3)} fm."


def _alarms(s: Settings) -> list[str]:
    return [
        serious_errors.of_phases(expansion.subject, deviation_of(s, expansion.form, s.energies))
        for expansion in steps(s.compared)
    ]


def warnings(s: Settings) -> list[str]:
    if s.view == "observables":
        return observables.warnings(s)
    return _phase_warnings(s)


def _phase_warnings(s: Settings) -> list[str]:
    lacks_coulomb = s.pair == "pp" and not s.em_in_phases
    zeros = serious_errors.where_they_are_zero(s.compared, *serious_errors.FELT_Q)
    return [*_alarms(s), *zeros, NO_COULOMB if lacks_coulomb else ""]


def notice(s: Settings) -> Note:
    def figures_at(settings: Settings) -> pinning.Figures:
        errors = {key: deviation_of(settings, settings.chosen(key).form, settings.energies) for key in s.compared_keys}
        return {key: degrees(np.abs(error).max()) for key, error in errors.items()}

    sizes = curves.size_with_each(s.compared, pinning.with_pinned(s, figures_at))
    sentence = f"At this channel’s {ENERGIES.size} plotted energies, the largest error of a phase shift is {sizes}."
    return Note(warnings_html(_phase_warnings(s)) + card(sentence))


def _convention(s: Settings) -> str:
    of_coulomb = " The phase of the pure Coulomb force is subtracted." if s.scatters_charges else ""
    return f"These are Stapp’s bar phases.{of_coulomb}"


def _exact_provenance(s: Settings) -> str:
    return f"{curves.exact_potential(s.force_if_alone)}, {curves.em_terms(s.em_in_phases)}. {_convention(s)}"


def _phase_lines(s: Settings, expansions: Sequence[Chosen] = (), force: FixedForce = AV18) -> list[str]:
    """Return the Python that defines the energies t_lab, and each potential's phases."""
    lines = [f"t_lab = {energies_of(s.energies).tolist()}  # MeV"]
    for expansion in (None, *expansions):
        name = f"{snippets.variable(expansion)}_phases"
        options = f'pair="{s.pair}", {snippets.form_argument(expansion, force)}, em={s.em_in_phases}'
        lines.append(f'{name} = av18.phase_shifts("{s.channel}", t_lab, {options})  # degrees')
    return lines


def _own_phases(s: Settings, rows: list[int], y: Axis) -> list[Trace]:
    """Return a curve for each compared expansion and each of these phases. It is empty unless it differs visibly."""
    if s.page == "lessons" and not s.compare:  # a lesson gets expansions only if it names them
        return []
    low, high = y.limits
    names = phase_names(parse_channel(s.channel))
    traces = []
    for expansion in steps(s.compared):
        own = _phases(s.channel, s.pair, expansion.form, s.em_in_phases, s.energies)
        style = styles.line(expansion.look)
        for row in rows:
            values = own[row]
            if np.abs(values - _exact(s, s.energies)[row]).max() > _VISIBLE * (high - low):
                label = f"{expansion.title}: {names[row]}"
                python = ("t_lab", f"{snippets.variable(expansion)}_phases[{row}]")
                traces.append(Trace(energies_of(s.energies), values, style, label, expansion.title, python=python))
            else:
                traces.append(Trace([], [], style))
    return traces


def _with_own_phases(s: Settings, chart: Chart, rows: list[int]) -> Chart:
    traces = _own_phases(s, rows, chart.y)
    chart = replace(chart, layers=(*chart.layers, *traces))
    if not any(trace.label for trace in traces):
        return chart
    drawn = [expansion for expansion in s.compared if any(trace.words == expansion.title for trace in traces)]
    return replace(
        chart,
        y=linear_axis(chart.y.label, *(layer.y for layer in chart.legend if isinstance(layer, Trace))),
        caption=f"{chart.caption} An expansion has a curve of its own where it differs visibly.",
        provenance=f"{chart.provenance} {curves.described(drawn)}",
        python=_phase_lines(s, drawn),
    )


def phases(s: Settings, with_mixing: bool = False) -> Chart:
    channel = parse_channel(s.channel)
    lines = dict(zip(phase_names(channel), _exact(s, s.energies, s.force_if_alone), strict=True))
    if not with_mixing:
        lines.pop(_MIXING, None)
    has_s_wave = channel.orbitals[0] == 0
    caption = "Each δ is that of the exact potential. If it is positive, the force attracts, overall, at that energy."
    if s.scatters_charges:
        caption += " The phase of the pure Coulomb force is subtracted, as in the published tables."
    elif has_s_wave:
        caption += _low_energy(s.channel, s.pair, s.force_if_alone, s.em_in_phases)
    chart = Chart(
        title=f"Phase shifts of {_subject(s)}",
        x=energy_axis(s),
        y=linear_axis("phase (degrees)", *lines.values()),
        layers=series(
            energies_of(s.energies), lines, most=3, python=[("t_lab", f"exact_phases[{row}]") for row in range(3)]
        ),
        caption=caption,
        height=_height(s),
        provenance=_exact_provenance(s),
        python=_phase_lines(s, force=s.force_if_alone),
    )
    return _with_own_phases(s, chart, rows=list(range(len(lines))))


def mixing(s: Settings) -> Chart | None:
    """The mixing angle is a few degrees, and would look flat beside the phase shifts."""
    if not _is_coupled(s):
        return None
    *_, angles = _exact(s, s.energies, s.force_if_alone)
    chart = Chart(
        title=f"Mixing angle of {_subject(s)}",
        x=energy_axis(s),
        y=linear_axis("ε (degrees)", angles),
        layers=(
            Trace(energies_of(s.energies), angles, styles.SERIES[2], _MIXING, python=("t_lab", "exact_phases[2]")),
        ),
        caption="The exact potential’s angle ε says how much the tensor force mixes the two waves.",
        height=_height(s),
        provenance=_exact_provenance(s),
        python=_phase_lines(s, force=s.force_if_alone),
    )
    return _with_own_phases(s, chart, rows=[2])


def _phase_marks(energies: FloatArray, errors: list[FloatArray], names: list[str]) -> list[Trace]:
    """Return marks that say which phase a line is. The line's own style says which expansion it is."""
    wanted = np.interp(_MARK_PLACES, (0, 1), (energies[0], energies[-1]))
    marked = np.searchsorted(energies, wanted)
    x = np.tile(energies[marked], len(errors))
    marks = []
    for row, style in enumerate(styles.MARKS):
        if row < len(names):
            y = np.concatenate([error[row, marked] for error in errors])
            marks.append(Trace(x, y, style, names[row]))
        else:
            marks.append(Trace([], [], style))  # empty and not absent, so that a new channel needs no new figure
    return marks


def _provenance_of_errors(s: Settings) -> str:
    terms = curves.em_terms(s.em_in_phases)
    return f"{curves.described(s.compared)} Errors are measured against the exact potential, {terms}."


def _deviation_as_python(s: Settings, expansion: Chosen) -> tuple[str, str]:
    """An error that has been taken modulo 180° is no plain difference, so a script gets its numbers."""
    plain = _phases(s.channel, s.pair, expansion.form, s.em_in_phases, s.energies) - _exact(s, s.energies)
    is_plain = np.array_equal(plain, deviation_of(s, expansion.form, s.energies))
    errors = snippets.shown(f"{snippets.variable(expansion)}_phases - exact_phases", s.axis == "log")
    x, y = snippets.broken_line("t_lab", errors, len(plain))
    return x, y if is_plain else ""


def deviation(s: Settings) -> Chart:
    log = s.axis == "log"
    names = phase_names(parse_channel(s.channel))
    energies = energies_of(s.energies)
    errors = {
        expansion: curves.shown(deviation_of(s, expansion.form, s.energies), log) for expansion in steps(s.compared)
    }
    # All the phases of one expansion make one broken line.
    x = joined([energies] * len(names))
    layers = [
        curves.trace_of(expansion, x, joined(list(error)), _deviation_as_python(s, expansion))
        for expansion, error in errors.items()
    ]
    layers += _phase_marks(energies, list(errors.values()), names)
    caption = "The error of each expansion’s phase shifts."
    if len(names) > 1:
        caption += " The marks say which phase shift a line is."
    return Chart(
        title=f"Expansion − exact, {_subject(s)}",
        x=energy_axis(s),
        y=curves.scaled(f"{curves.bars('Δ phase', log)} (degrees)", log, *errors.values()),
        layers=tuple(layers),
        caption=caption,
        height=_height(s),
        provenance=_provenance_of_errors(s),
        python=_phase_lines(s, s.compared),
        alarm=" ".join(alarm for alarm in _alarms(s) if alarm),
    )


def table(s: Settings) -> Table:
    channel = parse_channel(s.channel)
    rows = np.searchsorted(ENERGIES, TABULATED_ENERGIES)
    columns = [Column("t_lab", "T (MeV)", ENERGIES[rows])]
    columns += phase_columns(channel, _exact(s, span=None)[:, rows], format=".4f", group="Exact")
    for expansion in s.compared:
        columns += phase_columns(
            channel,
            deviation_of(s, expansion.form)[:, rows],
            format=".1e",
            prefix=f"{expansion.key}_less_exact_",
            group=f"{expansion.title} − exact",
        )
    caption = (
        "T is the laboratory energy. The phases follow Stapp’s “bar” convention, and 0.0000 means less than 0.00005°."
    )
    provenance = f"{_convention(s)} {curves.described(s.compared)}"
    return Table(f"Phase shifts of {_subject(s)}", tuple(columns), caption=caption, provenance=provenance)


def _of_phases(s: Settings) -> bool:
    return bool(s.view == "phases")


def _of_angles(s: Settings) -> bool:
    return not _of_phases(s)


def _controls(s: Settings) -> tuple[str, ...]:
    if _of_phases(s):
        return ("view", "pair", "channel", "em")
    return ("view", "pair", "observable", "t_lab", "j_max", "born", "em")


_PhaseSlot = partial(Slot, shown=_of_phases, includes_em=lambda s: s.em_in_phases)
_ExactPhaseSlot = partial(ExactSlot, **_PhaseSlot.keywords)
_AngleSlot = partial(Slot, shown=_of_angles, includes_em=lambda s: s.em_in_observables)
_ForceAngleSlot = partial(ForceSlot, **_AngleSlot.keywords)

PAGE = PageSpec(
    key="scattering",
    title="Scattering",
    place=70,
    group="Physics",
    settings=ScatteringSettings,
    opening=Opening(
        heading="What does an expansion’s error do to scattering?",
        lead="When two nucleons scatter, the potential shifts each outgoing wave by an angle, the phase shift δ. "
        "All the waves together give what experiments measure, such as the cross section.",
        suggestion="lower {terms} in the settings, and watch the error grow.",
    ),
    sidebar=comparing("axis"),
    plan=(
        Controls(_controls),
        (_PhaseSlot("notice", notice, stage=1, has_placeholder=False),),
        (
            _ExactPhaseSlot("phases", phases, make_whole=partial(phases, with_mixing=True)),
            _ExactPhaseSlot("mixing", mixing, shown=lambda s: _of_phases(s) and _is_coupled(s)),
            _PhaseSlot("deviation", deviation, stage=1, warns_on_its_page=False),
        ),
        (_AngleSlot("meaning", observables.meaning),),
        (
            _AngleSlot("observable", observables.observable, warns_on_its_page=False),
            _AngleSlot(
                "observable_deviation",
                observables.observable_deviation,
                warns_on_its_page=False,
            ),
        ),
        FoldRow(
            Fold(
                "table",
                "Table of the numbers",
                (
                    (_PhaseSlot("table", table, stage=1),),
                    (_ForceAngleSlot("observables", observables.observables),),
                ),
            )
        ),
    ),
    warnings=warnings,
    for_lessons_alone={"scattering.exact": _ForceAngleSlot("exact", observables.exact)},
    python=only_plots,
)
