"""Everything that one visitor can change. The names are the keys of a link."""

from collections.abc import Collection
from typing import Any, Self

import param

from dashboard.state import link_text
from dashboard.state.expansions import EXPANSIONS, Chosen, Entry, titles, usually_compared
from dashboard.state.fields import by_title
from dashboard.state.pages.accuracy import AccuracySettings
from dashboard.state.pages.deuteron import DeuteronSettings
from dashboard.state.pages.export import ExportSettings, source_titles
from dashboard.state.pages.functions import FunctionSettings
from dashboard.state.pages.navigation import FOLDS, PLACE, PlaceSettings, ScreenSettings
from dashboard.state.pages.partial_waves import PartialWaveSettings, form_titles
from dashboard.state.pages.rules import Change
from dashboard.state.pages.scattering import ScatteringSettings
from dashboard.state.uploads import Uploads


class Settings(
    PlaceSettings,
    AccuracySettings,
    FunctionSettings,
    PartialWaveSettings,
    ScatteringSettings,
    DeuteronSettings,
    ExportSettings,
    ScreenSettings,
):
    """All the pages' settings. Use `change`, which applies each page's rules and is all or nothing."""

    # It is no key of a link, and a reset leaves it alone.
    uploads: Any = param.Parameter(default=Uploads())
    # Expansions that have failed, which a page then does without.
    _dropped: frozenset[str] = frozenset()

    def values(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in FIELDS}

    def snapshot(self) -> Self:
        """Return a copy for a worker thread, which later changes do not reach."""
        return type(self)(**self.values(), uploads=self.uploads)

    def text(self, key: str) -> str:
        return link_text.write(FIELDS[key], getattr(self, key))

    def type_in(self, key: str, text: str) -> None:
        self.change(**{key: link_text.read(FIELDS[key], text)})

    def change(self, **asked: Any) -> None:
        """Set some settings and those that follow from them, or raise ValueError and set nothing."""
        old = self.values()
        # This refuses a value that its own field does not allow. One that is set already has passed that check.
        Settings(**{key: value for key, value in asked.items() if key not in old or value is not old[key]})
        change = Change(old, asked)
        for page in _PAGE_SETTINGS:
            page.apply_rules(change)
        self.param.update({key: value for key, value in change.new.items() if change.moves(key)})

    def unfold(self, *names: str, closing: Collection[str] = ()) -> None:
        """Open some of the parts that are folded away, and close others."""
        self.change(open=[name for name in FOLDS if name in names or (name in self.open and name not in closing)])

    def reset(self) -> None:
        self.change(**{key: FIELDS[key].default for key in FIELDS if key not in PLACE})

    @property
    def is_default(self) -> bool:
        """Whether a reset would change nothing."""
        return all(getattr(self, key) == field.default for key, field in FIELDS.items() if key not in PLACE)

    @property
    def usually_compared(self) -> tuple[str, ...]:
        return usually_compared(self.page)

    @property
    def compared_keys(self) -> tuple[str, ...]:
        return tuple(key for key in self.compare or self.usually_compared if key not in self._dropped)

    @property
    def compared(self) -> list[Chosen]:
        return [self.chosen(key) for key in self.compared_keys]

    def chosen(self, key: str) -> Chosen:
        """Return an expansion with its present settings, be it compared or not."""
        entry = EXPANSIONS[key]
        return entry.chosen({name: getattr(self, name) for name in entry.parameters})

    @property
    def chosen_form(self) -> Chosen | None:
        return None if self.form == "exact" else self.chosen(self.form)

    def without(self, key: str) -> Self:
        """Return a snapshot that leaves one expansion out of the comparison."""
        rest = self.snapshot()
        rest._dropped = self._dropped | {key}
        return rest


_PAGE_SETTINGS: tuple[Any, ...] = Settings.__bases__
# Every setting by its key, in the order in which a link is applied and written.
FIELDS: dict[str, Any] = {}


def add_fields(entry: Entry) -> None:
    for key, field in entry.new_fields().items():
        if key not in FIELDS:
            Settings.param.add_parameter(key, field)
            FIELDS[key] = field


def offer_listed_expansions() -> None:
    """Bring the menus of expansions up to date with the list."""
    menus = {"compare": titles(), "expansion": titles(), "form": form_titles(), "source": source_titles()}
    for key, offered in menus.items():
        FIELDS[key].objects = by_title(offered)


def _list_fields() -> None:
    for page in _PAGE_SETTINGS:
        FIELDS.update((key, field) for key, field in page.param.objects(False).items() if key != "name")
        if page is AccuracySettings:
            for entry in EXPANSIONS.values():
                add_fields(entry)


_list_fields()
