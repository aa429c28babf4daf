"""Runs once for each visitor of `panel serve dashboard`."""

from urllib.parse import urlencode

import panel as pn

from dashboard.app.views.shell import Shell
from dashboard.app.views.undocumented import rearranging
from dashboard.app.work.queues import TURNSTILE

# Naming no extension keeps the scripts of those that HoloViews registers from being sent.
# The signatures serve an editor's completion, and Panel would work them out again for each visitor.
# Without a theme of our own, Panel would take one from the link.
pn.extension(apply_signatures=False, theme="default")
doc = pn.state.curdoc
if doc is not None:
    payload = getattr(doc.session_context, "token_payload", {})
    with rearranging(doc):
        shell = Shell(doc, urlencode(pn.state.session_args, doseq=True), bool(payload.get("behind_slash")))
        shell.template.servable(title="av18: Argonne v18 in momentum space", location=False)
    TURNSTILE.note_arrival()
