"""The numbers that an expansion hands to a language's writer."""

from collections.abc import Iterable
from dataclasses import dataclass

from av18model.arrays import FloatArray
from av18model.functions import LABELS
from av18model.pacing import checkpoint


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
        return f"{whose} on [{self.low:g}, {self.high:g}], {len(self.coefficients)} terms"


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
    # q is held here, which keeps its fourth power finite.
    largest: float

    @property
    def pairs(self) -> int:
        return (self.squares.size - self.singles) // 2


def number_lines(values: Iterable[float], indent: int, suffix: str = "") -> list[str]:
    """Return the numbers four to a line, at full precision, with a comma between them."""
    checkpoint()
    texts = [f"{value: .16e}{suffix}" for value in values]
    return [" " * indent + ", ".join(texts[at : at + 4]) for at in range(0, len(texts), 4)]
