"""The frame around the pages: the header's entries, and a page that is built in a crowd."""

import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import panel as pn
import pytest
from bokeh.core.property.bases import validation_on
from bokeh.document import Document

from dashboard.app.spec import PageSpec, always
from dashboard.app.views.shell import Shell, header_entries
from dashboard.app.work.queues import Turnstile
from dashboard.charts import bokeh_figure


def test_a_group_stands_at_the_place_of_its_first_page_and_other_pages_stand_alone():
    groups = {"a": "", "b": "", "c": "Physics", "d": "", "e": "Physics", "f": "Your code"}
    pages = [
        PageSpec(key=key, title=key, place=place, group=group, opening=None, sidebar=always(), plan=())
        for place, (key, group) in enumerate(groups.items())
    ]
    keys = [[page.key for page in entry] for entry in header_entries(pages)]
    assert keys == [["a"], ["b"], ["c", "e"], ["d"], ["f"]]


@pytest.mark.parametrize("query", ["function=6", "page=potential", "page=mesh", "page=tables", "page=lessons"])
def test_a_page_that_is_built_in_a_crowd_is_the_one_that_is_built_with_bokehs_checks(monkeypatch, query):
    """Without its checks, Bokeh also leaves out some conversions of values. None may be one that we rely on."""

    def page_built_in_turn():
        doc = Document()
        shell = Shell(doc, query)
        shell.template.server_doc(doc, location=False)
        shell._build_in_turn()
        assert not shell._visit.bridge.state["busy"]
        return re.sub(r"'(id|name|data-[a-z]+)': '[^']*'|p\d+|[0-9a-f-]{32,}", "", str(doc.to_json(deferred=False)))

    # The crowd's first visitor is then the one for whom HoloViews draws the figures.
    bokeh_figure._cached_blueprint.cache_clear()
    monkeypatch.setattr(Turnstile, "crowded", True)
    monkeypatch.setattr(type(pn.state), "onload", lambda *arguments: None)
    monkeypatch.setattr("dashboard.app.work.jobs.QUICK", 100)
    unchecked = page_built_in_turn()
    monkeypatch.setattr("dashboard.app.views.shell.without_bokehs_checks", nullcontext)
    assert unchecked == page_built_in_turn()


def test_bokeh_keeps_its_checks_while_holoviews_draws_in_another_thread():
    def is_checked_in_a_crowd():
        with bokeh_figure.without_bokehs_checks():
            return validation_on()

    with ThreadPoolExecutor(1) as other_thread:
        assert not other_thread.submit(is_checked_in_a_crowd).result()
        with bokeh_figure._HOLOVIEWS_LOCK:
            assert other_thread.submit(is_checked_in_a_crowd).result()


def test_a_step_through_the_history_that_comes_late_does_not_undo_a_newer_one(monkeypatch):
    monkeypatch.setattr(type(pn.state), "onload", lambda *arguments: None)
    monkeypatch.setattr("dashboard.app.views.page.Page.refresh", lambda page: None)
    shell = Shell(Document(), "")
    shell._receive("return", "2 terms=20")
    shell._receive("return", "1 terms=12")
    assert shell._settings.terms == 20
    shell._receive("return", "3 terms=12")
    assert shell._settings.terms == 12
