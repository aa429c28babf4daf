"""The deuteron as the lowest eigenvector of the ³S₁–³D₁ Hamiltonian on a momentum mesh."""

from functools import partial

import numpy as np
from scipy.linalg import eigh

from av18model.numerics.arrays import FloatArray
from av18model.observables.deuteron.solution import Panels, Solution, from_mesh, the_bound_state
from av18model.waves.channels import DEUTERON
from av18model.waves.matrices import Interaction, hamiltonian
from av18model.waves.momentum_pairs import MomentumPairs

# The edges of the panels in fm⁻¹, and the number of Gauss points in each.
MESH = Panels((0, 0.1, 0.5, 2, 8, 20, 45, 100), (10, 18, 42, 54, 30, 22, 14))


def lowest_states(matrix: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the negative energies of a potential on MESH, and the lowest state's waves with shape (2, mesh points)."""
    k, weights = MESH.rule
    energies, vectors = eigh(hamiltonian(matrix, k, weights), subset_by_value=(-np.inf, 0))
    return energies, vectors[:, :1].reshape(-1, k.size) / (k * np.sqrt(weights))


def _apply(interaction: Interaction, k_out: FloatArray, waves: FloatArray) -> FloatArray:
    k, weights = MESH.rule
    return np.einsum("abij,bj->ai", interaction.matrix(DEUTERON, MomentumPairs(k_out, k)), waves * weights * k * k)


def solve(interaction: Interaction, keep_potential: bool) -> Solution:
    k = MESH.rule[0]
    energies, waves = lowest_states(interaction.matrix(DEUTERON, MomentumPairs(k, k)))
    return from_mesh(the_bound_state(energies), MESH, waves, partial(_apply, interaction) if keep_potential else None)
