"""A chart or a table as the bytes of a file."""

import codecs

from av18model import __version__
from dashboard.display.chart import Chart
from dashboard.display.table import Table, chart_data, to_csv


def _comments(chart: Chart, link: str) -> str:
    lines = (
        chart.title,
        chart.alarm,
        chart.provenance,
        f"av18 {__version__}" + (f", /dashboard?{link}" if link else ""),
    )
    return "".join(f"# {' '.join(line.split())}\n" for line in lines if line)


def for_spreadsheets(content: bytes) -> bytes:
    """Give a CSV file that is not plain ASCII a byte-order mark, without which Excel garbles it."""
    return content if content.isascii() else codecs.BOM_UTF8 + content


def file_bytes(item: Chart | Table, format: str, link: str = "") -> bytes:
    """A chart's CSV begins with comments on the settings that made it, of which `link` is the query."""
    if isinstance(item, Table):
        return to_csv(item).encode()
    if format == "csv":
        return (_comments(item, link) + to_csv(chart_data(item))).encode()
    # Matplotlib is slow to load, and most visits and commands never need it.
    from dashboard.display.matplotlib_figure import render

    return render(item, format)
