"""A lesson sets the controls, and gives the visitor's own settings back afterwards."""

from contextlib import suppress

from dashboard.lessons import course
from dashboard.state.fields import Role
from dashboard.state.settings import Settings, default_values, keys_with_role


class OwnSettings:
    """Keeps what a visitor had set before entering a lesson."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._is_in_lesson = course.in_lesson(settings)
        self._is_restoring = False
        self._kept = default_values() if self._is_in_lesson else settings.values()

    def follow(self, changed_keys: set[str]) -> bool:
        """Hear of a change. If it leaves a lesson or comes back to one, make the change that follows, and say so."""
        s = self._settings
        was_in_lesson = self._is_in_lesson
        self._is_in_lesson = course.in_lesson(s)
        if self._is_in_lesson == was_in_lesson or self._is_restoring:
            if not self._is_in_lesson:
                self._kept = s.values()
            return False
        before = s.values()
        if not self._is_in_lesson:
            s.change(**{key: self._kept[key] for key in keys_with_role(Role.MODEL, Role.VIEW)})
        elif changed_keys == {"page"}:
            with suppress(ValueError):  # its file has been spoilt, which the page reports
                course.enter_step(s, s.lesson, s.step, s.revealed)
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
