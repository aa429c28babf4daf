"""What a newcomer sees without scrolling, and what is one click away."""

import re

import pytest
from playwright.sync_api import expect

CLICKABLE = "a, button, summary, select, input, [role=slider]"


def in_view(visitor, locator):
    box, size = locator.bounding_box(), visitor.page.viewport_size
    return bool(box) and box["y"] >= 0 and box["y"] + box["height"] <= size["height"]


def test_the_first_page_says_what_it_is_offers_little_and_leads_to_the_first_lesson(visit):
    visitor = visit("scale=7.5")
    visitor.painted()
    page = visitor.page
    assert "Argonne v18 nucleon–nucleon potential" in page.locator(".opening:visible").inner_text()
    assert "arxiv.org" in page.get_by_role("link", name="Veerasamy and Polyzou").get_attribute("href")
    assert page.locator("#side, #content").locator(CLICKABLE).locator("visible=true").count() <= 26
    for name in ("q range (fm⁻¹)", "Λ (fm⁻¹)", "Rational terms", "Edges (fm⁻¹)", "Terms per interval"):
        assert in_view(visitor, page.get_by_role("textbox", name=name)), name
    expect(
        page.get_by_role("img", name=re.compile("rational expansion.*The median is \\d+ correct digits"))
    ).to_be_visible()
    expect(page.get_by_text("Drag across a plot").first).to_be_visible()
    page.get_by_role("link", name="start with the first lesson").click()
    visitor.expect_link("page=lessons", "lesson=1-from-r-to-q")
    visitor.open("Accuracy")
    visitor.expect_link("scale=7.5")


@pytest.mark.parametrize("size", [(1440, 900), (1024, 768), (390, 844)], ids=str)
def test_downloads_are_in_view(visit, size):
    visitor = visit("page=export", size)
    assert in_view(visitor, visitor.page.get_by_role("button", name="Download av18_coefficients.c"))
    visitor.open("Partial waves")
    assert in_view(visitor, visitor.page.get_by_role("button", name="Download this matrix"))
    visitor.open("Accuracy")
    assert visitor.page.get_by_text("Drag across a plot").first.is_visible() == (size[0] > 700)


def test_a_tab_replaces_its_neighbour_keeps_the_focus_and_is_in_the_link(visit):
    visitor = visit("page=deuteron&compare=poles")
    page = visitor.page
    assert not page.locator("table").count()
    visitor.unfold("Three methods")
    visitor.sees("The deuteron by three methods")
    visitor.unfold("Table 8")
    visitor.expect_link("open=table_8")
    expect(page.get_by_role("button", name="Table 8 of the paper")).to_be_focused()
    assert page.locator("table").count() == 1
    page.keyboard.press("Enter")
    visitor.expect_link(absent="open")
    assert not page.locator("table").count()


def test_a_setting_that_another_one_moves_is_announced_for_as_long_as_that_is_true(visit):
    visitor = visit("page=partial_waves&compare=poles&colour=red")
    notices = visitor.page.locator("#notices")
    expect(notices).to_contain_text("'colour' is not a setting")
    visitor.choose("fm")
    expect(notices).to_be_hidden()
    visitor.choose("pp")
    expect(notices).to_contain_text("The Pauli principle forbids ³S₁–³D₁ for pp, so the channel is now ¹S₀.")
    visitor.expect_link("pair=pp")
    visitor.type("Column at k (fm⁻¹)", "2")
    visitor.expect_link("cut=2")
    expect(notices).to_be_visible()
    visitor.page.evaluate("history.go(-2)")
    visitor.expect_link(absent="pair")
    expect(notices).to_be_hidden()


def test_a_lesson_does_not_remark_on_settings_that_the_student_never_chose(visit):
    visitor = visit("page=lessons&lesson=8&step=3")
    visitor.press("Next →")
    visitor.expect_link("step=4")
    expect(visitor.page.locator("#notices")).to_be_hidden()


def test_text_follows_the_readers_font_size(visit):
    visitor = visit(own=True)
    card = visitor.page.get_by_text("It stores").first
    size = "element => parseFloat(getComputedStyle(element).fontSize)"
    before = card.evaluate(size)
    device = visitor.page.context.new_cdp_session(visitor.page)
    device.send("Page.setFontSizes", {"fontSizes": {"standard": 24}})
    expect(card).to_have_css("font-size", f"{1.5 * before:g}px")
    assert visitor.plot("rational_map", "plot.below[0].axis_label_text_font_size").endswith("rem")


def test_a_suggestion_is_there_only_while_the_control_that_it_names_is(visit):
    visitor = visit("compare=poles")
    suggestion = visitor.page.locator(".opening:visible").get_by_text("lower “Rational terms”")
    expect(suggestion).to_be_hidden()
    visitor.tick("Rational")
    expect(suggestion).to_be_visible()


@pytest.mark.parametrize(
    ("page", "slot", "size"),
    [
        ("accuracy", "rational_map", (390, 844)),
        ("accuracy", "chebyshev_map", (1024, 768)),
        ("potential", "transform", (1440, 900)),
        ("deuteron", "momentum_difference", (1440, 900)),
        ("scattering", "deviation", (1440, 900)),
    ],
    ids=str,
)
def test_a_plot_is_whole_on_the_first_screen(visit, page, slot, size):
    visitor = visit(f"page={page}", size)
    visitor.painted()
    assert visitor.plot(slot, "Bokeh.index.find_one(plot).el.getBoundingClientRect().bottom") <= size[1]


def test_the_controls_of_one_interval_are_folded_away_except_on_accuracy_and_figures(visit):
    visitor = visit("page=figures")
    split = visitor.page.get_by_role("button", name="Split interval")
    expect(split).to_be_visible()
    visitor.open("Tables")
    expect(split).to_have_count(0)
    visitor.unfold("More settings")
    split.click()
    visitor.expect_link("edges=0,5,10,50,100")
