"""The deuteron from the operators and vector momenta, with no partial waves.

The method is that of Golak et al., Phys. Rev. C 81, 034006 (2010). The state is φ₁(k) b₁ + φ₂(k) b₂ acting on the spin
triplet, with b₁ = 1 and b₂ = (σ₁·k)(σ₂·k) − k²/3. Traces over spin leave two equations in k with one angular integral.
"""

from functools import cache, partial

import numpy as np
from numpy.polynomial import polynomial
from scipy.linalg import eigh, eigvalsh

from av18model.definition.constants import KINETIC
from av18model.definition.functions import structure_weights
from av18model.numerics.arrays import FloatArray, read_only
from av18model.observables.deuteron.solution import NoDeuteronError, Panels, Solution, solved, the_bound_state
from av18model.pacing import pause_point
from av18model.transforms.exact import exact
from av18model.waves import angular
from av18model.waves.kernels import monomials, unit_structures
from av18model.waves.matrices import Interaction
from av18model.waves.operators import IDENTITY, PROJECTORS, SIGMA_1, SIGMA_2, along

# The edges in fm⁻¹ and the points in each panel. They differ from the partial-wave solver's, so that each checks the
# other.
_MESH = Panels((0, 0.15, 0.7, 2.5, 9, 22, 50, 100), (12, 20, 40, 52, 32, 24, 12))
# The degree of the traces as polynomials in cos θ.
_DEGREE = 4


@cache
def _traces() -> FloatArray:
    """Return 2π Tr[P b_a(k̂′) O b_b(k̂)] with the axes (power of cos θ, structure, a, b, monomial).

    Each b is divided by its norm √Tr[P b²], which makes the amplitudes the usual s and d waves.
    """
    cosine = np.cos(np.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
    structures, directions = unit_structures(cosine)

    def basis(unit: FloatArray) -> np.ndarray:
        second = along(unit, SIGMA_1) @ along(unit, SIGMA_2) - IDENTITY / 3
        both = np.array([np.broadcast_to(IDENTITY, second.shape), second]) @ PROJECTORS[1]
        return both / np.sqrt(np.einsum("...ij,...ji->...", both, both))[..., None, None]

    outgoing, incoming = basis(directions), basis(np.array([0.0, 0.0, 1.0]))
    traces = 2 * np.pi * np.einsum("axij,psxjk,bki->xsabp", outgoing, structures, incoming).real
    powers = polynomial.polyfit(cosine, traces.reshape(cosine.size, -1), _DEGREE).reshape(traces.shape)
    return read_only(np.where(np.abs(powers) < 1e-10, 0.0, powers))


def _kernel(interaction: Interaction, k_out: FloatArray, k_in: FloatArray) -> FloatArray:
    """Return the traced potential, integrated over the angle, for flat pairs of momenta, with shape (pairs, 2, 2)."""
    integrands = [angular.strong(exact if interaction.form is None else interaction.form)]
    if interaction.em:
        integrands.append(angular.electromagnetic("np"))
    kernel = np.zeros((k_out.size, 2, 2))
    for integrand in integrands:
        outgoing, incoming = angular.scaled_up(k_out, k_in, integrand.smallest)
        weights = structure_weights(integrand.operators, 1, 0, "np")
        sums = np.zeros((k_out.size, _DEGREE + 1, len(weights)))
        for nodes in angular.angular_nodes(integrand, outgoing, incoming, _DEGREE):
            powers = polynomial.polyvander(nodes.cosine, _DEGREE) * nodes.weights[..., None]
            sums[nodes.pairs] += powers.swapaxes(1, 2) @ nodes.values @ weights.T
        kernel += np.einsum("nabp,pn->nab", np.tensordot(sums, _traces(), axes=2), monomials(outgoing, incoming))
    return kernel


def _apply(interaction: Interaction, k_out: FloatArray, waves: FloatArray, mesh: Panels) -> FloatArray:
    k, weights = mesh.rule
    kernel = _kernel(interaction, np.repeat(k_out, k.size), np.tile(k, k_out.size))
    return np.einsum("ijab,bj->ai", kernel.reshape(k_out.size, k.size, 2, 2), waves * weights * k * k)


def _lowest_state(interaction: Interaction, mesh: Panels) -> tuple[float, FloatArray]:
    """Return the energy at which the integral equation's kernel G₀(E) V has the eigenvalue 1, and the waves."""
    from scipy.optimize import brentq  # slow to load, and most programs never get here

    k, weights = mesh.rule
    rows, columns = np.triu_indices(k.size)
    upper = _kernel(interaction, k[rows], k[columns])
    potential = np.empty((2, k.size, 2, k.size))
    potential[:, rows, :, columns], potential[:, columns, :, rows] = upper, upper.swapaxes(1, 2)
    measure = weights * k * k

    def symmetric_kernel(gamma: float) -> FloatArray:
        root = np.tile(np.sqrt(measure / (KINETIC["np"] * (k * k + gamma**2))), 2)
        return -potential.reshape(root.size, root.size) * np.outer(root, root)

    def excess(gamma: float) -> float:
        pause_point()
        return eigvalsh(symmetric_kernel(gamma))[-1] - 1

    # Each eigenvalue above 1 at threshold is a bound state.
    states = np.count_nonzero(eigvalsh(symmetric_kernel(0)) > 1)
    if states > 1 and not interaction.force:
        raise NoDeuteronError(f"this potential binds {states} states: the binding is spurious, and no deuteron")
    reach = 0.5
    while excess(reach) > 0:
        reach *= 4
    gamma = brentq(excess, 0, reach, xtol=1e-11) if states else 0.0
    energy = the_bound_state(np.array([-KINETIC["np"] * gamma**2]), of_a_force=bool(interaction.force))
    waves = eigh(symmetric_kernel(gamma))[1][:, -1].reshape(2, -1) / np.sqrt(measure * (k * k + gamma**2))
    return energy, waves


def solve(interaction: Interaction, keep_potential: bool) -> Solution:
    apply = partial(_apply, interaction) if keep_potential else None
    return solved(partial(_lowest_state, interaction), _MESH, apply)
