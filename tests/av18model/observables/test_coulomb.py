from itertools import groupby

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad, solve_ivp
from scipy.interpolate import CubicSpline

import av18model as av18
from av18model.definition.constants import ALPHA, ELECTRON_MASS, HBAR_C, PROTON_MASS
from av18model.observables.scattering import coulomb
from av18model.observables.scattering.coulomb_waves import coulomb_waves
from av18model.waves.channels import list_channels, parse_channel
from av18model.waves.double_bessel import radial_matrix
from tests.support import public, rows

TABLES = {key: list(group) for key, group in groupby(rows("phase_shifts_pp"), lambda row: row["channel"])}


def pp_phases(channel, t_lab, **options):
    return av18.phase_shifts(channel, t_lab, pair="pp", em=True, **options)


@pytest.mark.parametrize("k", [coulomb.SLOWEST, 0.004, 0.035, 0.4, 3.5])
def test_coulomb_functions_agree_with_arbitrary_precision(k):
    eta, rho = coulomb.sommerfeld(np.array([k])), np.array([k * coulomb.RADIUS])
    waves = coulomb_waves(20, eta, rho)
    for l in (0, 1, 20):
        expected = [float(function(l, eta[0], rho[0])) for function in (mpmath.coulombf, mpmath.coulombg)]
        assert_allclose([waves.f[l, 0], waves.g[l, 0]], expected, rtol=1e-11)
    assert waves.g_slope[0, 0] == pytest.approx(
        float(mpmath.diff(lambda x: mpmath.coulombg(0, eta[0], x), rho[0])), rel=1e-9
    )


@pytest.mark.parametrize(
    ("channel", "form"),
    [*((channel, None) for channel in TABLES), ("1S0", av18.Poles()), ("3P2-3F2", av18.Chebyshev())],
    ids=str,
)
def test_phases_meet_the_reference_values(channel, form):
    table = TABLES[channel]
    expected = [[float(row[key]) for row in table] for key in ("delta_1", "delta_2", "epsilon") if table[0][key]]
    assert_allclose(pp_phases(channel, [float(row["t_lab"]) for row in table], form=form), expected, rtol=0, atol=5e-4)


def test_navarro_perez_table():
    table = np.degrees(np.loadtxt(public("navarro_pp_phases.dat"))).reshape(7, 20, 5)
    for channel in list_channels(6, "pp"):
        ours = pp_phases(channel.name, np.arange(50, 351, 50))
        columns = [2, 4, 3] if len(ours) == 3 else [4] if channel.name == "3P0" else [channel.spin]
        assert_allclose(ours, table[:, channel.j, columns].T, rtol=0, atol=0.025 if channel.name == "1S0" else 0.005)


def by_the_radial_equation(name, t_lab, end):
    """Return a lone wave's phase in degrees, by an adaptive solver in r and mpmath's Coulomb functions."""
    channel, k = parse_channel(name), np.sqrt(PROTON_MASS * t_lab / 2) / HBAR_C
    l, x, knots = channel.orbitals[0], (HBAR_C * k / PROTON_MASS) ** 2, np.geomspace(1e-5, end, 3000)
    alpha = ALPHA * (1 + 2 * x) / np.sqrt(1 + x)

    def uehling(r):
        def integrand(t):
            return np.exp(-2 * ELECTRON_MASS / HBAR_C * r * np.cosh(t)) * (1 + 0.5 / np.cosh(t) ** 2) * np.tanh(t) ** 2

        return quad(integrand, 0, 25, points=(1, 5, 10, 15))[0]

    def phase(potential):
        times_r = CubicSpline(np.log(knots), knots * potential * PROTON_MASS / HBAR_C**2)

        def slope(r, u):
            return u[1], (l * (l + 1) / r**2 + times_r(np.log(r)) / r - k * k) * u[0]

        u, du = solve_ivp(slope, (1e-5, end), (1e-5, l + 1), "DOP853", rtol=1e-10, atol=1e-30).y[:, -1]
        eta = alpha * PROTON_MASS / (2 * HBAR_C * k)
        f, g = (
            float(wave(l, eta, k * end) * du - k * u * mpmath.diff(lambda rho, wave=wave: wave(l, eta, rho), k * end))
            for wave in (mpmath.coulombf, mpmath.coulombg)
        )
        return np.degrees(np.arctan(-f / g))

    terms, strong = av18.radial_em(knots), radial_matrix(channel, "pp", knots, em=False)[0, 0]
    if l:
        return phase(strong + terms[0] * alpha / ALPHA)
    polarisation = (
        2
        * ALPHA
        / (3 * np.pi)
        * CubicSpline(np.log(knots[::-10][::-1]), [uehling(r) for r in knots[::-10][::-1]])(np.log(knots))
    )
    full, point = (alpha / ALPHA * v * (1 - v / PROTON_MASS + polarisation) for v in (terms[0], ALPHA * HBAR_C / knots))
    return phase(strong + full + terms[1] - 3 * terms[5]) - phase(point)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "t_lab", "end"),
    [("1S0", 0.1, 2000), ("1S0", 1, 1500), ("1S0", 50, 400), ("3P0", 0.1, 40), ("3P1", 0.4, 40)],
)
def test_phases_under_the_barrier_are_those_of_the_radial_equation(name, t_lab, end):
    assert pp_phases(name, t_lab).item() == pytest.approx(by_the_radial_equation(name, t_lab, end), abs=5e-5, rel=0)


@pytest.mark.parametrize("name", ["1S0", "3P0", "3P2", "3W18"])
def test_phases_fall_smoothly_to_0_at_threshold(name):
    phases = pp_phases(name, np.r_[0, 1e-9, np.geomspace(1e-4, 0.1, 15)])
    assert not phases[:, :2].any() and (np.diff(phases[0, 1:]) > 0).all() and abs(phases[:, 6]).max() < 1e-9
