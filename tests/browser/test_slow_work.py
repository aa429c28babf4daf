"""Visitors who have to wait, behind slow work or behind a crowd."""

import signal
import sys

import psutil

from tests.browser.harness import PATIENCE, served_by_script

# A server whose Deuteron page never finishes, and says in its log when that work begins and ends.
ENDLESS = """
import time
import av18model
from av18model.pacing import pause_point

def deuteron(form=None, real=av18model.deuteron, **options):
    terms = int(str(form).removeprefix("Rational(terms=").partition(",")[0]) if "Rational" in str(form) else 0
    if terms < 100:
        return real(form=form, **options)
    print(f"began {terms}", flush=True)
    try:
        spent = time.thread_time()
        while True:
            pause_point()
            if time.thread_time() > spent + 0.7:  # slow for certain by now, so spare the other tests' cores
                time.sleep(0.02)
    finally:
        print(f"ended {terms}", flush=True)

av18model.deuteron = deuteron
"""
# A server at whose turnstile a visitor waits until a file appears.
CROWDED = """
import asyncio, os
from dashboard.app.work.queues import Turnstile

async def let_in(self, enter):
    while not os.path.exists("go"):
        await asyncio.sleep(0.02)
    await enter()

Turnstile.crowded, Turnstile.let_in = True, let_in
"""
SLOW = "/dashboard?page=deuteron&form=rational&terms="


def assert_a_signal_ends_it_in_the_middle_of_slow_work(server, visit_at, ending):
    """The last step of a test, which saves starting a server for this alone."""
    if sys.platform == "win32":
        return
    visitor = visit_at(f"{server.url}{SLOW}103", settle=False)
    server.logs("began 103")
    assert not psutil.Process(server.process.pid).children()
    server.process.send_signal(ending)
    server.process.wait(PATIENCE)
    visitor.sees_the_connection_lost()
    assert "Traceback" not in server.log


def test_slow_work_reports_is_shared_and_stops_when_outdated_left_closed_or_interrupted(visit_at):
    with served_by_script(ENDLESS) as server:
        first = visit_at(f"{server.url}{SLOW}101", settle=False)
        first.sees("Computing… ")
        second = visit_at(f"{server.url}{SLOW}102", settle=False)
        second.sees("Waiting for a turn")
        second.type("Rational terms", "101")
        server.logs("ended 102")
        second.sees("Computing… ")
        first.open("Accuracy")
        first.type("Λ (fm⁻¹)", "3")
        first.expect_link("scale=3")
        assert server.log.count("began 101") == 1 and "ended 101" not in server.log
        second.open("Potential")
        server.logs("ended 101")
        first.page_link("Deuteron").click()
        server.logs("began 101", times=2)
        first.page.close()
        second.leave()
        server.logs("ended 101", times=2)
        assert "Traceback" not in server.log
        assert_a_signal_ends_it_in_the_middle_of_slow_work(server, visit_at, signal.SIGINT)


def test_in_a_crowd_a_visitor_is_told_to_wait_and_then_gets_the_whole_page(visit_at, tmp_path):
    with served_by_script(CROWDED + ENDLESS, cwd=tmp_path) as server:
        patient, hasty = (
            visit_at(f"{server.url}/dashboard?terms=12&scale=x&function=1", settle=False) for _ in range(2)
        )
        hasty.sees("Waiting for a turn behind other visitors")
        assert hasty.page.get_by_text("The Argonne v18 nucleon–nucleon potential is").is_visible()
        hasty.open("Potential")
        assert hasty.curve("radial", "V(r)").size
        patient.sees("Waiting for a turn behind other visitors")
        (tmp_path / "go").touch()
        patient.settle()
        patient.sees("Part of this link was ignored")
        assert patient.page.get_by_role("textbox", name="Rational terms").input_value() == "12"
        patient.type("Λ (fm⁻¹)", "3")
        patient.expect_link("scale=3", "terms=12")
        assert patient.curve("error", "Rational").size and "Traceback" not in server.log
        patient.leave()
        hasty.leave()
        assert_a_signal_ends_it_in_the_middle_of_slow_work(server, visit_at, signal.SIGTERM)
