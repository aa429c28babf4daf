import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import av18model as av18


def shows_error(visitor, label, form, row=0, reference=None, measure=av18.relative_error, signed=False):
    q, plotted = visitor.curve("error", label)
    expected = measure(form(q), (reference or av18.Transform())(q))[row]
    expected = expected if signed else abs(expected)
    # Spikes and dips far outside the frame are clipped for drawing.
    assert np.isclose(plotted, expected, rtol=1e-3, atol=0).mean() > 0.97


def test_the_first_screen_has_both_maps_without_scrolling(visit):
    visitor = visit()
    for slot in ("rational_map", "chebyshev_map"):
        assert visitor.plot(slot, "Bokeh.index.find_one(plot).el.getBoundingClientRect().bottom") < 900
    assert np.median(visitor.image("chebyshev_map")) > 13 > np.median(visitor.image("rational_map")) > 7


def test_dragging_lambda_changes_the_rational_curve_alone_and_the_last_value_wins(visit):
    visitor = visit("open=function,settings")
    before, mouse = visitor.curve("error", "Chebyshev"), visitor.page.mouse
    visitor.slider("Λ (fm⁻¹)").hover()
    box = visitor.slider("Λ (fm⁻¹)").bounding_box()
    mouse.down()
    mouse.move(box["x"] + 130, box["y"], steps=25)
    mouse.move(box["x"] + 60, box["y"], steps=15)
    mouse.up()
    scale = float(visitor.slider("Λ (fm⁻¹)").get_attribute("aria-valuenow"))
    assert scale > 10
    visitor.expect_link(f"scale={scale:g}")
    shows_error(visitor, "Rational", av18.Rational(scale=scale))
    assert_array_equal(visitor.curve("error", "Chebyshev"), before)


def test_each_setting_of_the_sidebar_reaches_the_plots(visit):
    visitor = visit("open=function,settings")
    visitor.type("Λ (fm⁻¹)", "5,5")
    visitor.slider("Rational terms").press("ArrowLeft")
    visitor.type("q range (fm⁻¹)", "1 9")
    visitor.expect_link("q=1,9")
    visitor.slider("q range (fm⁻¹), to").press("ArrowRight")
    visitor.choose("Over peak")
    visitor.choose("Linear")
    visitor.select("Function", "6: tensor τ·τ")
    visitor.tick("only 80 points")
    visitor.tick("Stop the exact transform below 20 fm")
    visitor.expect_link("scale=5.5", "terms=69", "q=1,9.5", "measure=peak", "axis=linear", "function=6", "paper_cut=on")
    assert visitor.plot("error", "[plot.x_range.start, plot.x_range.end, plot.y_scale.type]") == [1, 9.5, "LinearScale"]
    shows_error(
        visitor, "Rational", av18.Rational(69, 5.5, paper_points=True), 5, av18.Transform.paper(), av18.peak_error, True
    )
    visitor.tick("Extra intervals")
    visitor.expect_link("extra_intervals=on")
    shows_error(visitor, "Chebyshev", av18.Chebyshev.paper(), 5, av18.Transform.paper(), av18.peak_error, True)
    visitor.press("Reset all settings")
    visitor.expect_link(absent="scale")
    shows_error(visitor, "Rational", av18.Rational())


def test_the_interval_editor(visit):
    visitor = visit("open=function,settings")
    visitor.type("Edges (fm⁻¹)", "0 4 30")
    visitor.type("Terms per interval", "8, 12")
    visitor.expect_link("chebyshev_terms=8,12")
    visitor.press("Split interval")
    visitor.expect_link("edges=0,2,4,30", "chebyshev_terms=8,8,12")
    visitor.select("Interval to edit", "2: from q = 2")
    visitor.sees("Upper edge of interval 2: 4")
    visitor.slider("Upper edge of the interval").press("ArrowRight")
    visitor.slider("Terms in the interval").press("ArrowRight")
    visitor.expect_link("edges=0,2,4.1,30", "chebyshev_terms=8,9,12")
    shows_error(visitor, "Chebyshev", av18.Chebyshev((0, 2, 4.1, 30), (8, 9, 12)))
    visitor.press("Join with next")
    visitor.expect_link("edges=0,2,30", "chebyshev_terms=8,12")


def test_the_papers_preset_and_a_click_on_a_row(visit):
    visitor = visit()
    visitor.unfold("More settings")
    visitor.choose("As in the paper")
    visitor.expect_link("preset=paper")
    visitor.sees("80 points are what limits")
    visitor.page.mouse.click(*visitor.point_at("chebyshev_map", 12, 23 - 16))
    visitor.expect_link("function=17")
    shows_error(visitor, "Chebyshev", av18.Chebyshev.paper(), 16, av18.Transform.paper())


def test_the_frame_of_a_row_comes_and_goes_with_its_plots_and_the_maps_stay(visit):
    visitor = visit()
    frames = "plot.renderers.slice(2).map(frame => [...frame.data_source.data.y].slice(1, 3))"
    first_figure = visitor.plot("rational_map", "plot.id")
    assert visitor.plot("rational_map", frames) == []
    visitor.page.mouse.click(*visitor.point_at("chebyshev_map", 12, 7))
    visitor.expect_link("function=17")
    assert visitor.plot("rational_map", frames) == [[6.5, 7.5], [6.5, 7.5]]
    visitor.page.locator("[data-fold=function]").click()
    visitor.page.locator(".cell.error").wait_for(state="detached")
    visitor.settle()
    assert visitor.plot("rational_map", frames) == []
    assert visitor.plot("rational_map", "plot.id") == first_figure


def test_a_refusal_stands_beside_its_control_and_the_view_stays(visit):
    visitor = visit("open=function,settings")
    before = visitor.curve("error", "Rational")
    visitor.type("Λ (fm⁻¹)", "<b>99")
    visitor.page.locator("#side").get_by_text("Λ must be a finite number, not '<b>99'").wait_for()
    visitor.type("Edges (fm⁻¹)", "0, 9, 3")
    visitor.sees("Edges must be in increasing order")
    assert_allclose(visitor.curve("error", "Rational"), before)
    visitor.type("Edges (fm⁻¹)", "0, 3, 9")
    visitor.expect_link("edges=0,3,9")
    assert visitor.page.get_by_role("checkbox", name="Extra intervals").is_disabled()
    assert not visitor.page.get_by_text("edges must be in increasing order").count()


def test_a_plot_downloads_in_every_format(visit):
    visitor = visit("open=function,settings")
    for format, start in (
        ("PNG", b"\x89PNG"),
        ("SVG", b"<?xml"),
        ("PDF", b"%PDF"),
        ("CSV", b"\xef\xbb\xbf# Error of function 1\n# Rational: 70 terms"),
    ):
        assert visitor.download(f"Download Error of function 1 as {format}").path().read_bytes().startswith(start)
