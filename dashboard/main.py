"""Runs once for each visitor of `panel serve dashboard`."""

from urllib.parse import urlencode

import panel as pn

from dashboard.views.shell import Shell
from dashboard.views.undocumented import rearranging

# Naming no extension keeps the scripts of those that HoloViews registers from being sent.
pn.extension()
if pn.state.curdoc is not None:
    query = urlencode(pn.state.session_args, doseq=True)
    with rearranging(pn.state.curdoc):
        template = Shell(pn.state.curdoc, query).template()
        template.servable(title="av18: Argonne v18 in momentum space", location=False)
