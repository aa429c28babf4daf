"""The Lippmann–Schwinger equation for the K matrix, on the energy shell.

`Solver` solves it anew at each energy, for any pair and with the Coulomb force. `solve` is the fast one for many
energies: it diagonalises np's Hamiltonian once, which gives the bound states too.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from av18model.definition.constants import HBAR_C, KINETIC, NEUTRON_MASS, PROTON_MASS
from av18model.definition.functions import parse_pair
from av18model.numerics.arrays import ComplexArray, FloatArray
from av18model.observables.deuteron.solution import Panels
from av18model.observables.scattering import coulomb
from av18model.pacing import steps
from av18model.waves.channels import Channel
from av18model.waves.matrices import Interaction, hamiltonian
from av18model.waves.momentum_pairs import MomentumPairs

# An on-shell momentum this close to a mesh point, relative to it, is replaced by one on either side.
_CLEARANCE = 1e-5
_ENERGIES_AT_ONCE = 250

# ħ²/(2 m_r) in MeV fm².
_NP_KINETIC = KINETIC["np"]
# In MeV. We diagonalise 1/(H + this), because the huge kinetic energies of a long mesh would drown H's low levels.
_OFFSET = 100.0


def on_shell_momentum(t_lab: FloatArray, pair: str) -> FloatArray:
    """Return the centre-of-mass momentum k in fm⁻¹ for a laboratory energy in MeV, by relativistic kinematics."""
    if (pair := parse_pair(pair)) == "np":
        total = (PROTON_MASS + NEUTRON_MASS) ** 2 + 2 * PROTON_MASS * t_lab
        return PROTON_MASS * np.sqrt(t_lab) * np.sqrt((t_lab + 2 * NEUTRON_MASS) / total) / HBAR_C
    return np.sqrt(t_lab) / np.sqrt(2 * KINETIC[pair])


class Solver:
    """Some channels on one mesh. Their potential there is kept, so that further energies cost little.

    With `charged`, the protons' Coulomb force is added to the interaction, and the results are relative to it.
    """

    def __init__(
        self, interaction: Interaction, channels: Sequence[Channel], mesh: Panels, charged: bool = False
    ) -> None:
        self.interaction, self.channels, self.mesh, self.charged = interaction, channels, mesh, charged
        self._on_mesh: list[FloatArray] | None = None

    def potential(self, momenta: MomentumPairs) -> list[FloatArray]:
        """Return (parts, c, c, *momenta.shape) for each channel. A second part is to be multiplied by α′/α."""
        matrices = self.interaction.matrices(self.channels, momenta)
        return (
            coulomb.with_inner_terms(matrices, self.channels, momenta) if self.charged else [m[None] for m in matrices]
        )

    # This is not a cached_property, because on Python 3.11 all of those share a lock, and this work may be paused.
    @property
    def on_mesh(self) -> list[FloatArray]:
        if self._on_mesh is None:
            self._on_mesh = self.potential(MomentumPairs(k := self.mesh.rule[0], k))
        return self._on_mesh

    def _solve(self, inner: FloatArray, rows: FloatArray, corners: FloatArray, on_shell: FloatArray) -> FloatArray:
        """Return the on-shell matrix that is tan δ for one wave, with shape (energies, c, c)."""
        (k, weights), end, waves = self.mesh.rule, self.mesh.edges[-1], inner.shape[1]
        potential = np.empty((len(inner), waves, k.size + 1, waves, k.size + 1))
        potential[:, :, :-1, :, :-1] = inner.swapaxes(2, 3)
        last, kinetic = np.arange(1, waves + 1) * (k.size + 1) - 1, KINETIC[self.interaction.pair]
        result = np.empty((on_shell.size, waves, waves))
        for at, k0 in steps(list(enumerate(on_shell))):
            potential[:, :, -1, :, :-1], potential[:, :, :-1, :, -1] = (
                rows[..., at, :],
                rows[..., at, :].transpose(0, 2, 3, 1),
            )
            potential[:, :, -1, :, -1] = corners[..., at]
            whole = potential[0] + coulomb.enhancement(k0) * potential[1] if self.charged else potential[0]
            full = whole.reshape(last[-1] + 1, -1)
            # The on-shell point carries the subtraction that makes the principal value a smooth integral.
            poles = weights / (k0 * k0 - k * k)
            green = np.append(poles * k * k, k0 * np.arctanh(k0 / end) - k0 * k0 * poles.sum()) / kinetic
            solved = np.linalg.solve(np.eye(len(full)) - full * np.tile(green, waves), full[:, last])
            result[at] = -np.pi * k0 / (2 * kinetic) * solved[last]
        return result

    def _clear_of_the_mesh(self, on_shell: FloatArray) -> list[ComplexArray]:
        rows = self.potential(MomentumPairs(on_shell, self.mesh.rule[0]))
        corners = self.potential(MomentumPairs(on_shell, on_shell, diagonal=True))
        # Stapp's ε is defined without the power of i that the off-diagonal elements carry.
        parts = steps(list(zip(self.on_mesh, rows, corners, strict=True)))
        reactances = [
            self._solve(*part, on_shell) * channel.power_of_i
            for part, channel in zip(parts, self.channels, strict=True)
        ]
        if self.charged:
            reactances = coulomb.relative_to_coulomb(reactances, self.channels, on_shell)
        return [np.linalg.solve(np.eye(one.shape[-1]) - 1j * one, one + 0j) for one in reactances]

    def steps_aside(self, on_shell: FloatArray) -> FloatArray:
        """Return the share by which each momentum must move to be clear of the mesh's points. For most it is 0."""
        is_close = (np.abs(on_shell[:, None] / self.mesh.rule[0] - 1) < _CLEARANCE).any(axis=1)
        return np.where(is_close, 3 * _CLEARANCE, 0.0)

    def t_matrices(self, on_shell: FloatArray) -> list[ComplexArray]:
        """Return (S − 1)/2i for each channel, with shape (energies, c, c)."""
        step = self.steps_aside(on_shell)
        close = step > 0
        moved = np.append(on_shell * (1 + step), (on_shell * (1 - step))[close])
        parts = [
            self._clear_of_the_mesh(part) for part in steps(np.array_split(moved, -(-moved.size // _ENERGIES_AT_ONCE)))
        ]
        matrices = []
        for shares in zip(*parts, strict=True):
            t, below = np.split(np.concatenate(shares), [on_shell.size])
            t[close] = (t[close] + below) / 2
            matrices.append(t)
        return matrices


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Momenta and their weights for dk, in fm⁻¹, with the upper end of the integral that they stand for."""

    k: FloatArray
    weights: FloatArray
    end: float
    # The momenta at which the phases are taken.
    on_shell: FloatArray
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


class Blocks(NamedTuple):
    """One channel's potential in MeV fm³. The first two axes of each block are the outgoing and the incoming wave."""

    on_mesh: FloatArray
    from_mesh_to_shell: FloatArray
    on_shell: FloatArray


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


def on_shell_weights(mesh: Quadrature) -> FloatArray:
    """Return the weight of each on-shell point for k² dk/(k₀² − k²), which subtracts the pole, in fm⁻¹."""
    k0 = mesh.on_shell
    on_the_mesh = (mesh.weights / (k0[:, None] ** 2 - mesh.k**2)).sum(axis=1) + mesh.weight_at_zero / k0**2
    # Beyond the mesh's end, the integral has the same form with the ratio inverted.
    ratio = np.minimum(k0, mesh.end) / np.maximum(k0, mesh.end)
    return k0 * np.arctanh(ratio) - k0**2 * on_the_mesh


def eigenstates(matrix: FloatArray, mesh: Quadrature) -> tuple[FloatArray, FloatArray]:
    """Return the Hamiltonian's eigenvalues in MeV, in no particular order, and its eigenvectors as columns."""
    shifted = hamiltonian(matrix, mesh.k, mesh.weights) + _OFFSET * np.eye(len(matrix) * mesh.k.size)
    # NumPy's routines, since SciPy's wheels bring a second pool of threads, which would fight NumPy's for the cores.
    inverses, states = np.linalg.eigh(np.linalg.inv(shifted))
    return 1 / inverses - _OFFSET, states


def k_matrix_of_the_mesh(potential: Blocks, mesh: Quadrature, gaps: FloatArray, states: FloatArray) -> FloatArray:
    """Return V + V (E − H)⁻¹ V on the energy shell, with shape (energies, c, c), from the eigenstates of H on the mesh.

    `gaps` holds each energy less each eigenvalue.
    """
    # The axes are (energy, on-shell wave, eigenstate).
    rows = (potential.from_mesh_to_shell * mesh.root_of_measure).transpose(2, 0, 1, 3)
    from_shell = (rows.reshape(-1, len(states)) @ states).reshape(mesh.on_shell.size, -1, len(states))
    return potential.on_shell.transpose(2, 0, 1) + (from_shell / gaps[:, None]) @ from_shell.swapaxes(1, 2)


def solve(channel: Channel, potential: Blocks, mesh: Quadrature) -> ChannelSolution:
    """Solve one channel. Adding the on-shell point to the mesh is an equation of the size of the number of waves."""
    waves = len(channel.orbitals)
    levels, states = eigenstates(potential.on_mesh, mesh)
    without_the_point = k_matrix_of_the_mesh(
        potential, mesh, _NP_KINETIC * mesh.on_shell[:, None] ** 2 - levels, states
    )
    feedback = on_shell_weights(mesh)[:, None, None] / _NP_KINETIC * without_the_point
    k_matrix = np.linalg.solve(np.eye(waves) - feedback, without_the_point)

    # Stapp's ε is defined without the power of i that the off-diagonal elements carry.
    reactance = -np.pi / (2 * _NP_KINETIC) * mesh.on_shell[:, None, None] * k_matrix * channel.power_of_i
    return ChannelSolution(levels=np.sort(levels[levels < 0]), phases=_bar_phases(reactance))
