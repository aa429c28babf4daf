"""A user's slow class on a real server. Its fits last until the test lets them end, so nothing here is timed."""

import re

import numpy as np
import pytest

from tests.browser.harness import served_by_script

CLASSES = """
import os, threading, time
import param, av18model as av18

EXACT = av18.Chebyshev()

def say(text):
    print("on the event loop" if threading.current_thread() is threading.main_thread() else text, flush=True)

class Slow(av18.Expansion):
    factor = param.Number(1.0, bounds=(0.9, 1.1), step=0.01, label="Factor")
    polite = param.Boolean(False)
    coefficient_count, breaks = 24, EXACT.breaks

    @param.depends("factor", watch=True, on_init=True)
    def _fit(self):
        say(f"began {self.factor:g};")
        try:
            while self.factor != 1 and not os.path.exists(f"end {self.factor:g}"):
                time.sleep(0.02)
                if self.polite:
                    av18.checkpoint()
        finally:
            say(f"ended {self.factor:g};")

    def describe(self):
        say("described")
        return "slow"

    def __str__(self):
        say("started writing")
        try:
            while self.polite:
                time.sleep(0.02)
                av18.checkpoint()
        finally:
            say("stopped writing")
        return "slow"

    def __call__(self, q):
        say("called")
        return self.factor * EXACT(q)
"""


@pytest.fixture(scope="module")
def slow(tmp_path_factory):
    folder = tmp_path_factory.mktemp("slow")
    (folder / "slow.py").write_text(CLASSES)
    with served_by_script("", "--expansion", "slow.py:Slow", cwd=folder) as server:
        yield server, folder
        assert not re.search("Traceback|on the event loop", server.log)


def test_others_are_served_during_a_fit_and_share_it(slow, visit_at):
    server, folder = slow
    first, second = (
        visit_at(f"{server.url}/dashboard?slow_factor=0.9&function=1&{more}", settle=False) for more in ("", "q=0,5")
    )
    server.logs("began 0.9;")
    other = visit_at(f"{server.url}/dashboard")
    other.type("Λ (fm⁻¹)", "3")
    other.expect_link("scale=3")
    first.open("Potential")
    (folder / "end 0.9").touch()
    second.settle()
    assert np.nanmedian(second.curve("error", "Slow")[1]) == pytest.approx(0.1 / 0.95)
    assert server.log.count("began 0.9;") == 1 and "on the event loop" not in server.log


@pytest.mark.parametrize(("polite", "start"), [("off", 1.01), ("on", 0.91)])
def test_a_drag_fits_few_of_its_values_and_ends_on_the_last(slow, visit_at, polite, start):
    server, folder = slow
    visitor = visit_at(f"{server.url}/dashboard?slow_polite={polite}&function=1")
    values, logged = [round(start + 0.01 * step, 2) for step in range(8)], len(server.log)
    visitor.page.evaluate(
        """async values => {
            const models = Bokeh.documents[0].roots().flatMap(root => [...root.references()])
            const slider = models.find(model => model.tags[0] == "Factor" && model.type.endsWith("Slider"))
            for (slider.value of values) await new Promise(go => setTimeout(go, 200))
        }""",
        values,
    )
    visitor.page.wait_for_url(re.compile(f"slow_factor={values[-1]}"))
    if polite == "on":
        server.logs(f"ended {values[0]};")  # by its checkpoint, since its file is not there yet
    for value in values:
        (folder / f"end {value}").touch()
    visitor.settle()
    expected = 2 * abs(values[-1] - 1) / (values[-1] + 1)
    assert np.nanmedian(visitor.curve("error", "Slow")[1]) == pytest.approx(expected)
    assert len(re.findall(r"began \d\.", server.log[logged:])) <= 3


def test_a_download_stops_when_its_visitor_leaves_the_page_or_closes_the_tab(slow, visit_at):
    server, _ = slow
    visitor = visit_at(f"{server.url}/dashboard?page=partial_waves&form=slow&slow_polite=on&compare=slow&open=download")
    visitor.press("Download the matrix")
    server.logs("started writing")
    visitor.open("Potential")
    visitor.sees("The download was stopped")
    server.logs("stopped writing")
    visitor.open("Partial waves")
    visitor.press("Download the matrix")
    server.logs("started writing", times=2)
    visitor.page.close()
    server.logs("stopped writing", times=2)
