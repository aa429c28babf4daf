"""A channel's matrix on a few momenta, as a function of the radius at which the integral over r stops."""

import numpy as np

from av18model.numerics.arrays import FloatArray
from av18model.numerics.bessel import bessel_ladder
from av18model.numerics.quadrature import unit_rule
from av18model.waves.channels import Channel
from av18model.waves.cut import Potential
from av18model.waves.double_bessel import coupling
from av18model.waves.momentum_pairs import MomentumPairs

# From one radius of the table to the next, the fastest oscillation turns by no more than this many radians, and the
# radius grows by no more than this many fm. Four Gauss points then integrate each step to about 1e-12.
_LARGEST_TURN = 0.8
_LONGEST_STEP = 0.25
_NODES = 4


class BesselTable:
    """The Bessel functions of a channel between two radii, which all potentials share."""

    def __init__(self, channel: Channel, k: FloatArray, smallest: float, largest: float) -> None:
        self.channel = channel
        self.k = k
        step = min(_LONGEST_STEP, _LARGEST_TURN / (2 * k.max()))
        self.radii = np.linspace(smallest, largest, int((largest - smallest) / step) + 2)
        nodes, weights = unit_rule(_NODES)
        widths = np.diff(self.radii)[:, None]
        self.r = self.radii[:-1, None] + widths * nodes
        self.weights = widths * weights
        self.values = self.at(self.r)

    def at(self, r: FloatArray) -> FloatArray:
        """Return j_l(kr) with shape (waves, steps, momenta, nodes), for r with shape (steps, nodes)."""
        orbitals = list(self.channel.orbitals)
        return bessel_ladder(orbitals[-1], self.k[:, None] * r[:, None, :])[orbitals]


class RadiusTable:
    """The matrix of one potential for every radius of `bessels`, with shape (c, c, radii, momenta, momenta)."""

    def __init__(self, bessels: BesselTable, potential: Potential) -> None:
        self.radii = bessels.radii
        self._bessels = bessels
        self._potential = potential
        first = potential.cut_at(bessels.radii[0]).matrix(bessels.channel, MomentumPairs(bessels.k, bessels.k))
        steps = self._integrals(bessels.r, bessels.weights, bessels.values)
        self.matrices = np.cumsum(np.concatenate([first[:, :, None], steps], axis=2), axis=2)

    def _integrals(self, r: FloatArray, weights: FloatArray, bessel: FloatArray) -> FloatArray:
        """Return (2/π) i^(l_in − l_out) ∫ r² j(k_out r) V(r) j(k_in r) dr over each step."""
        channel = self._bessels.channel
        operators, functions = self._potential.at(r.ravel())
        strengths = coupling(operators, channel, self._potential.pair) * channel.power_of_i[..., None]
        measure = (strengths @ functions[0]).reshape(*strengths.shape[:2], *r.shape) * (2 / np.pi * weights * r * r)
        return (bessel[:, None] * measure[:, :, :, None, :]) @ bessel.swapaxes(-1, -2)

    def matrix_and_slope(self, radius: float) -> tuple[FloatArray, FloatArray]:
        """Return the matrix for any radius within the table, and its derivative by that radius."""
        radii = self.radii
        nearest = int(np.abs(radii - radius).argmin())
        width = radius - radii[nearest]
        nodes, weights = unit_rule(_NODES)
        # The second row has all its nodes at the radius, and so gives the integrand there.
        r = np.array([radii[nearest] + width * nodes, np.full(_NODES, radius)])
        integrals = self._integrals(r, np.array([width * weights, weights]), self._bessels.at(r))
        return self.matrices[:, :, nearest] + integrals[:, :, 0], integrals[:, :, 1]
