"""A channel's matrix in (k, k′), its cuts, and its error under each expansion."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import av18model as av18
from av18model.arrays import FloatArray, read_only
from av18model.expansions.fitted import Fitted
from av18model.waves.channels import Channel, parse_channel
from av18model.waves.matrices import KINDS
from av18model.writing import nuhamil
from av18model.writing.matrix_file import OHIO_KINETIC, TO_FM
from dashboard.content.parts import cached, snippets
from dashboard.content.spec import Controls, Each, PageSpec, Slot, always, comparing
from dashboard.plots import styles
from dashboard.plots.chart import Axis, Cells, Chart, Map, Trace, Zoom, linear_axis, series, zoomable
from dashboard.plots.formulas import formula
from dashboard.plots.notation import figures_for, short
from dashboard.plots.table import Column, Note, Table
from dashboard.state.expansions import Chosen
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

POINTS = 49
_K_LABEL = "k (fm⁻¹)"


@dataclass(frozen=True)
class Request:
    """The arguments of a matrix, as a value."""

    channel: str
    pair: str
    form: Fitted | None
    em: bool
    coulomb_radius: float | None
    span: tuple[float, float]

    @classmethod
    def of(cls, s: Settings) -> "Request":
        radius = s.coulomb_radius if s.em and s.pair == "pp" else None
        return cls(s.channel, s.pair, cached.form_of(s), s.em, radius, s.k)

    @property
    def k(self) -> FloatArray:
        return np.linspace(*self.span, POINTS)

    @property
    def options(self) -> dict[str, Any]:
        return {"pair": self.pair, "form": self.form, "em": self.em, "coulomb_radius": self.coulomb_radius}


@shared(16)
def _parts(request: Request) -> FloatArray:
    return read_only(np.array(list(av18.partial_wave_parts(request.channel, request.k, **request.options).values())))


@shared(32)
def _strong(request: Request) -> FloatArray:
    return read_only(av18.partial_wave(request.channel, request.k, **request.options))


@shared(16)
def _cut(request: Request, k_in: float) -> FloatArray:
    return read_only(av18.partial_wave(request.channel, request.k, k_in, **request.options)[..., 0])


def _unit(s: Settings) -> tuple[float, str]:
    return (TO_FM, "fm") if s.unit == "fm" else (1.0, "MeV fm³")


def _figures(s: Settings) -> int:
    return max(6, figures_for(s.k, POINTS))


def _channel(s: Settings) -> Channel:
    return parse_channel(s.channel, s.pair)


def _provenance(s: Settings) -> str:
    form = f"{one.title}: {one.form.describe()}" if (one := s.chosen_form) else "Exact"
    measure = "(2/π) k² dk" if s.unit == "fm" else "k² dk"
    return f"{form}. {'With' if s.em else 'No'} electromagnetic terms. Measure {measure}; the power of i is included."


def _blocks(s: Settings) -> dict[tuple[int, int], str]:
    waves = _channel(s).waves
    return {(a, b): f"⟨{waves[a]}|V|{waves[b]}⟩" for a, b in np.ndindex(len(waves), len(waves))}


def convention(s: Settings) -> Note:
    element = formula(r"\frac{2}{\pi}\,i^{\,l-l'}\int r^2 j_{l'}(k'r)\,V(r)\,j_l(kr)\,dr")
    unit = (
        f"times (π/2)/{OHIO_KINETIC}, in fm, for the measure (2/π) k² dk"
        if s.unit == "fm"
        else "in MeV fm³, for the measure k² dk"
    )
    return Note(
        f'<p class="caption">An element is {element} {unit}; k′ is the outgoing momentum. Many codes drop the power '
        "of i, which flips the sign of the off-diagonal blocks.</p>"
    )


def _tiled(s: Settings, matrix: FloatArray, title: str, symbol: str, caption: str, reach: float = 1.0) -> Chart:
    """Return the blocks side by side in one map, whose k runs on past the first. Colours reach a quantile of |V|."""
    (factor, unit), k, waves = _unit(s), Request.of(s).k, _channel(s).waves
    coupled = len(waves) > 1
    # Coupled blocks meet, so the last tick of one would collide with the first of the next.
    marked = range(0, POINTS - 1, 16) if coupled else range(0, POINTS, 8)
    step = k[1] - k[0]
    ticks = tuple(
        (float(k[at] + block * POINTS * step), f"{k[at]:.{max(4, figures_for(s.k, 6))}g}")
        for block in range(len(waves))
        for at in marked
    )
    names = tuple(f"{value:.{_figures(s)}g}" + (f" in {wave}" if coupled else "") for wave in waves for value in k)
    size = float(f"{1.05 * factor * np.quantile(np.abs(matrix), reach):.1e}") or 1.0
    values = factor * np.block([list(row) for row in matrix])
    cells = Map(
        values,
        f"{symbol} ({unit})",
        (-size, size),
        styles.DIVERGING,
        Cells("k′ (1/fm)", names),
        Cells("k (1/fm)", names),
    )
    ends, middle = (float(k[0] - step / 2), float(k[0] + (len(names) - 0.5) * step)), k[-1] + step / 2
    cross = ([middle, middle, np.nan, *ends], [*ends, np.nan, middle, middle]) if coupled else ([], [])
    divider = Trace(*cross, styles.OUTLINE)
    order = f", in {waves[0]} and then in {waves[1]}" if coupled else ""
    windows = tuple((k[0] + block * POINTS * step, k[-1] + block * POINTS * step) for block in range(len(waves)))
    x, y = (
        Axis(_K_LABEL + order, ends, ticks=ticks, zoom=Zoom("k", windows, s.k)),
        Axis(f"k′ (fm⁻¹){order}", ends, ticks=ticks),
    )
    return Chart(title, x, y, (cells, divider), caption, 360, provenance=_provenance(s))


def matrix(s: Settings) -> Chart:
    route = (
        "By the double Bessel integral in r."
        if s.form == "exact"
        else f"Projected from the {s.chosen(s.form).title} expansion."
    )
    title = f"{_channel(s).title} in {s.pair}"
    click = " A click chooses the k of the cut." if s.page == "partial_waves" else ""
    return _tiled(s, _parts(Request.of(s)).sum(axis=0), title, "V", route + click)


def _pick_cut(s: Settings, x: float, y: float) -> tuple[str, str]:
    k = Request.of(s).k
    return "cut", f"{k[max(round((x - k[0]) / (k[1] - k[0])), 0) % POINTS]:.{_figures(s)}g}"


def difference(s: Settings, one: Chosen) -> Chart:
    # The electromagnetic terms are the same on both sides.
    exact = replace(Request.of(s), form=None, em=False, coulomb_radius=None)
    gap = _strong(replace(exact, form=one.form)) - _strong(exact)
    factor, unit = _unit(s)
    largest = np.abs(gap).max()
    caption = f"{one.form.describe()}: the largest shown is {short(factor * largest)} {unit}"
    caption += ", which is rounding" if largest < 1e-10 else ""
    chart = _tiled(
        s,
        gap,
        f"{one.title} less exact",
        "ΔV",
        f"{caption}. The colours may stop short of it.",
        0.98,
    )
    share = largest / max(np.abs(_strong(exact)).max(), 1e-6)
    alarm = (
        f"{one.title} has ruined this matrix: its error is over a tenth of the largest element." if share > 0.1 else ""
    )
    return replace(chart, provenance=f"{_channel(s).title} in {s.pair}. {caption}.", alarm=alarm)


def _lines(s: Settings, title: str, x_label: str, lines: dict[str, FloatArray], caption: str, height: int) -> Chart:
    (factor, unit), k = _unit(s), Request.of(s).k
    traces = series(k, {name: factor * y for name, y in lines.items()}, 4)
    y = linear_axis(f"V ({unit})", *(trace.y for trace in traces))
    return Chart(
        title,
        zoomable(x_label, "k", s.k),
        y,
        traces,
        caption,
        height,
        provenance=f"{_channel(s).title} in {s.pair}. {_provenance(s)}",
    )


def cut(s: Settings) -> Chart:
    values = _cut(Request.of(s), s.cut)
    lines = {name: values[block] for block, name in _blocks(s).items()}
    return _lines(
        s, f"The cut at k = {s.cut:g} fm⁻¹", "k′ (fm⁻¹)", lines, "One column of each block of the matrix.", 360
    )


def diagonal(s: Settings) -> Chart:
    values = np.diagonal(_parts(Request.of(s)).sum(axis=0), axis1=2, axis2=3)
    lines = {name: values[a, b] for (a, b), name in _blocks(s).items() if a <= b}
    return _lines(s, "The diagonal, k′ = k", _K_LABEL, lines, "Negative values attract, and positive ones repel.", 260)


def shares(s: Settings) -> Table:
    parts = _parts(Request.of(s))
    sizes = np.sqrt((parts**2).mean(axis=(3, 4)))
    totals = np.maximum(sizes.sum(axis=0), 1e-300)
    columns = [
        Column(f"share_V{a + 1}{b + 1}", name, sizes[:, a, b] / totals[a, b], ".1%")
        for (a, b), name in _blocks(s).items()
        if a <= b
    ]
    caption = "Each kind’s root mean square over the k range, as a share of their sum. The kinds may cancel each other."
    return Table("The share of each kind of operator", (Column("operator", "operator", KINDS), *columns), caption)


def numbers(s: Settings) -> Table:
    request, (factor, unit) = Request.of(s), _unit(s)
    # The cut's column comes first, since the page shows only the head of the table.
    order = np.argsort(np.abs(request.k - s.cut), kind="stable")
    k_in, k_out = np.meshgrid(request.k[order], request.k, indexing="ij")
    values = factor * _parts(request).sum(axis=0)[..., order].swapaxes(2, 3)
    suffix = "fm" if s.unit == "fm" else "MeV_fm3"
    columns = (
        Column("k_out", "k′ (fm⁻¹)", k_out.ravel(), f".{_figures(s)}g"),
        Column("k_in", _K_LABEL, k_in.ravel(), f".{_figures(s)}g"),
        *(
            Column(f"V{a + 1}{b + 1}_{suffix}", f"{name} ({unit})", values[a, b].ravel(), ".8e")
            for (a, b), name in _blocks(s).items()
        ),
    )
    return Table("The map’s numbers", columns, "Those nearest to the cut come first.", POINTS)


def python_lines(s: Settings) -> list[str]:
    request = Request.of(s)
    options = f'pair="{s.pair}", {snippets.form_argument(s)}, em={s.em}'
    options += f", coulomb_radius={s.coulomb_radius!r}" if request.coulomb_radius else ""
    return [
        *snippets.forms(s, s.form),
        f"k = np.linspace({s.k[0]!r}, {s.k[1]!r}, {POINTS})",
        f'matrix = av18.partial_wave("{s.channel}", k, {options})  # MeV fm³',
        *([f"matrix *= np.pi / 2 / {OHIO_KINETIC}  # fm"] if s.unit == "fm" else []),
    ]


def _controls(s: Settings) -> tuple[str, ...]:
    return ("channel", "pair", "form", "unit", "cut", "em", *(["coulomb_radius"] if s.em and s.pair == "pp" else []))


def take_away(s: Settings) -> Note:
    what = "With the channel, pair, form and unit above. The Ohio State format is always in fm, with no power of i."
    if s.format == "nuhamil":
        what = f"NuHamil’s file has all pairs to J = {nuhamil.J_MAX}: the strong force, through the form above."
    return Note(
        f'<h2>Take the matrix away, on your own mesh</h2><p class="caption">{what} A mesh is Gauss panels, '
        "as edges and node counts, or a text or NumPy file with k and perhaps its weights.</p>"
    )


PAGE = PageSpec(
    "partial_waves",
    "The potential as a matrix",
    "In a channel of given spin and angular momentum, the potential is a matrix in the momenta k and k′. "
    "**Try:** ¹S₀ to see the repulsive core, then lower the rational terms and watch the difference grow.",
    comparing("k", named_by="form"),
    (
        Controls(_controls),
        (Slot(convention),),
        (Slot(matrix, on_click=_pick_cut), Slot(cut)),
        (Each(difference, "difference", 1, _pick_cut),),
        (Slot(diagonal, 1), Slot(shares, 1)),
        (Slot(take_away),),
        Controls(always("mesh", "format", "mesh_unit", "mesh_columns", "matrix_file")),
        (Slot(numbers, 1),),
        *snippets.python_rows(python_lines),
    ),
)
