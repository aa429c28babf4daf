"""How a page is described: its words, its controls, and the functions that fill its slots."""

from collections.abc import Callable
from dataclasses import dataclass

from dashboard.plots.table import Item
from dashboard.state.settings import Settings

Keys = Callable[[Settings], tuple[str, ...]]

ERRORS = ("q", "measure", "axis")
EXPANSIONS = ("preset", "scale", "terms", "paper_points", "edges", "chebyshev_terms", "extra_intervals", "paper_cut")


def always(*keys: str) -> Keys:
    return lambda settings: keys


@dataclass(frozen=True)
class Slot:
    """A place for a chart, table or note. Lower stages are computed and shown first."""

    make: Callable[[Settings], Item]
    stage: int = 0
    # The setting that a click on a map changes: its key and text, from the click's place.
    on_click: Callable[[Settings, float, float], tuple[str, str] | None] | None = None

    @property
    def name(self) -> str:
        return self.make.__name__


@dataclass(frozen=True)
class Controls:
    """A row of controls in the page itself. Besides settings, a key may name a composite control."""

    keys: Keys


@dataclass(frozen=True)
class PageSpec:
    key: str
    question: str
    # What the page shows and what to try, as Markdown.
    lead: str
    sidebar: Keys
    rows: tuple[Controls | tuple[Slot, ...], ...]

    @property
    def slots(self) -> dict[str, Slot]:
        return {slot.name: slot for row in self.rows if isinstance(row, tuple) for slot in row}
