"""The deuteron by a Galerkin calculation in r, in the basis of Eq. (3.5) of Veerasamy and Polyzou."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag, eigh

from av18model.definition.constants import KINETIC
from av18model.expansions.rational import laguerre_rule
from av18model.expansions.rational_basis import laguerre_basis, rational_basis
from av18model.numerics.arrays import FloatArray
from av18model.observables.deuteron.solution import Solution, the_bound_state
from av18model.waves.channels import DEUTERON
from av18model.waves.double_bessel import radial_matrix

# The default number of basis functions in each wave, which is the paper's.
TERMS = 70
# The default Λ in fm⁻¹. With 70 functions, a larger Λ cuts the tail short and a smaller one blurs the core.
SCALE = 2.3


def _kinetic_matrix(order: int, terms: int, scale: float) -> FloatArray:
    # With k = Λ tan(θ/2) the integrand is a polynomial in cos θ, for which the midpoint rule is exact.
    count = terms + order + 4
    k = scale * np.tan(np.pi / 2 * (np.arange(count) + 0.5) / count)
    basis = rational_basis(order, terms, scale, k) * k ** (order + 2)
    return KINETIC["np"] * (basis * (scale**2 + k * k) * np.pi / (2 * scale * count)) @ basis.T


def _basis(terms: int, scale: float, r: FloatArray) -> FloatArray:
    return np.array([laguerre_basis(l, terms, scale, r) * r for l in DEUTERON.orbitals])


@dataclass(frozen=True, eq=False)
class _InBasis:
    amplitudes: FloatArray  # (2, terms)
    scale: float
    em: bool

    def momentum(self, k: FloatArray) -> FloatArray:
        waves = zip(self.amplitudes, DEUTERON.orbitals, strict=True)
        s, d = (c @ rational_basis(l, c.size, self.scale, k) for c, l in waves)
        return np.array([s, -k * k * d])

    def position(self, r: FloatArray) -> FloatArray:
        return np.einsum("an,anr->ar", self.amplitudes, _basis(self.amplitudes.shape[1], self.scale, r))

    def source(self, r: FloatArray) -> FloatArray:
        return np.einsum("abr,br->ar", radial_matrix(DEUTERON, "np", r, self.em), self.position(r))


def solve(em: bool, terms: int, scale: float) -> Solution:
    nodes, weights = laguerre_rule(terms, scale, reach=np.inf, products=2)
    basis, potential = _basis(terms, scale, nodes), radial_matrix(DEUTERON, "np", nodes, em) * weights
    kinetic = block_diag(*(_kinetic_matrix(l, terms, scale) for l in DEUTERON.orbitals))
    blocks = [[(basis[a] * potential[a, b]) @ basis[b].T for b in range(2)] for a in range(2)]
    energies, vectors = eigh(kinetic + np.block(blocks))
    vector = vectors[:, 0] * np.sign(vectors[:terms, 0] @ basis[0] @ weights)
    state, d_state = _InBasis(vector.reshape(2, terms), scale, em), float(vector[terms:] @ vector[terms:])
    mean_kinetic = float(vector @ kinetic @ vector)
    return Solution(the_bound_state(energies), d_state, mean_kinetic, state.momentum, state.position, state.source)
