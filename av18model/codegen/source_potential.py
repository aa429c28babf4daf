"""What a generated file with the potential needs to know of its expansion: where to integrate, and how good it is."""

from functools import partial
from typing import NamedTuple

import numpy as np

from av18model import limits
from av18model.codegen.pieces import Projection
from av18model.expansions.accuracy import peak_error
from av18model.expansions.protocol import breaks_of, nodes_needed
from av18model.numerics.arrays import FloatArray, Form
from av18model.transforms.exact import exact
from av18model.transforms.force import AV18, reference_of
from av18model.waves import angular
from av18model.waves.channels import list_channels
from av18model.waves.matrices import Interaction
from av18model.waves.momentum_pairs import MomentumPairs
from av18model.waves.operators import potential

# What a fit reaches by default.
USUAL_TOLERANCE, USUAL_Q_MAX = 1e-9, 100.0
# What it must reach for the potential, since the operators multiply its error by up to k⁴.
TOLERANCE, Q_MAX = 1e-12, angular.REACH
# Ever longer, as the pion's pole at imaginary q recedes.
_EDGES = (0.0, 2.5, 20.0, 60.0, angular.REACH)
_MOMENTA = np.concatenate([np.linspace(0, 10, 14), np.linspace(14, 100, 16), [110, 135, 165, 205, 300, 420, 1e3, 1e5]])
_VECTORS, _VECTOR_REACH = 2000, 20.0


def projection(form: Form) -> Projection:
    breaks = np.array([q for q in breaks_of(form) if 0 < q < angular.REACH])
    # Splitting costs nodes, and where the form does not jump at a small q it gains nothing.
    jumps = np.abs(peak_error(form(np.nextafter(breaks, 0)), form(np.nextafter(breaks, np.inf)))).max(axis=0, initial=0)
    edges = np.array(sorted({*_EDGES, *breaks[(jumps > 5 * TOLERANCE) | (breaks > _EDGES[2])]}))
    low, high = edges[:-1], edges[1:]
    # A rule for part of a panel is scaled from this one, so the form's own wiggles get a margin.
    counts = np.maximum(
        angular.node_counts(angular.strong(exact), low, high, 0 * low), 1.5 * nodes_needed(form, low, high)
    )
    return Projection(np.column_stack([low, high, np.ceil(counts)]))


class _Error:
    """A form less the exact functions, as a form."""

    def __init__(self, form: Form) -> None:
        self._form, self.breaks, self.nodes_needed = form, breaks_of(form), partial(nodes_needed, form)

    def __call__(self, q: FloatArray) -> FloatArray:
        return self._form(q) - reference_of(self._form)(q)


class WaveErrors(NamedTuple):
    """The largest errors found in the np partial waves, in MeV fm³, for momenta up to 10, 100 and 100,000 fm⁻¹."""

    near: float
    middle: float
    far: float


def wave_errors(form: Form) -> WaveErrors:
    k = _MOMENTA
    matrices = Interaction("np", _Error(form)).matrices(list_channels(int(limits.J.high)), MomentumPairs(k, k))
    worst = np.max([np.abs(matrix).max(axis=(0, 1)) for matrix in matrices], axis=0)
    return WaveErrors(*(float(worst[np.ix_(k <= reach, k <= reach)].max()) for reach in (10, 100, np.inf)))


def measured_errors(form: Form) -> str:
    """Return the largest errors that are found in the partial waves and in the operator form, as a sentence."""
    error = _Error(form)
    near, middle, far = wave_errors(form)
    # Lengths that crowd towards the largest, where the error is.
    random = np.random.default_rng(0)
    directions, lengths = random.normal(size=(2, _VECTORS, 3)), _VECTOR_REACH * random.random((2, _VECTORS, 1)) ** 0.2
    vectors = directions / np.linalg.norm(directions, axis=-1, keepdims=True) * lengths
    operator = max(np.abs(potential(*vectors, isospin=isospin, form=error)).max() for isospin in (0, 1))
    amount = "up to 2e-6" if reference_of(form) == AV18 else "to that"
    return (
        "Measured error of the potential, in MeV fm^3: the largest found in the np partial waves to J = 19, "
        f"on {_MOMENTA.size} momenta, is {near:.1e} up to k = 10, {middle:.1e} up to 100, and {far:.1e} up to 100000. "
        f"Where k + k' > 200, taking the functions as 0 past q = 200 adds {amount}. "
        f"In the operator form up to k = 20 it is {operator:.1e}."
    )
