"""The one list of pages. `Settings` has all its keys only once this has been imported."""

from importlib import import_module

from dashboard.content.catalogue import PAGES, add_pages, slots

__all__ = ["PAGES", "slots"]

# Each of these modules describes its page as `PAGE`. Add a new one at the end.
_MODULES = (
    "dashboard.content.pages.accuracy",
    "dashboard.content.pages.check",
    "dashboard.content.pages.choose",
    "dashboard.content.pages.deuteron",
    "dashboard.content.pages.export",
    "dashboard.content.pages.figures",
    "dashboard.content.pages.mesh",
    "dashboard.content.pages.partial_waves",
    "dashboard.content.pages.potential",
    "dashboard.content.pages.scattering",
    "dashboard.content.pages.tables",
    "dashboard.lessons.page",
)

add_pages(*[import_module(name).PAGE for name in _MODULES])
