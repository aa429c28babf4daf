"""An expansion as C99."""

import numpy as np

from av18model.arrays import FloatArray
from av18model.codegen.languages.tables import Family, Piece, Yukawas, number_lines

SUFFIX = ".c"
USAGE = "void av18_coefficients(double q, double v[24]) fills v. It is reentrant, and needs no library."
INVALID = "A negative or NaN q gives NaN."

_OPENING = """\
#include <math.h> /* for NAN alone */

void av18_coefficients(double q, double v[24]);
"""
_START = """\
void av18_coefficients(double q, double v[24])
{
    for (int m = 0; m < 24; m++)
        v[m] = q >= 0.0 ? 0.0 : NAN;
"""
_SERIES = """\
/* The sum of c[n][m] T_n(x) for all 24 functions m, where x runs from -1 to 1 over [a, b]. */
static void series(double q, double a, double b, int terms, const double c[][24], double v[24])
{
    const double x = (2.0 * q - a - b) / (b - a);
    /* Eight functions at a time, so that their sums stay in registers. */
    for (int m = 0; m < 24; m += 8) {
        double s0 = 0.0, s1 = 0.0, s2 = 0.0, s3 = 0.0, s4 = 0.0, s5 = 0.0, s6 = 0.0, s7 = 0.0;
        double t = 1.0, before = x;
        for (int n = 0; n < terms; n++) {
            const double *row = c[n] + m, next = 2.0 * x * t - before;
            s0 += row[0] * t, s1 += row[1] * t, s2 += row[2] * t, s3 += row[3] * t;
            s4 += row[4] * t, s5 += row[5] * t, s6 += row[6] * t, s7 += row[7] * t;
            before = t;
            t = next;
        }
        v[m] = s0, v[m + 1] = s1, v[m + 2] = s2, v[m + 3] = s3;
        v[m + 4] = s4, v[m + 5] = s5, v[m + 6] = s6, v[m + 7] = s7;
    }
}
"""
_SINGLE = """\
/* The same sum for one function. */
static double single(double q, double a, double b, int terms, const double c[][1])
{
    const double x = (2.0 * q - a - b) / (b - a);
    double sum = 0.0, t = 1.0, before = x;
    for (int n = 0; n < terms; n++) {
        const double next = 2.0 * x * t - before;
        sum += c[n][0] * t;
        before = t;
        t = next;
    }
    return sum;
}
"""
_FAMILY = """\
/* Add first * sum of c[n * width + m] p_n(x) to v[place[m]], with p_0 = 1 and
   p_(n+1) = (step[n][0] x + step[n][1]) p_n - step[n][2] p_(n-1): Jacobi polynomials. */
static void family(double x, double first, int terms, int width, const int place[],
                   const double step[][3], const double c[], double v[24])
{
    double p = first, before = 0.0;
    for (int n = 0; n < terms; n++) {
        const double next = (step[n][0] * x + step[n][1]) * p - step[n][2] * before;
        for (int m = 0; m < width; m++)
            v[place[m]] += c[n * width + m] * p;
        before = p;
        p = next;
    }
}
"""


def array(name: str, values: FloatArray) -> str:
    rows = ",\n".join("    {" + ",\n".join(number_lines(row, 5))[5:] + "}" for row in values)
    return f"static const double {name}[{len(values)}][{values.shape[1]}] = {{\n{rows}\n}};\n"


def _flat(name: str, values: FloatArray) -> str:
    """C++ has no argument whose rows vary in length."""
    rows = ",\n".join(line for row in np.atleast_2d(values) for line in number_lines(row, 4))
    return f"static const double {name}[{' * '.join(map(str, values.shape))}] = {{\n{rows}\n}};\n"


def comment(lines: list[str]) -> str:
    return "/*\n" + "".join(f" * {line}".rstrip() + "\n" for line in lines) + " */\n"


def chebyshev(pieces: list[Piece]) -> list[str]:
    tables = [
        f"/* {piece.title}. A row is one n. */\n" + array(f"c{i}", piece.coefficients)
        for i, piece in enumerate(pieces, 1)
    ]
    body = ""
    for i, piece in enumerate(pieces, 1):
        arguments = f"q, {piece.low!r}, {piece.high!r}, {len(piece.coefficients)}, c{i}"
        call = f"series({arguments}, v)" if piece.row is None else f"v[{piece.row}] = single({arguments})"
        body += f"    if (q >= {piece.low!r} && q {'<=' if piece.closed else '<'} {piece.high!r})\n        {call};\n"
    helpers = [_SERIES, _SINGLE] if pieces[-1].row is not None else [_SERIES]
    return [_OPENING, *tables, *helpers, _START + body + "}\n"]


def rational(families: list[Family], scale: float) -> list[str]:
    tables, body = [], f"    const double y = q / {scale!r}, u = 1.0 / (1.0 + y * y);\n"
    for family in families:
        l, (terms, width) = family.order, family.coefficients.shape
        places = f"static const int place{l}[{width}] = {{{', '.join(map(str, family.rows))}}};\n"
        tables.append(
            f"/* {family.title} */\n{places}"
            + array(f"step{l}", family.recurrence)
            + _flat(f"c{l}", family.coefficients)
        )
        body += (
            f"    family(1.0 - 2.0 * u, {' * '.join('u' * (l + 2))}, {terms}, {width}, place{l}, step{l}, c{l}, v);\n"
        )
    return [_OPENING, *tables, _FAMILY, _START + body + "}\n"]


def poles(terms: Yukawas) -> list[str]:
    count, singles, pairs = terms.squares.size, terms.singles, terms.pairs
    tables = comment(list(terms.TITLE)) + _flat("m2", terms.squares)
    body = f"""\
    const double held = q > {terms.largest!r} ? {terms.largest!r} : q, z = held * held;
    double basis[{count}];
    for (int j = 0; j < {singles}; j++)
        basis[j] = 1.0 / (z + m2[j]);
    for (int j = {singles}; j < {singles + pairs}; j++) {{
        const double u = z + m2[j], w = m2[j + {pairs}], inverse = 1.0 / (u * u + w * w);
        basis[j] = u * inverse;
        basis[j + {pairs}] = w * inverse;
    }}
    for (int j = 0; j < {count}; j++)
        for (int m = 0; m < 24; m++)
            v[m] += c[j][m] * basis[j];
"""
    return [_OPENING, tables + array("c", terms.coefficients), _START + body + "}\n"]
