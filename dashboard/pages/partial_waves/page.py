"""A channel's matrix in (k, k′), its cuts, and its error under each expansion."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import av18model as av18
from av18model.expansions import Fitted
from av18model.files import OHIO_KINETIC, TO_FM
from av18model.notation import figures_for, short
from av18model.numerics import FloatArray, read_only
from av18model.pacing import steps
from av18model.transforms import FixedForce
from av18model.waves import KINDS, Channel, parse_channel, side_by_side
from dashboard.app import pinning, snippets
from dashboard.app.spec import (
    Controls,
    Each,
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
from dashboard.charts import Column, Note, Table, styles
from dashboard.charts.chart import Chart, Map, Zoom, linear_axis, multiples, round_step, series, zoomable
from dashboard.charts.formulas import formula
from dashboard.charts.markup import card, warnings_html
from dashboard.pages.partial_waves import matrix_download
from dashboard.pages.shared import block_map, cached, curves, serious_errors
from dashboard.pages.shared.settings import PartialWaveSettings

POINTS = 49
_K_LABEL = "k (fm⁻¹)"
# In MeV fm³. A difference below this is only rounding.
_ROUNDING = 1e-10
# A tick needs this share of a block's width between it and the next block's first.
_TICK_ROOM = 0.2


@dataclass(frozen=True)
class MatrixArguments:
    """The arguments of a matrix, as a value."""

    channel: str
    pair: str
    form: Fitted | FixedForce | None
    em: bool
    coulomb_radius: float | None
    span: tuple[float, float]

    @classmethod
    def of(cls, s: Settings) -> "MatrixArguments":
        return cls(
            channel=s.channel,
            pair=s.pair,
            form=cached.form_of(s),
            em=s.em_is_on,
            coulomb_radius=s.coulomb_radius if s.has_coulomb_force else None,
            span=s.k,
        )

    @property
    def k(self) -> FloatArray:
        return np.linspace(*self.span, POINTS)

    @property
    def options(self) -> dict[str, Any]:
        return {"pair": self.pair, "form": self.form, "em": self.em, "coulomb_radius": self.coulomb_radius}


@shared(16)
def _parts(request: MatrixArguments) -> FloatArray:
    """Return the matrix of each kind of operator, with the axes (kind, outgoing wave, incoming wave, k′, k)."""
    by_kind = av18.partial_wave_parts(request.channel, request.k, **request.options)
    return read_only(np.array(list(by_kind.values())))


def _whole_matrix(s: Settings) -> FloatArray:
    return _parts(MatrixArguments.of(s)).sum(axis=0)


@shared(32)
def _strong(request: MatrixArguments) -> FloatArray:
    return read_only(av18.partial_wave(request.channel, request.k, **request.options))


@shared(16)
def _cut(request: MatrixArguments, k_in: float) -> FloatArray:
    return read_only(av18.partial_wave(request.channel, request.k, k_in, **request.options)[..., 0])


@dataclass(frozen=True)
class _Unit:
    name: str
    # Its name in the key of a column.
    suffix: str
    # What a value in MeV fm³ is multiplied by.
    factor: float
    # The weight of an integral over momentum.
    measure: str


def _unit(s: Settings) -> _Unit:
    if s.unit == "fm":
        return _Unit(name="fm", suffix="fm", factor=TO_FM, measure="(2/π) k² dk")
    return _Unit(name="MeV fm³", suffix="MeV_fm3", factor=1.0, measure="k² dk")


def _largest_size(s: Settings, matrix: FloatArray) -> str:
    unit = _unit(s)
    return f"{short(unit.factor * np.abs(matrix).max())} {unit.name}"


def _k_figures(s: Settings) -> int:
    """Return enough significant figures to tell the momenta apart."""
    return max(6, figures_for(s.k, POINTS))


def _channel(s: Settings) -> Channel:
    return parse_channel(s.channel, s.pair)


def _subject(s: Settings) -> str:
    return f"{_channel(s).title} for {s.pair}"


def _provenance(s: Settings) -> str:
    expansion = s.chosen_form
    source = (
        f"{expansion.title}: {expansion.form.describe()}" if expansion else curves.exact_potential(s.force_if_alone)
    )
    return f"{source}, {curves.em_terms(s.em_is_on)}. Measure: {_unit(s).measure}. Includes the power of i."


def _blocks(s: Settings) -> dict[tuple[int, int], str]:
    waves = _channel(s).waves
    return {(a, b): f"⟨{waves[a]}|V|{waves[b]}⟩" for a, b in np.ndindex(len(waves), len(waves))}


def _lines_for(s: Settings, expression: str) -> list[str]:
    """Return the Python that defines k, and `matrix` in the page's unit from an expression in MeV fm³."""
    lines = [snippets.even_points("k", MatrixArguments.of(s).k), f"matrix = {expression}  # MeV fm³"]
    return [*lines, f"matrix *= np.pi / 2 / {OHIO_KINETIC}  # fm"] if s.unit == "fm" else lines


def _call(s: Settings, momenta: str = "k") -> str:
    options = f'pair="{s.pair}", {snippets.form_argument(s.chosen_form, s.force_if_alone)}, em={s.em_is_on}'
    if s.has_coulomb_force:
        options += f", coulomb_radius={s.coulomb_radius!r}"
    return f'av18.partial_wave("{s.channel}", {momenta}, {options})'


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
    steps_per_block = 2.5 if blocks > 1 else 4
    momenta = multiples(round_step((high - low) / steps_per_block), low, high)
    block_width = (high - low) * POINTS / (POINTS - 1)
    ticks = []
    for block in range(blocks):
        is_last_block = block == blocks - 1
        for k in momenta:
            # Where two blocks meet, the last tick of one would collide with the first of the next.
            to_next_block = momenta[0] + block_width - k
            if is_last_block or to_next_block > _TICK_ROOM * block_width:
                ticks.append((float(k + block * block_width), f"{k:.9g}"))
    return tuple(ticks)


def _map(s: Settings, matrix: FloatArray, *, title: str, symbol: str, caption: str, quantile: float = 1.0) -> Chart:
    """Return the blocks side by side in one map, whose k runs on past the first. Colours reach a quantile of |V|."""
    unit = _unit(s)
    waves = _channel(s).waves
    k = MatrixArguments.of(s).k
    step = k[1] - k[0]
    cell_count = len(waves) * POINTS
    side = block_map.Side(
        waves=waves,
        names=block_map.cell_names(waves, k, _k_figures(s)),
        ends=(float(k[0] - step / 2), float(k[0] + (cell_count - 0.5) * step)),
        boundary=k[-1] + step / 2,
        ticks=_ticks(s, len(waves)),
    )
    cells = Map(
        values=unit.factor * side_by_side(matrix),
        label=f"{symbol} ({unit.name})",
        limits=block_map.colour_limits(unit.factor * np.quantile(np.abs(matrix), quantile)),
        palette=styles.DIVERGING,
        rows=side.cells("k′"),
        columns=side.cells("k"),
        python="np.block([list(row) for row in matrix])",
    )
    offsets = [block * POINTS * step for block in range(len(waves))]
    windows = tuple((k[0] + offset, k[-1] + offset) for offset in offsets)
    return Chart(
        title=title,
        x=side.axis("k", zoom=Zoom("k", windows=windows, span=s.k)),
        y=side.axis("k′"),
        layers=(cells, side.divider()),
        caption=caption,
        height=block_map.HEIGHT,
        provenance=_provenance(s),
    )


def matrix(s: Settings) -> Chart:
    exact = curves.exact_potential(s.force_if_alone, "the exact potential")
    source = s.chosen_form.entry.phrase if s.chosen_form else exact
    caption = f"Computed with {source}."
    if s.page == "partial_waves":
        caption += " Choose a column to plot it."
    chart = _map(s, _whole_matrix(s), title=f"The matrix of {_subject(s)}", symbol="V", caption=caption)
    return replace(chart, python=_lines_for(s, _call(s)))


def _pick_cut(s: Settings, x: float, y: float) -> dict[str, str]:
    k = MatrixArguments.of(s).k
    step = k[1] - k[0]
    column = max(round((x - k[0]) / step), 0)
    # The second block repeats the momenta of the first.
    k_in = k[column % POINTS]
    return {"cut": f"{k_in:.{_k_figures(s)}g}"}


def _strong_matrix(s: Settings, form: Fitted | None) -> FloatArray:
    """The electromagnetic terms are the same with any expansion, so errors are taken without them."""
    return _strong(MatrixArguments(channel=s.channel, pair=s.pair, form=form, em=False, coulomb_radius=None, span=s.k))


def _error_of(s: Settings, expansion: Chosen) -> FloatArray:
    return _strong_matrix(s, expansion.form) - _strong_matrix(s, form=None)


def _warning(s: Settings, expansion: Chosen) -> str:
    error = np.abs(_error_of(s, expansion)).max()
    size = np.abs(_strong_matrix(s, form=None)).max()
    return serious_errors.of_matrix(expansion.subject, error, size)


def warnings(s: Settings) -> list[str]:
    in_use = s.compared_and_chosen
    serious = [_warning(s, expansion) for expansion in steps(in_use)]
    _, highest_k = s.k
    return serious + serious_errors.where_they_are_zero(in_use, 0, 2 * highest_k)  # q reaches k + k′


def summary(s: Settings) -> Note:
    in_use = s.compared_and_chosen

    def figures_at(settings: Settings) -> pinning.Figures:
        matrices = {expansion.key: _error_of(settings, settings.chosen(expansion.key)) for expansion in steps(in_use)}
        matrices["exact"] = _strong_matrix(settings, form=None)
        return {key: _largest_size(settings, matrix) for key, matrix in matrices.items()}

    sizes = pinning.with_pinned(s, figures_at)
    sentence = (
        f"For the plotted momenta, the strong force’s matrix reaches a size of {sizes['exact']}. "
        f"Its largest error is {curves.size_with_each(in_use, sizes)}."
    )
    return Note(warnings_html(warnings(s)) + card(sentence))


def difference(s: Settings, expansion: Chosen) -> Chart:
    error = _error_of(s, expansion)
    finding = f"With {expansion.form.describe()}, the largest difference is {_largest_size(s, error)}"
    finding += ", which is only rounding." if np.abs(error).max() < _ROUNDING else "."
    chart = _map(
        s,
        error,
        title=f"{expansion.title} − exact",
        symbol="ΔV",
        caption=f"{finding} The largest 2 % of the values may exceed the colour scale.",
        quantile=0.98,
    )
    call = f'av18.partial_wave("{s.channel}", k, pair="{s.pair}"'
    python = _lines_for(s, f"{call}, {snippets.form_argument(expansion)}) - {call})")
    return replace(chart, provenance=f"{_subject(s)}. {finding}", alarm=_warning(s, expansion), python=python)


def _line_chart(
    s: Settings,
    blocks: dict[tuple[int, int], str],
    values: FloatArray,
    *,
    python: str,
    title: str,
    x_label: str,
    caption: str,
    height: int,
) -> Chart:
    """Return a curve for each of some blocks. `values` has the shape (c, c, k), and `python` computes it."""
    unit = _unit(s)
    in_unit = {name: unit.factor * values[block] for block, name in blocks.items()}
    expressions = [("k", f"matrix{list(block)}") for block in blocks]
    traces = series(MatrixArguments.of(s).k, in_unit, most=4, python=expressions)
    return Chart(
        title=title,
        x=zoomable(x_label, "k", s.k),
        y=linear_axis(f"V ({unit.name})", *in_unit.values()),
        layers=traces,
        caption=caption,
        height=height,
        provenance=f"{_subject(s)}. {_provenance(s)}",
        python=_lines_for(s, python),
    )


def cut(s: Settings) -> Chart:
    return _line_chart(
        s,
        _blocks(s),
        _cut(MatrixArguments.of(s), s.cut),
        python=f"{_call(s, f'k, {s.cut!r}')}[..., 0]",
        title=f"The column at k = {s.cut:g} fm⁻¹",
        x_label="k′ (fm⁻¹)",
        caption="The matrix against k′, for one incoming momentum k.",
        height=block_map.HEIGHT,
    )


def diagonal(s: Settings) -> Chart:
    return _line_chart(
        s,
        {(a, b): name for (a, b), name in _blocks(s).items() if a <= b},
        np.diagonal(_whole_matrix(s), axis1=2, axis2=3),
        python=f"np.diagonal({_call(s)}, axis1=2, axis2=3).copy()",
        title="The diagonal, k′ = k",
        x_label=_K_LABEL,
        caption="Its sign does not say whether the force attracts: the phase shift depends on the whole matrix.",
        height=260,
    )


def shares(s: Settings) -> Table:
    parts = _parts(MatrixArguments.of(s))
    sizes = np.sqrt((parts**2).mean(axis=(3, 4)))
    totals = np.maximum(sizes.sum(axis=0), 1e-300)  # a block may be all zeros
    columns = [
        Column(f"share_V{a + 1}{b + 1}", name, sizes[:, a, b] / totals[a, b], format=".1%")
        for (a, b), name in _blocks(s).items()
        if a <= b
    ]
    caption = (
        "Each entry is the root mean square of one kind of operator over the k range, as a share of their sum. "
        "In the matrix itself, the kinds can cancel each other."
    )
    kinds = Column("operator", "operator", KINDS)
    return Table(
        "The share of each kind of operator",
        (kinds, *columns),
        caption=caption,
        provenance=f"{_subject(s)}. {_provenance(s)} {caption}",
    )


def elements(s: Settings) -> Table:
    unit = _unit(s)
    k = MatrixArguments.of(s).k
    # The cut's column comes first, since the page shows only the head of the table.
    order = np.argsort(np.abs(k - s.cut), kind="stable")
    k_in, k_out = np.meshgrid(k[order], k, indexing="ij")
    values = unit.factor * _whole_matrix(s)[..., order].swapaxes(2, 3)
    k_format = f".{_k_figures(s)}g"
    columns = [
        Column("k_out", "k′ (fm⁻¹)", k_out.ravel(), format=k_format),
        Column("k_in", _K_LABEL, k_in.ravel(), format=k_format),
    ]
    columns += [
        Column(f"V{a + 1}{b + 1}_{unit.suffix}", f"{name} ({unit.name})", values[a, b].ravel(), format=".8e")
        for (a, b), name in _blocks(s).items()
    ]
    return Table(
        title="The matrix elements",
        columns=tuple(columns),
        caption="Those nearest to the chosen column come first.",
        rows_shown=POINTS,
        provenance=f"{_subject(s)}. {_provenance(s)}",
    )


def _controls(s: Settings) -> tuple[str, ...]:
    keys = ["channel", "pair", "form", "unit", "cut", "em"]
    if s.has_coulomb_force:
        keys.append("coulomb_radius")
    return tuple(keys)


PAGE = PageSpec(
    key="partial_waves",
    title="Partial waves",
    place=50,
    group="Physics",
    settings=PartialWaveSettings,
    opening=Opening(
        heading="The potential as a matrix",
        lead="A channel is a state of two nucleons with definite spin and angular momentum. In each channel the "
        "potential is a matrix between the incoming momentum k and the outgoing momentum k′, which is what few-body "
        "codes use.",
        suggestion="set {channel} to ¹S₀. Then lower {terms} in the settings, and watch the error grow.",
    ),
    sidebar=comparing("k", named_by="form"),
    plan=(
        Controls(_controls),
        (Slot("summary", summary, stage=1),),
        FoldRow(matrix_download.FOLD),
        (ExactSlot("matrix", matrix, on_click=_pick_cut), ExactSlot("cut", cut)),
        (ForceSlot("convention", convention),),
        FoldRow(
            Fold(
                "errors",
                "Maps of the error",
                ((Each("difference", difference, stage=1, on_click=_pick_cut, named_by="form"),),),
            ),
            Fold(
                "operators",
                "The diagonal, and the kinds of operator",
                ((ExactSlot("diagonal", diagonal, stage=1), ExactSlot("shares", shares, stage=1)),),
            ),
            Fold("elements", "Table of the elements", ((ExactSlot("numbers", elements, stage=1),),)),
        ),
    ),
    warnings=warnings,
    files={"matrix": matrix_download.matrix_file},
    python=only_plots,
)
