import re

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser.harness import PATIENCE, NoBrowser, chromium, served
from tests.support import unavailable

expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="session")
def browser():
    try:
        with chromium() as running:
            yield running
    except NoBrowser as error:
        unavailable(f"no browser: {error}")


@pytest.fixture(scope="session")
def server():
    with served(BOKEH_VALIDATE_DOC="true") as running:
        yield running


class Visitor:
    """One person's tab. Script errors and requests that leave the machine are collected as faults."""

    def __init__(self, browser, url, size, settle=True, **options):
        self.faults = []
        self.page = browser.new_context(viewport={"width": size[0], "height": size[1]}, **options).new_page()
        self.page.set_default_timeout(1000 * PATIENCE)
        self.page.on("pageerror", lambda error: self.faults.append(f"{error}\n{error.stack}"))
        self.page.on(
            "console", lambda message: message.type in ("error", "warning") and self.faults.append(message.text)
        )
        self.page.context.route(re.compile(r"^https?://(?!(localhost|127\.0\.0\.1):)"), self._outside)
        self.page.goto(url)
        if settle:
            self.settle()

    def _outside(self, route):
        self.faults.append(f"outside request: {route.request.url}")
        route.abort()

    def settle(self):
        self.page.wait_for_selector("body[data-busy=false]", state="attached")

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

    def expect_link(self, *present, absent=None):
        """Wait until the server has taken a change and drawn its result."""
        self.page.wait_for_function(
            """([present, absent]) => {
                const parts = location.search.slice(1).split("&")
                return present.every(p => parts.includes(p)) && !parts.some(p => p.startsWith(absent + "="))
            }""",
            arg=[present, absent],
        )
        self.settle()

    def open(self, name):
        link = self.page.get_by_role("link", name=name, exact=True)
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
def visit(browser, server):
    """Open pages, and afterwards fail on any script error, outside request or server traceback."""
    visitors, logged = [], len(server.log)

    def opened(query="", size=(1440, 900), url=None, settle=True, **options):
        visitors.append(Visitor(browser, url or f"{server.url}/dashboard?{query}", size, settle, **options))
        return visitors[-1]

    yield opened
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in visitors:
        visitor.page.context.close()
    assert not faults
    assert not re.search("Traceback|Error|Warning", server.log[logged:], re.IGNORECASE), server.log[logged:]
