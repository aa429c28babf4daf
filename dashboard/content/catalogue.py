"""The pages that show the model, and everything on them by name."""

from dashboard.content.pages import (
    accuracy,
    deuteron,
    export,
    figures,
    partial_waves,
    potential,
    scattering,
    scattering_observables,
    tables,
)
from dashboard.content.parts import tensor
from dashboard.content.spec import Slot

PAGES = {
    module.PAGE.key: module.PAGE
    for module in (accuracy, figures, potential, tables, partial_waves, deuteron, scattering, export)
}


def slots() -> dict[str, Slot]:
    """Return what a lesson or a notebook can show, as `page.slot`."""
    found = {f"{key}.{name}": slot for key, page in PAGES.items() for name, slot in page.slots.items()}
    return found | {
        "tensor.binding": Slot("binding", tensor.binding),
        "scattering.exact": Slot("exact", scattering_observables.exact),
    }
