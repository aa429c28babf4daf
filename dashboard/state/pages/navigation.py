"""Where the visitor is, and how the screen is set up."""

from typing import Any

import param

from av18model import limits
from dashboard.state.fields import choice, number
from dashboard.state.pages.rules import PageSettings

PAGES = {
    "accuracy": "Accuracy",
    "figures": "Figures",
    "potential": "Potential",
    "tables": "Tables",
    "partial_waves": "Partial waves",
    "deuteron": "Deuteron",
    "scattering": "Scattering",
    "check": "Check a matrix",
    "export": "Export",
    "lessons": "Lessons",
}
# The beginnings to which names are cut where the header is narrow.
SHORT_NAMES = {"check": "Check"}
# The parts that are folded away: the sidebar's, and then each page's.
FOLDS = (
    "settings",
    "function",
    "coefficients",
    *("download", "errors", "operators", "elements"),
    *("properties", "budget", "convergence", "methods", "table_8"),
    "table",
    *("sizes", "intervals", "preview"),
)
SIDEBAR_FOLD = "settings"
# What a reset leaves alone.
PLACE = ("page", "projection", "lesson", "step", "revealed", "open")


class PlaceSettings(PageSettings):
    page = choice(PAGES, label="Page")
    lesson = param.String(default="", label="Lesson")
    step = number(1, limits.Limit(1, 999, whole=True), label="Step")
    revealed = param.Boolean(default=False, label="Answer shown")


class ScreenSettings(PageSettings):
    pin = param.String(default="", label="Pinned settings", doc="Other settings, as the query of a link.")
    open: Any = param.ListSelector(default=[], objects=list(FOLDS), label="Open parts")
    python = param.Boolean(default=False, label="Show the Python behind this page")
    projection = param.Boolean(default=False, label="Projection")
