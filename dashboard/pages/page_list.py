"""The one list of pages. `Settings` has all its keys only once this has been imported."""

from importlib import import_module

from dashboard.app.spec import PAGES, add_pages, slots

__all__ = ["PAGES", "slots"]

# Each of these modules describes its page as `PAGE`. Add a new one at the end.
_MODULES = (
    "dashboard.pages.accuracy.page",
    "dashboard.pages.check",
    "dashboard.pages.choose",
    "dashboard.pages.deuteron.page",
    "dashboard.pages.export",
    "dashboard.pages.figures",
    "dashboard.pages.force",
    "dashboard.pages.mesh",
    "dashboard.pages.partial_waves.page",
    "dashboard.pages.potential",
    "dashboard.pages.scattering.page",
    "dashboard.pages.tables",
    "dashboard.lessons.page",
)

add_pages(*[import_module(name).PAGE for name in _MODULES])
