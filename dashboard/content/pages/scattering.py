"""Phase shifts, and what an expansion's error does to them."""

from collections.abc import Sequence

import numpy as np

import av18model as av18
from av18model import limits
from av18model.arrays import FloatArray, read_only
from av18model.forms.snapshot import Snapshot
from av18model.observables.scattering import phase_difference
from av18model.pacing import steps
from av18model.waves.channels import Channel, parse_channel
from dashboard.content.parts import curves, snippets
from dashboard.content.spec import Controls, PageSpec, Slot, always, comparing
from dashboard.plots import styles
from dashboard.plots.chart import Axis, Chart, Trace, joined, linear_axis, series
from dashboard.plots.markup import warning
from dashboard.plots.notation import fixed, short
from dashboard.plots.table import Column, Note, Table
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

NO_COULOMB = "pp is computed without the Coulomb force."
_TABULATED = (1, 5, 10, 25, 50, 100, 150, 200, 250, 300, 350)
ENERGIES = np.array(
    sorted({0.02, 0.1, 0.25, 0.5, 1.5, 2, 3, 7, 14, 19, 32, 40, 62, 75, 87, *range(100, 351, 25), *_TABULATED}), float
)
_ENERGY_AXIS = Axis("laboratory energy (MeV)", (0, limits.FITTED_T_LAB))


@shared(64)
def _phases(channel: str, pair: str, form: Snapshot | None, em: bool) -> FloatArray:
    return read_only(av18.phase_shifts(channel, ENERGIES, pair=pair, form=form, em=em))


def _exact(s: Settings) -> FloatArray:
    return _phases(s.channel, s.pair, None, s.em)


def deviation_of(s: Settings, form: Snapshot) -> FloatArray:
    return phase_difference(_phases(s.channel, s.pair, form, s.em), _exact(s))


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
    return f"{parse_channel(s.channel).title} in {s.pair}" + (", without Coulomb" if s.pair == "pp" else "")


@shared(16)
def _low_energy(channel: str, pair: str, em: bool) -> str:
    length, reach = av18.low_energy(channel, pair=pair, em=em)
    return f" Scattering length {fixed(length, 3)} fm, effective range {fixed(reach, 3)} fm."


def notice(s: Settings) -> Note | None:
    return Note(warning(NO_COULOMB)) if s.pair == "pp" else None


def phases(s: Settings) -> Chart:
    channel, values = parse_channel(s.channel), _exact(s)
    layers = series(ENERGIES, dict(zip(phase_names(channel), values, strict=True)), 3)
    caption = "A positive phase means attraction." + (
        _low_energy(s.channel, s.pair, s.em) if channel.orbitals[0] == 0 else ""
    )
    origin = f"Exact potential, {'with' if s.em else 'no'} electromagnetic terms. Stapp’s bar phases."
    return Chart(
        _subject(s), _ENERGY_AXIS, linear_axis("phase (degrees)", values), layers, caption, 380, provenance=origin
    )


def deviation(s: Settings) -> Chart:
    log, names = s.axis == "log", phase_names(parse_channel(s.channel))
    gaps = {one: curves.shown(deviation_of(s, one.form), log) for one in steps(s.compared)}
    y = curves.scaled(f"{curves.bars('Δ phase', log)} (degrees)", log, *gaps.values())
    lines = [
        Trace(joined([ENERGIES] * len(names)), joined(list(gap)), styles.line(one.look), one.title)
        for one, gap in gaps.items()
    ]
    # The line says which expansion it is, and the marks on it which phase.
    at = np.searchsorted(ENERGIES, (50, 125, 200, 275, 325))
    marks = [
        Trace(
            np.tile(ENERGIES[at], len(gaps)), np.concatenate([gap[row, at] for gap in gaps.values()]), style, names[row]
        )
        if row < len(names)
        else Trace([], [], style)
        for row, style in enumerate(styles.MARKS)
    ]
    worst = ", ".join(f"{one.title} {short(np.abs(gap).max())} degrees" for one, gap in gaps.items())
    return Chart(
        f"Expansion less exact, {_subject(s)}",
        _ENERGY_AXIS,
        y,
        (*lines, *marks),
        f"At most: {worst}.",
        380,
        provenance=curves.provenance(s),
    )


def table(s: Settings) -> Table:
    channel, rows = parse_channel(s.channel), np.searchsorted(ENERGIES, _TABULATED)
    columns = [
        Column("t_lab", "T (MeV)", ENERGIES[rows]),
        *phase_columns(channel, _exact(s)[:, rows], ".4f", group="Exact"),
    ]
    for one in s.compared:
        columns += phase_columns(
            channel, deviation_of(s, one.form)[:, rows], ".1e", f"{one.key}_less_exact_", f"{one.title} less exact"
        )
    return Table(f"Phases of {_subject(s)}", tuple(columns), "Stapp’s bar phases.")


def python_lines(s: Settings) -> list[str]:
    return [
        *snippets.forms(s),
        f"t_lab = {list(_TABULATED)}  # MeV",
        f"exact, {', '.join(f'through_{key}' for key in s.compared_keys)} = (",
        f'    av18.phase_shifts("{s.channel}", t_lab, pair="{s.pair}", form=form, em={s.em})  # degrees',
        "    for form in (None, *forms)",
        ")",
    ]


PAGE = PageSpec(
    "scattering",
    "What does the error do to scattering?",
    "A phase shift δ says how far the potential moves a scattered wave, and ε how it mixes two waves. "
    "**Try:** ¹S₀, whose phase turns negative as the core takes over, and then fewer terms in an expansion.",
    comparing("axis"),
    (
        Controls(always("channel", "pair", "em")),
        (Slot(notice),),
        (Slot(phases), Slot(deviation, 1)),
        (Slot(table, 1),),
        *snippets.python_rows(python_lines),
    ),
)
