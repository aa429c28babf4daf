from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import av18model as av18
from av18model.definition import printed
from av18model.definition.constants import KINETIC
from av18model.numerics.quadrature import gauss_panels
from av18model.observables.deuteron.bound_state import METHODS
from av18model.transforms.exact import exact
from av18model.waves.channels import DEUTERON
from av18model.waves.double_bessel import radial_matrix
from tests.support import grid, public, rows

EV = 1e-6
EVERY_WAY = pytest.mark.parametrize(("method", "em"), [(method, em) for method in METHODS for em in (False, True)])


@cache
def solved(method="partial_waves", em=False):
    return av18.deuteron(method=method, em=em)


def scaled(labels, factor):
    factors = np.where(np.isin(av18.LABELS, labels), factor, 1.0)
    return lambda q: (exact(q).T * factors).T


@EVERY_WAY
def test_properties_meet_the_reference_values(method, em):
    expected = {key: float(value) for key, value in rows("deuteron")[em].items() if key != "em"}
    assert solved(method, em).energy == pytest.approx(expected.pop("energy"), abs=0.2 * EV)
    for key, value in expected.items():
        assert getattr(solved(method, em), key) == pytest.approx(value, rel=1e-5 if key in ("a_s", "eta") else 1e-6), (
            key
        )


@EVERY_WAY
def test_momentum_waves_meet_the_reference_values(method, em):
    k, waves = grid("deuteron_wave_functions")
    state = solved(method, em)
    assert_allclose([state.s(k), state.d(k)], waves[2 * em : 2 * em + 2], rtol=1e-4 if method == "laguerre" else 1e-5)


@EVERY_WAY
def test_coordinate_waves_are_normalised_and_join_their_tail(method, em):
    state, (r, weights) = solved(method, em), gauss_panels((0, 1, 3, 8, 22, 50, 120), 24)
    assert (state.u(r) ** 2 + state.w(r) ** 2) @ weights == pytest.approx(1, abs=1e-8)
    assert state.w(r) ** 2 @ weights == pytest.approx(state.d_state, rel=1e-7)
    assert_allclose(state.in_space(22.0), state.in_space(22.0 + 1e-9), atol=5e-8)
    gamma = np.sqrt(-state.energy / 41.47108)
    assert state.u(300.0) * np.exp(300 * gamma) == pytest.approx(state.a_s, rel=1e-4)
    assert not state.in_space([0.0, 1e9]).any()


def test_eta_drifts_with_the_radius_only_under_the_magnetic_force():
    assert solved().eta_limit == pytest.approx(solved().eta, rel=1e-8)
    state = solved(em=True)
    gamma = np.sqrt(-state.energy / KINETIC["np"])

    def free(r):
        x = gamma * r
        return np.array([1, 1 + 3 / x + 3 / x**2]), -gamma * np.array([1, 1 + 3 / x + 6 / x**2 + 6 / x**3])

    def equation(r, y):
        potential = radial_matrix(DEUTERON, "np", np.array([r]), True)[..., 0] / KINETIC["np"]
        return np.r_[y[2:], (potential + np.diag([gamma**2, gamma**2 + 6 / r**2])) @ y[:2]]

    start = (np.array(free(800.0)) * [1, state.eta_limit]).ravel()
    u, w = solve_ivp(equation, (800, 35), start, method="DOP853", rtol=1e-10).y[:2, -1] / free(35.0)[0]
    assert w / u == pytest.approx(state.eta, rel=1e-6)
    assert state.eta / state.eta_limit - 1 == pytest.approx(1.3e-4, abs=1e-5)


def test_wiringas_own_files():
    state, table = solved(em=True), np.loadtxt(public("deut.wf"), skiprows=11, max_rows=1500)
    assert_allclose(state.in_space(table[:, 0]), table[:, [1, 3]].T, rtol=0, atol=2e-6)
    k, s, d = np.loadtxt(public("deut.wfk"), skiprows=1, max_rows=101).T
    assert (abs(state.in_momentum(k) - [s, -d]) < np.where(k >= 0.5, 3e-5, 2e-3)).all()


def test_wiringas_published_properties():
    for key, value in printed.WIRINGA.items():
        assert getattr(solved(em=True), key) == pytest.approx(
            value, abs={"energy": 1e-6, "kinetic": 5e-4}.get(key, 3e-5)
        )


def test_laguerre_energy_falls_from_above_as_the_basis_grows():
    energies = [av18.deuteron(method="laguerre", basis_terms=n).energy for n in (15, 20, 30, 45, 70)]
    assert (np.diff(energies) < 0).all()
    assert energies[-1] > -2.24221068 - 0.02 * EV


@pytest.mark.parametrize("method", METHODS[:2])
@pytest.mark.parametrize(
    ("form", "energy"),
    [(av18.Rational.paper(), -2.242198), (av18.Rational(20, 6), -2.241740), (av18.Chebyshev(), -2.2422107)],
    ids=str,
)
def test_energy_through_a_form(form, energy, method):
    assert av18.deuteron(form=form, method=method).energy == pytest.approx(energy, abs=0.6 * EV)


@pytest.mark.parametrize("method", METHODS[:2])
@pytest.mark.parametrize(
    ("form", "cause"),
    [(av18.Rational(3), "binds nothing"), (scaled(["6"], 6), "spurious"), (scaled(["1"], -1), "spurious")],
)
def test_a_hopeless_form_gives_a_statement_and_no_deuteron(form, cause, method):
    with pytest.raises(av18.NoDeuteronError, match=cause):
        av18.deuteron(form=form, method=method)


def test_a_result_does_not_follow_later_changes_of_its_form():
    form = av18.Rational(20, 6)
    state = av18.deuteron(form=form)
    before = state.s(1.0)
    form.terms = 5
    assert state.s(1.0) == before


def test_weights_add_up_to_the_potential_energy():
    doubled = av18.error_budget(lambda q: 2 * exact(q))
    assert doubled.shift == pytest.approx(-2.24221068 - 19.8824157, abs=2e-7)
    assert not doubled.by_function[14:18].any()


@pytest.mark.parametrize("label", ["1", "6", "7", "9a", "12b", "13a", "14b"])
def test_each_weight_is_the_slope_of_the_full_solution(label):
    up, down = (av18.deuteron(form=scaled([label], 1 + step)).energy for step in (1e-3, -1e-3))
    budget = av18.error_budget(scaled([label], 1.001))
    assert budget.by_function[av18.LABELS.index(label)] == pytest.approx((up - down) / 2, rel=1e-4)


@pytest.mark.parametrize(
    "form",
    [
        av18.Rational.paper(),
        av18.Chebyshev.paper(),
        av18.Rational(20, 6),
        av18.Rational(35, 10),
        av18.Chebyshev((0, 3.2, 11.8, 23.5, 39.5, 100), 18),
    ],
    ids=str,
)
def test_a_trusted_first_order_is_the_full_shift(form):
    budget = av18.error_budget(form)
    assert budget.trusted
    assert budget.shift == pytest.approx(av18.deuteron(form=form).energy - solved().energy, rel=0.01)


@pytest.mark.parametrize(
    "form", [av18.Chebyshev((0, 0.6, 17.3, 17.6, 100), 23), av18.Chebyshev(terms=20), av18.Rational(8, 2.1)], ids=str
)
def test_a_misleading_first_order_is_flagged(form):
    budget = av18.error_budget(form)
    assert not budget.trusted
    assert abs(av18.deuteron(form=form).energy - solved().energy - budget.shift) > abs(budget.shift)


def test_turning_the_tensor_force_down_is_scaling_its_functions():
    energy = av18.deuteron(form=av18.Force(tensor=0.9)).energy
    assert energy == pytest.approx(av18.deuteron(form=scaled(["5", "6"], 0.9)).energy, abs=0.1 * EV)
