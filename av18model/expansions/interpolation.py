"""The 24 functions, interpolated in a table of their exact values."""

from functools import lru_cache
from typing import Any

import numpy as np
import param

from av18model import limits
from av18model.expansions.knots import Interpolant, Interpolated, degree_parameter
from av18model.parameters import Count, with_class_defaults
from av18model.transforms.exact import exact

# The last knot, in fm⁻¹.
REACH = 100.0
# The sinh spacing is even below this q in fm⁻¹, and geometric above it. A knee of 0.5 gives the smallest error in the
# functions, and one of 1.5 the smallest shift of the deuteron. This one is within a tenth of the smallest shift.
_KNEE = 1.0
# The numbers of knots in the convergence plots. The larger ones stretch the axis, and come in only when needed.
_USUAL_SIZES = (10, 16, 25, 40, 64, 100, 160, 240, 340)
_LARGE_SIZES = (600, 1000, 2000)


@lru_cache(maxsize=32)
def _through_exact_values(knots: int, degree: int, spacing: str) -> Interpolant:
    if spacing == "even":
        q = np.linspace(0, REACH, knots)
    else:
        q = _KNEE * np.sinh(np.linspace(0, np.arcsinh(REACH / _KNEE), knots))
        q[-1] = REACH  # which rounding may have missed
    return Interpolant(q, exact(q), degree)


class Interpolation(Interpolated):
    """A table of the exact functions from 0 to 100 fm⁻¹, with straight lines or a cubic spline between its knots.

    Call an instance with momentum transfers q in fm⁻¹, of any shape, to get an array of shape (24, *q.shape).
    The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV
    fm³, functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵. Beyond 100 fm⁻¹ the functions are 0.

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

    See Also
    --------
    tabulated : Interpolates in a table of your own.

    Notes
    -----
    With t = i/(knots − 1) for i = 0 … knots − 1, the knots in fm⁻¹ are::

        q = sinh(t · arcsinh 100)    for "sinh"
        q = 100 t                    for "even"

    The functions are even in q, so the spline has the slope 0 at q = 0. At 100 fm⁻¹ it has the not-a-knot condition.

    The spline on 260 sinh-spaced knots keeps the deuteron's energy within 1 eV, and the np phase shifts with J ≤ 2
    within 0.001° up to 350 MeV. Its error falls with the fourth power of the number of knots, and that of the straight
    lines with the second.

    Examples
    --------
    >>> import av18model as av18
    >>> spline, exact = av18.Interpolation(), av18.Transform()
    >>> print(f"{spline(1.0)[0]:.5f} {exact(1.0)[0]:.5f}")  # function 1 at q = 1 fm⁻¹, in MeV fm³
    0.67900 0.67900
    >>> lines = av18.Interpolation(knots=1001, degree=1, spacing="even")
    >>> print(f"{1e3 * av18.error_budget(lines).shift:.0f} keV")  # the shift of the deuteron's energy
    -25 keV
    """

    knots = Count(
        100, limits.KNOTS, softbounds=(10, 1000), label="Knots", doc="The number of values of q in the table."
    )
    degree = degree_parameter()
    spacing: Any = param.Selector(
        objects=["sinh", "even"], label="Spacing", doc="sinh crowds the knots towards q = 0, and even does not."
    )

    breaks = (REACH,)

    @with_class_defaults
    def __init__(self, knots: int = 100, degree: int = 3, spacing: str = "sinh", **params: Any) -> None:
        """Set the parameters, which the docstring of the class describes. `params` also takes param's `name`."""
        super().__init__(knots=knots, degree=degree, spacing=spacing, **params)

    @property
    def _interpolant(self) -> Interpolant:
        return _through_exact_values(int(self.knots), int(self.degree), self.spacing)

    @property
    def coefficient_count(self) -> int:
        """The number of values in the table, which is 24 for each knot. A spline's curvatures follow from them."""
        return 24 * int(self.knots)

    def describe(self) -> str:
        """Return one line about the settings, such as "100 knots, cubic, sinh spacing"."""
        pieces = "linear" if self.degree == 1 else "cubic"
        return self._with_added_settings(f"{int(self.knots)} knots, {pieces}, {self.spacing} spacing", Interpolation)

    def convergence_settings(self) -> list[dict[str, Any]]:
        """Return values of `knots` from 10 to 340, and on towards the present value, for the convergence plots."""
        sizes = [*_USUAL_SIZES, *(size for size in _LARGE_SIZES if size < self.knots)]
        return [{"knots": size} for size in sizes]

    def __str__(self) -> str:
        """Return the constructor call that makes this expansion."""
        if type(self) is not Interpolation:
            return super().__str__()
        return f"Interpolation(knots={int(self.knots)}, degree={int(self.degree)}, spacing={str(self.spacing)!r})"
