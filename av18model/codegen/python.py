"""An expansion, the operator form and the partial waves as Python with NumPy."""

from av18model.codegen.pieces import Projection, defused, number_lines, template
from av18model.definition.functions import LABELS
from av18model.expansions.code_numbers import Family, Knots, Piece, Yukawas
from av18model.numerics.arrays import FloatArray

SUFFIX = ".py"
USAGE = "av18_coefficients(q) takes q of any shape and returns shape (24, *q.shape). It needs NumPy alone."
INVALID = "A negative or NaN q gives NaN."

_OPENING = f"import numpy as np\n\nLABELS = tuple({' '.join(LABELS)!r}.split())\n"

POTENTIAL_USAGE = (
    "av18_potential(k_out, k_in, tz, isospin) takes vectors (..., 3) and returns complex matrices (..., 4, 4)",
    "av18_partial_waves(k_out, k_in, j, tz) takes numbers or arrays that broadcast, and returns shape (..., 6)",
)


def _file(tables: list[str], function: str) -> str:
    return "\n".join([_OPENING, *tables, "", template(function)])


def array(name: str, values: FloatArray) -> str:
    rows = "".join("    (" + ",\n".join(number_lines(row, 5))[5:] + ",),\n" for row in values)
    return f"{name} = (\n{rows})\n"


def comment(lines: list[str]) -> str:
    return 'r"""' + "\n".join(defused(line, '"""') for line in lines) + '\n"""\n'


def chebyshev(pieces: list[Piece]) -> str:
    tables = [
        f"# {piece.title}. A row is one n.\n" + array(f"_C{i}", piece.coefficients) for i, piece in enumerate(pieces, 1)
    ]
    index = "# a, b, whether q = b is included, the functions, and their coefficients of T_n.\n_PIECES = (\n"
    for i, piece in enumerate(pieces, 1):
        rows = "0, 24" if piece.row is None else f"{piece.row}, {piece.row + 1}"
        index += f"    ({piece.low!r}, {piece.high!r}, {piece.closed}, slice({rows}), _C{i}),\n"
    return _file([*tables, index + ")\n"], "chebyshev.py")


def rational(families: list[Family], scale: float) -> str:
    tables, index = [], f"_SCALE = {scale!r}\n_FAMILIES = (\n"
    for family in families:
        l = family.order
        tables.append(
            f"# {family.title}\n{array(f'_STEPS{l}', family.recurrence)}{array(f'_C{l}', family.coefficients)}"
        )
        index += f"    ({l}, {tuple(family.rows)}, _STEPS{l}, _C{l}),\n"
    return _file([*tables, index + ")\n"], "rational.py")


def poles(terms: Yukawas) -> str:
    tables = "".join(f"# {line}\n" for line in terms.TITLE)
    tables += array("_M2", terms.squares[None]) + array("_C", terms.coefficients)
    splits = terms.singles, terms.singles + terms.pairs
    return _file([f"{tables}_SPLITS = {splits}\n_END = {terms.end!r}\n"], "poles.py")


def _numpy_array(name: str, values: FloatArray) -> str:
    """A large table takes much longer to convert than to interpolate in, so that is done once."""
    return f"{array(name, values)}{name} = np.array({name})\n"


def interpolation(knots: Knots) -> str:
    tables = [
        f"# {knots.title}\n" + _numpy_array("_KNOT", knots.q[None]),
        _numpy_array("_TABLE", knots.values),
        "_CURVATURE = None\n" if knots.curvatures is None else _numpy_array("_CURVATURE", knots.curvatures),
    ]
    return _file(tables, "interpolation.py")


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
