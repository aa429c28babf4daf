"""Phase shifts, and the parameters of low energy."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import FloatArray, Form
from av18model.functions import parse_pair
from av18model.observables.deuteron.partial_wave_solver import MESH, lowest_states
from av18model.observables.scattering import coulomb
from av18model.observables.scattering.k_matrix import Solver, on_shell_momentum
from av18model.waves.channels import DEUTERON, Channel, parse_channel
from av18model.waves.matrices import Interaction

# On-shell momenta in fm⁻¹, close enough that no phase moves by 90° from one to the next.
_LADDER = np.concatenate([[0.002, 0.01, 0.03, 0.08, 0.16, 0.3], np.arange(0.5, 4, 0.25)])


def _phases(channel: Channel, on_shell: FloatArray, pair: str, form: Form | None, em: bool) -> FloatArray:
    """Return the bar phases in radians, each on the branch that continuity from threshold leads to."""
    charged = em and parse_pair(pair) == "pp"
    solver = Solver(Interaction(pair, form, em and not charged), [channel], coulomb.MESH if charged else MESH, charged)
    ladder = _LADDER[: np.searchsorted(_LADDER, on_shell.max()) + 1]
    s = np.eye(len(channel.orbitals)) + 2j * solver.t_matrices(np.concatenate([ladder, on_shell]))[0]
    guide, deltas = np.split(np.angle(np.diagonal(s, axis1=1, axis2=2)).T / 2, [ladder.size], axis=1)
    guide = np.unwrap(guide, period=np.pi)
    # By Levinson's theorem, a bound state starts the phase from 180°.
    if channel == DEUTERON and (form is None or lowest_states(solver.on_mesh[0][0])[0].size):
        guide[0] += np.pi
    expected = np.array([np.interp(on_shell, ladder, row) for row in guide])
    deltas = deltas + np.pi * np.round((expected - deltas) / np.pi)
    if len(deltas) == 1:
        return deltas
    # The sign of ε follows the branches, so it is taken last.
    s = s[ladder.size :]
    sine = (s[:, 0, 1] * np.exp(-1j * deltas.sum(axis=0))).imag
    return np.vstack([deltas, np.arctan2(sine, np.abs(s[:, 0, 0])) / 2])


def phase_shifts(
    channel: str, t_lab: ArrayLike, *, pair: str = "np", form: Form | None = None, em: bool = False
) -> FloatArray:
    """Return Stapp's bar phases in degrees at laboratory energies in MeV: (1, n), or (3, n) for δ₁, δ₂, ε.

    They are continuous in energy, and ³S₁ starts from 180°. For pp, `em=True` adds the Coulomb force, and the phases
    are relative to it as in the published tables. The potential was fitted up to 350 MeV; beyond that, the phases are
    those of the potential and not of nature.
    """
    parsed, energies = parse_channel(channel, pair), limits.T_LAB.row("t_lab", t_lab, limits.MAX_ENERGIES)
    return np.degrees(_phases(parsed, on_shell_momentum(energies, pair), pair, form, bool(em)))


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
    if em and parse_pair(pair) == "pp":
        raise ValueError("em must be off for pp here: with the Coulomb force, k cot δ has no plain expansion in k²")
    k = on_shell_momentum(np.linspace(0.01, 0.15, 8), pair)
    delta = _phases(parsed, k, pair, form, bool(em))[0]
    intercept, slope, _ = polynomial.polyfit(k * k, k / np.tan(delta), 2)
    return LowEnergy(float(-1 / intercept), float(2 * slope))
