"""A force's bound states and phase shifts on a small mesh: good for a plot, and fast enough to follow a slider."""

import numpy as np

from av18model.numerics.arrays import FloatArray
from av18model.observables.deuteron import partial_wave_solver
from av18model.observables.deuteron.bound_state import Deuteron, with_properties
from av18model.observables.deuteron.solution import Panels
from av18model.observables.scattering.k_matrix import on_shell_momentum
from av18model.observables.scattering.phases import bar_phases
from av18model.transforms.force import FixedForce
from av18model.waves.channels import parse_channel
from av18model.waves.matrices import Interaction, hamiltonian
from av18model.waves.momentum_pairs import MomentumPairs

# The edges are in fm⁻¹.
_MESH = Panels((0, 0.1, 0.5, 2.5, 9, 35), (8, 10, 24, 24, 16))


def levels(channel: str, force: FixedForce, em: bool) -> FloatArray:
    """Return the energies in MeV of np's bound states in a channel, the lowest first."""
    k, weights = _MESH.rule
    matrix = Interaction("np", force, em).matrix(parse_channel(channel), MomentumPairs(k, k))
    energies = np.linalg.eigvalsh(hamiltonian(matrix, k, weights))
    return energies[energies < 0]


def deuteron(force: FixedForce, em: bool) -> Deuteron:
    solution = partial_wave_solver.solve(Interaction("np", force, em), keep_potential=True, mesh=_MESH)
    return with_properties(solution, em, force)


def phase_shifts(channel: str, t_lab: FloatArray, pair: str, force: FixedForce, em: bool) -> FloatArray:
    return np.degrees(bar_phases(parse_channel(channel, pair), on_shell_momentum(t_lab, pair), pair, force, em, _MESH))
