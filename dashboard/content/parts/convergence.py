"""How an error falls as an expansion stores more numbers."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from av18model.expansions.expansion import Expansion, size_scan
from av18model.expansions.failures import ExpansionError
from av18model.expansions.fitted import Fitted
from av18model.numerics.arrays import FloatArray
from av18model.pacing import steps
from dashboard.display.chart import Axis
from dashboard.state.expansions import Chosen


def _other_sizes(one: Chosen) -> list[dict[str, Any]]:
    form, kind = one.form, one.entry.kind
    if kind.convergence_settings is not Expansion.convergence_settings:
        return form.convergence_settings()
    # The default tries other sizes out. Here those fits are shared, and so are not made twice.
    return size_scan(kind, form.values, form.coefficient_count, lambda changes: one.recipe.changed(**changes).fitted())


def scan(one: Chosen, measure: Callable[[Fitted], FloatArray]) -> FloatArray:
    """Return a row for an expansion and for each of its other sizes, in rising order of `measure`'s first number."""
    others = dict.fromkeys(one.recipe.changed(**changes) for changes in _other_sizes(one))
    rows = [measure(one.form)]
    for other in steps([other for other in others if other != one.recipe]):
        # A size that the visitor did not ask for may not go with the other settings.
        with suppress(ExpansionError):
            rows.append(measure(other.fitted()))
    return np.array(sorted(rows, key=lambda row: row[0]))


def size_axis(counts: FloatArray) -> Axis:
    return Axis("numbers stored", (min(100, 0.8 * counts.min()), max(1e4, 1.2 * counts.max())), log=True)
