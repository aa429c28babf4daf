import numpy as np
import pytest

import av18model as av18
from av18model.definition.functions import FUNCTIONS, row_of
from av18model.waves.channels import list_channels, parse_channel
from dashboard.pages import export
from dashboard.pages.scattering.page import ENERGIES, deviation_of
from dashboard.pages.shared import cached
from tests.dashboard.lessons.measuring import form_of, function_of, sample_of
from tests.dashboard.lessons.quoting import QuotedLesson

lesson = QuotedLesson(6)
lesson.exempt(2, "CODATA 2022")

EV_PER_MEV = 1e6
Q = np.linspace(0, 25, 251)


@pytest.mark.parametrize(
    "quote",
    [
        lesson.asked(1, "The plot shows it for function <function>"),
        lesson.answered(1, "Function <function> has the largest"),
        lesson.asked(2, "With only <terms> rational terms and Λ = <scale> fm⁻¹"),
        lesson.answered(2, "Will <terms> terms be enough"),
        lesson.answered(2, "With <terms> terms the shift is {{shift}}"),
        lesson.asked(3, "With <terms> terms, the best Λ"),
        lesson.answered(3, "With <terms> terms, will you need"),
        lesson.answered(3, "With <terms> terms the best Λ"),
        lesson.asked(4, "With <terms> terms the error is largest"),
        lesson.answered(4, "Will <terms> terms be too few"),
        lesson.answered(4, "With <terms> terms, the largest error"),
        lesson.asked(5, "A tolerance of <tolerance> takes {{fit_stored}}"),
        lesson.answered(5, "A tolerance of <tolerance> takes only"),
    ],
    ids=str,
)
def test_the_text_repeats_the_settings(quote):
    assert quote.written() == quote.settings()


@lesson.says(1, "a sum over the <count> functions")
def test_each_function_has_a_weight(step, count):
    assert len(av18.deuteron_weights(1.0)) == count


@lesson.says(1, "the main tensor force")
def test_the_main_tensor_force_gives_the_deuteron_most_energy(step):
    energies = abs((av18.deuteron_weights(Q) * av18.Transform()(Q)).sum(axis=1))
    tensors = [function.label for function in FUNCTIONS if function.structure.kind == "tensor"]
    assert max(tensors, key=lambda label: energies[row_of(label)]) == step.asked.function


@lesson.says(1, "has the largest typical relative error in the rational expansion")
def test_the_function_with_the_largest_median_error(step):
    medians = np.median(abs(sample_of(step.answered).errors("relative")), axis=1)
    assert av18.LABELS[medians.argmax()] == step.answered.function


@lesson.says(1, "between two protons, or two neutrons, differ from that between a proton and a neutron")
def test_the_function_tells_like_nucleons_from_unlike_ones(step):
    function = function_of(step.answered.function)
    weights = {pair: function.weight(spin=1, isospin=1, pair=pair) for pair in ("pp", "nn", "np")}
    assert weights["pp"] == weights["nn"] != weights["np"]


@lesson.says(1, "Its weight is exactly <weight>", "total isospin <isospin>, for which this operator is <weight>")
def test_the_deuteron_does_not_feel_that_function(step, weight, isospin):
    assert (av18.deuteron_weights(Q)[row_of(step.answered.function)] == weight).all()
    assert parse_channel("3S1").isospin == isospin
    assert function_of(step.answered.function).weight(spin=1, isospin=isospin, pair="np") == weight


@lesson.says(1, "two protons or two neutrons cannot be in the deuteron's state")
def test_only_np_has_the_deuterons_channel(step):
    assert [pair for pair in ("pp", "nn", "np") if parse_channel("3S1") in list_channels(1, pair)] == ["np"]


@lesson.says(2, "That is small enough to study the electromagnetic effect")
def test_the_shift_is_far_below_the_electromagnetic_one(step):
    shift = cached.energy_shift(form_of(step.answered), step.answered.em)
    electromagnetic = cached.exact_deuteron(em=True).energy - cached.exact_deuteron(em=False).energy
    assert abs(shift) < 0.05 * abs(electromagnetic)


@lesson.says(2, "the energy is known to better than <bound> eV")
def test_the_lessons_bound_is_just_above_the_uncertainty_of_the_masses(step, bound):
    uncertainty = 0.4  # in eV; nearly all of it is the 4.0e-10 u of the neutron's mass in CODATA 2022
    assert uncertainty < bound < 10 * uncertainty


@lesson.says(2, "known to better than <uncertainty> eV", "it is far larger than the uncertainty of the measurement")
def test_the_shift_is_far_above_the_measurements_uncertainty(step, uncertainty):
    shift = cached.energy_shift(form_of(step.answered), step.answered.em)
    assert abs(shift) * EV_PER_MEV > 100 * uncertainty


@lesson.says(2, "With <named> terms the shift is {{shift terms=<used>}}")
def test_the_last_shift_is_computed_with_the_terms_that_it_names(step, named, used):
    assert named == used


@lesson.says(3, "You can be less careful", "every Λ from <low> to <high> fm⁻¹ gives an error of less than <limit> eV")
def test_many_terms_do_well_over_a_wide_range_of_scales(step, low, high, limit):
    def error_in_ev(terms, scale):
        return av18.error_budget(av18.Rational(terms, scale)).size * EV_PER_MEV

    scales = np.linspace(low, high, 15)
    assert max(error_in_ev(step.answered.terms, scale) for scale in scales) < limit
    assert min(error_in_ev(step.asked.terms, scale) for scale in scales) > limit


def phase_errors(settings):
    (deviation,) = deviation_of(settings, form_of(settings))
    return abs(deviation)


@lesson.says(4, "¹S₀, the s wave with spin <spin>")
def test_the_channel_of_the_phase_shift(step, spin):
    channel = parse_channel(step.asked.channel)
    assert channel.title == "¹S₀"
    assert channel.spin == spin


@lesson.says(4, "the error is largest at the left edge of the plot")
def test_the_phase_error_is_largest_within_a_pixel_of_the_left_edge(step):
    energy = ENERGIES[phase_errors(step.asked).argmax()]
    assert energy < 1e-3 * ENERGIES[-1]


@lesson.says(
    4, "Experiments fix such phase shifts to about a <uncertainty> of a degree", "They are far more than enough"
)
def test_the_few_terms_miss_the_experiments_accuracy_and_the_many_far_exceed_it(step, uncertainty):
    assert phase_errors(step.asked).max() > uncertainty
    assert phase_errors(step.answered).max() < uncertainty / 10


@lesson.says(5, "a tolerance that is <times> times smaller")
def test_the_ratio_of_the_tolerances(step, times):
    assert step.asked.tolerance / step.answered.tolerance == pytest.approx(times, rel=1e-12)


@lesson.says(5, "More digits cost little")
def test_the_tighter_fit_is_only_a_few_times_larger(step):
    loose = export.chosen_of(step.asked).form
    tight = export.chosen_of(step.answered).form
    assert tight.coefficient_count < 3 * loose.coefficient_count
