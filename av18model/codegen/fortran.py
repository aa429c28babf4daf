"""An expansion, the operator form and the partial waves as Fortran 2008, with Machleidt's calling convention too."""

import re

from av18model import limits
from av18model.codegen.pieces import Projection, defused, number_lines, template
from av18model.definition.constants import HBAR_C
from av18model.expansions.code_numbers import Family, Knots, Piece, Yukawas
from av18model.numerics.arrays import FloatArray

SUFFIX = ".f90"
USAGE = "use av18, then call av18_coefficients(q, v), with q and v(24) of kind real64. The subroutine is pure."
INVALID = "A negative or NaN q gives NaN."

MODULE = "av18"
# Fortran allows 63 characters, and the inner module's name is ten longer.
_LONGEST_NAME = 53
# A statement may have 255 continuation lines, and these hold four numbers each.
_NUMBERS_A_STATEMENT = 960

POTENTIAL_USAGE = (
    "call av18_potential(k_out, k_in, tz, isospin, v), with k_out(3), k_in(3) and a complex v(4, 4), or with real "
    "re(4, 4), im(4, 4) in the place of v",
    "call av18_partial_waves(k_out, k_in, j, tz, v), with v(6)",
    "call av18_cpot, in the place of CD-Bonn's routine, with the common blocks /cpot/, /cstate/ and, for pp "
    "or nn, /cnn/",
)


def _module(tables: list[str], body: str, declarations: str = "", helper: str = "") -> str:
    helper = f"{template(helper)}\n" if helper else ""
    return template("coefficients.f90", tables="\n".join(tables), locals=declarations, body=body, helper=helper)


def with_module_name(code: str, name: str) -> str:
    """Return the code with its module av18 under another name, and so too av18_functions."""
    if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) and len(name) <= _LONGEST_NAME):
        raise limits.ArgumentError(
            "module",
            f"must be a Fortran name: a letter and then letters, digits or underscores, {_LONGEST_NAME} characters at "
            f"most, not {name!r}",
        )
    statements = re.sub(r'!.*|".*"', "", code)
    if name.lower() != MODULE and name.lower() in re.findall(r"\b[a-z]\w*", statements.lower()):
        raise limits.ArgumentError("module", f"must not be {name!r}, since the code has another use for that name")
    return re.sub(rf"(?im)^(\s*(?:(?:end\s*)?module|use)\s+){MODULE}(?=\b|_functions\b)", rf"\g<1>{name}", code)


def array(name: str, values: FloatArray) -> str:
    def listed(numbers: FloatArray) -> str:
        return "[ &\n" + ", &\n".join(number_lines(numbers, 4, "_dp")) + "]"

    flat, shape = values.ravel(), f"{values.shape[1]}, {len(values)}"
    parts, whole = "", listed(flat)
    if flat.size > _NUMBERS_A_STATEMENT:
        chunks = {
            f"{name}_{i}": flat[at : at + _NUMBERS_A_STATEMENT]
            for i, at in enumerate(range(0, flat.size, _NUMBERS_A_STATEMENT), 1)
        }
        parts = "".join(
            f"  real(dp), parameter :: {part}({chunk.size}) = {listed(chunk)}\n" for part, chunk in chunks.items()
        )
        whole = f"[ &\n    {', '.join(chunks)}]"
    return f"{parts}  real(dp), parameter :: {name}({shape}) = reshape({whole}, [{shape}])\n"


def comment(lines: list[str]) -> str:
    lines = [defused(line, "/*") for line in lines]  # a compiler may run the C preprocessor first
    # A long list of edges is one word, and even a comment may not pass column 132.
    folded = [
        line[at : at + 120] + "\\" * (at + 120 < len(line)) for line in lines for at in range(0, len(line) or 1, 120)
    ]
    return "".join(f"! {line}".rstrip() + "\n" for line in folded)


def chebyshev(pieces: list[Piece]) -> str:
    tables = [
        f"  ! {piece.title}. A column is one n.\n" + array(f"c{i}", piece.coefficients)
        for i, piece in enumerate(pieces, 1)
    ]
    body = "    v = 0\n"
    for i, piece in enumerate(pieces, 1):
        low, high = f"{piece.low!r}_dp", f"{piece.high!r}_dp"
        target = "v" if piece.row is None else f"v({piece.row + 1}:{piece.row + 1})"
        body += f"    if (q >= {low} .and. q {'<=' if piece.closed else '<'} {high}) &\n"
        body += f"      call series(q, {low}, {high}, c{i}, {target})\n"
    return _module(tables, body, helper="chebyshev.f90")


def rational(families: list[Family], scale: float) -> str:
    tables, body = [], f"    u = ({scale!r}_dp/hypot({scale!r}_dp, q))**2\n"
    for family in families:
        l = family.order
        places = f"  integer, parameter :: place{l}({len(family.rows)}) = {[row + 1 for row in family.rows]}\n"
        tables.append(
            f"  ! {family.title}\n{places}{array(f'step{l}', family.recurrence)}{array(f'c{l}', family.coefficients)}"
        )
        body += f"    v(place{l}) = family(1 - 2*u, u**{l + 2}, step{l}, c{l})\n"
    return _module(tables, body, "    real(dp) :: u\n", "rational.f90")


def poles(terms: Yukawas) -> str:
    singles, middle, count = terms.singles, terms.singles + terms.pairs, terms.squares.size
    tables = "".join(f"  ! {line}\n" for line in terms.TITLE)
    tables += array("m2", terms.squares[None]) + array("c", terms.coefficients)
    places = {"singles": singles, "first_pair": singles + 1, "middle": middle, "first_width": middle + 1}
    body = template("poles.f90", end=terms.end, count=count, **places)
    return _module([tables], body, f"    real(dp) :: z, u({terms.pairs}), w({terms.pairs})\n")


def _data(name: str, values: FloatArray) -> str:
    """Return a table as data statements, since gfortran refuses a constant array of more than 65535 numbers."""
    rows, width = values.shape
    statements = [f"  real(dp), save :: {name}({width}, {rows})\n"]
    step = _NUMBERS_A_STATEMENT // width
    for start in range(0, rows, step):
        stop = min(start + step, rows)
        numbers = ", &\n".join(number_lines(values[start:stop].ravel(), 4, "_dp"))
        statements.append(f"  data {name}(:, {start + 1}:{stop}) / &\n{numbers} /\n")
    return "".join(statements)


def interpolation(knots: Knots) -> str:
    tables = [f"  ! {knots.title} Nothing changes them.\n" + array("knot", knots.q[None])]
    tables += [_data(name, values) for name, values in knots.tables.items()]
    bend = "" if knots.curvatures is None else template("interpolation_cubic.f90")
    body = template("interpolation.f90", count=knots.q.size) + bend
    return _module(tables, body, "    real(dp) :: h, a, b\n    integer :: low, high, middle\n")


def with_potential(code: str, plan: Projection) -> str:
    factors = ", &\n".join("    " + ", ".join(map(str, row)) for row in plan.factors)
    vector_limit, wave_limit, j_limit = plan.LIMITS
    tables = (
        "  ! Spin and isospin factors. Columns: nn, np and pp with T = 1, then np with T = 0; S = 0, 1 for each.\n"
        f"  integer, parameter :: factor(24, 8) = reshape([ &\n{factors}], [24, 8])\n"
        f"  integer, parameter :: structure(24) = {plan.structures}\n"
        f"  ! Stretches of q, and the nodes that each needs.\n{array('panel', plan.panels)}"
        "  ! Gauss rules on [0, 1], one after the other.\n"
        f"  integer, parameter :: order({len(plan.ORDERS)}) = {list(plan.ORDERS)}\n{array('gauss', plan.gauss)}"
    )
    functions = template(
        "potential.f90",
        tables=tables,
        sums=plan.SUMS,
        vector_limit=float(vector_limit),
        wave_limit=float(wave_limit),
        j_limit=j_limit,
        hbar_c=HBAR_C,
    )
    # The expansion's own module steps back, so that `use av18` gives everything.
    inner = re.sub(r"(?im)^(\s*(?:end\s*)?module\s+av18)\b", r"\1_functions", code)
    return "\n".join([inner, comment(list(plan.METHOD)), functions])
