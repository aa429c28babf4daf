import numpy as np
import pytest

import av18model as av18
from av18model.definition import printed
from av18model.definition.functions import row_of
from av18model.expansions.accuracy import worst_errors
from av18model.transforms.integrals import PAPER_CUT
from tests.dashboard.lessons.measuring import error_of, form_of, largest_error, radial, transform, zeros_of
from tests.dashboard.lessons.quoting import QuotedLesson

lesson = QuotedLesson(4)


@pytest.mark.parametrize(
    "quote",
    [
        lesson.asked(2, "With <chebyshev_terms> terms on each interval, it reaches"),
        lesson.answered(2, "What will <chebyshev_terms> terms on each interval gain?"),
        lesson.answered(2, "with <chebyshev_terms> terms the error is"),
        lesson.asked(2, "With <chebyshev_terms> terms the curve was already"),
        lesson.asked(3, "Function <function> has a long tail"),
        lesson.asked(4, "the error of function <function> at very small q"),
    ],
    ids=str,
)
def test_the_text_repeats_the_settings(quote):
    assert quote.written() == quote.settings()


@lesson.says(1, "The *relative* error is the expansion minus the exact function, divided by the mean of the two")
def test_the_definition_of_the_relative_error(step):
    error = error_of(step.asked)
    expansion = form_of(step.asked)(error.q)[row_of(step.asked.function)]
    exact = transform(step.asked.function, error.q)
    mean = (expansion + exact) / 2
    assert error.size == pytest.approx(abs((expansion - exact) / mean))


def spike_at_the_zero(settings):
    """Return the largest error close to the function's first zero, divided by the largest one a little way off."""
    error = error_of(settings)
    zero = zeros_of(error.q, transform(settings.function, error.q))[0]
    distance = abs(error.q - zero)
    return error.size[distance < 0.1].max() / error.size[(distance > 0.3) & (distance < 1)].max()


@lesson.says(1, "the relative error also has an upward spike", "The absolute error has no such spike")
def test_only_the_relative_error_has_a_spike_at_the_zero(step):
    assert spike_at_the_zero(step.asked) > 3
    assert spike_at_the_zero(step.answered) < 1


@lesson.says(2, "A computer keeps only about <digits> digits")
def test_the_digits_of_the_reference(step, digits):
    precision = np.finfo(av18.Transform()(1.0).dtype).eps
    assert round(-np.log10(precision)) == digits


@lesson.says(2, "They gain nothing", "the curve was already in the grey band")
def test_more_terms_gain_nothing_inside_the_grey_band(step):
    before = error_of(step.asked)
    assert np.mean(before.size <= before.grey_band) > 0.95
    assert largest_error(step.answered) > before.size.max() / 4


@lesson.says(3, "Veerasamy and Polyzou introduced these expansions in <year>")
def test_the_year_is_that_of_our_citation(step, year):
    assert f"arXiv:1106.1934 ({year})" in printed.__doc__


@lesson.says(3, "They stopped each integral at the last zero of its oscillating factor below r = <radius> fm")
def test_the_radius_of_the_cut(step, radius):
    assert step.asked.paper_cut
    assert radius == PAPER_CUT


@lesson.says(3, "has a long tail in r, so this cut leaves out a little")
def test_the_cut_leaves_out_a_little(step):
    r = np.linspace(0, 60, 6001)
    weight = abs(radial(step.asked.function, r)) * r**2
    assert 1e-6 < weight[r > PAPER_CUT].sum() / weight.sum() < 1e-2


@lesson.says(3, "We keep the same intervals and terms, but continue the integral to infinity")
def test_only_the_cut_changes(step):
    assert not step.answered.paper_cut
    assert step.answered.edges == step.asked.edges
    assert step.answered.chebyshev_terms == step.asked.chebyshev_terms
    assert step.answered.extra_intervals == step.asked.extra_intervals


@lesson.says(3, "It changes by far more", "the grey band drops with it")
def test_the_error_and_the_band_drop_without_the_cut(step):
    before = error_of(step.asked)
    after = error_of(step.answered)
    assert after.size.max() < 1e-6 * before.size.max()
    assert after.grey_band.max() < 1e-6 * before.grey_band.max()


@lesson.says(4, "the paper's reference, which stops at <radius> fm. Up to q = <end> fm⁻¹")
def test_the_cut_and_the_range_of_the_last_step(step, radius, end):
    assert step.asked.paper_cut
    assert radius == PAPER_CUT
    assert step.asked.q[1] == end


@lesson.says(4, "The curve lay inside the band", "the expansion had copied the reference's mistake")
def test_the_true_error_is_that_of_the_reference(step):
    apparent = error_of(step.asked)
    true_error = worst_errors(form_of(step.asked), step.asked.q[1])[row_of(step.asked.function)]
    assert (apparent.size < apparent.grey_band).all()
    assert true_error > 10 * apparent.size.max()
    assert true_error == pytest.approx(apparent.grey_band.max(), rel=0.1)
