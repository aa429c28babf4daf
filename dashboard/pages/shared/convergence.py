"""How an error falls as an expansion stores more coefficients."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from av18model.expansions import Expansion, ExpansionError, Fitted, size_scan
from av18model.numerics import FloatArray
from av18model.pacing import steps
from dashboard.app.state import Chosen
from dashboard.charts import Axis, Style, Trace


@dataclass(frozen=True)
class ErrorAtSize:
    """An expansion's size, and the error that it has at that size."""

    coefficient_count: int
    error: float
    # Whether the error is only a rough estimate.
    is_rough: bool = False


def counts_of(points: Sequence[ErrorAtSize]) -> FloatArray:
    return np.array([point.coefficient_count for point in points], float)


def errors_of(points: Sequence[ErrorAtSize]) -> FloatArray:
    return np.array([point.error for point in points], float)


def trace(points: Sequence[ErrorAtSize], style: Style, label: str) -> Trace:
    return Trace(counts_of(points), errors_of(points), style, label)


def _other_sizes(expansion: Chosen) -> list[dict[str, Any]]:
    form = expansion.form
    kind = expansion.entry.kind
    if kind.convergence_settings is not Expansion.convergence_settings:
        return form.convergence_settings()

    # The default tries other sizes out. Here those fits are shared, and so are not made twice.
    return size_scan(kind, form.values, form.coefficient_count, lambda changes: expansion.changed(**changes).form)


def scan(expansion: Chosen, measure: Callable[[Fitted], ErrorAtSize]) -> list[ErrorAtSize]:
    """Return a point of an expansion and of each of its other sizes, from the smallest to the largest."""
    sizes = dict.fromkeys(expansion.changed(**changes) for changes in _other_sizes(expansion))
    points = [measure(expansion.form)]
    for other in steps([size for size in sizes if size != expansion]):
        # A size that the visitor did not ask for may not go with the other settings.
        with suppress(ExpansionError):
            points.append(measure(other.form))
    return sorted(points, key=lambda point: point.coefficient_count)


def size_axis(counts: FloatArray) -> Axis:
    """Return an axis that stays put for the usual sizes, and grows to hold any other with a margin."""
    low = min(100, 0.8 * counts.min())
    high = max(1e4, 1.2 * counts.max())
    return Axis("numbers stored", (low, high), log=True, words="coefficients stored")
