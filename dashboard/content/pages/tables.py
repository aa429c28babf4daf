"""The paper's Tables 4–7 at any q, and the coefficients of both expansions."""

import numpy as np

import av18model as av18
from av18model import printed
from av18model.functions import FUNCTIONS, LABELS, row_of
from dashboard.content.parts import curves, snippets
from dashboard.content.spec import EXPANSIONS, Controls, PageSpec, Slot, always
from dashboard.plots import styles
from dashboard.plots.chart import Axis, Chart, Texts, Trace, joined, log_axis
from dashboard.plots.markup import setter
from dashboard.plots.table import Column, Note, Table
from dashboard.state.settings import Settings

_PRINTED = {"rational": "RFExp", "chebyshev": "CExp", "transform": "NFT"}


def printed_q(s: Settings) -> Note:
    buttons = (setter(f"Table {n}: q = {q:g}", f"at_q={q:g}", s.at_q == q) for q, n in printed.TABLE_AT.items())
    return Note(f'<p class="buttons">{"".join(buttons)}</p>')


def values(s: Settings) -> Table:
    transform = av18.Transform(paper_cut=s.paper_cut)(s.at_q)
    ours = {"rational": s.rational.build()(s.at_q), "chebyshev": s.chebyshev.build()(s.at_q), "transform": transform}
    columns = [
        Column("row", "n", range(1, 25)),
        Column("function", "Ṽ", LABELS),
        Column("unit", "unit", [f.unit for f in FUNCTIONS], plain=[f.structure.plain_unit for f in FUNCTIONS]),
        *(
            Column(key, key.capitalize(), column, ".9e", "Computed here", None if key == "transform" else transform)
            for key, column in ours.items()
        ),
    ]
    caption = "Bold digits agree with the transform."
    number = printed.TABLE_AT.get(s.at_q)
    if number:
        columns += [
            Column(f"printed_{key}", title, column, ".6e", "Printed in the paper", ours[key])
            for (key, title), column in zip(_PRINTED.items(), printed.table_at(s.at_q), strict=True)
        ]
        caption += " In a printed column, they agree with its computed counterpart."
    title = f"Table {number}. " * bool(number) + f"The 24 functions at q = {s.at_q:g} fm⁻¹"
    return Table(title, tuple(columns), caption)


def _fall_off(
    s: Settings, name: str, unit: str, series: list[np.ndarray], labels: tuple[str, ...], caption: str
) -> Chart:
    sizes = [np.abs(c) for c in series]
    y = log_axis(f"|cₙ| ({unit})", *sizes, decades=24)
    line = Trace(
        joined([np.arange(c.size, dtype=float) for c in sizes]), joined(sizes), styles.EXPANSION[name.lower()], name
    )
    # Each curve is named at an n of its own, so that the names do not collide.
    named = [(c, int(c.size * (0.05 + 0.7 * at / len(labels)))) for at, c in enumerate(sizes[: len(labels)])]
    tags = Texts([n for _, n in named], [8 * c[n:].max() for c, n in named], labels, bold=True)
    x = Axis("n", (0, max(2, *(c.size - 1 for c in sizes))))
    y = Axis(y.label, (y.limits[0], 10 * y.limits[1]), log=True)
    return Chart(
        f"{name} coefficients of function {s.function}", x, y, (line, tags), caption, provenance=curves.provenance(s)
    )


def rational_fall_off(s: Settings) -> Chart:
    row = row_of(s.function)
    series, unit = ([s.rational.build().coefficients[row]], f"MeV fm{'³⁵⁷'[FUNCTIONS[row].structure.power - 2]}⁄²")
    return _fall_off(
        s, "Rational", unit, series, (), "One sum serves all q. The sooner it falls, the fewer terms are needed."
    )


def chebyshev_fall_off(s: Settings) -> Chart:
    intervals = s.chebyshev.build().intervals(s.function)
    labels = tuple(f"{a:g}–{b:g} fm⁻¹" for a, b, _ in intervals[:8])
    caption = "One curve an interval. Where it levels off, it has reached the reference’s own error."
    return _fall_off(s, "Chebyshev", FUNCTIONS[row_of(s.function)].unit, [c for *_, c in intervals], labels, caption)


def coefficients(s: Settings) -> Table:
    if s.expansion == "rational":
        matrix = s.rational.build().coefficients
        columns = (
            Column("n", "n", range(matrix.shape[1])),
            *(Column(f"c_{l}", l, c, ".5e") for l, c in zip(LABELS, matrix, strict=True)),
        )
        return Table(
            f"Rational coefficients cₙ: {s.rational}", columns, "One column a function. Ṽ = √(π/2) Σ cₙ φₙ(q)/qˡ.", 100
        )
    form = s.chebyshev.build()
    # With the extra intervals the functions do not share rows, so a cell may be empty.
    cells: dict[tuple[float, float, int], list[float | None]] = {}
    for row, label in enumerate(LABELS):
        for a, b, series in form.intervals(label):
            for n, value in enumerate(series.tolist()):
                cells.setdefault((a, b, n), [None] * 24)[row] = value
    places = (
        Column(key, title, values)
        for key, title, values in zip("abn", ("a (fm⁻¹)", "b (fm⁻¹)", "n"), zip(*cells, strict=True), strict=True)
    )
    numbers = (Column(f"c_{l}", l, c, ".5e") for l, c in zip(LABELS, zip(*cells.values(), strict=True), strict=True))
    caption = "One column a function. On [a, b], Ṽ = c₀/2 + Σ cₙ Tₙ(x)."
    return Table(f"Chebyshev coefficients cₙ: {s.chebyshev}", (*places, *numbers), caption, 110)


def python_lines(s: Settings) -> list[str]:
    return [
        *snippets.forms(s),
        snippets.transform(s),
        f"table = np.column_stack([form({s.at_q!r}) for form in (rational, chebyshev, transform)])  # (24, 3)",
        "rational_c = rational.coefficients  # (24, terms)",
        f'chebyshev_c = chebyshev.intervals("{s.function}")  # (a, b, c) for each interval',
    ]


PAGE = PageSpec(
    "tables",
    "The numbers themselves",
    "Both expansions beside the transform at one q, and the coefficients that they store. "
    "**Try:** Table 7 with the paper’s preset, where the printed digits come out, and then with the converged one.",
    always(*EXPANSIONS),
    (
        Controls(always("at_q")),
        (Slot(printed_q),),
        (Slot(values),),
        Controls(always("function", "expansion")),
        (Slot(rational_fall_off, 1), Slot(chebyshev_fall_off, 1)),
        (Slot(coefficients, 2),),
        *snippets.python_rows(python_lines),
    ),
)
