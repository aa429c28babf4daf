"""An expansion as a Fortran 2008 module."""

from av18model.arrays import FloatArray
from av18model.codegen.languages.tables import Family, Piece, Yukawas, number_lines

SUFFIX = ".f90"
USAGE = "use av18, then call av18_coefficients(q, v), with q and v(24) of kind real64. The subroutine is pure."
INVALID = "A negative or NaN q gives NaN."

# A statement may have 255 continuation lines, and these hold four numbers each.
_NUMBERS_A_STATEMENT = 960

_OPENING = """\
module av18
  use, intrinsic :: iso_fortran_env, only: dp => real64
  use, intrinsic :: ieee_arithmetic, only: ieee_value, ieee_quiet_nan, ieee_is_nan
  implicit none
  private
  public :: av18_coefficients
"""
_START = """\
contains

  pure subroutine av18_coefficients(q, v)
    real(dp), intent(in) :: q
    real(dp), intent(out) :: v(24)
{locals}
    v = ieee_value(q, ieee_quiet_nan)
    if (ieee_is_nan(q)) return
    if (q < 0) return
"""
_END = "  end subroutine av18_coefficients\n"
_SERIES = """\
  ! The sum of c(:, n + 1) T_n(x), where x runs from -1 to 1 over [a, b].
  pure subroutine series(q, a, b, c, v)
    real(dp), intent(in) :: q, a, b, c(:, :)
    real(dp), intent(out) :: v(size(c, 1))
    real(dp) :: x, t, before, next
    integer :: n

    x = (2*q - a - b)/(b - a)
    t = 1
    before = x
    v = 0
    do n = 1, size(c, 2)
      v = v + c(:, n)*t
      next = 2*x*t - before
      before = t
      t = next
    end do
  end subroutine series
"""
_FAMILY = """\
  ! first times the sum of c(:, n) p_n(x), with p_1 = 1 and
  ! p_(n+1) = (step(1, n) x + step(2, n)) p_n - step(3, n) p_(n-1): Jacobi polynomials.
  pure function family(x, first, step, c) result(v)
    real(dp), intent(in) :: x, first, step(:, :), c(:, :)
    real(dp) :: v(size(c, 1)), p, before, next
    integer :: n

    p = first
    before = 0
    v = 0
    do n = 1, size(c, 2)
      v = v + c(:, n)*p
      next = (step(1, n)*x + step(2, n))*p - step(3, n)*before
      before = p
      p = next
    end do
  end function family
"""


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
    # A long list of edges is one word, and even a comment may not pass column 132.
    folded = [
        line[at : at + 120] + "\\" * (at + 120 < len(line)) for line in lines for at in range(0, len(line) or 1, 120)
    ]
    return "".join(f"! {line}".rstrip() + "\n" for line in folded)


def chebyshev(pieces: list[Piece]) -> list[str]:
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
    return [_OPENING, *tables, _START.format(locals="") + body + _END, _SERIES, "end module av18\n"]


def rational(families: list[Family], scale: float) -> list[str]:
    tables, body = [], f"    u = ({scale!r}_dp/hypot({scale!r}_dp, q))**2\n"
    for family in families:
        l = family.order
        places = f"  integer, parameter :: place{l}({len(family.rows)}) = {[row + 1 for row in family.rows]}\n"
        tables.append(
            f"  ! {family.title}\n{places}{array(f'step{l}', family.recurrence)}{array(f'c{l}', family.coefficients)}"
        )
        body += f"    v(place{l}) = family(1 - 2*u, u**{l + 2}, step{l}, c{l})\n"
    return [_OPENING, *tables, _START.format(locals="    real(dp) :: u\n") + body + _END, _FAMILY, "end module av18\n"]


def poles(terms: Yukawas) -> list[str]:
    singles, middle, count = terms.singles, terms.singles + terms.pairs, terms.squares.size
    tables = "".join(f"  ! {line}\n" for line in terms.TITLE)
    tables += array("m2", terms.squares[None]) + array("c", terms.coefficients)
    body = f"""\
    z = min(q, {terms.largest!r}_dp)**2
    u = z + m2({singles + 1}:{middle}, 1)
    w = m2({middle + 1}:{count}, 1)
    v = matmul(c, [1/(z + m2(1:{singles}, 1)), u/(u*u + w*w), w/(u*u + w*w)])
"""
    start = _START.format(locals=f"    real(dp) :: z, u({terms.pairs}), w({terms.pairs})\n")
    return [_OPENING, tables, start + body + _END, "end module av18\n"]
