"""A chart or a table as the bytes of a file."""

import codecs
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from av18model import __version__
from dashboard.charts.chart import Chart
from dashboard.charts.latex import to_latex
from dashboard.charts.table import Table, chart_data, to_csv

# This begins the format of a picture for a paper.
BARE = "bare."
# The characters of a link that a picture has room for.
_LONGEST_PRINTED_LINK = 400


class File(NamedTuple):
    name: str
    content: bytes


@dataclass(frozen=True)
class Origin:
    """What the page around a chart or a table says. A file is read without the page, and so must say it itself."""

    warnings: Sequence[str]
    settings: str
    # The query that brings the page back.
    link: str

    @property
    def source(self) -> str:
        return f"av18 {__version__}, /dashboard?{self.link}"


def _warnings(item: Chart | Table, of_page: Sequence[str]) -> list[str]:
    """Return the item's own warning and the page's, without saying one twice."""
    own = item.alarm if isinstance(item, Chart) else ""
    others = [sentence for sentence in of_page if sentence not in own]
    return [own, *others] if own else others


def with_warnings(chart: Chart, of_page: Sequence[str]) -> Chart:
    return replace(chart, alarm=" ".join(_warnings(chart, of_page)))


def _meaning_of_columns(table: Table) -> str:
    """Return the headings that the page has for the columns, since those carry the units."""
    meanings = []
    for column in table.columns:
        heading = f"{column.title} [{column.group}]" if column.group else column.title
        if heading != column.key:
            meanings.append(f"{column.key} = {heading}")
    return f"Columns. {'; '.join(meanings)}." if meanings else ""


def _meaning_of_rows(table: Table) -> str:
    """Return the page's names of the rows, if the file has keys in their place."""
    names = table.columns[0]
    if not names.plain:
        return ""
    meanings = [f"{key} = {words}" for key, words in zip(names.plain, names.values, strict=True)]
    return f"Rows. {'; '.join(meanings)}."


def _comments(item: Chart | Table, origin: Origin) -> str:
    """Return the lines that begin a CSV file, and say what its numbers are and where they came from."""
    remarks = [
        item.title,
        *(f"Warning: {sentence}" for sentence in _warnings(item, origin.warnings)),
        item.provenance,
        _meaning_of_rows(item) if isinstance(item, Table) else "",
        _meaning_of_columns(item) if isinstance(item, Table) else "",
        origin.settings,
        origin.source,
    ]
    # A line break within a remark would end its comment.
    lines = [" ".join(remark.split()) for remark in remarks if remark]
    return "".join(f"# {line}\n" for line in lines)


def _labelled(chart: Chart, origin: Origin) -> Chart:
    source = origin.source
    if len(origin.link) > _LONGEST_PRINTED_LINK:
        source = f"av18 {__version__}, from a link that is too long to print"
    return replace(with_warnings(chart, origin.warnings), provenance=f"{chart.provenance} {source}")


def for_spreadsheets(content: bytes) -> bytes:
    """Give a CSV file that is not plain ASCII a byte-order mark, without which Excel garbles it."""
    return content if content.isascii() else codecs.BOM_UTF8 + content


def file_bytes(item: Chart | Table, format: str, origin: Origin | None = None) -> bytes:
    """Return a table as "csv" or "tex", or a chart as "csv" or as a picture, such as "pdf" or "bare.pdf".

    The command line gives no `origin` for CSV, because programs read those files.
    """
    if isinstance(item, Table) and format == "tex":
        comments = [origin.settings, origin.source] if origin else []
        return to_latex(item, origin.warnings if origin else (), comments).encode()
    if isinstance(item, Table) or format == "csv":
        table = item if isinstance(item, Table) else chart_data(item)
        opening = _comments(item, origin) if origin else ""
        return (opening + to_csv(table)).encode()
    # Matplotlib is slow to load, and most visits and commands never need it.
    from dashboard.charts.matplotlib_figure import render

    chart = _labelled(item, origin) if origin else item
    return render(chart, format.removeprefix(BARE), bare=format.startswith(BARE))
