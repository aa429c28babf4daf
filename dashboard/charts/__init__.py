"""Charts, tables and notes as plain data, and the ways of showing them: on a page, in a file and in a notebook.

`elements` turns a chart into HoloViews elements. For a notebook, `overlay` styles them for both backends. For the
page, they are rendered once for each structure of chart, and visitors get copies of that figure. New numbers go
straight to the figure's data sources, and only where they have changed. A Bokeh page gets slower with every figure,
so the sheet of 24 errors is a single figure, and so are the four blocks of a coupled channel.

`matplotlib_figure` draws a chart for a download, `script` writes it as Python, and `latex` writes a table.
"""

from dashboard.charts.chart import (
    Axis,
    Band,
    Cells,
    Chart,
    Frame,
    Layer,
    Map,
    Texts,
    Trace,
    Zoom,
    along_the_bottom,
    dragged,
    in_earlier_frame,
    joined,
    linear_axis,
    log_axis,
    series,
    zoomable,
)
from dashboard.charts.files import BARE, File, Origin, file_bytes, for_spreadsheets, with_warnings
from dashboard.charts.script import drawing_lines
from dashboard.charts.styles import SPARE_LOOKS, Look, Style, escaped
from dashboard.charts.table import Column, Item, Note, Table, parts_for_paper, to_csv, to_text
