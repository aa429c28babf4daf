"""A lesson sets the controls, and gives the visitor's own settings back afterwards."""

from contextlib import suppress

from dashboard.lessons import course
from dashboard.state.fields import Role
from dashboard.state.settings import Settings, keys_with_role


class Detour:
    def __init__(self, settings: Settings) -> None:
        self._settings, self._inside, self._restoring = settings, course.in_lesson(settings), False
        self._own = (Settings() if self._inside else settings).values()

    def redirect(self, changed: set[str]) -> bool:
        """Hear of a change. If it leaves a lesson or comes back to one, make the change that follows, and say so."""
        s, was_inside = self._settings, self._inside
        self._inside = course.in_lesson(s)
        if self._inside == was_inside or self._restoring:
            self._own = self._own if self._inside else s.values()
            return False
        before = s.values()
        if not self._inside:
            s.change(**{key: self._own[key] for key in keys_with_role(Role.MODEL, Role.VIEW)})
        elif changed == {"page"}:
            with suppress(ValueError):  # its file has been spoilt, which the page reports
                course.enter_step(s, s.lesson, s.step, s.revealed)
        return s.values() != before

    def remember(self, own: Settings) -> None:
        """Learn what the visitor's settings were, after a reload inside a lesson."""
        if self._inside:
            self._own = own.values()

    def restore(self, other: Settings) -> None:
        """Take on all of some other settings, as they are."""
        self._restoring = True
        try:
            self._settings.change(**other.values())
        finally:
            self._restoring = False
