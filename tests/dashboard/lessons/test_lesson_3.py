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
    transform,
    zeros_of,
)
from tests.dashboard.lessons.quoting import QuotedLesson

lesson = QuotedLesson(3)


def last_coefficients(settings):
    """Return the size of the last five coefficients, as a fraction of the largest one."""
    expansion = av18.Rational(settings.terms, settings.scale)
    sizes = abs(expansion.coefficients[row_of(settings.function)])
    return sizes[-5:].max() / sizes.max()


@pytest.mark.parametrize(
    "quote",
    [
        lesson.asked(1, "With <terms> terms the error reaches"),
        lesson.answered(1, "We go to <terms> terms"),
        lesson.answered(1, "with <terms> terms it is"),
        lesson.asked(2, "With <terms> terms and Λ = <scale> fm⁻¹"),
        lesson.answered(2, "Will Λ = <scale> fm⁻¹ do better?"),
        lesson.asked(3, "Function <function> has a sharp peak"),
        lesson.asked(3, "With <chebyshev_terms> terms on each interval"),
        lesson.asked(4, "Function <function> is the hardest"),
        lesson.asked(4, "With <terms> terms and Λ = <scale> fm⁻¹"),
        lesson.answered(4, "Will <terms> terms cure the problem?"),
    ],
    ids=str,
)
def test_the_text_repeats_the_settings(quote):
    assert quote.written() == quote.settings()


@lesson.says(1, "which is <times> times as many", "about <times> times smaller", "It becomes much smaller")
def test_the_error_falls_far_faster_than_the_terms_grow(step, times):
    assert step.answered.terms / step.asked.terms == times
    assert largest_error(step.asked) / largest_error(step.answered) > 100 * times


@lesson.says(1, "The coefficients fall quickly with n")
def test_the_last_coefficients_are_tiny(step):
    assert last_coefficients(step.answered) < 1e-6


@lesson.says(2, "makes about <below> of its oscillations below q = Λ, and <above> above")
def test_the_scale_divides_the_oscillations(step, below, above):
    scale = step.asked.scale
    q = scale * np.geomspace(1e-3, 1e3, 2001)
    for basis_function in rational_basis(0, step.asked.terms, scale, q)[10:]:
        zeros = zeros_of(q, basis_function)
        assert np.mean(zeros < scale) == pytest.approx(below, abs=0.1)
        assert np.mean(zeros > scale) == pytest.approx(above, abs=0.1)


def reach_of(n, scale):
    """Return the r of the outermost crest of basis function number n."""
    r = np.linspace(0, 10 * n / scale, 2001)
    size = abs(laguerre_basis(0, n + 1, scale, r)[n])
    return zeros_of(r[1:], np.diff(size))[-1]


@lesson.says(2, "basis function number n reaches out to about <factor>n/Λ")
def test_the_reach_of_a_basis_function(step, factor):
    for n in range(10, step.asked.terms):
        assert reach_of(n, step.asked.scale) == pytest.approx(factor * n / step.asked.scale, rel=0.1)


@lesson.says(2, "No, it does far worse", "the coefficients fall only slowly")
def test_a_large_scale_does_far_worse(step):
    assert largest_error(step.answered) > 100 * largest_error(step.asked)
    assert last_coefficients(step.answered) > 10 * last_coefficients(step.asked)


@lesson.says(2, "That basis ends at a smaller r than the potential does")
def test_a_large_scale_misses_the_tail(step):
    r = np.linspace(0, 20, 2001)
    weight = abs(radial(step.answered.function, r)) * r**2
    reach = reach_of(step.answered.terms - 1, step.answered.scale)
    assert weight[r > reach].sum() > 0.001 * weight.sum()


@lesson.says(2, "If you set Λ below <limit> fm⁻¹, the basis fails", "The best Λ lies in between")
def test_a_small_scale_gives_an_error_larger_than_the_function(step, limit):
    for scale in (0.99 * limit, 0.75 * limit, 0.5 * limit):
        step.asked.change(scale=scale)
        assert largest_error(step.asked) > 1


@lesson.says(3, "has a sharp peak at small q")
def test_the_peak_is_narrow(step):
    q = np.linspace(*step.asked.q, 601)
    size = abs(transform(step.asked.function, q))
    assert q[size > size.max() / 2].max() < 1


@lesson.says(3, "The *edges* of the intervals are at <start>, <second>, <third> and <end> fm⁻¹")
def test_the_edges(step, start, second, third, end):
    assert step.asked.edges == (start, second, third, end)


@lesson.says(3, "We split the first interval with a new edge at q = <edge> fm⁻¹")
def test_the_new_edge(step, edge):
    start, *others = step.asked.edges
    assert step.answered.edges == (start, edge, *others)


@lesson.says(3, "It changes only below <limit> fm⁻¹, and its largest value falls")
def test_a_new_edge_changes_only_its_own_interval(step, limit):
    before = error_of(step.asked)
    after = error_of(step.answered)
    changed = before.q[abs(after.size - before.size) > 1e-14]
    assert 0.95 * limit < changed.max() < limit
    assert after.size.max() < before.size.max()


@lesson.says(4, "is the hardest one for the rational expansion")
def test_the_hardest_function(step):
    assert av18.LABELS[sample_of(step.asked).worst.argmax()] == step.asked.function


@lesson.says(4, "of the peak, near q = <q>", "but at q = <q> it is still {{error}}")
def test_more_terms_leave_the_largest_error_as_it_is(step, q):
    before = error_of(step.asked)
    after = error_of(step.answered)
    assert before.q[before.size.argmax()] == q
    assert after.q[after.size.argmax()] == q
    assert after.size.max() == pytest.approx(before.size.max(), rel=0.1)


@lesson.says(4, "The error becomes smaller almost everywhere")
def test_more_terms_help_almost_everywhere(step):
    assert np.mean(error_of(step.answered).size < error_of(step.asked).size) > 0.9


@lesson.says(4, "Near r = 0 this function grows in proportion to r, but all of its basis functions grow as r²")
def test_the_basis_has_the_wrong_shape_at_the_origin(step):
    r = np.array([1e-6, 2e-6])
    near, twice_as_far = radial(step.asked.function, r)
    assert twice_as_far / near == pytest.approx(2, rel=1e-3)
    order = function_of(step.asked.function).structure.order
    near, twice_as_far = laguerre_basis(order, step.asked.terms, step.asked.scale, r).T
    assert twice_as_far / near == pytest.approx(4, rel=1e-3)


@lesson.says(4, "the operator of this function has a factor q², which hides the error near q = 0")
def test_the_operator_grows_as_the_square_of_q(step):
    k_out = [[0, 0, 1.0], [0, 0, 2.0]]
    small, large = av18.operators(k_out, [0, 0, 0])[row_of(step.asked.function)]
    assert small.any()
    assert large == pytest.approx(4 * small)
