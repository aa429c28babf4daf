"""The paper's Tables 4–7 at any q, and the coefficients of the expansions."""

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np

import av18model as av18
from av18model import printed
from av18model.definition.functions import FUNCTIONS, LABELS, row_of
from av18model.pacing import steps
from dashboard.content.parts import curves, snippets
from dashboard.content.spec import Controls, Fold, Opening, PageSpec, Slot, Tabs, always, comparing
from dashboard.display import styles
from dashboard.display.chart import Axis, Chart, Texts, Trace, joined, log_axis
from dashboard.display.markup import setter
from dashboard.display.table import Column, Note, Table
from dashboard.state.expansions import THE_PAPERS, Chosen
from dashboard.state.pages.accuracy import PAPER_SWITCHES
from dashboard.state.pages.functions import FunctionSettings
from dashboard.state.settings import Settings

_PRINTED = {"rational": "RFExp", "chebyshev": "CExp", "transform": "NFT"}
# What the page has for the CSV's headings. Beside a formula in cₙ, "c_1" would be read as a coefficient's number.
_HEADINGS = {"a": "a (fm⁻¹)", "b": "b (fm⁻¹)"} | {f"c_{f.label}": f"cₙ of {f.symbol}" for f in FUNCTIONS}


def printed_q(s: Settings) -> Note:
    buttons = (setter(f"Table {n}: q = {q:g}", f"at_q={q:g}", s.at_q == q) for q, n in printed.TABLE_AT.items())
    return Note(f'<p class="buttons">{"".join(buttons)}</p>')


def values(s: Settings) -> Table:
    transform = av18.Transform(paper_cut=s.paper_cut)(s.at_q)
    ours = {one.key: one.form(s.at_q) for one in s.compared} | {"transform": transform}
    titles = {one.key: one.title for one in s.compared} | {"transform": "Transform"}
    columns = [
        Column("row", "n", range(1, 25)),
        Column("function", "Ṽ", LABELS),
        Column("unit", "unit", [f.unit for f in FUNCTIONS], plain=[f.structure.plain_unit for f in FUNCTIONS]),
        *(
            Column(key, titles[key], column, ".9e", "Computed here", None if key == "transform" else transform)
            for key, column in ours.items()
        ),
    ]
    caption = "In the columns computed here, bold digits agree with the exact transform, and underlined ones do not."
    number = printed.TABLE_AT.get(s.at_q)
    if number:
        columns += [
            Column(f"printed_{key}", title, column, ".6e", "Printed in the paper", ours[key])
            for (key, title), column in zip(_PRINTED.items(), printed.table_at(s.at_q), strict=True)
            if key in ours
        ]
        caption += (
            " In a printed column, bold digits agree with our value for the same method. RFExp is the paper’s name "
            "for the rational expansion, CExp for the Chebyshev expansion, and NFT for the numerical transform."
        )
    title = (f"Table {number}. " if number else "") + f"The 24 functions at q = {s.at_q:g} fm⁻¹"
    return Table(title, tuple(columns), caption)


def _fall_off(
    s: Settings, one: Chosen, unit: str, series: list[np.ndarray], labels: tuple[str, ...], caption: str
) -> Chart:
    sizes = [np.abs(c) for c in series]
    y = log_axis(f"|cₙ| ({unit})", *sizes, decades=24)
    line = Trace(
        joined([np.arange(c.size, dtype=float) for c in sizes]), joined(sizes), styles.line(one.look), one.title
    )
    # Each curve is named at an n of its own, so that the names do not collide.
    named = [(c, int(c.size * (0.05 + 0.7 * at / len(labels)))) for at, c in enumerate(sizes[: len(labels)])]
    tags = Texts([n for _, n in named], [8 * c[n:].max() for c, n in named], labels, bold=True)
    x = Axis("n", (0, max(2, *(c.size - 1 for c in sizes))))
    y = Axis(y.label, (y.limits[0], 100 * y.limits[1]), log=True)
    return Chart(
        f"{one.title} coefficients of function {s.function}",
        x,
        y,
        (line, tags),
        caption,
        provenance=curves.provenance(s, one),
    )


def rational_fall_off(s: Settings) -> Chart:
    one, row = s.chosen("rational"), row_of(s.function)
    series = [av18.Rational(**one.recipe.values).coefficients[row]]
    unit = f"MeV fm{'³⁵⁷'[FUNCTIONS[row].structure.power - 2]}⁄²"
    return _fall_off(
        s,
        one,
        unit,
        series,
        (),
        "One series serves all q. The faster its coefficients cₙ fall, the fewer terms are needed.",
    )


def chebyshev_fall_off(s: Settings) -> Chart:
    one = s.chosen("chebyshev")
    intervals = av18.Chebyshev(**one.recipe.values).intervals(s.function)
    labels = tuple(f"{a:g}–{b:g} fm⁻¹" for a, b, _ in intervals[:8])
    caption = "There is one curve for each interval. The faster it falls, the fewer terms that interval needs."
    return _fall_off(s, one, FUNCTIONS[row_of(s.function)].unit, [c for *_, c in intervals], labels, caption)


def _in_view(key: str) -> Callable[[Settings], bool]:
    return lambda s: key in (*s.compared_keys, s.expansion)


def _column(one: Chosen, key: str, cells: list[Any]) -> Column:
    # Counts and edges are round, and coefficients are not.
    round_ones = all(cell is None or isinstance(cell, str) or cell == float(f"{cell:g}") for cell in cells)
    return Column(key, _HEADINGS.get(key, key) if one.key in THE_PAPERS else key, cells, "g" if round_ones else ".5e")


def coefficients(s: Settings) -> Table | Note:
    one = s.chosen(s.expansion)
    columns = tuple(_column(one, *column) for column in steps(list(one.form.coefficient_table().items())))
    if not columns or not len(columns[0].values):
        return Note(f'<p class="caption">{escape(one.title)} gives no table of its coefficients.</p>')
    return Table(f"{one.title} coefficients: {one.form.describe()}", columns, one.entry.summary, 110)


def python_lines(s: Settings) -> list[str]:
    return [
        *snippets.forms(s, s.expansion),
        snippets.transform(s),
        f"table = np.column_stack([form({s.at_q!r}) for form in (*forms, transform)])  # one row a function",
        f"columns = {snippets.variable(s.expansion)}.coefficient_table()",
    ]


def _sidebar(s: Settings) -> tuple[str, ...]:
    return comparing("paper_cut", named_by="expansion" if "coefficients" in s.open else None)(s)


PAGE = PageSpec(
    key="tables",
    title="Tables",
    place=40,
    settings=FunctionSettings,
    opening=Opening(
        "The numbers themselves",
        "This table sets each expansion beside the exact transform at one momentum transfer q. At q = 1, 5, 15 and "
        "25 fm⁻¹ it also shows the values that Veerasamy and Polyzou printed in their Tables 4–7.",
        "open Table 7, and then choose the paper’s preset in the settings. More of the printed digits now agree.",
    ),
    sidebar=_sidebar,
    plan=(
        Controls(always("at_q")),
        (Slot("printed_q", printed_q),),
        (Slot("values", values),),
        Tabs(
            Fold(
                "coefficients",
                "The coefficients that the expansions store",
                (
                    Controls(always("function", "expansion")),
                    (
                        Slot("rational_fall_off", rational_fall_off, stage=1, shown=_in_view("rational")),
                        Slot("chebyshev_fall_off", chebyshev_fall_off, stage=1, shown=_in_view("chebyshev")),
                    ),
                    (Slot("coefficients", coefficients, stage=2),),
                ),
                keys=("function", "expansion"),
            )
        ),
        *snippets.python_rows(python_lines),
    ),
    folded=PAPER_SWITCHES,
)
