"""The operator form and the partial waves as Python with NumPy."""

from av18model.codegen.languages.python import array
from av18model.codegen.languages.tables import Projection
from av18model.codegen.languages.template import template

USAGE = (
    "av18_potential(k_out, k_in, tz, isospin) takes vectors (..., 3) and returns complex matrices (..., 4, 4)",
    "av18_partial_waves(k_out, k_in, j, tz) takes numbers or arrays that broadcast, and returns shape (..., 6)",
)


def with_potential(code: str, plan: Projection) -> str:
    factors = "".join(f"    {tuple(row)},\n" for row in plan.factors)
    tables = (
        "".join(f"# {line}\n" for line in plan.METHOD)
        + "\n# Spin and isospin factors. Rows: nn, np and pp with T = 1, then np with T = 0; S = 0, 1 for each.\n"
        f"_FACTOR = (\n{factors})\n_STRUCTURE = {tuple(plan.structures)}\n"
        f"# Stretches of q, and the nodes that each needs.\n{array('_PANELS', plan.panels)}"
        f"_ORDERS = {plan.ORDERS}\n_VECTOR_LIMIT, _WAVE_LIMIT, _J_LIMIT = {plan.LIMITS}\n"
    )
    functions = template("potential.py", sums=plan.SUMS)
    numpy = "" if "\nimport numpy as np\n" in f"\n{code}" else "import numpy as np\n\n"
    return f"{code}\n\n{numpy}{tables}{functions}"
