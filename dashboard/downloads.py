"""The one way by which a file leaves a page."""

from contextlib import suppress

from av18model.expansions.protocol import ExpansionError
from dashboard.content.parts import file_names
from dashboard.content.spec import PageSpec
from dashboard.display.chart import Chart
from dashboard.display.files import BARE, File, Origin, file_bytes, for_spreadsheets
from dashboard.display.table import Table
from dashboard.lessons import course
from dashboard.links import write_link
from dashboard.page_list import PAGES
from dashboard.state.fields import Role
from dashboard.state.query import split_query
from dashboard.state.settings import Settings, keys_with_role
from dashboard.state.wording import in_one_line

_NOTHING = "There is nothing to download here with these settings"


def _keys_in_link(s: Settings) -> list[str]:
    """Return the settings that are not at their defaults, on whichever page they were changed."""
    in_link = split_query(write_link(s))
    return [key for key in keys_with_role(Role.MODEL, Role.VIEW) if key in in_link]


def _keys_on_page(page: PageSpec, s: Settings) -> list[str]:
    """A lesson's step also sets what it has no control for."""
    return page.controls(s) + (_keys_in_link(s) if course.in_lesson(s) else [])


def origin_of(page: PageSpec, s: Settings) -> Origin:
    warnings = []
    with suppress(ExpansionError):  # the item has left that expansion out
        warnings = [sentence for sentence in page.warnings(s) if sentence]
    settings = in_one_line(s, _keys_on_page(page, s), with_all_switches=True)
    return Origin(warnings=warnings, settings=settings, link=write_link(s))


def _stem(page: PageSpec, slot: str, s: Settings) -> str:
    beginning = f"av18_{page.key}_{slot}"
    keys = _keys_on_page(page, s)
    other_keys = _keys_in_link(s)
    if course.in_lesson(s):
        keys = ["lesson", "step", "revealed", *keys]
    left_out = {"python"}  # showing the script changes no file
    if slot == "figure":
        beginning = f"av18_figure_{s.figure}"
        left_out.add("figure")
    keys = [key for key in keys if key not in left_out]
    other_keys = [key for key in other_keys if key not in left_out]
    return file_names.stem(beginning, s, keys, other_keys)


def download(s: Settings, request: str) -> File:
    """Return the file that a button on the open page asks for: `slot.format`, or `name.file` for one of its `files`.

    It is computed afresh, so that it is never a view that is out of date.
    """
    page = PAGES[s.page]
    name, _, format = request.partition(".")
    if format == "file" and name in page.files:
        return page.files[name](s)
    if format == "file" or name not in page.slots:
        raise ValueError(_NOTHING)
    item, _ = page.slots[name].fill(s)
    if not isinstance(item, Chart | Table):
        raise ValueError(_NOTHING)
    content = file_bytes(item, format, origin_of(page, s))
    ending = f"_{format}" if format.startswith(BARE) else f".{format}"
    return File(_stem(page, name, s) + ending, for_spreadsheets(content) if format == "csv" else content)
