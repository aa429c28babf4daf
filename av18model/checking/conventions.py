"""The conventions in use. Another code's matrix is ours times one constant and one function of the momenta."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import pi
from typing import NamedTuple

import numpy as np

from av18model.checking.readers.blocks import Places
from av18model.checking.readers.labels import BlockIndex
from av18model.definition.constants import HBAR_C, KINETIC
from av18model.numerics.arrays import FloatArray
from av18model.reading.mesh_file import UNITS
from av18model.writing.matrix_file import OHIO_KINETIC

_NORMALISATIONS = {"": 1.0, " × π/2": pi / 2, " × 2": 2.0, " × (2π)³": (2 * pi) ** 3, " × 4π × π/2": 2 * pi**2}
MOMENTUM_UNITS = {"fm": "fm⁻¹", "MeV": "MeV/c", "GeV": "GeV/c"}
# The rarity of a mesh in fm⁻¹ beside a matrix in natural units, and that of a factor of 2 on top of a normalisation.
_RARITY_OF_MIXED_UNITS = 3
_RARITY_OF_ANTISYMMETRISING = 5
# A fitted factor within this share of a constant is taken to be a named one. Rarity then does little but break ties.
_NEAR_A_CONSTANT = 3e-4
# The share by which a constant must fit better for each step of its rarity: at least, and if no constant is near.
_LEAST_COST_OF_RARITY = 1e-7
_COST_OF_RARITY_IF_FAR = 0.02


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


class _Factor(NamedTuple):
    """One factor of a constant: a unit or a normalisation."""

    value: float
    formula: str
    rarity: int
    explanation: str = ""


_NATURAL_UNITS = {
    "MeV": _Factor(
        value=HBAR_C**-3,
        formula=" / (ħc)³",
        rarity=1,
        explanation=f"ħc is {HBAR_C} MeV fm, which gives the unit MeV⁻²",
    ),
    "GeV": _Factor(
        value=1e6 * HBAR_C**-3,
        formula=" × 10⁶ / (ħc)³",
        rarity=1,
        explanation=f"ħc is {HBAR_C} MeV fm, which with 10⁶ gives the unit GeV⁻²",
    ),
}


def _matrix_units(pair: str) -> list[_Factor]:
    units = [_Factor(1.0, "", rarity=0)]
    # The values of ħ²/m in use, the commonest first.
    kinetics = dict.fromkeys((OHIO_KINETIC, KINETIC[pair], KINETIC["np"], 41.47))
    for rarity, kinetic in enumerate(kinetics, 1):
        explanation = f"ħ²/m is {kinetic:.7g} MeV fm²"
        units.append(_Factor(1 / kinetic, f" / {kinetic:.7g}", rarity, explanation))
    return units + list(_NATURAL_UNITS.values())


def _normalisations() -> list[_Factor]:
    plain = [_Factor(value, formula, rarity=1 if formula else 0) for formula, value in _NORMALISATIONS.items()]
    # Some codes antisymmetrise on top of their normalisation.
    doubled = [
        _Factor(2 * norm.value, f" × 2{norm.formula}", _RARITY_OF_ANTISYMMETRISING)
        for norm in plain
        if "π" in norm.formula
    ]
    return plain + doubled


@cache
def constants(pair: str, unit: str, power: int) -> tuple[Constant, ...]:
    """Return the named constants for a file with k in `unit`, whose function of the momenta has this power of k."""
    momentum_units = ["fm", unit] if power and unit != "fm" else ["fm"]
    # Each has a unit of the matrix, a unit of the momenta inside the function, and how rare the two are together.
    combinations = [
        (matrix_unit, momentum_unit, 0) for momentum_unit in momentum_units for matrix_unit in _matrix_units(pair)
    ]
    if power and unit == "fm":
        # A mesh file is converted to fm⁻¹ when it is read, but the matrix still has the momenta in their own unit.
        for momentum_unit, matrix_unit in _NATURAL_UNITS.items():
            combinations.append((matrix_unit, momentum_unit, _RARITY_OF_MIXED_UNITS))
    return tuple(
        Constant(
            value=norm.value * matrix_unit.value * UNITS[momentum_unit] ** power,
            explanation=matrix_unit.explanation,
            rarity=norm.rarity + matrix_unit.rarity + rarity_together,
            momentum_unit=momentum_unit,
            normalisation=norm.formula,
            unit=matrix_unit.formula,
        )
        for matrix_unit, momentum_unit, rarity_together in combinations
        for norm in _normalisations()
    )


def nearest_constant(fitted: float, choices: tuple[Constant, ...], uncertainty: float = 0.0) -> Constant:
    """Return the constant nearest to a fitted factor. A rare one must fit better by the relative uncertainty."""
    size = max(abs(fitted), 1e-300)  # 0 has no logarithm
    distance = np.abs(np.log(size) - np.log([constant.value for constant in choices]))
    rarity = np.array([constant.rarity for constant in choices])
    is_near = distance.min() < _NEAR_A_CONSTANT
    cost_of_rarity = max(uncertainty, _LEAST_COST_OF_RARITY) if is_near else _COST_OF_RARITY_IF_FAR
    return choices[int(np.argmin(distance + rarity * cost_of_rarity))]


class Powers(NamedTuple):
    """The powers of k, of the weight and of M/E on one side of a matrix."""

    k: float = 0
    weight: float = 0
    mass_over_energy: float = 0


_NO_POWERS = Powers()


@dataclass(frozen=True)
class Weighting:
    """A function of the momenta: a product of powers for the first one, k, and for the second one, k′."""

    formula: str
    first: Powers = _NO_POWERS
    second: Powers = _NO_POWERS
    # Whether M is the average mass of a nucleon, whatever the pair.
    average_mass: bool = False

    @property
    def needs_weights(self) -> bool:
        return bool(self.first.weight or self.second.weight)

    @property
    def power(self) -> int:
        """Its dimension, as a power of momentum."""
        return round(self.first.k + self.first.weight + self.second.k + self.second.weight)

    def values(self, k: FloatArray, weights: FloatArray | None, pair: str) -> FloatArray:
        mass = HBAR_C / KINETIC["np" if self.average_mass else pair]  # in fm⁻¹
        bases = np.array([k, np.ones_like(k) if weights is None else weights, mass / np.hypot(mass, k)]).T
        first = (bases ** np.array(self.first)).prod(axis=1)
        second = (bases ** np.array(self.second)).prod(axis=1)
        return np.outer(first, second)


WEIGHTINGS = (
    Weighting(""),
    Weighting(" × k k′", Powers(k=1), Powers(k=1)),
    Weighting(" × √w k k′ √w′", Powers(k=1, weight=0.5), Powers(k=1, weight=0.5)),
    Weighting(" × w′ k′²", second=Powers(k=2, weight=1)),
    Weighting(" × w k²", first=Powers(k=2, weight=1)),
    Weighting(" × √(M/E) √(M/E′)", Powers(mass_over_energy=0.5), Powers(mass_over_energy=0.5)),
    Weighting(" × √(M/E) √(M/E′)", Powers(mass_over_energy=0.5), Powers(mass_over_energy=0.5), average_mass=True),
)

_11, _12, _21, _22 = (0, 0), (0, 1), (1, 0), (1, 1)
_ORDERS_OF_FOUR = [
    order
    for first, last in ((_11, _22), (_22, _11))
    for coupling, mirror in ((_12, _21), (_21, _12))
    for order in ((first, coupling, mirror, last), (first, last, coupling, mirror))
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
        outgoing, incoming = zip(*self.blocks, strict=True)
        return self.signs * matrix[outgoing, incoming]


def _orders_in(places: Places) -> list[tuple[BlockIndex, ...]]:
    orders = [places.blocks]
    if places.either_wave_first:
        orders.append(tuple((1 - a, 1 - b) for a, b in places.blocks))
    if places.may_be_transposed:
        orders += [tuple((b, a) for a, b in order) for order in orders]
    return orders


def _without_mirror_block(order: tuple[BlockIndex, ...]) -> tuple[BlockIndex, ...]:
    """Return an order of four blocks without the second off-diagonal one."""
    _, mirror = (block for block in order if block in (_12, _21))
    return tuple(block for block in order if block != mirror)


def _usual_orders(columns: int) -> list[tuple[BlockIndex, ...]]:
    if columns == 1:
        return [(_11,), (_12,), (_21,), (_22,)]
    if columns == 3:
        return [_without_mirror_block(order) for order in _ORDERS_OF_FOUR]
    return list(_ORDERS_OF_FOUR)


def arrangements(waves: int, columns: int, places: Places | None) -> Iterator[Arrangement]:
    """Yield the ways in which a channel of one or two waves can fill so many columns, the usual ones first."""
    if waves == 1:
        if columns == 1:
            yield Arrangement((_11,))
        return
    for order in _orders_in(places) if places else _usual_orders(columns):
        yield Arrangement(order)
        if any(a != b for a, b in order):
            yield Arrangement(order, drops_power_of_i=True)
