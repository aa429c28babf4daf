"""The header's entries follow from the pages' own descriptions."""

from dashboard.content.spec import PageSpec, always
from dashboard.views.shell import header_entries


def test_a_group_stands_at_the_place_of_its_first_page_and_other_pages_stand_alone():
    groups = {"a": "", "b": "", "c": "Physics", "d": "", "e": "Physics", "f": "Your code"}
    pages = [
        PageSpec(key=key, title=key, place=place, group=group, opening=None, sidebar=always(), plan=())
        for place, (key, group) in enumerate(groups.items())
    ]
    keys = [[page.key for page in entry] for entry in header_entries(pages)]
    assert keys == [["a"], ["b"], ["c", "e"], ["d"], ["f"]]
