"""The 24 functions as Chebyshev series on intervals of q."""

from functools import lru_cache
from typing import Any, Self

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model import limits, stored
from av18model.arrays import FloatArray
from av18model.codegen.languages.registry import LANGUAGES
from av18model.codegen.languages.tables import Piece
from av18model.expansions import chebyshev_fit
from av18model.expansions.expansion import NODES_PER_ZERO, Expansion
from av18model.functions import LABELS, row_of
from av18model.numerals import counted
from av18model.pacing import pause_point
from av18model.parameters import Edges, Terms, check_edges, check_terms, with_class_defaults
from av18model.series import Series, clenshaw_curtis
from av18model.transforms.exact import peaks
from av18model.transforms.transform import Transform

PAPER_EDGES = (0.0, 10.0, 50.0, 100.0)
PAPER_TERMS = 101
# For these functions the paper replaces [0, 10] by shorter intervals: their edges and terms.
EXTRA_INTERVALS = {
    row_of("4"): ((0.0, 0.2, 0.5, 2.0, 10.0), (21, 31, 41, 71)),
    row_of("6"): ((0.0, 0.5, 2.0, 10.0), (31, 41, 41)),
    row_of("17"): ((0.0, 1.0, 5.0, 10.0), (31, 51, 51)),
}


@lru_cache(maxsize=256)
def _interval(low: float, high: float, terms: int, paper_cut: bool) -> FloatArray:
    return clenshaw_curtis(Transform(paper_cut=paper_cut), low, high, terms)


def compute_series(edges: tuple[float, ...], terms: tuple[int, ...], paper_cut: bool, row: int | None = None) -> Series:
    """Fit all 24 functions, or the one in `row`, to the transform."""
    columns = slice(None) if row is None else slice(row, row + 1)
    spans = zip(edges, edges[1:], terms, strict=False)
    return Series(edges, tuple(_interval(*span, paper_cut)[:, columns] for span in spans))


class Chebyshev(Expansion):
    """Ṽ(q) = c₀/2 + Σ cₙ Tₙ(x) on each interval [a, b], and 0 outside the edges.

    q of any shape in, (24, *q.shape) out.
    """

    edges = Edges(
        default=PAPER_EDGES, label="Edges (fm⁻¹)", doc="The ends of the intervals in fm⁻¹, in increasing order."
    )
    terms = Terms(
        default=PAPER_TERMS, label="Terms per interval", doc="Terms in each interval: one number, or one for each."
    )
    paper_cut = param.Boolean(
        default=False, label=Transform.param["paper_cut"].label, doc="Fit to Transform.paper() and not to Transform()."
    )
    extra_intervals = param.Boolean(
        default=False,
        label="Extra intervals for functions 4, 6 and 17",
        doc="Give functions 4, 6 and 17 the paper's intervals in place of [0, 10]. New edges turn it off.",
    )

    @with_class_defaults
    def __init__(self, edges: Any = PAPER_EDGES, terms: Any = PAPER_TERMS, **params: Any) -> None:
        super().__init__(edges=edges, terms=terms, **params)
        self._plan()

    @classmethod
    def paper(cls) -> Self:
        """Return the expansion behind the paper's CExp column."""
        return cls(paper_cut=True, extra_intervals=True)

    @classmethod
    def fit(cls, tolerance: float = 1e-9, q_max: float = 100) -> Self:
        """Return a small expansion on [0, q_max] whose error is within `tolerance` of each function's peak."""
        return cls(
            *chebyshev_fit.plan(chebyshev_fit.check_tolerance(tolerance), limits.FIT_RANGE.check("q_max", q_max))
        )

    @param.depends("edges", watch=True)
    def _drop_extra_intervals(self) -> None:
        self.extra_intervals = False

    def _plan(self) -> tuple[tuple[float, ...], tuple[int, ...]]:
        # Checked on use as well, since edges and terms may be set one after the other.
        edges = check_edges(self.edges)
        if self.extra_intervals and edges[:2] != PAPER_EDGES[:2]:
            raise limits.ArgumentError(
                "extra_intervals", "replace the interval [0, 10], so edges must begin with 0, 10"
            )
        return edges, check_terms(self.terms, intervals=len(edges) - 1)

    def _series(self) -> dict[int | None, Series]:
        """Return the series of all functions under None, and those that overrule it under their rows."""
        edges, terms = self._plan()
        if edges == PAPER_EDGES and set(terms) == {PAPER_TERMS}:
            shared = stored.load_series("chebyshev_paper" if self.paper_cut else "chebyshev")
        else:
            shared = compute_series(edges, terms, self.paper_cut)
        series: dict[int | None, Series] = {None: shared}
        for row, plan in EXTRA_INTERVALS.items() if self.extra_intervals else ():
            series[row] = (
                stored.load_series("chebyshev_paper", row)
                if self.paper_cut
                else compute_series(*plan, paper_cut=False, row=row)
            )
        return series

    def __call__(self, q: ArrayLike) -> FloatArray:
        q = limits.TRANSFER.array("q", q)
        series = self._series()
        shared = series.pop(None)
        values = shared(q)
        for row, own in series.items():
            inside = q < own.edges[-1] if len(shared.edges) > 2 else q <= own.edges[-1]
            values[row, ...][inside] = own(q[inside])[0]
        return values

    def _blocks(self) -> list[stored.Block]:
        return [block for row, series in self._series().items() for block in stored.series_blocks(series, row)]

    def intervals(self, label: str) -> list[tuple[float, float, FloatArray]]:
        """Return (a, b, c) for each interval [a, b] of one function, with c its coefficients from c_0 up."""
        row, series = row_of(label), self._series()
        shared = [(b.low, b.high, b.coefficients[:, row]) for b in stored.series_blocks(series[None])]
        if row not in series:
            return shared
        return [(b.low, b.high, b.coefficients[:, 0]) for b in stored.series_blocks(series[row])] + shared[1:]

    @property
    def coefficient_count(self) -> int:
        """The numbers that the expansion stores, all 24 functions together."""
        terms = self._plan()[1]
        extras = EXTRA_INTERVALS.values() if self.extra_intervals else ()
        return 24 * sum(terms) + sum(sum(own) - terms[0] for _, own in extras)

    @property
    def breaks(self) -> tuple[float, ...]:
        """The q at which the expansion may jump, where an integral over it is split."""
        extras = EXTRA_INTERVALS.values() if self.extra_intervals else ()
        return tuple(sorted(set(self._plan()[0]).union(*(edges for edges, _ in extras))))

    @property
    def q_range(self) -> tuple[float, float]:
        edges = self._plan()[0]
        return edges[0], edges[-1]

    def describe(self) -> str:
        terms = self._plan()[1]
        each = counted(terms[0], "term") if len(set(terms)) == 1 else f"{min(terms)}–{max(terms)} terms"
        extras = ", extra intervals" if self.extra_intervals else ""
        return self._with_added_settings(f"{counted(len(terms), 'interval')} of {each}{extras}", Chebyshev)

    def coefficient_table(self) -> dict[str, Any]:
        # With the extra intervals the functions do not share rows, so a cell may be empty.
        cells: dict[tuple[float, float, int], list[float | None]] = {}
        for row, label in enumerate(LABELS):
            pause_point()
            for a, b, series in self.intervals(label):
                for n, value in enumerate(series.tolist()):
                    cells.setdefault((a, b, n), [None] * 24)[row] = value
        columns = (*zip(*cells, strict=True), *zip(*cells.values(), strict=True))
        return dict(zip(("a", "b", "n", *(f"c_{label}" for label in LABELS)), columns, strict=True))

    def convergence_settings(self) -> list[dict[str, Any]]:
        # Many long intervals would take seconds, and converge long before.
        longest = 1000 / len(self._plan()[1])
        return [{"terms": terms} for terms in (4, 6, 9, 13, 18, 24, 31, 40, 52, 70, 101) if terms <= longest]

    def generated_code(self, language: str) -> str:
        last = self.q_range[1]
        pieces = [
            Piece(b.low, b.high, np.vstack([b.coefficients[:1] / 2, b.coefficients[1:]]), b.row, b.high == last)
            for b in self._blocks()
        ]
        return LANGUAGES[language].chebyshev(pieces)

    def _code_remarks(self) -> tuple[str, str]:
        (low, high), count = self.q_range, len(self._plan()[1])
        return (
            f"Chebyshev series on {counted(count, 'interval')}",
            f"For q above {high:g}{f' or below {low:g}' if low else ''} all 24 values are 0.",
        )

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Follow the error's changes of sign between neighbouring breaks, or within them."""
        zeros = np.zeros_like(low)
        for block in self._blocks():
            sizes = peaks() if block.row is None else peaks()[block.row]
            # A series that has converged is as smooth as the function itself.
            if (abs(block.coefficients[-1]) > 1e-10 * sizes).any():
                x = (block.low + block.high - 2 * np.array([low, high])) / (block.high - block.low)
                first, last = np.arccos(np.clip(x, -1, 1))
                zeros = np.maximum(zeros, len(block.coefficients) / np.pi * (last - first))
        return NODES_PER_ZERO * zeros

    def __str__(self) -> str:
        if type(self) is not Chebyshev:
            return super().__str__()
        edges, terms = self._plan()
        switches = "".join(f", {name}=True" for name in ("paper_cut", "extra_intervals") if getattr(self, name))
        listed = ", ".join(repr(edge).removesuffix(".0") for edge in edges)
        return f"Chebyshev(edges=({listed}), terms={terms[0] if len(set(terms)) == 1 else terms}{switches})"
