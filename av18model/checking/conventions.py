"""The conventions in use. Another code's matrix is ours times one constant and one function of the momenta."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations, product
from math import pi
from typing import Any, NamedTuple

import numpy as np

from av18model.checking.readers.blocks import Places
from av18model.checking.readers.labels import BlockIndex
from av18model.definition.constants import HBAR_C, KINETIC
from av18model.files.matrix_file import OHIO_KINETIC
from av18model.files.mesh_file import UNITS
from av18model.numerics.arrays import FloatArray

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
    """A unit times a normalisation. Of two that fit equally well, the one with the lower `rarity` is chosen."""

    value: float
    rarity: int
    # The two parts of its formula, and the values of the physical constants in the first.
    unit: str = ""
    explanation: str = ""
    normalisation: str = ""
    # The unit of the momenta and weights inside the function of the momenta.
    momentum_unit: str = "fm"

    @property
    def holds_mass(self) -> bool:
        return self.explanation.startswith("ħ²/m")

    def times(self, factor: float, rarity: int = 0, **words: Any) -> "Constant":
        return replace(self, value=self.value * factor, rarity=self.rarity + rarity, **words)


NO_FACTOR = Constant(1.0, rarity=0)
_NATURAL_UNITS = {
    "MeV": Constant(HBAR_C**-3, 1, " / (ħc)³", f"ħc is {HBAR_C} MeV fm, which gives the unit MeV⁻²"),
    "GeV": Constant(1e6 * HBAR_C**-3, 1, " × 10⁶ / (ħc)³", f"ħc is {HBAR_C} MeV fm, and the unit is GeV⁻²"),
}


def _units(pair: str, unit: str, power: int) -> list[Constant]:
    units = [NO_FACTOR]
    # The values of ħ²/m in use, the commonest first.
    for rarity, kinetic in enumerate(dict.fromkeys((OHIO_KINETIC, KINETIC[pair], KINETIC["np"], 41.47)), 1):
        units.append(Constant(1 / kinetic, rarity, f" / {kinetic:.7g}", f"ħ²/m is {kinetic:.7g} MeV fm²"))
    units += _NATURAL_UNITS.values()
    if power and unit != "fm":
        units += [constant.times(UNITS[unit] ** power, momentum_unit=unit) for constant in units]
    elif power:
        # A mesh file is converted to fm⁻¹ when it is read, but the matrix still has the momenta in their own unit.
        for name, constant in _NATURAL_UNITS.items():
            units.append(constant.times(UNITS[name] ** power, _RARITY_OF_MIXED_UNITS, momentum_unit=name))
    return units


@cache
def constants(pair: str, unit: str, power: int) -> tuple[Constant, ...]:
    """Return the named constants for a file with k in `unit`, whose function of the momenta has this power of k."""
    found = []
    for constant, (formula, value) in product(_units(pair, unit, power), _NORMALISATIONS.items()):
        found.append(constant.times(value, 1 if formula else 0, normalisation=formula))
        if "π" in formula:  # some codes antisymmetrise on top of such a normalisation
            found.append(constant.times(2 * value, _RARITY_OF_ANTISYMMETRISING, normalisation=f" × 2{formula}"))
    return tuple(found)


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


def _usual_orders(columns: int) -> Iterator[tuple[BlockIndex, ...]]:
    if columns == 1:
        yield from [(_11,), (_12,), (_21,), (_22,)]
        return
    for (first, last), couplings in product(permutations((_11, _22)), permutations((_12, _21), columns - 2)):
        yield first, *couplings, last
        yield first, last, *couplings


def arrangements(waves: int, columns: int, places: Places | None) -> Iterator[Arrangement]:
    """Yield the ways in which a channel of one or two waves can fill so many columns, the usual ones first."""
    if waves == 1:
        if columns == 1:
            yield Arrangement((_11,))
        return
    for order in _orders_in(places) if places else _usual_orders(columns):
        yield Arrangement(order)
        if Arrangement(order).couples:
            yield Arrangement(order, drops_power_of_i=True)
