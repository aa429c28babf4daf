"""The operator form and the partial waves as C99 that is also C++."""

from av18model.codegen.languages.c import array, comment
from av18model.codegen.languages.tables import Projection
from av18model.codegen.languages.template import template

USAGE = (
    "void av18_potential(const double k_out[3], const double k_in[3], int tz, int isospin, double re[4][4], "
    "double im[4][4])",
    "void av18_partial_waves(double k_out, double k_in, int j, int tz, double v[6])",
)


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
