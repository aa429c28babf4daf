"""Where the visitor is, and how the screen is set up."""

import param

from av18model import limits
from dashboard.state import fields, typed
from dashboard.state.fields import Overrides, Role
from dashboard.state.pages.rules import PageSettings

# The name of the part of the sidebar that is folded away.
SIDEBAR_FOLD = "settings"
_LONGEST_PIN = 10_000


def _read_pin(text: str) -> str:
    return typed.words("pin", text, _LONGEST_PIN).lstrip("?")


class PlaceSettings(PageSettings):
    # `settings.add_page` fills in its choices, and those of `open` below.
    page = fields.choice(Role.PLACE, {}, check_on_set=True, label="Page")
    lesson = fields.text(Role.PLACE, "", label="Lesson")
    step = fields.number(Role.PLACE, 1, limits.Limit(1, 999, whole=True), label="Step")
    revealed = fields.switch(Role.PLACE, False, label="Answer shown")


class ScreenSettings(PageSettings):
    pin = fields.text(
        Role.VIEW, "", Overrides(read=_read_pin), label="Pinned settings", doc="Other settings, as the query of a link."
    )
    open = fields.declare(Role.PLACE, param.ListSelector(default=[], objects=[SIDEBAR_FOLD], label="Open parts"))
    python = fields.switch(Role.VIEW, False, Overrides(is_printed=False), label="Show the Python behind this page")
    projection = fields.switch(Role.PLACE, False, label="Projection")
