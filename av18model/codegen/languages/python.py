"""An expansion as Python with NumPy."""

from av18model.arrays import FloatArray
from av18model.codegen.languages.tables import Family, Piece, Yukawas, number_lines
from av18model.functions import LABELS

SUFFIX = ".py"
USAGE = "av18_coefficients(q) takes q of any shape and returns shape (24, *q.shape). It needs NumPy alone."
INVALID = "A negative or NaN q gives NaN."

_OPENING = f"import numpy as np\n\nLABELS = tuple({' '.join(LABELS)!r}.split())\n"
_CHEBYSHEV = '''
def av18_coefficients(q):
    """Return the 24 functions at q in fm^-1, in the order of LABELS."""
    q = np.asarray(q, dtype=float)
    flat = q.ravel()
    v = np.zeros((24, flat.size))
    v[:, ~(flat >= 0)] = np.nan
    for a, b, closed, rows, c in _PIECES:
        inside = (flat >= a) & ((flat <= b) if closed else (flat < b))
        x = (2 * flat[inside] - a - b) / (b - a)
        v[rows, inside] = np.transpose(np.polynomial.chebyshev.chebvander(x, len(c) - 1) @ np.array(c))
    return v.reshape(24, *q.shape)
'''
_RATIONAL = '''
def av18_coefficients(q):
    """Return the 24 functions at q in fm^-1, in the order of LABELS."""
    q = np.asarray(q, dtype=float)
    flat = q.ravel()
    u = np.where(flat >= 0, (_SCALE / np.hypot(_SCALE, flat)) ** 2, np.nan)
    v = np.empty((24, flat.size))
    for order, rows, steps, c in _FAMILIES:
        # u**(l + 2) times the Jacobi polynomials in 1 - 2u, by their recurrence.
        basis = [np.zeros_like(u), u ** (order + 2)]
        for slope, offset, back in steps[:-1]:
            basis.append((slope * (1 - 2 * u) + offset) * basis[-1] - back * basis[-2])
        v[list(rows)] = np.transpose(c) @ np.array(basis[1:])
    return v.reshape(24, *q.shape)
'''
_POLES = '''
def av18_coefficients(q):
    """Return the 24 functions at q in fm^-1, in the order of LABELS."""
    q = np.asarray(q, dtype=float)
    z = np.where(q >= 0, np.clip(q, 0, _LARGEST) ** 2, np.nan).ravel()
    real, a, w = np.split(np.transpose(_M2), _SPLITS)
    u = z + a
    basis = np.concatenate([1 / (z + real), u / (u * u + w * w), w / (u * u + w * w)])
    return (np.transpose(_C) @ basis).reshape(24, *q.shape)
'''


def array(name: str, values: FloatArray) -> str:
    rows = "".join("    (" + ",\n".join(number_lines(row, 5))[5:] + ",),\n" for row in values)
    return f"{name} = (\n{rows})\n"


def comment(lines: list[str]) -> str:
    return 'r"""' + "\n".join(lines) + '\n"""\n'


def chebyshev(pieces: list[Piece]) -> list[str]:
    tables = [
        f"# {piece.title}. A row is one n.\n" + array(f"_C{i}", piece.coefficients) for i, piece in enumerate(pieces, 1)
    ]
    index = "# a, b, whether q = b is included, the functions, and their coefficients of T_n.\n_PIECES = (\n"
    for i, piece in enumerate(pieces, 1):
        rows = "0, 24" if piece.row is None else f"{piece.row}, {piece.row + 1}"
        index += f"    ({piece.low!r}, {piece.high!r}, {piece.closed}, slice({rows}), _C{i}),\n"
    return [_OPENING, *tables, index + ")\n", _CHEBYSHEV]


def rational(families: list[Family], scale: float) -> list[str]:
    tables, index = [], f"_SCALE = {scale!r}\n_FAMILIES = (\n"
    for family in families:
        l = family.order
        tables.append(
            f"# {family.title}\n{array(f'_STEPS{l}', family.recurrence)}{array(f'_C{l}', family.coefficients)}"
        )
        index += f"    ({l}, {tuple(family.rows)}, _STEPS{l}, _C{l}),\n"
    return [_OPENING, *tables, index + ")\n", _RATIONAL]


def poles(terms: Yukawas) -> list[str]:
    tables = "".join(f"# {line}\n" for line in terms.TITLE)
    tables += array("_M2", terms.squares[None]) + array("_C", terms.coefficients)
    splits = terms.singles, terms.singles + terms.pairs
    return [_OPENING, f"{tables}_SPLITS = {splits}\n_LARGEST = {terms.largest!r}\n", _POLES]
