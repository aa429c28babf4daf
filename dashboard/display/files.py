"""A chart or a table as the bytes of a file."""

import codecs

from av18model import __version__
from dashboard.display.chart import Chart
from dashboard.display.table import Table, chart_data, to_csv


def _comments(chart: Chart, link: str) -> str:
    """Return the lines that begin a chart's CSV file, and say where its numbers came from."""
    source = f"av18 {__version__}"
    if link:
        source += f", /dashboard?{link}"
    remarks = (chart.title, chart.alarm, chart.provenance, source)
    # A line break within a remark would end its comment.
    lines = [" ".join(remark.split()) for remark in remarks if remark]
    return "".join(f"# {line}\n" for line in lines)


def for_spreadsheets(content: bytes) -> bytes:
    """Give a CSV file that is not plain ASCII a byte-order mark, without which Excel garbles it."""
    return content if content.isascii() else codecs.BOM_UTF8 + content


def file_bytes(item: Chart | Table, format: str, link: str = "") -> bytes:
    """Return a table as CSV, or a chart in the format that is asked for.

    A chart's CSV begins with comments on the settings that made it, of which `link` is the query.
    """
    if isinstance(item, Table):
        return to_csv(item).encode()
    if format == "csv":
        return (_comments(item, link) + to_csv(chart_data(item))).encode()
    # Matplotlib is slow to load, and most visits and commands never need it.
    from dashboard.display.matplotlib_figure import render

    return render(item, format)
