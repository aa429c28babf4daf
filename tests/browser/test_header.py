"""The header: its one row, and its menus under the mouse, the keyboard and a finger."""

import pytest
from playwright.sync_api import expect

from dashboard.pages.page_list import PAGES

SLIDE = (1024, 768)
PHONE = (390, 844)
SMALL_PHONE = (320, 568)


def button(visitor, name):
    return visitor.page.locator("#top").get_by_role("button", name=name, exact=True)


def link(visitor, name):
    return visitor.page.locator("#top").get_by_role("link", name=name, exact=True)


def is_uncovered(locator):
    """Tell whether a click in the middle of an element would reach it, without any scrolling."""
    return locator.evaluate(
        """element => {
            const box = element.getBoundingClientRect()
            return element.contains(document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2))
        }"""
    )


def assert_one_row(visitor):
    """Assert that each control begins to the right of the one before it, and that the last is on the screen."""
    header = visitor.page.locator("#top").bounding_box()
    boxes = [control.bounding_box() for control in visitor.page.locator("#top :is(a, button):visible").all()]
    # A phone has the button Settings at the foot of the screen.
    in_header = [box for box in boxes if box["y"] < header["y"] + header["height"]]
    assert len(boxes) - len(in_header) <= 1
    edge = 0
    for box in in_header:
        assert box["x"] > edge - 0.5
        edge = box["x"] + box["width"]
    assert edge <= visitor.page.viewport_size["width"]


def test_the_header_is_one_row_at_every_width_whichever_page_it_names(visit):
    visitor = visit("page=tables&projection=on", SLIDE)
    for page in PAGES.values():
        if not page.group:
            continue
        visitor.page.set_viewport_size({"width": SLIDE[0], "height": SLIDE[1]})
        # The names alone decide the width, so the page need not be computed.
        visitor.page.evaluate("key => markOpenPage(key)", page.key)
        expect(button(visitor, f"{page.group}: {page.title}")).to_be_visible()
        # Beside the usual widths, these are the narrowest of each arrangement in frame.css.
        for width in (320, 377, 390, 761, 1008, 1024, 1217, 1440):
            visitor.page.set_viewport_size({"width": width, "height": SLIDE[1]})
            assert_one_row(visitor)


def test_every_page_has_a_real_link_while_the_menus_are_closed(visit):
    visitor = visit("page=check")
    addresses = [one.get_attribute("href") for one in visitor.page.locator("nav a").all()]
    assert sorted(addresses) == sorted(f"?page={key}" for key in PAGES)
    expect(visitor.page.locator("nav a:visible")).to_have_text(
        [page.title for page in PAGES.values() if not page.group]
    )


def test_the_open_pages_group_is_marked_and_names_it(visit):
    visitor = visit("page=check")
    expect(button(visitor, "Your code: Check a matrix")).not_to_have_css("box-shadow", "none")
    expect(button(visitor, "Physics")).to_have_css("box-shadow", "none")
    visitor.open("Potential")
    expect(button(visitor, "Physics: Potential")).not_to_have_css("box-shadow", "none")
    expect(button(visitor, "Your code")).to_have_css("box-shadow", "none")
    expect(visitor.page.locator("nav [aria-current=page]")).to_have_text("Potential")


def test_a_menu_lies_above_the_page_and_closes_on_a_choice_or_a_click_elsewhere(visit):
    visitor = visit("page=tables")
    open_menus = visitor.page.locator("nav").get_by_role("group")
    visitor.press("Physics")
    assert is_uncovered(link(visitor, "Scattering"))
    visitor.press("Your code")
    expect(open_menus).to_have_accessible_name("Your code")
    visitor.press("Your code")
    expect(open_menus).to_have_count(0)
    visitor.press("Physics")
    visitor.page.locator("#brand").click()
    expect(open_menus).to_have_count(0)
    visitor.open("Potential")
    expect(open_menus).to_have_count(0)


def test_the_keyboard_opens_a_menu_moves_through_it_and_gets_the_focus_back(visit):
    visitor = visit("page=tables")
    keyboard = visitor.page.keyboard
    physics = visitor.page.locator("nav").get_by_role("button", name="Physics")
    link(visitor, "Tables").focus()
    keyboard.press("Tab")
    keyboard.press("Space")
    expect(physics).to_have_attribute("aria-expanded", "true")
    for key, name in (("Tab", "Force"), ("ArrowDown", "Potential"), ("ArrowUp", "Force")):
        keyboard.press(key)
        expect(link(visitor, name)).to_be_focused()
    keyboard.press("Escape")
    expect(physics).to_be_focused()
    expect(physics).to_have_attribute("aria-expanded", "false")

    for key in ("Enter", "Tab", "Enter"):
        keyboard.press(key)
    visitor.expect_link("page=force")
    expect(physics).to_be_focused()

    for key in ("Enter", "ArrowUp", "Tab"):  # to the last link, and out of the menu
        keyboard.press(key)
    expect(button(visitor, "Your code")).to_be_focused()
    expect(physics).to_have_attribute("aria-expanded", "false")


def test_in_a_lesson_an_open_menu_takes_the_arrow_keys_and_gives_them_back(visit):
    visitor = visit("page=lessons&lesson=1&projection=on", SLIDE)
    visitor.press("Physics")
    visitor.page.keyboard.press("ArrowUp")
    expect(link(visitor, "Scattering")).to_be_focused()
    visitor.page.keyboard.press("Escape")
    visitor.page.keyboard.press("ArrowRight")
    visitor.expect_link("revealed=on", absent="step")


@pytest.mark.parametrize("size", [PHONE, SMALL_PHONE], ids=str)
def test_on_a_phone_one_menu_holds_all_pages_and_lies_above_the_settings(visit, size):
    visitor = visit("page=tables", size, own=True, has_touch=True)
    links = visitor.page.locator("nav").get_by_role("link")
    expect(links).to_have_count(0)
    for name in ("Pin", "Projection", "Copy link"):
        assert is_uncovered(button(visitor, name)), name
    button(visitor, "Settings").tap()
    button(visitor, "Pages: Tables").tap()
    expect(links).to_have_count(len(PAGES))
    for page in PAGES.values():
        link(visitor, page.title).scroll_into_view_if_needed()
        assert is_uncovered(link(visitor, page.title)), page.title
    link(visitor, "Check a matrix").tap()
    visitor.expect_link("page=check")
    expect(links).to_have_count(0)
    button(visitor, "Pages: Check a matrix").tap()
    visitor.page.touchscreen.tap(size[0] - 5, 200)
    expect(links).to_have_count(0)


def test_an_open_menu_is_not_printed(visit):
    visitor = visit("page=check")
    visitor.press("Physics")
    expect(link(visitor, "Potential")).to_be_visible()
    visitor.page.emulate_media(media="print")
    expect(visitor.page.locator("nav :visible")).to_have_count(0)
