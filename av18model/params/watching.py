"""Follow every change of an expansion's parameters, after it has refitted itself."""

from collections.abc import Callable
from typing import Any

import param

from av18model.params.parameters import parameter_values

# Watchers run in rising order of precedence, and the expansion's own must come first.
_AFTER_THE_FIT = 1000


class Watch:
    """Calls back when a parameter of an object changes, or one of an object that such a parameter holds."""

    def __init__(self, watched: param.Parameterized, callback: Callable[[], None]) -> None:
        self._watched, self._callback = watched, callback
        self._watchers: list[Any] = []
        self._busy = False
        self._attach()

    def _attach(self) -> None:
        owners = [self._watched]
        for owner in owners:  # the list grows as parts are found
            values = parameter_values(owner)
            parts = [value for value in values.values() if isinstance(value, param.Parameterized)]
            owners += [part for part in parts if not any(part is known for known in owners)]
            if values:
                self._watchers.append(owner.param.watch(self.call, list(values), precedence=_AFTER_THE_FIT))

    def call(self, *events: Any) -> None:
        """Call back now. A parameter that the callback itself causes to change, such as a counter, is ignored."""
        if self._busy:
            return
        self._busy = True
        try:
            if any(isinstance(event.new, param.Parameterized) for event in events):
                self.stop()
                self._attach()
            self._callback()
        finally:
            self._busy = False

    def stop(self) -> None:
        while self._watchers:
            watcher = self._watchers.pop()
            watcher.inst.param.unwatch(watcher)
