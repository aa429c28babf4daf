import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.interpolate import make_interp_spline

import av18model as av18
from av18model.expansions.accuracy import worst_errors
from av18model.numerics.quadrature import gauss_panels
from av18model.transforms.exact import exact
from tests.support import grid

ENERGIES = [1, 5, 10, 25, 50, 100, 150, 200, 250, 300, 350]


def knots_of(form):
    """Follow the formula in the docstring."""
    t = np.arange(form.knots) / (form.knots - 1)
    return 100 * t if form.spacing == "even" else np.minimum(np.sinh(t * np.arcsinh(100)), 100)


@pytest.mark.parametrize("spacing", ["sinh", "even"])
def test_degree_1_is_straight_lines_through_the_transform(spacing):
    form = av18.Interpolation(37, 1, spacing)
    knots = knots_of(form)
    q = np.linspace(0, 100, 777)
    expected = [np.interp(q, knots, values) for values in av18.Transform()(knots)]
    assert abs(av18.peak_error(form(q), expected)).max() < 1e-12


@pytest.mark.parametrize("spacing", ["sinh", "even"])
def test_degree_3_is_the_spline_through_the_transform_mirrored_at_0(spacing):
    form = av18.Interpolation(37, 3, spacing)
    knots = knots_of(form)
    mirrored = np.r_[-knots[:0:-1], knots]
    expected = make_interp_spline(mirrored, av18.Transform()(abs(mirrored)), k=3, axis=1)
    q = np.linspace(0, 100, 777)
    assert abs(av18.peak_error(form(q), expected(q))).max() < 1e-12


def test_many_knots_reach_the_reference_values():
    q, expected = grid("transforms")
    assert abs(av18.peak_error(av18.Interpolation(4000)(q), expected)).max() < 1e-11


def test_it_keeps_the_shape_of_q_and_is_0_beyond_100():
    form = av18.Interpolation()
    assert form(1.0).shape == (24,)
    assert form(np.empty((0, 3))).shape == (24, 0, 3)
    assert form(100).all()
    assert not form([np.nextafter(100, 200), 1e300]).any()


@pytest.mark.parametrize(
    "settings", [{"knots": 3}, {"knots": 4001}, {"knots": 10.5}, {"degree": 2}, {"spacing": "log"}], ids=str
)
def test_a_setting_outside_its_limits_is_refused_by_name(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        av18.Interpolation(**settings)


def test_it_follows_its_parameters_and_survives_a_pickle_and_its_own_text():
    form = av18.Interpolation()
    form(1.0)
    form.param.update(knots=20, degree=1, spacing="even")
    expected = av18.Interpolation(20, 1, "even")(1.0)
    for twin in (form, pickle.loads(pickle.dumps(form)), eval(f"av18.{form}")):
        assert (twin(1.0) == expected).all()
    assert form.coefficient_count == 480
    assert form.describe() == "20 knots, linear, even spacing"


@pytest.mark.parametrize(
    "form",
    [av18.Interpolation(7), av18.Interpolation(4000), av18.Interpolation(4000, 1), av18.Interpolation(4000, 3, "even")],
    ids=str,
)
@pytest.mark.parametrize(("low", "high"), [(0, 100), (0.5, 25)])
def test_the_largest_error_is_found_between_the_knots(form, low, high):
    knots = knots_of(form)
    steps = 41 if form.knots > 100 else 4001
    q = np.clip(knots[:-1, None] + np.diff(knots)[:, None] * np.linspace(0, 1, steps), low, high).ravel()
    expected = abs(av18.peak_error(form(q), exact(q))).max(axis=1)
    assert_allclose(worst_errors(form.snapshot(), high, low), expected, rtol=2e-3, atol=1e-15)


@pytest.mark.slow
@pytest.mark.parametrize("form", [av18.Interpolation(), av18.Interpolation(260), av18.Interpolation(4000, 1)], ids=str)
def test_the_deuterons_shift_is_the_one_integrated_from_knot_to_knot(form):
    q, weights = gauss_panels(knots_of(form), 6)
    expected = (av18.deuteron_weights(q) * (form(q) - exact(q)) * weights).sum()
    assert av18.deuteron(form=form).energy - av18.deuteron().energy == pytest.approx(expected, rel=0.005)
    assert av18.error_budget(form).shift == pytest.approx(expected, rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("form", [av18.Interpolation(), av18.Interpolation(1001, 1, "even")], ids=str)
def test_a_partial_wave_is_the_one_integrated_from_knot_to_knot(form):
    def split_at_the_knots(q):
        return form(q)

    split_at_the_knots.breaks = knots_of(form)
    k = [0.05, 0.3, 1, 2.5, 6]
    expected = av18.partial_wave("3S1-3D1", k, form=split_at_the_knots)
    own_error = abs(expected - av18.partial_wave("3S1-3D1", k)).max()
    assert abs(av18.partial_wave("3S1-3D1", k, form=form) - expected).max() < 0.05 * own_error


@pytest.mark.slow
def test_260_knots_meet_1_ev_and_a_thousandth_of_a_degree():
    form = av18.Interpolation(260)
    assert abs(av18.deuteron(form=form).energy - av18.deuteron().energy) < 1e-6
    for channel in ("1S0", "3P0", "1P1", "3P1", "3S1", "1D2", "3D2", "3P2"):
        errors = av18.phase_shifts(channel, ENERGIES, form=form) - av18.phase_shifts(channel, ENERGIES)
        assert abs(errors).max() < 1e-3


@pytest.mark.slow
def test_importing_the_library_does_not_import_scipys_interpolation():
    program = "import sys, av18model; av18model.Interpolation(); sys.exit('scipy.interpolate' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True)
