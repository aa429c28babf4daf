import numpy as np
import pytest

from av18model.definition.functions import row_of
from av18model.expansions.accuracy import worst_errors
from av18model.transforms.integrals import PAPER_CUT
from tests.dashboard.lessons.measuring import error_of, form_of, largest_error, radial, step_of, transform, zeros_of


def test_the_definition_of_the_relative_error():
    step = step_of(4, 1)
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


def test_only_the_relative_error_has_a_spike_at_the_zero():
    step = step_of(4, 1)
    assert spike_at_the_zero(step.asked) > 3
    assert spike_at_the_zero(step.answered) < 1


def test_more_terms_gain_nothing_inside_the_grey_band():
    step = step_of(4, 2)
    before = error_of(step.asked)
    assert np.mean(before.size <= before.grey_band) > 0.95
    assert largest_error(step.answered) > before.size.max() / 4


def test_the_cut_leaves_out_a_little():
    step = step_of(4, 3)
    r = np.linspace(0, 60, 6001)
    weight = abs(radial(step.asked.function, r)) * r**2
    assert 1e-6 < weight[r > PAPER_CUT].sum() / weight.sum() < 1e-2


def test_the_error_and_the_band_drop_without_the_cut():
    step = step_of(4, 3)
    before = error_of(step.asked)
    after = error_of(step.answered)
    assert after.size.max() < 1e-6 * before.size.max()
    assert after.grey_band.max() < 1e-6 * before.grey_band.max()


def test_the_true_error_is_that_of_the_reference():
    step = step_of(4, 4)
    apparent = error_of(step.asked)
    true_error = worst_errors(form_of(step.asked), step.asked.q[1])[row_of(step.asked.function)]
    assert (apparent.size < apparent.grey_band).all()
    assert true_error > 10 * apparent.size.max()
    assert true_error == pytest.approx(apparent.grey_band.max(), rel=0.1)
