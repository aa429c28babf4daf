"""Copies and pickles of expansions and transforms.

param's own would take along the widgets that watch the original. In a copy, a function that a fit has left behind
would also go on reading the original.
"""

import copy
import copyreg
import inspect
from contextlib import suppress
from typing import Any, Self

import numpy as np
import param

from av18model.numerics.arrays import Form
from av18model.params.parameters import is_ours, parameter_values

# Where param keeps its own records in an instance.
_PARAMS_OWN = frozenset(vars(param.Parameterized()))
# In fm⁻¹. They crowd towards q = 0, where the functions vary fastest.
_PROBED_Q = 100 * np.linspace(0, 1, 2001) ** 2


def attributes(owner: param.Parameterized) -> dict[str, Any]:
    """Return what an instance holds besides its parameters, in its slots too."""
    state = param.Parameterized.__getstate__(owner)
    return {name: value for name, value in state.items() if name not in _PARAMS_OWN}


def fingerprint(form: Form) -> bytes:
    """Return a function's values at many q, by which we tell whether it is still the same function."""
    return np.asarray(form(_PROBED_Q.copy())).tobytes()


def constructed(kind: Any, values: dict[str, Any]) -> Any:
    """Return an instance for a pickle to fill with its attributes."""
    try:
        return kind(**values)
    except (TypeError, ValueError):  # the constructor wants other arguments, or values that agree
        made = kind.__new__(kind)
        # A first fit may miss what the constructor would have set. The pickle brings that, and the fit's result.
        with suppress(AttributeError):
            param.Parameterized.__init__(made, **values)
        return made


def _is_made_from(kind: type, values: dict[str, Any]) -> bool:
    with suppress(TypeError):
        return bool(inspect.signature(kind).bind(**values))
    return False


class Copyable(param.Parameterized):
    """A function of q whose copies are built again from its parameters. A pickle brings its attributes too."""

    def __reduce__(self) -> Any:
        values = parameter_values(self) | {"name": self.name}
        pickles_itself = type(self).__getstate__ is not param.Parameterized.__getstate__
        if pickles_itself or not _is_made_from(type(self), values):
            return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]
        return constructed, (type(self), values), list(attributes(self).items())

    def __setstate__(self, state: Any) -> None:
        if isinstance(state, list):
            for name, value in state:
                object.__setattr__(self, name, value)
        else:
            super().__setstate__(state)

    def __deepcopy__(self: Any, memo: dict[int, Any]) -> Any:
        refusal = f"{type(self).__name__} cannot be copied, because"
        advice = "Use the expansion itself; every function of the library accepts it."
        try:
            twin = type(self)(**copy.deepcopy(parameter_values(self), memo))
        except (TypeError, ValueError) as error:
            raise ValueError(f"{refusal} it cannot be built again from its parameters ({error}). {advice}") from error
        if is_ours(type(self)):
            vars(twin).update(attributes(self))  # a table, which never changes
        elif fingerprint(twin) != fingerprint(self):
            raise ValueError(f"{refusal} it gives other values when it is built again from its parameters. {advice}")
        return twin

    def __copy__(self) -> Self:
        return copy.deepcopy(self)
