import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.polynomial.chebyshev import chebval
from numpy.testing import assert_allclose, assert_array_equal
from scipy.special import eval_genlaguerre, eval_jacobi, gammaln, spherical_jn

import av18model as av18
from av18model.definition import printed
from av18model.definition.functions import FUNCTIONS
from av18model.expansions import rational
from av18model.expansions.rational_basis import laguerre_basis, rational_basis
from av18model.numerics.quadrature import gauss_panels
from tests.support import grid

RANDOM_Q = np.random.default_rng(0).uniform(0, 1, 3000) ** 2 * 100


def worst(form, q=RANDOM_Q):
    return abs(av18.peak_error(form(q), av18.Transform()(q))).max()


def test_default_chebyshev_is_converged():
    q, expected = grid("transforms")
    assert abs(av18.peak_error(av18.Chebyshev()(q), expected)).max() < 1e-12
    assert worst(av18.Chebyshev()) < 1e-12


def test_chebyshev_coefficients_are_the_papers_clenshaw_curtis_sum():
    (a, b, ours), n = av18.Chebyshev((1, 4), 9).intervals("6")[0], np.arange(10)
    samples = av18.Transform()((a + b) / 2 + (b - a) / 2 * np.cos(np.pi * n / 9))[5] * np.r_[0.5, np.ones(8), 0.5]
    assert_allclose(ours, 2 / 9 * np.cos(np.outer(n[:9], n) * np.pi / 9) @ samples, atol=1e-15)


def test_evaluation_is_numpys_series_on_every_interval_and_zero_outside():
    form = av18.Chebyshev((1, 2, 10, 30), (1, 40, 2))
    q = np.r_[np.random.default_rng(2).uniform(0, 40, 20_000), 1, 2, 10, 30]
    expected = np.zeros_like(q)
    for a, b, c in form.intervals("4"):
        inside = (a <= q) & (q <= b)
        expected[inside] = chebval((2 * q[inside] - a - b) / (b - a), c) - c[0] / 2
    assert_allclose(form(q)[3], expected, atol=1e-14)


def test_papers_chebyshev_has_extra_intervals_for_three_functions():
    form = av18.Chebyshev.paper()
    terms = {label: [len(c) for *_, c in form.intervals(label)] for label in av18.LABELS}
    assert {label: n for label, n in terms.items() if n != [101] * 3} == {
        "4": [21, 31, 41, 71, 101, 101],
        "6": [31, 41, 41, 101, 101],
        "17": [31, 51, 51, 101, 101],
    }
    assert form.coefficient_count == sum(map(sum, terms.values()))
    a, b, c = form.intervals("6")[1]
    assert form(1.1)[5] == pytest.approx(chebval((2.2 - a - b) / (b - a), c) - c[0] / 2, rel=1e-14)


@pytest.mark.parametrize("q", printed.TABLE_AT)
def test_papers_recipes_give_the_printed_columns(q):
    assert_allclose(av18.Rational.paper()(q), printed.table_at(q)[0], rtol=1e-6)
    short_range = [label not in ("4", "6", "16", "17") for label in av18.LABELS]
    assert (abs(av18.Chebyshev.paper()(q) / printed.table_at(q)[1] - 1) < np.where(short_range, 1e-6, 4e-3)).all()


def test_setting_a_parameter_changes_the_result():
    chebyshev, basis = av18.Chebyshev.paper(), av18.Rational()
    chebyshev.edges, chebyshev.terms, basis.scale, basis.terms = (0, 3, 9), [5, 6], 3, 11
    assert not chebyshev.extra_intervals
    assert_array_equal(chebyshev(2.0), av18.Chebyshev((0, 3, 9), (5, 6), paper_cut=True)(2.0))
    assert_array_equal(basis(2.0), av18.Rational(11, 3)(2.0))
    assert (chebyshev.coefficient_count, basis.coefficient_count) == (24 * 11, 24 * 11)


@pytest.mark.parametrize("order", range(3))
@pytest.mark.parametrize("n", [0, 1, 2, 69, 199])
def test_recurrences_give_the_closed_forms(order, n):
    scale, r, y = 3.0, np.linspace(0, 20, 50), np.geomspace(1e-3, 30, 50)
    norm = np.exp(gammaln(n + 2 * order + 3) - gammaln(n + 1)) / (scale**3 * 2 ** (2 * order + 3))
    in_r = (scale * r) ** order * eval_genlaguerre(n, 2 * order + 2, 2 * scale * r) * np.exp(-scale * r) / np.sqrt(norm)
    assert_allclose(laguerre_basis(order, n + 1, scale, r)[n], in_r, atol=1e-11 * abs(in_r).max())
    gammas = gammaln(n + order + 2.5) + gammaln(n + order + 1.5) - gammaln(n + 1) - gammaln(n + 2 * order + 3)
    norm = scale**3 / (2 * (2 * n + 2 * order + 3)) * np.exp(gammas)
    in_q = (
        eval_jacobi(n, order + 1.5, order + 0.5, (y * y - 1) / (y * y + 1)) / (y * y + 1) ** (order + 2) / np.sqrt(norm)
    )
    assert_allclose(rational_basis(order, n + 1, scale, scale * y)[n] * scale**order, in_q, rtol=1e-8)


@pytest.mark.parametrize("order", range(3))
def test_rational_basis_is_the_transform_of_an_orthonormal_one(order):
    r, weights = gauss_panels(np.linspace(0, 30, 61), 24)
    basis, q = laguerre_basis(order, 20, 4.0, r), np.array([0.3, 2.0, 9.0])
    assert_allclose((basis * weights * r * r) @ basis.T, np.eye(20), atol=1e-12)
    transformed = np.sqrt(2 / np.pi) * (basis * weights * r * r) @ spherical_jn(order, np.outer(r, q))
    assert_allclose(rational_basis(order, 20, 4.0, q) * q**order, transformed, atol=1e-12)


@pytest.mark.parametrize(("terms", "scale"), [(1, 0.5), (70, 7), (200, 7), (200, 30), (30, 1), (120, 2), (200, 0.5)])
def test_rational_coefficients_are_converged(terms, scale):
    if terms > 100 * scale and np.finfo(np.longdouble).eps > 1e-18:
        pytest.skip("these settings need extended precision")
    root, weights = gauss_panels(np.linspace(0, 10.5, 150), 20, np.longdouble)
    r, q = root**2, np.r_[0, np.geomspace(1e-3, 100, 60)]
    measure, radial = 2 * root * weights / (2 * np.pi**2), rational.radial_moments(r) * 2 * np.pi**2
    bases = [laguerre_basis(order, terms, scale, r) for order in range(3)]
    expected = [
        np.sqrt(np.pi / 2)
        * (bases[f.structure.order] @ (values * measure))
        @ rational_basis(f.structure.order, terms, scale, q)
        for f, values in zip(FUNCTIONS, radial, strict=True)
    ]
    assert abs(av18.peak_error(av18.Rational(terms, scale)(q), np.array(expected, float))).max() < 1e-8


@pytest.mark.parametrize(
    ("tolerance", "q_max"),
    [(0.5, 100), (1e-3, 100), (1e-6, 7.3), (1e-9, 100), (1e-10, 200), (1e-12, 100), (1e-9, 0.01)],
)
def test_fit_meets_its_tolerance_on_other_points(tolerance, q_max):
    form = av18.Chebyshev.fit(tolerance=tolerance, q_max=q_max)
    assert form.edges[0] == 0 and form.edges[-1] <= q_max
    beside_edges = np.r_[np.nextafter(form.edges[1:], 0), np.minimum(np.nextafter(form.edges, np.inf), q_max)]
    assert worst(form, np.r_[RANDOM_Q * q_max / 100, form.edges, beside_edges]) <= tolerance


def test_fit_is_small_and_names_its_floor():
    assert av18.Chebyshev.fit(1e-9).coefficient_count <= 24 * 120
    with pytest.raises(ValueError, match="smallest that can be reached is 1e-12"):
        av18.Chebyshev.fit(1e-15)


def test_cached_coefficients_cannot_be_changed():
    for array in (
        av18.Rational().coefficients,
        av18.Rational(9).coefficients,
        av18.Chebyshev(terms=5).intervals("1")[0][2],
    ):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


RATIONALS = st.builds(av18.Rational, st.integers(1, 200), st.floats(0.5, 30), paper_points=st.booleans())
EDGES = st.lists(st.floats(0, 200).map(lambda edge: round(edge, 6)), min_size=2, max_size=5, unique=True).map(sorted)
CHEBYSHEVS = st.builds(av18.Chebyshev, EDGES, st.integers(1, 512), paper_cut=st.booleans())
TRANSFORMS = st.builds(av18.Transform, paper_cut=st.booleans())


@settings(max_examples=50)
@given(RATIONALS | CHEBYSHEVS | TRANSFORMS, st.lists(st.floats(0, 200), max_size=6), st.sampled_from([(-1,), (1, -1)]))
def test_any_allowed_form_gives_finite_values_of_the_right_shape(form, numbers, shape):
    q = np.reshape(numbers, shape) if numbers else np.array(7.0)
    values = form(q)
    assert values.shape == (24, *q.shape)
    assert np.isfinite(values).all()


@pytest.mark.parametrize("form", [av18.Rational(), av18.Chebyshev.paper()])
def test_expansions_vanish_at_huge_q_and_take_no_q_at_all(form):
    assert not form(1e300).any()
    assert form([]).shape == (24, 0)
