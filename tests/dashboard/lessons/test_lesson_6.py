import numpy as np

import av18model as av18
from av18model.definition.functions import FUNCTIONS, row_of
from av18model.waves.channels import list_channels, parse_channel
from dashboard.pages import export
from dashboard.pages.scattering.page import ENERGIES, deviation_of
from dashboard.pages.shared import cached
from tests.dashboard.lessons.measuring import form_of, function_of, sample_of, step_of

EV_PER_MEV = 1e6
Q = np.linspace(0, 25, 251)


def test_the_main_tensor_force_gives_the_deuteron_most_energy():
    step = step_of(6, 1)
    energies = abs((av18.deuteron_weights(Q) * av18.Transform()(Q)).sum(axis=1))
    tensors = [function.label for function in FUNCTIONS if function.structure.kind == "tensor"]
    assert max(tensors, key=lambda label: energies[row_of(label)]) == step.asked.function


def test_the_function_with_the_largest_median_error():
    step = step_of(6, 1)
    medians = np.median(abs(sample_of(step.answered).errors("relative")), axis=1)
    assert av18.LABELS[medians.argmax()] == step.answered.function


def test_the_function_tells_like_nucleons_from_unlike_ones():
    step = step_of(6, 1)
    function = function_of(step.answered.function)
    weights = {pair: function.weight(spin=1, isospin=1, pair=pair) for pair in ("pp", "nn", "np")}
    assert weights["pp"] == weights["nn"] != weights["np"]


def test_the_deuteron_does_not_feel_that_function():
    step = step_of(6, 1)
    assert (av18.deuteron_weights(Q)[row_of(step.answered.function)] == 0).all()
    assert parse_channel("3S1").isospin == 0
    assert function_of(step.answered.function).weight(spin=1, isospin=0, pair="np") == 0


def test_only_np_has_the_deuterons_channel():
    assert [pair for pair in ("pp", "nn", "np") if parse_channel("3S1") in list_channels(1, pair)] == ["np"]


def test_the_shift_is_far_below_the_electromagnetic_one():
    step = step_of(6, 2)
    shift = cached.solved_shift(form_of(step.answered), step.answered.em)
    electromagnetic = cached.exact_deuteron(em=True).energy - cached.exact_deuteron(em=False).energy
    assert abs(shift) < 0.05 * abs(electromagnetic)


def test_the_shift_is_far_above_the_measurements_uncertainty():
    step = step_of(6, 2)
    shift = cached.solved_shift(form_of(step.answered), step.answered.em)
    assert abs(shift) * EV_PER_MEV > 100 * 1


def test_many_terms_do_well_over_a_wide_range_of_scales():
    step = step_of(6, 3)

    def error_in_ev(terms, scale):
        return av18.error_budget(av18.Rational(terms, scale)).size * EV_PER_MEV

    scales = np.linspace(3, 10, 15)
    assert max(error_in_ev(step.answered.terms, scale) for scale in scales) < 1
    assert min(error_in_ev(step.asked.terms, scale) for scale in scales) > 1


def phase_errors(settings):
    (deviation,) = deviation_of(settings, form_of(settings))
    return abs(deviation)


def test_the_phase_error_is_largest_within_a_pixel_of_the_left_edge():
    step = step_of(6, 4)
    energy = ENERGIES[phase_errors(step.asked).argmax()]
    assert energy < 1e-3 * ENERGIES[-1]


def test_the_few_terms_miss_the_experiments_accuracy_and_the_many_far_exceed_it():
    step = step_of(6, 4)
    assert phase_errors(step.asked).max() > 0.1
    assert phase_errors(step.answered).max() < 0.1 / 10


def test_the_tighter_fit_is_only_a_few_times_larger():
    step = step_of(6, 5)
    loose = export.chosen_of(step.asked).form
    tight = export.chosen_of(step.answered).form
    assert tight.coefficient_count < 3 * loose.coefficient_count
