"""The numbers that each of our expansions hands over for generated code."""

from collections.abc import Callable
from dataclasses import dataclass

from av18model.definition.functions import LABELS
from av18model.notation import counted
from av18model.numerics.arrays import FloatArray

# The function that writes an expansion's numbers, by the expansion's name and the language. `codegen` enters them.
WRITERS: dict[tuple[str, str], Callable[..., str]] = {}


@dataclass(frozen=True, eq=False)
class Piece:
    """A Chebyshev series on [low, high] for all 24 functions, or for the one in `row`. c_0 is halved.

    A later piece overrules an earlier one.
    """

    low: float
    high: float
    coefficients: FloatArray
    row: int | None
    # Whether q = high belongs to this piece.
    closed: bool

    @property
    def title(self) -> str:
        whose = "All functions" if self.row is None else f"Function {LABELS[self.row]} alone"
        return f"{whose} on [{self.low:g}, {self.high:g}], {counted(len(self.coefficients), 'term')}"


@dataclass(frozen=True, eq=False)
class Family:
    """The functions of one Bessel order, as u**(l+2) Σ c_n p_n(1 − 2u), with u = Λ²/(Λ² + q²).

    p_0 = 1, and p_(n+1) = (slope_n x + offset_n) p_n − back_n p_(n−1).
    """

    order: int
    rows: list[int]
    recurrence: FloatArray  # (terms, 3): slope, offset, back
    coefficients: FloatArray  # (terms, rows), with every constant factor folded in

    @property
    def title(self) -> str:
        return f"l = {self.order}: functions {' '.join(LABELS[row] for row in self.rows)}"


@dataclass(frozen=True, eq=False)
class Yukawas:
    """A sum of poles in real arithmetic, as TITLE says."""

    TITLE = (
        "m2 holds m^2 in fm^-2 of the real masses, then Re m^2 of each conjugate pair, then Im m^2 of each.",
        "With u = q^2 + Re m^2 and d = u^2 + (Im m^2)^2, c multiplies 1/(q^2 + m^2), u/d and Im m^2/d.",
    )

    singles: int
    squares: FloatArray  # (poles,)
    coefficients: FloatArray  # (poles, 24)
    # Beyond this q in fm⁻¹ the functions are 0.
    end: float

    @property
    def pairs(self) -> int:
        return (self.squares.size - self.singles) // 2


@dataclass(frozen=True, eq=False)
class Knots:
    """A table to interpolate in: along straight lines, or along a cubic spline if it has curvatures."""

    q: FloatArray  # (knots,)
    values: FloatArray  # (knots, 24)
    # The spline's second derivatives, with the shape of the values.
    curvatures: FloatArray | None

    @property
    def title(self) -> str:
        functions = "The knots q in fm^-1, and the 24 functions at each"
        return f"{functions}." if self.curvatures is None else f"{functions}, with their second derivatives."

    @property
    def tables(self) -> dict[str, FloatArray]:
        """The arrays with a row for each knot, by their names in the code."""
        return {"table": self.values} | ({} if self.curvatures is None else {"curvature": self.curvatures})
