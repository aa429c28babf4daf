"""What a page says when its connection has expired, has stalled or is slow."""

from bokeh.util.token import generate_jwt_token

from tests.browser.harness import served_by_script

# The first visit presents this token, as a page from the browser's cache would. A reload presents its own.
WITH_TOKEN = """
if (performance.getEntriesByType("navigation")[0].type != "reload") {
    window.WebSocket = class extends WebSocket {
        constructor(url) { super(url, ["bokeh", "%s"]) }
    }
}"""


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
