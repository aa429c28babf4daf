"""Charts, tables and notes as plain data, and the ways of showing them: on a page, in a file and in a notebook.

`elements` turns a chart into HoloViews elements. For a notebook, `overlay` styles them for both backends. For the
page, they are rendered once for each structure of chart, and visitors get copies of that figure. New numbers go
straight to the figure's data sources, and only where they have changed. A Bokeh page gets slower with every figure,
so the sheet of 24 errors is a single figure, and so are the four blocks of a coupled channel.

`matplotlib_figure` draws a chart for a download, `script` writes it as Python, and `latex` writes a table.
"""
