"""Each thing that we take from a library beyond its documentation. A failure here means that the library changed."""

import re

import panel as pn
import pytest
from bokeh.document import Document
from bokeh.models import Column, Div

from dashboard.assets_folder import asset
from dashboard.views import undocumented


def test_panel_still_waits_as_long_as_debounce_says(monkeypatch):
    slider, doc, waits = pn.widgets.FloatSlider(), Document(), []
    undocumented.report_at_once(slider)
    doc.add_root(model := slider.get_root(doc))
    monkeypatch.setattr(Document, "session_context", True)
    monkeypatch.setattr(Document, "add_timeout_callback", lambda self, callback, wait: waits.append(wait))
    model.value = 0.5
    assert waits == [0]


def test_freezing_still_defers_the_walk_and_an_exception_does_not_outlast_it():
    doc, first, second = Document(), Div(), Div()
    doc.add_root(column := Column())
    with pytest.raises(ZeroDivisionError), undocumented.rearranging(doc):
        column.children = [first]
        assert first.document is None
        raise ZeroDivisionError
    column.children = [first, second]
    assert first.document is second.document is doc


def test_panel_still_takes_its_stylesheets_from_dist_url():
    def urls(doc):
        return [sheet.url for sheet in pn.Column().get_root(doc).stylesheets if hasattr(sheet, "url")]

    undocumented.serve_stylesheets_locally(doc := Document())
    assert urls(doc) and all(url.startswith("static/") for url in urls(doc))


def test_bokehs_classes_and_views_are_where_the_stylesheet_and_script_look(visit):
    visitor = visit("page=partial_waves")
    for name in set(re.findall(r"\.(?:bk|noUi)-[\w-]+", asset("controls.css") + asset("undocumented.js"))):
        assert visitor.page.locator(name).count(), name
    visitor.slider("k range (fm⁻¹), from").wait_for()
    visitor.page.get_by_role("radiogroup", name="Pair").wait_for()
    visitor.page.get_by_role("img", name="The plot that").first.wait_for()


def test_no_other_file_leans_on_those():
    for name in ("app.js", "frame.css", "layout.css", "text.css"):
        assert not re.search(r"\.bk-|\.noUi|Bokeh\.index|shadow_el", asset(name)), name
