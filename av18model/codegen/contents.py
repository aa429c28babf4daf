"""What a generated file holds, whatever its language: the header and the numbers."""

import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from av18model.arrays import FloatArray
from av18model.files.numerals import write_number
from av18model.forms.accuracy import worst_errors
from av18model.forms.basis import first_rational, jacobi_recurrence
from av18model.forms.chebyshev import Chebyshev
from av18model.forms.rational import PREFACTOR, Rational
from av18model.functions import FUNCTIONS, LABELS, ORDERS, ROWS_BY_ORDER
from av18model.pacing import checkpoint
from av18model.version import __version__

# A rational sum has no last edge; its error is measured up to this q.
_RATIONAL_RANGE = 100.0


@dataclass(frozen=True, eq=False)
class Piece:
    """A Chebyshev series on [low, high] for all 24 functions, or for the one in `row`. c_0 is halved."""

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


def pieces(form: Chebyshev) -> list[Piece]:
    """Return the pieces in the order of evaluation: a later one overrules an earlier one."""
    blocks = form._blocks()
    last = max(block.high for block in blocks)
    return [
        Piece(b.low, b.high, np.vstack([b.coefficients[:1] / 2, b.coefficients[1:]]), b.row, b.high == last)
        for b in blocks
    ]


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


def families(form: Rational) -> list[Family]:
    result = []
    for order, rows in enumerate(ROWS_BY_ORDER):
        a, b = jacobi_recurrence(order)
        n = int(form.terms)
        recurrence = np.column_stack([np.ones(n), -a[:n], b[:n]]) / b[1 : n + 1, None]
        factor = PREFACTOR * first_rational(order, form.scale)
        result.append(Family(order, rows.tolist(), recurrence, factor * form.coefficients[order == ORDERS].T))
    return result


def number_lines(values: Iterable[float], indent: int, suffix: str = "") -> list[str]:
    """Return the numbers four to a line, at full precision, with a comma between them."""
    checkpoint()
    texts = [f"{value: .16e}{suffix}" for value in values]
    return [" " * indent + ", ".join(texts[at : at + 4]) for at in range(0, len(texts), 4)]


def options_for(form: Chebyshev | Rational) -> str:
    """Return the command-line options that choose this form."""
    if isinstance(form, Rational):
        points = " --paper-points" if form.paper_points else ""
        return f"--form rational --terms {int(form.terms)} --scale {write_number(form.scale)}{points}"
    edges, terms = form._plan()
    switches = [f" --{name.replace('_', '-')}" for name in ("paper_cut", "extra_intervals") if getattr(form, name)]
    counts = ",".join(map(str, terms[:1] if len(set(terms)) == 1 else terms))
    return (
        f"--form chebyshev --edges {','.join(map(write_number, edges))} --chebyshev-terms {counts}{''.join(switches)}"
    )


def header(form: Chebyshev | Rational, usage: str, invalid: str, command: str) -> list[str]:
    """Return the lines of the opening comment, in ASCII."""
    if isinstance(form, Rational):
        low, high = 0.0, _RATIONAL_RANGE
        method = f"{int(form.terms)} rational functions with Lambda = {form.scale:g} fm^-1"
        outside = f"Above q = {high:g} the same sum is used; it falls to 0 as a power of q."
    else:
        edges = form._plan()[0]
        low, high = edges[0], edges[-1]
        method = f"Chebyshev series on {len(edges) - 1} interval{'s' * (len(edges) > 2)}"
        outside = f"For q above {high:g}{f' or below {low:g}' if low else ''} all 24 values are 0."
    errors = worst_errors(form, high, low)
    paragraphs = [
        "The strong part of the Argonne v18 potential in momentum space, as 24 functions of q in fm^-1.",
        "<k'|V|k> = sum_m v_m(q) O_m, with q = |k' - k| and plane waves normalised to delta^3(k' - k).",
        "Wiringa, Stoks, Schiavilla, Phys. Rev. C 51, 38 (1995); Veerasamy, Polyzou, arXiv:1106.1934.",
        usage,
        f"Method: {method}, {form.coefficient_count} coefficients.",
        f"Measured error: at most {errors.max():.2e} of a function's peak, for q from {low:g} to {high:g}, "
        "against the converged Fourier-Bessel transform. The table has it for each function.",
        f"Outside the range: {outside} {invalid}",
    ]
    lines = [line for text in paragraphs for line in (*textwrap.wrap(text, 96), "")]
    lines.append("place  label  unit      error     operator O_m")
    for place, (function, error) in enumerate(zip(FUNCTIONS, errors, strict=True), 1):
        lines.append(f"{place:5}  {function.label:5}  {function.structure.plain_unit}  {error:.2e}  {function.text}")
    lines += [
        "",
        "s1, s2 are the spin and t1, t2 the isospin Pauli matrices, S = (s1 + s2)/2, and tz = +1 for the proton.",
    ]
    lines += ["k' is the outgoing momentum. Places count from 1; in C and Python, index = place - 1."]
    command_lines = " \\\n".join(textwrap.wrap(command, 90, break_long_words=False, break_on_hyphens=False))
    return [
        *lines,
        "",
        f"Written by av18 {__version__}. To make it again:",
        *(f"    {line}" for line in command_lines.split("\n")),
    ]
