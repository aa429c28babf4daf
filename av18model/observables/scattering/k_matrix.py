"""The Lippmann–Schwinger equation for the K matrix, on the energy shell."""

from collections.abc import Sequence

import numpy as np

from av18model.definition.constants import HBAR_C, KINETIC, NEUTRON_MASS, PROTON_MASS
from av18model.definition.functions import parse_pair
from av18model.numerics.arrays import ComplexArray, FloatArray
from av18model.observables.deuteron.solution import Panels
from av18model.observables.scattering import coulomb
from av18model.pacing import steps
from av18model.waves.channels import Channel
from av18model.waves.matrices import Interaction
from av18model.waves.momentum_pairs import MomentumPairs

# An on-shell momentum this close to a mesh point, relative to it, is replaced by one on either side.
_CLEARANCE = 1e-5
_ENERGIES_AT_ONCE = 250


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
        self._interaction, self.channels, self._mesh, self._charged = interaction, channels, mesh, charged
        self._on_mesh: list[FloatArray] | None = None

    def _potential(self, momenta: MomentumPairs) -> list[FloatArray]:
        """Return (parts, c, c, *momenta.shape) for each channel. A second part is to be multiplied by α′/α."""
        matrices = self._interaction.matrices(self.channels, momenta)
        return (
            coulomb.with_inner_terms(matrices, self.channels, momenta) if self._charged else [m[None] for m in matrices]
        )

    # This is not a cached_property, because on Python 3.11 all of those share a lock, and this work may be paused.
    @property
    def on_mesh(self) -> list[FloatArray]:
        if self._on_mesh is None:
            self._on_mesh = self._potential(MomentumPairs(k := self._mesh.rule[0], k))
        return self._on_mesh

    def _solve(self, inner: FloatArray, rows: FloatArray, corners: FloatArray, on_shell: FloatArray) -> FloatArray:
        """Return the on-shell matrix that is tan δ for one wave, with shape (energies, c, c)."""
        (k, weights), end, waves = self._mesh.rule, self._mesh.edges[-1], inner.shape[1]
        potential = np.empty((len(inner), waves, k.size + 1, waves, k.size + 1))
        potential[:, :, :-1, :, :-1] = inner.swapaxes(2, 3)
        last, kinetic = np.arange(1, waves + 1) * (k.size + 1) - 1, KINETIC[self._interaction.pair]
        result = np.empty((on_shell.size, waves, waves))
        for at, k0 in steps(list(enumerate(on_shell))):
            potential[:, :, -1, :, :-1], potential[:, :, :-1, :, -1] = (
                rows[..., at, :],
                rows[..., at, :].transpose(0, 2, 3, 1),
            )
            potential[:, :, -1, :, -1] = corners[..., at]
            whole = potential[0] + coulomb.enhancement(k0) * potential[1] if self._charged else potential[0]
            full = whole.reshape(last[-1] + 1, -1)
            # The on-shell point carries the subtraction that makes the principal value a smooth integral.
            poles = weights / (k0 * k0 - k * k)
            green = np.append(poles * k * k, k0 * np.arctanh(k0 / end) - k0 * k0 * poles.sum()) / kinetic
            solved = np.linalg.solve(np.eye(len(full)) - full * np.tile(green, waves), full[:, last])
            result[at] = -np.pi * k0 / (2 * kinetic) * solved[last]
        return result

    def _clear_of_the_mesh(self, on_shell: FloatArray) -> list[ComplexArray]:
        rows = self._potential(MomentumPairs(on_shell, self._mesh.rule[0]))
        corners = self._potential(MomentumPairs(on_shell, on_shell, diagonal=True))
        # Stapp's ε is defined without the power of i that the off-diagonal elements carry.
        parts = steps(list(zip(self.on_mesh, rows, corners, strict=True)))
        reactances = [
            self._solve(*part, on_shell) * channel.power_of_i
            for part, channel in zip(parts, self.channels, strict=True)
        ]
        if self._charged:
            reactances = coulomb.relative_to_coulomb(reactances, self.channels, on_shell)
        return [np.linalg.solve(np.eye(one.shape[-1]) - 1j * one, one + 0j) for one in reactances]

    def t_matrices(self, on_shell: FloatArray) -> list[ComplexArray]:
        """Return (S − 1)/2i for each channel, with shape (energies, c, c)."""
        close = (np.abs(on_shell[:, None] / self._mesh.rule[0] - 1) < _CLEARANCE).any(axis=1)
        step = 3 * _CLEARANCE
        moved = np.append(on_shell * (1 + step * close), on_shell[close] * (1 - step))
        parts = [
            self._clear_of_the_mesh(part) for part in steps(np.array_split(moved, -(-moved.size // _ENERGIES_AT_ONCE)))
        ]
        matrices = []
        for shares in zip(*parts, strict=True):
            t, below = np.split(np.concatenate(shares), [on_shell.size])
            t[close] = (t[close] + below) / 2
            matrices.append(t)
        return matrices
