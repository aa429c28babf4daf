import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import quad
from scipy.special import spherical_jn

import av18model as av18
from av18model.definition.functions import FUNCTIONS

Q = np.array([0, 0.3, 1.9, 2.1, 7, 40, 100, 200])
R = np.linspace(0, 6, 25)
CHANGED = av18.Force(8, pion=1.3, two_pion=0.9, core=1.1, tensor=0.7, spin_orbit=1.5)


def test_the_default_force_is_argonne_v18():
    assert_array_equal(av18.Force()(Q), av18.Transform()(Q))
    assert_array_equal(av18.Force().radial(R), av18.radial(R))
    assert_array_equal(av18.partial_wave("3P2", Q[:7], form=av18.Force()), av18.partial_wave("3P2", Q[:7]))


@pytest.mark.parametrize("force", [av18.Force(8), av18.Force(4), CHANGED], ids=str)
@pytest.mark.parametrize("q", [1.0, 2.5, 20.0])
def test_the_functions_are_the_integrals_along_the_real_axis(force, q):
    for function, value in zip(FUNCTIONS[:8], force(q), strict=False):
        order, power = function.structure.order, function.structure.power

        def integrand(r, row=function.source - 1, order=order, power=power):
            return spherical_jn(order, q * r) * force.radial(r)[row] * r**power

        integral = sum(quad(integrand, r, r + 2, epsabs=1e-11, limit=200)[0] for r in range(0, 40, 2))
        assert value == pytest.approx(integral / (2 * np.pi**2 * q**order), rel=1e-8, abs=1e-11)


def test_the_tensor_function_of_av8_is_not_zero_at_the_origin():
    assert av18.Force(8).radial(0)[4] != 0
    assert_allclose(av18.Force(8)([1, 5, 20])[4], [-7.10250472e-03, 2.14383024e-03, -1.97178198e-06], rtol=1e-8)


@pytest.mark.parametrize("operators", [18, 8, 6, 4])
def test_a_force_has_as_many_functions_as_operators(operators):
    assert av18.Force(operators).radial(1.0).nonzero()[0].tolist() == list(range(operators))


@pytest.mark.parametrize("channel", ["1P1", "3P0", "3P1", "3S1"])
def test_av8_keeps_the_low_waves_but_for_their_charge_dependence(channel):
    pairs = ["np"] if channel in ("1P1", "3S1") else ["pp", "np", "nn"]
    mean = np.mean([av18.channel_potential(channel, R, pair=pair) for pair in pairs], axis=0)
    assert_allclose(av18.channel_potential(channel, R, form=av18.Force(8)), mean, atol=1e-9)


def test_the_three_ranges_add_up_to_the_whole_force():
    nothing = {"pion": 0, "two_pion": 0, "core": 0}
    parts = [av18.Force(**nothing | {name: 1}).radial(R) for name in nothing]
    assert_allclose(sum(parts), av18.radial(R), atol=1e-9)
    pion, two_pion, core = np.abs(parts)[:, :, -1].max(axis=1)
    assert pion > 30 * two_pion > 1e4 * core


@pytest.mark.parametrize("force", [av18.Force(8), av18.Force(4), CHANGED], ids=str)
@pytest.mark.parametrize("k", [[0.1, 1, 4, 25], [0.5, 30, 150]], ids=["near", "far"])
def test_the_integral_over_r_equals_the_projected_operator_form(force, k):
    direct = av18.partial_waves(k, j_max=3, form=force)
    projected = av18.partial_waves(k, j_max=3, form=lambda q: force(q))
    for channel, matrix in direct.items():
        assert_allclose(matrix, projected[channel], atol=2e-7, err_msg=channel)


def test_the_operator_form_has_the_forces_functions():
    k_out, k_in = np.array([0.3, -1.0, 2.0]), np.array([1.0, 0.5, -0.4])
    total = np.tensordot(CHANGED(np.linalg.norm(k_out - k_in)), av18.operators(k_out, k_in), axes=1)
    assert_allclose(av18.potential(k_out, k_in, form=CHANGED), total, atol=1e-12)


def test_every_force_gets_the_same_electromagnetic_terms():
    def terms(form):
        return av18.partial_wave("3S1", Q[1:5], form=form, em=True) - av18.partial_wave("3S1", Q[1:5], form=form)

    assert_allclose(terms(av18.Force(4)), terms(None), atol=1e-11)


@pytest.mark.parametrize(
    "name, value", [("operators", 14), ("operators", "8"), ("core", 2.1), ("pion", -0.1), ("tensor", np.nan)]
)
def test_a_parameter_past_its_limits_is_refused_by_name(name, value):
    with pytest.raises(ValueError, match=name):
        av18.Force(**{name: value})
    with pytest.raises(ValueError, match=name):
        setattr(av18.Force(), name, value)


def test_only_a_force_has_a_potential_in_r():
    with pytest.raises(ValueError, match="form must be a Force"):
        av18.channel_potential("1S0", R, form=av18.Chebyshev())


def test_a_force_follows_its_parameters_and_a_result_does_not():
    force = av18.Force(core=0.95)
    state = av18.deuteron(form=force)
    before = state.in_momentum(Q[:5]), state.in_space([1, 30])
    force.core = 1
    assert av18.deuteron(form=force).energy == av18.deuteron().energy
    for kept in (state, pickle.loads(pickle.dumps(state))):
        assert_array_equal(kept.in_momentum(Q[:5]), before[0])
        assert_array_equal(kept.in_space([1, 30]), before[1])


@pytest.mark.parametrize("twin", [copy.copy, lambda force: pickle.loads(pickle.dumps(force))])
def test_a_copy_is_the_same_force(twin):
    assert_array_equal(twin(CHANGED)(Q), CHANGED(Q))
    assert_array_equal(eval(f"av18.{CHANGED}")(Q), CHANGED(Q))


def test_a_subclass_with_values_of_its_own_is_not_taken_for_its_parent():
    class Doubled(av18.Force):
        def __call__(self, q):
            return 2 * super().__call__(q)

    assert_allclose(av18.partial_wave("1S0", 1.0, form=Doubled()), 2 * av18.partial_wave("1S0", 1.0), rtol=1e-8)
