"""The Coulomb force between two protons, by the method of Vincent and Phatak, Phys. Rev. C 10, 391 (1974).

We cut the force off at a radius beyond the range of the strong force, and solve the equation in momentum space as for
neutral particles. At that radius we match the solution to Coulomb waves. The terms that each wave feels are those of
the published tables of Wiringa, Stoks and Schiavilla, and docs/conventions.md lists them.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import spherical_jn, spherical_yn

from av18model.definition.constants import ALPHA, HBAR_C, KINETIC, PROTON_MASS
from av18model.definition.electromagnetic import COULOMB, ELECTRON_RANGE, POLARISATION, radial_em
from av18model.definition.functions import CENTRAL, Operator
from av18model.numerics.arrays import FloatArray, read_only
from av18model.numerics.quadrature import oscillatory_panels
from av18model.observables.deuteron.solution import Panels
from av18model.observables.scattering.coulomb_waves import CoulombWaves, coulomb_waves
from av18model.observables.scattering.radial_equation import transfer
from av18model.waves.channels import Channel
from av18model.waves.double_bessel import add_double_bessel
from av18model.waves.momentum_pairs import MomentumPairs

# The radius in fm at which the Coulomb force is cut off.
RADIUS = 14.0
# The cut makes the matrix oscillate as cos(k · RADIUS). The mesh resolves that up to the momenta that the core reaches.
MESH = Panels((0, 0.1, 0.5, 2, 8, 20, 45, 100), (10, 18, 30, 54, 56, 22, 14))
# Below this momentum in fm⁻¹, the barrier lets through less than 1e-80.
SLOWEST = 5.5e-4
_SINGLET_S = Channel(0, 0, (0,))


def enhancement(k: FloatArray | float) -> FloatArray:
    """Return α′/α = (1 + 2x)/√(1 + x) with x = (ħk/m_p)², the relativistic growth of the coupling with k in fm⁻¹."""
    x = (HBAR_C * np.asarray(k) / PROTON_MASS) ** 2
    return (1 + 2 * x) / np.sqrt(1 + x)


def sommerfeld(k: FloatArray | float) -> FloatArray:
    """Return the Sommerfeld parameter η = α′ m_p / 2ħk, for k in fm⁻¹."""
    return ALPHA * enhancement(k) * PROTON_MASS / (2 * HBAR_C * k)


@cache
def _uehling_table() -> FloatArray:
    """Return ln r and the logarithm of ∫₁^∞ exp(−2 mₑ r x) (1 + 1/2x²) √(x² − 1)/x² dx."""
    log_r, step = np.linspace(-16, 9.5, 6000), 0.04
    x = np.cosh(t := step * np.arange(1, 700))
    weights = step * (1 + 0.5 / x**2) * np.tanh(t) ** 2
    decay = np.exp(-np.minimum(2 * ELECTRON_RANGE * np.outer(np.exp(log_r), x), 600))
    return read_only(np.array([log_r, np.log(decay @ weights)]))


def uehling(r: FloatArray) -> FloatArray:
    """Return the exact vacuum polarisation at r in fm, as a multiple of 2α/3π times the Coulomb potential."""
    log_r, logarithm = _uehling_table()
    return np.exp(np.interp(np.log(r), log_r, logarithm))


def _with_small_terms(coulomb: FloatArray, r: FloatArray) -> FloatArray:
    """Add two-photon exchange and the exact vacuum polarisation to the Coulomb term. Only ¹S₀ feels them."""
    return coulomb * (1 - coulomb / PROTON_MASS + POLARISATION * uehling(r))


class _InnerTerms:
    """The terms within the radius, for `add_double_bessel`: those with α, and those with α′."""

    pair = "pp"

    def __init__(self, singlet_s: bool) -> None:
        self._singlet_s = singlet_s

    def rule(self, frequency: float) -> tuple[FloatArray, FloatArray]:
        return oscillatory_panels((0, 0.1, 0.6, 2, 6, RADIUS), frequency, base=14)

    def at(self, r: FloatArray) -> tuple[tuple[Operator, ...], FloatArray]:
        terms = radial_em(r)
        values = [terms[1] - 3 * terms[5], _with_small_terms(terms[0], r)] if self._singlet_s else [0 * r, terms[0]]
        return (Operator(CENTRAL, ()),), np.array(values)[:, None]


def with_inner_terms(strong: list[FloatArray], channels: Sequence[Channel], momenta: MomentumPairs) -> list[FloatArray]:
    """Add the terms within the radius to each channel's strong matrix.

    Each result has shape (2, c, c, *momenta.shape). The first part is fixed; the second is to be multiplied by α′/α.
    """
    matrices = [np.array([matrix, np.zeros_like(matrix)]) for matrix in strong]
    for singlet_s in (True, False):
        if chosen := [at for at, channel in enumerate(channels) if (channel == _SINGLET_S) == singlet_s]:
            add_double_bessel(
                [matrices[at] for at in chosen], [channels[at] for at in chosen], momenta, _InnerTerms(singlet_s)
            )
    return matrices


def _at_the_radius(reactance: FloatArray, orbitals: tuple[int, ...], rho: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the solutions and their slopes in ρ, as (energies, wave, solution), from the free waves that follow."""
    l, x, one = np.array(orbitals)[:, None], rho[:, None, None], np.eye(len(orbitals))
    value, slope = (spherical_jn(l, x, d) * one - spherical_yn(l, x, d) * reactance for d in (False, True))
    return x * value, value + x * slope


def _singlet_s(value: FloatArray, slope: FloatArray, k: FloatArray) -> FloatArray:
    """Return tan δ relative to the wave of point-like protons, which feels the same long tails."""
    eta = sommerfeld(k)

    def squared_wave_number(rho: FloatArray) -> FloatArray:
        r = rho / k
        return 1 - enhancement(k) * _with_small_terms(COULOMB / r, r) / (KINETIC["pp"] * k * k)

    # Near the origin the two-photon term's 1/r² sets the power of ρ.
    start, power = 1e-5 * k, 1 - ALPHA**2 * enhancement(k)
    regular = np.stack([start * (1 + eta * start), power + 2 * eta * start], axis=-1)
    point = np.einsum("nab,nb->na", transfer(squared_wave_number, start, k * RADIUS), regular)
    both = np.stack([point, np.stack([value, slope], axis=-1)], axis=-1)
    # The Wronskian is taken before the barrier, behind which it would be lost in rounding.
    wronskian = both[:, 1, 0] * both[:, 0, 1] - both[:, 0, 0] * both[:, 1, 1]
    # Far out, the WKB approximation gives the sine and the cosine of each wave's phase.
    end = k * RADIUS + 50 + 6 * eta
    values, slopes = (transfer(squared_wave_number, k * RADIUS, end) @ both).transpose(1, 2, 0)
    local = np.sqrt(squared_wave_number(end))
    sines, cosines = values * local**0.5, (slopes + eta / (2 * (end * local) ** 2) * values) / local**0.5
    return wronskian / (sines.prod(axis=0) + cosines.prod(axis=0))


def coulomb_parts(
    reactance: FloatArray, channel: Channel, k: FloatArray, waves: CoulombWaves
) -> tuple[FloatArray, FloatArray]:
    """Return how much of the Coulomb waves F and G each solution has beyond the radius, as (energies, c, c)."""
    value, slope = _at_the_radius(reactance, channel.orbitals, k * RADIUS)
    f, f_slope, g, g_slope = (
        part[list(channel.orbitals)].T[..., None] for part in (waves.f, waves.f_slope, waves.g, waves.g_slope)
    )
    return g * slope - g_slope * value, f_slope * value - f * slope


def waves_at_the_radius(channels: Sequence[Channel], k: FloatArray) -> CoulombWaves:
    return coulomb_waves(max(channel.orbitals[-1] for channel in channels), sommerfeld(k), k * RADIUS)


def relative_to_coulomb(
    reactances: list[FloatArray], channels: Sequence[Channel], on_shell: FloatArray
) -> list[FloatArray]:
    """Turn K matrices for the cut force into those relative to point Coulomb waves."""
    fast = on_shell >= SLOWEST
    k, results = on_shell[fast], [np.zeros_like(reactance) for reactance in reactances]
    if not k.size:
        return results
    waves = waves_at_the_radius(channels, k)
    for reactance, channel, result in zip(reactances, channels, results, strict=True):
        if channel == _SINGLET_S:
            value, slope = _at_the_radius(reactance[fast], channel.orbitals, k * RADIUS)
            result[fast, 0, 0] = _singlet_s(value[:, 0, 0], slope[:, 0, 0], k)
            continue
        of_f, of_g = coulomb_parts(reactance[fast], channel, k, waves)
        matched = np.linalg.solve(of_f.swapaxes(1, 2), of_g.swapaxes(1, 2))
        result[fast] = (matched + matched.swapaxes(1, 2)) / 2
    return results
