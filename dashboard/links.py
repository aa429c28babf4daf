"""A link holds the page and every setting that differs from the default."""

from collections.abc import Collection

from dashboard.content.catalogue import PAGES
from dashboard.lessons.course import enter_step
from dashboard.state.pages.navigation import PLACE
from dashboard.state.query import apply_texts, join_query, keys_needed, split_query
from dashboard.state.settings import FIELDS, Settings


def _enter_lesson(settings: Settings) -> list[str]:
    """Give the settings what their lesson step sets, which the rest of a link then overrules."""
    if settings.page != "lessons" or not settings.lesson:
        return []
    try:
        enter_step(settings, settings.lesson, int(settings.step), settings.revealed)
    except ValueError as error:
        settings.change(lesson="", step=1, revealed=False)
        return [str(error)]
    return []


def _folds_showing(settings: Settings, keys: Collection[str]) -> list[str]:
    """Return the folds that a link opens by naming settings in them, unless it says itself which are open."""
    return PAGES[settings.page].folds_showing(keys) if settings.page in PAGES else []


def read_link(query: str) -> tuple[Settings, list[str]]:
    """Return the settings of a link, and a complaint for each part of it that could not be used."""
    settings, texts = Settings(), split_query(query)
    place = {key: texts.pop(key) for key in PLACE if key in texts}
    complaints = apply_texts(settings, place) + _enter_lesson(settings) + apply_texts(settings, texts)
    if "open" not in place and (folds := _folds_showing(settings, texts)):
        settings.unfold(*folds)
    return settings, complaints


def write_link(settings: Settings) -> str:
    """Return the query that `read_link` turns back into these settings."""
    moved = [key for key in PLACE if key not in ("page", "open") and getattr(settings, key) != FIELDS[key].default]
    keys = ["page", *moved]
    reader = Settings(**{key: getattr(settings, key) for key in keys})
    _enter_lesson(reader)
    keys += keys_needed(settings, reader, (key for key in FIELDS if key not in PLACE))
    if set(settings.open) != set(_folds_showing(settings, keys)):
        keys.append("open")
    return join_query(settings, keys)
