"""The deuteron as the lowest eigenvector of the ³S₁–³D₁ Hamiltonian on a momentum mesh."""

from functools import partial

import numpy as np
from scipy.linalg import eigh

from av18model.numerics.arrays import FloatArray
from av18model.observables.deuteron.solution import Panels, Solution, solved, the_bound_state
from av18model.waves.channels import DEUTERON
from av18model.waves.matrices import Interaction, hamiltonian
from av18model.waves.momentum_pairs import MomentumPairs

# The edges of the panels in fm⁻¹, and the number of Gauss points in each.
MESH = Panels((0, 0.1, 0.5, 2, 8, 20, 45, 100), (10, 18, 42, 54, 30, 22, 14))


def _apply(interaction: Interaction, k_out: FloatArray, waves: FloatArray, mesh: Panels) -> FloatArray:
    k, weights = mesh.rule
    return np.einsum("abij,bj->ai", interaction.matrix(DEUTERON, MomentumPairs(k_out, k)), waves * weights * k * k)


def _lowest_state(interaction: Interaction, mesh: Panels) -> tuple[float, FloatArray]:
    """Return the energy, and the waves with shape (2, mesh points)."""
    k, weights = mesh.rule
    matrix = hamiltonian(interaction.matrix(DEUTERON, MomentumPairs(k, k)), k, weights)
    energies, vectors = eigh(matrix, subset_by_value=(-np.inf, 0))
    energy = the_bound_state(energies, of_a_force=bool(interaction.force))
    return energy, vectors[:, 0].reshape(2, -1) / (k * np.sqrt(weights))


def solve(interaction: Interaction, keep_potential: bool, mesh: Panels = MESH) -> Solution:
    apply = partial(_apply, interaction) if keep_potential else None
    return solved(partial(_lowest_state, interaction), mesh, apply)
