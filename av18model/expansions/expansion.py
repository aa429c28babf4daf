"""The base class of all expansions. docs/expansions.md shows how to write one."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model.arrays import FloatArray
from av18model.expansions.fitted import Snapshot
from av18model.parameters import Copyable, parameter_values

# Gauss needs π/4 nodes for each zero of an integrand, and a margin.
NODES_A_ZERO = 0.85
_SIZES_SCANNED = 9


class _ClassDefault:
    """An attribute that is worked out from the class, unless a subclass sets it."""

    def __init__(self, compute: Callable[[type], str]) -> None:
        self._compute = compute

    def __get__(self, instance: object, owner: type) -> str:
        return self._compute(owner)


class Expansion(Copyable):
    """A representation of the 24 functions by stored numbers.

    A subclass declares its parameters, and defines `__call__` and `coefficient_count`. The rest has defaults.
    """

    #: Its name in legends and menus.
    title: Any = _ClassDefault(lambda kind: kind.__name__)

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
        return ", ".join(f"{name} = {value}" for name, value in self._plain_values().items()) or "no settings"

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return how many Gauss nodes follow the wiggles of the error from each low to each high q.

        Knowing nothing else, we allow two zeros for each number that a function stores, be they spread evenly up
        to 100 fm⁻¹ or crowded towards 0.
        """
        share = np.maximum((high - low) / 100, (np.arcsinh(high) - np.arcsinh(low)) / math.asinh(100))
        return NODES_A_ZERO * 2 * min(self.coefficient_count / 24, 200) * share

    def coefficient_table(self) -> dict[str, Any] | None:
        """Return the stored numbers as columns of one length under their headings, or None for no table."""
        return None

    def convergence_settings(self) -> list[dict[str, Any]]:
        """Return changes of the parameters that make the expansion smaller and larger, for a convergence plot.

        By default they take the first integer parameter that counts in `coefficient_count` through its bounds.
        """
        values = parameter_values(self)
        for name, value in values.items():
            parameter = self.param[name]
            if isinstance(parameter, param.Integer) and value is not None and not parameter.constant:
                low, high = parameter.get_soft_bounds()
                usual = max(parameter.default or value, 1)
                low, high = max(1, usual // 8, low or 1), min(4 * usual, high or math.inf)
                sizes = sorted(set(np.geomspace(low, max(low, high), _SIZES_SCANNED).round().astype(int).tolist()))
                if self._count_changes(name, sizes):
                    return [{name: size} for size in sizes]
        return []

    def generated_code(self, language: str) -> str | None:
        """Return source in "c", "fortran" or "python" that defines av18_coefficients, or None for none."""
        return None

    def snapshot(self) -> Snapshot:
        """Return the expansion as it is now: a form that cannot change, is hashable, and is equal by value."""
        return Snapshot(type(self), parameter_values(self), self)

    def _count_changes(self, name: str, sizes: list[int]) -> bool:
        for size in sizes:
            try:
                if type(self)(**parameter_values(self) | {name: size}).coefficient_count != self.coefficient_count:
                    return True
            except Exception:  # that size does not go with the other settings
                continue
        return False

    def _plain_values(self) -> dict[str, Any]:
        return {name: value for name, value in parameter_values(self).items() if isinstance(value, int | float | str)}

    def _code_remarks(self) -> tuple[str, str]:
        """Return, in ASCII, the method and what a file of its code gives outside `q_range`."""
        return str(self).encode("ascii", "backslashreplace").decode(), "The error there has not been measured."

    def __str__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in self._plain_values().items())})"
