"""What a deuteron solver hands on, and the way from a momentum mesh to coordinate space."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from av18model.arrays import FloatArray
from av18model.bessel import bessel_ladder
from av18model.constants import KINETIC
from av18model.quadrature import gauss_panels, oscillatory_panels, unit_rule

# Out to this radius in fm a solver supplies the wave function; beyond it the asymptotic form takes over.
MATCHING_RADIUS = 22.0
# A lone state below this energy in MeV, ten times the deuteron's, is an artefact of the form.
DEEPEST = -25.0

# Flat k or r in; the s and d waves out, with shape (2, n).
Waves = Callable[[FloatArray], FloatArray]


class NoDeuteronError(ValueError):
    """The potential binds nothing, or binds states that are not the deuteron."""


def the_bound_state(energies: FloatArray) -> float:
    """Return the deuteron's energy from the spectrum, in increasing order, or say why there is none."""
    bound = energies[energies < 0]
    if bound.size == 0:
        raise NoDeuteronError("this potential binds nothing: there is no deuteron")
    if bound.size > 1 or bound[0] < DEEPEST:
        states = f"{bound.size} states, the deepest" if bound.size > 1 else "one state,"
        raise NoDeuteronError(
            f"this potential binds {states} at {bound[0]:.4g} MeV: the binding is spurious, and no deuteron"
        )
    return float(bound[0])


@dataclass(frozen=True)
class Solution:
    """A normalised bound state. `source` is V acting on (u, w), which sets the asymptotic amplitudes."""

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

    def polynomial(self, values: FloatArray, k: FloatArray) -> FloatArray:
        """Return at k the polynomials that the Gauss rule takes (2, mesh) values for, and 0 past the mesh."""
        result = np.zeros((2, k.size))
        blocks = np.split(values, np.cumsum(self.counts)[:-1], axis=1)
        for low, high, count, block in zip(self.edges, self.edges[1:], self.counts, blocks, strict=False):
            nodes, weights = unit_rule(count)
            series = (block * weights) @ legendre.legvander(2 * nodes - 1, count - 1) * (2 * np.arange(count) + 1)
            inside = (low <= k) & (k <= high)
            result[:, inside] = series @ legendre.legvander(2 * (k[inside] - low) / (high - low) - 1, count - 1).T
        return result


def from_mesh(
    energy: float, panels: Panels, waves: FloatArray, apply: Callable[[FloatArray, FloatArray], FloatArray]
) -> Solution:
    """Return the state whose s and d waves on the mesh are `waves`, in any normalisation.

    apply(k, waves) is V acting on the waves, at any k. With it the equation itself gives the state off the mesh.
    """
    k, weights = panels.rule
    measure = weights * k * k
    waves = waves * np.sign(waves[0, 0]) / np.sqrt((waves**2 @ measure).sum())

    def propagator(k: FloatArray) -> FloatArray:
        return 1 / (energy - KINETIC["np"] * k * k)

    # The mesh cannot follow j_l(kr), but Vψ is smooth: the product is integrated on a finer rule.
    fine, fine_weights = oscillatory_panels(sorted({0.02, *panels.edges}), MATCHING_RADIUS, base=24)
    vertex = panels.polynomial(waves / propagator(k), fine) * fine_weights * fine**2 * np.sqrt(2 / np.pi)

    def transform(amplitudes: FloatArray, r: FloatArray) -> FloatArray:
        bessel = bessel_ladder(2, np.outer(r, fine))
        return r * np.array([bessel[0] @ amplitudes[0], -bessel[2] @ amplitudes[1]])

    # The taper is 1 at k = iγ, so it leaves the amplitudes alone while it removes the mesh's hard end.
    taper = np.exp(-np.minimum((fine / 6) ** 8, 100))
    return Solution(
        energy,
        d_state=float(waves[1] ** 2 @ measure),
        kinetic=float(KINETIC["np"] * (waves**2 @ (measure * k * k)).sum()),
        momentum=lambda k: np.where([k >= 0, k > 0], apply(k, waves) * propagator(k), 0.0),  # d(0) is exactly 0
        position=lambda r: transform(vertex * propagator(fine), r),
        source=lambda r: transform(vertex * taper, r),
    )
