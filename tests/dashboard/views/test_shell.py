"""The header's entries follow from the pages' own descriptions."""

import re
from contextlib import nullcontext

import panel as pn
from bokeh.document import Document

from dashboard.content.spec import PageSpec, always
from dashboard.views.shell import Shell, header_entries
from dashboard.work.turnstile import Turnstile


def test_a_group_stands_at_the_place_of_its_first_page_and_other_pages_stand_alone():
    groups = {"a": "", "b": "", "c": "Physics", "d": "", "e": "Physics", "f": "Your code"}
    pages = [
        PageSpec(key=key, title=key, place=place, group=group, opening=None, sidebar=always(), plan=())
        for place, (key, group) in enumerate(groups.items())
    ]
    keys = [[page.key for page in entry] for entry in header_entries(pages)]
    assert keys == [["a"], ["b"], ["c", "e"], ["d"], ["f"]]


def test_a_page_that_is_built_in_a_crowd_is_the_one_that_is_built_with_bokehs_checks(monkeypatch):
    """Without its checks, Bokeh also leaves out some conversions of values. None may be one that we rely on."""

    def page_built_in_turn():
        doc = Document()
        shell = Shell(doc, "function=6")
        shell.template.server_doc(doc, location=False)
        shell._build_in_turn()
        assert not shell._visit.bridge.state["busy"]
        return re.sub(r"'(id|name|data-[a-z]+)': '[^']*'|p\d+|[0-9a-f-]{32,}", "", str(doc.to_json(deferred=False)))

    Shell(Document(), "function=6")  # fills the caches
    monkeypatch.setattr(Turnstile, "crowded", True)
    monkeypatch.setattr(type(pn.state), "onload", lambda *arguments: None)
    monkeypatch.setattr("dashboard.work.jobs.QUICK", 100)
    unchecked = page_built_in_turn()
    monkeypatch.setattr("dashboard.views.shell.validate", lambda is_on: nullcontext())
    assert unchecked == page_built_in_turn()
