"""An expansion's settings as a value, which can key a cache as a mutable form cannot."""

from dataclasses import dataclass
from functools import lru_cache

from av18model import Chebyshev, Rational


@dataclass(frozen=True)
class RationalRecipe:
    terms: int
    scale: float
    paper_points: bool

    @lru_cache(maxsize=64)  # noqa: B019
    def build(self) -> Rational:
        return Rational(self.terms, self.scale, paper_points=self.paper_points)

    def __str__(self) -> str:
        return f"{self.terms} terms, Λ = {self.scale:g} fm⁻¹" + ", 80 points" * self.paper_points


@dataclass(frozen=True)
class ChebyshevRecipe:
    edges: tuple[float, ...]
    terms: tuple[int, ...]
    paper_cut: bool = False
    extra_intervals: bool = False

    @lru_cache(maxsize=64)  # noqa: B019
    def build(self) -> Chebyshev:
        return Chebyshev(self.edges, self.terms, paper_cut=self.paper_cut, extra_intervals=self.extra_intervals)

    def __str__(self) -> str:
        fewest, most, count = min(self.terms), max(self.terms), len(self.terms)
        terms = str(most) if fewest == most else f"{fewest}–{most}"
        return f"{count} interval{'s' * (count > 1)} of {terms} terms" + ", extra intervals" * self.extra_intervals


Recipe = RationalRecipe | ChebyshevRecipe
