"""A user's mesh as the standard test solves on it: where its integral ends, and why it may not be judged at all."""

import math

import numpy as np

from av18model import limits
from av18model.choosing.outcome import ON_SHELL, Quadrature
from av18model.notation import rounded
from av18model.numerics.arrays import FloatArray
from av18model.waves.mesh import Mesh
from av18model.waves.weights import doubt_of_weights

# Fewer points do not show where the integral ends.
FEWEST_POINTS = 4
# The weights of a finite rule add up to little more than its last point. Those of a mapping to infinity add up to
# over twice as much.
_LARGEST_SUM_IF_FINITE = 1.5
# In fm⁻¹. The end of a mapped mesh is found from the integral of 1/(k² + a²), with this a.
_PROBE_SCALE = 3.0
# A rule that begins at 0 has its first point no further out than about that point's weight.
_FURTHEST_FIRST_POINT = 1.5
# In fm⁻¹. A smaller gap at k = 0 is no reason to blame the gap.
_HARMLESS_GAP = 1e-7
# In fm⁻¹. An on-shell momentum keeps this far from every point, since rounding errors grow as 1/distance².
_CLEARANCE = 4e-5
# Numbers that survive being rounded to so many digits have been rounded, unless the mesh is an even one.
_ROUNDED_DIGITS = 9


def _distinct_points(mesh: Mesh) -> tuple[FloatArray, FloatArray]:
    """Return the rising momenta that have a weight. Two panels may share a point, which then has both weights."""
    assert mesh.weights is not None
    k, place = np.unique(mesh.k, return_inverse=True)
    weights = np.bincount(place, mesh.weights)
    return k[weights > 0], weights[weights > 0]


def fault_of_weights(mesh: Mesh) -> str:
    """Return why a mesh stands for no integral, in words that can follow "because", or nothing if it does."""
    if mesh.weights is None:
        return "it has no weights, which say how to integrate over k; in a file, put them in a second column"
    k, weights = _distinct_points(mesh)
    if k.size < FEWEST_POINTS:
        return f"it has fewer than {FEWEST_POINTS} points with a weight"
    return doubt_of_weights(k, weights)


def obstacle(mesh: Mesh) -> str:
    """Return why the standard test cannot judge a mesh, in words that can follow "because", or nothing if it can."""
    too_large = f"it has {mesh.k.size} points, and the standard test takes up to {limits.MOST_JUDGED_POINTS}"
    return fault_of_weights(mesh) or (too_large if mesh.k.size > limits.MOST_JUDGED_POINTS else "")


def gap_at_zero(mesh: Mesh) -> float:
    """Return the momentum in fm⁻¹ below which a mesh leaves everything out. It is 0 for a mesh that begins at 0."""
    k, weights = _distinct_points(mesh)
    has_gap = k[0] > max(_FURTHEST_FIRST_POINT * weights[0], _HARMLESS_GAP)
    return float(k[0] - weights[0] / 2) if has_gap else 0.0


def upper_end(mesh: Mesh) -> float:
    """Return where a finite mesh ends in fm⁻¹, or infinity for one that is mapped to reach far beyond its points."""
    k, weights = _distinct_points(mesh)
    end = gap_at_zero(mesh) + weights.sum()
    is_mapped = end > _LARGEST_SUM_IF_FINITE * k[-1]
    return math.inf if is_mapped else float(max(end, k[-1]))


def has_rounded_numbers(mesh: Mesh) -> bool:
    k, weights = _distinct_points(mesh)
    is_irregular = np.unique(weights).size > weights.size / 4
    return is_irregular and all(rounded(number, _ROUNDED_DIGITS) == number for number in (*k, *weights))


def _end_of_mapping(k: FloatArray, weights: FloatArray) -> float:
    """Return the end K for which Σ w/(k² + a²) = arctan(K/a)/a. A mapping may stop at a large but finite momentum."""
    end = _PROBE_SCALE * math.tan(_PROBE_SCALE * np.sum(weights / (k**2 + _PROBE_SCALE**2)))
    return end if end > k[-1] else math.inf


def _clear_of(momenta: FloatArray) -> FloatArray:
    """Return the on-shell momenta, each moved a hair's breadth if it falls on one of these."""
    on_shell = ON_SHELL.copy()
    while (is_close := (np.abs(momenta[:, None] - on_shell) < _CLEARANCE).any(axis=0)).any():
        on_shell[is_close] -= 2 * _CLEARANCE
    return on_shell


def quadrature_of(mesh: Mesh) -> Quadrature:
    """Return a mesh ready to be solved on. It must have no `obstacle`."""
    k, weights = _distinct_points(mesh)
    end = upper_end(mesh)
    if math.isinf(end):
        end = _end_of_mapping(k, weights)
    return Quadrature(
        k=k[k > 0],
        weights=weights[k > 0],
        end=end,
        on_shell=_clear_of(np.append(k, end)),
        weight_at_zero=float(weights[k == 0].sum()),
    )
