"""Phase shifts and observables, and what an expansion's error does to them."""

from collections.abc import Sequence

import numpy as np

import av18model as av18
from av18model import limits
from av18model.arrays import FloatArray, read_only
from av18model.expansions.fitted import Fitted
from av18model.observables.scattering.phases import phase_difference
from av18model.pacing import steps
from av18model.waves.channels import Channel, parse_channel
from dashboard.content.parts import angular, curves, ghosts, serious_errors, snippets
from dashboard.content.spec import Controls, PageSpec, Slot, comparing
from dashboard.plots import styles
from dashboard.plots.chart import Axis, Chart, Trace, joined, linear_axis, series, zoomable
from dashboard.plots.notation import fixed, short
from dashboard.plots.table import Column, Note, Table
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

NO_COULOMB = "Without the electromagnetic terms, pp is computed without the Coulomb force."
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
    return f"{parse_channel(s.channel).title} in {s.pair}{angular.coulomb_remark(s)}"


@shared(16)
def _low_energy(channel: str, pair: str, em: bool) -> str:
    length, reach = av18.low_energy(channel, pair=pair, em=em)
    return f" Scattering length {fixed(length, 3)} fm, effective range {fixed(reach, 3)} fm."


def _alarms(s: Settings) -> list[str]:
    return [serious_errors.of_phases(one.title, deviation_of(s, one.form, s.energies)) for one in steps(s.compared)]


def notice(s: Settings) -> Note | None:
    sentences = [*_alarms(s), NO_COULOMB if s.pair == "pp" and not s.em else ""]
    return Note(html) if (html := serious_errors.warnings(sentences)) else None


def phases(s: Settings) -> Chart:
    channel, values = parse_channel(s.channel), _exact(s, s.energies)
    layers = series(_energies(s.energies), dict(zip(phase_names(channel), values, strict=True)), 3)
    caption = "A positive phase means attraction."
    if s.pair == "pp" and s.em:
        caption += " The phases are relative to the Coulomb force’s own, as in the published tables."
    elif channel.orbitals[0] == 0:
        caption += _low_energy(s.channel, s.pair, s.em)
    origin = f"Exact potential, {'with' if s.em else 'no'} electromagnetic terms. Stapp’s bar phases."
    return Chart(
        _subject(s), _energy_axis(s), linear_axis("phase (degrees)", values), layers, caption, 380, provenance=origin
    )


def _largest(s: Settings, key: str) -> str:
    def figure(at: Settings) -> str:
        return f"{short(np.abs(deviation_of(at, at.chosen(key).form, at.energies)).max())}°"

    return " → ".join(dict.fromkeys(filter(None, [ghosts.before(s, figure), figure(s)])))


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
    worst = ", ".join(f"{one.title} {_largest(s, one.key)}" for one in gaps)
    return Chart(
        f"Expansion less exact, {_subject(s)}",
        _energy_axis(s),
        y,
        (*lines, *marks),
        f"Largest of those shown, at {energies.size} energies: {worst}.",
        380,
        provenance=curves.provenance(s),
        # Its own page says so at the top.
        alarm="" if s.page == "scattering" else " ".join(filter(None, _alarms(s))),
    )


def table(s: Settings) -> Table:
    channel, rows = parse_channel(s.channel), np.searchsorted(ENERGIES, _TABULATED)
    columns = [
        Column("t_lab", "T (MeV)", ENERGIES[rows]),
        *phase_columns(channel, _exact(s, None)[:, rows], ".4f", group="Exact"),
    ]
    for one in s.compared:
        columns += phase_columns(
            channel, deviation_of(s, one.form)[:, rows], ".1e", f"{one.key}_less_exact_", f"{one.title} less exact"
        )
    return Table(f"Phases of {_subject(s)}", tuple(columns), "Stapp’s bar phases. 0.0000 is under 0.00005°.")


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


PAGE = PageSpec(
    "scattering",
    "What does the error do to scattering?",
    "A phase shift δ says how far the potential moves a scattered wave, and ε how it mixes two waves. All waves "
    "together give the observables that are measured. **Try:** fewer terms in an expansion, in either view.",
    comparing("axis"),
    (
        Controls(
            lambda s: (
                ("view", "pair", "channel", "em")
                if _of_phases(s)
                else ("view", "pair", "observable", "t_lab", "j_max", "born", "em")
            )
        ),
        (Slot(notice, 1, shown=_of_phases),),
        (Slot(phases, shown=_of_phases), Slot(deviation, 1, shown=_of_phases)),
        (Slot(table, 1, shown=_of_phases),),
        *(
            (Slot(make, shown=_of_angles),)
            for make in (angular.meaning, angular.observable, angular.observable_deviation, angular.observables)
        ),
        *snippets.python_rows(lambda s: python_lines(s) if _of_phases(s) else angular.python_lines(s)),
    ),
)
