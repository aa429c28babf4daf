"""How a page is described: its words, its controls, and the functions that fill its slots."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from av18model.expansions.failures import ExpansionError
from dashboard.content.parts import ghosts
from dashboard.plots.markup import warning
from dashboard.plots.table import Item, Note
from dashboard.state.expansions import EXPANSIONS, THE_PAPERS, Chosen
from dashboard.state.settings import Settings

Keys = Callable[[Settings], tuple[str, ...]]
# The setting that a click on a map changes: its key and text, from the click's place.
Pick = Callable[[Settings, float, float], tuple[str, str] | None]

ERRORS = ("q", "measure", "axis")


def always(*keys: str) -> Keys:
    return lambda settings: keys


def comparing(*keys: str, named_by: str | None = None) -> Keys:
    """Return these keys, and those of the expansions that are compared or that the setting `named_by` names."""

    def listed(s: Settings) -> tuple[str, ...]:
        shown = {*s.compared_keys, getattr(s, named_by)} if named_by else set(s.compared_keys)
        own = (key for name, entry in EXPANSIONS.items() if name in shown for key in entry.parameters)
        # A preset sets only the paper's expansions and the reference, which stays in view for as long as it is cut.
        papers = ("preset", "paper_cut") if shown & set(THE_PAPERS) or s.paper_cut else ()
        return (*keys, "compare", *papers, *own)

    return listed


@dataclass(frozen=True)
class Slot:
    """A place for a chart, table or note. Lower stages are computed and shown first."""

    make: Callable[[Settings], Item]
    stage: int = 0
    on_click: Pick | None = None
    # Whether its own page has it. A lesson that names it has it in any case.
    shown: Callable[[Settings], bool] = field(default=lambda s: True)
    named: str = ""
    # The settings in which its ghosts keep up with the present, or None for no ghosts. By default a pin holds the
    # expansions, so that one can go through the functions and compare each.
    following: tuple[str, ...] | None = ("function",)

    @property
    def name(self) -> str:
        return self.named or self.make.__name__

    def item(self, s: Settings) -> Item:
        made = self.make(s)
        return made if self.following is None else ghosts.with_pinned_curves(s, made, self.make, self.following)

    def fill(self, s: Settings) -> tuple[Item, dict[type, str]]:
        """Return the item without the expansions that fail in it, and what went wrong with each, by its class."""
        failures: dict[type, str] = {}
        while True:
            try:
                return self.item(s), failures
            except ExpansionError as error:
                failures[error.kind] = str(error)
                key = next((one.key for one in s.compared if one.entry.kind is error.kind), None)
                if key is None or len(s.compared_keys) == 1:
                    return Note(warning(str(error))), failures
                s = s.without(key)


@dataclass(frozen=True)
class Each:
    """A slot for each expansion, shown while that is compared. For `map` they are `rational_map` and so on."""

    make: Callable[[Settings, Chosen], Item]
    name: str
    stage: int = 0
    on_click: Pick | None = None

    def slot(self, key: str) -> Slot:
        make = partial(self._make, key)
        return Slot(make, self.stage, self.on_click, lambda s: key in s.compared_keys, f"{key}_{self.name}")

    def _make(self, key: str, s: Settings) -> Item:
        return self.make(s, s.chosen(key))


@dataclass(frozen=True)
class Controls:
    """A row of controls in the page itself. Besides settings, a key may name a composite control."""

    keys: Keys


@dataclass(frozen=True)
class Pane:
    """The rows from here to the next pane stand in a column of their own."""

    name: str


PINNED = Slot(ghosts.pinned, shown=lambda s: bool(s.pin))


@dataclass(frozen=True)
class PageSpec:
    key: str
    question: str
    # What the page shows and what to try, as Markdown.
    lead: str
    sidebar: Keys
    plan: tuple[Controls | Pane | tuple[Slot | Each, ...], ...]

    @property
    def rows(self) -> list[Controls | Pane | list[Slot]]:
        def slots(part: Slot | Each) -> list[Slot]:
            return [part] if isinstance(part, Slot) else [part.slot(key) for key in EXPANSIONS]

        return [[s for part in row for s in slots(part)] if isinstance(row, tuple) else row for row in self.plan]

    @property
    def slots(self) -> dict[str, Slot]:
        return {slot.name: slot for row in self.rows if isinstance(row, list) for slot in row}
