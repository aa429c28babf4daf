import numpy as np
import pytest

import av18model as av18
from av18model.definition.functions import row_of
from av18model.expansions.rational_basis import laguerre_basis, rational_basis
from tests.dashboard.lessons.measuring import (
    error_of,
    function_of,
    largest_error,
    radial,
    sample_of,
    step_of,
    transform,
    zeros_of,
)


def last_coefficients(settings):
    """Return the size of the last five coefficients, as a fraction of the largest one."""
    expansion = av18.Rational(settings.terms, settings.scale)
    sizes = abs(expansion.coefficients[row_of(settings.function)])
    return sizes[-5:].max() / sizes.max()


def test_the_error_falls_far_faster_than_the_terms_grow():
    step = step_of(3, 1)
    assert step.answered.terms / step.asked.terms == 3.5
    assert largest_error(step.asked) / largest_error(step.answered) > 100 * 3.5


def test_the_last_coefficients_are_tiny():
    step = step_of(3, 1)
    assert last_coefficients(step.answered) < 1e-6


def test_the_scale_divides_the_oscillations():
    step = step_of(3, 2)
    scale = step.asked.scale
    q = scale * np.geomspace(1e-3, 1e3, 2001)
    for basis_function in rational_basis(0, step.asked.terms, scale, q)[10:]:
        zeros = zeros_of(q, basis_function)
        assert np.mean(zeros < scale) == pytest.approx(0.5, abs=0.1)
        assert np.mean(zeros > scale) == pytest.approx(0.5, abs=0.1)


def reach_of(n, scale):
    """Return the r of the outermost crest of basis function number n."""
    r = np.linspace(0, 10 * n / scale, 2001)
    size = abs(laguerre_basis(0, n + 1, scale, r)[n])
    return zeros_of(r[1:], np.diff(size))[-1]


def test_the_reach_of_a_basis_function():
    step = step_of(3, 2)
    for n in range(10, step.asked.terms):
        assert reach_of(n, step.asked.scale) == pytest.approx(2 * n / step.asked.scale, rel=0.1)


def test_a_large_scale_does_far_worse():
    step = step_of(3, 2)
    assert largest_error(step.answered) > 100 * largest_error(step.asked)
    assert last_coefficients(step.answered) > 10 * last_coefficients(step.asked)


def test_a_large_scale_misses_the_tail():
    step = step_of(3, 2)
    r = np.linspace(0, 20, 2001)
    weight = abs(radial(step.answered.function, r)) * r**2
    reach = reach_of(step.answered.terms - 1, step.answered.scale)
    assert weight[r > reach].sum() > 0.001 * weight.sum()


def test_a_small_scale_gives_an_error_larger_than_the_function():
    step = step_of(3, 2)
    for scale in (0.99 * 1, 0.75 * 1, 0.5 * 1):
        step.asked.change(scale=scale)
        assert largest_error(step.asked) > 1


def test_the_peak_is_narrow():
    step = step_of(3, 3)
    q = np.linspace(*step.asked.q, 601)
    size = abs(transform(step.asked.function, q))
    assert q[size > size.max() / 2].max() < 1


def test_a_new_edge_changes_only_its_own_interval():
    step = step_of(3, 3)
    before = error_of(step.asked)
    after = error_of(step.answered)
    changed = before.q[abs(after.size - before.size) > 1e-14]
    assert 0.95 * 10 < changed.max() < 10
    assert after.size.max() < before.size.max()


def test_the_hardest_function():
    step = step_of(3, 4)
    assert av18.LABELS[sample_of(step.asked).worst.argmax()] == step.asked.function


def test_more_terms_leave_the_largest_error_as_it_is():
    step = step_of(3, 4)
    before = error_of(step.asked)
    after = error_of(step.answered)
    assert before.q[before.size.argmax()] == 0
    assert after.q[after.size.argmax()] == 0
    assert after.size.max() == pytest.approx(before.size.max(), rel=0.1)


def test_more_terms_help_almost_everywhere():
    step = step_of(3, 4)
    assert np.mean(error_of(step.answered).size < error_of(step.asked).size) > 0.9


def test_the_basis_has_the_wrong_shape_at_the_origin():
    step = step_of(3, 4)
    r = np.array([1e-6, 2e-6])
    near, twice_as_far = radial(step.asked.function, r)
    assert twice_as_far / near == pytest.approx(2, rel=1e-3)
    order = function_of(step.asked.function).structure.order
    near, twice_as_far = laguerre_basis(order, step.asked.terms, step.asked.scale, r).T
    assert twice_as_far / near == pytest.approx(4, rel=1e-3)


def test_the_operator_grows_as_the_square_of_q():
    step = step_of(3, 4)
    k_out = [[0, 0, 1.0], [0, 0, 2.0]]
    small, large = av18.operators(k_out, [0, 0, 0])[row_of(step.asked.function)]
    assert small.any()
    assert large == pytest.approx(4 * small)
