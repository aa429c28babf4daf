"""The numbers that an expansion hands to a language's writer."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from av18model import limits
from av18model.definition.functions import FUNCTIONS, LABELS, STRUCTURES
from av18model.numerals import counted
from av18model.numerics.arrays import FloatArray
from av18model.numerics.quadrature import unit_rule
from av18model.pacing import pause_point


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


def number_lines(values: Iterable[float], indent: int, suffix: str = "") -> list[str]:
    """Return the numbers four to a line, at full precision, with a comma between them."""
    pause_point()
    texts = [f"{value: .16e}{suffix}" for value in values]
    return [" " * indent + ", ".join(texts[at : at + 4]) for at in range(0, len(texts), 4)]


@dataclass(frozen=True, eq=False)
class Projection:
    """What a file needs beyond the 24 functions to give the potential itself.

    The angular integral runs over q in `panels`, each a row of its two ends and the Gauss nodes that it needs.
    """

    panels: FloatArray

    # The largest k of the operator form and of a partial wave, and the largest J.
    LIMITS = (limits.MOMENTUM.high, limits.MESH_MOMENTUM.high, int(limits.J.high))
    ORDERS = (8, 12, 16, 20, 24, 32, 48, 64)
    # The functions that multiply one structure are summed first, in this order.
    SUMS = "central, tensor, L.S, L^2 b, (L.S)^2 b, L^2 a, (L.S)^2 a"
    METHOD = (
        "In the spin triplet, written with Cartesian components, the potential is the matrix",
        "    alpha + beta q q + gamma k k' + delta k' k + epsilon n n,    n = k x k'.",
        "Its partial waves are taken between the longitudinal (l), electric (e) and magnetic (m) vector harmonics.",
        "The integral runs over q, and is written in y = 1 - cos(theta), which keeps the digits of a forward peak.",
    )

    @property
    def gauss(self) -> FloatArray:
        """The nodes on [0, 1] and the weights of the rules with ORDERS points, one after the other."""
        return np.hstack([unit_rule(order) for order in self.ORDERS]).T

    @property
    def structures(self) -> list[int]:
        return [STRUCTURES.index(function.structure) for function in FUNCTIONS]

    @property
    def factors(self) -> list[list[int]]:
        """Each function's spin and isospin factor. The rows are nn, np, pp with T = 1, and np with T = 0; S = 0, 1."""
        states = (("nn", 1), ("np", 1), ("pp", 1), ("np", 0))
        return [[round(f.weight(spin, t, pair)) for f in FUNCTIONS] for pair, t in states for spin in (0, 1)]
