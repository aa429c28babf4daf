"""Partial waves of the exact potential, by the integral (2/π) i^(l_in − l_out) ∫ r² j(k_out r) V(r) j(k_in r) dr."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from av18model.definition.electromagnetic import COULOMB_TERMS, ELECTRON_RANGE, TAILS, TERMS, radial_em
from av18model.definition.functions import FUNCTIONS, SOURCES, Operator
from av18model.numerics.arrays import FloatArray, read_only
from av18model.numerics.bessel import bessel_ladder
from av18model.numerics.quadrature import gauss_panels, oscillatory_panels
from av18model.pacing import pause_point, steps
from av18model.transforms.force import AV18, FixedForce
from av18model.waves.channels import Channel
from av18model.waves.momentum_pairs import MomentumPairs

_VALUES_AT_ONCE = 4_000_000
# The edges of the Gauss panels for the strong force, and the end of one more panel for the pion's tail, in fm.
STRONG_EDGES = (0, 0.6, 1.5, 3.5, 9, 22, 45)
_FAR = 140
# The strong force is negligible long before this radius in fm. Larger radii are clipped to it.
LARGEST_RADIUS = 500
# The edges in fm for the electromagnetic terms 5–14, which have a short range once their tails are subtracted.
_SHORT_EDGES = (0, 0.6, 1.5, 3.5, 9, 12)
# The edges in fm for terms 1–4. The vacuum polarisation has |ln ar|, which diverges at 0 and has a kink at r = 1/a.
COULOMB_EDGES = (0, 0.01, 0.1, 0.6, 2, 6, 20, 80, 1 / ELECTRON_RANGE)


@cache
def coupling(operators: tuple[Operator, ...], channel: Channel, pair: str) -> FloatArray:
    """Return each operator's matrix between the channel's waves in coordinate space, with shape (c, c, operators).

    In a triplet, S₁₂ is 2 for l = J, −2(J − 1)/(2J + 1) for l = J − 1, and −2(J + 2)/(2J + 1) for l = J + 1. Between
    the last two it is 6 √(J(J + 1))/(2J + 1). In a singlet it is 0.
    """
    j, spin, l = channel.j, channel.spin, np.array(channel.orbitals)
    spin_orbit = (j * (j + 1) - l * (l + 1) - spin * (spin + 1)) / 2
    tensor = np.diag(np.select([l == j, l < j], [2 * j + 1, 1 - j], -j - 2) * 2 * spin / (2 * j + 1))
    tensor[~np.eye(l.size, dtype=bool)] = 6 * math.sqrt(j * (j + 1)) / (2 * j + 1)
    by_kind = {
        "central": np.eye(l.size),
        "tensor": tensor,
        "L·S": np.diag(spin_orbit),
        "L²": np.diag(l * (l + 1)),
        "(L·S)²": np.diag(spin_orbit**2),
    }
    matrices = [
        # Functions such as 9a and 9b come from the same function of r, which we count once, with b.
        by_kind[op.structure.kind] * op.weight(spin, channel.isospin, pair) * (op.structure.power < 4)
        for op in operators
    ]
    return read_only(np.stack(matrices, axis=-1))


def radial_matrix(channel: Channel, pair: str, r: FloatArray, em: bool, force: FixedForce = AV18) -> FloatArray:
    """Return the channel's potential in coordinate space, with shape (c, c, r.size)."""
    matrix = coupling(FUNCTIONS, channel, pair) @ force.radial(np.minimum(r, LARGEST_RADIUS))[SOURCES]
    return matrix + coupling(TERMS, channel, pair) @ radial_em(r) if em else matrix


class RadialIntegrand(Protocol):
    @property
    def pair(self) -> str: ...

    def rule(self, frequency: float) -> tuple[FloatArray, FloatArray]:
        """Return nodes in r and weights that can integrate cos(frequency · r) times the potential."""

    def at(self, r: FloatArray) -> tuple[tuple[Operator, ...], FloatArray]:
        """Return operators, and their functions with shape (variants, operators, r)."""


@dataclass(frozen=True, eq=False)
class Radial:
    """The parts of the potential that one pass over r integrates, each with its strength in every variant."""

    pair: str
    # The factors on the strong functions, with shape (variants, 24).
    strong: FloatArray | None = None
    # The factor on electromagnetic terms 5–14 without their 1/r³ tails, with shape (variants,).
    magnetic: FloatArray | None = None
    # The factor on the pp terms 1–4, with shape (variants,). They are cut off sharply at `radius`, in fm.
    coulomb: FloatArray | None = None
    radius: float = 0.0
    force: FixedForce = AV18

    def rule(self, frequency: float) -> tuple[FloatArray, FloatArray]:
        edges = set(() if self.strong is None else STRONG_EDGES)
        edges |= set(() if self.magnetic is None or edges else _SHORT_EDGES)
        if self.coulomb is not None:
            own = (edge for edge in COULOMB_EDGES if not (0.5 < edge < max(edges, default=0)))
            edges |= {*(edge for edge in own if edge < self.radius), self.radius}
        r, weights = oscillatory_panels(sorted(edges), frequency, base=15 if self.coulomb is None else 16)
        if self.strong is None or max(edges) >= _FAR:
            return r, weights
        # The integral beyond 45 fm is below 1e-9 MeV fm³, but at tiny k that is most of an element of a high wave.
        far = gauss_panels((max(edges), _FAR), 20)
        return np.append(r, far[0]), np.append(weights, far[1])

    def at(self, r: FloatArray) -> tuple[tuple[Operator, ...], FloatArray]:
        operators: tuple[Operator, ...] = ()
        values = []
        if self.strong is not None:
            operators += FUNCTIONS
            values.append(self.strong[..., None] * self.force.radial(np.minimum(r, LARGEST_RADIUS))[SOURCES])
        if self.magnetic is not None or self.coulomb is not None:
            operators += TERMS
            terms, none = radial_em(r), np.zeros(1)
            first = np.multiply.outer(none if self.coulomb is None else self.coulomb, terms * (r < self.radius))
            rest = np.multiply.outer(none if self.magnetic is None else self.magnetic, terms - np.outer(TAILS, r**-3))
            values.append(np.where(np.arange(len(TERMS))[:, None] < COULOMB_TERMS, first, rest))
        return operators, np.concatenate(values, axis=1)


def add_double_bessel(
    matrices: Sequence[FloatArray],
    channels: Sequence[Channel],
    momenta: MomentumPairs,
    radial: RadialIntegrand,
) -> None:
    """Add the integrals to each channel's matrix, which has shape (variants, c, c, *momenta.shape)."""
    r, weights = radial.rule(float(momenta.k_out.max() + momenta.k_in.max()))
    l_max = max(channel.orbitals[-1] for channel in channels)
    step = min(_VALUES_AT_ONCE // ((l_max + 1) * max(momenta.shape)), 20_000)
    for start in steps(range(0, r.size, step)):
        part = slice(start, start + step)
        left = bessel_ladder(l_max, np.outer(momenta.k_out, r[part]))
        right = left if momenta.symmetric else bessel_ladder(l_max, np.outer(momenta.k_in, r[part]))
        operators, values = radial.at(r[part])
        values *= 2 / np.pi * weights[part] * r[part] ** 2
        for matrix, channel in zip(matrices, channels, strict=True):
            measure = coupling(operators, channel, radial.pair) @ values[:, None]
            for variant, a, b in np.ndindex(measure.shape[:3]):
                pause_point()
                if not measure[variant, a, b].any():
                    continue
                # The power of i is −1 between two waves.
                bra = left[channel.orbitals[a]] * ((1 if a == b else -1) * measure[variant, a, b])
                ket = right[channel.orbitals[b]]
                matrix[variant, a, b] += (bra * ket).sum(axis=1) if momenta.diagonal else bra @ ket.T
