"""The base class of all expansions. docs/expansions.md shows how to write one."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model.arrays import FloatArray
from av18model.copying import CopySupport
from av18model.expansions import setting_text
from av18model.expansions.fitted import Fitted
from av18model.parameters import parameter_values

# Gauss needs π/4 nodes for each zero of an integrand, and a margin.
NODES_PER_ZERO = 0.85
_SIZES_SCANNED = 9


class _ClassDefault:
    """An attribute that is worked out from the class, unless a subclass sets it."""

    def __init__(self, compute: Callable[[type], str]) -> None:
        self._compute = compute

    def __get__(self, instance: object, owner: type) -> str:
        return self._compute(owner)


class Expansion(CopySupport):
    """A representation of the 24 functions by stored numbers.

    A subclass declares its parameters, and defines `__call__` and `coefficient_count`. The rest has defaults.
    """

    #: Its name in legends and menus.
    title: Any = _ClassDefault(lambda kind: kind.__name__)

    def __init_subclass__(cls, **options: Any) -> None:
        """Keep a class that changes its parent's values from inheriting the code that gives the parent's."""
        super().__init_subclass__(**options)
        for name in ("generated_code", "_code_remarks"):
            author = next(base for base in cls.__mro__ if name in vars(base))
            if issubclass(author, Expansion) and author.__call__ not in (cls.__call__, Expansion.__call__):
                type.__setattr__(cls, name, getattr(Expansion, name))

    def __call__(self, q: ArrayLike) -> FloatArray:
        """Return the 24 functions at q in fm⁻¹, with shape (24, *q.shape)."""
        raise NotImplementedError(f"{type(self).__name__} must define __call__(q)")

    @property
    def coefficient_count(self) -> int:
        """The real numbers that the expansion stores, all 24 functions together."""
        raise NotImplementedError(f"{type(self).__name__} must define coefficient_count")

    #: The q at which the expansion may jump, where an integral over it is split.
    breaks: Any = ()
    #: The range of q in fm⁻¹ over which a file of its code states its error.
    q_range: Any = (0.0, 100.0)

    def describe(self) -> str:
        """Return one line on the settings."""
        return ", ".join(setting_text.in_words(self, parameter_values(self))) or "no settings"

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return how many Gauss nodes follow the wiggles of the error from each low to each high q.

        Knowing nothing else, we allow two zeros for each number that a function stores, be they spread evenly up
        to 100 fm⁻¹ or crowded towards 0.
        """
        share = np.maximum((high - low) / 100, (np.arcsinh(high) - np.arcsinh(low)) / math.asinh(100))
        return NODES_PER_ZERO * 2 * min(self.coefficient_count / 24, 200) * share

    def coefficient_table(self) -> dict[str, Any] | None:
        """Return the stored numbers as columns of one length under their headings, or None for no table."""
        return None

    def convergence_settings(self) -> list[dict[str, Any]]:
        """Return changes of the parameters that make the expansion smaller and larger, for a convergence plot.

        By default they take the first integer parameter that counts in `coefficient_count` through its bounds.
        """
        kind, values = type(self), parameter_values(self)
        return size_scan(kind, values, self.coefficient_count, lambda changes: kind(**values | changes))

    def generated_code(self, language: str) -> str | None:
        """Return source in "c", "fortran" or "python" that defines av18_coefficients, or None for none."""
        return None

    def snapshot(self) -> Fitted:
        """Return a copy of the expansion as it is now, which later changes do not reach.

        It is hashable, and equal to a snapshot of the same class with the same parameters and attributes. If the
        expansion holds something of which no independent copy can be made, this raises ValueError.
        """
        return Fitted.snapshot_of(self)

    def _with_added_settings(self, description: str, parent: type[param.Parameterized]) -> str:
        """Return the description that a class of ours gives, followed by the parameters that a subclass has added."""
        added = {name: value for name, value in parameter_values(self).items() if name not in parent.param}
        return ", ".join([description, *setting_text.in_words(self, added)])

    def _code_remarks(self) -> tuple[str, str]:
        """Return, in ASCII, the method and what a file of its code gives outside `q_range`."""
        return str(self).encode("ascii", "backslashreplace").decode(), "The error there has not been measured."

    def __str__(self) -> str:
        return setting_text.constructor_call(type(self), parameter_values(self))


def size_scan(
    kind: type[Expansion], values: dict[str, Any], count: int, changed: Callable[[dict[str, Any]], Any]
) -> list[dict[str, Any]]:
    """Return the default `convergence_settings`. `changed` makes the expansion with some other parameter values."""

    def has_another_count(changes: dict[str, Any]) -> bool:
        try:
            return bool(changed(changes).coefficient_count != count)
        except Exception:  # that size does not go with the other settings
            return False

    for name, value in values.items():
        parameter = kind.param[name]
        if isinstance(parameter, param.Integer) and value is not None and not parameter.constant:
            low, high = parameter.get_soft_bounds()
            usual = max(parameter.default or value, 1)
            low, high = max(1, usual // 8, low or 1), min(4 * usual, high or math.inf)
            sizes = np.unique(np.geomspace(low, max(low, high), _SIZES_SCANNED).round().astype(int))
            scan = [{name: size} for size in sizes.tolist()]
            if any(map(has_another_count, scan)):
                return scan
    return []
