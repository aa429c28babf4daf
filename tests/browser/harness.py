"""A real server and a real browser, for the browser tests and the benchmarks."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from playwright.sync_api import Error, sync_playwright

AV18 = (sys.executable, "-P", "-m", "dashboard.cli")
# The warm-up computes every page in advance, on the cores that the tests need.
WITHOUT_WARM_UP = "import dashboard.app.startup; dashboard.app.startup.warm_up_when_idle = lambda: None\n"
# Chromium otherwise calls home at every start.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-gpu"]
# A request for any other machine fails, without the routing that would turn the browser's cache off.
LOOPBACK_ONLY = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"]
# Seconds. A limit only keeps a broken run from hanging, so it is far beyond what a busy machine needs.
PATIENCE = float(os.environ.get("AV18_PATIENCE", 120))


class NoBrowser(Exception):
    pass


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    log_file: Path

    @property
    def url(self):
        return f"http://localhost:{self.port}"

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    def logs(self, text, times=1):
        """Wait until the log has a text so many times."""
        deadline = time.monotonic() + PATIENCE
        while self.log.count(text) < times:
            assert time.monotonic() < deadline, f"{text!r} is not in\n{self.log}"
            time.sleep(0.05)

    def stop(self):
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            try:
                self.process.wait(PATIENCE)
            except subprocess.TimeoutExpired:
                self.process.kill()


# The ports of servers that have ended. The browser caches Bokeh's scripts by their address, so we use these again.
_used_ports = []


def free_port():
    wanted = _used_ports.pop() if _used_ports else 0
    try:
        with socket.create_server(("127.0.0.1", wanted)) as probe:
            return probe.getsockname()[1]
    except OSError:
        if not wanted:
            raise
        return free_port()


@contextmanager
def served(*command, cwd=None, prefix="", host="127.0.0.1", **variables):
    """Run a server command, `av18 serve` by default, on a free port and in an empty folder."""
    command, port = command or (*AV18, "serve", "--no-show"), free_port()
    with tempfile.TemporaryDirectory() as folder:
        log_file = Path(folder) / "server.log"
        with log_file.open("w") as log:
            # A shell's background job ignores Ctrl-C, and its children would too.
            signal.signal(signal.SIGINT, signal.default_int_handler)
            process = subprocess.Popen(
                [*command, "--port", str(port)], stdout=log, stderr=log, cwd=cwd or folder, env=os.environ | variables
            )
        server = Server(process, port, log_file)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            deadline = time.monotonic() + PATIENCE
            while True:
                try:
                    direct.open(
                        f"http://{host}:{port}{prefix}/static/extensions/panel/css/loading.css", timeout=PATIENCE
                    ).close()
                    break
                except OSError:
                    assert process.poll() is None and time.monotonic() < deadline, server.log
                    time.sleep(0.03)
            yield server
        finally:
            server.stop()
            _used_ports.append(port)


def served_by_script(script="", *options, **settings):
    """Run `av18 serve` with these options and without its warm-up, after a script that may replace parts of it."""
    program = (
        f"{WITHOUT_WARM_UP}{script}\nimport sys, dashboard.cli.main; sys.exit(dashboard.cli.main.main(sys.argv[1:]))"
    )
    return served(sys.executable, "-P", "-c", program, "serve", "--no-show", *options, **settings)


@contextmanager
def chromium():
    """Playwright's own Chromium, or else one on the PATH: the headless shell first, which costs a fifth less."""
    with sync_playwright() as playwright:
        own = playwright.chromium.executable_path
        found = map(shutil.which, (own, "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"))
        path = os.environ.get("AV18_BROWSER") or next(filter(None, found), own)
        try:
            browser = playwright.chromium.launch(executable_path=path, args=[*QUIET, *LOOPBACK_ONLY])
        except Error as error:
            raise NoBrowser(str(error).splitlines()[0]) from None
        yield browser
        browser.close()
