"""A chart or a table as the bytes of a file."""

from dashboard.plots.chart import Chart
from dashboard.plots.table import Table, chart_data, to_csv


def file_bytes(item: Chart | Table, format: str) -> bytes:
    if isinstance(item, Table) or format == "csv":
        return to_csv(item if isinstance(item, Table) else chart_data(item)).encode()
    # Matplotlib is slow to load, and most visits and commands never need it.
    from dashboard.plots.matplotlib_figure import render

    return render(item, format)
