"""Charts' headings, tables and prose as HTML."""

from html import escape
from itertools import groupby
from typing import Any

import numpy as np
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from av18model.notation import short
from dashboard.display.chart import Band, Chart, Map, Trace
from dashboard.display.formulas import FormulaError, formula, mathml
from dashboard.display.styles import MARKER_PATHS
from dashboard.display.table import Column, Table, agreeing_characters

PICTURE_FORMATS = ("png", "svg", "pdf")


def _formula_rule(latex: str, options: dict[str, Any]) -> str:
    return formula(latex, options["display_mode"])


# Raw HTML stays text, and no image is fetched.
_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False})
    .disable("image")
    .use(dollarmath_plugin, renderer=_formula_rule, allow_labels=False, double_inline=True)
)


def prose(markdown: str) -> str:
    """Return Markdown, with formulas between dollar signs, as HTML."""
    return str(_MARKDOWN.render(markdown))


def formula_errors(markdown: str) -> list[FormulaError]:
    """Return what is wrong with each formula that `prose` would show as it was typed."""
    errors = []
    for token in (part for block in _MARKDOWN.parse(markdown) for part in block.children or [block]):
        try:
            if token.type.startswith("math"):
                mathml(token.content)
        except FormulaError as error:
            errors.append(error)
    return errors


def code_block(text: str) -> str:
    return f'<pre tabindex="0"><code>{escape(text)}</code></pre>'


def setter(title: str, query: str, pressed: bool | None = None) -> str:
    """Return a button that applies a query to the visitor's settings."""
    state = "" if pressed is None else f' aria-pressed="{str(pressed).lower()}"'
    return f'<button type="button" data-set="{escape(query)}"{state}>{escape(title)}</button>'


def warning(text: str) -> str:
    return f'<p class="warning">{escape(text)}</p>'


def was_is(was: str | None, now: str) -> str:
    """Return a figure, after its pinned value if that differs."""
    return now if was in (None, now) else f'<span class="was">{was} →</span> {now}'


def card(*paragraphs: str, heading: str = "", ending: str = "") -> str:
    """Return an answer in a box. Its paragraphs, its heading and its ending, such as a list, are HTML of our own."""
    body = "".join(f"<p>{paragraph}</p>" for paragraph in paragraphs if paragraph)
    return f'<section class="card">{f"<h2>{heading}</h2>" if heading else ""}{body}{ending}</section>'


def caption(text: str) -> str:
    return f'<p class="caption">{escape(text)}</p>' if text else ""


def fold_button(name: str, title: str, is_open: bool) -> str:
    return (
        f'<button type="button" class="fold" data-fold="{name}" aria-expanded="{str(is_open).lower()}">'
        f"{escape(title)}</button>"
    )


def swatch(layer: Trace | Band) -> str:
    if isinstance(layer, Band):
        shape = f'<rect x="4" width="20" height="12" fill="{layer.colour}"/>'
    elif (style := layer.style).marker:
        fill = style.colour if style.filled else "none"
        shape = f'<path d="{MARKER_PATHS[style.marker]}" fill="{fill}" stroke="{style.colour}" stroke-width="1.3"/>'
    else:
        dash = " ".join(map(str, style.dash)) or "none"
        shape = f'<path d="M0 6h28" stroke="{style.colour}" stroke-width="{style.width}" stroke-dasharray="{dash}"/>'
    faint = f' opacity="{layer.style.alpha}"' if isinstance(layer, Trace) and layer.style.alpha < 1 else ""
    return f'<svg viewBox="0 0 28 12" aria-hidden="true"{faint}>{shape}</svg>'


def _colour_key(cells: Map) -> str:
    colours = cells.palette[:: max(1, len(cells.palette) // 20)]
    stops = ",".join(
        f"{colour} {i / len(colours):.1%} {(i + 1) / len(colours):.1%}" for i, colour in enumerate(colours)
    )
    ticks = "".join(f"<span>{_key_tick(at)}</span>" for at in np.linspace(*cells.limits, 3))
    bar = f'<span class="bar" style="background:linear-gradient(90deg,{stops})"></span>'
    return f'<li>{escape(cells.label)} <span class="colours">{bar}<span class="ticks">{ticks}</span></span></li>'


def _key_tick(value: float) -> str:
    return f"{value:.0f}".replace("-", "−") if value == round(value) and abs(value) < 1e4 else short(value)


def _downloads(title: str, slot: str, formats: tuple[str, ...]) -> str:
    """Return a menu of formats, or a button if there is only one. What is in no slot has no download."""
    if not slot:
        return ""
    buttons = "".join(
        f'<button type="button" data-download="{slot}.{format}" '
        f'aria-label="Download {escape(title)} as {format.upper()}">'
        f"{'' if formats[1:] else 'Download '}{format.upper()}</button>"
        for format in formats
    )
    if len(formats) == 1:
        return f'<span class="downloads">{buttons}</span>'
    opener = f'<summary aria-label="Download {escape(title)}">Download</summary>'
    return f'<details class="downloads">{opener}<div>{buttons}</div></details>'


def _heading(title: str, explanation: str, slot: str, formats: tuple[str, ...], zoomed: bool = False) -> str:
    back = f'<button type="button" class="unzoom" data-unzoom="{slot}">Reset zoom</button>' if zoomed else ""
    return f"<header><h2>{escape(title)}</h2>{back}{_downloads(title, slot, formats)}</header>{caption(explanation)}"


def chart_heading(chart: Chart, slot: str, zoomed: bool = False) -> str:
    """Return what stands above a chart: its title, downloads, caption and legend."""
    entries = [_colour_key(chart.map)] if chart.map else []
    entries += [f"<li>{swatch(layer)}{escape(layer.words or layer.label)}</li>" for layer in chart.legend]
    # A sheet's coordinates are places on the sheet, and mean nothing as data.
    formats = (*PICTURE_FORMATS, "csv") if chart.x.label else PICTURE_FORMATS
    alarm = warning(chart.alarm) if chart.alarm else ""
    return (
        _heading(chart.title, chart.caption, slot, formats, zoomed)
        + f'{alarm}<ul class="legend">{"".join(entries)}</ul>'
    )


def _cell(column: Column, row: int) -> str:
    value, text = column.values[row], column.text(row)
    if value is None or isinstance(value, str):
        return (
            f'<td class="words">{escape(text)}</td>'
            if isinstance(column.values[0], str)
            else f"<td>{escape(text)}</td>"
        )
    text = text.replace("-", "−")
    if column.against is None or column.against[row] is None:
        return f"<td>{text}</td>"
    right = agreeing_characters(column.text(row), value, column.against[row])
    wrong, e, exponent = text[right:].partition("e")
    return f'<td><b>{text[:right]}</b><span class="off">{wrong}</span>{e}{exponent}</td>'


def table_html(table: Table, slot: str) -> str:
    groups = [(group, len(list(members))) for group, members in groupby(column.group for column in table.columns)]
    head = "".join(
        f'<th colspan="{span}" class="{"group" if group else ""}">{escape(group)}</th>' for group, span in groups
    )
    head = f"<tr>{head}</tr>" if any(group for group, _ in groups) else ""
    titles = "".join(
        f'<th scope="col" class="{"words" if isinstance(c.values[0], str) else ""}">{escape(c.title)}</th>'
        for c in table.columns
    )
    shown = min(len(table), table.rows_shown)
    body = "".join(f"<tr>{''.join(_cell(column, row) for column in table.columns)}</tr>" for row in range(shown))
    rest = (
        f" The first {shown} of {len(table)} rows are shown. The CSV file has them all." if shown < len(table) else ""
    )
    return (
        _heading(table.title, table.caption + rest, slot, ("csv",))
        + f'<div class="scroll{" long" if shown > 26 else ""}" tabindex="0" role="region" '
        + f'aria-label="{escape(table.title)}">'
        + f"<table><thead>{head}<tr>{titles}</tr></thead><tbody>{body}</tbody></table></div>"
    )
