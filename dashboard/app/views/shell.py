"""The frame around the pages: navigation, the sidebar, the address bar, and the way back from a zoom."""

import math
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import cache, partial
from typing import Any
from urllib.parse import quote

import jinja2
import panel as pn
from bokeh.document import Document

from av18model import __version__
from av18model.parameters import NARROWEST
from dashboard.app.assets import asset, citation
from dashboard.app.links import download, read_link, write_link
from dashboard.app.spec import PageSpec
from dashboard.app.state import FIELDS, Settings, apply_query, in_one_line, pin_of
from dashboard.app.views.control_groups import Sidebar
from dashboard.app.views.controls import box
from dashboard.app.views.own_controls import receive_upload
from dashboard.app.views.page import Page
from dashboard.app.views.undocumented import rearranging, serve_stylesheets_locally
from dashboard.app.views.visit import Visit
from dashboard.app.work.queues import TURNSTILE
from dashboard.charts import dragged
from dashboard.charts.bokeh_figure import without_bokehs_checks
from dashboard.lessons import course
from dashboard.lessons.course import OwnSettings
from dashboard.pages.page_list import PAGES

# Twice what a range must have, so that rounding cannot take it below that.
_LEAST_WIDTH = 2 * NARROWEST
_ALMOST_ZERO = 0.01

_SCRIPTS = (
    "undocumented",
    "connection",
    "clipboard",
    "history",
    "gestures",
    "clicker",
    "in_view",
    "uploads",
    "navigation",
    "app",
)


def _decimals_for_two_figures(size: float) -> int:
    return 1 - math.floor(math.log10(size))


def rounded_span(key: str, first: float, second: float) -> tuple[float, float]:
    """Return the range between two values, within the setting's limits, with ends that are fit for a link."""
    limit = FIELDS[key].limit
    low, high = sorted((first, second))
    width = max(high - low, 2 * _LEAST_WIDTH)
    decimals = _decimals_for_two_figures(width / 3)
    # A low end far below the high one, as on a logarithmic axis, keeps two figures of its own.
    low_decimals = max(decimals, _decimals_for_two_figures(low)) if low > _ALMOST_ZERO else decimals
    low = round(low, low_decimals)
    low = min(max(low, limit.low), limit.high - _LEAST_WIDTH)
    high = max(round(high, decimals), round(low + _LEAST_WIDTH, 9))
    return float(low), float(min(high, limit.high))


class Zooms:
    """Remembers the ranges that a visitor had before zooming."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        # For each key: the range before the first zoom, and those that zooms have set since.
        self._trails: dict[str, list[Any]] = {}

    def _trail(self, key: str) -> list[Any]:
        now = getattr(self._settings, key)
        trail = self._trails.get(key, [])
        return trail if now in trail[1:] else [now]

    def zoom(self, key: str, first: float, second: float) -> None:
        span = rounded_span(key, first, second)
        self._trails[key] = [*self._trail(key), span]
        self._settings.change(**{key: span})

    def go_back(self, key: str, usual: Any) -> None:
        """Return to the range before the zooming or, if there was none, to the usual one."""
        trail = self._trail(key)
        self._settings.change(**{key: trail[0] if len(trail) > 1 else usual})


def header_entries(pages: Iterable[PageSpec]) -> list[list[PageSpec]]:
    """Return the pages of each entry of the header, which is either a whole group or one page that has none."""
    entries: dict[str, list[PageSpec]] = {}
    for page in pages:
        entries.setdefault(page.group or page.key, []).append(page)
    return list(entries.values())


class _Template(pn.Template):
    def __repr__(self) -> str:
        """Panel asks for this whenever a part is added, and its own answer describes all the parts."""
        return "the dashboard's template"


@cache
def _compiled_page() -> jinja2.Template:
    """Panel would compile the text again for each visitor."""
    return pn.Template(asset("page.html")).template


def _point(argument: str) -> tuple[str, float, float]:
    slot, first, second = argument.split()
    return slot, float(first), float(second)


class Shell:
    """Everything that one visitor sees."""

    def __init__(self, doc: Document, query: str, behind_slash: bool = False) -> None:
        serve_stylesheets_locally(doc)
        settings, complaints = read_link(query)
        visit = self._visit = Visit(doc, settings, self._receive)
        self._settings = settings
        self._own_settings = OwnSettings(settings)
        self._zooms = Zooms(settings)
        self._pages: dict[str, Page] = {}
        self._shown: Page | None = None
        self._main = box(css_classes=["main"])
        self._sidebar = Sidebar(visit, lambda: PAGES[settings.page] if self._shown else None)
        self.template = self._template(behind_slash)
        visit.notify(*(f"Part of this link was ignored: {complaint}" for complaint in complaints))
        self._announce()
        settings.param.watch(self._changed, [*FIELDS, "uploads"])
        if TURNSTILE.crowded:
            visit.bridge.announce(busy=True, waiting=True, progress="Waiting for a turn behind other visitors…")
            pn.state.onload(lambda: visit.act_in_turn(self._build_in_turn))
        else:
            self._build_at_once()

    def _build(self) -> bool:
        """Make the first page, and return whether it is filled already."""
        page = self._shown = self._page
        # Other views than these are rarely in the cache, and would hold up the event loop for nothing.
        is_usual_view = self._settings.page == FIELDS["page"].default or self._settings.is_default
        is_filled = is_usual_view and page.fill_if_quick()
        self._main.objects = [page]
        self._sidebar.follow()
        return is_filled

    def _build_at_once(self) -> None:
        if not self._build():
            self._visit.bridge.announce(busy=True)
            pn.state.onload(lambda: self._visit.act(self._page.refresh))

    def _build_in_turn(self) -> None:
        if self._shown:  # she has chosen a page while she waited
            return
        # Bokeh need not check every property again: all of a crowd's pages are made as the first one was.
        # With the checks, a crowd takes a third longer to arrive.
        with rearranging(self._visit.doc), without_bokehs_checks():
            is_filled = self._build()
        self._visit.bridge.announce(waiting=False, busy=not is_filled, progress="")
        if not is_filled:
            self._page.refresh()

    @property
    def _page(self) -> Page:
        """The page that the settings name, which is made when it is first needed."""
        key = self._settings.page
        if key not in self._pages:
            self._pages[key] = Page(self._visit, PAGES[key])
        return self._pages[key]

    def _announce(self) -> None:
        s = self._settings
        self._visit.bridge.announce(
            link=write_link(s),
            page=s.page,
            waiting=False,
            place=f"{s.page} {s.lesson} {s.step}",
            projection=s.projection,
            sidebar=bool(PAGES[s.page].sidebar(s)),
            suggests=PAGES[s.page].suggestion_applies(s),
            changed=not s.is_default,
            open=s.open,
            revealed=s.revealed,
            for_print=in_one_line(s, PAGES[s.page].controls(s)),
            pinned=bool(s.pin),
            teaching=course.in_lesson(s),
        )

    def _changed(self, *events: Any) -> None:
        moved = {event.name for event in events}
        if moved:
            TURNSTILE.note_request()
        self._visit.drop_outdated_notices(moved)
        if self._own_settings.follow(moved):
            return  # that change has come through here already
        page = self._page
        previous = self._shown
        self._announce()
        changes_the_layout = page is not previous or "open" in moved
        with rearranging(self._visit.doc) if changes_the_layout else nullcontext():
            if page is not previous:
                if previous:
                    previous.hide()
                self._shown = page
                self._main.objects = [page]
            page.refresh()
            self._sidebar.follow()
            for follow in self._visit.listeners:
                follow()

    def _receive(self, kind: str, argument: str) -> None:
        """Act on a message from assets/app.js."""
        s = self._settings
        actions: dict[str, Callable[[], object]] = {
            "set": lambda: apply_query(s, argument),
            "lesson": lambda: course.enter_step(s, argument, 1),
            "first_lesson": lambda: course.start(s),
            "fold": lambda: self._toggle(argument),
            "clicker": lambda: course.advance(s, argument == "on"),
            "pin": lambda: s.change(pin="" if s.pin else pin_of(s)),
            "pick": lambda: self._page.pick(*_point(argument)),
            "zoom": lambda: self._zoom(*_point(argument)),
            "unzoom": lambda: self._unzoom(argument),
            "return": lambda: self._return(*argument.split(" ", 1)),
            "before_lesson": lambda: self._own_settings.remember(read_link(argument)[0]),
            "reset": s.reset,
            "copy": self._copy_link,
            "ping": self._visit.bridge.answer_ping,
            "dismiss": self._visit.notify,
            "download": lambda: self._visit.download(partial(download, s.snapshot(), argument)),
            "upload": lambda: receive_upload(s, argument),
        }
        before = s.values()
        actions[kind]()
        if kind in ("set", "reset", "pick", "unzoom") and s.values() == before:
            self._changed()  # a field may still hold a refused text

    def _toggle(self, fold: str) -> None:
        s = self._settings
        if fold in s.open:
            s.unfold(closing=[fold])
        else:
            s.unfold(fold, closing=self._page.layout.neighbours_of(fold))

    def _zoom(self, slot: str, start: float, end: float) -> None:
        axis = self._page.zoom_axis(slot)
        if axis and axis.zoom:
            first, second = dragged(axis, start, end)
            if first != second:  # else it was all in the margin
                self._zooms.zoom(axis.zoom.key, first, second)

    def _unzoom(self, slot: str) -> None:
        axis = self._page.zoom_axis(slot)
        if axis and axis.zoom:
            self._zooms.go_back(axis.zoom.key, course.usual_values(self._settings)[axis.zoom.key])

    def _return(self, count: str, link: str) -> None:
        """Follow the browser's Back or Forward."""
        # Callbacks may run in threads, and a step that comes late must not undo a newer one.
        if int(count) < self._visit.bridge.state.get("returns", 0):
            return
        self._visit.bridge.announce(returns=int(count))
        self._own_settings.restore(read_link(link)[0])

    def _copy_link(self) -> None:
        link = None
        try:
            self._visit.check_fields("The link was not copied")
            link = write_link(self._settings)
        finally:
            self._visit.bridge.send_link(link)

    def _template(self, behind_slash: bool) -> pn.Template:
        roots = {
            "main": self._main,
            "sidebar": self._sidebar,
            "bridge": self._visit.bridge,
        }
        template = _Template(_compiled_page(), items={name: pn.panel(root) for name, root in roots.items()})
        variables = {
            "behind_slash": behind_slash,
            "pages": list(PAGES.values()),
            "header_entries": header_entries(PAGES.values()),
            "open_page": self._settings.page,
            "open_title": PAGES[self._settings.page].title,
            "open_group": PAGES[self._settings.page].group,
            "projection": self._settings.projection,
            "suggests": PAGES[self._settings.page].suggestion_applies(self._settings),
            "frame_css": asset("frame.css"),
            "frame_js": "".join(asset(f"{name}.js") for name in _SCRIPTS),
            "icon": quote(asset("icon.svg")),
            "av18_version": __version__,
            "citation": citation(),
        }
        for name, value in variables.items():
            template.add_variable(name, value)
        return template
