"""The pages, and everything on them by name. `dashboard/page_list.py` fills it."""

from dashboard.content.pages import scattering_observables
from dashboard.content.parts import tensor
from dashboard.content.spec import PageSpec, Slot
from dashboard.state import settings

# By their keys, in the order of the header.
PAGES: dict[str, PageSpec] = {}
# What lessons can show although no page does.
_WITHOUT_A_PAGE = {
    "tensor.binding": Slot("binding", tensor.binding),
    "scattering.exact": Slot("exact", scattering_observables.exact, includes_em=lambda s: s.em_in_observables),
}


def add_pages(*pages: PageSpec) -> None:
    """Enter pages here, and make their names, folds and settings known to `Settings`."""
    for page in sorted(pages, key=lambda page: page.place):
        if page.key in PAGES:
            raise ValueError(f"two pages have the key {page.key}")
        settings.add_page(page.key, page.title, [fold.name for fold in page.folds], page.includes_em)
        if page.settings:
            settings.add_page_settings(page.settings)
        PAGES[page.key] = page


def slots() -> dict[str, Slot]:
    """Return what a lesson or a notebook can show, as `page.slot`."""
    offering = [page for page in PAGES.values() if page.shown_in_lessons]
    on_pages = {f"{page.key}.{name}": slot.for_lessons() for page in offering for name, slot in page.slots.items()}
    return on_pages | _WITHOUT_A_PAGE
