import http.client
import os
import socket
import subprocess
import sys
import sysconfig
import venv
from contextlib import closing
from pathlib import Path
from urllib.parse import urljoin

import numpy as np
import psutil
import pytest

from tests.browser.harness import AV18, WITHOUT_WARM_UP, served
from tests.support import ROOT

POSIX = pytest.mark.skipif(os.name != "posix", reason="needs fork, and a POSIX layout of environments")


def works(visitor):
    visitor.type("Rational terms", "12")
    visitor.expect_link("terms=12")
    assert np.median(visitor.image("rational_map")) < 4


def test_av18_serve_listens_on_loopback_alone_and_the_root_leads_to_the_dashboard(quiet_server, visit_at):
    server = quiet_server
    listening = [c.laddr.ip for c in psutil.Process(server.process.pid).net_connections() if c.status == "LISTEN"]
    assert listening == ["127.0.0.1"]
    for host in ("localhost", "127.0.0.1"):
        assert "/dashboard" in visit_at(f"http://{host}:{server.port}/").page.url


def test_the_address_is_announced_only_once_it_answers():
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    with subprocess.Popen([*AV18, "serve", "--no-show", "--port", str(port)], stdout=subprocess.PIPE) as server:
        try:
            assert f":{port}/dashboard".encode() in server.stdout.readline()
            socket.create_connection(("127.0.0.1", port)).close()
        finally:
            server.kill()


@pytest.mark.parametrize("root", ["/", "/av18", "/av18/"])
@pytest.mark.parametrize("query", ["", "?terms=12&q=0%2C5&compare=rational,poles"])
def test_the_redirect_from_the_root_keeps_a_links_query(quiet_server, lecturers_server, root, query):
    server = quiet_server if root == "/" else lecturers_server[0]
    with closing(http.client.HTTPConnection("127.0.0.1", server.port)) as connection:
        connection.request("GET", root + query)
        target = connection.getresponse().headers["Location"]
    assert urljoin(root, target) == f"{root.rstrip('/')}/dashboard{query}"


@pytest.mark.parametrize("flags", [[], ["--warm"], ["--dev"]], ids=["plain", "warm", "dev"])
def test_panel_serve_works_in_a_checkout(flags, visit_at):
    command = (sys.executable, "-m", "panel", "serve", "dashboard", *flags, "--address", "127.0.0.1")
    with served(*command, cwd=ROOT) as server:
        works(visitor := visit_at(f"http://127.0.0.1:{server.port}/"))
        visitor.leave()
        assert "Traceback" not in server.log


@POSIX
def test_two_processes_serve_under_a_prefix_and_ctrl_c_ends_them_and_is_announced(visit_at):
    with served(*AV18, "serve", "--no-show", "--num-procs", "2", "--prefix", "av18", prefix="/av18") as server:
        visitor = visit_at("about:blank", settle=False)
        for _ in range(4):  # either process may get a visit
            visitor.page.goto(f"{server.url}/av18/dashboard")
            visitor.settle()
            works(visitor)
        workers = psutil.Process(server.process.pid).children()
        assert len(workers) == 2
        assert not visitor.faults
        server.stop()
        assert server.process.returncode == 130
        visitor.sees_the_connection_lost()
        assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in psutil.wait_procs(workers, timeout=10)[1])
        assert "Traceback" not in server.log


@POSIX
def test_a_wheel_serves_from_an_empty_folder(visit_at, tmp_path):
    def pip(*arguments):
        subprocess.run(
            [sys.executable, "-m", "pip", *map(str, arguments), "--quiet", "--no-deps", "--no-index"], check=True
        )

    pip("wheel", ROOT, "--no-build-isolation", "--wheel-dir", tmp_path)
    venv.create(environment := tmp_path / "environment", symlinks=True)
    pip("--python", environment / "bin/python", "install", *tmp_path.glob("*.whl"))
    [site] = environment.glob("lib/*/site-packages")
    assert {path.name for path in site.iterdir() if not path.name.endswith(".dist-info")} == {"av18model", "dashboard"}
    (site / "pyproject.toml").write_text("[project]\nname = 'stray'")
    # Lend it the dependencies. A folder added this way does not bring its own .pth files, so not the checkout.
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    where = subprocess.check_output(
        [environment / "bin/python", "-c", "import av18model; print(av18model.__file__)"], cwd=tmp_path, text=True
    )
    assert Path(where.strip()).is_relative_to(site)
    with served(environment / "bin/av18", "serve", "--no-show") as server:
        visitor = visit_at(server.url)
        works(visitor)
        visitor.open("Lessons")
        visitor.sees("Why 18 operators become 24")
        visitor.open("Tables")
        visitor.sees("Printed in the paper")
        visitor.page.get_by_text("How to cite").click()
        visitor.page.get_by_text("@article{Wiringa1995").click()  # as if to select it, which must not close it
        assert visitor.page.get_by_text("@misc{av18").is_visible()
        visitor.leave()
        assert "Traceback" not in server.log


def test_a_lesson_spoilt_while_it_is_open_is_reported_and_plots_are_still_drawn(visit_at, lecturers_server):
    server, folder = lecturers_server
    lesson = "# Mine\n\n## One\nshow: accuracy.error\n\nSome text.\n"
    (folder / "mine.md").write_text(lesson)
    visitor = visit_at(f"{server.url}/av18/dashboard?page=lessons&lesson=mine")
    visitor.open("Accuracy")
    (folder / "mine.md").write_text(lesson.replace("error", "eror"))
    visitor.open("Lessons")
    visitor.sees("could not be computed: mine.md: line 4")
    visitor.press("All lessons")
    visitor.expect_link(absent="lesson")
    visitor.open("Potential")
    assert visitor.plot("radial", "Bokeh.index.find_one(plot).el.clientHeight") > 100
    (folder / "mine.md").unlink()


def test_an_upload_is_released_when_its_tab_closes_even_if_sessions_are_to_be_reused(visit_at):
    program = f"""{WITHOUT_WARM_UP}
import gc, threading, time, panel.command
from dashboard.app.state import Upload
def watch():
    while True:
        gc.collect()
        held = any(type(thing) is Upload and thing.name == "mine.txt" for thing in gc.get_objects())
        watch.was_held = held or getattr(watch, "was_held", False)
        print("held" if held else "released" if watch.was_held else "", flush=True)
        time.sleep(0.5)
threading.Thread(target=watch, daemon=True).start()
panel.command.main()
"""
    options = ["serve", "dashboard", "--reuse-sessions", "--check-unused-sessions", "300", "--address", "127.0.0.1"]
    with served(sys.executable, "-c", program, *options, cwd=ROOT) as server:
        visitor = visit_at(f"http://127.0.0.1:{server.port}/dashboard?page=mesh")
        file = {"name": "mine.txt", "mimeType": "text/plain", "buffer": b"0.5 1\n1.5 1\n"}
        visitor.page.locator("input[type=file]").first.set_input_files(file)
        server.logs("held")
        visitor.leave()
        server.logs("released")
