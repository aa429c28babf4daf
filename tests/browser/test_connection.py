"""What a page says when its connection has expired, has stalled or is slow."""

import math
import socket
import threading
from contextlib import suppress

import numpy as np
import pytest
from bokeh.util.token import generate_jwt_token
from playwright.sync_api import expect

import av18model as av18
from tests.browser.harness import served_by_script

# The first visit presents this token, as a page from the browser's cache would. A reload presents its own.
WITH_TOKEN = """
if (performance.getEntriesByType("navigation")[0].type != "reload") {
    window.WebSocket = class extends WebSocket {
        constructor(url) { super(url, ["bokeh", "%s"]) }
    }
}"""

# Counts the page's questions for a sign of life and the server's answers, and the bytes that have arrived.
COUNTING = """
window.counts = {asked: 0, answered: 0, bytes: 0}
window.WebSocket = class extends WebSocket {
    constructor(...parameters) {
        super(...parameters)
        this.addEventListener("message", ({data}) => {
            counts.bytes += data.length ?? data.byteLength
            if (data.includes?.('"pong"')) counts.answered++
        })
    }
    send(data) {
        if (data.includes?.('"ping"')) counts.asked++
        super.send(data)
    }
}"""


class Network:
    """A relay to a server on loopback, which passes on only as many bytes as it is allowed to."""

    def __init__(self, server_port):
        self._server_port = server_port
        self._allowed = {"up": math.inf, "down": math.inf}
        self._changed = threading.Condition()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._sockets = [self._listener]
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def allow(self, up=math.inf, down=math.inf):
        with self._changed:
            self._allowed = {"up": up, "down": down}
            self._changed.notify_all()

    def close(self):
        self.allow()
        for end in self._sockets:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)
            end.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                browser, _ = self._listener.accept()
                server = socket.create_connection(("127.0.0.1", self._server_port))
                self._sockets += [browser, server]
                threading.Thread(target=self._relay, args=(browser, server, "up"), daemon=True).start()
                threading.Thread(target=self._relay, args=(server, browser, "down"), daemon=True).start()

    def _relay(self, source, target, way):
        with suppress(OSError):
            while data := source.recv(16384):
                with self._changed:
                    self._changed.wait_for(lambda: self._allowed[way] > 0)
                    self._allowed[way] -= len(data)
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)


@pytest.fixture
def network(quiet_server):
    relay = Network(quiet_server.port)
    yield relay
    relay.close()


@pytest.fixture
def visit_through(network, visit_at):
    """Open a link through the relay, in a tab whose clock the test can put forward."""

    def opened(query):
        visitor = visit_at("about:blank", settle=False, own=True)
        visitor.page.clock.install()
        visitor.page.add_init_script(COUNTING)
        visitor.page.goto(f"http://localhost:{network.port}/dashboard?{query}")
        visitor.settle()
        return visitor

    return opened


def wait_until_asked(page):
    page.wait_for_function("counts.asked > counts.answered")


def wait_until_answered(page):
    """Let any question that is due be asked, and wait for the answers."""
    page.clock.fast_forward(1000)
    page.wait_for_function("counts.asked > 0 && counts.asked == counts.answered")


def test_a_stalled_connection_is_announced_after_any_input_until_the_server_answers(network, visit_through):
    visitor = visit_through("page=potential")
    page = visitor.page
    notice = page.get_by_text("The server is not answering")
    inputs = {
        "function=6": lambda: page.get_by_role("combobox", name="Function").select_option(index=5),
        "projection=on": lambda: visitor.press("Projection"),
    }
    for setting, give_input in inputs.items():
        network.allow(up=0, down=0)
        give_input()
        page.clock.fast_forward(1000)
        assert notice.is_hidden()
        page.clock.fast_forward(9000)
        assert notice.is_visible()
        network.allow()
        expect(notice).to_be_hidden()
        visitor.expect_link(setting)
        wait_until_answered(page)
        page.clock.fast_forward(60_000)
        assert notice.is_hidden()


def test_a_slow_upload_or_download_is_not_taken_for_a_stall(network, visit_through):
    visitor = visit_through("page=partial_waves&channel=1S0&open=download&format=npz")
    page = visitor.page
    notice = page.get_by_text("The server is not answering")
    mesh = np.linspace(0.01, 5, 400)
    padded = f"# {'a long comment ' * 100}\n" * 400 + "\n".join(map(str, mesh))

    network.allow(up=0)
    file = {"name": "mesh.txt", "mimeType": "text/plain", "buffer": padded.encode()}
    page.locator("input[type=file]").set_input_files(file)
    wait_until_asked(page)
    page.clock.fast_forward(25_000)
    assert notice.is_hidden()
    network.allow()
    visitor.sees("400 points")
    wait_until_answered(page)

    network.allow(down=20_000)
    with page.expect_download() as download:
        visitor.press("Download the matrix")
        for _ in range(5):
            arrived = page.evaluate("counts.bytes")
            network.allow(down=150_000)
            page.wait_for_function("before => counts.bytes > before + 50_000", arg=arrived)
            page.mouse.click(1, 1)
            page.clock.fast_forward(3000)
            assert notice.is_hidden()
        wait_until_asked(page)
        network.allow()
    with np.load(download.value.path()) as archive:
        np.testing.assert_allclose(archive["matrix"], av18.partial_wave("1S0", mesh))


def test_a_page_that_is_restored_after_its_token_expired_advises_a_reload(visit_at):
    # A server of its own, since Bokeh logs a traceback for such a token.
    with served_by_script() as server:
        visitor = visit_at("about:blank", settle=False, own=True)
        visitor.page.add_init_script(WITH_TOKEN % generate_jwt_token("restored", expiration=-1))
        visitor.page.goto(f"{server.url}/dashboard?terms=12")
        server.logs("Token is expired")
        alerts = visitor.page.locator("#alerts")
        alerts.get_by_role("alert").wait_for()
        assert "Reloading restores this view" in alerts.inner_text()
        assert "--allow-websocket-origin" not in alerts.inner_text()
        with visitor.page.expect_navigation():
            visitor.press("Reload")
        visitor.expect_link("terms=12")
        assert alerts.inner_text() == ""
        visitor.leave()
        visitor.faults.clear()  # Bokeh's own words on the closed socket
