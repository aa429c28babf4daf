"""A channel's matrix in (k, k′), its cuts, and its error under each expansion."""

from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np

import av18model as av18
from av18model.expansions.fitted import Fitted
from av18model.notation import figures_for, short
from av18model.numerals import listed
from av18model.numerics.arrays import FloatArray, read_only
from av18model.pacing import steps
from av18model.waves.channels import Channel, parse_channel
from av18model.waves.matrices import KINDS
from av18model.writing import nuhamil
from av18model.writing.matrix_file import OHIO_KINETIC, TO_FM
from dashboard.content.parts import cached, ghosts, serious_errors, snippets
from dashboard.content.spec import Controls, Each, Fold, Opening, PageSpec, Slot, Tabs, always, comparing
from dashboard.display import styles
from dashboard.display.chart import (
    Axis,
    Cells,
    Chart,
    Map,
    Trace,
    Zoom,
    linear_axis,
    multiples,
    round_step,
    series,
    zoomable,
)
from dashboard.display.formulas import formula
from dashboard.display.markup import card
from dashboard.display.table import Column, Note, Table
from dashboard.state.expansions import Chosen
from dashboard.state.pages.partial_waves import PartialWaveSettings
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

POINTS = 49
_K_LABEL = "k (fm⁻¹)"


@dataclass(frozen=True)
class MatrixArguments:
    """The arguments of a matrix, as a value."""

    channel: str
    pair: str
    form: Fitted | None
    em: bool
    coulomb_radius: float | None
    span: tuple[float, float]

    @classmethod
    def of(cls, s: Settings) -> "MatrixArguments":
        radius = s.coulomb_radius if s.em and s.pair == "pp" else None
        return cls(s.channel, s.pair, cached.form_of(s), s.em, radius, s.k)

    @property
    def k(self) -> FloatArray:
        return np.linspace(*self.span, POINTS)

    @property
    def options(self) -> dict[str, Any]:
        return {"pair": self.pair, "form": self.form, "em": self.em, "coulomb_radius": self.coulomb_radius}


@shared(16)
def _parts(request: MatrixArguments) -> FloatArray:
    return read_only(np.array(list(av18.partial_wave_parts(request.channel, request.k, **request.options).values())))


@shared(32)
def _strong(request: MatrixArguments) -> FloatArray:
    return read_only(av18.partial_wave(request.channel, request.k, **request.options))


@shared(16)
def _cut(request: MatrixArguments, k_in: float) -> FloatArray:
    return read_only(av18.partial_wave(request.channel, request.k, k_in, **request.options)[..., 0])


def _unit(s: Settings) -> tuple[float, str]:
    return (TO_FM, "fm") if s.unit == "fm" else (1.0, "MeV fm³")


def _figures(s: Settings) -> int:
    return max(6, figures_for(s.k, POINTS))


def _channel(s: Settings) -> Channel:
    return parse_channel(s.channel, s.pair)


def _provenance(s: Settings) -> str:
    form = f"{one.title}: {one.form.describe()}" if (one := s.chosen_form) else "Exact potential"
    measure = "(2/π) k² dk" if s.unit == "fm" else "k² dk"
    return (
        f"{form}, {'with' if s.em else 'without'} electromagnetic terms. Measure: {measure}. Includes the power of i."
    )


def _blocks(s: Settings) -> dict[tuple[int, int], str]:
    waves = _channel(s).waves
    return {(a, b): f"⟨{waves[a]}|V|{waves[b]}⟩" for a, b in np.ndindex(len(waves), len(waves))}


def convention(s: Settings) -> Note:
    element = formula(r"\frac{2}{\pi}\,i^{\,\ell-\ell'}\int r^2 j_{\ell'}(k'r)\,V(r)\,j_\ell(kr)\,dr")
    unit = (
        f"times (π/2)/{OHIO_KINETIC}. It is in fm, and integrals over momentum have the weight (2/π) k² dk"
        if s.unit == "fm"
        else "in MeV fm³, and integrals over momentum have the weight k² dk"
    )
    return Note(
        f'<p class="caption">A matrix element is {element} {unit}. Here k and ℓ belong to the incoming wave, and '
        "k′ and ℓ′ to the outgoing one. Many codes leave out the power of i, which reverses the sign of the "
        "off-diagonal blocks.</p>"
    )


def _ticks(s: Settings, blocks: int) -> tuple[tuple[float, str], ...]:
    """Return ticks at round momenta, for a map in which each block's k runs on past the one before."""
    low, high = s.k
    values = multiples(round_step((high - low) / (2.5 if blocks > 1 else 4)), low, high)
    block_width = (high - low) * POINTS / (POINTS - 1)
    # Where two blocks meet, the last tick of one would collide with the first of the next.
    return tuple(
        (float(k + block * block_width), f"{k:.9g}")
        for block in range(blocks)
        for k in values
        if block == blocks - 1 or values[0] + block_width - k > 0.2 * block_width
    )


def _tiled(s: Settings, matrix: FloatArray, title: str, symbol: str, caption: str, reach: float = 1.0) -> Chart:
    """Return the blocks side by side in one map, whose k runs on past the first. Colours reach a quantile of |V|."""
    (factor, unit), k, waves = _unit(s), MatrixArguments.of(s).k, _channel(s).waves
    coupled = len(waves) > 1
    step, ticks = k[1] - k[0], _ticks(s, len(waves))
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
    source = s.chosen(s.form).entry.phrase if s.chosen_form else "the exact potential"
    click = " Choose a column to plot it." if s.page == "partial_waves" else ""
    title = f"The matrix of {_channel(s).title} for {s.pair}"
    return _tiled(s, _parts(MatrixArguments.of(s)).sum(axis=0), title, "V", f"Computed with {source}.{click}")


def _pick_cut(s: Settings, x: float, y: float) -> tuple[str, str]:
    k = MatrixArguments.of(s).k
    return "cut", f"{k[max(round((x - k[0]) / (k[1] - k[0])), 0) % POINTS]:.{_figures(s)}g}"


def _strong_request(s: Settings, form: Fitted | None) -> MatrixArguments:
    """The electromagnetic terms are the same with any expansion, so errors are taken without them."""
    return MatrixArguments(s.channel, s.pair, form, False, None, s.k)


def _error_of(s: Settings, one: Chosen) -> FloatArray:
    return _strong(_strong_request(s, one.form)) - _strong(_strong_request(s, None))


def _warning(s: Settings, one: Chosen) -> str:
    if np.abs(_error_of(s, one)).max() <= 0.1 * max(np.abs(_strong(_strong_request(s, None))).max(), 1e-6):
        return ""
    return f"{one.subject} is too inaccurate for this matrix: its error is over a tenth of the largest element."


def warnings(s: Settings) -> list[str]:
    return [_warning(s, one) for one in steps(s.compared)]


def summary(s: Settings) -> Note:
    def figures(at: Settings) -> ghosts.Figures:
        matrices = {one.key: _error_of(at, at.chosen(one.key)) for one in steps(s.compared)}
        matrices["exact"] = _strong(_strong_request(at, None))
        factor, unit = _unit(at)
        return {key: f"{short(factor * np.abs(matrix).max())} {unit}" for key, matrix in matrices.items()}

    sizes = ghosts.with_pinned(s, figures)
    errors = listed([f"{sizes[one.key]} with {escape(one.entry.phrase)}" for one in s.compared])
    sentence = (
        f"In this range of momenta, the strong force’s matrix reaches a size of {sizes['exact']}. "
        f"Its largest error is {errors}."
    )
    return Note(serious_errors.warnings(warnings(s)) + card(sentence))


def difference(s: Settings, one: Chosen) -> Chart:
    gap, (factor, unit) = _error_of(s, one), _unit(s)
    largest = np.abs(gap).max()
    caption = f"With {one.form.describe()}, the largest difference is {short(factor * largest)} {unit}"
    caption += ", which is only rounding." if largest < 1e-10 else "."
    chart = _tiled(
        s,
        gap,
        f"{one.title} − exact",
        "ΔV",
        f"{caption} The largest 2 % of the values may exceed the colour scale.",
        0.98,
    )
    return replace(chart, provenance=f"{_channel(s).title} for {s.pair}. {caption}", alarm=_warning(s, one))


def _lines(s: Settings, title: str, x_label: str, lines: dict[str, FloatArray], caption: str, height: int) -> Chart:
    (factor, unit), k = _unit(s), MatrixArguments.of(s).k
    traces = series(k, {name: factor * y for name, y in lines.items()}, 4)
    y = linear_axis(f"V ({unit})", *(trace.y for trace in traces))
    return Chart(
        title,
        zoomable(x_label, "k", s.k),
        y,
        traces,
        caption,
        height,
        provenance=f"{_channel(s).title} for {s.pair}. {_provenance(s)}",
    )


def cut(s: Settings) -> Chart:
    values = _cut(MatrixArguments.of(s), s.cut)
    lines = {name: values[block] for block, name in _blocks(s).items()}
    return _lines(
        s,
        f"The column at k = {s.cut:g} fm⁻¹",
        "k′ (fm⁻¹)",
        lines,
        "The matrix against k′, for one incoming momentum k.",
        360,
    )


def diagonal(s: Settings) -> Chart:
    values = np.diagonal(_parts(MatrixArguments.of(s)).sum(axis=0), axis1=2, axis2=3)
    lines = {name: values[a, b] for (a, b), name in _blocks(s).items() if a <= b}
    caption = "Its sign does not say whether the force attracts: the phase shift depends on the whole matrix."
    return _lines(s, "The diagonal, k′ = k", _K_LABEL, lines, caption, 260)


def shares(s: Settings) -> Table:
    parts = _parts(MatrixArguments.of(s))
    sizes = np.sqrt((parts**2).mean(axis=(3, 4)))
    totals = np.maximum(sizes.sum(axis=0), 1e-300)
    columns = [
        Column(f"share_V{a + 1}{b + 1}", name, sizes[:, a, b] / totals[a, b], ".1%")
        for (a, b), name in _blocks(s).items()
        if a <= b
    ]
    caption = (
        "Each entry is the root mean square of one kind of operator over the k range, as a share of their sum. "
        "In the matrix itself, the kinds can cancel each other."
    )
    return Table("The share of each kind of operator", (Column("operator", "operator", KINDS), *columns), caption)


def numbers(s: Settings) -> Table:
    request, (factor, unit) = MatrixArguments.of(s), _unit(s)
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
    return Table("The matrix elements", columns, "Those nearest to the chosen column come first.", POINTS)


def python_lines(s: Settings) -> list[str]:
    request = MatrixArguments.of(s)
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


def about_the_file(s: Settings) -> Note:
    what = "The file has the channel, pair, potential and unit that are chosen above."
    if s.format == "ohio":
        what = "The file has the channel, pair and potential that are chosen above. It is in fm, with no power of i."
    elif s.format == "nuhamil":
        what = f"The file has all pairs and all channels up to J = {nuhamil.J_MAX}, for the strong force alone."
    how = (
        "Give the mesh as the edges of Gauss–Legendre panels in fm⁻¹, a colon, and the number of points in each. "
        "Or upload a text or NumPy file with the momenta and, if you have them, their weights."
    )
    return Note(f'<p>{what}</p><p class="caption">{how}</p>')


_FILE_KEYS = ("mesh", "format", "mesh_unit", "mesh_columns")

PAGE = PageSpec(
    key="partial_waves",
    title="Partial waves",
    place=50,
    settings=PartialWaveSettings,
    opening=Opening(
        "The potential as a matrix",
        "A channel is a state of two nucleons with definite spin and angular momentum. In each channel the potential "
        "is a matrix between the incoming momentum k and the outgoing momentum k′, which is what few-body codes use.",
        "choose the channel ¹S₀, and then lower the number of rational terms and watch the error grow.",
    ),
    sidebar=comparing("k", named_by="form"),
    plan=(
        Controls(_controls),
        (Slot("summary", summary, stage=1),),
        Tabs(
            Fold(
                "download",
                "Download this matrix on your own mesh",
                ((Slot("take_away", about_the_file),), Controls(always(*_FILE_KEYS, "matrix_file"))),
                keys=_FILE_KEYS,
            )
        ),
        (Slot("matrix", matrix, on_click=_pick_cut), Slot("cut", cut)),
        (Slot("convention", convention),),
        Tabs(
            Fold("errors", "Maps of the error", ((Each("difference", difference, stage=1, on_click=_pick_cut),),)),
            Fold(
                "operators",
                "The diagonal, and the kinds of operator",
                ((Slot("diagonal", diagonal, stage=1), Slot("shares", shares, stage=1)),),
            ),
            Fold("elements", "Table of the elements", ((Slot("numbers", numbers, stage=1),),)),
        ),
        *snippets.python_rows(python_lines),
    ),
    warnings=warnings,
)
