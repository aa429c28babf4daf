"""Zoom, pin and undo."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from playwright.sync_api import expect

import av18model as av18


def span(text):
    return [float(end) for end in text.split(",")]


def test_three_drags_reach_the_jump_at_an_edge_and_a_double_click_goes_back(visit):
    visitor, text = visit("chebyshev_terms=14&function=6&axis=linear&measure=absolute&q=0,20"), "0,20"
    for reach in (0.6, 0.05, 0.005):
        visitor.drag_across("chebyshev_map", 10 - reach, 10 + reach, 10)
        text = visitor.setting("q", unlike=text)
    assert span(text) == pytest.approx([9.995, 10.005], abs=6e-4) and visitor.limits("function", "x") == span(text)
    assert visitor.page.get_by_role("textbox", name="q range").input_value() == text.replace(",", ", ")
    q, error = visitor.curve("error", "Chebyshev")
    below, above = av18.Chebyshev(terms=14)([np.nextafter(10, 0), 10])[5]
    assert q.size > 300 and error[q >= 10][0] - error[q < 10][-1] == pytest.approx(above - below, rel=1e-3)
    visitor.page.mouse.dblclick(*visitor.point_at("rational_map", 10, 3))
    visitor.expect_link("q=0,20")
    # The two clicks must not choose a row. Nothing would tell us that, so we outlast the delay of a single click.
    visitor.page.wait_for_timeout(500)
    visitor.expect_link("function=6")


def test_every_other_axis_zooms_under_its_key_and_a_button_goes_back(visit):
    visitor = visit("page=potential&open=budget")
    for page, slot, key, ends, y, expected in (
        ("Potential", "radial", "r", (0.5, 1.5), 500, None),
        ("Partial waves", "matrix", "k", (6.125 + 1, 6.125 + 3), 2, (1, 3)),
        ("Deuteron", "in_momentum", "deuteron_k", (1, 3), 0.1, None),
        ("Deuteron", "weights", "deuteron_q", (2, 5), 0, None),
        ("Scattering", "phases", "energies", (50, 150), 80, None),
        ("Export", "error", "export_q", (20, 50), 3e-10, None),
    ):
        visitor.open(page)
        usual = visitor.limits(slot, "x")
        visitor.drag_across(slot, *ends, y)
        assert span(visitor.setting(key)) == pytest.approx(expected or ends, rel=0.04)
        assert visitor.limits(slot, "x") != usual
        visitor.page.get_by_role("button", name="Reset zoom").first.click()
        visitor.expect_link(absent=key)
        assert visitor.limits(slot, "x") == usual


def test_a_slow_click_chooses_a_row_and_a_hesitant_drag_zooms(visit):
    # Bokeh reports neither a tap nor a pan once the button has been down for 300 ms.
    hesitation = 500
    visitor = visit()
    mouse = visitor.page.mouse
    band = visitor.page.locator("#band")

    start, _ = visitor.point_at("chebyshev_map", 5, 7)
    mouse.down()
    visitor.page.wait_for_timeout(hesitation)
    assert band.is_hidden()
    end, _ = visitor.point_at("chebyshev_map", 15, 7)
    expect(band).to_be_visible()
    box = band.bounding_box()
    assert [box["x"], box["x"] + box["width"]] == pytest.approx([start, end], abs=3)
    mouse.up()
    assert span(visitor.setting("q")) == pytest.approx([5, 15], abs=0.1)
    assert band.is_hidden()
    assert "function=" not in visitor.page.url

    visitor.painted()
    mouse.click(*visitor.point_at("chebyshev_map", 12, 7), delay=hesitation)
    visitor.expect_link("function=17")


def test_the_wheel_and_a_finger_scroll_the_page(visit):
    visitor = visit(size=(390, 844), own=True, has_touch=True)
    x, y = visitor.point_at("rational_map", 12, 12)
    top = visitor.page.evaluate("scrollY")
    visitor.page.mouse.wheel(0, 60)
    visitor.page.wait_for_function(f"scrollY >= {top + 59}")
    device = visitor.page.context.new_cdp_session(visitor.page)
    for kind, at in [("touchStart", 0), *(("touchMove", at) for at in range(10, 130, 10)), ("touchEnd", None)]:
        points = [] if at is None else [{"x": x + at / 4, "y": y - at}]
        device.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    visitor.page.wait_for_function(f"scrollY > {top + 120}")
    visitor.expect_link(absent="q")


def test_a_pin_keeps_ghosts_in_the_page_the_link_and_the_downloads(visit, visit_at):
    visitor = visit("terms=30&open=function")
    before, frame = visitor.curve("error", "Rational"), visitor.limits("error", "y")
    visitor.press("Pin")
    visitor.setting("pin")
    visitor.type("Rational terms", "33")
    visitor.expect_link("terms=33")
    assert visitor.limits("error", "y") == frame
    for one in (visitor, visit_at(visitor.page.url)):
        assert_allclose(one.curve("error", "Rational, pinned"), before)
        one.sees("720 → 792")
        one.sees("Rational terms 30 → 33")
    text = visitor.download("Download Error of function 1 as CSV").path().read_text()
    assert '\n"Rational, pinned",' in text and "terms=33&pin=terms%3D30" in text
    assert "Rational, pinned" in visitor.download("Download Error of function 1 as SVG").path().read_text()
    visitor.press("Pin")
    visitor.expect_link(absent="pin")
    assert not visitor.page.get_by_text(", pinned").count()


def test_back_and_forward_step_through_changes_without_a_reload(visit):
    visitor = visit("function=6")
    page, first = visitor.page, visitor.curve("error", "Rational")
    page.evaluate("window.unbroken = true")
    visitor.slider("Λ (fm⁻¹)").hover()
    page.mouse.down()
    box = visitor.slider("Λ (fm⁻¹)").bounding_box()
    reached = None
    for step in range(1, 5):  # each step reaches the link, and yet Back undoes the whole drag
        page.mouse.move(box["x"] + 25 * step, box["y"], steps=3)
        reached = visitor.setting("scale", unlike=reached)
    page.mouse.up()
    scale = f"scale={float(visitor.slider('Λ (fm⁻¹)').get_attribute('aria-valuenow')):g}"
    visitor.expect_link(scale)
    visitor.type("Rational terms", "12")
    visitor.expect_link("terms=12")
    visitor.press("Reset all settings")
    visitor.expect_link(absent="terms")
    field = page.get_by_role("textbox", name="Rational terms")
    page.go_back()
    expect(field).to_have_value("12")
    page.evaluate("history.back(); setTimeout(() => history.back(), 30)")
    expect(page.get_by_role("textbox", name="Λ (fm⁻¹)")).to_have_value("7")
    visitor.expect_link("function=6", absent="scale")
    # The browser has changed the address by itself, so only the page's own state shows that the server has followed.
    page.wait_for_function("!av18.state().link.includes('scale=') && !av18.state().busy")
    assert_array_equal(visitor.curve("error", "Rational"), first)
    page.go_forward()
    page.go_forward()
    expect(field).to_have_value("12")
    visitor.expect_link(scale, "terms=12")
    assert page.evaluate("window.unbroken")


def test_a_pin_promises_faint_curves_only_where_a_plot_keeps_them(visit):
    visitor = visit()
    visitor.press("Pin")
    visitor.sees("this line will list what you change")
    visitor.unfold("One function")
    visitor.sees("the present curves stay on the plots")
    visitor.type("Rational terms", "20")
    visitor.sees("whose curves are drawn faintly: Rational terms 70 → 20")
    visitor.open("Tables")
    visitor.sees("Changed since you pinned the settings: Rational terms 70 → 20")
