"""A mistake in a page's description is named when the page is declared."""

import pytest

from dashboard.app.spec import Fold, FoldRow, Opening, PageSpec, Slot, add_pages, always
from dashboard.app.state import fields
from dashboard.app.state.fields import PageSettings, Role
from dashboard.pages import page_list  # noqa: F401

CURVE = Slot("curve", lambda s: None)
BUDGET = Fold("budget", "Budget", ())


def page_with(*plan):
    return PageSpec(key="wave", title="Wave", place=1, opening=None, sidebar=always(), plan=plan)


def test_two_slots_cannot_share_a_name_even_if_one_is_in_a_fold():
    assert list(page_with((CURVE,)).slots) == ["curve"]
    with pytest.raises(ValueError, match="wave has two slots named curve"):
        page_with((CURVE,), FoldRow(Fold("more", "More", ((CURVE,),))))


@pytest.mark.parametrize("row", [CURVE, FoldRow(Fold("more", "More", (CURVE,)))])
def test_a_slot_needs_a_tuple_around_it(row):
    with pytest.raises(TypeError, match="must be a tuple"):
        page_with(row)


@pytest.mark.parametrize("name", ["tolerance", "scale", "change"])
def test_a_clash_of_names_blames_the_page_that_is_listed_last_wherever_it_stands_in_the_header(name):
    settings = type("WaveSettings", (PageSettings,), {name: fields.switch(Role.VIEW, False)})
    page = PageSpec(key="wave", title="Wave", place=1, settings=settings, opening=None, sidebar=always(), plan=())
    with pytest.raises(ValueError, match=f"page wave cannot have the setting {name}, .* begin it with wave_"):
        add_pages(page)


def test_a_page_cannot_take_the_name_of_another_pages_fold():
    first = PageSpec(key="first", title="First", place=2, opening=None, sidebar=always(), plan=(FoldRow(BUDGET),))
    page = page_with(FoldRow(Fold("budget", "Budget", ((CURVE,),))))
    with pytest.raises(ValueError, match="page wave cannot have the fold budget"):
        add_pages(first, page)


def test_a_page_that_names_an_unknown_setting_is_refused():
    opening = Opening("Wave", "", "raise {wave_height}.")
    with pytest.raises(ValueError, match="page wave names wave_height, which is no setting"):
        add_pages(PageSpec(key="wave", title="Wave", place=1, opening=opening, sidebar=always(), plan=()))
