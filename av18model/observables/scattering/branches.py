"""The branch of each phase shift: continuous in energy, and beginning at 180° times the number of bound states.

The sum of a channel's phases is minus the argument of its Fredholm determinant. On a mesh, that argument follows at any
one energy from counting eigenvalues, so no resonance is too narrow to be seen.
"""

import numpy as np

from av18model.definition.constants import KINETIC
from av18model.numerics.arrays import FloatArray, IntArray
from av18model.observables.scattering import coulomb
from av18model.observables.scattering.k_matrix import Blocks, Quadrature, Solver, k_matrix_of_the_mesh, on_shell_weights
from av18model.waves.channels import DEUTERON
from av18model.waves.matrices import hamiltonian

# In fm⁻¹. We follow the higher wave of a coupled channel up these momenta, and add more wherever a phase moves by more
# than this angle from one to the next.
_LADDER = np.concatenate([[1e-7], np.geomspace(3e-4, 0.3, 6), np.arange(0.5, 4, 0.25)])
_LARGEST_STEP = np.pi / 3
_MOST_HALVINGS = 40
# Above this J no force has a state near threshold, which the Coulomb force beyond its cut could move across it.
_HIGHEST_RESONANT_J = 8


class _Spectrum:
    """The one channel of a solver, diagonalised. The protons' coupling keeps its value at zero energy."""

    def __init__(self, solver: Solver) -> None:
        self._solver, (self._channel,) = solver, solver.channels
        self._matrix = solver.on_mesh[0].sum(axis=0)
        pair = solver.interaction.pair
        self._levels, self._states = np.linalg.eigh(hamiltonian(self._matrix, *solver.mesh.rule, pair))

    @property
    def bound_states(self) -> IntArray:
        """The number of bound states in each wave. A state counts for the wave that has most of it."""
        waves, bound = len(self._matrix), self._levels < 0
        shares = (self._states**2).reshape(waves, -1, bound.size).sum(axis=1)
        return np.bincount(shares.argmax(axis=0)[bound], minlength=waves)

    def phases(self, on_shell: FloatArray) -> FloatArray:
        """Return two rows: the sum of the phases on its true branch, and the last wave's phase within ±π/2."""
        solver, waves = self._solver, len(self._matrix)
        (k, weights), kinetic = solver.mesh.rule, KINETIC[solver.interaction.pair]
        on_shell = on_shell * (1 + solver.steps_aside(on_shell))
        mesh = Quadrature(k, weights, solver.mesh.edges[-1], on_shell)
        rows, corners = (solver.potential(pairs)[0].sum(axis=0) for pairs in mesh.pairs[1:])
        gaps = kinetic * on_shell[:, None] ** 2 - self._levels
        t = k_matrix_of_the_mesh(Blocks(self._matrix, rows, corners), mesh, gaps, self._states) / kinetic

        # Each level that the potential has pulled below the energy adds π, and the on-shell point adds the rest.
        pulled_below = (gaps > 0).sum(axis=1) - waves * np.searchsorted(k, on_shell)
        weight = (on_shell_weights(mesh) - 0.5j * np.pi * on_shell)[:, None]
        total = np.pi * pulled_below - np.angle(1 - weight * np.linalg.eigvalsh(t)).sum(axis=1)

        unit = np.eye(waves)
        reactance = weight.imag[..., None] * np.linalg.solve(unit - weight.real[..., None] * t, t)
        outgoing = unit + 1j * reactance
        if solver.charged and self._channel.j <= _HIGHEST_RESONANT_J:
            coulomb_waves = coulomb.waves_at_the_radius(solver.channels, on_shell)
            of_f, of_g = coulomb.coulomb_parts(reactance, self._channel, on_shell, coulomb_waves)
            total += np.angle(np.linalg.det(of_f + 1j * of_g) / np.linalg.det(outgoing))
            outgoing = of_f + 1j * of_g
        s_matrix = outgoing @ np.linalg.inv(outgoing.conj())
        return np.array([total, np.angle(s_matrix[:, -1, -1]) / 2])

    def both_waves(self, on_shell: FloatArray, slowest: float) -> FloatArray:
        """Return the sum of the phases, and the higher wave's phase as it grows from 0 at threshold."""
        k = np.union1d(np.maximum(_LADDER[on_shell.max() > _LADDER], slowest), on_shell)
        found = self.phases(k)
        for _ in range(_MOST_HALVINGS):
            found[1] = np.unwrap(found[1], period=np.pi)
            (steep,) = np.nonzero(np.abs(np.diff(found)).max(axis=0) > _LARGEST_STEP)
            if not steep.size:
                break
            middles = np.sqrt(k[steep] * k[steep + 1])
            k, found = np.insert(k, steep + 1, middles), np.insert(found, steep + 1, self.phases(middles), axis=1)
        return np.array([found[0], np.unwrap(found[1], period=np.pi)])[:, np.searchsorted(k, on_shell)]


def expected_phases(solver: Solver, on_shell: FloatArray) -> FloatArray:
    """Return each wave's phase shift in radians, close enough to choose its branch, with shape (c, energies)."""
    spectrum = _Spectrum(solver)
    slowest = coulomb.SLOWEST if solver.charged else _LADDER[0]
    on_shell = np.maximum(on_shell, slowest)
    # By Levinson's theorem each bound state adds π at threshold. An expansion's spurious ones are not to count.
    bound = counted = spectrum.bound_states
    if not solver.interaction.force:
        counted = np.array([solver.channels[0] == DEUTERON and bound.any(), 0])
    left_out = np.pi * (bound.sum() - counted.sum())
    if len(bound) == 1:
        return spectrum.phases(on_shell)[:1] - left_out
    total, higher = spectrum.both_waves(on_shell, slowest)
    higher += np.pi * counted[1]
    return np.array([total - left_out - higher, higher])
