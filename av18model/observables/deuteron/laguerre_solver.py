"""The deuteron by a Galerkin calculation in r, in the basis of the rational expansion."""

import numpy as np
from scipy.linalg import block_diag, eigh

from av18model.arrays import FloatArray
from av18model.constants import KINETIC
from av18model.forms.basis import laguerre_basis, rational_basis
from av18model.forms.rational import laguerre_rule
from av18model.observables.deuteron.solution import Solution, the_bound_state
from av18model.waves.channels import DEUTERON
from av18model.waves.double_bessel import radial_matrix

TERMS = 70
# With 70 functions, a larger Λ cuts the tail short and a smaller one blurs the core.
SCALE = 2.3


def _kinetic_matrix(order: int, terms: int, scale: float) -> FloatArray:
    # With k = Λ tan(θ/2) the integrand is a polynomial in cos θ, for which the midpoint rule is exact.
    count = terms + order + 4
    k = scale * np.tan(np.pi / 2 * (np.arange(count) + 0.5) / count)
    basis = rational_basis(order, terms, scale, k) * k ** (order + 2)
    return KINETIC["np"] * (basis * (scale**2 + k * k) * np.pi / (2 * scale * count)) @ basis.T


def solve(em: bool, terms: int, scale: float) -> Solution:
    def basis_in_r(r: FloatArray) -> FloatArray:
        return np.array([laguerre_basis(l, terms, scale, r) * r for l in DEUTERON.orbitals])

    nodes, weights = laguerre_rule(terms, scale, reach=np.inf, products=2)
    basis, potential = basis_in_r(nodes), radial_matrix(DEUTERON, "np", nodes, em) * weights
    kinetic = block_diag(*(_kinetic_matrix(l, terms, scale) for l in DEUTERON.orbitals))
    blocks = [[(basis[a] * potential[a, b]) @ basis[b].T for b in range(2)] for a in range(2)]
    energies, vectors = eigh(kinetic + np.block(blocks))
    vector = vectors[:, 0] * np.sign(vectors[:terms, 0] @ basis[0] @ weights)
    amplitudes = vector.reshape(2, terms)

    def momentum(k: FloatArray) -> FloatArray:
        s, d = (c @ rational_basis(l, terms, scale, k) for c, l in zip(amplitudes, DEUTERON.orbitals, strict=True))
        return np.array([s, -k * k * d])

    def position(r: FloatArray) -> FloatArray:
        return np.einsum("an,anr->ar", amplitudes, basis_in_r(r))

    return Solution(
        the_bound_state(energies),
        d_state=float(amplitudes[1] @ amplitudes[1]),
        kinetic=float(vector @ kinetic @ vector),
        momentum=momentum,
        position=position,
        source=lambda r: np.einsum("abr,br->ar", radial_matrix(DEUTERON, "np", r, em), position(r)),
    )
