"""What leaves a page: its link, which holds every setting that differs from the default, and its files."""

from contextlib import suppress

from av18model.expansions import ExpansionError
from dashboard.app.spec import PageSpec
from dashboard.app.state import FIELDS, Role, Settings, default_values, in_one_line, keys_with_role, wording
from dashboard.app.state.query import apply_texts, join_query, keys_needed, split_query
from dashboard.charts import BARE, Chart, File, Origin, Table, file_bytes, for_spreadsheets
from dashboard.lessons import course
from dashboard.pages.page_list import PAGES

_NOTHING = "There is nothing to download here with these settings"


def _enter_lesson(settings: Settings) -> list[str]:
    """Give the settings what their lesson step sets, which the rest of a link then overrules."""
    if not course.in_lesson(settings):
        return []
    try:
        course.enter_step(settings, settings.lesson, int(settings.step), settings.revealed)
    except ValueError as error:
        course.leave(settings)
        return [str(error)]
    return []


def read_link(query: str) -> tuple[Settings, list[str]]:
    """Return the settings of a link, and a complaint for each part of it that could not be used."""
    settings = Settings()
    texts = split_query(query)
    place = {key: texts.pop(key) for key in keys_with_role(Role.PLACE) if key in texts}
    complaints = apply_texts(settings, place)
    complaints += _enter_lesson(settings)
    complaints += apply_texts(settings, texts)
    # A link opens the folds whose settings it names, unless it says itself which are open.
    folds = PAGES[settings.page].folds_showing(texts)
    if folds and "open" not in place:
        settings.unfold(*folds)
    return settings, complaints


def write_link(settings: Settings) -> str:
    """Return the query that `read_link` turns back into these settings."""
    keys = ["page"]
    for key in keys_with_role(Role.PLACE):
        if key not in ("page", "open") and getattr(settings, key) != FIELDS[key].default:
            keys.append(key)
    keys += keys_needed(settings, course.usual_values(settings), keys_with_role(Role.MODEL, Role.VIEW))
    if set(settings.open) != set(PAGES[settings.page].folds_showing(keys)):
        keys.append("open")
    return join_query(settings, keys)


def _changed_keys(s: Settings) -> list[str]:
    """Return the settings that are not at their defaults, on whichever page they were changed."""
    return keys_needed(s, default_values(), keys_with_role(Role.MODEL, Role.VIEW))


def _keys_on_page(page: PageSpec, s: Settings) -> list[str]:
    """A lesson's step also sets what it has no control for."""
    return page.controls(s) + (_changed_keys(s) if course.in_lesson(s) else [])


def origin_of(page: PageSpec, s: Settings) -> Origin:
    warnings = []
    with suppress(ExpansionError):  # the item has left that expansion out
        warnings = [sentence for sentence in page.warnings(s) if sentence]
    settings = in_one_line(s, _keys_on_page(page, s), with_all_switches=True)
    return Origin(warnings=warnings, settings=settings, link=write_link(s))


def _stem(page: PageSpec, slot: str, s: Settings) -> str:
    beginning = f"av18_{page.key}_{slot}"
    keys = _keys_on_page(page, s)
    other_keys = _changed_keys(s)
    if course.in_lesson(s):
        keys = ["lesson", "step", "revealed", *keys]
    left_out = {"python"}  # showing the script changes no file
    if slot == "figure":
        beginning = f"av18_figure_{s.figure}"
        left_out.add("figure")
    keys = [key for key in keys if key not in left_out]
    other_keys = [key for key in other_keys if key not in left_out]
    return wording.file_stem(beginning, s, keys, other_keys)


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
