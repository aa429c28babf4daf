"""The electromagnetic amplitudes of long range, against other formulas and against experiment."""

from collections import defaultdict

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import fine_structure, physical_constants
from scipy.integrate import quad, solve_ivp
from scipy.special import loggamma

import av18model as av18
from av18model.definition.constants import ELECTRON_MASS, HBAR_C, KINETIC
from av18model.observables.scattering import long_range
from av18model.observables.scattering.amplitude import Collision
from av18model.observables.scattering.coulomb import sommerfeld
from av18model.observables.scattering.k_matrix import on_shell_momentum
from av18model.observables.scattering.measured import collide
from av18model.waves.operators import PROJECTORS, SIGMA_1, SIGMA_2
from tests.support import public, rows

SPIN = ("a_y", "d_nn", "k_nn", "a_xx", "a_yy", "a_zz")


@pytest.mark.parametrize("row", rows("observables_whole"), ids=lambda row: " ".join(list(row.values())[:3]))
def test_the_reference_values(row):
    result = av18.scatter(float(row["t_lab"]), float(row["angle"]), pair=row["pair"], em=True)
    assert result.cross_section == pytest.approx(float(row["cross_section"]), rel=5e-4)
    assert [getattr(result, name)[0] for name in SPIN] == pytest.approx([float(row[name]) for name in SPIN], abs=5e-4)


@pytest.mark.parametrize("t_lab", [1, 200])
def test_neutrons_at_small_angles_scatter_as_schwinger_says(t_lab):
    """His cross section is (μ α ħ/2mc)² cot²(θ/2), here with today's constants."""
    angles = np.array([1e-4, 1e-3])
    moment = physical_constants["neutron mag. mom. to nuclear magneton ratio"][0]
    length = 1e15 * physical_constants["reduced neutron Compton wavelength"][0]
    schwinger = 10 * (moment * fine_structure * length / 2 / np.tan(np.radians(angles) / 2)) ** 2
    whole, forward = (av18.scatter(t_lab, at, em=True).cross_section for at in (angles, 0))
    assert_allclose(whole - forward, schwinger, rtol=1e-3)


@pytest.mark.parametrize(("pair", "term"), [("pp", 9), ("nn", 10), ("np", 11)])
def test_the_tensor_term_is_the_born_amplitude_of_the_potential_at_small_q(pair, term):
    k, theta = 1e-3, 1.1
    q = k * np.array([np.sin(theta), 0, np.cos(theta) - 1])
    operator = q @ q * (SIGMA_1 @ SIGMA_2).sum(axis=0) - 3 * np.tensordot(q, SIGMA_1, 1) @ np.tensordot(q, SIGMA_2, 1)
    born = -2 * np.pi**2 / KINETIC[pair] * av18.transform_em(np.linalg.norm(q))[term - 1] * operator
    [magnetic] = long_range._magnetic(pair, np.array([theta]))
    # The spin–orbit term has one Pauli matrix, and so no trace with two.
    pairs = [first @ second for first in SIGMA_1 for second in SIGMA_2]
    assert_allclose([np.trace(magnetic @ two) for two in pairs], [np.trace(born @ two) for two in pairs], atol=1e-8)
    assert np.abs(born).max() > 1e-4


def test_the_spin_orbit_term_of_protons_is_the_born_amplitude_of_the_potential_at_small_q():
    k, theta = 1e-3, 0.7
    outgoing, incoming = k * np.array([np.sin(theta), 0, np.cos(theta)]), np.array([0, 0, k])
    function = av18.transform_em(np.linalg.norm(outgoing - incoming))[11]
    born = -2 * np.pi**2 / KINETIC["pp"] * function * 1j * np.cross(incoming, outgoing)[1] / 2
    [magnetic] = long_range._magnetic("pp", np.array([theta]))
    assert np.trace(magnetic @ SIGMA_1[1]) / 4 == pytest.approx(born, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(("t_lab", "l"), [(0.02, 0), (0.38, 0), (0.38, 2), (5, 1)])
def test_the_phase_of_vacuum_polarisation_is_that_of_first_order_in_a_coulomb_wave(t_lab, l):
    k = float(on_shell_momentum(t_lab, "pp"))
    eta, start = sommerfeld(k), 1e-4

    def uehling(r):
        decay = 2 * ELECTRON_MASS / HBAR_C * r
        return quad(lambda t: np.exp(-decay * np.cosh(t)) * (1 + 0.5 / np.cosh(t) ** 2) * np.tanh(t) ** 2, 0, 25)[0]

    def slopes(rho, y):
        return y[1], (l * (l + 1) / rho**2 + 2 * eta / rho - 1) * y[0], y[0] ** 2 * uehling(rho / k) / rho

    norm = 2**l * np.exp(loggamma(l + 1 + 1j * eta).real - loggamma(2 * l + 2) - np.pi * eta / 2)
    initial = norm * start ** (l + 1), norm * (l + 1) * start**l, 0
    integral = solve_ivp(slopes, (start, 1500 * k), initial, rtol=1e-5, atol=[1e-25, 1e-25, 1e-10]).y[2, -1]
    expected = -2 * eta * 2 * fine_structure / (3 * np.pi) * integral
    assert long_range._polarisation_phase(k, np.array(l)) == pytest.approx(expected, abs=5e-5)
    assert abs(expected) > 4e-4


def test_the_small_terms_of_fast_protons_have_their_born_amplitudes():
    k, theta = float(on_shell_momentum(300, "pp")), np.radians([3, 40, 150])
    q, eta = 2 * k * np.sin(theta / 2), sommerfeld(k)
    two_photons = fine_structure * (2 * HBAR_C * k * eta / 938.27231) * np.pi / (2 * q)
    polarisation = -2 * eta * k / q**2 * fine_structure / (3 * np.pi) * (2 * np.log(HBAR_C * q / ELECTRON_MASS) - 5 / 3)
    assert_allclose(long_range._of_small_phases(k, theta).real, two_photons + polarisation, rtol=0.01, atol=1e-6)


@pytest.mark.parametrize("t_lab", [1e-12, 1e-6, 1e-3])
def test_very_slow_protons_never_come_close_enough_to_feel_vacuum_polarisation(t_lab):
    k, theta = float(on_shell_momentum(t_lab, "pp")), np.radians([0.01, 20, 90])
    eta, sine, cosine = sommerfeld(k), np.sin(theta / 2) ** 2, np.cos(theta / 2) ** 2
    mott = 10 * (eta / (2 * k)) ** 2 * (sine**-2 + cosine**-2 - np.cos(eta * np.log(sine / cosine)) / (sine * cosine))
    assert_allclose(av18.scatter(t_lab, np.degrees(theta), pair="pp", em=True).cross_section, mott, rtol=2e-5)


@pytest.mark.parametrize("pair", ["np", "nn"])
@pytest.mark.parametrize("t_lab", [0, 50])
def test_neutral_pairs_scatter_at_both_ends_and_at_rest(pair, t_lab):
    result = av18.scatter(t_lab, [0, 1e-300, 180], pair=pair, em=True)
    assert np.isfinite(result.amplitude).all() and (result.cross_section > 0).all()
    assert_allclose(result.a_y, 0, atol=1e-12)


@pytest.mark.parametrize("pair", ["pp", "nn"])
def test_like_nucleons_have_a_symmetric_singlet_and_an_antisymmetric_triplet(pair):
    near, far = long_range.amplitude(pair, 0.4, np.array([0.5, 0.5 - np.pi]))
    assert_allclose(near, (PROJECTORS[0] - PROJECTORS[1]) @ far, atol=1e-14)


def granada_experiments(pair):
    """Yield each accepted experiment's observable, its systematic error, and its rows of T, θ, value and error."""
    names = dict(zip(("dsg", "p", "d", "dt", "axx", "ayy", "azz"), ("cross_section", *SPIN), strict=True))
    lines = iter(public("granada_database.dat").read_text().splitlines())
    for line in lines:
        count, systematic, rejected, its_pair, observable, *_ = line.split()
        points = np.loadtxt([next(lines) for _ in range(int(count))], ndmin=2)
        if rejected == "F" and its_pair == pair and observable in names:
            yield names[observable], float(systematic), points


def chi_squared(theory, values, errors, systematic):
    """Return χ² and the number of points, with the theory scaled to the experiment within its systematic error."""

    def scaled(weight):
        z = (np.sum(theory * values / errors**2) + weight) / (np.sum(theory**2 / errors**2) + weight)
        return np.sum(((z * theory - values) / errors) ** 2), weight * (z - 1) ** 2

    if systematic == 0:
        return np.sum(((theory - values) / errors) ** 2), values.size
    of_points, of_scale = scaled(systematic**-2)
    if systematic > 0.25 or of_scale > 9:
        return scaled(0)[0], values.size
    return of_points + of_scale, values.size + 1


@pytest.mark.slow
@pytest.mark.parametrize(("pair", "most"), [("pp", 1.32), ("np", 1.17)])
def test_the_granada_database(pair, most):
    experiments = list(granada_experiments(pair))
    angles = defaultdict(list)
    for t_lab, angle, *_ in np.vstack([points for *_, points in experiments]):
        angles[t_lab].append(angle)
    collision = Collision(pair, None, em=True)
    results = {t_lab: collide(collision, t_lab, at, j_max=None, born=True) for t_lab, at in angles.items()}
    totals = np.zeros(2)
    for name, systematic, points in experiments:
        theory = [getattr(results[t_lab], name)[angles[t_lab].index(angle)] for t_lab, angle in points[:, :2]]
        totals += chi_squared(np.array(theory), points[:, 2], points[:, 3], systematic)
    chi, count = totals
    print(f"{pair}: χ² per point is {chi / count:.4f} on {count:.0f} points")
    assert count > 2400 and 1 < chi / count <= most
