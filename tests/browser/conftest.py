import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.harness import PATIENCE, NoBrowser, chromium, served_by_script
from tests.support import unavailable

expect.set_options(timeout=1000 * PATIENCE)

OUTSIDE = re.compile(r"https?://(?!(localhost|127\.0\.0\.1):)")
# The milliseconds between two looks at a page that we wait for. By default the browser would draw a frame for each.
POLLING = 20


@pytest.fixture(scope="session")
def browser():
    try:
        with chromium() as running:
            yield running
    except NoBrowser as error:
        unavailable(f"no browser: {error}")


@pytest.fixture(scope="session")
def server():
    with served_by_script() as running:
        yield running


@pytest.fixture(scope="session")
def lecturers_server(tmp_path_factory):
    """A server under the prefix /av18, and its folder of lessons, into which a test may write."""
    folder = tmp_path_factory.mktemp("lessons")
    with served_by_script("", "--prefix", "av18", "--lessons", folder, prefix="/av18") as running:
        yield running, folder
        assert "Traceback" not in running.log


@pytest.fixture(scope="session")
def spare_tabs(browser):
    """Tabs that earlier tests have left. Their caches hold Bokeh's scripts, which a new tab is slow to compile."""
    return []


class Visitor:
    """One person's tab. Script errors and requests that leave the machine are collected as faults."""

    def __init__(self, page, url, size, settle=True):
        self.page, self.faults = page, []
        self._listeners = {
            "pageerror": lambda error: self.faults.append(f"{error}\n{error.stack}"),
            "console": lambda message: message.type in ("error", "warning") and self.faults.append(message.text),
            "request": lambda request: OUTSIDE.match(request.url) and self.faults.append(f"outside: {request.url}"),
        }
        for event, listener in self._listeners.items():
            page.on(event, listener)
        page.set_default_timeout(1000 * PATIENCE)
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.goto(url)
        if settle:
            self.settle()

    def leave(self):
        """Go to an empty page, which ends the visit as closing the tab does."""
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)
        self._listeners = {}
        self.page.goto("about:blank")

    def settle(self):
        self.page.wait_for_function("document.body?.dataset.busy == 'false'", polling=POLLING)

    def painted(self):
        """Wait until the browser has laid the page out, and no plot has changed its size for three frames."""
        self.settle()
        self.page.evaluate(
            """async () => {
                const sizes = () => [...Bokeh.index.all_views()].filter(view => view.model.type == "Plot")
                    .map(view => `${view.el.clientWidth} ${view.el.clientHeight} ${view.frame.bbox}`).join()
                for (let still = 0, last; still < 3; last = sizes()) {
                    await new Promise(requestAnimationFrame)
                    still = sizes() == last ? still + 1 : 0
                }
            }"""
        )

    def misfits(self):
        """Return the plots that are laid out or drawn for another size than they have, which cuts an axis off."""
        return self.page.evaluate(
            """() => [...Bokeh.index.all_views()].filter(view => view.model.type == "Plot").filter(view => {
                const sizes = [view.layout.bbox, view.canvas_view.primary.el.getBoundingClientRect()]
                const box = view.el.getBoundingClientRect()
                return sizes.some(size => Math.hypot(size.height - box.height, size.width - box.width) > 2)
            }).map(view => view.model.name)"""
        )

    def expect_link(self, *present, absent=None):
        """Wait until the server has taken a change and drawn its result."""
        self.page.wait_for_function(
            """([present, absent]) => {
                const parts = location.search.slice(1).split("&")
                return present.every(p => parts.includes(p)) && !parts.some(p => p.startsWith(absent + "="))
            }""",
            arg=[present, absent],
            polling=POLLING,
        )
        self.settle()

    def page_link(self, name):
        """Return the header's link to a page, after opening the menu that hides it, if any."""
        link = self.page.get_by_role("link", name=name, exact=True, include_hidden=True)
        in_header = self.page.locator("#top nav").locator(link)
        if in_header.is_hidden():
            menu = self.page.locator("#top nav button:visible + div").filter(has=link)
            self.page.locator(f"[aria-controls={menu.get_attribute('id')}]").click()
        return in_header

    def open(self, name):
        link = self.page_link(name)
        link.click()
        self.expect_link(f"page={link.get_attribute('data-page')}")

    def type(self, label, text):
        field = self.page.get_by_role("textbox", name=label, exact=True)
        field.fill(text)
        field.press("Enter")

    def choose(self, name):
        self.page.get_by_role("radio", name=name, exact=True).check()

    def select(self, label, text):
        self.page.get_by_role("combobox", name=label, exact=True).select_option(label=text)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def tick(self, name):
        self.page.get_by_role("checkbox", name=name).click()

    def slider(self, name):
        return self.page.get_by_role("slider", name=name, exact=True)

    def sees(self, text):
        self.page.get_by_text(text).first.wait_for()

    def sees_the_connection_lost(self):
        self.sees("The connection to the server is lost")
        self.leave()
        self.faults.clear()  # the browser's own words on the closed socket

    def plot(self, slot, script):
        """Evaluate an expression of `plot`, the Bokeh model of a slot."""
        return self.page.evaluate(
            f"slot => {{ const plot = Bokeh.documents[0].roots().flatMap(root => [...root.references()])"
            f".find(m => m.type == 'Plot' && m.name == slot); return {script} }}",
            slot,
        )

    def curve(self, slot, label):
        source = f"plot.renderers.find(r => r.name == {label!r})"
        return np.array(
            self.plot(slot, f"['x', 'y'].map(a => [...{source}.data_source.data[{source}.glyph[a].field]])"), float
        )

    def image(self, slot):
        shape, values = self.plot(
            slot, "(image => [image.shape, [...image]])(plot.renderers[0].data_source.data.image[0])"
        )
        return np.reshape(values, shape)

    def point_at(self, slot, x, y):
        """Move the mouse to a place in a plot's own coordinates."""
        self.plot(slot, "Bokeh.index.find_one(plot).el.scrollIntoView({block: 'center'})")
        place = self.plot(
            slot,
            f"(v => [v.el.getBoundingClientRect().x + v.frame.x_scale.compute({x}), "
            f"v.el.getBoundingClientRect().y + v.frame.y_scale.compute({y})])(Bokeh.index.find_one(plot))",
        )
        self.page.mouse.move(*place, steps=3)
        return place

    def drag_across(self, slot, start, end, y):
        self.point_at(slot, start, y)
        self.page.mouse.down()
        self.point_at(slot, end, y)
        self.page.mouse.up()

    def limits(self, slot, axis):
        return self.plot(slot, f"[plot.{axis}_range.start, plot.{axis}_range.end]")

    def setting(self, key, unlike=None):
        """Wait until the link has a key, with another text than `unlike`, and return that text."""
        text = self.page.wait_for_function(
            "([key, unlike]) => (text => text != unlike && text)(new URLSearchParams(location.search).get(key))",
            arg=[key, unlike],
            polling=POLLING,
        ).json_value()
        self.settle()
        return text

    def unfold(self, title):
        self.page.get_by_role("button", name=title, expanded=False).click()
        self.page.get_by_role("button", name=title, expanded=True).wait_for()
        self.settle()

    def download(self, name):
        """Press a button that downloads, after opening the menu that it is in, if any."""
        if (
            menu := self.page.locator("summary").and_(self.page.get_by_label(name.split(" as ")[0], exact=True))
        ).count():
            menu.click()
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=name).first.click()
        self.settle()
        return download.value


@pytest.fixture
def visit_at(browser, spare_tabs):
    """Open addresses, and afterwards fail on any script error or outside request.

    A test that changes the browser's own settings asks for a tab with `own=True`, which no other test gets.
    """
    visitors, own_tabs = [], []

    def opened(url, size=(1440, 900), settle=True, own=False, **options):
        page = spare_tabs.pop() if spare_tabs and not own else browser.new_context(**options).new_page()
        if own:
            own_tabs.append(page)
        visitors.append(Visitor(page, url, size, settle))
        return visitors[-1]

    yield opened
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in reversed(visitors):
        if visitor.page in own_tabs or visitor.page.is_closed():
            visitor.page.context.close()
        else:
            visitor.leave()
            visitor.page.emulate_media(media="null")
            spare_tabs.append(visitor.page)
    assert not faults


@pytest.fixture
def quiet_server(server):
    """The shared server, whose log must have no complaint from this test."""
    logged = len(server.log)
    yield server
    assert not re.search("Traceback|Error|Warning", server.log[logged:], re.IGNORECASE), server.log[logged:]


@pytest.fixture
def visit(quiet_server, visit_at):
    """Open the shared server's dashboard with a link's query."""
    return lambda query="", *size, **options: visit_at(f"{quiet_server.url}/dashboard?{query}", *size, **options)
