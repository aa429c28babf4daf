"""Everything that one visitor can change. The names are the keys of a link."""

import copy
from collections.abc import Callable, Collection, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

import param
from param.parameterized import batch_call_watchers

from av18model.transforms import AV18, FixedForce
from dashboard.app.state import fields
from dashboard.app.state.common_settings import AccuracySettings, PlaceSettings, ScreenSettings
from dashboard.app.state.expansions import EXPANSIONS, Chosen, Entry, usually_compared
from dashboard.app.state.fields import Change, PageSettings, Role
from dashboard.app.state.uploads import EXAMPLE, Upload, Uploads

# Every setting by its key, in the order in which a link is applied and written.
FIELDS: dict[str, Any] = {}
FORCE_KEYS = tuple(vars(AV18))
# The classes that have declared the settings. Their rules are applied in this order.
_DECLARED_BY: list[type[PageSettings]] = [PlaceSettings, AccuracySettings, ScreenSettings]
# For each page, whether what it shows includes the electromagnetic terms.
_INCLUDES_EM: dict[str, Callable[["Settings"], bool]] = {}


def keys_with_role(*roles: Role) -> list[str]:
    return [key for key, field in FIELDS.items() if fields.role_of(field) in roles]


def default_values() -> dict[str, Any]:
    return {key: field.default for key, field in FIELDS.items()}


def after_change(
    old: dict[str, Any], asked: dict[str, Any], typed: Collection[str] = (), notes: Mapping[str, Any] | None = None
) -> Change:
    """Return a change with all that follows from it, or raise ValueError if a rule refuses it."""
    change = Change(old, asked, typed, notes or {})
    for page_settings in _DECLARED_BY:
        page_settings.apply_rules(change)
    return change


class Settings(PlaceSettings, AccuracySettings, ScreenSettings):
    """All the settings. Use `change`, which applies each page's rules and is all or nothing.

    It inherits the settings that every page needs. Importing `page_list` adds those of the single pages.
    """

    # It is no key of a link. A file stays here when it is put aside, so that the browser's Back can bring it back.
    uploads: Any = param.Parameter(default=Uploads())
    # Expansions that have failed, which a page then does without.
    _dropped: frozenset[str] = frozenset()
    # The settings whose present value was typed, in a field or a link. No rule swaps it for a default.
    _typed: frozenset[str] = frozenset()
    # For each control whose moves have changed other settings too, all their values from before its first move.
    _displaced: Mapping[frozenset[str], Mapping[str, Any]] = MappingProxyType({})
    notes: Mapping[str, Any] = MappingProxyType({})
    # What the rules had to say about the last change, and the settings of which they spoke.
    remarks: Sequence[str] = ()
    remarked_on: Collection[str] = ()

    if TYPE_CHECKING:  # for the settings that pages add

        def __getattr__(self, key: str) -> Any: ...

    def values(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in FIELDS}

    def snapshot(self) -> Self:
        """Return a copy for a worker thread, which later changes do not reach."""
        # Param checks each value that it is given, which is wasted on the many that are still their defaults.
        changed = {key: value for key, value in self.values().items() if value != FIELDS[key].default}
        copied = type(self)(**changed, uploads=self.uploads)
        copied._typed = self._typed
        copied.notes = self.notes
        return copied

    def text(self, key: str) -> str:
        return fields.write_text(FIELDS[key], getattr(self, key))

    def in_force(self, key: str) -> Any:
        """Return a setting's value or, for one that is unset, the value that holds on the open page."""
        find = fields.overrides_of(FIELDS[key]).in_force
        return find(self) if find else getattr(self, key)

    def type_in(self, key: str, text: str) -> None:
        self.change(**{key: fields.read_text(FIELDS[key], text)})
        self._typed |= {key}

    def uploaded(self, key: str) -> Upload | None:
        """Return the file that a setting names. After a reload, or from a link, it has no content."""
        name = getattr(self, key)
        known = (self.uploads.files.get(key), EXAMPLE if key == "matrix_upload" else None)
        return next((file for file in known if file and file.name == name), Upload(name, None)) if name else None

    def upload(self, key: str, file: Upload) -> None:
        """Put a file in the place of the last one. Only the file that is awaited keeps the way to read it."""
        named = self.uploaded(key)
        with batch_call_watchers(self):
            if named and named.content is not None:
                self.change(**{key: ""})
            self.uploads = Uploads({**self.uploads.files, key: file})
            self._displaced = {}  # so that the last file's unit does not return
            self.change(**{key: file.name})

    def change(self, **asked: Any) -> None:
        """Set some settings and those that follow from them, or raise ValueError and set nothing.

        A control that is moved again starts from where its first move began. So when it returns, all else returns too.
        """
        present = self.values()
        # This refuses a value that its own field does not allow. One that is set already has passed that check.
        Settings(**{key: value for key, value in asked.items() if key not in present or value is not present[key]})
        control = frozenset(asked)
        change = after_change({**present, **self._displaced.get(control, {})}, asked, self._typed, self.notes)
        moved = {key: value for key, value in change.new.items() if value != present[key]}

        touched = control.union(moved)
        displaced = {other: values for other, values in self._displaced.items() if touched.isdisjoint(values)}
        before = {key: value for key, value in change.old.items() if key in control or change.moves(key)}
        self._displaced = displaced | {control: before} if len(before) > len(control) else displaced
        self._typed = self._typed.difference(moved)
        self.notes = change.notes
        self.param.update(moved)
        self.remarks = change.remarks
        self.remarked_on = change.remarked_on

    def unfold(self, *names: str, closing: Collection[str] = ()) -> None:
        """Open some of the parts that are folded away, and close others."""
        wanted = set(self.open).difference(closing).union(names)
        self.change(open=[name for name in FIELDS["open"].objects if name in wanted])

    def reset(self) -> None:
        self._typed = frozenset()
        self.notes = {}
        self.change(**{key: FIELDS[key].default for key in keys_with_role(Role.MODEL, Role.VIEW)})

    @property
    def is_default(self) -> bool:
        """Whether a reset would change nothing."""
        return all(getattr(self, key) == FIELDS[key].default for key in keys_with_role(Role.MODEL, Role.VIEW))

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

    @property
    def compared_and_chosen(self) -> list[Chosen]:
        """The expansions that a page with the control `form` must answer for."""
        keys = [*self.compared_keys, *([self.form] if self.chosen_form else [])]
        return [self.chosen(key) for key in dict.fromkeys(keys) if key not in self._dropped]

    @property
    def force(self) -> FixedForce:
        """The force that its keys describe. They count only on its own page and in the lessons."""
        if self.page not in ("force", "lessons"):
            return AV18
        return FixedForce(int(self.operators), *(float(getattr(self, key)) for key in FORCE_KEYS[1:]))

    @property
    def names_no_expansion(self) -> bool:
        return not (self.compare or self.chosen_form)

    @property
    def force_if_alone(self) -> FixedForce:
        """The force of a plot that may have expansions beside it, which are always those of Argonne v18."""
        return self.force if self.names_no_expansion else AV18

    @property
    def em_is_on(self) -> bool:
        """Whether the potential, its matrices and the deuteron have the electromagnetic terms."""
        return bool(self.em)

    @property
    def em_in_phases(self) -> bool:
        return bool(self.pair == "pp" if self.em is None else self.em)

    @property
    def em_in_observables(self) -> bool:
        return self.em is not False

    @property
    def page_includes_em(self) -> bool:
        return _INCLUDES_EM[self.page](self)

    @property
    def has_coulomb_force(self) -> bool:
        """Whether a matrix has it."""
        return self.em_is_on and self.pair == "pp"

    @property
    def scatters_charges(self) -> bool:
        """Whether the phase shifts and the observables have the Coulomb force."""
        return self.em_in_phases and self.pair == "pp"

    def without(self, key: str) -> Self:
        """Return a snapshot that leaves one expansion out of the comparison."""
        rest = self.snapshot()
        rest._dropped = self._dropped | {key}
        return rest


def fields_of(page_settings: type[PageSettings]) -> dict[str, Any]:
    return {key: field for key, field in page_settings.param.objects(False).items() if key != "name"}


def _add_field(key: str, field: Any) -> None:
    Settings.param.add_parameter(key, field)
    FIELDS[key] = field


def add_expansion(entry: Entry) -> None:
    """Add the settings for an expansion's parameters."""
    for key, field in entry.new_fields().items():
        if key not in FIELDS:
            _add_field(key, field)


def update_menus() -> None:
    """Bring the menus of expansions up to date with the list."""
    for field in FIELDS.values():
        menu = fields.overrides_of(field).menu
        if menu:
            field.objects = fields.by_title(menu())


def add_page_settings(page_settings: type[PageSettings]) -> None:
    """Add a page's settings and their rules. Several pages may name the same class."""
    if page_settings in _DECLARED_BY:
        return
    for key, field in fields_of(page_settings).items():
        fields.role_of(field)  # refuses a field without a role
        _add_field(key, copy.copy(field))
    _DECLARED_BY.append(page_settings)
    # The screen's keys end a link, since a pin is long.
    for key in fields_of(ScreenSettings):
        FIELDS[key] = FIELDS.pop(key)


def add_page(key: str, title: str, folds: Sequence[str], includes_em: Callable[[Settings], bool]) -> None:
    """Let `page` name a page, and `open` its folds. The first page is the one that a visitor arrives at."""
    page_field = FIELDS["page"]
    open_field = FIELDS["open"]
    _INCLUDES_EM[key] = includes_em
    page_field.objects = {**page_field.names, title: key}
    page_field.default = page_field.default or key
    open_field.objects = [*open_field.objects, *folds]


def _list_shared_fields() -> None:
    FIELDS.update(fields_of(PlaceSettings))
    FIELDS.update(fields_of(AccuracySettings))
    for entry in EXPANSIONS.values():
        add_expansion(entry)
    FIELDS.update(fields_of(ScreenSettings))


_list_shared_fields()
