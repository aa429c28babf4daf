"""A link holds the page and every setting that differs from the default."""

from dashboard.lessons import course
from dashboard.page_list import PAGES
from dashboard.state.fields import Role
from dashboard.state.query import apply_texts, join_query, keys_needed, split_query
from dashboard.state.settings import FIELDS, Settings, keys_with_role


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
