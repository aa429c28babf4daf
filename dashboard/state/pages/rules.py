"""What a page's rules have to work with."""

from collections.abc import Collection, Mapping
from typing import Any

import param


class Change:
    """A change of settings in the making: the values before it, those that were asked for, and those it will set."""

    def __init__(self, old: Mapping[str, Any], asked: Mapping[str, Any], typed: Collection[str] = ()) -> None:
        self.old = old
        self.new = {**old, **asked}
        # Sentences for the visitor, on what has changed besides what was asked for.
        self.remarks: list[str] = []
        # The settings of which those sentences speak.
        self.remarked_on: set[str] = set()
        self._asked = set(asked)
        self._typed = typed

    def was_asked_for(self, key: str) -> bool:
        return key in self._asked

    def moves(self, key: str) -> bool:
        return bool(self.new[key] != self.old[key])

    def imply(self, **values: Any) -> None:
        """Set the values that follow from the change. What was asked for, or implied already, stays as it is."""
        self.new |= {key: value for key, value in values.items() if key not in self._asked}
        self._asked |= set(values)

    def imply_with_remark(self, key: str, value: Any, remark: str, also_about: Collection[str] = ()) -> None:
        """Imply a value whose change could go unnoticed. The remark is made only if the value does change."""
        before = self.new[key]
        self.imply(**{key: value})
        if self.new[key] != before:
            self.remarks.append(remark)
            self.remarked_on |= {key, *also_about}

    def swap_default(self, key: str, when: tuple[str, Any], usual: Any, special: Any) -> None:
        """Give a setting a special default while a choice, `when`, is made. A value that was typed stays."""
        if key in self._typed:
            return
        choice, value = when
        was_chosen = self.old[choice] == value
        is_chosen = self.new[choice] == value
        if is_chosen and not was_chosen and self.new[key] == usual:
            self.imply(**{key: special})
        elif was_chosen and not is_chosen and self.new[key] == special:
            self.imply(**{key: usual})


class PageSettings(param.Parameterized):
    """The settings of a page. One that sets others is declared before them, since a link is applied in that order."""

    @classmethod
    def apply_rules(cls, change: Change) -> None:
        """Add what follows from a change, or refuse it with a ValueError."""
