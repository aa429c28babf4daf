"""An expansion's class and settings as a value, for caches and threads."""

import copy
import inspect
import traceback
from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from av18model.arrays import FloatArray
from av18model.expansions.protocol import breaks_of, evaluate, nodes_needed


class ExpansionError(ValueError):
    """An expansion raised, or answered with something that cannot be used."""

    def __init__(self, snapshot: "Snapshot", cause: str) -> None:
        super().__init__(f"{snapshot.kind.__name__} failed: {cause}")
        self.snapshot = snapshot


def in_one_line(error: BaseException, file: str | None) -> str:
    """Return an error's kind and message, with the last line of the file that it passed through."""
    lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
    place = f"{Path(file).name}, line {lines[-1]}: " if file and lines else ""
    return f"{place}{type(error).__name__}: {' '.join(str(error).split())[:300]}".removesuffix(": ")


def _frozen(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype.str, value.tobytes()
    if isinstance(value, list | tuple):
        return tuple(map(_frozen, value))
    if isinstance(value, Mapping):
        return frozenset((key, _frozen(item)) for key, item in value.items())
    if isinstance(value, set):
        return frozenset(value)
    try:
        hash(value)
    except TypeError:
        return object()  # it cannot be compared, so it equals nothing else
    return value


class Snapshot:
    """A form that is equal to any other of the same class and parameters. Its failures are ExpansionErrors.

    Without an `original` to copy, the expansion is made from the values when it is first needed.
    """

    def __init__(self, kind: Any, values: Mapping[str, Any], original: Any = None, mark: Hashable = None) -> None:
        self.kind, self._key = kind, (kind, _frozen(values), mark)
        self._values, self._form = copy.deepcopy((dict(values), original))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Snapshot) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @contextmanager
    def opened(self) -> Iterator[Any]:
        """Lend the expansion itself, to be read and not changed."""
        try:
            if self._form is None:
                self._form = self.kind(**self._values)
            yield self._form
        except ExpansionError:
            raise
        except (Exception, SystemExit) as error:
            if self.kind.__module__.startswith("av18model.") and not isinstance(error, ValueError):
                raise  # a missing file of ours is no fault of the settings
            raise ExpansionError(self, self._cause(error)) from error

    def _cause(self, error: BaseException) -> str:
        code = getattr(inspect.unwrap(self.kind.__call__), "__code__", None)
        cause = in_one_line(error, code.co_filename if code else None)
        return cause.removeprefix("ValueError: ").replace("form must", "it must", 1)

    def changed(self, **changes: Any) -> "Snapshot":
        return Snapshot(self.kind, self._values | changes)

    def __call__(self, q: ArrayLike) -> FloatArray:
        q = np.asarray(q, float)
        with self.opened() as form:
            # A flat copy: the simplest case for the expansion, and one that it cannot spoil for the caller.
            return evaluate(form, q.flatten()).reshape(24, *q.shape)

    @property
    def coefficient_count(self) -> int:
        with self.opened() as form:
            count = form.coefficient_count
            if not isinstance(count, int | float | np.number) or not count >= 1 or count != int(count):
                raise ValueError(f"coefficient_count must be a whole number from 1 up (a property), not {count!r}")
            return int(count)

    @property
    def breaks(self) -> tuple[float, ...]:
        with self.opened() as form:
            return tuple(map(float, breaks_of(form)))

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        with self.opened() as form:
            return nodes_needed(form, low, high)

    def describe(self) -> str:
        with self.opened() as form:
            return str(form.describe())

    def __str__(self) -> str:
        with self.opened() as form:
            return str(form)

    def __repr__(self) -> str:
        return f"Snapshot({self.kind.__name__}, {self._values})"
