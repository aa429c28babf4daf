"""An expansion, the operator form and the partial waves as C99 that is also C++."""

import re

import numpy as np

from av18model.codegen.pieces import Projection, defused, number_lines, template
from av18model.expansions.code_numbers import Family, Knots, Piece, Yukawas
from av18model.numerics.arrays import FloatArray

SUFFIX = ".c"
PROTOTYPE = "void av18_coefficients(double q, double v[24])"
USAGE = "av18_coefficients(q, v) fills v. It is reentrant, and needs no library."
INVALID = "A negative or NaN q gives NaN."

POTENTIAL_USAGE = (
    "void av18_potential(const double k_out[3], const double k_in[3], int tz, int isospin, double re[4][4], "
    "double im[4][4])",
    "void av18_partial_waves(double k_out, double k_in, int j, int tz, double v[6])",
)


def _file(definitions: list[str], body: str) -> str:
    return template("coefficients.c", definitions="\n".join(definitions), body=body)


def prototypes(*others: str) -> str:
    return template("prototypes.c", prototypes="\n".join(f"{prototype};" for prototype in (PROTOTYPE, *others)))


def c_linkage(*others: str) -> str:
    wrappers = []
    for prototype in (PROTOTYPE, *others):
        name, *arguments = re.findall(r"(\w+)(?:\[\d+\])*[(,)]", prototype)
        wrappers.append(f'extern "C" {prototype}\n{{\n    ::{name}({", ".join(arguments)});\n}}')
    return template("c_linkage.c", wrappers="\n".join(wrappers))


def array(name: str, values: FloatArray) -> str:
    rows = ",\n".join("    {" + ",\n".join(number_lines(row, 5))[5:] + "}" for row in values)
    return f"static const double {name}[{len(values)}][{values.shape[1]}] = {{\n{rows}\n}};\n"


def _flat(name: str, values: FloatArray) -> str:
    """C++ has no argument whose rows vary in length."""
    rows = ",\n".join(line for row in np.atleast_2d(values) for line in number_lines(row, 4))
    return f"static const double {name}[{' * '.join(map(str, values.shape))}] = {{\n{rows}\n}};\n"


def comment(lines: list[str]) -> str:
    lines = [defused(line, "*/", "/*", "??") for line in lines]  # ?? begins a trigraph
    return "/*\n" + "".join(f" * {line}".rstrip() + "\n" for line in lines) + " */\n"


def chebyshev(pieces: list[Piece]) -> str:
    tables = [
        f"/* {piece.title}. A row is one n. */\n" + array(f"c{i}", piece.coefficients)
        for i, piece in enumerate(pieces, 1)
    ]
    body = ""
    for i, piece in enumerate(pieces, 1):
        arguments = f"q, {piece.low!r}, {piece.high!r}, {len(piece.coefficients)}, c{i}"
        call = f"series({arguments}, v)" if piece.row is None else f"v[{piece.row}] = single({arguments})"
        body += f"    if (q >= {piece.low!r} && q {'<=' if piece.closed else '<'} {piece.high!r})\n        {call};\n"
    helpers = ["chebyshev.c"] if pieces[-1].row is None else ["chebyshev.c", "chebyshev_single.c"]
    return _file([*tables, *map(template, helpers)], body)


def rational(families: list[Family], scale: float) -> str:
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
    return _file([*tables, template("rational.c")], body)


def poles(terms: Yukawas) -> str:
    count, singles, pairs = terms.squares.size, terms.singles, terms.pairs
    tables = comment(list(terms.TITLE)) + _flat("m2", terms.squares)
    body = template("poles.c", end=terms.end, count=count, singles=singles, pairs=pairs, middle=singles + pairs)
    return _file([tables + array("c", terms.coefficients)], body)


def interpolation(knots: Knots) -> str:
    tables = [f"/* {knots.title} */\n" + _flat("knot", knots.q)]
    tables += [array(name, values) for name, values in knots.tables.items()]
    bend = "" if knots.curvatures is None else template("interpolation_cubic.c")
    return _file(tables, template("interpolation.c", last=knots.q.size - 1) + bend)


def with_potential(code: str, plan: Projection) -> str:
    factors = ",\n".join("    {" + ", ".join(map(str, row)) + "}" for row in plan.factors)
    members = ([m for m, structure in enumerate(plan.structures) if structure == at] for at in range(7))
    vector_limit, wave_limit, j_limit = plan.LIMITS
    tables = (
        "/* Spin and isospin factors. Rows: nn, np and pp with T = 1, then np with T = 0; S = 0, 1 for each. */\n"
        f"static const double factor[8][24] = {{\n{factors}\n}};\n"
        f"/* Stretches of q, and the nodes that each needs. */\n{array('panel', plan.panels)}"
        "/* Gauss rules on [0, 1], one after the other. */\n"
        f"static const int order[{len(plan.ORDERS)}] = {{{', '.join(map(str, plan.ORDERS))}}};\n"
        f"{array('gauss', plan.gauss)}"
    )
    functions = template(
        "potential.c",
        sums=plan.SUMS,
        gathering="".join(
            f"    s[{at}] = {' + '.join(f'row[{m}] * f[{m}]' for m in rows)};\n" for at, rows in enumerate(members)
        ),
        vector_limit=float(vector_limit),
        wave_limit=float(wave_limit),
        j_limit=j_limit,
        panels=len(plan.panels),
        largest_order=plan.ORDERS[-1],
    )
    return "\n".join([code, "#include <math.h> /* for NAN alone */\n", comment(list(plan.METHOD)), tables, functions])
