"""An expansion with fixed parameters, wrapped so that caches and threads can share it."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from av18model.expansions.protocol import ExpansionError, blaming, breaks_of, entering, evaluate, knots_of, nodes_needed
from av18model.notation import in_ascii
from av18model.numerics.arrays import FloatArray, Form
from av18model.pacing import users_code
from av18model.parameters import as_key, is_ours, parameter_values
from av18model.transforms.force import FixedForce, force_of, reference_of


class Fitted:
    """An expansion whose parameters are fixed. It is hashable, and its failures are ExpansionErrors.

    It has the methods and properties through which the library reads an `Expansion`. It never hands out the instance
    that it wraps, so nobody can change that instance through it.
    """

    def __init__(self, instance: Any, identity: Hashable) -> None:
        self.kind, self.values = type(instance), parameter_values(instance)
        self._instance, self._key = instance, (self.kind, identity)

    @classmethod
    def build(cls, kind: Any, values: Mapping[str, Any]) -> Self:
        """Make an instance for these parameter values, which may be slow. Equal values give equal results."""
        with blaming(kind), users_code():
            fitted = cls(kind(**values), as_key(values))
        if not is_ours(kind):
            # Some classes put their fit off until the first call. If that fails, the next call will report it.
            with suppress(ExpansionError):
                fitted(1.0)
        return fitted

    @classmethod
    def borrow(cls, instance: Any) -> Self:
        """Wrap a user's instance without copying it. The result is valid until the instance changes.

        It is equal only to itself, so no cache can confuse it with a later state of the same instance.
        """
        return cls(instance, object())

    @classmethod
    def adopt(cls, instance: Any) -> Self:
        """Wrap an instance that nobody else refers to. Its parameters and attributes decide what it is equal to."""
        return cls(instance, as_key(instance))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fitted) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __getstate__(self) -> dict[str, Any]:
        return {"_form": self._instance}  # pickles of release 1.1 have this key

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(vars(self.adopt(state["_form"])))

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        """Hold the instance's lock, and turn an error in its code into an ExpansionError."""
        with blaming(self.kind), entering(self._instance):
            yield

    def __call__(self, q: ArrayLike) -> FloatArray:
        q = np.asarray(q, float)
        with blaming(self.kind):
            # A flat array is the simplest case for the expansion.
            return evaluate(self._instance, q.ravel()).reshape(24, *q.shape)

    @property
    def coefficient_count(self) -> int:
        with self._guarded():
            count = self._instance.coefficient_count
            if not isinstance(count, int | float | np.number) or not count >= 1 or count != int(count):
                raise ValueError(f"coefficient_count must be a whole number from 1 up (a property), not {count!r}")
            return int(count)

    @property
    def breaks(self) -> tuple[float, ...]:
        with blaming(self.kind):
            return tuple(map(float, breaks_of(self._instance)))

    @property
    def _av18_knots(self) -> FloatArray:
        with blaming(self.kind):
            return knots_of(self._instance)

    @property
    def _av18_force(self) -> FixedForce:
        return reference_of(self._instance)

    @property
    def table_file(self) -> str | None:
        """The name of the file of a user's table. It is empty for one that had no file, and None for no table."""
        return getattr(self._instance, "_av18_table_file", None)

    @property
    def q_range(self) -> tuple[float, float]:
        with self._guarded():
            low, high = self._instance.q_range
            return float(low), float(high)

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        with blaming(self.kind):
            return nodes_needed(self._instance, low, high)

    def describe(self) -> str:
        with self._guarded():
            return str(self._instance.describe())

    def coefficient_table(self) -> dict[str, list[Any]]:
        """Return the columns as lists of text, numbers and None. With no table, there are no columns."""

        def cell(value: Any) -> Any:
            return value if value is None or isinstance(value, str | int | np.integer) else float(value)

        with self._guarded():
            table = self._instance.coefficient_table() or {}
            columns = {str(heading): list(map(cell, column)) for heading, column in table.items()}
            if len(set(map(len, columns.values()))) > 1:
                raise ValueError("the columns of coefficient_table must be of one length")
            return columns

    def convergence_settings(self) -> list[dict[str, Any]]:
        with self._guarded():
            return [dict(changes) for changes in self._instance.convergence_settings()]

    def generated_code(self, language: str) -> str | None:
        with self._guarded():
            code = self._instance.generated_code(language)
            return None if code is None else str(code)

    def _code_remarks(self) -> tuple[str, str]:
        with self._guarded():
            method, outside = self._instance._code_remarks()
            return method, outside

    def __str__(self) -> str:
        with self._guarded():
            return str(self._instance)

    def __repr__(self) -> str:
        return f"Fitted({self.kind.__name__}, {self.values})"


def potential_of(form: Form | None) -> str:
    """Return what a file calls its potential. Nothing shows that a user's own functions are those of Argonne v18."""
    kind = form.kind if isinstance(form, Fitted) else type(form)
    is_table = hasattr(kind, "_av18_table_file")
    if force_of(form) or (is_ours(kind) and not is_table):
        return in_ascii(reference_of(form).title)
    return "the user's own 24 functions, with the operators of Argonne v18"
