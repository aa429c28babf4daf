"""What the rest of the model asks of a form, be it one of ours or a user's own callable."""

import copy

import numpy as np

from av18model.arrays import FloatArray, Form
from av18model.forms.chebyshev import Chebyshev
from av18model.forms.rational import Rational
from av18model.forms.transform import Transform


def pinned(form: Form) -> Form:
    """Return the form as it is now, so that a result does not change when its parameters later do."""
    if isinstance(form, type) or not callable(form):
        raise ValueError(f"form must be None or a callable of q, such as Chebyshev(), not {form!r}")
    return copy.deepcopy(form) if type(form) in (Transform, Chebyshev, Rational) else form


def evaluate(form: Form, q: FloatArray, rows: int = 24) -> FloatArray:
    """Call a form, and refuse an answer that would turn into a wrong number further on."""
    values = np.asarray(form(q))
    if values.shape != (rows, *q.shape):
        raise ValueError(f"form must return shape {(rows, *q.shape)} for q of shape {q.shape}, not {values.shape}")
    if values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        raise ValueError("form must return real, finite numbers")
    return values.astype(np.float64, copy=False)


def breaks_of(form: Form) -> tuple[float, ...]:
    """Return the q at which a form says that it may jump."""
    return tuple(sorted(getattr(form, "breaks", ())))


def nodes_needed(form: Form, low: FloatArray, high: FloatArray) -> FloatArray:
    """Return how many Gauss nodes follow a form's own wiggles from low to high."""
    if not isinstance(form, Chebyshev | Rational):
        return np.zeros_like(low)
    # Gauss needs π/4 nodes for each zero, and a margin.
    return 0.85 * form._zeros_between(low, high)
