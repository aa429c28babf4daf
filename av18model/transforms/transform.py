"""The 24 functions by numerical Fourier–Bessel transform."""

from typing import Self

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import FloatArray
from av18model.bessel import reduced_bessel
from av18model.copying import CopySupport
from av18model.functions import Structure
from av18model.transforms import integrals


class Transform(CopySupport):
    """The integrals of the paper's Table 2: q of any shape in, (24, *q.shape) out.

    q runs from 0 to 200 fm⁻¹, and the accuracy is stated up to 100.
    """

    paper_cut = param.Boolean(
        default=False,
        label="Stop the exact transform below 20 fm",
        doc="Stop at the last zero of the Bessel function below 20 fm, as the paper does.",
    )

    @classmethod
    def paper(cls) -> Self:
        """Return the transform behind the paper's NFT column."""
        return cls(paper_cut=True)

    def __call__(self, q: ArrayLike) -> FloatArray:
        q = limits.TRANSFORM_Q.array("q", q)
        values = integrals.converged(q.ravel())
        if self.paper_cut:
            # The same integral as the sum between zeros, without the cancellation among its lobes.
            values -= integrals.tail(q.ravel())
        return values.reshape(24, *q.shape)

    def __str__(self) -> str:
        return f"{type(self).__name__}{'.paper' if self.paper_cut else ''}()"


def integrand(structure: Structure, radial_values: FloatArray, q: float, r: FloatArray) -> FloatArray:
    """Return the function of r whose integral is the transform at q of a radial function."""
    measure = r ** (structure.power + structure.order) / (2 * np.pi**2)
    return radial_values * measure * reduced_bessel(structure.order, q * r)
