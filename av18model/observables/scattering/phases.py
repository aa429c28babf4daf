"""Phase shifts from the Lippmann–Schwinger equation for the K matrix."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import ComplexArray, FloatArray, Form
from av18model.constants import HBAR_C, KINETIC, NEUTRON_MASS, PROTON_MASS
from av18model.functions import parse_pair
from av18model.observables.deuteron.partial_wave_solver import MESH, lowest_states
from av18model.pacing import steps
from av18model.waves.channels import DEUTERON, Channel, parse_channel
from av18model.waves.layout import Layout
from av18model.waves.matrices import Interaction

# On-shell momenta in fm⁻¹, close enough that no phase moves by 90° from one to the next.
_LADDER = np.concatenate([[0.002, 0.01, 0.03, 0.08, 0.16, 0.3], np.arange(0.5, 4, 0.25)])
# An on-shell momentum this close to a mesh point, relative to it, is replaced by one on either side.
_CLEARANCE = 1e-5


def on_shell_momentum(t_lab: FloatArray, pair: str) -> FloatArray:
    """Return k in fm⁻¹ for a laboratory energy in MeV."""
    if (pair := parse_pair(pair)) == "np":
        total = (PROTON_MASS + NEUTRON_MASS) ** 2 + 2 * PROTON_MASS * t_lab
        return PROTON_MASS * np.sqrt(t_lab) * np.sqrt((t_lab + 2 * NEUTRON_MASS) / total) / HBAR_C
    return np.sqrt(t_lab) / np.sqrt(2 * KINETIC[pair])


def _reactance(interaction: Interaction, channel: Channel, on_shell: FloatArray) -> FloatArray:
    """Return the on-shell matrix that is tan δ for one wave, with shape (energies, c, c)."""
    (k, weights), end, waves = MESH.rule, MESH.edges[-1], len(channel.orbitals)
    potential = np.empty((waves, waves, k.size + 1, k.size + 1))
    potential[..., :-1, :-1] = interaction.matrix(channel, Layout(k, k))
    rows = interaction.matrix(channel, Layout(on_shell, k))
    corners = interaction.matrix(channel, Layout(on_shell, on_shell, diagonal=True))
    last = np.arange(1, waves + 1) * (k.size + 1) - 1
    kinetic = KINETIC[interaction.pair]
    result = np.empty((on_shell.size, waves, waves))
    for at, k0 in steps(list(enumerate(on_shell))):
        potential[..., -1, :-1], potential[..., :-1, -1] = rows[:, :, at], rows[:, :, at].swapaxes(0, 1)
        potential[..., -1, -1] = corners[..., at]
        full = potential.transpose(0, 2, 1, 3).reshape(last[-1] + 1, -1)
        # The on-shell point carries the subtraction that makes the principal value a smooth integral.
        poles = weights / (k0 * k0 - k * k)
        green = np.append(poles * k * k, k0 * np.arctanh(k0 / end) - k0 * k0 * poles.sum()) / kinetic
        solved = np.linalg.solve(np.eye(len(full)) - full * np.tile(green, waves), full[:, last])
        result[at] = -np.pi * k0 / (2 * kinetic) * solved[last]
    # Stapp's ε is defined without the power of i that the off-diagonal elements carry.
    return result * (2 * np.eye(waves) - 1)


def _s_matrix(interaction: Interaction, channel: Channel, on_shell: FloatArray) -> ComplexArray:
    close = (np.abs(on_shell[:, None] / MESH.rule[0] - 1) < _CLEARANCE).any(axis=1)
    step = 3 * _CLEARANCE
    reactance = _reactance(interaction, channel, np.append(on_shell * (1 + step * close), on_shell[close] * (1 - step)))
    one = np.eye(len(channel.orbitals))
    s, below = np.split(np.linalg.solve(one - 1j * reactance, one + 1j * reactance), [on_shell.size])
    s[close] = (s[close] + below) / 2
    return s.astype(complex)


def _binds(interaction: Interaction) -> bool:
    """Say whether ³S₁–³D₁ has a bound state, which by Levinson's theorem starts its phase from 180°."""
    k = MESH.rule[0]
    return interaction.form is None or bool(lowest_states(interaction.matrix(DEUTERON, Layout(k, k)))[0].size)


def _phases(interaction: Interaction, channel: Channel, on_shell: FloatArray) -> FloatArray:
    """Return the bar phases in radians, each on the branch that continuity from threshold leads to."""
    ladder = _LADDER[: np.searchsorted(_LADDER, on_shell.max()) + 1]
    s = _s_matrix(interaction, channel, np.concatenate([ladder, on_shell]))
    guide, deltas = np.split(np.angle(np.diagonal(s, axis1=1, axis2=2)).T / 2, [ladder.size], axis=1)
    guide = np.unwrap(guide, period=np.pi)
    if channel == DEUTERON and _binds(interaction):
        guide[0] += np.pi
    expected = np.array([np.interp(on_shell, ladder, row) for row in guide])
    deltas = deltas + np.pi * np.round((expected - deltas) / np.pi)
    if len(deltas) == 1:
        return deltas
    # The sign of ε follows the branches, so it is taken last.
    s = s[ladder.size :]
    sine = (s[:, 0, 1] * np.exp(-1j * deltas.sum(axis=0))).imag
    return np.vstack([deltas, np.arctan2(sine, np.abs(s[:, 0, 0])) / 2])


def _interaction(pair: str, form: Form | None, em: bool) -> Interaction:
    if em and parse_pair(pair) == "pp":
        raise ValueError("em must be off for pp scattering, which is computed without the Coulomb force")
    return Interaction(pair, form, bool(em))


def phase_shifts(
    channel: str, t_lab: ArrayLike, *, pair: str = "np", form: Form | None = None, em: bool = False
) -> FloatArray:
    """Return Stapp's bar phases in degrees at laboratory energies in MeV: (1, n), or (3, n) for δ₁, δ₂, ε.

    They are continuous in energy, and ³S₁ starts from 180°. pp is without the Coulomb force. The potential
    was fitted up to 350 MeV; beyond that, the phases are those of the potential and not of nature.
    """
    parsed, energies = parse_channel(channel, pair), limits.T_LAB.row("t_lab", t_lab, limits.MAX_ENERGIES)
    return np.degrees(_phases(_interaction(pair, form, em), parsed, on_shell_momentum(energies, pair)))


def phase_difference(phases: FloatArray, reference: FloatArray) -> FloatArray:
    """Return phases less a reference, in degrees, after moving each δ to the reference's branch."""
    turns = np.round((phases[:2] - reference[:2]) / 180)
    # Half a turn of one δ reverses the sign of ε.
    return np.vstack([phases[:2] - 180 * turns, phases[2:] * (1 - 2 * (turns.sum(axis=0) % 2))]) - reference


class LowEnergy(NamedTuple):
    """The parameters of k cot δ = −1/a + r k²/2 + …, in fm."""

    scattering_length: float
    effective_range: float


def low_energy(channel: str, *, pair: str = "np", form: Form | None = None, em: bool = False) -> LowEnergy:
    """Return the scattering length and effective range of ¹S₀ or ³S₁, fitted below 0.15 MeV."""
    parsed = parse_channel(channel, pair)
    if parsed.orbitals[0]:
        raise ValueError(f"channel must be 1S0 or 3S1 for a scattering length, not {parsed.name}")
    k = on_shell_momentum(np.linspace(0.01, 0.15, 8), pair)
    delta = _phases(_interaction(pair, form, em), parsed, k)[0]
    intercept, slope, _ = polynomial.polyfit(k * k, k / np.tan(delta), 2)
    return LowEnergy(float(-1 / intercept), float(2 * slope))
