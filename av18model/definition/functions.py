"""The 24 functions of the momentum transfer, and the operators that they multiply.

The potential is their sum, Eq. (1.7) of Veerasamy and Polyzou. Table 2 of that paper defines the functions, and Table 3
the operators. Eqs. (1.2)–(1.6) show how each operator in coordinate space turns into one or two of these.
"""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from av18model import limits
from av18model.numerics.arrays import FloatArray, read_only

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Structure:
    """The part of an operator that contains the momenta. k is the incoming momentum, and k′ the outgoing one.

    The function that multiplies it is (1 / 2π² q**order) ∫ j_order(qr) V(r) r**power dr, as in Table 2.
    """

    kind: str
    order: int
    power: int
    text: str
    latex: str

    @property
    def unit(self) -> str:
        return "MeV fm" + {3: "³", 5: "⁵", 7: "⁷"}[self.order + self.power + 1]

    @property
    def plain_unit(self) -> str:
        return f"MeV fm^{self.order + self.power + 1}"


# Eq. (1.2)
CENTRAL = Structure("central", 0, 2, "", "")
# Eq. (1.6)
TENSOR = Structure(
    "tensor",
    2,
    2,
    "-(3 (q.s1)(q.s2) - q^2 s1.s2)",
    r"-[3(\mathbf{q}\cdot\sigma_1)(\mathbf{q}\cdot\sigma_2)-q^2\,\sigma_1\cdot\sigma_2]",
)
# Eq. (1.3)
SPIN_ORBIT = Structure("L·S", 1, 3, "i (k x k').S", r"i\,(\mathbf{k}\times\mathbf{k}')\cdot\mathbf{S}")
# L² and (L·S)² each give two structures, "a" and "b", in Eqs. (1.4) and (1.5).
ORBITAL_B = Structure("L²", 1, 3, "2 (k'.k)", r"2\,(\mathbf{k}'\cdot\mathbf{k})")
QUADRATIC_B = Structure(
    "(L·S)²", 1, 3, "(k' x S).(k x S)", r"(\mathbf{k}'\times\mathbf{S})\cdot(\mathbf{k}\times\mathbf{S})"
)
ORBITAL_A = Structure("L²", 2, 4, "-(k' x k)^2", r"-(\mathbf{k}'\times\mathbf{k})^2")
QUADRATIC_A = Structure("(L·S)²", 2, 4, "-(S.(k x k'))^2", r"-[\mathbf{S}\cdot(\mathbf{k}\times\mathbf{k}')]^2")
STRUCTURES = (CENTRAL, TENSOR, SPIN_ORBIT, ORBITAL_B, QUADRATIC_B, ORBITAL_A, QUADRATIC_A)


@dataclass(frozen=True)
class Factor:
    """A spin or isospin operator that is a plain number in a state of given S, T and pair."""

    name: str
    text: str
    latex: str


SPIN = Factor("σ·σ", "(s1.s2)", r"(\sigma_1\cdot\sigma_2)")
ISOSPIN = Factor("τ·τ", "(t1.t2)", r"(\tau_1\cdot\tau_2)")
ISOTENSOR = Factor("T₁₂", "(3 t1z t2z - t1.t2)", r"(3\tau_{1z}\tau_{2z}-\tau_1\cdot\tau_2)")
CHARGE = Factor("τz", "(t1z + t2z)", r"(\tau_{1z}+\tau_{2z})")


@dataclass(frozen=True)
class Operator:
    """A structure times spin and isospin factors."""

    structure: Structure
    factors: tuple[Factor, ...]

    @property
    def unit(self) -> str:
        return self.structure.unit

    @property
    def text(self) -> str:
        """The operator in ASCII, for the headers of files."""
        return " ".join([self.structure.text, *(factor.text for factor in self.factors)]).strip() or "1"

    @property
    def latex(self) -> str:
        return self.structure.latex + "".join(factor.latex for factor in self.factors) or "1"

    def weight(self, spin: int, isospin: int, pair: str) -> float:
        """Return the product of the factors in a state of total spin and isospin 0 or 1."""
        charge = {"pp": 2, "np": 0, "nn": -2}[pair]
        # σ₁·σ₂ = 2S(S + 1) − 3, which is 4S − 3 for S = 0 or 1. The same holds for τ₁·τ₂ and T.
        values = {
            SPIN: 4 * spin - 3,
            ISOSPIN: 4 * isospin - 3,
            ISOTENSOR: (3 if charge else -3) - (4 * isospin - 3),
            CHARGE: charge,
        }
        return float(np.prod([values[factor] for factor in self.factors]))


@dataclass(frozen=True)
class Function(Operator):
    """One of the 24 functions.

    `source` is the number, from 1 to 18, of the radial function that it is a transform of. `figure` is the number of
    the paper's figure that shows its error.
    """

    label: str
    source: int
    figure: int

    @property
    def name(self) -> str:
        return " ".join([self.structure.kind, *(factor.name for factor in self.factors)])

    @property
    def symbol(self) -> str:
        return "Ṽ" + self.label.translate(SUBSCRIPTS)


_NO_FACTOR: tuple[Factor, ...] = ()
_ISOSPIN_FACTORS = (_NO_FACTOR, (ISOSPIN,))
_SPIN_ISOSPIN_FACTORS = (*_ISOSPIN_FACTORS, (SPIN,), (SPIN, ISOSPIN))
# Groups of consecutive functions, in the order of the rows of Tables 4–7. Each has the number of its first radial
# function, the suffix of its labels, its structure, and the factors of each of its functions.
_GROUPS = (
    (1, "", CENTRAL, _SPIN_ISOSPIN_FACTORS),
    (5, "", TENSOR, _ISOSPIN_FACTORS),
    (7, "", SPIN_ORBIT, _ISOSPIN_FACTORS),
    (9, "b", ORBITAL_B, _SPIN_ISOSPIN_FACTORS),
    (13, "b", QUADRATIC_B, _ISOSPIN_FACTORS),
    (15, "", CENTRAL, ((ISOTENSOR,), (SPIN, ISOTENSOR))),
    (17, "", TENSOR, ((ISOTENSOR,),)),
    (18, "", CENTRAL, ((CHARGE,),)),
    (9, "a", ORBITAL_A, _SPIN_ISOSPIN_FACTORS),
    (13, "a", QUADRATIC_A, _ISOSPIN_FACTORS),
)
_ROWS = [
    (structure, factors, f"{source}{suffix}", source)
    for first, suffix, structure, group in _GROUPS
    for source, factors in enumerate(group, first)
]
_FIRST_FIGURE = 3  # Figures 3–26 show the errors of the 24 functions, in the same order
FUNCTIONS = tuple(Function(*row, figure) for figure, row in enumerate(_ROWS, _FIRST_FIGURE))
LABELS = tuple(function.label for function in FUNCTIONS)
PAIRS = ("np", "pp", "nn")

# Each function's row in `radial`, its Bessel order and its power of r, and then the rows that have each order.
SOURCES = read_only(np.array([function.source - 1 for function in FUNCTIONS]))
ORDERS = read_only(np.array([function.structure.order for function in FUNCTIONS]))
POWERS = read_only(np.array([function.structure.power for function in FUNCTIONS]))
ROWS_BY_ORDER = tuple(read_only(np.flatnonzero(order == ORDERS)) for order in range(3))


def parse_pair(pair: str) -> str:
    """Return the pair as PAIRS spells it. Case, spaces and dashes are ignored, and "pn" means "np"."""
    plain = re.sub(r"[\s\-–_]", "", pair).lower().replace("pn", "np") if isinstance(pair, str) else pair
    limits.choice("pair", plain if isinstance(pair, str) and plain in PAIRS else pair, PAIRS)
    return plain


def row_of(label: str) -> int:
    """Return the index of a function in LABELS."""
    limits.choice("function", label, LABELS)
    return LABELS.index(label)


@cache
def structure_weights(operators: tuple[Operator, ...], spin: int, isospin: int, pair: str) -> FloatArray:
    """Return the matrix that adds the operators' functions up into one function for each structure."""
    weights = np.zeros((len(STRUCTURES), len(operators)))
    for column, operator in enumerate(operators):
        weights[STRUCTURES.index(operator.structure), column] = operator.weight(spin, isospin, pair)
    return read_only(weights)
