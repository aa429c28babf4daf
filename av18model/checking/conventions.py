"""The conventions in use. Another code's matrix is ours times one constant and one function of the momenta."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import pi

import numpy as np

from av18model.definition.constants import HBAR_C, KINETIC
from av18model.numerics.arrays import FloatArray
from av18model.reading.block_names import BlockIndex
from av18model.reading.blocks import Places
from av18model.reading.mesh_choice import UNITS
from av18model.writing.matrix_file import OHIO_KINETIC

_NORMALISATIONS = {"": 1.0, " × π/2": pi / 2, " × 2": 2.0, " × (2π)³": (2 * pi) ** 3, " × 4π × π/2": 2 * pi**2}
MOMENTUM_UNITS = {"fm": "fm⁻¹", "MeV": "MeV/c", "GeV": "GeV/c"}


@dataclass(frozen=True)
class Constant:
    """A product of named factors. Of two that fit equally well, the one with the lower `rarity` is chosen."""

    value: float
    explanation: str
    rarity: int
    # The unit of the momenta and weights inside the function of the momenta.
    momentum_unit: str = "fm"
    # The part of the formula that is a normalisation, and the rest, which gives the unit.
    normalisation: str = ""
    unit: str = ""

    @property
    def formula(self) -> str:
        return self.normalisation + self.unit

    @property
    def holds_mass(self) -> bool:
        return self.explanation.startswith("ħ²/m")


@cache
def constants(pair: str, unit: str, power: int) -> tuple[Constant, ...]:
    """Return the named constants for a file with k in `unit`, whose function of the momenta has this power of k."""
    kinetic = dict.fromkeys((OHIO_KINETIC, KINETIC[pair], KINETIC["np"], 41.47))
    natural_units = {
        "MeV": (HBAR_C**-3, " / (ħc)³", f"ħc is {HBAR_C} MeV fm, which gives the unit MeV⁻²", 1),
        "GeV": (1e6 * HBAR_C**-3, " × 10⁶ / (ħc)³", f"ħc is {HBAR_C} MeV fm, which with 10⁶ gives the unit GeV⁻²", 1),
    }
    units = [
        (1.0, "", "", 0),
        *((1 / one, f" / {one:.7g}", f"ħ²/m is {one:.7g} MeV fm²", 1 + at) for at, one in enumerate(kinetic)),
        *natural_units.values(),
    ]
    # Each has a unit of the matrix, a unit of the momenta inside the function, and how rare the two are together.
    combinations = [(one, inner, 0) for inner in dict.fromkeys(("fm", unit if power else "fm")) for one in units]
    if power and unit == "fm":
        # A mesh file is converted to fm⁻¹ when it is read, but the matrix still has the momenta in their own unit.
        combinations += [(one, inner, 3) for inner, one in natural_units.items()]
    norms = [(value, name, 1 if name else 0) for name, value in _NORMALISATIONS.items()]
    # Some codes antisymmetrise on top of their normalisation.
    norms += [(2 * value, f" × 2{name}", 5) for name, value in _NORMALISATIONS.items() if "π" in name]
    return tuple(
        Constant(norm * value * UNITS[inner] ** power, explanation, rarity + more + together, inner, name, text)
        for (value, text, explanation, more), inner, together in combinations
        for norm, name, rarity in norms
    )


def nearest_constant(fitted: float, choices: tuple[Constant, ...], uncertainty: float = 0.0) -> Constant:
    """Return the constant nearest to a fitted factor. A rare one must fit better by the relative uncertainty."""
    distance = np.abs(np.log(max(abs(fitted), 1e-300)) - np.log([one.value for one in choices]))
    rarity = np.array([one.rarity for one in choices])
    return choices[int(np.argmin(distance + rarity * (max(uncertainty, 1e-7) if distance.min() < 3e-4 else 0.02)))]


@dataclass(frozen=True)
class Weighting:
    """A function of the momenta: for each side, a power of k, of the weight and of M/E."""

    formula: str
    first: tuple[float, float, float] = (0, 0, 0)
    second: tuple[float, float, float] = (0, 0, 0)
    # Whether M is the average mass of a nucleon, whatever the pair.
    average_mass: bool = False

    @property
    def needs_weights(self) -> bool:
        return bool(self.first[1] or self.second[1])

    @property
    def power(self) -> int:
        """Its dimension, as a power of momentum."""
        return round(sum(self.first[:2]) + sum(self.second[:2]))

    def values(self, k: FloatArray, weights: FloatArray | None, pair: str) -> FloatArray:
        mass = HBAR_C / KINETIC["np" if self.average_mass else pair]  # in fm⁻¹
        bases = np.array([k, np.ones_like(k) if weights is None else weights, mass / np.hypot(mass, k)]).T
        return np.outer(*((bases ** np.array(side)).prod(axis=1) for side in (self.first, self.second)))


WEIGHTINGS = (
    Weighting(""),
    Weighting(" × k k′", (1, 0, 0), (1, 0, 0)),
    Weighting(" × √w k k′ √w′", (1, 0.5, 0), (1, 0.5, 0)),
    Weighting(" × w′ k′²", second=(2, 1, 0)),
    Weighting(" × w k²", first=(2, 1, 0)),
    Weighting(" × √(M/E) √(M/E′)", (0, 0, 0.5), (0, 0, 0.5)),
    Weighting(" × √(M/E) √(M/E′)", (0, 0, 0.5), (0, 0, 0.5), average_mass=True),
)

_11, _12, _21, _22 = (0, 0), (0, 1), (1, 0), (1, 1)
_ORDERS_OF_FOUR = [
    order
    for first, last in ((_11, _22), (_22, _11))
    for one, other in ((_12, _21), (_21, _12))
    for order in ((first, one, other, last), (first, last, one, other))
]


@dataclass(frozen=True)
class Arrangement:
    """Which block of the channel is in each column of the file, and whether the power of i is left out."""

    blocks: tuple[BlockIndex, ...]
    drops_power_of_i: bool = False

    @property
    def couples(self) -> bool:
        """Whether it has an off-diagonal block, without which the power of i does not show."""
        return any(a != b for a, b in self.blocks)

    @property
    def signs(self) -> FloatArray:
        return np.array([-1.0 if self.drops_power_of_i and a != b else 1.0 for a, b in self.blocks])[:, None, None]

    def columns(self, matrix: FloatArray) -> FloatArray:
        """Return one of our (c, c, n, n) matrices as the file would have it."""
        return self.signs * matrix[tuple(zip(*self.blocks, strict=True))]


def _orders_in(places: Places) -> list[tuple[BlockIndex, ...]]:
    orders = [places.blocks]
    if places.either_wave_first:
        orders.append(tuple((1 - a, 1 - b) for a, b in places.blocks))
    if places.may_be_transposed:
        orders += [tuple((b, a) for a, b in order) for order in orders]
    return orders


def _usual_orders(columns: int) -> list[tuple[BlockIndex, ...]]:
    if columns == 1:
        return [(_11,), (_12,), (_21,), (_22,)]
    if columns == 3:  # without the second off-diagonal block
        return [order[:2] + order[3:] if order[3] in (_11, _22) else order[:3] for order in _ORDERS_OF_FOUR]
    return list(_ORDERS_OF_FOUR)


def arrangements(waves: int, columns: int, places: Places | None) -> Iterator[Arrangement]:
    """Yield the ways in which a channel of one or two waves can fill so many columns, the usual ones first."""
    if waves == 1:
        yield from [Arrangement((_11,))] if columns == 1 else []
        return
    for order in _orders_in(places) if places else _usual_orders(columns):
        yield Arrangement(order)
        if any(a != b for a, b in order):
            yield Arrangement(order, drops_power_of_i=True)
