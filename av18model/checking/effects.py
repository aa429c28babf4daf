"""What a matrix, its mesh and its cut each do to the deuteron, and what the cut does to the matrix."""

from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
from scipy.linalg import eigh

from av18model import limits
from av18model.checking.measurement import Measurement, mirrored
from av18model.numerics.arrays import FloatArray
from av18model.numerics.quadrature import gauss_panels
from av18model.observables.deuteron.bound_state import Deuteron, deuteron
from av18model.observables.deuteron.partial_wave_solver import MESH
from av18model.pacing import pause_point
from av18model.waves.channels import DEUTERON
from av18model.waves.cut import Potential
from av18model.waves.double_bessel import coupling
from av18model.waves.matrices import hamiltonian
from av18model.waves.momentum_pairs import MomentumPairs

# The panels, in fm beyond a cut, over which the deuteron feels what the cut takes away, and the points in each.
_TAIL_EDGES = np.array([0, 5, 20, 80])
_TAIL_NODES = 20
# Below this shift in MeV, first order is good to 0.2 %. Solving on a mesh is good to 0.1 eV, and so is better above it.
_FIRST_ORDER_LIMIT = 1e-4
# With an error below this share, the exact state gives the file's energy too: its change enters at second order.
_SAME_STATE = 1e-9
# On a finer mesh, the effect of a cut is taken from so many momenta. It is largest at the small ones.
_MOST_MOMENTA = 160


@dataclass(frozen=True)
class Energies:
    """The lowest energy in MeV from the file's matrix, from the exact one on the same mesh, and when converged."""

    theirs: float
    ours: float
    converged: float


@dataclass(frozen=True)
class CutEffect:
    """The largest changes that a cut makes, as shares of the largest element. None is for what does not apply."""

    # Against the whole potential or, for pp, against the potential with only its Coulomb terms cut.
    matrix: float | None
    strong: float | None
    # The shift of the deuteron's energy, in MeV.
    deuteron: float | None


def _hamiltonian(matrix: FloatArray, k: FloatArray, weights: FloatArray) -> FloatArray:
    """Return np's Hamiltonian on a mesh, with the symmetric part of this potential."""
    pause_point()
    if np.isnan(matrix).any():  # a file may give only one of the two blocks that mirror each other
        matrix = np.nan_to_num(mirrored(matrix))
    as_given = hamiltonian(matrix, k, weights)
    return (as_given + as_given.T) / 2


def _lowest_state(matrix: FloatArray) -> FloatArray:
    # The eigenvalue itself is only good to rounding of the largest kinetic energy, which a tangent mesh makes huge.
    _, states = eigh(matrix, subset_by_index=(0, 0))
    return np.asarray(states[:, 0])


@cache
def _whole_deuteron(em: bool) -> Deuteron:
    return deuteron(em=em)


@lru_cache(maxsize=16)
def _shift_by_cut(potential: Potential) -> float:
    """Return how far the cut moves the converged energy of the deuteron, in MeV."""
    if potential.cut is None:
        return 0.0
    whole = _whole_deuteron(potential.em)
    r, weights = gauss_panels(potential.cut.radius + _TAIL_EDGES, _TAIL_NODES)
    operators, functions = potential.at(r)
    tail = coupling(operators, DEUTERON, "np") @ functions[0]
    waves = whole.in_space(r)
    first_order = -float(np.einsum("ar,abr,br,r", waves, tail, waves, weights))
    if abs(first_order) < _FIRST_ORDER_LIMIT:
        return first_order
    k, weights = MESH.rule
    with_the_cut = _hamiltonian(potential.matrix(DEUTERON, MomentumPairs(k, k)), k, weights)
    state = _lowest_state(with_the_cut)
    return float(state @ with_the_cut @ state) - whole.energy


def deuteron_energies(found: Measurement) -> Energies | None:
    match = found.match
    # One triangle of three blocks lacks half of the off-diagonal one.
    needed_blocks = 4 if found.blocks.is_triangle else 3
    is_whole_channel = match.channel == DEUTERON and len(match.arrangement.blocks) >= needed_blocks
    if not (is_whole_channel and found.identified) or match.weights is None:
        return None
    theirs = _hamiltonian(found.matrix, match.k, match.weights)
    ours = _hamiltonian(found.exact, match.k, match.weights)
    our_state = _lowest_state(ours)
    their_state = our_state if found.error.share < _SAME_STATE else _lowest_state(theirs)
    return Energies(
        theirs=float(their_state @ theirs @ their_state),
        ours=float(our_state @ ours @ our_state),
        converged=_whole_deuteron(match.potential.em).energy + _shift_by_cut(match.potential),
    )


def _telling_momenta(k: FloatArray) -> FloatArray:
    k = np.sort(k)
    k = k[: max(1, int((k <= limits.MOMENTUM.high).sum()))]
    if k.size <= _MOST_MOMENTA:
        return k
    spread = np.linspace(0, k.size - 1, _MOST_MOMENTA // 2).astype(int)
    return np.union1d(k[: _MOST_MOMENTA // 2], k[spread])


def cut_effect(found: Measurement) -> CutEffect | None:
    potential = found.match.potential
    if potential.cut is None or not found.identified:
        return None
    k = _telling_momenta(found.match.k)

    def change(before: Potential, after: Potential) -> float:
        first, second = (variant.matrix(found.match.channel, MomentumPairs(k, k)) for variant in (before, after))
        return float(np.abs(found.match.arrangement.columns(second - first)).max() / found.largest)

    whole = potential.least_cut
    strong = replace(potential, em=False)
    return CutEffect(
        matrix=change(whole, potential) if whole != potential else None,
        strong=change(Potential(potential.pair), strong) if potential.cuts_strong_force else None,
        deuteron=_shift_by_cut(potential) if found.match.channel == DEUTERON else None,
    )
