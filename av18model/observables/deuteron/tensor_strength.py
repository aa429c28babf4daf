"""The deuteron as the tensor force is turned down, with the rest of the potential left as it is."""

from functools import cache, lru_cache

import numpy as np

from av18model import limits
from av18model.numerics.arrays import FloatArray, read_only
from av18model.observables.deuteron.partial_wave_solver import MESH, lowest_states
from av18model.pacing import pause_point
from av18model.waves.matrices import partial_wave_parts

# The critical strength is found to within this fraction of the full tensor force.
_STRENGTH_TOLERANCE = 5e-4


@cache
def _rest_and_tensor() -> FloatArray:
    parts = partial_wave_parts("3S1", MESH.rule[0])
    tensor = parts.pop("tensor")
    return read_only(np.array([np.sum(list(parts.values()), axis=0), tensor]))


@lru_cache(maxsize=256)
def bound_state(strength: float) -> tuple[float, float] | None:
    """Return the energy in MeV and the d-state probability, or None where nothing is bound."""
    pause_point()
    rest, tensor = _rest_and_tensor()
    energies, waves = lowest_states(rest + limits.TENSOR_STRENGTH.check("strength", strength) * tensor)
    if not energies.size:
        return None
    k, weights = MESH.rule
    return float(energies[0]), float(waves[1] ** 2 @ (weights * k * k))


@cache
def critical_strength() -> float:
    """Return the strength below which nothing is bound."""
    unbound, bound = 0.0, 1.0
    while bound - unbound > _STRENGTH_TOLERANCE:
        middle = (unbound + bound) / 2
        unbound, bound = (unbound, middle) if bound_state(middle) else (middle, bound)
    return bound
