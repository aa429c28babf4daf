"""What the rest of the model asks of a form, be it an expansion or a plain callable."""

import copy

import numpy as np

from av18model.arrays import FloatArray, Form
from av18model.parameters import Copyable


def pinned(form: Form) -> Form:
    """Return the form as it is now, so that a result does not change when its parameters later do."""
    if isinstance(form, type) or not callable(form):
        raise ValueError(f"form must be None or a callable of q, such as Chebyshev(), not {form!r}")
    try:
        return copy.deepcopy(form) if isinstance(form, Copyable) else form
    except (TypeError, ValueError):  # it holds something that has no copy, such as an open library
        return form


def evaluate(form: Form, q: FloatArray, rows: int = 24) -> FloatArray:
    """Call a form, and refuse an answer that would turn into a wrong number further on."""
    values = np.asarray(form(q))
    if values.shape != (rows, *q.shape):
        raise ValueError(f"form must return shape {(rows, *q.shape)} for q of shape {q.shape}, not {values.shape}")
    if values.dtype.kind not in "iuf":
        raise ValueError(f"form must return real, finite numbers, not {values.dtype}")
    if not (finite := np.isfinite(values)).all():
        raise ValueError(f"form must return real, finite numbers, and does not at q = {q[~finite.all(axis=0)][0]:g}")
    return values.astype(np.float64, copy=False)


def breaks_of(form: Form) -> tuple[float, ...]:
    """Return the q at which a form says that it may jump."""
    return tuple(sorted(getattr(form, "breaks", ())))


def nodes_needed(form: Form, low: FloatArray, high: FloatArray) -> FloatArray:
    """Return how many Gauss nodes a form says that its own wiggles need from low to high."""
    ask = getattr(form, "nodes_needed", None)
    return np.zeros_like(low) + (ask(low, high) if ask else 0.0)
