"""The standard test of the rational expansion at one Λ, for many numbers of terms at once.

The basis is orthonormal, so an expansion with fewer terms is a partial sum of one with more. The angular integral of
each basis function is therefore needed only once.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from av18model.choosing import shifts
from av18model.choosing.shifts import CHANNELS, COARSE, Shifts, shifts_of_blocks
from av18model.definition.functions import FUNCTIONS
from av18model.expansions.rational import PREFACTOR, Rational
from av18model.expansions.rational_basis import rational_basis
from av18model.numerics.arrays import FloatArray
from av18model.observables.deuteron.budget import first_order_rule
from av18model.observables.scattering.k_matrix import Blocks
from av18model.pacing import steps
from av18model.waves import angular
from av18model.waves.kernels import kernel_degree
from av18model.waves.momentum_pairs import MomentumPairs
from av18model.waves.projection import legendre_moments, matrices_from_moments

_ORDERS = [function.structure.order for function in FUNCTIONS]
# Functions of one kind have the same basis and the same factor in the angular integral. The quartic kind comes last.
_KINDS = [(function.structure.power, function.structure.order) for function in FUNCTIONS]
_DISTINCT_KINDS = sorted(set(_KINDS))


def partial_sums(form: Rational, q: FloatArray) -> FloatArray:
    """Return the 24 functions with 1, 2, … of the expansion's terms, with shape (24, terms, q.size)."""
    bases = np.array([rational_basis(order, form.terms, form.scale, q) for order in range(max(_ORDERS) + 1)])
    return np.cumsum(PREFACTOR * form.coefficients[..., None] * bases[_ORDERS], axis=1)


class _Basis:
    """The basis functions of each kind one after the other, as a form that needs the expansion's quadrature."""

    def __init__(self, form: Rational) -> None:
        self._form = form
        self.nodes_needed = form.nodes_needed

    def __call__(self, q: FloatArray) -> FloatArray:
        return np.vstack([rational_basis(order, self._form.terms, self._form.scale, q) for _, order in _DISTINCT_KINDS])


def _basis_moments(form: Rational, momenta: MomentumPairs) -> FloatArray:
    """Return the Legendre moments of the basis, with shape (terms, pairs, degree + 1, kinds)."""
    operators = tuple(FUNCTIONS[_KINDS.index(kind)] for kind in _DISTINCT_KINDS for _ in range(form.terms))
    of_the_form = angular.strong(form)
    integrand = angular.Integrand(_Basis(form), operators, of_the_form.breaks, of_the_form.pole)
    at = momenta.places
    moments = legendre_moments(integrand, momenta.k_out[at[0]], momenta.k_in[at[-1]], max(map(kernel_degree, CHANNELS)))
    return np.moveaxis(moments.reshape(*moments.shape[:2], len(_DISTINCT_KINDS), form.terms), -1, 0)


def _matrices_by_terms(
    form: Rational, momenta: MomentumPairs, term_counts: Sequence[int]
) -> Iterator[list[FloatArray]]:
    """Yield the matrices of all channels for each of these numbers of terms."""
    basis_moments = _basis_moments(form, momenta)
    kind_of_function = [_DISTINCT_KINDS.index(kind) for kind in _KINDS]
    coefficients = PREFACTOR * form.coefficients
    moments = np.zeros((*basis_moments.shape[1:3], len(FUNCTIONS)))
    for n in range(form.terms):
        moments += basis_moments[n][..., kind_of_function] * coefficients[:, n]
        if n + 1 in term_counts:
            yield matrices_from_moments(CHANNELS, momenta, "np", moments)


def shifts_by_terms(scale: float, term_counts: Sequence[int]) -> Iterator[tuple[Shifts, int]]:
    """Yield the test on the coarse mesh, and the count of far states, for these numbers of terms, which must rise."""
    form = Rational(max(term_counts), scale)
    q, weights, reference = first_order_rule(form)
    first_orders = np.einsum("fnq,fq->n", partial_sums(form, q) - reference[:, None], weights)
    sources = [_matrices_by_terms(form, momenta, term_counts) for momenta in (*COARSE.pairs, shifts.FAR_PAIRS)]
    for terms in steps(term_counts):
        *by_block, far_out = map(next, sources)
        potentials = [Blocks(*blocks) for blocks in zip(*by_block, strict=True)]
        yield shifts_of_blocks(potentials, COARSE, float(first_orders[terms - 1])), shifts.far_states_in(far_out)
