"""Charts' headings, tables and prose as HTML, and a chart in words for a reader who cannot see it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from html import escape
from itertools import groupby
from typing import Any

import numpy as np
from markdown_it import MarkdownIt
from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

from av18model.notation import short
from dashboard.charts import styles
from dashboard.charts.chart import Band, Chart, Map, Trace
from dashboard.charts.formulas import formula
from dashboard.charts.styles import MARKER_PATHS, Style
from dashboard.charts.table import Column, Table, agreeing_characters

PICTURE_FORMATS = ("png", "svg", "pdf")
_BARE_FORMATS = {f"bare.{format}": f"bare {format.upper()}, for a paper" for format in PICTURE_FORMATS}
_FORMAT_NAMES = {"tex": "LaTeX"} | _BARE_FORMATS
# A colour key takes every nth colour of a long palette, to have about this many.
_KEY_COLOURS = 20
# From this size on, a whole number on a colour key is too long to be written out.
_LONG_NUMBER = 1e4
# A table with more rows than this scrolls within a box of its own.
_MOST_ROWS_UNSCROLLED = 26


def _formula_rule(latex: str, options: dict[str, Any]) -> str:
    return formula(latex, options["display_mode"])


def _image_as_link(renderer: RendererHTML, tokens: Sequence[Token], index: int, *_: object) -> str:
    image = tokens[index]
    address = str(image.attrs["src"])
    return f'<a href="{escape(address)}">{escape(image.content or "image")}</a>'


# Raw HTML stays text, and no image is fetched.
_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False, "inline_definitions": True})
    .enable("table")
    .use(dollarmath_plugin, renderer=_formula_rule, allow_labels=False, double_inline=True)
)
_MARKDOWN.add_render_rule("image", _image_as_link)
_MARKDOWN.add_render_rule("definition", lambda *_: "")
_MARKDOWN.add_render_rule("table_open", lambda *_: '<div class="scroll typed" tabindex="0"><table>')
_MARKDOWN.add_render_rule("table_close", lambda *_: "</table></div>")


def prose(markdown: str) -> str:
    """Return Markdown, with formulas between dollar signs, as HTML."""
    return str(_MARKDOWN.render(markdown))


def parse_prose(markdown: str) -> list[Token]:
    """Return the blocks that `prose` makes of some Markdown."""
    return _MARKDOWN.parse(markdown)


def code_block(text: str) -> str:
    return f'<pre tabindex="0"><code>{escape(text)}</code></pre>'


def setter(title: str, query: str, pressed: bool | None = None, about: str = "") -> str:
    """Return a button that applies a query to the visitor's settings. `about` tells it from others of its title."""
    state = "" if pressed is None else f' aria-pressed="{str(pressed).lower()}"'
    if about:
        state += f' aria-label="{escape(title)}: {escape(about)}"'
    return f'<button type="button" data-set="{escape(query)}"{state}>{escape(title)}</button>'


def download_button(name: str, title: str, is_enabled: bool = True) -> str:
    """Return the button for one of its page's `files`."""
    state = "" if is_enabled else " disabled"
    return f'<button type="button" class="primary" data-download="{name}.file"{state}>{escape(title)}</button>'


def warning(text: str) -> str:
    return f'<p class="warning">{escape(text)}</p>'


def warnings_html(sentences: Iterable[str]) -> str:
    return "".join(warning(sentence) for sentence in sentences if sentence)


def was_is(was: str | None, now: str) -> str:
    """Return a figure, after its pinned value if that differs."""
    return now if was in (None, now) else f'<span class="was">{was} →</span> {now}'


def card(*paragraphs: str, heading: str = "", ending: str = "") -> str:
    """Return an answer in a box. Its paragraphs, its heading and its ending, such as a list, are HTML of our own."""
    body = "".join(f"<p>{paragraph}</p>" for paragraph in paragraphs if paragraph)
    title = f"<h2>{heading}</h2>" if heading else ""
    return f'<section class="card">{title}{body}{ending}</section>'


def caption(text: str) -> str:
    return f'<p class="caption">{escape(text)}</p>' if text else ""


def fold_button(name: str, title: str, is_open: bool) -> str:
    """Return a button that opens or closes the part of the page with that name."""
    return (
        f'<button type="button" class="fold" data-fold="{name}" aria-expanded="{str(is_open).lower()}">'
        f"{escape(title)}</button>"
    )


def _sample_path(style: Style) -> str:
    """Return a style's marker, or a stretch of its line, as SVG."""
    if style.marker:
        fill = style.colour if style.filled else "none"
        return f'<path d="{MARKER_PATHS[style.marker]}" fill="{fill}" stroke="{style.colour}" stroke-width="1.3"/>'
    dash = " ".join(map(str, style.dash)) or "none"
    return f'<path d="M0 6h28" stroke="{style.colour}" stroke-width="{style.width}" stroke-dasharray="{dash}"/>'


def swatch(layer: Trace | Band) -> str:
    """Return the small picture that stands for a layer in a legend."""
    if isinstance(layer, Band):
        shape = f'<rect x="4" width="20" height="12" fill="{layer.colour}"/>'
        opacity = ""
    else:
        shape = _sample_path(layer.style)
        opacity = f' opacity="{layer.style.alpha}"' if layer.style.alpha < 1 else ""
    return f'<svg viewBox="0 0 28 12" aria-hidden="true"{opacity}>{shape}</svg>'


def _colour_key(cells: Map) -> str:
    """Return a map's entry in the legend: a bar of its colours, with the values at its ends and its middle."""
    stride = max(1, len(cells.palette) // _KEY_COLOURS)
    colours = cells.palette[::stride]
    count = len(colours)
    stops = ",".join(f"{colour} {i / count:.1%} {(i + 1) / count:.1%}" for i, colour in enumerate(colours))
    low, high = cells.limits
    ticks = "".join(f"<span>{_key_tick(value)}</span>" for value in np.linspace(low, high, 3))
    bar = f'<span class="bar" style="background:linear-gradient(90deg,{stops})"></span>'
    return f'<li>{escape(cells.label)} <span class="colours">{bar}<span class="ticks">{ticks}</span></span></li>'


def _key_tick(value: float) -> str:
    if value == round(value) and abs(value) < _LONG_NUMBER:
        return f"{value:.0f}".replace("-", "−")
    return short(value)


def _download_button(title: str, slot: str, format: str) -> str:
    name = _FORMAT_NAMES.get(format, format.upper())
    label = f"Download {escape(title)} as {name}"
    return f'<button type="button" data-download="{slot}.{format}" aria-label="{label}">{name}</button>'


def _downloads(title: str, slot: str, formats: tuple[str, ...]) -> str:
    """Return a menu of formats. What is in no slot has no download."""
    if not slot:
        return ""
    buttons = "".join(_download_button(title, slot, format) for format in formats)
    opener = f'<summary aria-label="Download {escape(title)}">Download</summary>'
    return f'<details class="downloads">{opener}<div>{buttons}</div></details>'


def _heading(title: str, slot: str, formats: tuple[str, ...], zoomed: bool = False) -> str:
    """Return the title of a chart or a table, with its buttons."""
    reset = f'<button type="button" class="unzoom" data-unzoom="{slot}">Reset zoom</button>' if zoomed else ""
    return f"<header><h2>{escape(title)}</h2>{reset}{_downloads(title, slot, formats)}</header>"


def chart_heading(chart: Chart, slot: str, zoomed: bool = False) -> str:
    """Return what stands above a chart: its title, downloads, caption and legend."""
    entries = [_colour_key(chart.map)] if chart.map else []
    entries += [f"<li>{swatch(layer)}{escape(words)}</li>" for words, layer in chart.legend_entries.items()]
    legend = f'<ul class="legend">{"".join(entries)}</ul>'
    heading = _heading(chart.title, slot, (*PICTURE_FORMATS, "csv", *_BARE_FORMATS), zoomed=zoomed)
    alarm = warning(chart.alarm) if chart.alarm else ""
    return heading + caption(chart.caption) + alarm + legend


def _holds_words(column: Column) -> bool:
    return isinstance(column.values[0], str)


def _cell(column: Column, row: int) -> str:
    """Return a table's cell. If its number has one to compare with, the digits that agree are bold."""
    value = column.values[row]
    text = column.text(row)
    if value is None or isinstance(value, str):
        attributes = ' class="words"' if _holds_words(column) else ""
        return f"<td{attributes}>{escape(text)}</td>"
    typeset = text.replace("-", "−")
    if column.against is None or column.against[row] is None:
        return f"<td>{typeset}</td>"
    agreeing = agreeing_characters(text, column.against[row])
    right = typeset[:agreeing]
    wrong, e, exponent = typeset[agreeing:].partition("e")
    return f'<td><b>{right}</b><span class="off">{wrong}</span>{e}{exponent}</td>'


def _group_row(columns: tuple[Column, ...]) -> str:
    """Return the row that names the groups of columns, or nothing if there are no groups."""
    if not any(column.group for column in columns):
        return ""
    cells = []
    for group, members in groupby(column.group for column in columns):
        span = len(list(members))
        css_class = "group" if group else ""
        cells.append(f'<th colspan="{span}" class="{css_class}">{escape(group)}</th>')
    return f"<tr>{''.join(cells)}</tr>"


def _title_row(columns: tuple[Column, ...]) -> str:
    cells = []
    for column in columns:
        css_class = "words" if _holds_words(column) else ""
        cells.append(f'<th scope="col" class="{css_class}">{escape(column.title)}</th>')
    return f"<tr>{''.join(cells)}</tr>"


def _body_row(columns: tuple[Column, ...], row: int) -> str:
    cells = "".join(_cell(column, row) for column in columns)
    return f"<tr>{cells}</tr>"


def table_html(table: Table, slot: str) -> str:
    """Return a table under its title, its download and its caption."""
    shown = min(len(table), table.rows_shown)
    explanation = table.caption
    if shown < len(table):
        explanation += f" The first {shown} of {len(table)} rows are shown. A download has them all."
    head = _group_row(table.columns) + _title_row(table.columns)
    body = "".join(_body_row(table.columns, row) for row in range(shown))
    css_classes = "scroll long" if shown > _MOST_ROWS_UNSCROLLED else "scroll"
    return (
        _heading(table.title, slot, formats=("csv", "tex"))
        + caption(explanation)
        + f'<div class="{css_classes}" tabindex="0" role="region" aria-label="{escape(table.title)}">'
        + f"<table><thead>{head}</thead><tbody>{body}</tbody></table></div>"
    )


def _range_of(curve: Trace, chart: Chart) -> str:
    """Return a sentence on a curve's lowest and highest values, or nothing if it has no points."""
    y = np.asarray(curve.y, float)
    finite = np.isfinite(y)
    x = np.asarray(curve.x, float)[finite]
    y = y[finite]
    if not y.size:
        return ""
    peak = x[y.argmax()]
    place = dict(chart.x.ticks).get(peak) or short(peak, 3)
    return f"{curve.words or curve.label}: from {short(y.min())} to {short(y.max())}, highest at {place}."


def _paragraph(sentences: Iterable[str]) -> str:
    return " ".join(sentence for sentence in sentences if sentence)


def _kind(chart: Chart) -> str:
    """Return a sentence on what is plotted against what."""
    if chart.map:
        return f"A map of {chart.map.label}, with {chart.x.drawn_label} across and {chart.y.drawn_label} upwards."
    if chart.has_axes:
        return f"A plot of {chart.y.drawn_label} against {chart.x.drawn_label}."
    return ""


def _ranges(chart: Chart) -> str:
    """Return the range of a map's values, or of each curve that is more than an aid to reading."""
    if chart.map:
        values = chart.map.values
        return f"The values run from {short(values.min())} to {short(values.max())}."
    curves = [layer for layer in chart.legend if isinstance(layer, Trace) and layer.style not in styles.SCENERY]
    all_words = [curve.words for curve in curves]
    # Curves that share an entry of the legend are told apart by their labels.
    named = [replace(curve, words="") if all_words.count(curve.words) > 1 else curve for curve in curves]
    return _paragraph(_range_of(curve, chart) for curve in named)


def alternative_text(chart: Chart) -> str:
    """Return what a chart shows, and its main result."""
    title = chart.title.rstrip(".?") + "."
    result = chart.result or _ranges(chart)
    return _paragraph([title, _kind(chart), result, chart.alarm])
