"""The bound state as each solver returns it, and its transformation from a momentum mesh to coordinate space."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from av18model.definition.constants import KINETIC
from av18model.numerics.arrays import FloatArray
from av18model.numerics.bessel import bessel_ladder
from av18model.numerics.quadrature import gauss_panels, oscillatory_panels, unit_rule

# Out to this radius in fm a solver supplies the wave function; beyond it the asymptotic form takes over.
MATCHING_RADIUS = 22.0
# A lone state below this energy in MeV, ten times the deuteron's, is an artefact of the expansion.
DEEPEST = -25.0
# Vψ is tapered to 0 before it is transformed to coordinate space: above this momentum in fm⁻¹, or above this many
# times the binding momentum γ if that is more.
_TAPER_MOMENTUM = 6
_TAPER_OVER_GAMMA = 12
# A state above this energy in MeV is so wide that a mesh needs more points near k = 0. These are their edges in fm⁻¹.
_WEAKLY_BOUND = -0.1
_EDGES_NEAR_ZERO = (0, 1e-5, 1e-4, 1e-3, 1e-2)

# A function that takes a flat array of k or r, and returns the S and D waves with shape (2, n).
Waves = Callable[[FloatArray], FloatArray]
Apply = Callable[[FloatArray, FloatArray, "Panels"], FloatArray]


class NoDeuteronError(ValueError):
    """The error that `deuteron` raises if the potential has no proper deuteron. It is a kind of ValueError.

    This happens with a poor expansion, which may bind nothing, bind more than one state, or bind a state below −25 MeV.
    The message says which it is. With a `Force`, it happens only if nothing is bound.

    Examples
    --------
    >>> import av18model as av18
    >>> try:
    ...     av18.deuteron(form=lambda q: av18.Chebyshev()(q) / 2)  # the potential at half its strength
    ... except av18.NoDeuteronError as error:
    ...     print(error)
    this potential binds nothing: there is no deuteron
    """


def the_bound_state(energies: FloatArray, of_a_force: bool = False) -> float:
    """Return the deuteron's energy from the spectrum, in increasing order, or say why there is none.

    Further or deeper levels are true results of a force, but artefacts of an expansion.
    """
    bound = energies[energies < 0]
    if bound.size == 0:
        raise NoDeuteronError("this potential binds nothing: there is no deuteron")
    if not of_a_force and (bound.size > 1 or bound[0] < DEEPEST):
        states = f"{bound.size} states, the deepest" if bound.size > 1 else "one state,"
        raise NoDeuteronError(
            f"this potential binds {states} at {bound[0]:.4g} MeV: the binding is spurious, and no deuteron"
        )
    return float(bound[0])


@dataclass(frozen=True)
class Solution:
    """A normalised bound state. `source` is V acting on (u, w), which sets the asymptotic amplitudes.

    Its functions must not be closures, so that it can be pickled.
    """

    energy: float
    d_state: float
    kinetic: float
    momentum: Waves
    position: Waves
    source: Waves


@dataclass(frozen=True)
class Panels:
    """A Gauss mesh in k."""

    edges: tuple[float, ...]
    counts: tuple[int, ...]

    @cached_property
    def rule(self) -> tuple[FloatArray, FloatArray]:
        return gauss_panels(self.edges, self.counts)

    def finer_near_zero(self) -> "Panels":
        return Panels(_EDGES_NEAR_ZERO + self.edges[1:], (12,) * len(_EDGES_NEAR_ZERO) + self.counts[1:])

    def polynomial(self, values: FloatArray, k: FloatArray) -> FloatArray:
        """Interpolate `values`, of shape (2, mesh points), with a polynomial in each panel. Beyond the mesh, give 0."""
        result = np.zeros((2, k.size))
        blocks = np.split(values, np.cumsum(self.counts)[:-1], axis=1)
        for low, high, count, block in zip(self.edges, self.edges[1:], self.counts, blocks, strict=False):
            nodes, weights = unit_rule(count)
            series = (block * weights) @ legendre.legvander(2 * nodes - 1, count - 1) * (2 * np.arange(count) + 1)
            inside = (low <= k) & (k <= high)
            result[:, inside] = series @ legendre.legvander(2 * (k[inside] - low) / (high - low) - 1, count - 1).T
        return result


class _OnMesh:
    """The waves anywhere, from their values on a mesh.

    apply(k, waves, panels) is V acting on the waves at any k. With it, the equation gives the state off the mesh.
    Without it, V acting on the waves is interpolated, and the state holds nothing but numbers.
    """

    def __init__(self, energy: float, panels: Panels, waves: FloatArray, apply: Apply | None) -> None:
        self._energy, self._panels, self._waves, self._apply = energy, panels, waves, apply
        # The mesh is too coarse for j_l(kr). Vψ is smooth, so we interpolate it and integrate on a finer rule.
        self._fine, weights = oscillatory_panels(sorted({0.02, *panels.edges}), MATCHING_RADIUS, base=24)
        self._vertex = self._interpolated(self._fine) * weights * self._fine**2 * np.sqrt(2 / np.pi)

    def _propagator(self, k: FloatArray) -> FloatArray:
        return 1 / (self._energy - KINETIC["np"] * k * k)

    def _interpolated(self, k: FloatArray) -> FloatArray:
        return self._panels.polynomial(self._waves / self._propagator(self._panels.rule[0]), k)

    def _transform(self, factor: FloatArray, r: FloatArray) -> FloatArray:
        bessel, amplitudes = bessel_ladder(2, np.outer(r, self._fine)), self._vertex * factor
        return r * np.array([bessel[0] @ amplitudes[0], -bessel[2] @ amplitudes[1]])

    def momentum(self, k: FloatArray) -> FloatArray:
        vertex = self._apply(k, self._waves, self._panels) if self._apply else self._interpolated(k)
        return np.where([k >= 0, k > 0], vertex * self._propagator(k), 0.0)  # d(0) is exactly 0

    def position(self, r: FloatArray) -> FloatArray:
        return self._transform(self._propagator(self._fine), r)

    def source(self, r: FloatArray) -> FloatArray:
        # The taper is 1 at k = iγ, so it leaves the amplitudes alone while it removes the mesh's hard end.
        end = max(_TAPER_MOMENTUM, _TAPER_OVER_GAMMA * np.sqrt(-self._energy / KINETIC["np"]))
        return self._transform(np.exp(-np.minimum((self._fine / end) ** 8, 100)), r)


def solved(lowest_state: Callable[[Panels], tuple[float, FloatArray]], panels: Panels, apply: Apply | None) -> Solution:
    """Return the state whose energy and whose s and d waves on a mesh, in any normalisation, `lowest_state` gives."""
    energy, waves = lowest_state(panels)
    if energy > _WEAKLY_BOUND:
        panels = panels.finer_near_zero()
        energy, waves = lowest_state(panels)
    k, weights = panels.rule
    measure = weights * k * k
    waves = waves * np.sign(waves[0, 0]) / np.sqrt((waves**2 @ measure).sum())
    state, kinetic = _OnMesh(energy, panels, waves, apply), KINETIC["np"] * (waves**2 @ (measure * k * k)).sum()
    return Solution(
        energy, float(waves[1] ** 2 @ measure), float(kinetic), state.momentum, state.position, state.source
    )
