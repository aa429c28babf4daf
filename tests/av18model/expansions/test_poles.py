import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad_vec

import av18model as av18
from av18model.definition.constants import CHARGED_PION_MASS, HBAR_C, NEUTRAL_PION_MASS
from av18model.expansions.poles_aaa import shared_poles
from tests.av18model.choosing.plain_solver import bound_states_on
from tests.support import grid

Q = np.r_[0, 200, np.random.default_rng(1).uniform(0, 1, 6000) ** 2.5 * 200]


@pytest.fixture(scope="module")
def worst():
    transform = av18.Transform()(Q)
    return lambda form: abs(av18.peak_error(form(Q), transform)).max()


def test_aaa_finds_the_poles_that_known_functions_share():
    x, poles = np.linspace(0, 1, 80), np.array([-0.3, 0.5 + 0.2j, 0.5 - 0.2j, 1.7])
    terms = 1 / (x[:, None] - poles)
    values = np.column_stack([terms[:, 0] + terms[:, 3], terms[:, 1] + terms[:, 2] - terms[:, 3]]).real
    assert_allclose(np.sort_complex(shared_poles(x, values, 4)[-1].round(9)), np.sort_complex(poles), atol=1e-8)


def test_the_default_meets_the_reference_and_finds_both_pions(worst):
    (q, expected), form = grid("transforms"), av18.Poles()
    assert abs(av18.peak_error(form(q), expected)).max() < 2e-9 and worst(form) < 2e-9
    assert_allclose(form.masses[:2], [NEUTRAL_PION_MASS, CHARGED_PION_MASS], atol=0.02, rtol=0)
    assert abs(av18.deuteron(form=form).energy - av18.deuteron().energy) < 0.01e-6


@pytest.mark.parametrize("count", range(4, 35))
def test_any_count_is_the_sum_over_its_masses_and_residues_and_has_no_spike(count):
    form = av18.Poles(count)
    masses, q = form.masses, np.r_[np.geomspace(1e-3, 200, 3000), 0]
    assert masses.shape == (count,) and form.residues.shape == (24, count) and form.coefficient_count == 25 * count
    assert (np.diff(abs(masses)) >= 0).all() and set(masses) == set(masses.conj())
    # A mass near the imaginary axis would be a pole near real q.
    assert (masses.real > 0.02 * abs(masses)).all()
    summed = form.residues @ (1 / (q**2 + (masses[:, None] / HBAR_C) ** 2))
    assert abs(av18.peak_error(summed.real, form(q))).max() < 1e-10
    assert abs(av18.peak_error(summed.imag, 0 * summed.imag)).max() < 1e-10
    assert not form([200.001, 1e100, 1e308]).any()


@pytest.mark.parametrize("count", [4, 9, 16, 26])
def test_the_two_functions_of_a_quadratic_operator_cancel_at_infinite_momentum(count):
    form = av18.Poles(count)
    a, b = ([av18.LABELS.index(f"{number}{part}") for number in range(9, 15)] for part in "ab")
    of_a = quad_vec(lambda q: q**3 * form(q)[a], 0, 200, epsrel=1e-10)[0]
    of_b = quad_vec(lambda q: 2 * q * form(q)[b], 0, 200, epsrel=1e-10)[0]
    assert_allclose(of_a, of_b, rtol=1e-8)


@pytest.mark.parametrize("count", range(15, 35))
def test_from_15_poles_up_the_deuteron_alone_is_bound(count):
    finite = av18.gauss_mesh((0, 0.5, 2, 8, 20, 45, 100), (16, 16, 20, 14, 10, 8))
    for mesh in (finite, av18.tangent_mesh(35 + 2 * count, 5)):
        assert bound_states_on(mesh, av18.Poles(count), j_max=3) == {"3S1-3D1": [pytest.approx(-2.242, abs=1e-3)]}


def test_keeping_the_integrals_costs_no_accuracy(worst):
    """The limits are the errors of a fit that is free of them."""
    free_fit = {6: 0.0169, 10: 2.89e-4, 14: 1.34e-5, 18: 2.61e-7, 22: 1.31e-8, 26: 2.47e-10, 30: 6.19e-12}
    assert all(worst(av18.Poles(count)) < 1.05 * error for count, error in free_fit.items())


@pytest.mark.parametrize("tolerance", [0.5, 1e-3, 1e-6, 1e-9, 1e-11, 2e-12])
def test_a_fit_is_the_fewest_poles_that_meet_the_tolerance(tolerance, worst):
    form = av18.Poles.fit(tolerance)
    assert worst(form) <= tolerance
    assert all(worst(av18.Poles(fewer)) > 0.8 * tolerance for fewer in range(4, form.count))
    assert tolerance != 1e-9 or form.coefficient_count <= 700


def test_a_tolerance_out_of_reach_is_refused_with_one_that_is_not(worst):
    with pytest.raises(ValueError, match="34 poles") as refusal:
        av18.Poles.fit(1e-14)
    best = float(str(refusal.value).split()[-1])
    assert worst(av18.Poles.fit(best)) <= best < 1e-11


@pytest.mark.parametrize("count", [3, 35, 7.5, "26", None])
def test_a_bad_count_is_named(count):
    with pytest.raises(ValueError, match="count must be a whole number from 4 to 34"):
        av18.Poles(count)


def test_evaluation_needs_little_more_memory_than_its_result():
    form, q = av18.Poles(), np.linspace(0, 200, 200_000).reshape(400, 500)
    form(0.0)
    tracemalloc.start()
    values = form(q)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert values.shape == (24, 400, 500) and peak < 1.2 * values.nbytes
