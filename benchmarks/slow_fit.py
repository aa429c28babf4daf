"""An expansion whose fit keeps the interpreter busy for four seconds, for the `fit` trial of classroom.py."""

import time
from typing import Any

import param

import av18model as av18

EXACT = av18.Chebyshev()


class Slow(av18.Expansion):
    factor = param.Number(1.0, bounds=(0.9, 1.1), step=0.01, label="Factor")
    coefficient_count, breaks = 24, EXACT.breaks

    @param.depends("factor", watch=True, on_init=True)
    def _fit(self) -> None:
        print("fitting", flush=True)
        end = time.monotonic() + 4 * (self.factor != 1)
        while time.monotonic() < end:
            sum(range(1000))

    def __call__(self, q: Any) -> Any:
        return self.factor * EXACT(q)
