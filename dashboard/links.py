"""A link holds the page and every setting that differs from the default."""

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


def read_link(query: str) -> tuple[Settings, list[str]]:
    """Return the settings of a link, and a complaint for each part of it that could not be used."""
    settings, texts = Settings(), split_query(query)
    complaints = apply_texts(settings, {key: texts.pop(key) for key in PLACE if key in texts})
    complaints += _enter_lesson(settings)
    return settings, complaints + apply_texts(settings, texts)


def write_link(settings: Settings) -> str:
    """Return the query that `read_link` turns back into these settings."""
    keys = [key for key in PLACE if key == "page" or getattr(settings, key) != FIELDS[key].default]
    reader = Settings(**{key: getattr(settings, key) for key in keys})
    _enter_lesson(reader)
    return join_query(settings, keys + keys_needed(settings, reader, (key for key in FIELDS if key not in PLACE)))
