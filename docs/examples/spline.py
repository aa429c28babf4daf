"""A cubic spline through the 24 functions. Try it with: av18 serve --expansion spline.py:Spline"""

import numpy as np
import param
from scipy.interpolate import CubicSpline

import av18model as av18


class Spline(av18.Expansion):
    """A cubic spline on 0–100 fm⁻¹, and 0 beyond."""

    knots = param.Integer(100, bounds=(4, 1000), softbounds=(10, 400), label="Knots")
    spacing = param.Selector(objects=["sinh", "even"], label="Spacing", doc="sinh crowds the knots towards q = 0.")

    breaks = (100.0,)  # it drops to 0 there

    @param.depends("knots", "spacing", watch=True, on_init=True)
    def _fit(self):
        share = np.linspace(0, 1, self.knots)
        q = 100 * share if self.spacing == "even" else 0.3 * np.sinh(np.arcsinh(100 / 0.3) * share)
        self._spline = CubicSpline(q, av18.Transform()(q), axis=1)

    def __call__(self, q):
        q = np.asarray(q, float)
        return np.where(q <= 100, self._spline(np.minimum(q, 100)), 0.0)

    @property
    def coefficient_count(self):
        return 24 * self.knots
