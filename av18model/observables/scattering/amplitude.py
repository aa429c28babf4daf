"""The scattering amplitude: the low waves in full, the rest in the Born approximation, and the long-range forces."""

import math

import numpy as np

from av18model import limits
from av18model.definition.constants import KINETIC
from av18model.numerics.arrays import ComplexArray, FloatArray, Form
from av18model.observables.deuteron.partial_wave_solver import MESH
from av18model.observables.deuteron.solution import Panels
from av18model.observables.scattering import coulomb, long_range
from av18model.observables.scattering.k_matrix import Solver
from av18model.pacing import steps
from av18model.waves.channels import Channel, list_channels
from av18model.waves.kernels import spin_angle_functions
from av18model.waves.matrices import Interaction
from av18model.waves.momentum_pairs import MomentumPairs
from av18model.waves.operators import PROJECTORS, potential

# Behind their centrifugal barriers, the waves from J = 3 up need no large momenta. The edges are in fm⁻¹.
_LIGHT_MESH = Panels((0, 0.5, 2, 8, 25), (14, 24, 40, 14))
# The highest J of each group of channels that are solved together. The first needs the full mesh.
_GROUPS = (2, 8, 13, int(limits.J.high))


def waves_needed(k: FloatArray | float) -> int:
    """Return the J beyond which the Born approximation is good to a few parts in a million, for k in fm⁻¹."""
    return min(int(limits.J.high), math.ceil(4 + 6.5 * np.max(k)))


class Collision:
    """A pair of nucleons and their force. It keeps its matrices, so that further energies cost little."""

    def __init__(self, pair: str, form: Form | None, em: bool) -> None:
        self._strong = Interaction(pair, form)
        self.pair = self._strong.pair
        self._em = em
        self.charged = em and self.pair == "pp"
        channels, self._solvers = list_channels(int(limits.J.high), self.pair), []
        if em and not self.charged:
            # As in the published tables, only the S waves of neutral pairs feel the electromagnetic terms.
            s_waves = [channel for channel in channels if not channel.orbitals[0]]
            self._solvers.append(Solver(Interaction(pair, self._strong.form, True), s_waves, MESH))
            channels = [channel for channel in channels if channel not in s_waves]
        for highest in _GROUPS:
            mesh = _LIGHT_MESH if highest > _GROUPS[0] else coulomb.MESH if self.charged else MESH
            self._solvers.append(Solver(self._strong, [c for c in channels if c.j <= highest], mesh, self.charged))
            channels = [channel for channel in channels if channel.j > highest]

    def waves(self, k: FloatArray, j_max: int) -> dict[Channel, ComplexArray]:
        """Return (S − 1)/2ik in fm for each channel up to j_max, with shape (energies, c, c)."""
        solvers = [solver for solver in self._solvers if solver.channels[0].j <= j_max]
        found = (pair for solver in steps(solvers) for pair in zip(solver.channels, solver.t_matrices(k), strict=True))
        return {channel: t / k[:, None, None] for channel, t in found if channel.j <= j_max}

    def _born(self, k: float, theta: FloatArray) -> ComplexArray:
        """Return the Born amplitude of all waves. For each isospin it takes what the Pauli principle allows."""
        outgoing = k * np.stack([np.sin(theta), 0 * theta, np.cos(theta)], axis=-1)
        amplitude = np.zeros((theta.size, 4, 4), complex)
        for isospin in (0, 1) if self.pair == "np" else (1,):
            options = {"pair": self.pair, "isospin": isospin, "form": self._strong.form}
            direct, exchange = potential([outgoing, -outgoing], [0, 0, k], **options)  # type: ignore[arg-type]
            amplitude += (direct - (-1) ** isospin * exchange @ (PROJECTORS[0] - PROJECTORS[1])) / 2
        amplitude *= -2 * np.pi**2 / KINETIC[self.pair]
        return amplitude

    def _phase_factor(self, k: float, l: FloatArray) -> ComplexArray:
        """Return the factor that a wave gains from the long-range forces between protons, on its way in or out."""
        if not self.charged:
            return np.ones_like(l, complex)
        return np.exp(1j * (long_range.coulomb_phase(k, l) + long_range.small_phases(k, l)))

    def _summed(self, waves: dict[Channel, ComplexArray], theta: FloatArray) -> ComplexArray:
        amplitude = np.zeros((theta.size, 4, 4), complex)
        for channel, t in steps(list(waves.items())):
            outgoing = np.array([spin_angle_functions(channel, l, theta) for l in channel.orbitals])
            incoming = np.array([spin_angle_functions(channel, l, np.zeros(1))[:, 0] for l in channel.orbitals])
            amplitude += 4 * np.pi * np.einsum("omxa,omb->xab", outgoing, np.tensordot(t, incoming, axes=1))
        return amplitude

    def amplitude(self, k: float, theta: FloatArray, j_max: int, born: bool) -> ComplexArray:
        """Return M in fm, with shape (angles, 4, 4)."""
        on_shell, waves = np.array([k]), {}
        for channel, t in self.waves(on_shell, j_max).items():
            # A plane wave's parts carry the power of i that Stapp's S leaves out.
            phase = self._phase_factor(k, np.array(channel.orbitals))
            waves[channel] = t[0] * np.outer(phase, phase) * channel.power_of_i
        rest: ComplexArray | float = 0.0
        if born:
            # The waves that are left lie mostly just above j_max, and share their electromagnetic phase.
            phase = self._phase_factor(k, np.array(j_max + 3)) ** 2
            corners = self._strong.matrices(list(waves), MomentumPairs(on_shell, on_shell))
            for channel, corner in zip(list(waves), corners, strict=True):
                waves[channel] += phase * np.pi / (2 * KINETIC[self.pair]) * corner[..., 0, 0]
            rest = phase * self._born(k, theta)
        nuclear = (self._summed(waves, theta) + rest) * (1 if self.pair == "np" else 2)
        return nuclear + long_range.amplitude(self.pair, k, theta) if self._em else nuclear
