"""Each thing that we take from a library beyond its documentation. A failure here means that the library changed."""

import asyncio
import re

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import Column, Div
from bokeh.server.server import Server
from bokeh.util.token import generate_jwt_token
from tornado.websocket import websocket_connect

from dashboard.app.assets import asset
from dashboard.app.views import undocumented
from tests.support import on_a_loop


def test_panel_still_waits_as_long_as_debounce_says(monkeypatch):
    slider, doc, waits = pn.widgets.FloatSlider(), Document(), []
    undocumented.report_at_once(slider)
    doc.add_root(model := slider.get_root(doc))
    monkeypatch.setattr(Document, "session_context", True)
    monkeypatch.setattr(Document, "add_timeout_callback", lambda self, callback, wait: waits.append(wait))
    model.value = 0.5
    assert waits == [0]


def test_freezing_still_defers_the_walk_and_an_exception_does_not_outlast_it():
    doc, first, second = Document(), Div(), Div()
    doc.add_root(column := Column())
    with pytest.raises(ZeroDivisionError), undocumented.rearranging(doc):
        column.children = [first]
        assert first.document is None
        raise ZeroDivisionError
    column.children = [first, second]
    assert first.document is second.document is doc


def test_panel_still_takes_its_stylesheets_from_dist_url():
    def urls(doc):
        return [sheet.url for sheet in pn.Column().get_root(doc).stylesheets if hasattr(sheet, "url")]

    undocumented.serve_stylesheets_locally(doc := Document())
    assert urls(doc) and all(url.startswith("static/") for url in urls(doc))


def test_bokeh_still_discards_a_closed_session_when_asked():
    def app(doc):
        doc.on_event("connection_lost", lambda event: undocumented.discard_soon(doc))

    async def come_and_go():
        times = {"unused_session_lifetime_milliseconds": 10**8, "check_unused_sessions_milliseconds": 20}
        server = Server(app, address="127.0.0.1", port=0, **times)
        server.start()
        url, token = f"ws://127.0.0.1:{server.port}/ws", generate_jwt_token("visit")
        socket = await websocket_connect(url, subprotocols=["bokeh", token])
        await socket.read_message()
        assert server.get_sessions()
        socket.close()
        while server.get_sessions():
            await asyncio.sleep(0.02)
        server.unlisten()

    on_a_loop(come_and_go)


def test_bokehs_classes_and_views_are_where_the_stylesheet_and_script_look(visit):
    visitor = visit("page=partial_waves&open=download,settings")
    for name in set(re.findall(r"\.(?:bk|noUi)-[\w-]+", asset("controls.css") + asset("undocumented.js"))):
        assert visitor.page.locator(name).count(), name
    visitor.slider("k range (fm⁻¹), from").wait_for()
    visitor.page.get_by_role("radiogroup", name="Nucleon pair").wait_for()


def test_bokeh_still_opens_its_socket_where_a_refusal_can_be_seen(server, visit_at):
    visitor = visit_at("about:blank", settle=False, own=True)
    # The server has no such path, and so refuses the socket as a proxy would.
    visitor.page.add_init_script(
        """window.WebSocket = class extends WebSocket {
            constructor(url, protocols) { super(url.replace("/ws", "/nowhere"), protocols) }
        }"""
    )
    visitor.page.goto(f"{server.url}/dashboard")
    visitor.sees("its live connection to the server (a websocket) was refused")
    visitor.leave()
    visitor.faults.clear()  # the browser's own words on the refused socket


def test_no_other_file_leans_on_those():
    for name in ("app.js", "frame.css", "layout.css", "text.css"):
        assert not re.search(r"\.bk-|\.noUi|Bokeh\.index|shadow_el", asset(name)), name
