import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect

import av18model as av18
from tests.browser.harness import served, served_by_script
from tests.support import ROOT

LARGEST_PLOTTED = """unlike => {
    const models = window.Bokeh?.documents[0]?.roots().flatMap(root => [...root.references()]) ?? []
    const curve = models.find(model => model.type == "GlyphRenderer")
    const largest = curve && Math.max(...curve.data_source.data[curve.glyph.y.field])
    return largest != unlike && largest
}"""
FRAGILE = """
import param, av18model

class Fragile(av18model.Poles):
    '<img src=x> docs'
    title = "<i>Fragile"
    fails = param.Boolean(False, label="<b>Fail", doc="<script>x</script>")

    def __call__(self, q):
        return 1 / 0 if self.fails else super().__call__(q)
"""


def test_poles_join_the_comparison_with_their_controls_and_masses(visit):
    visitor = visit()
    assert not visitor.slider("Number of poles").count()
    visitor.tick("Poles")
    visitor.tick("Rational")
    visitor.expect_link("compare=chebyshev,poles")
    assert not visitor.slider("Λ (fm⁻¹)").count() and not visitor.page.get_by_text("Accuracy of the rational").count()
    visitor.type("Number of poles", "18")
    visitor.expect_link("poles_count=18")
    assert_allclose(visitor.curve("light_masses", "fitted masses")[0, :2], av18.Poles(18).masses[:2].real, rtol=1e-6)
    visitor.tick("Chebyshev")
    visitor.expect_link("compare=poles")
    visitor.tick("Poles")
    visitor.sees("Choose between 1 and 4 expansions")
    visitor.open("Export")
    visitor.choose("Sum of poles")
    visitor.expect_link("fit=poles")
    visitor.unfold("Error against size")
    assert visitor.curve("against_size", "the exported file")[0] == av18.Poles.fit(1e-9).coefficient_count
    assert "--form poles --tolerance 1e-9" in visitor.download("Download av18_coefficients.c").path().read_text()


def test_a_users_expansions_get_controls_and_one_that_fails_leaves_the_others(visit_at, tmp_path):
    (tmp_path / "mine.py").write_text(FRAGILE)
    own = ["--expansion", f"{ROOT}/docs/examples/spline.py:Spline", "--expansion", f"{tmp_path}/mine.py:Fragile"]
    with served_by_script("", *own) as server:
        visitor = visit_at(f"{server.url}/dashboard?measure=peak&function=1")
        for text in ("Accuracy of <i>Fragile", "<img src=x> docs", "<script>x</script>"):
            visitor.sees(text)
        before = np.nanmax(visitor.curve("error", "Spline")[1])
        visitor.choose("even")
        visitor.tick("<b>Fail")
        visitor.expect_link("spline_spacing=even", "fragile_fails=on")
        visitor.sees("Fragile failed: mine.py, line 10: ZeroDivisionError")
        assert np.nanmax(visitor.curve("error", "Spline")[1]) > 10 * before
        visitor.tick("<b>Fail")
        visitor.expect_link(absent="fragile_fails")
        assert visitor.page.locator("#failures").is_hidden()
        visitor.leave()
        assert "Traceback" not in server.log


def test_the_example_app_redraws_its_plot_when_its_slider_moves(visit_at):
    with served(sys.executable, "-m", "panel", "serve", str(ROOT / "docs/examples/own_app.py")) as server:
        visitor = visit_at(f"{server.url}/own_app", settle=False)
        largest = visitor.page.wait_for_function(LARGEST_PLOTTED, arg=0).json_value()
        assert largest == pytest.approx(av18.Comparison().worst.max())
        visitor.page.get_by_role("slider").first.press("ArrowRight")
        largest = visitor.page.wait_for_function(LARGEST_PLOTTED, arg=largest).json_value()
        assert largest == pytest.approx(av18.Comparison(av18.Rational(scale=7.1)).worst.max())
        visitor.leave()


def test_the_interpolation_and_a_users_table_join_the_comparison_with_their_controls(visit_at, tmp_path):
    q = np.linspace(0, 30, 301)
    np.savetxt(tmp_path / "<i>my table.csv", np.vstack([q, av18.Transform()(q)]).T, delimiter=",")
    with served_by_script("", "--expansion", f"{tmp_path}/<i>my table.csv") as server:
        visitor = visit_at(f"{server.url}/dashboard?measure=peak&function=1&compare=i_my_table")
        visitor.sees("Accuracy of <i>my table.csv")
        cubic = np.nanmax(visitor.curve("error", "<i>my table.csv")[1])
        visitor.choose("1")
        visitor.expect_link("i_my_table_degree=1")
        assert np.nanmax(visitor.curve("error", "<i>my table.csv")[1]) > 10 * cubic
        assert not visitor.slider("Knots").count()
        visitor.tick("Interpolation")
        visitor.type("Knots", "30")
        visitor.expect_link("interpolation_knots=30")
        expected = av18.Comparison(av18.Interpolation(30)).worst[0]
        assert np.nanmax(visitor.curve("error", "Interpolation")[1]) == pytest.approx(expected, rel=1e-4)
        visitor.leave()
        assert "Traceback" not in server.log


def test_the_interpolations_box_appears_when_the_visitor_looks_further_and_stays(visit):
    visitor = visit()
    box = visitor.page.get_by_role("checkbox", name="Interpolation")
    expect(box).to_have_count(0)
    visitor.unfold("More settings")
    visitor.tick("Interpolation")
    visitor.expect_link("compare=rational,chebyshev,interpolation")
    visitor.tick("Interpolation")
    visitor.expect_link(absent="compare")
    expect(box).not_to_be_checked()


@pytest.mark.parametrize("query", ["page=deuteron", "compare=poles", "compare=interpolation"])
def test_a_link_that_looks_further_shows_the_interpolations_box(visit, query):
    box = visit(query).page.get_by_role("checkbox", name="Interpolation")
    expect(box).to_be_checked(checked="interpolation" in query)
