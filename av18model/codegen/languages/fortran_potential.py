"""The operator form and the partial waves as Fortran 2008, and a subroutine in Machleidt's calling convention."""

import re

from av18model.codegen.languages.fortran import array, comment
from av18model.codegen.languages.tables import Projection
from av18model.codegen.languages.template import template
from av18model.definition.constants import HBAR_C

USAGE = (
    "call av18_potential(k_out, k_in, tz, isospin, v), with k_out(3), k_in(3) and a complex v(4, 4), or with real "
    "re(4, 4), im(4, 4) in the place of v",
    "call av18_partial_waves(k_out, k_in, j, tz, v), with v(6)",
    "call av18_cpot, in the place of CD-Bonn's routine, with the common blocks /cpot/, /cstate/ and, for pp "
    "or nn, /cnn/",
)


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
