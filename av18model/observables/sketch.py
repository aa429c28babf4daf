"""A force's bound states and phase shifts on a small mesh: good for a plot, and fast enough to follow a slider."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from av18model.numerics.arrays import FloatArray, read_only
from av18model.observables.deuteron import partial_wave_solver
from av18model.observables.deuteron.solution import Panels, Solution
from av18model.observables.scattering.k_matrix import on_shell_momentum
from av18model.observables.scattering.phases import bar_phases
from av18model.transforms.force import FixedForce
from av18model.waves.channels import Channel, parse_channel
from av18model.waves.matrices import KINDS, Interaction, hamiltonian
from av18model.waves.momentum_pairs import MomentumPairs

# The edges are in fm⁻¹.
_MESH = Panels((0, 0.1, 0.5, 2.5, 9, 35), (8, 10, 24, 24, 16))


@lru_cache(maxsize=32)
def _parts(
    operators: int, pair: str, em: bool, channel: Channel, k_out: bytes, k_in: bytes, diagonal: bool
) -> FloatArray:
    """Return a matrix split by the force's three ranges, and then by KINDS. Each range has the electromagnetic part."""
    momenta = MomentumPairs(np.frombuffer(k_out), np.frombuffer(k_in), diagonal)
    ranges = [Interaction(pair, FixedForce(operators, *factors), em) for factors in np.eye(3).tolist()]
    return read_only(np.array([one.mixtures([channel], momenta, np.eye(len(KINDS)))[0] for one in ranges]))


class _FromParts(Interaction):
    """A force whose matrices are sums of kept parts, so that other factors need no new integrals."""

    def matrices(self, channels: Sequence[Channel], momenta: MomentumPairs) -> list[FloatArray]:
        force = self.force
        assert force
        by_kind = [{"tensor": force.tensor, "L·S": force.spin_orbit}.get(kind, 1.0) for kind in KINDS]
        factors = np.outer([force.pion, force.two_pion, force.core], by_kind)
        factors[:, KINDS.index("electromagnetic")] = 1, 0, 0
        where = momenta.k_out.tobytes(), momenta.k_in.tobytes(), momenta.diagonal
        return [np.tensordot(factors, _parts(force.operators, self.pair, self.em, one, *where)) for one in channels]


def levels(channel: str, force: FixedForce, em: bool) -> FloatArray:
    """Return the energies in MeV of np's bound states in a channel, the lowest first."""
    k, weights = _MESH.rule
    matrix = _FromParts("np", force, em).matrix(parse_channel(channel), MomentumPairs(k, k))
    energies = np.linalg.eigvalsh(hamiltonian(matrix, k, weights))
    return energies[energies < 0]


def deuteron(force: FixedForce, em: bool) -> Solution:
    return partial_wave_solver.solve(_FromParts("np", force, em), keep_potential=False, mesh=_MESH)


def phase_shifts(channel: str, t_lab: FloatArray, pair: str, force: FixedForce, em: bool) -> FloatArray:
    on_shell = on_shell_momentum(t_lab, pair)
    return np.degrees(bar_phases(parse_channel(channel, pair), on_shell, pair, force, em, _MESH, _FromParts))
