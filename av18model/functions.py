"""The table of the 24 momentum-space functions (Tables 2 and 3 of Veerasamy and Polyzou, 2011)."""

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from av18model import limits
from av18model.arrays import FloatArray, read_only

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Structure:
    """The part of an operator that holds the momenta.

    Its function is (1 / 2π² q**order) ∫ j_order(qr) V(r) r**power dr. k′ is the outgoing momentum.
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


CENTRAL = Structure("central", 0, 2, "", "")
TENSOR = Structure(
    "tensor",
    2,
    2,
    "-(3 (q.s1)(q.s2) - q^2 s1.s2)",
    r"-[3(\mathbf{q}\cdot\sigma_1)(\mathbf{q}\cdot\sigma_2)-q^2\,\sigma_1\cdot\sigma_2]",
)
SPIN_ORBIT = Structure("L·S", 1, 3, "i (k x k').S", r"i\,(\mathbf{k}\times\mathbf{k}')\cdot\mathbf{S}")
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
        values = {
            SPIN: 4 * spin - 3,
            ISOSPIN: 4 * isospin - 3,
            ISOTENSOR: (3 if charge else -3) - (4 * isospin - 3),
            CHARGE: charge,
        }
        return float(np.prod([values[factor] for factor in self.factors]))


@dataclass(frozen=True)
class Function(Operator):
    """One of the 24 functions. `source` numbers its radial function from 1, and `figure` its error plot."""

    label: str
    source: int
    figure: int

    @property
    def name(self) -> str:
        return " ".join([self.structure.kind, *(factor.name for factor in self.factors)])

    @property
    def symbol(self) -> str:
        return "Ṽ" + self.label.translate(SUBSCRIPTS)


_ONE: tuple[Factor, ...] = ()
_TWO = (_ONE, (ISOSPIN,))
_FOUR = (*_TWO, (SPIN,), (SPIN, ISOSPIN))
# First radial function, label suffix, structure, and the factors of each function in the run.
_RUNS = (
    (1, "", CENTRAL, _FOUR),
    (5, "", TENSOR, _TWO),
    (7, "", SPIN_ORBIT, _TWO),
    (9, "b", ORBITAL_B, _FOUR),
    (13, "b", QUADRATIC_B, _TWO),
    (15, "", CENTRAL, ((ISOTENSOR,), (SPIN, ISOTENSOR))),
    (17, "", TENSOR, ((ISOTENSOR,),)),
    (18, "", CENTRAL, ((CHARGE,),)),
    (9, "a", ORBITAL_A, _FOUR),
    (13, "a", QUADRATIC_A, _TWO),
)
_ROWS = [
    (structure, factors, f"{source}{suffix}", source)
    for first, suffix, structure, run in _RUNS
    for source, factors in enumerate(run, first)
]
FUNCTIONS = tuple(Function(*row, figure) for figure, row in enumerate(_ROWS, 3))
LABELS = tuple(function.label for function in FUNCTIONS)
PAIRS = ("np", "pp", "nn")

# Columns of the table, for indexing arrays.
SOURCES = read_only(np.array([function.source - 1 for function in FUNCTIONS]))
ORDERS = read_only(np.array([function.structure.order for function in FUNCTIONS]))
POWERS = read_only(np.array([function.structure.power for function in FUNCTIONS]))
ROWS_BY_ORDER = tuple(read_only(np.flatnonzero(order == ORDERS)) for order in range(3))


def parse_pair(pair: str) -> str:
    """Return one of PAIRS, however it is typed: `pn` is np."""
    plain = re.sub(r"[\s\-–_]", "", pair).lower().replace("pn", "np") if isinstance(pair, str) else pair
    limits.choice("pair", plain if isinstance(pair, str) and plain in PAIRS else pair, PAIRS)
    return plain


def row_of(label: str) -> int:
    """Return the place of a function in LABELS."""
    limits.choice("function", label, LABELS)
    return LABELS.index(label)


@cache
def structure_weights(operators: tuple[Operator, ...], spin: int, isospin: int, pair: str) -> FloatArray:
    """Return the matrix that adds the operators' functions up into one function for each structure."""
    weights = np.zeros((len(STRUCTURES), len(operators)))
    for column, operator in enumerate(operators):
        weights[STRUCTURES.index(operator.structure), column] = operator.weight(spin, isospin, pair)
    return read_only(weights)
