"""The paper's Tables 4–7 at any q, and the coefficients of the expansions."""

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np

import av18model as av18
from av18model.definition import FUNCTIONS, LABELS, printed, row_of
from av18model.notation import rounded
from av18model.numerics import FloatArray
from av18model.pacing import steps
from dashboard.app import snippets
from dashboard.app.spec import Controls, Fold, FoldRow, Opening, PageSpec, Slot, always, comparing, warnings_slot
from dashboard.app.state import PAPER_SWITCHES, THE_PAPERS, Chosen, Settings
from dashboard.charts import Axis, Chart, Column, Note, Table, Texts, joined, log_axis
from dashboard.charts.markup import setter
from dashboard.pages.shared import curves, serious_errors
from dashboard.pages.shared.settings import FunctionSettings

_PRINTED = {"rational": "RFExp", "chebyshev": "CExp", "transform": "NFT"}
_PRINTED_NAMES = (
    "RFExp is Veerasamy and Polyzou’s name for the rational expansion, CExp for the Chebyshev expansion, and NFT for "
    "the numerical transform."
)
# What the page has for the CSV's headings. Beside a formula in cₙ, "c_1" would be read as a coefficient's number.
_HEADINGS = {"a": "a (fm⁻¹)", "b": "b (fm⁻¹)"} | {
    f"c_{function.label}": f"cₙ of {function.symbol}" for function in FUNCTIONS
}
# The unit of the rational coefficients, by the power of r in the function's transform.
_RATIONAL_UNITS = {2: "MeV fm³⁄²", 3: "MeV fm⁵⁄²", 4: "MeV fm⁷⁄²"}
# What the columns of our expansions' coefficients are measured in, by the expansions' keys.
_COEFFICIENT_UNITS = {
    "chebyshev": "Each coefficient has its function’s unit: {}.",
    "rational": "The basis is φₙ(q) = N y^ℓ Pₙ(x)/(1 + y²)^(ℓ + 2), with y = q/Λ and x = (y² − 1)/(y² + 1). Pₙ is the "
    "Jacobi polynomial with the indices ℓ + 3/2 and ℓ + 1/2, and N > 0 makes the integral of φₙ² q² dq equal to 1. "
    "ℓ is 0 for the functions 1–4, 15, 16 and 18, 1 for 7, 8 and 9b–14b, and 2 for the rest. "
    "The coefficients are in {}.",
    "poles": "The masses are in MeV; divide them by ħc = 197.327053 MeV fm for the sum. The residues are in {}.",
    "interpolation": "The knots q are in fm⁻¹, and the values are in {}.",
}
# A residue has its function's unit times fm⁻².
_RESIDUE_UNITS = {"MeV fm³": "MeV fm", "MeV fm⁵": "MeV fm³", "MeV fm⁷": "MeV fm⁵"}
# A chart has room for so many names of curves. Each stands this factor above its curve, and the axis grows for them.
_MOST_TAGS = 8
_TAG_LIFT = 8
_TAG_HEADROOM = 100


def printed_q(s: Settings) -> Note:
    buttons = [
        setter(f"Table {number}: q = {q:g}", f"at_q={q:g}", pressed=s.at_q == q)
        for q, number in printed.TABLE_AT.items()
    ]
    return Note(f'<p class="buttons">{"".join(buttons)}</p>')


def values(s: Settings) -> Table:
    transform = av18.Transform(paper_cut=s.paper_cut)(s.at_q)
    transform_title = "Transform, to 20 fm" if s.paper_cut else "Transform"
    ours = {expansion.key: expansion.form(s.at_q) for expansion in s.compared} | {"transform": transform}
    titles = {expansion.key: expansion.title for expansion in s.compared} | {"transform": transform_title}
    columns = [
        Column("row", "n", range(1, len(FUNCTIONS) + 1)),
        Column("function", "Ṽ", LABELS),
        Column(
            key="unit",
            title="unit",
            values=[function.unit for function in FUNCTIONS],
            plain=[function.structure.plain_unit for function in FUNCTIONS],
        ),
    ]
    for key, computed in ours.items():
        against = None if key == "transform" else transform
        columns.append(Column(key, titles[key], computed, format=".9e", group="Computed here", against=against))
    title = f"The 24 functions at q = {s.at_q:g} fm⁻¹"
    caption = (
        f"In the columns computed here, bold digits agree with {curves.reference_phrase(s)}, "
        "and underlined ones do not."
    )
    provenance = curves.described(s.compared)
    number = printed.TABLE_AT.get(s.at_q)
    if number:
        title = f"Table {number}. {title}"
        columns += [
            Column(f"printed_{key}", heading, column, format=".6e", group="Printed in the paper", against=ours[key])
            for (key, heading), column in zip(_PRINTED.items(), printed.table_at(s.at_q), strict=True)
            if key in ours
        ]
        caption += f" In a printed column, bold digits agree with our value for the same method. {_PRINTED_NAMES}"
        provenance += f" {_PRINTED_NAMES}"
    return Table(title, tuple(columns), caption=caption, provenance=provenance)


def warnings(s: Settings) -> list[str]:
    return serious_errors.where_they_are_zero(s.compared, s.at_q, s.at_q)


def _tags(curve_sizes: list[FloatArray], names: tuple[str, ...]) -> Texts:
    """Return names for the first curves. Each is named at an n of its own, so that the names do not collide."""
    x = []
    y = []
    for place, sizes in enumerate(curve_sizes[: len(names)]):
        share_along = 0.05 + 0.7 * place / len(names)
        n = int(sizes.size * share_along)
        x.append(n)
        y.append(_TAG_LIFT * sizes[n:].max())
    return Texts(x, y, names, bold=True)


def _fall_off(
    s: Settings,
    expansion: Chosen,
    series: list[FloatArray],
    *,
    python: str,
    unit: str,
    caption: str,
    names: tuple[str, ...] = (),
) -> Chart:
    """Return the sizes of the coefficients against n, with a curve for each series."""
    sizes = [np.abs(c) for c in series]
    n = [np.arange(c.size, dtype=float) for c in series]
    highest_n = max(c.size for c in series) - 1
    y = log_axis(f"|cₙ| ({unit})", *sizes, decades=24)
    bottom, top = y.limits
    return Chart(
        title=f"{expansion.title} coefficients of function {s.function}",
        x=Axis("n", (0, max(2, highest_n))),
        y=Axis(y.label, (bottom, _TAG_HEADROOM * top), log=True),
        layers=(curves.trace_of(expansion, joined(n), joined(sizes), ("n", "sizes")), _tags(sizes, names)),
        caption=caption,
        provenance=curves.described([expansion]),
        python=[
            f"series = {python}",
            "n = np.concatenate([[*range(c.size), np.nan] for c in series])  # NaN parts one curve from the next",
            "sizes = np.concatenate([[*abs(c), np.nan] for c in series])",
        ],
    )


def rational_fall_off(s: Settings) -> Chart:
    rational = s.chosen("rational")
    row = row_of(s.function)
    return _fall_off(
        s,
        rational,
        series=[av18.Rational(**rational.values).coefficients[row]],
        python=f'[rational.coefficients[av18.LABELS.index("{s.function}")]]',
        unit=_RATIONAL_UNITS[FUNCTIONS[row].structure.power],
        caption="One series serves all q. The faster its coefficients cₙ fall, the fewer terms are needed.",
    )


def chebyshev_fall_off(s: Settings) -> Chart:
    chebyshev = s.chosen("chebyshev")
    intervals = av18.Chebyshev(**chebyshev.values).intervals(s.function)
    return _fall_off(
        s,
        chebyshev,
        series=[c for _, _, c in intervals],
        python=f'[c for _, _, c in chebyshev.intervals("{s.function}")]',
        unit=FUNCTIONS[row_of(s.function)].unit,
        caption="There is one curve for each interval. The faster it falls, the fewer terms that interval needs.",
        names=tuple(f"{low:g}–{high:g} fm⁻¹" for low, high, _ in intervals[:_MOST_TAGS]),
    )


def _in_view(key: str) -> Callable[[Settings], bool]:
    return lambda s: key in (*s.compared_keys, s.expansion)


def _is_round(cell: Any) -> bool:
    """Return whether the short format loses nothing of a cell. Counts and edges are round, and coefficients are not."""
    return bool(cell is None or isinstance(cell, str) or cell == rounded(cell, 6))


def _column(expansion: Chosen, key: str, cells: list[Any]) -> Column:
    title = _HEADINGS.get(key, key) if expansion.key in THE_PAPERS else key
    return Column(key, title, cells, format="g" if all(map(_is_round, cells)) else ".5e")


def _units_of_coefficients(expansion: Chosen) -> str:
    key = "interpolation" if expansion.entry.is_table else expansion.key
    if key not in _COEFFICIENT_UNITS:
        return ""
    labels: dict[str, list[str]] = {}
    for function in FUNCTIONS:
        unit_in = {
            "chebyshev": function.unit,
            "rational": _RATIONAL_UNITS[function.structure.power],
            "poles": _RESIDUE_UNITS[function.unit],
            "interpolation": function.unit,
        }
        labels.setdefault(unit_in[key], []).append(function.label)
    units = [f"{unit} for the functions {', '.join(members)}" for unit, members in labels.items()]
    return _COEFFICIENT_UNITS[key].format("; ".join(units))


def coefficients(s: Settings) -> Table | Note:
    expansion = s.chosen(s.expansion)
    table = expansion.form.coefficient_table()
    columns = tuple(_column(expansion, key, cells) for key, cells in steps(list(table.items())))
    if not columns or len(columns[0].values) == 0:
        return Note(f'<p class="caption">{escape(expansion.title)} gives no table of its coefficients.</p>')
    return Table(
        title=f"{expansion.title} coefficients: {expansion.form.describe()}",
        columns=columns,
        caption=expansion.entry.summary,
        rows_shown=110,
        provenance=f"{expansion.entry.summary} {_units_of_coefficients(expansion)}",
    )


def python_lines(s: Settings) -> list[str]:
    return [
        snippets.forms(s),
        f"transform = {snippets.transform(s)}",
        f"table = np.column_stack([form({s.at_q!r}) for form in (*forms, transform)])  # one row a function",
        f"columns = {snippets.variable(s.chosen(s.expansion))}.coefficient_table()",
    ]


def _sidebar(s: Settings) -> tuple[str, ...]:
    named_by = "expansion" if "coefficients" in s.open else None
    return comparing("paper_cut", named_by=named_by)(s)


PAGE = PageSpec(
    key="tables",
    title="Tables",
    place=30,
    settings=FunctionSettings,
    opening=Opening(
        heading="The numbers themselves",
        lead="This table sets each expansion beside the numerical transform at one momentum transfer q. At q = 1, 5, "
        "15 and 25 fm⁻¹ it also shows the values that Veerasamy and Polyzou printed in their Tables 4–7.",
        suggestion="open Table 7, and then set {preset} to “As in the paper” in the settings. "
        "More of the printed digits now agree.",
    ),
    sidebar=_sidebar,
    plan=(
        Controls(always("at_q")),
        (Slot("printed_q", printed_q),),
        (warnings_slot(warnings),),
        (Slot("values", values),),
        FoldRow(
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
    ),
    folded=("intervals", *PAPER_SWITCHES),
    warnings=warnings,
    python=python_lines,
)
