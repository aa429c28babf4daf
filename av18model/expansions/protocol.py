"""How the library calls its argument `form`, which may be any function of q, and how it reports that form's errors."""

import threading
import traceback
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np
import param

from av18model import limits
from av18model.numerics.arrays import FloatArray, Form
from av18model.pacing import holding, users_code
from av18model.parameters import is_ours

# The locks are kept under the id of a user's instance. A lock exists only while a thread holds it or waits for it.
# That thread also keeps the instance alive, so the id cannot be reused in the meantime.
_LOCKS: "WeakValueDictionary[int, threading.RLock]" = WeakValueDictionary()
_LOCKS_GUARD = threading.Lock()


class UnusableAnswer(limits.ArgumentError):
    """`form` returned something that would turn into a wrong number further on."""


def check_form(form: Form) -> Form:
    if isinstance(form, type) or not callable(form):
        raise limits.ArgumentError("form", f"must be None or a callable of q, such as Chebyshev(), not {form!r}")
    return form


def _is_users_instance(form: Form) -> bool:
    return isinstance(form, param.Parameterized) and not is_ours(type(form))


@contextmanager
def entering(form: Form) -> Iterator[None]:
    """Let only one thread at a time into a user's instance, which may keep work in progress in an attribute.

    The library's own expansions need no lock.
    """
    if not _is_users_instance(form):
        yield
        return
    with _LOCKS_GUARD:
        lock = _LOCKS.setdefault(id(form), threading.RLock())
    with holding(lock), users_code():
        yield


def evaluate(form: Form, q: FloatArray, rows: int = 24) -> FloatArray:
    """Call `form`, and refuse an answer that has the wrong shape or is not real and finite."""
    with entering(form):
        # A user's class may write into its argument, or into the array that it returned last time.
        values = np.array(form(q.copy())) if _is_users_instance(form) else np.asarray(form(q))
    if values.shape != (rows, *q.shape):
        raise UnusableAnswer(
            "form", f"must return shape {(rows, *q.shape)} for q of shape {q.shape}, not {values.shape}"
        )
    if values.dtype.kind not in "iuf":
        raise UnusableAnswer("form", f"must return real, finite numbers, not {values.dtype}")
    if not (finite := np.isfinite(values)).all():
        first = q[~finite.all(axis=0)][0]
        raise UnusableAnswer("form", f"must return real, finite numbers, and does not at q = {first:g}")
    return values.astype(np.float64, copy=False)


def breaks_of(form: Form) -> tuple[float, ...]:
    """Return the values of q at which `form` says that it may jump, in increasing order."""
    with entering(form):
        return tuple(sorted(getattr(form, "breaks", ())))


def nodes_needed(form: Form, low: FloatArray, high: FloatArray) -> FloatArray:
    """Return the number of Gauss nodes that `form` asks for from `low` to `high`, or zeros if it does not say."""
    ask = getattr(form, "nodes_needed", None)
    with entering(form):
        return np.zeros_like(low) + (ask(low, high) if ask else 0.0)


def knots_of(form: Form) -> FloatArray:
    """Return the values of q between which `form` interpolates. Only our own kinds of interpolation have any."""
    with entering(form):
        # The name is one that no user's class will have chosen for something else.
        return np.asarray(getattr(form, "_av18_knots", ()), float)


class ExpansionError(ValueError):
    """An expansion of the class `kind` raised an error, or returned something that cannot be used."""

    def __init__(self, kind: type, cause: str) -> None:
        super().__init__(f"{kind.__name__} failed: {cause}")
        self.kind, self.cause = kind, cause


def in_one_line(error: BaseException, modules: Collection[str]) -> str:
    """Return an error's type and message, preceded by the last file and line in `modules` that it passed through."""
    places = [
        f"{Path(frame.f_code.co_filename).name}, line {line}"
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__") in modules
    ]
    message = " ".join(str(error).split())[:500]
    if not places and isinstance(error, ValueError):  # the library refused a value, and its message is enough
        return f"it {error.complaint}" if isinstance(error, UnusableAnswer) else message
    return ": ".join(filter(None, [*places[-1:], type(error).__name__, message]))


@contextmanager
def blaming(kind: type) -> Iterator[None]:
    """Turn an error in an expansion's code into an ExpansionError."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if is_ours(kind) and not isinstance(error, ValueError):
            raise  # the settings are not to blame if, say, a coefficient file is missing
        users = [base for base in kind.__mro__ if not is_ours(base) and base not in param.Parameterized.__mro__]
        raise ExpansionError(kind, in_one_line(error, {base.__module__ for base in users})) from error
