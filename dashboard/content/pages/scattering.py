"""Phase shifts and observables, and what an expansion's error does to them."""

from collections.abc import Sequence
from html import escape

import numpy as np

import av18model as av18
from av18model import limits
from av18model.expansions.fitted import Fitted
from av18model.notation import degrees, fixed
from av18model.numerals import listed
from av18model.numerics.arrays import FloatArray, read_only
from av18model.observables.scattering.phases import phase_difference
from av18model.pacing import steps
from av18model.waves.channels import Channel, parse_channel
from dashboard.content.pages import scattering_observables
from dashboard.content.parts import curves, ghosts, serious_errors, snippets
from dashboard.content.spec import Controls, Fold, Opening, PageSpec, Slot, Tabs, comparing
from dashboard.display import styles
from dashboard.display.chart import Axis, Chart, Trace, joined, linear_axis, series, zoomable
from dashboard.display.markup import card
from dashboard.display.table import Column, Note, Table
from dashboard.state.pages.scattering import ScatteringSettings
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

NO_COULOMB = "The electromagnetic terms are off, so these two protons are computed without the Coulomb force."
_TABULATED = (1, 5, 10, 25, 50, 100, 150, 200, 250, 300, 350)
ENERGIES = np.array(
    sorted({0.02, 0.1, 0.25, 0.5, 1.5, 2, 3, 7, 14, 19, 32, 40, 62, 75, 87, *range(100, 351, 25), *_TABULATED}), float
)
# A zoomed range of energies, or None for the usual ones.
Span = tuple[float, float] | None
_SHOWN = (0.0, limits.FITTED_T_LAB)


def _energy_axis(s: Settings) -> Axis:
    return zoomable("laboratory energy (MeV)", "energies", s.energies or _SHOWN)


def _energies(span: Span) -> FloatArray:
    """Return the energies of a zoomed range, or the usual ones. They crowd towards 0, where phases turn fast."""
    if not span:
        return ENERGIES
    return np.clip(
        np.linspace(span[0] ** 0.5, span[1] ** 0.5, ENERGIES.size) ** 2, max(span[0], 1e-6 * span[1]), span[1]
    )


@shared(64)
def _phases(channel: str, pair: str, form: Fitted | None, em: bool, span: Span) -> FloatArray:
    return read_only(av18.phase_shifts(channel, _energies(span), pair=pair, form=form, em=em))


def _exact(s: Settings, span: Span) -> FloatArray:
    return _phases(s.channel, s.pair, None, s.em, span)


def deviation_of(s: Settings, form: Fitted, span: Span = None) -> FloatArray:
    return phase_difference(_phases(s.channel, s.pair, form, s.em, span), _exact(s, span))


def phase_names(channel: Channel) -> list[str]:
    return [f"δ({wave})" for wave in channel.waves] + (["ε"] if len(channel.waves) > 1 else [])


def phase_columns(
    channel: Channel, phases: Sequence[FloatArray] | FloatArray, format: str, prefix: str = "", group: str = ""
) -> list[Column]:
    keys = ("delta_1", "delta_2", "epsilon")
    return [
        Column(prefix + key, f"{name} (°)", row, format, group)
        for key, name, row in zip(keys, phase_names(channel), phases, strict=False)
    ]


def _subject(s: Settings) -> str:
    return f"{parse_channel(s.channel).title} for {s.pair}{scattering_observables.coulomb_remark(s)}"


@shared(16)
def _low_energy(channel: str, pair: str, em: bool) -> str:
    length, reach = av18.low_energy(channel, pair=pair, em=em)
    return f" The scattering length is {fixed(length, 3)} fm, and the effective range {fixed(reach, 3)} fm."


def _alarms(s: Settings) -> list[str]:
    return [serious_errors.of_phases(one.subject, deviation_of(s, one.form, s.energies)) for one in steps(s.compared)]


def warnings(s: Settings) -> list[str]:
    if s.view == "observables":
        return scattering_observables.warnings(s)
    return _of_phase_view(s)


def _of_phase_view(s: Settings) -> list[str]:
    return [*_alarms(s), NO_COULOMB if s.pair == "pp" and not s.em else ""]


def notice(s: Settings) -> Note:
    def figures(at: Settings) -> ghosts.Figures:
        gaps = {one.key: deviation_of(at, at.chosen(one.key).form, at.energies) for one in s.compared}
        return {key: degrees(np.abs(gap).max()) for key, gap in gaps.items()}

    sizes = ghosts.with_pinned(s, figures)
    errors = listed([f"{sizes[one.key]} with {escape(one.entry.phrase)}" for one in s.compared])
    sentence = f"At the {ENERGIES.size} energies that are plotted, the largest error of a phase shift is {errors}."
    return Note(serious_errors.warnings(_of_phase_view(s)) + card(sentence))


def phases(s: Settings) -> Chart:
    channel, values = parse_channel(s.channel), _exact(s, s.energies)
    layers = series(_energies(s.energies), dict(zip(phase_names(channel), values, strict=True)), 3)
    caption = "These are for the exact potential. A positive δ means that the force attracts, overall, at that energy."
    if s.pair == "pp" and s.em:
        caption += " The phase of the pure Coulomb force is subtracted, as in the published tables."
    elif channel.orbitals[0] == 0:
        caption += _low_energy(s.channel, s.pair, s.em)
    origin = f"Exact potential, {'with' if s.em else 'without'} electromagnetic terms. These are Stapp’s bar phases."
    return Chart(
        f"Phase shifts of {_subject(s)}",
        _energy_axis(s),
        linear_axis("phase (degrees)", values),
        layers,
        caption,
        380,
        provenance=origin,
    )


def deviation(s: Settings) -> Chart:
    log, names = s.axis == "log", phase_names(parse_channel(s.channel))
    energies = _energies(s.energies)
    gaps = {one: curves.shown(deviation_of(s, one.form, s.energies), log) for one in steps(s.compared)}
    y = curves.scaled(f"{curves.bars('Δ phase', log)} (degrees)", log, *gaps.values())
    lines = [
        Trace(joined([energies] * len(names)), joined(list(gap)), styles.line(one.look), one.title)
        for one, gap in gaps.items()
    ]
    # The line says which expansion it is, and the marks on it which phase.
    at = np.searchsorted(energies, np.interp((0.14, 0.35, 0.57, 0.78, 0.92), (0, 1), energies[[0, -1]]))
    marks = [
        Trace(
            np.tile(energies[at], len(gaps)), np.concatenate([gap[row, at] for gap in gaps.values()]), style, names[row]
        )
        if row < len(names)
        else Trace([], [], style)
        for row, style in enumerate(styles.MARKS)
    ]
    return Chart(
        f"Expansion − exact, {_subject(s)}",
        _energy_axis(s),
        y,
        (*lines, *marks),
        "The error of each expansion’s phase shifts."
        + (" The marks say which phase shift a line is." if names[1:] else ""),
        380,
        provenance=curves.provenance(s),
        alarm=" ".join(filter(None, _alarms(s))),
    )


def table(s: Settings) -> Table:
    channel, rows = parse_channel(s.channel), np.searchsorted(ENERGIES, _TABULATED)
    columns = [
        Column("t_lab", "T (MeV)", ENERGIES[rows]),
        *phase_columns(channel, _exact(s, None)[:, rows], ".4f", group="Exact"),
    ]
    for one in s.compared:
        columns += phase_columns(
            channel, deviation_of(s, one.form)[:, rows], ".1e", f"{one.key}_less_exact_", f"{one.title} − exact"
        )
    caption = (
        "T is the laboratory energy. The phases follow Stapp’s “bar” convention, and 0.0000 means less than 0.00005°."
    )
    return Table(f"Phase shifts of {_subject(s)}", tuple(columns), caption)


def python_lines(s: Settings) -> list[str]:
    return [
        *snippets.forms(s),
        f"t_lab = {list(_TABULATED)}  # MeV",
        f"exact, {', '.join(f'through_{key}' for key in s.compared_keys)} = (",
        f'    av18.phase_shifts("{s.channel}", t_lab, pair="{s.pair}", form=form, em={s.em})  # degrees',
        "    for form in (None, *forms)",
        ")",
    ]


def _of_phases(s: Settings) -> bool:
    return bool(s.view == "phases")


def _of_angles(s: Settings) -> bool:
    return not _of_phases(s)


def _controls(s: Settings) -> tuple[str, ...]:
    return ("view", "pair", *(["channel"] if _of_phases(s) else ["observable", "t_lab", "j_max", "born"]), "em")


PAGE = PageSpec(
    key="scattering",
    title="Scattering",
    place=70,
    settings=ScatteringSettings,
    opening=Opening(
        "What does an expansion’s error do to scattering?",
        "When two nucleons scatter, the potential shifts each outgoing wave by an angle, the phase shift δ. Where it "
        "couples two waves, the angle ε says how much they mix. All the waves together give the observables that "
        "experiments measure, such as the cross section.",
        "lower the number of rational terms in the settings, and watch the error grow.",
    ),
    sidebar=comparing("axis"),
    plan=(
        Controls(_controls),
        (Slot("notice", notice, stage=1, has_placeholder=False, shown=_of_phases),),
        (
            Slot("phases", phases, shown=_of_phases),
            Slot("deviation", deviation, stage=1, shown=_of_phases, warns_on_its_page=False),
        ),
        (Slot("meaning", scattering_observables.meaning, shown=_of_angles),),
        (
            Slot("observable", scattering_observables.observable, shown=_of_angles, warns_on_its_page=False),
            Slot(
                "observable_deviation",
                scattering_observables.observable_deviation,
                shown=_of_angles,
                warns_on_its_page=False,
            ),
        ),
        Tabs(
            Fold(
                "table",
                "Table of the numbers",
                (
                    (Slot("table", table, stage=1, shown=_of_phases),),
                    (Slot("observables", scattering_observables.observables, shown=_of_angles),),
                ),
            )
        ),
        *snippets.python_rows(lambda s: python_lines(s) if _of_phases(s) else scattering_observables.python_lines(s)),
    ),
    warnings=warnings,
)
