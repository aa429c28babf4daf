"""The spurious states that an expansion binds only on a mesh that reaches very large momenta.

As k = k′ grows, the exact potential falls to 0, but an expansion's error may leave a constant. The huge last weights
of a mesh that is mapped to infinity turn even a tiny negative constant into a bound state.
"""

from collections.abc import Sequence

import numpy as np

from av18model import limits
from av18model.choosing.outcome import CHANNELS
from av18model.definition.constants import KINETIC
from av18model.numerics.arrays import FloatArray, Form
from av18model.waves.matrices import Interaction, side_by_side
from av18model.waves.momentum_pairs import MomentumPairs

# The last points of a mapped mesh lie about evenly in 1/k. Those here go from 800 fm⁻¹ to the largest momentum that we
# accept, and the last weight is 2.6 times its momentum, as in a tangent or a graded mesh.
_PLACES = np.arange(48) + 1 / 2.6
_K = limits.MESH_MOMENTUM.high * _PLACES[0] / _PLACES
_WEIGHTS = _K / _PLACES
PAIRS = MomentumPairs(_K, _K)


def count_in(matrices: Sequence[FloatArray]) -> int:
    """Return how many states the channels' matrices on PAIRS bind.

    Divided by k k′, the Hamiltonian has as many negative eigenvalues as before, and its kinetic energy is a constant.
    """
    count = 0
    for matrix in matrices:
        potential = side_by_side(matrix * np.sqrt(np.outer(_WEIGHTS, _WEIGHTS)))
        count += int(np.count_nonzero(np.linalg.eigvalsh(potential) + KINETIC["np"] < 0))
    return count


def count_of(form: Form) -> int:
    return count_in(Interaction("np", form).matrices(CHANNELS, PAIRS))
