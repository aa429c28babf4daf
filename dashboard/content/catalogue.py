"""The pages, and everything on them by name. `dashboard/page_list.py` fills it."""

from collections.abc import Sequence

from dashboard.content.spec import PageSpec, Slot
from dashboard.state.pages.navigation import SIDEBAR_FOLD
from dashboard.state.settings import Settings, add_page, add_page_settings, fields_of

# By their keys, in the order of the header.
PAGES: dict[str, PageSpec] = {}


def _refuse_taken_names(pages: Sequence[PageSpec]) -> None:
    """All pages share the names of settings and folds. A page that is listed later is blamed for a clash."""
    owners: dict[str, object] = dict.fromkeys([f"the setting {name}" for name in dir(Settings)], Settings)
    owners[f"the fold {SIDEBAR_FOLD}"] = Settings
    for page in pages:
        claims: list[tuple[str, object]] = [(f"the key {page.key}", page)]
        claims += [(f"the fold {fold.name}", fold) for fold in page.folds]
        claims += [(f"the setting {key}", page.settings) for key in fields_of(page.settings)]
        for name, owner in claims:
            if owners.setdefault(name, owner) is not owner:
                raise ValueError(f"the page {page.key} cannot have {name}, which is taken; begin it with {page.key}_")


def add_pages(*pages: PageSpec) -> None:
    """Enter all the pages here, and make their names, folds and settings known to `Settings`."""
    _refuse_taken_names(pages)
    for page in sorted(pages, key=lambda page: page.place):
        add_page(page.key, page.title, [fold.name for fold in page.folds], page.includes_em)
        add_page_settings(page.settings)
        PAGES[page.key] = page


def slots() -> dict[str, Slot]:
    """Return what a lesson or a notebook can show, as `page.slot`."""
    pages = [page for page in PAGES.values() if page.shown_in_lessons]
    on_pages = {f"{page.key}.{name}": slot.for_lessons() for page in pages for name, slot in page.slots.items()}
    return on_pages | {name: slot for page in pages for name, slot in page.for_lessons_alone.items()}
