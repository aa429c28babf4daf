"""The lessons in a folder, and a visitor's way through them."""

import math
import os
import reprlib
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from dashboard.assets_folder import ASSETS
from dashboard.lessons.reader import Lesson, Step, parse_lesson
from dashboard.state.fields import Role
from dashboard.state.query import apply_query
from dashboard.state.settings import FIELDS, Settings, default_values, keys_with_role

FOLDER_VARIABLE = "AV18_LESSONS"
_LARGEST_FILE = 200_000


@lru_cache(maxsize=64)
def _read(path: Path, changed: int) -> Lesson | str:
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise ValueError("a lesson must be at most 200 kB")
        return replace(parse_lesson(path.read_bytes()), file=path.name)
    except (OSError, ValueError) as error:
        return f"{path.name}: {getattr(error, 'strerror', None) or error}"


def lessons() -> dict[str, Lesson | str]:
    """Return each lesson by its file's name, or what is wrong with it. An edited file is read again."""
    folder = Path(os.environ.get(FOLDER_VARIABLE) or ASSETS / "lessons")
    paths = sorted(path for path in folder.glob("[!.~]*") if path.suffix.lower() in (".md", ".txt") and path.is_file())
    return {path.stem: _read(path, path.stat().st_mtime_ns) for path in paths}


def find(name: str, number: int) -> tuple[Lesson, Step]:
    """Return a lesson, named in full or by the number that its name begins with, and one of its steps."""
    found = lessons()
    lesson = found.get(name) or next((found[key] for key in found if key.split("-")[0] == name), None)
    if lesson is None:
        raise ValueError(f"lesson must be one of {', '.join(found)}, not {reprlib.repr(name)}")
    if isinstance(lesson, str):
        raise ValueError(lesson)
    if number > len(lesson.steps):
        raise ValueError(f"step must be from 1 to {len(lesson.steps)} in this lesson, not {number}")
    return lesson, lesson.steps[number - 1]


@lru_cache(maxsize=256)
def _changes_made_by(*queries: str) -> dict[str, Any]:
    """Return the settings that these queries move from their defaults. One click in a lesson asks many times."""
    settings = Settings()
    for query in queries:
        apply_query(settings, query)
    return {key: value for key, value in settings.values().items() if value != FIELDS[key].default}


def _changes_of(step: Step, revealed: bool) -> dict[str, Any]:
    return _changes_made_by(step.set, step.then) if revealed else _changes_made_by(step.set)


def step_settings(step: Step, revealed: bool) -> Settings:
    return Settings(**_changes_of(step, revealed))


def enter_step(settings: Settings, name: str, number: int, revealed: bool = False, pin: str = "") -> None:
    """Set the real controls as a step wants them, and all others to their defaults."""
    place = {
        "page": settings.page,
        "projection": settings.projection,
        "open": settings.open,
        "lesson": name,
        "step": number,
        "revealed": revealed,
    }
    settings.change(**step_settings(find(name, number)[1], revealed).values() | place | ({"pin": pin} if pin else {}))


def start(s: Settings) -> None:
    """Go from any page to the first lesson, or to the list if there is none."""
    s.change(page="lessons", lesson="", step=1, revealed=False)
    if first := next((name for name, lesson in lessons().items() if not isinstance(lesson, str)), None):
        enter_step(s, first, 1)


def in_lesson(s: Settings) -> bool:
    return s.page == "lessons" and bool(s.lesson)


def open_step(s: Settings) -> Step | None:
    """Return the open step. Its file may have been edited away, which the text's slot reports."""
    try:
        return find(s.lesson, s.step)[1] if in_lesson(s) else None
    except ValueError:
        return None


def usual_values(s: Settings) -> dict[str, Any]:
    """Return the values that a visitor finds in this place: the defaults, with what a lesson's step sets."""
    step = open_step(s)
    place = {key: getattr(s, key) for key in keys_with_role(Role.PLACE)}
    return default_values() | (_changes_of(step, s.revealed) if step else {}) | place


def reveal(s: Settings, revealed: bool) -> None:
    """Show or hide the answer, with the settings that it speaks of. A pin stays, to compare the two."""
    enter_step(s, s.lesson, s.step, revealed, pin=s.pin)


def leave(s: Settings) -> None:
    s.change(lesson="", step=1, revealed=False)


def neighbour(s: Settings, by: int) -> tuple[str, int] | None:
    """Return the lesson and number of the next step or the one before, which may be in another lesson."""
    lesson = find(s.lesson, s.step)[0]
    sound = {name: one for name, one in lessons().items() if not isinstance(one, str)}
    if 1 <= s.step + by <= len(lesson.steps):
        return s.lesson, s.step + by
    at = next(at for at, one in enumerate(sound.values()) if one is lesson) + by
    if not 0 <= at < len(sound):
        return None
    name = list(sound)[at]
    return name, 1 if by > 0 else len(sound[name].steps)


def advance(s: Settings, forward: bool) -> None:
    """Go one click on or back: from a question to its answer, and from there to the next question."""
    if not in_lesson(s):
        return
    if find(s.lesson, s.step)[1].answer and s.revealed != forward:
        reveal(s, forward)
    elif place := neighbour(s, 1 if forward else -1):
        enter_step(s, *place, revealed=not forward and bool(find(*place)[1].answer))
    elif forward:
        leave(s)


def slider_scale(s: Settings, key: str) -> tuple[float, float, float]:
    """Return the start, end and step of a setting's slider, made finer if a lesson's values are not stops."""
    field, step = FIELDS[key], open_step(s)
    (start, end), usual_step = field.softbounds, field.step
    values: Any = np.hstack([getattr(step_settings(step, revealed), key) for revealed in (False, True)]) if step else []

    def are_stops(first: float, spacing: float) -> bool:
        stops = (np.asarray(values) - first) / spacing
        return bool(np.allclose(stops, stops.round(), rtol=0, atol=1e-6))

    if all(start <= value <= end for value in values) and are_stops(start, usual_step):
        return start, end, usual_step
    spacings = (10.0**-places for places in range(0, 9) if 10.0**-places <= min(usual_step, max(values) / 50))
    spacing = 1.0 if field.limit.whole else next((one for one in spacings if are_stops(0, one)), usual_step)
    lowest = min(*values, max(spacing, math.ceil(field.limit.low / spacing) * spacing))
    return float(lowest), float(max(*values, lowest + spacing)), spacing
