"""The electromagnetic amplitudes of long range, which no sum over a few partial waves can give.

The nucleons are points here, since what their size changes is in the phase shifts already. Particle 1 is the
projectile, which for np is the neutron. All amplitudes are in fm, and k is in fm⁻¹.
"""

import numpy as np
from numpy.polynomial.legendre import legval
from scipy.special import loggamma, psi

from av18model.definition import constants as c
from av18model.definition.electromagnetic import POLARISATION
from av18model.numerics.arrays import ComplexArray, FloatArray
from av18model.observables.scattering.coulomb import enhancement, sommerfeld, uehling
from av18model.waves.operators import IDENTITY, PROJECTORS, SIGMA_1, SIGMA_2, along

# The masses in fm⁻¹.
_PROTON, _NEUTRON, _REDUCED = (mass / c.HBAR_C for mass in (c.PROTON_MASS, c.NEUTRON_MASS, c.REDUCED_MASS))
# The factor of the tensor operator in each pair's amplitude. It is −α m_r μ₁μ₂/(6 m₁m₂).
_TENSOR = {
    "np": -c.ALPHA * _REDUCED * c.NEUTRON_MOMENT * c.PROTON_MOMENT / (6 * _NEUTRON * _PROTON),
    "pp": -c.ALPHA * c.PROTON_MOMENT**2 / (12 * _PROTON),
    "nn": -c.ALPHA * c.NEUTRON_MOMENT**2 / (12 * _NEUTRON),
}
# The matrix that multiplies i cot(θ/2). A neutron has no charge for the other nucleon's moment to feel.
_SPIN_ORBIT = {
    "np": c.ALPHA * c.NEUTRON_MOMENT / (2 * _NEUTRON) * SIGMA_1[1],
    "pp": c.ALPHA * (4 * c.PROTON_MOMENT - 1) / (8 * _PROTON) * (SIGMA_1[1] + SIGMA_2[1]),
    "nn": 0 * IDENTITY,
}
_EXCHANGE_OF_SPINS = PROJECTORS[1] - PROJECTORS[0]
# An angle below this, in radians, counts as 0.
_FORWARD = 1e-32
# Vacuum polarisation reaches this far in fm. Its sum takes the waves that pass within that, and so many more.
_POLARISATION_RANGE = 1500
_FEWEST_WAVES = 600
# The step and the points of the integral along a proton's hyperbola, whose parameter u has r = a + b cosh u.
_STEP = 0.25
_ALONG_THE_ORBIT = np.arange(_STEP / 2, 12, _STEP)


def _magnetic(pair: str, theta: FloatArray) -> ComplexArray:
    """Return the amplitude of the magnetic moments in the Born approximation.

    The tensor term is the force between the two moments. The spin–orbit term is that between a moment and the other
    nucleon's moving charge, which for np is Schwinger's. It grows as 1/θ, but is 0 at θ = 0, where there is no normal.
    """
    half = theta / 2
    direction_of_q = np.stack([np.cos(half), 0 * half, -np.sin(half)], axis=-1)
    tensor = 3 * along(direction_of_q, SIGMA_1) @ along(direction_of_q, SIGMA_2) - (SIGMA_1 @ SIGMA_2).sum(axis=0)
    cotangent = np.divide(1, np.tan(half), out=np.zeros_like(half), where=np.abs(theta) > _FORWARD)
    return _TENSOR[pair] * tensor + 1j * cotangent[:, None, None] * _SPIN_ORBIT[pair]


def coulomb_phase(k: float, l: FloatArray) -> FloatArray:
    """Return σ_l − σ_0, where σ_l = arg Γ(l + 1 + iη) is the phase shift of two point charges."""
    eta = sommerfeld(k)
    return (loggamma(l + 1 + 1j * eta) - loggamma(1 + 1j * eta)).imag


def _two_photon_phase(k: float, l: FloatArray) -> FloatArray:
    """Return the phase ρ_l of two-photon exchange, whose 1/r² lowers l by α α′/(2l + 1) in the Coulomb wave."""
    lowering = c.ALPHA**2 * enhancement(k) / (2 * l + 1)
    return lowering * (np.pi / 2 - psi(l + 1 + 1j * sommerfeld(k)).imag)


def _polarisation_phase(k: float, l: FloatArray) -> FloatArray:
    """Return the phase τ_l of vacuum polarisation, which is its potential integrated over time on the Coulomb orbit.

    The classical orbit has k r = η + |l + ½ + iη| cosh u. With exp Re ψ(l + 1 + iη) for that modulus, the integral is
    within 5e-5 of the quantum phase even for l = 0.
    """
    eta = sommerfeld(k)
    r = (eta + np.multiply.outer(np.exp(psi(l + 1 + 1j * eta).real), np.cosh(_ALONG_THE_ORBIT))) / k
    return -eta * POLARISATION * _STEP * uehling(r).sum(axis=-1)


def small_phases(k: float, l: FloatArray) -> FloatArray:
    """Return what two-photon exchange and vacuum polarisation add to the Coulomb phase of two protons."""
    return _two_photon_phase(k, l) + _polarisation_phase(k, l)


def _of_small_phases(k: float, theta: FloatArray) -> ComplexArray:
    """Return the amplitude of two-photon exchange and vacuum polarisation, as a sum over many partial waves."""
    l = np.arange(_FEWEST_WAVES + _POLARISATION_RANGE * k)
    # The terms of two-photon exchange do not fall with l, so the sum is ended smoothly.
    cutoff = np.exp(-((1.5 * l / l.size) ** 8))
    waves = np.exp(2j * coulomb_phase(k, l)) * np.expm1(2j * small_phases(k, l)) / (2j * k)
    return legval(np.cos(theta), (2 * l + 1) * waves * cutoff)


def _before_exchange(pair: str, k: float, theta: FloatArray) -> ComplexArray:
    """Return the amplitude as if the two nucleons could be told apart."""
    if pair != "pp":
        return _magnetic(pair, theta)
    eta, sine_squared = sommerfeld(k), np.sin(theta / 2)[:, None, None] ** 2
    rutherford = -eta / (2 * k * sine_squared) * IDENTITY
    coulomb_factor = np.exp(-1j * eta * np.log(sine_squared))
    return coulomb_factor * (rutherford + _magnetic(pair, theta)) + _of_small_phases(k, theta)[:, None, None] * IDENTITY


def amplitude(pair: str, k: float, theta: FloatArray) -> ComplexArray:
    """Return all the amplitudes of long range, with shape (angles, 4, 4). For pp they leave out exp(2iσ_0)."""
    if pair == "np":
        return _before_exchange(pair, k, theta)
    direct, exchange = np.split(_before_exchange(pair, k, np.concatenate([theta, theta - np.pi])), 2)
    return direct - _EXCHANGE_OF_SPINS @ exchange
