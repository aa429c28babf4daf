"""The 24 functions as Chebyshev series on intervals of q."""

from functools import lru_cache
from typing import Any, Self

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model import limits, stored
from av18model.definition.functions import LABELS, row_of
from av18model.expansions import chebyshev_fit
from av18model.expansions.code_numbers import WRITERS, Piece
from av18model.expansions.expansion import NODES_PER_ZERO, Expansion
from av18model.notation import counted
from av18model.numerics.arrays import FloatArray
from av18model.numerics.series import Series, clenshaw_curtis, fitted_series
from av18model.pacing import pause_point
from av18model.parameters import Edges, Terms, check_edges, check_terms, showing_keywords, with_class_defaults
from av18model.transforms.force import FixedForce, reference_of
from av18model.transforms.transform import Transform

# The edges in fm⁻¹ and the terms per interval in Section III A of Veerasamy and Polyzou.
PAPER_EDGES = (0.0, 10.0, 50.0, 100.0)
PAPER_TERMS = 101
# For three functions, that section replaces [0, 10] by shorter intervals. These are their edges and terms.
EXTRA_INTERVALS = {
    row_of("4"): ((0.0, 0.2, 0.5, 2.0, 10.0), (21, 31, 41, 71)),
    row_of("6"): ((0.0, 0.5, 2.0, 10.0), (31, 41, 41)),
    row_of("17"): ((0.0, 1.0, 5.0, 10.0), (31, 51, 51)),
}

# A series counts as converged if its last coefficient is below this fraction of the function's peak.
_CONVERGED = 1e-10
# A convergence plot goes up to this many terms in all intervals together. More would take seconds to fit, and an
# expansion with many intervals has converged long before.
_MOST_PLOTTED_TERMS = 1000


@lru_cache(maxsize=256)
def _interval(low: float, high: float, terms: int, paper_cut: bool) -> FloatArray:
    """Return the coefficients of the 24 functions on one interval, with shape (terms, 24)."""
    return clenshaw_curtis(Transform(paper_cut=paper_cut), low, high, terms)


def compute_series(edges: tuple[float, ...], terms: tuple[int, ...], paper_cut: bool, row: int | None = None) -> Series:
    """Fit all 24 functions, or only the one in `row`, to the exact transform."""
    columns = slice(None) if row is None else slice(row, row + 1)
    spans = zip(edges, edges[1:], terms, strict=False)
    return Series(edges, tuple(_interval(*span, paper_cut)[:, columns] for span in spans))


def _error_beyond(force: FixedForce, last_edge: float) -> str:
    """Return a sentence on how far 0 is from the functions above an edge."""
    reach = limits.TRANSFORM_Q.high
    if last_edge >= reach:
        return ""
    error = (np.abs(force(np.geomspace(last_edge, reach, 2000))).max(axis=1) / force.peaks).max()
    return f" From {last_edge:g} to {reach:g}, that is an error of at most {error:.2e} of a function's peak."


class Chebyshev(Expansion):
    """A Chebyshev series Ṽ(q) = c₀/2 + Σ cₙ Tₙ(x) on each interval [a, b], and 0 outside the edges.

    Call an instance with momentum transfers q in fm⁻¹, of any shape, to get an array of shape (24, *q.shape).
    The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV
    fm³, functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵.

    Parameters
    ----------
    edges : sequence of float, optional
        The ends of the intervals in fm⁻¹, in increasing order, from 0 to 200 and at least 1e-9 apart. There may be 1 to
        64 intervals. The default is the paper's (0, 10, 50, 100).
    terms : int or sequence of int, optional
        The number of coefficients per function in an interval, from 1 to 512. Give one number for all intervals, or one
        for each. The default is the paper's 101.
    paper_cut : bool, optional
        Whether to fit to `Transform.paper()`, whose integrals stop below 20 fm, instead of the converged `Transform()`.
        The default is False.
    extra_intervals : bool, optional
        Whether to replace the interval [0, 10] by the paper's shorter intervals for functions 4, 6 and 17. The edges
        must then begin with 0, 10, and changing them later sets this to False. The default is False.

    Raises
    ------
    ValueError
        If a parameter is outside its limits, or if `terms` or `extra_intervals` does not go with `edges`. When you
        change the parameters of an existing instance, such a mismatch is reported at its next use.

    See Also
    --------
    Chebyshev.fit : Chooses the edges and terms for a tolerance.
    Chebyshev.paper : Follows the paper's recipe.

    Notes
    -----
    The series is Eq. (3.1) of Veerasamy and Polyzou (arXiv:1106.1934). Its variable is x = (2q − a − b)/(b − a), and
    the sum runs over n = 1 … terms − 1. The coefficients come from the Clenshaw–Curtis rule, Eq. (3.3), on terms + 1
    points. An inner edge belongs to the interval above it, and the last edge to the last interval.

    With the defaults, the error up to q = 100 fm⁻¹ is about 1e-14 of each function's peak, or less. The expansion
    follows any later change to its parameters.

    Examples
    --------
    >>> import av18model as av18
    >>> chebyshev = av18.Chebyshev(edges=(0, 2, 10, 30), terms=12)
    >>> chebyshev([1.0, 40.0])[0].round(4).tolist()  # function 1 in MeV fm³, which is 0 beyond the last edge
    [0.679, 0.0]
    >>> print(f"{av18.Transform()(1.0)[0]:.4f}")
    0.6790
    >>> chebyshev.coefficient_count
    864
    """

    edges = Edges(
        default=PAPER_EDGES, label="Edges (fm⁻¹)", doc="The ends of the intervals in fm⁻¹, in increasing order."
    )
    terms = Terms(
        default=PAPER_TERMS,
        label="Terms per interval",
        doc="The number of terms in an interval. Give one number for all intervals, or one for each.",
    )
    paper_cut = param.Boolean(
        default=False,
        label=Transform.param["paper_cut"].label,
        doc="Fit to the paper's transform, whose integrals stop below 20 fm, instead of the converged one.",
    )
    extra_intervals = param.Boolean(
        default=False,
        label="Extra intervals for functions 4, 6 and 17",
        doc="Give functions 4, 6 and 17 the paper's shorter intervals in place of [0, 10]. "
        "Changing the edges turns this off.",
    )

    @showing_keywords(paper_cut=paper_cut.default, extra_intervals=extra_intervals.default)
    @with_class_defaults
    def __init__(self, edges: Any = PAPER_EDGES, terms: Any = PAPER_TERMS, **params: Any) -> None:
        """Set the parameters, which the docstring of the class describes. `params` also takes param's `name`."""
        super().__init__(edges=edges, terms=terms, **params)
        self._edges_and_terms()

    @classmethod
    def paper(cls) -> Self:
        """Return the paper's expansion, which is `Chebyshev(paper_cut=True, extra_intervals=True)`.

        This is the recipe behind the column CExp in Tables 4–7 of Veerasamy and Polyzou. It is less accurate than
        `Chebyshev()`, because it is fitted to integrals that stop below 20 fm.
        """
        return cls(paper_cut=True, extra_intervals=True)

    @classmethod
    def fit(cls, tolerance: float = 1e-9, q_max: float = 100) -> Self:
        """Choose the edges and terms of a small expansion that meets a tolerance.

        Parameters
        ----------
        tolerance : float, optional
            The largest error allowed in any function, as a fraction of that function's peak (see `peak_error`). It may
            be from 1e-12 to 1, and the default is 1e-9.
        q_max : float, optional
            The tolerance holds from 0 to this q in fm⁻¹, which may be from 0.001 to 200. The default is 100. The last
            edge is `q_max`, or a lower q from which on 0 is within the tolerance.

        Returns
        -------
        Chebyshev
            An expansion that is fitted to the converged transform.

        Raises
        ------
        ValueError
            If an argument is outside its limits, or if the tolerance could not be verified on some interval.

        Notes
        -----
        The inner edges are chosen among round numbers, so that there are few coefficients and each series is short. The
        result is small, but need not be the smallest possible. Each interval is checked against the exact transform at
        257 points. A fit gets more terms than its tolerance needs if it would otherwise bind a spurious state on a mesh
        that reaches very large momenta. A tolerance says little about the physics; `choose_expansion` aims at that.

        Examples
        --------
        >>> import av18model as av18
        >>> chebyshev = av18.Chebyshev.fit(tolerance=1e-6)
        >>> print(chebyshev)
        Chebyshev(edges=(0, 1, 5, 16, 35, 50), terms=(13, 14, 14, 9, 2))
        >>> bool(av18.Comparison(chebyshev, q_range=(0, 100)).worst.max() < 1e-6)
        True
        """
        return cls(
            *chebyshev_fit.plan(chebyshev_fit.check_tolerance(tolerance), limits.FIT_RANGE.check("q_max", q_max))
        )

    @param.depends("edges", watch=True)
    def _drop_extra_intervals(self) -> None:
        self.extra_intervals = False

    def _edges_and_terms(self) -> tuple[tuple[float, ...], tuple[int, ...]]:
        """Return the edges, and the number of terms in each interval, after checking that they agree.

        We check this on every use and not on assignment, since edges and terms may be set one after the other.
        """
        edges = check_edges(self.edges)
        if self.extra_intervals and edges[:2] != PAPER_EDGES[:2]:
            raise limits.ArgumentError(
                "extra_intervals", "replace the interval [0, 10], so edges must begin with 0, 10"
            )
        return edges, check_terms(self.terms, intervals=len(edges) - 1)

    def _series(self) -> dict[int | None, Series]:
        """Return the series of all 24 functions under the key None, and any extra intervals under their rows."""
        edges, terms = self._edges_and_terms()
        if edges == PAPER_EDGES and set(terms) == {PAPER_TERMS}:
            shared = stored.load_series("chebyshev_paper" if self.paper_cut else "chebyshev")
        else:
            shared = compute_series(edges, terms, self.paper_cut)
        series: dict[int | None, Series] = {None: shared}
        if self.extra_intervals:
            for row, (own_edges, own_terms) in EXTRA_INTERVALS.items():
                if self.paper_cut:
                    series[row] = stored.load_series("chebyshev_paper", row)
                else:
                    series[row] = compute_series(own_edges, own_terms, paper_cut=False, row=row)
        return series

    def __call__(self, q: ArrayLike) -> FloatArray:
        """Evaluate the 24 series at the momentum transfers q.

        Parameters
        ----------
        q : array_like
            Momentum transfers in fm⁻¹, of any shape. They must be finite and at least 0. Outside the edges, all 24
            values are 0.

        Returns
        -------
        ndarray, shape (24, *q.shape)
            The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV
            fm³, functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵.

        Raises
        ------
        ValueError
            If a q is negative, infinite, NaN or not a real number, or if the parameters do not go together.
        """
        q = limits.TRANSFER.array("q", q)
        series = self._series()
        shared = series.pop(None)
        values = shared(q)
        for row, own in series.items():
            # The edge at 10 fm⁻¹ belongs to the next interval, if there is one.
            inside = q < own.edges[-1] if len(shared.edges) > 2 else q <= own.edges[-1]
            values[row, ...][inside] = own(q[inside])[0]
        return values

    def _blocks(self) -> list[stored.Block]:
        return [block for row, series in self._series().items() for block in stored.series_blocks(series, row)]

    def intervals(self, label: str) -> list[tuple[float, float, FloatArray]]:
        """Return the intervals of one function, with its coefficients on each.

        Parameters
        ----------
        label : str
            The function, as one of `LABELS`, such as "6" or "9a".

        Returns
        -------
        list of (float, float, ndarray)
            A tuple (a, b, c) for each interval [a, b], in increasing order. The edges are in fm⁻¹. The array c holds
            c₀, c₁, … in the function's own unit. c₀ has not been halved, so the series is c[0]/2 + c[1] T₁(x) + ….

        Raises
        ------
        ValueError
            If the label is not one of `LABELS`, or if the parameters do not go together.

        Examples
        --------
        >>> import av18model as av18
        >>> [(a, b, len(c)) for a, b, c in av18.Chebyshev.paper().intervals("6")]
        [(0.0, 0.5, 31), (0.5, 2.0, 41), (2.0, 10.0, 41), (10.0, 50.0, 101), (50.0, 100.0, 101)]
        """
        row, series = row_of(label), self._series()
        shared = [(b.low, b.high, b.coefficients[:, row]) for b in stored.series_blocks(series[None])]
        if row not in series:
            return shared
        return [(b.low, b.high, b.coefficients[:, 0]) for b in stored.series_blocks(series[row])] + shared[1:]

    @property
    def coefficient_count(self) -> int:
        """The number of coefficients that are stored, for all 24 functions and all intervals together."""
        terms = self._edges_and_terms()[1]
        extras = EXTRA_INTERVALS.values() if self.extra_intervals else ()
        return 24 * sum(terms) + sum(sum(own) - terms[0] for _, own in extras)

    @property
    def breaks(self) -> tuple[float, ...]:
        """The values of q in fm⁻¹ at which the expansion may jump. They are the edges, with any extra ones."""
        extras = EXTRA_INTERVALS.values() if self.extra_intervals else ()
        return tuple(sorted(set(self._edges_and_terms()[0]).union(*(edges for edges, _ in extras))))

    @property
    def q_range(self) -> tuple[float, float]:
        """The first and the last edge in fm⁻¹. Outside this range the expansion is 0."""
        edges = self._edges_and_terms()[0]
        return edges[0], edges[-1]

    def describe(self) -> str:
        """Return one line about the settings, such as "3 intervals of 101 terms"."""
        terms = self._edges_and_terms()[1]
        each = counted(terms[0], "term") if len(set(terms)) == 1 else f"{min(terms)}–{max(terms)} terms"
        extras = ", extra intervals" if self.extra_intervals else ""
        return self._with_added_settings(f"{counted(len(terms), 'interval')} of {each}{extras}", Chebyshev)

    def coefficient_table(self) -> dict[str, Any]:
        """Return the coefficients as a dictionary of columns, with one row for each interval and term.

        The columns "a" and "b" hold the edges in fm⁻¹, "n" the index of the term, and "c_1" to "c_14a" the coefficients
        of each function. With the extra intervals, a cell is None where a function does not have that row's interval.
        """
        cells: dict[tuple[float, float, int], list[float | None]] = {}
        for row, label in enumerate(LABELS):
            pause_point()
            for a, b, series in self.intervals(label):
                for n, value in enumerate(series.tolist()):
                    cells.setdefault((a, b, n), [None] * 24)[row] = value
        columns = (*zip(*cells, strict=True), *zip(*cells.values(), strict=True))
        return dict(zip(("a", "b", "n", *(f"c_{label}" for label in LABELS)), columns, strict=True))

    def convergence_settings(self) -> list[dict[str, Any]]:
        """Return values of `terms` from 4 to 101 for the convergence plots, with at most 1000 terms per function."""
        longest = _MOST_PLOTTED_TERMS / len(self._edges_and_terms()[1])
        return [{"terms": terms} for terms in (4, 6, 9, 13, 18, 24, 31, 40, 52, 70, 101) if terms <= longest]

    def generated_code(self, language: str) -> str:
        """Return source code that defines av18_coefficients, in "c", "fortran" or "python".

        Any other language raises KeyError. Use `source_code` to get a whole file, with a header that states its error.
        """
        last = self.q_range[1]
        pieces = [
            Piece(b.low, b.high, np.vstack([b.coefficients[:1] / 2, b.coefficients[1:]]), b.row, b.high == last)
            for b in self._blocks()
        ]
        return WRITERS["chebyshev", language](pieces)

    def _code_remarks(self) -> tuple[str, str]:
        (low, high), count = self.q_range, len(self._edges_and_terms()[1])
        beyond = _error_beyond(reference_of(self), high)
        return (
            f"Chebyshev series on {counted(count, 'interval')}",
            f"For q above {high:g}{f' or below {low:g}' if low else ''} all 24 values are 0.{beyond}",
        )

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return the number of Gauss nodes that resolve the oscillations of the error from `low` to `high`.

        `low` and `high` are arrays of q in fm⁻¹, and the result has their shape. Each range should lie between two
        neighbouring breaks. The error of a series has about as many zeros as the series has terms.
        """
        zeros, peaks = np.zeros_like(low), reference_of(self).peaks
        for block in self._blocks():
            sizes = peaks if block.row is None else peaks[block.row]
            # A series that has converged is as smooth as the function itself.
            if (abs(block.coefficients[-1]) > _CONVERGED * sizes).any():
                x = (block.low + block.high - 2 * np.array([low, high])) / (block.high - block.low)
                first, last = np.arccos(np.clip(x, -1, 1))
                zeros = np.maximum(zeros, len(block.coefficients) / np.pi * (last - first))
        return NODES_PER_ZERO * zeros

    def __str__(self) -> str:
        """Return the constructor call that makes this expansion."""
        if type(self) is not Chebyshev:
            return super().__str__()
        edges, terms = self._edges_and_terms()
        switches = "".join(f", {name}=True" for name in ("paper_cut", "extra_intervals") if getattr(self, name))
        listed = ", ".join(repr(edge).removesuffix(".0") for edge in edges)
        return f"Chebyshev(edges=({listed}), terms={terms[0] if len(set(terms)) == 1 else terms}{switches})"


class ForceFit(Chebyshev):
    """Chebyshev series for generated code, which are fitted to a force and have their errors measured against it."""

    def __init__(self, force: FixedForce, tolerance: float, q_max: float) -> None:
        tolerance, q_max = chebyshev_fit.check_tolerance(tolerance), limits.FIT_RANGE.check("q_max", q_max)
        edges, terms = chebyshev_fit.plan(tolerance, q_max, force)
        super().__init__(edges, terms)
        self._av18_force = force
        self._fitted = fitted_series(force.transform, edges, terms)

    def _series(self) -> dict[int | None, Series]:
        return {None: self._fitted}
