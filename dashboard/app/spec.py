"""How a page is described, by its words, its controls and the functions that fill its slots; and the pages by name."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from av18model.expansions import ExpansionError
from av18model.pacing import steps
from dashboard.app import pinning, snippets
from dashboard.app.state import EXPANSIONS, PAPER_SWITCHES, SIDEBAR_FOLD, THE_PAPERS, Chosen, PageSettings, quoted_label
from dashboard.app.state.settings import Settings, add_page, add_page_settings, fields_of
from dashboard.charts import Chart, File, Item, Note, with_warnings
from dashboard.charts.markup import warning, warnings_html

Keys = Callable[[Settings], tuple[str, ...]]
# The settings that a click on a map changes, as their texts by their keys, from the click's place.
Pick = Callable[[Settings, float, float], dict[str, str]]

_LAST_STAGE = 3
# The controls that stand in the sidebar's fold, unless a page says otherwise.
_RARELY_NEEDED = ("measure", "axis", "intervals", "preset", *PAPER_SWITCHES)


def always(*keys: str) -> Keys:
    return lambda settings: keys


def keys_of(expansions: Collection[str]) -> tuple[str, ...]:
    """Return the keys of some expansions' parameters, and the preset if it sets any of them."""
    keys = ["preset"] if set(expansions) & set(THE_PAPERS) else []
    for name, entry in EXPANSIONS.items():
        if name in expansions:
            keys += entry.parameters
    return tuple(keys)


def _in_use(s: Settings, named_by: str | None) -> tuple[str, ...]:
    return (*s.compared_keys, getattr(s, named_by)) if named_by else s.compared_keys


def comparing(*keys: str, named_by: str | None = None) -> Keys:
    """Return these keys, and those of the expansions that are compared or that the setting `named_by` names."""
    return lambda s: (*keys, "compare", *keys_of(_in_use(s, named_by)))


@dataclass(frozen=True)
class Slot:
    """A place for a chart, table or note. Lower stages are computed and shown first."""

    # Users' lessons and notebooks call it `page.name`, so a name that has been released must stay.
    name: str
    make: Callable[[Settings], Item]
    stage: int = 0
    on_click: Pick | None = None
    # Whether its own page has it. A lesson that names it has it in any case.
    shown: Callable[[Settings], bool] = field(default=lambda s: True)
    # The settings in which its pinned curves follow the present, or None for no such curves. By default a pin holds
    # the expansions, so that one can go through the functions and compare each.
    pin_follows: tuple[str, ...] | None = ("function",)
    # False if its own page has its chart's warning at the top already. A lesson and a download keep it.
    warns_on_its_page: bool = True
    # False for one that often stays empty, or is too small to say "Computing…" while it waits.
    has_placeholder: bool = True
    # What lessons and notebooks get under its name, if its own page leaves out a part of that.
    make_whole: Callable[[Settings], Item] | None = None
    # Whether it has the electromagnetic terms, which their switch is to show.
    includes_em: Callable[[Settings], bool] = field(default=lambda s: s.em_is_on)
    # Whether in a lesson it shows the force that the keys describe. Otherwise it shows Argonne v18.
    follows_force: Callable[[Settings], bool] = field(default=lambda s: False)

    def item(self, s: Settings) -> Item:
        made = self.make(s)
        return made if self.pin_follows is None else pinning.with_pinned_curves(s, made, self.make, self.pin_follows)

    def for_lessons(self) -> "Slot":
        return replace(self, make=self.make_whole) if self.make_whole else self

    def on_its_page(self, item: Item) -> Item:
        return item if self.warns_on_its_page or not isinstance(item, Chart) else replace(item, alarm="")

    def fill(self, s: Settings) -> tuple[Item, dict[type, str]]:
        """Return the item without the expansions that fail in it, and what went wrong with each, by its class."""
        failures: dict[type, str] = {}
        while True:
            try:
                return self.item(s), failures
            except ExpansionError as error:
                failures[error.kind] = str(error)
                key = next((chosen.key for chosen in s.compared if chosen.entry.kind is error.kind), None)
                if key is None or len(s.compared_keys) == 1:
                    return Note(warning(str(error))), failures
                s = s.without(key)


# The slots that show the changed force: always, or unless a lesson puts an expansion beside it.
ForceSlot = partial(Slot, follows_force=lambda s: True)
ExactSlot = partial(Slot, follows_force=lambda s: s.names_no_expansion)


@dataclass(frozen=True)
class Each:
    """A slot for each expansion, shown while that is compared. For `map` they are `rational_map` and so on."""

    name: str
    make: Callable[[Settings, Chosen], Item]
    stage: int = 0
    on_click: Pick | None = None
    # The key of a setting that names one more expansion to show.
    named_by: str | None = None
    make_whole: Callable[[Settings, Chosen], Item] | None = None

    def slot(self, key: str) -> Slot:
        def for_this_one(make: Callable[[Settings, Chosen], Item]) -> Callable[[Settings], Item]:
            return lambda s: make(s, s.chosen(key))

        return Slot(
            name=f"{key}_{self.name}",
            make=for_this_one(self.make),
            make_whole=for_this_one(self.make_whole) if self.make_whole else None,
            stage=self.stage,
            on_click=self.on_click,
            shown=lambda s: key in _in_use(s, self.named_by),
        )


@dataclass(frozen=True)
class Controls:
    """A row of controls in the page itself. Besides settings, a key may name a composite control."""

    keys: Keys


@dataclass(frozen=True)
class NewColumn:
    """The rows from here to the next of these stand in a column of their own."""

    name: str


PlanRow = Controls | NewColumn | tuple[Slot | Each, ...]


def _slots_of(row: tuple[Slot | Each, ...]) -> list[Slot]:
    if not isinstance(row, tuple):
        raise TypeError(f"a row of slots must be a tuple, as in (Slot(...),), and not a {type(row).__name__}")
    slots = []
    for part in row:
        slots += [part] if isinstance(part, Slot) else [part.slot(key) for key in EXPANSIONS]
    return slots


@dataclass(frozen=True)
class Fold:
    """Detail that is neither drawn nor computed until it is opened. A link that names one of `keys` opens it."""

    name: str
    title: str
    plan: tuple[PlanRow, ...]
    keys: tuple[str, ...] = ()

    @property
    def rows(self) -> list[Controls | list[Slot]]:
        def while_open(slot: Slot) -> Slot:
            return replace(slot, shown=lambda s: self.name in s.open and slot.shown(s))

        plan = (row for row in self.plan if not isinstance(row, NewColumn))
        return [row if isinstance(row, Controls) else list(map(while_open, _slots_of(row))) for row in plan]

    @property
    def slots(self) -> list[Slot]:
        return [slot for row in self.rows if isinstance(row, list) for slot in row]


class FoldRow:
    """A row of buttons that each open a fold beneath them, and close the others."""

    def __init__(self, *folds: Fold) -> None:
        self.folds = folds


PINNED = Slot("pinned", pinning.pin_notice, has_placeholder=False, shown=lambda s: bool(s.pin))


def only_plots(s: Settings) -> list[str]:
    """The `python` of a page that has no other numbers."""
    return []


def warnings_slot(warnings: Callable[[Settings], Sequence[str]], stage: int = 0) -> Slot:
    """Return the slot for the warnings of a page that has no summary to put them in."""

    def notice(s: Settings) -> Note | None:
        html = warnings_html(warnings(s))
        return Note(html) if html else None

    return Slot("notice", notice, stage=stage, has_placeholder=False)


@dataclass(frozen=True)
class Opening:
    """The words at the top of a page: what it shows, and what to try. They are HTML of our own."""

    heading: str
    lead: str
    # It names a control by its key in braces, as in "lower {terms}", and is shown only while that is on the page.
    suggestion: str
    # A further suggestion, which is left out where there is no mouse.
    with_a_mouse: str = ""

    @property
    def named_controls(self) -> list[str]:
        return re.findall(r"{(\w+)}", self.suggestion)

    @property
    def html(self) -> str:
        suggestion = self.suggestion.format(**{key: quoted_label(key) for key in self.named_controls})
        mouse = f' <span class="mouse">{self.with_a_mouse}</span>' if self.with_a_mouse else ""
        return f'<h1>{self.heading}</h1><p>{self.lead}</p><p class="try"><b>Try this:</b> {suggestion}{mouse}</p>'


@dataclass(frozen=True, kw_only=True)
class PageSpec:
    """All that there is to say about a page. `dashboard/pages/page_list.py` lists them."""

    # Its name in a link, which must stay once it has been released.
    key: str
    # Its name in the header.
    title: str
    # The header shows the pages in rising order of this number.
    place: int
    # The name of the header's menu that holds it, if any. A menu stands at the place of its first page.
    group: str = ""
    # The class that declares its own settings, if it has any. It can use those of other pages too.
    settings: type[PageSettings] = PageSettings
    opening: Opening | None
    # Gives the keys of the settings whose controls stand in the sidebar.
    sidebar: Keys
    # Its rows, from the top down. A tuple of slots stands side by side.
    plan: tuple[PlanRow | FoldRow, ...]
    # The sidebar's controls that are folded away.
    folded: tuple[str, ...] = _RARELY_NEEDED
    # The warnings at the top of the page, which every plot and table that is downloaded from it carries.
    warnings: Callable[[Settings], Sequence[str]] = field(default=lambda s: ())
    # What its `download_button`s make, by their names. A slot's own downloads need no entry.
    files: Mapping[str, Callable[[Settings], File]] = field(default_factory=dict)
    # Whether lessons and notebooks may show its slots.
    shown_in_lessons: bool = True
    # What they may show besides, by its full name, although the page itself does not.
    for_lessons_alone: Mapping[str, Slot] = field(default_factory=dict)
    # Gives the lines of Python for the numbers that are in none of its plots. With it, the page ends in a switch that
    # shows a script, which goes on to draw the plots.
    python: Callable[[Settings], list[str]] | None = None

    def __post_init__(self) -> None:
        if self.python:
            script = Slot("python", self._script, stage=_LAST_STAGE, has_placeholder=False, shown=lambda s: s.python)
            object.__setattr__(self, "plan", (*self.plan, Controls(always("python")), (script,)))
        names = [slot.name for slot in self._every_slot()]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"the page {self.key} has two slots named {name}")

    @property
    def rows(self) -> list[Controls | NewColumn | FoldRow | list[Slot]]:
        return [row if isinstance(row, Controls | NewColumn | FoldRow) else _slots_of(row) for row in self.plan]

    @property
    def folds(self) -> list[Fold]:
        return [fold for row in self.plan if isinstance(row, FoldRow) for fold in row.folds]

    def _every_slot(self) -> list[Slot]:
        in_view = [slot for row in self.rows if isinstance(row, list) for slot in row]
        in_folds = [slot for fold in self.folds for slot in fold.slots]
        return in_view + in_folds

    @property
    def slots(self) -> dict[str, Slot]:
        return {slot.name: slot for slot in self._every_slot()}

    def _script(self, s: Settings) -> Note:
        assert self.python
        slots = [slot for slot in self._every_slot() if slot.name != "python" and slot.shown(s)]
        items = {f"av18_{self.key}_{slot.name}.pdf": slot.item(s) for slot in steps(slots)}
        charts = {
            file: with_warnings(item, self.warnings(s)) for file, item in items.items() if isinstance(item, Chart)
        }
        return snippets.script(s, self.python(s), charts)

    def controls(self, s: Settings) -> list[str]:
        """Return the keys of the controls that affect what the page now shows."""
        in_open_folds = [row for fold in self.folds if fold.name in s.open for row in fold.plan]
        groups = [row for row in (*self.plan, *in_open_folds) if isinstance(row, Controls)]
        return [key for group in groups for key in group.keys(s)] + list(self.sidebar(s))

    def includes_em(self, s: Settings) -> bool:
        return any(slot.includes_em(s) for slot in self._every_slot() if slot.shown(s))

    def suggestion_applies(self, s: Settings) -> bool:
        """Return whether all the controls that "Try this" names are in view."""
        in_view = set(self.controls(s)) - set(self.folded)
        return self.opening is not None and in_view.issuperset(self.opening.named_controls)

    def folds_showing(self, keys: Collection[str]) -> list[str]:
        """Return the names of the folds that hold the controls or the views of these settings."""
        contents = {SIDEBAR_FOLD: self.folded} | {fold.name: fold.keys for fold in self.folds}
        return [name for name, held in contents.items() if any(key in keys for key in held)]


# By their keys, in the order of the header.
PAGES: dict[str, PageSpec] = {}


def _check_names(pages: Sequence[PageSpec]) -> None:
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
        for key in page.opening.named_controls if page.opening else ():
            if not hasattr(Settings, key) and not any(key in fields_of(other.settings) for other in pages):
                raise ValueError(f"the page {page.key} names {key}, which is no setting; has it been given settings=?")


def add_pages(*pages: PageSpec) -> None:
    """Enter all the pages here, and make their names, folds and settings known to `Settings`."""
    _check_names(pages)
    for page in sorted(pages, key=lambda page: page.place):
        add_page(page.key, page.title, [fold.name for fold in page.folds], page.includes_em)
        add_page_settings(page.settings)
        PAGES[page.key] = page


def slots() -> dict[str, Slot]:
    """Return what a lesson or a notebook can show, as `page.slot`."""
    pages = [page for page in PAGES.values() if page.shown_in_lessons]
    on_pages = {f"{page.key}.{name}": slot.for_lessons() for page in pages for name, slot in page.slots.items()}
    return on_pages | {name: slot for page in pages for name, slot in page.for_lessons_alone.items()}
