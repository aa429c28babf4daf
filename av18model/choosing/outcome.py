"""The bound states and the phase shifts that a potential gives on one mesh, in the channels of the standard test."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from av18model.definition.constants import KINETIC
from av18model.notation import rounded
from av18model.numerics.arrays import FloatArray, Form
from av18model.numerics.quadrature import gauss_panels
from av18model.observables.scattering.k_matrix import on_shell_momentum
from av18model.pacing import steps
from av18model.waves.channels import DEUTERON, Channel, list_channels
from av18model.waves.matrices import Interaction, hamiltonian
from av18model.waves.momentum_pairs import MomentumPairs

CHANNELS = tuple(list_channels(j_max=2, pair="np"))
DEUTERON_PLACE = CHANNELS.index(DEUTERON)
# In fm⁻¹. The end matters for a poor expansion, whose errors at large q can bind spurious states.
END = 100.0

# The momenta and weights of the mesh on which an expansion is tested.
_FINE_RULE = gauss_panels((0, 0.5, 2.5, 8, 30, 60, END), (16, 44, 24, 28, 16, 8))
# The range of laboratory energies in MeV, and how many sample it. The error of a phase oscillates with the energy.
_ENERGY_RANGE = (0.1, 350.0)
_SAMPLES = 150
# An on-shell momentum keeps this share of a point's weight away from that point.
_CLEARANCE = 0.08
# ħ²/(2 m_r) in MeV fm².
_KINETIC = KINETIC["np"]
# In MeV. We diagonalise 1/(H + this), because the huge kinetic energies of a long mesh would drown H's low levels.
_OFFSET = 100.0


def _energies() -> FloatArray:
    """Return round energies in MeV, whose cube roots are evenly spaced.

    Those near a point of the fine mesh are left out, since subtracting the pole there magnifies the rough error of an
    interpolation.
    """
    low, high = np.cbrt(_ENERGY_RANGE)
    energies = np.array([rounded(root**3, 3) for root in np.linspace(low, high, _SAMPLES)])
    k, weights = _FINE_RULE
    is_clear = (np.abs(on_shell_momentum(energies, "np")[:, None] - k) > _CLEARANCE * weights).all(axis=1)
    return np.union1d(energies[is_clear], _ENERGY_RANGE)


ENERGIES = _energies()
ON_SHELL = on_shell_momentum(ENERGIES, "np")


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Momenta and their weights for dk, in fm⁻¹, with the upper end of the integral that they stand for."""

    k: FloatArray
    weights: FloatArray
    end: float
    # The momenta at which the phases are taken.
    on_shell: FloatArray = field(default_factory=ON_SHELL.copy)
    # What points at k = 0 weigh. They add nothing to an integral over k² dk, but they do to the pole's subtraction.
    weight_at_zero: float = 0.0

    @property
    def root_of_measure(self) -> FloatArray:
        """The square root of k² dk."""
        return np.sqrt(self.weights) * self.k

    @property
    def pairs(self) -> list[MomentumPairs]:
        """The pairs at which the potential is needed, for each of the `Blocks`."""
        return [
            MomentumPairs(self.k, self.k),
            MomentumPairs(self.on_shell, self.k),
            MomentumPairs(self.on_shell, self.on_shell, diagonal=True),
        ]


# The standard test is made on the first. The second has other edges, and shows how far the first can be trusted.
FINE = Quadrature(*_FINE_RULE, END)
COARSE = Quadrature(*gauss_panels((0, 0.45, 2.7, 9, 35, END), (13, 33, 15, 16, 9)), END)


class Blocks(NamedTuple):
    """One channel's potential in MeV fm³. The first two axes of each block are the outgoing and the incoming wave."""

    on_mesh: FloatArray
    from_mesh_to_shell: FloatArray
    on_shell: FloatArray


def blocks_of(form: Form | None, mesh: Quadrature) -> list[Blocks]:
    """Return the potential of each channel."""
    by_block = [Interaction("np", form).matrices(CHANNELS, pairs) for pairs in steps(mesh.pairs)]
    return [Blocks(*blocks) for blocks in zip(*by_block, strict=True)]


class Phase(NamedTuple):
    """A phase shift or a mixing angle."""

    symbol: str
    in_words: str


def _phases_of(channel: Channel) -> list[Phase]:
    phases = [Phase(wave, f"the {wave} phase shift") for wave in channel.waves]
    if len(phases) > 1:
        phases.append(Phase(f"ε{'₀₁₂'[channel.j]}", f"the {channel.title} mixing angle"))
    return phases


# In the order of the channels, and of the rows of each solution.
PHASES = tuple(phase for channel in CHANNELS for phase in _phases_of(channel))


class ChannelSolution(NamedTuple):
    """What one channel gives."""

    # The energies of its bound states in MeV, the lowest first.
    levels: FloatArray
    # Stapp's bar phases in degrees, with shape (1 or 3, energies). Each δ lies within ±90°.
    phases: FloatArray


def _bar_phases(reactance: FloatArray) -> FloatArray:
    """Return the bar phases from the matrices that are tan δ for one wave, which have shape (energies, c, c)."""
    unit = np.eye(reactance.shape[-1])
    s_matrix = np.linalg.solve(unit - 1j * reactance, unit + 1j * reactance)
    deltas = np.angle(np.diagonal(s_matrix, axis1=1, axis2=2)).T / 2
    if len(deltas) == 1:
        return np.degrees(deltas)
    sine = (s_matrix[:, 0, 1] * np.exp(-1j * deltas.sum(axis=0))).imag
    mixing = np.arctan2(sine, np.abs(s_matrix[:, 0, 0])) / 2
    return np.degrees(np.vstack([deltas, mixing]))


def _on_shell_weights(mesh: Quadrature) -> FloatArray:
    """Return the weight of each on-shell point, which subtracts the pole from the principal value, in fm⁻³/MeV."""
    k0 = mesh.on_shell
    on_the_mesh = (mesh.weights / (k0[:, None] ** 2 - mesh.k**2)).sum(axis=1) + mesh.weight_at_zero / k0**2
    # Beyond the mesh's end, the integral has the same form with the ratio inverted.
    ratio = np.minimum(k0, mesh.end) / np.maximum(k0, mesh.end)
    return (k0 * np.arctanh(ratio) - k0**2 * on_the_mesh) / _KINETIC


def eigenstates(matrix: FloatArray, mesh: Quadrature) -> tuple[FloatArray, FloatArray]:
    """Return the Hamiltonian's eigenvalues in MeV, in no particular order, and its eigenvectors as columns."""
    shifted = hamiltonian(matrix, mesh.k, mesh.weights) + _OFFSET * np.eye(len(matrix) * mesh.k.size)
    # NumPy's routines, since SciPy's wheels bring a second pool of threads, which would fight NumPy's for the cores.
    inverses, states = np.linalg.eigh(np.linalg.inv(shifted))
    return 1 / inverses - _OFFSET, states


def solve(channel: Channel, potential: Blocks, mesh: Quadrature) -> ChannelSolution:
    """Solve one channel.

    The eigenstates of the Hamiltonian on the mesh give the K matrix at every energy as V + V (E − H)⁻¹ V. Adding the
    on-shell point to the mesh is then an equation of the size of the number of waves.
    """
    waves = len(channel.orbitals)
    levels, states = eigenstates(potential.on_mesh, mesh)

    # The axes are (energy, on-shell wave, eigenstate).
    rows = (potential.from_mesh_to_shell * mesh.root_of_measure).transpose(2, 0, 1, 3)
    from_shell = (rows.reshape(-1, len(states)) @ states).reshape(mesh.on_shell.size, waves, -1)
    gaps = _KINETIC * mesh.on_shell[:, None, None] ** 2 - levels
    on_shell = potential.on_shell.transpose(2, 0, 1)
    without_the_point = on_shell + (from_shell / gaps) @ from_shell.swapaxes(1, 2)
    feedback = _on_shell_weights(mesh)[:, None, None] * without_the_point
    k_matrix = np.linalg.solve(np.eye(waves) - feedback, without_the_point)

    # Stapp's ε is defined without the power of i that the off-diagonal elements carry.
    reactance = -np.pi / (2 * _KINETIC) * mesh.on_shell[:, None, None] * k_matrix * channel.power_of_i
    return ChannelSolution(levels=np.sort(levels[levels < 0]), phases=_bar_phases(reactance))


def solve_all(potentials: Sequence[Blocks], mesh: Quadrature) -> list[ChannelSolution]:
    return [solve(channel, blocks, mesh) for channel, blocks in steps(list(zip(CHANNELS, potentials, strict=True)))]
