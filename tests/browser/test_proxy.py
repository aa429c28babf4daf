"""Origins, tokens and the manual's nginx example, all on loopback."""

import http.client
import re
import socket
import subprocess
import time
from contextlib import closing, contextmanager

from bokeh.util.token import get_token_payload

from tests.browser.harness import AV18, free_port, served
from tests.support import ROOT, tool

[EXAMPLE] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/serving.md").read_text(encoding="utf-8"), re.DOTALL)
# Six kilobytes that do not compress, as a university's sign-on leaves them.
COOKIES = {f"campus{n}": "".join(f"{pow(7, 1000 * n + m, 65521):04x}" for m in range(250)) for n in range(6)}


@contextmanager
def nginx(folder, location):
    port = free_port()
    paths = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} "
        f"http {{ access_log off; {paths} server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    process = subprocess.Popen([tool("nginx"), "-e", folder / "errors", "-c", folder / "nginx.conf"])
    try:
        while not (folder / "pid").exists():
            assert process.poll() is None
            time.sleep(0.02)
        yield f"http://localhost:{port}"
    finally:
        process.terminate()
        process.wait(10)


def test_the_manuals_nginx_example_carries_large_cookies_and_a_refused_websocket_is_explained(
    visit_at, lecturers_server, tmp_path
):
    server, _ = lecturers_server
    location = EXAMPLE.replace(":5006", f":{server.port}")
    with nginx(tmp_path, location) as url:
        visitor = visit_at("about:blank", settle=False, own=True)
        visitor.page.context.add_cookies([{"name": k, "value": v, "url": url} for k, v in COOKIES.items()])
        visitor.page.goto(f"{url}/av18/dashboard/?function=6")
        visitor.settle()
        visitor.type("Rational terms", "12")
        visitor.expect_link("terms=12", "function=6")
        assert not visitor.faults
        visitor.page.goto("about:blank")
    with nginx(tmp_path, re.sub(r"proxy_set_header Host.*", "", location)) as url:
        visitor.page.goto(f"{url}/av18/dashboard")
        visitor.sees(f"--allow-websocket-origin {url.removeprefix('http://')}")
        assert visitor.page.locator("#progress").is_hidden()
        visitor.page.close()
        visitor.faults.clear()  # the browser's own words on the refusal


def test_no_header_or_cookie_is_copied_into_the_page(server):
    with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
        connection.request("GET", "/dashboard?terms=9", headers={"Authorization": "Bearer abc", "Cookie": "id=def"})
        token = re.findall(r'"token":\s*"([^"]+)"', connection.getresponse().read().decode())[0]
    payload = get_token_payload(token)
    assert payload["headers"] == payload["cookies"] == {} and "terms" in payload["arguments"]


def admits(address, port, origin):
    """The Host header is another than the origin, as behind a proxy, so that the list of origins decides."""
    headers = {"Host": "inner:1", "Origin": origin, "Upgrade": "websocket", "Connection": "Upgrade"}
    headers |= {"Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==", "Sec-WebSocket-Version": "13"}
    with closing(http.client.HTTPConnection(address, port)) as connection:
        connection.request("GET", "/dashboard/ws", headers=headers)
        return {101: True, 403: False}[connection.getresponse().status]


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


def test_origins_are_read_as_typed():
    address, host = ("::1", "[::1]") if has_ipv6() else ("127.0.0.1", "127.0.0.1")
    typed = ("Physics.Example.org", "https://Lab.example.org:8443/av18/", "[::1]:81")
    options = [f"--allow-websocket-origin={origin}" for origin in typed]
    with served(*AV18, "serve", "--no-show", "--address", address, *options, host=host) as server:
        for origin in ("physics.example.org", "lab.example.org:8443", "[::1]:81", f"{host}:{server.port}"):
            assert admits(address, server.port, f"http://{origin}"), origin
        assert not admits(address, server.port, "http://other.example.org")
