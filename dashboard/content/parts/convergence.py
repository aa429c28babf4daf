"""How an error falls as an expansion stores more numbers."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from av18model.arrays import FloatArray
from av18model.expansions.fitted import ExpansionError, Snapshot
from av18model.pacing import steps
from dashboard.plots.chart import Axis


def scan(form: Snapshot, measure: Callable[[Snapshot], FloatArray]) -> FloatArray:
    """Return a row for the form and for each of its other sizes, in rising order of `measure`'s first number."""
    with form.opened() as expansion:
        others = dict.fromkeys(form.changed(**changes) for changes in expansion.convergence_settings())
    rows = [measure(form)]
    for other in steps([other for other in others if other != form]):
        # A size that the visitor did not ask for may not go with the other settings.
        with suppress(ExpansionError):
            rows.append(measure(other))
    return np.array(sorted(rows, key=lambda row: row[0]))


def size_axis(counts: FloatArray) -> Axis:
    return Axis("numbers stored", (min(100, 0.8 * counts.min()), max(1e4, 1.2 * counts.max())), log=True)
