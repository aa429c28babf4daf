"""The 24 functions as sums of rational functions of q."""

from functools import lru_cache
from typing import Any, Self

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model import limits, stored
from av18model.arrays import FloatArray, read_only
from av18model.codegen.languages.registry import LANGUAGES
from av18model.codegen.languages.tables import Family
from av18model.expansions.expansion import NODES_PER_ZERO, Expansion
from av18model.expansions.rational_basis import first_rational, jacobi_recurrence, laguerre_basis, rational_basis
from av18model.functions import LABELS, ROWS_BY_ORDER
from av18model.numerals import counted
from av18model.pacing import pause_point
from av18model.parameters import Bounded, Count, with_class_defaults
from av18model.quadrature import gauss_panels
from av18model.transforms.integrals import radial_moments

PAPER_TERMS = 70
PAPER_SCALE = 7.0
# The paper's formula for the sum lacks this factor; its tables have it.
PREFACTOR = float(np.sqrt(np.pi / 2))

_BLOCK = 4096


def laguerre_rule(terms: int, scale: float, reach: float, products: int = 1) -> tuple[FloatArray, FloatArray]:
    """Return a rule in r for the potential times `products` basis functions, out to `reach` fm at most.

    The zeros of a Laguerre function are evenly spaced in √r, so the panels are laid out in √r.
    """
    end = np.sqrt(min(reach, (2 * terms + 20 * terms ** (1 / 3) + 50) / scale))
    frequency = products * 2 * np.sqrt(2 * (terms + 3) * scale)
    edges = np.array([*(edge for edge in (0, 0.5, 0.8, 1.1, 1.5, 2, 3, 4.5, 6.5) if edge < end), end])
    # At q = 0 the last terms magnify their coefficients' rounding by (terms/Λ)**3.5.
    dtype = np.longdouble if products == 1 and terms > 30 * scale else np.float64
    root, weights = gauss_panels(edges, 8 * np.ceil((18 + 0.33 * frequency * np.diff(edges)) / 8), dtype)
    return root**2, 2 * root * weights


@lru_cache(maxsize=128)
def compute_coefficients(terms: int, scale: float, paper_points: bool) -> FloatArray:
    """Return c_n = (1/2π²) ∫ φ_nl(r) V(r) r**power dr, with shape (terms, 24)."""
    r, weights = gauss_panels((0, 10), 80) if paper_points else laguerre_rule(terms, scale, reach=80)
    moments = radial_moments(r) * weights
    coefficients = np.empty((terms, 24))
    for order, rows in enumerate(ROWS_BY_ORDER):
        coefficients[:, rows] = laguerre_basis(order, terms, scale, r) @ moments[rows].T
    return read_only(coefficients)


class Rational(Expansion):
    """Ṽ(q) = √(π/2) Σ cₙ φₙ(q)/q^ℓ, one sum for all q.

    q of any shape in, (24, *q.shape) out.
    """

    scale = Bounded(
        PAPER_SCALE, limits.SCALE, step=0.1, label="Λ (fm⁻¹)", doc="Λ in fm⁻¹, the momentum scale of the basis."
    )
    terms = Count(PAPER_TERMS, limits.RATIONAL_TERMS, label="Rational terms", doc="Basis functions, n = 0 … terms − 1.")
    paper_points = param.Boolean(
        default=False,
        label="Rational coefficients from only 80 points",
        doc="Take the coefficients from 80 Gauss points on [0, 10] fm, as the paper does.",
    )

    @with_class_defaults
    def __init__(self, terms: int = PAPER_TERMS, scale: float = PAPER_SCALE, **params: Any) -> None:
        super().__init__(terms=terms, scale=scale, **params)

    @classmethod
    def paper(cls) -> Self:
        """Return the expansion behind the paper's RFExp column."""
        return cls(paper_points=True)

    @property
    def coefficients(self) -> FloatArray:
        """c_n of the 24 functions, with shape (24, terms)."""
        if (self.terms, self.scale) == (PAPER_TERMS, PAPER_SCALE):
            return stored.load("rational_paper" if self.paper_points else "rational")[0].coefficients.T
        return compute_coefficients(int(self.terms), float(self.scale), self.paper_points).T

    @property
    def coefficient_count(self) -> int:
        """The numbers that the expansion stores, all 24 functions together."""
        return 24 * int(self.terms)

    def describe(self) -> str:
        points = ", 80 points" if self.paper_points else ""
        return self._with_added_settings(
            f"{counted(int(self.terms), 'term')}, Λ = {self.scale:g} fm⁻¹{points}", Rational
        )

    def coefficient_table(self) -> dict[str, Any]:
        return {"n": range(int(self.terms))} | {f"c_{l}": c for l, c in zip(LABELS, self.coefficients, strict=True)}

    def convergence_settings(self) -> list[dict[str, Any]]:
        return [{"terms": terms} for terms in (6, 9, 13, 18, 25, 33, 42, 55, 70, 90, 120)]

    def generated_code(self, language: str) -> str:
        families, terms = [], int(self.terms)
        for order, rows in enumerate(ROWS_BY_ORDER):
            a, b = jacobi_recurrence(order)
            recurrence = np.column_stack([np.ones(terms), -a[:terms], b[:terms]]) / b[1 : terms + 1, None]
            factor = PREFACTOR * first_rational(order, self.scale)
            families.append(Family(order, rows.tolist(), recurrence, factor * self.coefficients[rows].T))
        return LANGUAGES[language].rational(families, float(self.scale))

    def _code_remarks(self) -> tuple[str, str]:
        return (
            f"{counted(int(self.terms), 'rational function')} with Lambda = {self.scale:g} fm^-1",
            f"Above q = {self.q_range[1]:g} the same sum is used; it falls to 0 as a power of q.",
        )

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Follow the last term's changes of sign."""
        even = 2 / np.pi * (np.arctan(high / self.scale) - np.arctan(low / self.scale))
        # They crowd towards small q, the more so the further the stretch runs past Λ.
        return NODES_PER_ZERO * (self.terms * even * (1 + 0.4 * np.sqrt((high - low) / (self.scale + low))))

    def __call__(self, q: ArrayLike) -> FloatArray:
        q = limits.TRANSFER.array("q", q)
        flat, coefficients = q.reshape(-1), PREFACTOR * self.coefficients
        values = np.empty((24, flat.size))
        for start in range(0, flat.size, _BLOCK):
            pause_point()
            block = slice(start, start + _BLOCK)
            for order, rows in enumerate(ROWS_BY_ORDER):
                basis = rational_basis(order, int(self.terms), float(self.scale), flat[block])
                values[rows, block] = coefficients[rows] @ basis
        return values.reshape(24, *q.shape)

    def __str__(self) -> str:
        if type(self) is not Rational:
            return super().__str__()
        switch = ", paper_points=True" if self.paper_points else ""
        return f"Rational(terms={int(self.terms)}, scale={float(self.scale)!r}{switch})"
