"""The frame around the pages: navigation, the sidebar, and the address bar."""

from contextlib import nullcontext
from typing import Any
from urllib.parse import quote

import panel as pn
from bokeh.document import Document

from av18model import __version__
from dashboard.assets_folder import asset
from dashboard.content import catalogue
from dashboard.content.pages import export
from dashboard.lessons import course
from dashboard.lessons import page as lessons_page
from dashboard.links import read_link, write_link
from dashboard.state.query import apply_query
from dashboard.state.settings import FIELDS, PAGES
from dashboard.views.control_groups import Sidebar
from dashboard.views.controls import box
from dashboard.views.page import Page
from dashboard.views.undocumented import rearranging, serve_stylesheets_locally
from dashboard.views.visit import Visit

SPECS = catalogue.PAGES | {"lessons": lessons_page.PAGE}


class Shell:
    """Everything that one visitor sees."""

    def __init__(self, doc: Document, query: str) -> None:
        serve_stylesheets_locally(doc)
        settings, complaints = read_link(query)
        self._visit = Visit(doc, settings, self._receive)
        self._settings = settings
        self._pages: dict[str, Page] = {}
        self._page = self._open()
        self._main = box(self._page, css_classes=["main"])
        self._sidebar = Sidebar(self._visit, lambda s: SPECS[s.page].sidebar(s), "sidebar")
        self._visit.notify(*(f"Part of this link was ignored: {complaint}" for complaint in complaints))
        self._announce()
        settings.param.watch(self._changed, list(FIELDS))
        if not (settings.page == "accuracy" and self._page.fill_if_quick()):
            self._visit.bridge.show(busy=True)
            pn.state.onload(lambda: self._visit.act(self._page.refresh))

    def _open(self) -> Page:
        key = self._settings.page
        if key not in self._pages:
            self._pages[key] = Page(self._visit, SPECS[key])
        return self._pages[key]

    def _announce(self) -> None:
        s = self._settings
        self._visit.bridge.show(
            link=write_link(s), page=s.page, projection=s.projection, sidebar=bool(SPECS[s.page].sidebar(s))
        )

    def _changed(self, *events: Any) -> None:
        page, left = self._open(), self._page
        self._announce()
        with nullcontext() if page is left else rearranging(self._visit.doc):
            if page is not left:
                left.hide()
                self._page, self._main.objects = page, [page]
            page.refresh()
            self._sidebar.follow()
            for follow in self._visit.listeners:
                follow()

    def _receive(self, kind: str, argument: str) -> None:
        """Act on a click in the plain HTML."""
        if kind == "set":
            apply_query(self._settings, argument)
        elif kind == "lesson":
            course.enter_step(self._settings, argument, 1)
        elif kind == "reset":
            before = self._settings.values()
            self._settings.reset()
            if self._settings.values() == before:  # a field may still hold a refused text
                self._changed()
        elif kind == "dismiss":
            self._visit.notify()
        elif kind == "saved":
            self._visit.bridge.drop_file()
        elif kind == "download" and argument == "source.file":
            self._download_source()
        elif kind == "download":
            self._page.download(*argument.split(".", 1))

    def _download_source(self) -> None:
        settings = self._settings.snapshot()

        def make() -> tuple[str, bytes]:
            name, text = export.source_file(settings)
            return name, text.encode()

        self._visit.download(make)

    def template(self, behind_slash: bool = False) -> pn.Template:
        roots = {
            "main": self._main,
            "sidebar": self._sidebar,
            "bridge": pn.pane.Bokeh(self._visit.bridge.model, margin=0),
        }
        template = pn.Template(asset("page.html"), items={name: pn.panel(root) for name, root in roots.items()})
        variables = {
            "behind_slash": behind_slash,
            "pages": PAGES,
            "open_page": self._settings.page,
            "projection": self._settings.projection,
            "frame_css": asset("frame.css"),
            "frame_js": asset("undocumented.js") + asset("app.js"),
            "icon": quote(asset("icon.svg")),
            "av18_version": __version__,
        }
        for name, value in variables.items():
            template.add_variable(name, value)
        return template
