"""The 24 functions, interpolated in a table of their exact values."""

from functools import lru_cache
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model import limits
from av18model.docstrings import with_rows_and_units
from av18model.expansions.expansion import Expansion
from av18model.expansions.knots import DEGREES, Interpolant
from av18model.numerics.arrays import FloatArray
from av18model.params.parameters import Count, with_class_defaults
from av18model.transforms.exact import exact

# The last knot, in fm⁻¹.
REACH = 100.0
# The sinh spacing is even below this q in fm⁻¹, and geometric above it. A knee of 0.5 gives the smallest error in the
# functions, and one of 1.5 the smallest shift of the deuteron. This one is within a tenth of the smallest shift.
_KNEE = 1.0


@lru_cache(maxsize=32)
def _interpolant(knots: int, degree: int, spacing: str) -> Interpolant:
    if spacing == "even":
        q = np.linspace(0, REACH, knots)
    else:
        q = _KNEE * np.sinh(np.linspace(0, np.arcsinh(REACH / _KNEE), knots))
        q[-1] = REACH  # which rounding may have missed
    return Interpolant(q, exact(q), degree)


@with_rows_and_units
class Interpolation(Expansion):
    """A table of the exact functions from 0 to 100 fm⁻¹, with straight lines or a cubic spline between its knots.

    Call an instance with momentum transfers q in fm⁻¹, of any shape, to get an array of shape (24, *q.shape).
    %(rows_and_units)s Beyond 100 fm⁻¹ the functions are 0.

    Parameters
    ----------
    knots : int, optional
        The number of values of q in the table, from 4 to 4000. The default is 100.
    degree : {1, 3}, optional
        The degree of the pieces: 1 for straight lines, and 3, the default, for a cubic spline.
    spacing : {"sinh", "even"}, optional
        Where the knots lie. The default, "sinh", crowds them towards q = 0, where the functions vary fastest.

    Raises
    ------
    ValueError
        If a parameter is outside its limits.

    Notes
    -----
    With t = i/(knots − 1) for i = 0 … knots − 1, the knots in fm⁻¹ are::

        q = sinh(t · arcsinh 100)    for "sinh"
        q = 100 t                    for "even"

    The functions are even in q, so the spline has the slope 0 at q = 0. At 100 fm⁻¹ it has the not-a-knot condition.

    Examples
    --------
    >>> import av18model as av18
    >>> spline, exact = av18.Interpolation(), av18.Transform()
    >>> print(f"{spline(1.0)[0]:.5f} {exact(1.0)[0]:.5f}")  # function 1 at q = 1 fm⁻¹, in MeV fm³
    0.67900 0.67900
    >>> lines = av18.Interpolation(knots=1001, degree=1, spacing="even")
    >>> print(f"{1e3 * av18.error_budget(lines).shift:.0f} keV")  # the shift of the deuteron's energy
    25 keV
    """

    knots = Count(100, limits.KNOTS, label="Knots", doc="The number of values of q in the table.")
    degree = param.Selector(
        default=3, objects=list(DEGREES), label="Degree", doc="1 gives straight lines, and 3 a cubic spline."
    )
    spacing = param.Selector(
        objects=["sinh", "even"], label="Spacing", doc="sinh crowds the knots towards q = 0, and even does not."
    )

    breaks = (REACH,)

    @with_class_defaults
    def __init__(self, knots: int = 100, degree: int = 3, spacing: str = "sinh", **params: Any) -> None:
        """Set the parameters, which the docstring of the class describes. `params` also takes param's `name`."""
        super().__init__(knots=knots, degree=degree, spacing=spacing, **params)

    @property
    def coefficient_count(self) -> int:
        """The number of values in the table, which is 24 for each knot."""
        return 24 * int(self.knots)

    def __call__(self, q: ArrayLike) -> FloatArray:
        """Evaluate the 24 functions at the momentum transfers q."""
        q = limits.TRANSFER.array("q", q)
        interpolant = _interpolant(int(self.knots), int(self.degree), self.spacing)
        return interpolant(q.reshape(-1)).reshape(24, *q.shape)
