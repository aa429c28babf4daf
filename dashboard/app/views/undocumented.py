"""What the views call in Panel and Bokeh beyond what those document. docs/architecture.md lists every such use.

The browser's share is in assets/undocumented.js and assets/controls.css. tests/browser/test_undocumented.py has a
test for each piece, which fails when a library changes under it.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import panel as pn
from bokeh.document import Document


def report_at_once(widget: pn.widgets.Widget) -> None:
    """Panel waits up to 50 ms to merge a drag's events, a third of a repaint. The page drops stale ones itself."""
    widget._debounce = 0  # type: ignore[misc]


@contextmanager
def rearranging(doc: Document) -> Iterator[None]:
    """Have Bokeh walk its models once at the end, and not after each one that is added or removed."""
    failure = None
    # An exception that passed through `freeze` would leave the document frozen, and no new plot would be drawn.
    with doc.models.freeze():
        try:
            yield
        except BaseException as error:
            failure = error
    if failure:
        raise failure


def serve_stylesheets_locally(doc: Document) -> None:
    """Panel learns where its stylesheets are when it renders the HTML.

    Under --num-procs another process may have done that, and this one would send the visitor to a CDN for them.
    """
    doc.template_variables["dist_url"] = "static/extensions/panel/"


def discard_soon(doc: Document) -> None:
    """Bokeh keeps a closed tab's session as long as it waits for a new tab's websocket. Ours never reconnect."""
    session = getattr(doc.session_context, "session", None)
    if session:
        session.request_expiration()
