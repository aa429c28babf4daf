"""The deuteron and the phase shifts on a mesh, as a user would write them. Nothing here is shared with `assess`."""

import numpy as np

import av18model as av18
from av18model.definition.constants import KINETIC
from av18model.observables.scattering.k_matrix import on_shell_momentum


def deuteron_on(mesh, matrix):
    """Return the lowest energy and its D-state probability."""
    root = np.tile(np.sqrt(mesh.weights) * mesh.k, 2)
    hamiltonian = np.block([list(row) for row in matrix]) * np.outer(root, root)
    hamiltonian += np.diag(np.tile(KINETIC["np"] * mesh.k**2, 2))
    energies, states = np.linalg.eigh(hamiltonian)
    return energies[0], (states[mesh.k.size :, 0] ** 2).sum()


def levels_on(mesh, matrix):
    """Return the energies of the bound states. The inverse is diagonalised, since a far mesh spans many decades."""
    root = np.tile(np.sqrt(mesh.weights) * mesh.k, len(matrix))
    kinetic = np.tile(KINETIC["np"] * mesh.k**2, len(matrix))
    hamiltonian = np.block([list(row) for row in matrix]) * np.outer(root, root) + np.diag(kinetic)
    inverses = np.linalg.eigvalsh(np.linalg.inv(hamiltonian))
    # Scaled like this, the Hamiltonian has as many negative eigenvalues as before, and none is lost in rounding.
    count = (np.linalg.eigvalsh(hamiltonian / np.sqrt(np.outer(kinetic + 1, kinetic + 1))) < 0).sum()
    return sorted(1 / inverses[:count])


def bound_states_on(mesh, form, j_max=2):
    """Return the energies of the bound states, for each channel that has any."""
    levels = {
        name: levels_on(mesh, matrix) for name, matrix in av18.partial_waves(mesh, j_max=j_max, form=form).items()
    }
    return {name: energies for name, energies in levels.items() if energies}


def k_matrix_on(mesh, channel, pair, k0, end=np.inf, em=False):
    """Return the on-shell K matrix, by the method of Haftel and Tabakin."""
    blocks = av18.partial_wave(channel, np.append(mesh.k, k0), pair=pair, em=em)
    potential = np.block([list(row) for row in blocks])
    green = mesh.weights * mesh.k**2 / (k0**2 - mesh.k**2)
    subtraction = k0 * np.arctanh(k0 / end) - k0**2 * np.sum(mesh.weights / (k0**2 - mesh.k**2)) if k0 else 0.0
    green = np.tile(np.append(green, subtraction), len(blocks)) / KINETIC[pair]
    solution = np.linalg.solve(np.eye(len(potential)) - potential * green, potential)
    on_shell = (mesh.k.size + 1) * np.arange(1, len(blocks) + 1) - 1
    return solution[np.ix_(on_shell, on_shell)]


def phases_on(mesh, channel, pair, t_lab, end=np.inf, em=False):
    """Return the bar phases in degrees, each δ within ±90°."""
    k0 = float(on_shell_momentum(t_lab, pair))
    tangent = -np.pi * k0 / (2 * KINETIC[pair]) * k_matrix_on(mesh, channel, pair, k0, end, em)
    if len(tangent) == 1:
        return np.degrees(np.arctan(tangent[0]))
    tangent *= [[1, -1], [-1, 1]]  # the power of i
    s_matrix = (np.eye(2) + 1j * tangent) @ np.linalg.inv(np.eye(2) - 1j * tangent)
    deltas = np.angle(np.diag(s_matrix)) / 2
    mixing = np.arcsin((s_matrix[0, 1] * np.exp(-1j * deltas.sum())).imag) / 2
    return np.degrees([*deltas, mixing])


def scattering_length_on(mesh, channel, pair):
    return np.pi / (2 * KINETIC[pair]) * k_matrix_on(mesh, channel, pair, 0.0)[0, 0]
