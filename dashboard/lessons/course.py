"""The lessons in a folder, a visitor's way through them, and what a step does to her settings and sliders."""

import math
import os
import re
import reprlib
import sys
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from av18model.numerics import FloatArray
from dashboard.app.assets import ASSETS
from dashboard.app.state import FIELDS, Role, Settings, apply_query, default_values, keys_with_role
from dashboard.lessons.reader import Lesson, Step, parse_lesson

FOLDER_VARIABLE = "AV18_LESSONS"
_LARGEST_FILE = 200_000

_ROUND_STEPS = [10.0**-decimals for decimals in range(9)]
# A slider that is made for a lesson has at least this many stops below its largest value.
_FEWEST_STOPS = 50


class Place(NamedTuple):
    """A lesson's name, and the number of one of its steps."""

    lesson: str
    step: int


def _number_of(path: Path) -> str:
    """Return the number that a file's name begins with, as in 3-local-and-global.md, or nothing."""
    match = re.match(r"[0-9]{1,3}(?=[-_. ])", path.name)
    return str(int(match[0])) if match else ""


@lru_cache(maxsize=64)
def _read(path: Path, changed_at: int) -> Lesson | str:
    """The time of the last change is only there for the cache."""
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise ValueError("a lesson must be at most 200 kB")
        return replace(parse_lesson(path.read_bytes()), file=path.name, number=_number_of(path))
    except (OSError, ValueError) as error:
        return f"{path.name}: {getattr(error, 'strerror', None) or error}"


def files() -> list[Path]:
    folder = Path(os.environ.get(FOLDER_VARIABLE) or ASSETS / "lessons")
    paths = [path for path in folder.glob("[!.~]*") if path.suffix.lower() in (".md", ".txt") and path.is_file()]
    return sorted(paths, key=lambda path: (int(_number_of(path) or sys.maxsize), path))


def lessons() -> dict[str, Lesson | str]:
    """Return each lesson by its file's name, or what is wrong with it. An edited file is read again."""
    paths = files()
    by_name = {path.stem: path for path in paths}
    found = {name: _read(path, path.stat().st_mtime_ns) for name, path in by_name.items()}
    for path in paths:
        namesake = by_name[path.stem]
        if path != namesake:
            found[path.name] = f"{path.name}: it is left out, because {namesake.name} has the same name; rename one"
    return found


def _readable_lessons() -> dict[str, Lesson]:
    return {name: lesson for name, lesson in lessons().items() if isinstance(lesson, Lesson)}


def find_lesson(name: str) -> Lesson:
    """Return a lesson that is named in full, or by the number that its name begins with."""
    found = lessons()
    numbered = (lesson for full_name, lesson in found.items() if full_name.partition("-")[0] == name)
    lesson = found.get(name) or next(numbered, None)
    if lesson is None:
        raise ValueError(f"lesson must be one of {', '.join(found)}, not {reprlib.repr(name)}")
    if isinstance(lesson, str):
        raise ValueError(lesson)
    return lesson


def find_step(name: str, number: int) -> Step:
    steps = find_lesson(name).steps
    if number > len(steps):
        raise ValueError(f"step must be from 1 to {len(steps)} in this lesson, not {number}")
    return steps[number - 1]


@lru_cache(maxsize=256)
def _settings_after(*queries: str) -> Settings:
    """Return settings that nobody may change. One click in a lesson asks for them many times."""
    settings = Settings(page="lessons")
    for query in queries:
        apply_query(settings, query)
    return settings


def _of_step(step: Step, revealed: bool) -> Settings:
    return _settings_after(step.set, step.then) if revealed else _settings_after(step.set)


def step_settings(step: Step, revealed: bool) -> Settings:
    return _of_step(step, revealed).snapshot()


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
    wanted = _of_step(find_step(name, number), revealed)
    values = wanted.values() | place
    if pin:
        values["pin"] = pin
    settings.change(**values)
    settings.notes = wanted.notes


def start(s: Settings) -> None:
    """Go from any page to the first lesson, or to the list if there is none."""
    s.change(page="lessons", lesson="", step=1, revealed=False)
    first = next(iter(_readable_lessons()), None)
    if first:
        enter_step(s, first, 1)


def in_lesson(s: Settings) -> bool:
    return s.page == "lessons" and bool(s.lesson)


def open_step(s: Settings) -> Step | None:
    """Return the open step. Its file may have been edited away, which the text's slot reports."""
    try:
        return find_step(s.lesson, s.step) if in_lesson(s) else None
    except ValueError:
        return None


def usual_values(s: Settings) -> dict[str, Any]:
    """Return the values that a visitor finds in this place: the defaults, with what a lesson's step sets."""
    step = open_step(s)
    place = {key: getattr(s, key) for key in keys_with_role(Role.PLACE)}
    return (_of_step(step, s.revealed).values() if step else default_values()) | place


def reveal(s: Settings, revealed: bool) -> None:
    """Show or hide the answer, with the settings that it speaks of. A pin stays, to compare the two."""
    enter_step(s, s.lesson, s.step, revealed, pin=s.pin)


def leave(s: Settings) -> None:
    s.change(lesson="", step=1, revealed=False)


def neighbour(s: Settings, by: int) -> Place | None:
    """Return the next step or the one before, which may be in another lesson."""
    lesson = find_lesson(s.lesson)
    if 1 <= s.step + by <= len(lesson.steps):
        return Place(s.lesson, s.step + by)
    readable = _readable_lessons()
    index = list(readable.values()).index(lesson) + by
    if not 0 <= index < len(readable):
        return None
    name = list(readable)[index]
    return Place(name, 1 if by > 0 else len(readable[name].steps))


def advance(s: Settings, forward: bool) -> None:
    """Go one click on or back: from a question to its answer, and from there to the next question."""
    if not in_lesson(s):
        return
    if find_step(s.lesson, s.step).answer and s.revealed != forward:
        reveal(s, forward)
        return
    place = neighbour(s, 1 if forward else -1)
    if place:
        has_answer = bool(find_step(place.lesson, place.step).answer)
        enter_step(s, place.lesson, place.step, revealed=has_answer and not forward)
    elif forward:
        leave(s)


class OwnSettings:
    """Keeps what a visitor had set before entering a lesson."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._is_in_lesson = in_lesson(settings)
        self._is_restoring = False
        self._kept = default_values() if self._is_in_lesson else settings.values()

    def follow(self, changed_keys: set[str]) -> bool:
        """Hear of a change. If it leaves a lesson or comes back to one, make the change that follows, and say so."""
        s = self._settings
        was_in_lesson = self._is_in_lesson
        self._is_in_lesson = in_lesson(s)
        if self._is_in_lesson == was_in_lesson or self._is_restoring:
            if not self._is_in_lesson:
                self._kept = s.values()
            return False
        before = s.values()
        if not self._is_in_lesson:
            s.change(**{key: self._kept[key] for key in keys_with_role(Role.MODEL, Role.VIEW)})
        elif changed_keys == {"page"}:
            with suppress(ValueError):  # its file has been spoilt, which the page reports
                enter_step(s, s.lesson, s.step, s.revealed)
        return s.values() != before

    def remember(self, own: Settings) -> None:
        """Learn what the visitor's settings were, after a reload inside a lesson."""
        if self._is_in_lesson:
            self._kept = own.values()

    def restore(self, other: Settings) -> None:
        """Take on all of some other settings, as they are."""
        self._is_restoring = True
        try:
            self._settings.change(**other.values())
        finally:
            self._is_restoring = False


class Scale(NamedTuple):
    start: float
    end: float
    step: float


def _are_stops(values: FloatArray, start: float, step: float) -> bool:
    counts = (values - start) / step
    return bool(np.allclose(counts, counts.round(), rtol=0, atol=1e-6))


def _round_step_for(values: FloatArray, usual_step: float) -> float:
    longest = min(usual_step, values.max() / _FEWEST_STOPS)
    for step in _ROUND_STEPS:
        if step <= longest and _are_stops(values, 0, step):
            return step
    return usual_step


def slider_scale(s: Settings, key: str) -> Scale:
    """Return the scale of a setting's slider, made finer if the open step's values are not among its stops."""
    field = FIELDS[key]
    start, end = field.softbounds
    usual = Scale(start, end, field.step)
    lesson_step = open_step(s)
    if lesson_step is None:
        return usual
    values = np.hstack([getattr(step_settings(lesson_step, revealed), key) for revealed in (False, True)])
    if start <= values.min() and values.max() <= end and _are_stops(values, start, usual.step):
        return usual
    step = 1.0 if field.limit.whole else _round_step_for(values, usual.step)
    first_allowed_stop = max(step, math.ceil(field.limit.low / step) * step)
    start = min(values.min(), first_allowed_stop)
    end = max(values.max(), start + step)
    return Scale(float(start), float(end), step)
