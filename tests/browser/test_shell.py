import pytest
from numpy.testing import assert_array_equal
from playwright.sync_api import expect

from dashboard.pages.page_list import PAGES


def test_settings_carry_over_and_a_reload_or_the_back_button_gives_the_same_view(visit):
    visitor = visit()
    visitor.unfold("One function")
    visitor.type("Rational terms", "12")
    visitor.expect_link("terms=12")
    before = visitor.curve("error", "Rational")
    visitor.open("Potential")
    assert not visitor.page.get_by_role("textbox", name="Rational terms").count()
    visitor.open("Accuracy")
    assert_array_equal(visitor.curve("error", "Rational"), before)
    visitor.page.reload()
    visitor.settle()
    assert_array_equal(visitor.curve("error", "Rational"), before)
    visitor.page.go_back()
    visitor.sees("What is being approximated?")


def test_visitors_do_not_see_each_others_settings(visit):
    first, second = visit(), visit("open=function")
    before = second.curve("error", "Rational")
    first.type("Λ (fm⁻¹)", "2")
    first.expect_link("scale=2")
    second.type("Terms per interval", "30")
    second.expect_link("chebyshev_terms=30", absent="scale")
    assert_array_equal(second.curve("error", "Rational"), before)


def test_the_link_is_copied(visit):
    visitor = visit("scale=5&function=6", own=True)
    visitor.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    clipboard = "navigator.clipboard.readText()"
    visitor.page.get_by_role("textbox", name="Rational terms").fill("33")  # and no Enter
    visitor.press("Copy link")
    visitor.sees("Copied ✓")
    assert visitor.page.evaluate(clipboard).endswith("/dashboard?page=accuracy&scale=5&terms=33&function=6")

    visitor.page.evaluate("navigator.clipboard.writeText('earlier')")
    visitor.page.get_by_role("textbox", name="Rational terms").fill("3333")
    visitor.press("Copy link")
    visitor.sees("The link was not copied, because a field shows a value that was refused")
    assert visitor.page.evaluate(clipboard) == "earlier"

    visitor.page.evaluate("delete window.ClipboardItem")  # as on a plain http address
    visitor.page.get_by_role("textbox", name="Rational terms").fill("34")
    visitor.press("Copy link")
    visitor.sees("Copied ✓")
    assert "terms=34" in visitor.page.evaluate(clipboard)


def test_a_download_is_for_what_the_fields_show_or_does_not_happen(visit):
    visitor = visit("page=export")
    tolerance = visitor.page.get_by_role("textbox", name="Tolerance")
    downloads = []
    visitor.page.once("download", downloads.append)
    tolerance.fill("1e-20")
    visitor.press("Download av18_coefficients.c")
    visitor.sees("Nothing was downloaded, because a field shows a value that was refused")
    tolerance.fill("1e-3")
    visitor.download("Download av18_coefficients.c")
    assert "--tolerance 0.001" in downloads[0].path().read_text()
    expect(visitor.page.locator("#notices")).to_be_hidden()


def test_a_choice_that_is_refused_springs_back(visit):
    visitor = visit("page=export&fit=poles&tolerance=8e-13")
    visitor.page.get_by_role("radio", name="Chebyshev series").click()
    visitor.sees("the smallest that can be reached is 1e-12")
    expect(visitor.page.get_by_role("radio", name="Sum of poles")).to_be_checked()


def test_a_bad_link_is_named_as_plain_text_and_the_rest_applies(visit):
    visitor = visit("scale=<img src=x>&terms=40&<b>=1&edges=%ff&function=")
    notices = visitor.page.locator("#notices")
    assert all(
        text in notices.inner_text() for text in ("'<img src=x>'", "'<b>' is not a setting", "edges", "function")
    )
    visitor.expect_link("terms=40", absent="scale")
    visitor.press("Dismiss")
    notices.wait_for(state="hidden")


def test_projection_enlarges_text_and_lines(visit):
    visitor = visit("open=function")

    def sizes():
        line = visitor.plot("error", "plot.renderers[0].glyph.line_width.value")
        return line, visitor.page.locator("h1:visible").bounding_box()["height"]

    before = sizes()
    visitor.press("Projection")
    visitor.expect_link("projection=on")
    assert all(large > 1.2 * small for large, small in zip(sizes(), before, strict=True))


def test_a_failing_callback_shows_a_notice_and_the_page_goes_on(visit):
    visitor = visit()
    visitor.page.evaluate("document.getElementById('copy').dataset.lesson = 'absent'")
    visitor.press("Copy link")
    visitor.sees("lesson must be one of")
    visitor.type("Rational terms", "12")
    visitor.expect_link("terms=12")


@pytest.mark.parametrize("size", [(1024, 768), (390, 844)], ids=str)
def test_every_page_fits_its_screen_and_every_control_has_a_name(visit, size):
    visitor = visit(size=size)
    if size[0] < 700:
        visitor.press("Settings")
    for name in (spec.title for spec in PAGES.values()):
        visitor.open(name)
        if name == PAGES["check"].title:  # it has no plots until it has a matrix
            visitor.press("Load an example")
        visitor.painted()
        assert visitor.page.evaluate("document.documentElement.scrollWidth") <= size[0], name
        for role in ("slider", "textbox", "combobox", "checkbox", "radio", "radiogroup", "button"):
            expect(visitor.page.get_by_role(role, name="", exact=True), f"{name}: {role}").to_have_count(0)


def test_the_keyboard_alone_reaches_a_page_and_moves_a_slider(visit):
    visitor = visit()

    def tab_to(target):
        target.wait_for()
        for _ in range(40):
            visitor.page.keyboard.press("Tab")
            if target.evaluate("element => element.matches(':focus')"):
                return
        pytest.fail("not reached")

    tab_to(visitor.page.get_by_role("link", name="Figures"))
    visitor.page.keyboard.press("Enter")
    visitor.expect_link("page=figures")
    tab_to(visitor.slider("Λ (fm⁻¹)"))
    for scale in ("7.1", "7.2"):
        visitor.page.keyboard.press("ArrowRight")
        visitor.expect_link(f"scale={scale}")
    tab_to(visitor.page.get_by_role("button", name="Next →"))
    for figure in "23":
        visitor.page.keyboard.press("Enter")
        visitor.expect_link(f"figure={figure}")


def test_clicking_a_modified_preset_restores_it(visit):
    visitor = visit("page=figures&preset=paper&terms=12")
    for name, link in (("As in the paper", "preset=paper"), ("Full accuracy", "page=figures")):
        preset = visitor.page.get_by_role("radio", name=name)
        preset.click()
        visitor.expect_link(link, absent="terms")
        visitor.type("Rational terms", "15")
        visitor.expect_link("terms=15")
        expect(preset).not_to_be_checked()
    preset.click()
    visitor.expect_link(absent="terms")
    expect(preset).to_be_checked()


def test_a_button_that_changes_nothing_still_clears_a_refused_value(visit):
    visitor = visit("page=tables")
    visitor.type("At q (fm⁻¹)", "999")
    visitor.sees("must be from 0 to 200")
    visitor.press("Table 4: q = 1")
    expect(visitor.page.get_by_role("textbox", name="At q (fm⁻¹)")).to_have_value("1")


def test_the_focus_outlasts_a_button_that_is_drawn_anew_or_removed(visit):
    visitor = visit("page=choose")
    visitor.page.get_by_role("button", name="Use: Poles").press("Enter")
    expect(visitor.page.get_by_role("button", name="In use: Poles")).to_be_focused()
    visitor.page.get_by_role("button", name="Reset all settings").press("Enter")
    expect(visitor.page.locator("#content")).to_be_focused()


def test_a_theme_in_the_link_is_ignored_and_the_citation_opens_in_view(visit):
    visitor = visit("theme=dark")
    assert visitor.page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(255, 255, 255)"
    visitor.page.get_by_text("How to cite").click()
    expect(visitor.page.locator("#citing pre")).to_be_in_viewport(ratio=0.99)
