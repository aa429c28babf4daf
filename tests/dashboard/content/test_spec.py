"""A mistake in a page's description is named when the page is declared."""

import pytest

from dashboard.content.spec import Fold, FoldRow, PageSpec, Slot, always

CURVE = Slot("curve", lambda s: None)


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
