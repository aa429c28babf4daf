"""AV18 as other codes compute it, with an integral over r that stops at some radius."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from av18model.definition.electromagnetic import COULOMB_TERMS, TERMS, radial_em
from av18model.definition.functions import FUNCTIONS, SOURCES, Operator
from av18model.definition.strong import continued_radial
from av18model.numerics.arrays import FloatArray
from av18model.numerics.quadrature import oscillatory_panels
from av18model.waves.channels import Channel
from av18model.waves.double_bessel import COULOMB_EDGES, LARGEST_RADIUS, STRONG_EDGES, add_double_bessel
from av18model.waves.matrices import Interaction, check_phase
from av18model.waves.momentum_pairs import MomentumPairs

# The Gauss points that a panel needs for the potential itself, besides those for the oscillations.
_SMOOTH_NODES = 16
# Above this momentum in fm⁻¹, a cut beyond 5 fm changes an element by less than 1e-6 MeV fm³, the Coulomb force apart.
# A tangent mesh goes far beyond it, and a grid in r that followed its last points would take many seconds.
_BLIND_MOMENTUM = 1000.0


class Reach(IntEnum):
    """The terms that a cut applies to. Each choice includes those before it."""

    COULOMB = 1
    ELECTROMAGNETIC = 2
    EVERYTHING = 3


@dataclass(frozen=True)
class Cut:
    reach: Reach
    # In fm.
    radius: float


@dataclass(frozen=True)
class Potential:
    """The exact potential of a pair. With the electromagnetic terms, pp must have a cut."""

    pair: str
    em: bool = False
    cut: Cut | None = None

    @property
    def radius(self) -> float:
        """Where it is cut, in fm. Without a cut, that is infinity."""
        return self.cut.radius if self.cut else np.inf

    @property
    def cuts_strong_force(self) -> bool:
        return self.cut is not None and self.cut.reach == Reach.EVERYTHING

    @property
    def has_coulomb_force(self) -> bool:
        return self.pair == "pp" and self.em

    @property
    def least_cut(self) -> "Potential":
        """The same potential without its cut, except for that of the Coulomb force, which must stay."""
        return replace(self, cut=Cut(Reach.COULOMB, self.cut.radius) if self.cut and self.has_coulomb_force else None)

    def cut_at(self, radius: float) -> "Potential":
        assert self.cut
        return replace(self, cut=Cut(self.cut.reach, radius))

    def rule(self, frequency: float) -> tuple[FloatArray, FloatArray]:
        """Return nodes in r up to the cut, and weights that can integrate cos(frequency · r) times the potential."""
        assert self.cut
        # The strong force's panels also serve the electromagnetic terms, between those for their two ends.
        ends = (edge for edge in COULOMB_EDGES if not STRONG_EDGES[1] <= edge <= STRONG_EDGES[-1])
        edges = sorted(edge for edge in {*STRONG_EDGES, *ends} if edge < self.cut.radius)
        return oscillatory_panels([*edges, self.cut.radius], frequency, _SMOOTH_NODES)

    def at(self, r: FloatArray) -> tuple[tuple[Operator, ...], FloatArray]:
        """Return the operators that the cut applies to, and their whole functions with shape (1, operators, r)."""
        assert self.cut
        operators: tuple[Operator, ...] = ()
        functions = []
        if self.cuts_strong_force:
            operators += FUNCTIONS
            functions.append(continued_radial(np.minimum(r, LARGEST_RADIUS))[SOURCES])
        if self.em:
            count = COULOMB_TERMS if self.cut.reach == Reach.COULOMB else len(TERMS)
            operators += TERMS[:count]
            functions.append(radial_em(r)[:count])
        return operators, np.concatenate(functions)[None]

    def matrices(self, channels: Sequence[Channel], momenta: MomentumPairs) -> list[FloatArray]:
        if self.cut is None:
            return Interaction(self.pair, em=self.em).matrices(channels, momenta)
        if self.cut.reach == Reach.COULOMB:
            check_phase("radius", momenta.largest, self.cut.radius)
            return Interaction(self.pair, em=self.em, coulomb_radius=self.cut.radius).matrices(channels, momenta)
        if momenta.largest > _BLIND_MOMENTUM:
            matrices = self.least_cut.matrices(channels, momenta)
            near, (rows, columns) = momenta.within(_BLIND_MOMENTUM)
            if all(near.shape):
                for matrix, part in zip(matrices, self.matrices(channels, near), strict=True):
                    matrix[:, :, rows, columns] = part
            return matrices
        if self.cuts_strong_force:
            matrices = [np.zeros((*[len(channel.orbitals)] * 2, *momenta.shape)) for channel in channels]
        else:
            matrices = Interaction(self.pair).matrices(channels, momenta)
        add_double_bessel([matrix[None] for matrix in matrices], channels, momenta, self)
        return matrices

    def matrix(self, channel: Channel, momenta: MomentumPairs) -> FloatArray:
        return self.matrices([channel], momenta)[0]


def cut_potentials(pair: str, radius: float) -> list[Potential]:
    """Return the pair's potential with each kind of cut that makes a difference to it, the mildest first."""
    reaches = list(Reach) if pair == "pp" else [Reach.ELECTROMAGNETIC, Reach.EVERYTHING]
    with_em = [Potential(pair, True, Cut(reach, radius)) for reach in reaches]
    return [*with_em, Potential(pair, False, Cut(Reach.EVERYTHING, radius))]
