"""The deuteron outside the range of the force, from the Green's function at its energy."""

import numpy as np
from scipy.special import ive

from av18model.definition.constants import KINETIC
from av18model.numerics.arrays import FloatArray
from av18model.numerics.quadrature import gauss_panels, unit_rule
from av18model.observables.deuteron.solution import MATCHING_RADIUS, Solution
from av18model.transforms.force import AV18, FixedForce
from av18model.waves.channels import DEUTERON
from av18model.waves.double_bessel import radial_matrix

# A deeply bound state is matched at this value of γr, before exp(γr) can magnify the solver's rounding errors.
_LARGEST_MATCHING_EXPONENT = 9
# Beyond this value of γr, exp(−γr) has underflowed to 0.
_UNDERFLOW_EXPONENT = 800


def _decaying(x: FloatArray) -> FloatArray:
    """Return the free s and d waves that fall as exp(−x), without that factor."""
    return np.array([np.ones_like(x), 1 + 3 / x + 3 / x**2])


def _growing(x: FloatArray) -> FloatArray:
    """Return the free waves that are regular at the origin, without their factor exp(x)."""
    return np.sqrt(np.pi * x / 2) * np.array([ive(0.5, x), ive(2.5, x)])


class Tail:
    """The asymptotic amplitudes A_S and A_D, as integrals over Vψ, and the waves beyond `radius`.

    The free waves decay as exp(−γr), where γ in fm⁻¹ is the binding momentum. What is left of the potential beyond
    `radius`, above all the magnetic 1/r³ term, is included to first order.
    """

    _force = AV18  # for a pickle that has none

    def __init__(self, solution: Solution, em: bool, force: FixedForce) -> None:
        self._em, self._force = em, force
        self.gamma = float(np.sqrt(-solution.energy / KINETIC["np"]))
        self.radius = min(MATCHING_RADIUS, _LARGEST_MATCHING_EXPONENT / self.gamma)
        edges = [edge for edge in (0, 0.5, 1, 2, 4, 8) if edge < self.radius]
        self.inner_rule = gauss_panels((*edges, self.radius), (14, 14, 16, 18, 22, 48)[: len(edges)])
        r, weights = self.inner_rule
        x = self.gamma * r
        self._strength = 1 / (KINETIC["np"] * self.gamma)
        self._inner = -self._strength * (_growing(x) * np.exp(x) * solution.source(r)) @ weights
        self.amplitudes = self._inner - self._integral_beyond(np.array([self.radius]))[:, 0]

    def _source(self, r: FloatArray) -> FloatArray:
        potential = radial_matrix(DEUTERON, "np", r.ravel(), self._em, self._force).reshape(2, 2, *r.shape)
        return self._strength * np.einsum("ab...,b,b...->a...", potential, self._inner, _decaying(self.gamma * r))

    def _integral_beyond(self, r: FloatArray) -> FloatArray:
        nodes, weights = unit_rule(24)
        beyond = r[:, None] / nodes
        return (_growing(self.gamma * beyond) * self._source(beyond) * beyond / nodes) @ weights

    def amplitudes_at(self, r: FloatArray) -> FloatArray:
        """Return u and w divided by the free decaying waves. They approach `amplitudes` as 1/r²."""
        x = self.gamma * r
        nodes, weights = unit_rule(24)
        beyond = x[:, None] / nodes
        measure = np.exp(2 * (x[:, None] - beyond)) * beyond / (self.gamma * nodes)
        inward = (_decaying(beyond) * self._source(beyond / self.gamma) * measure) @ weights
        amplitudes = self.amplitudes[:, None] + self._integral_beyond(x / self.gamma)
        return amplitudes - _growing(x) / _decaying(x) * inward

    def __call__(self, r: FloatArray) -> FloatArray:
        x = self.gamma * np.minimum(r, _UNDERFLOW_EXPONENT / self.gamma)
        return np.exp(-x) * _decaying(x) * self.amplitudes_at(x / self.gamma)
