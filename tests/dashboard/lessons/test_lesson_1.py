import numpy as np
import pytest
from scipy.integrate import simpson

from av18model.definition.constants import HBAR_C
from tests.dashboard.lessons.measuring import radial, transform, zeros_of
from tests.dashboard.lessons.quoting import QuotedLesson

lesson = QuotedLesson(1)
lesson.exempt(1, "Argonne v18")
lesson.exempt(2, "wavelength 2π/q")
lesson.exempt(2, "a size of about 1/q")
lesson.exempt(3, "a few times 1/Δr")

# Distances in fm, out to where every function has died away.
R = np.linspace(0, 30, 6001)


@pytest.mark.parametrize(
    "quote",
    [
        lesson.answered(1, "At q = <at_q> the positive and negative areas"),
        lesson.asked(2, "At q = <at_q> fm⁻¹ the sine is positive"),
        lesson.answered(2, "At q = <at_q> fm⁻¹ the sine oscillates"),
        lesson.answered(2, "at q = <at_q> fm⁻¹ it is {{value}}"),
        lesson.asked(3, "the integrand at q = <at_q>"),
        lesson.asked(3, "Function <function> comes from"),
        lesson.answered(3, "Function <function> has no such tail"),
        lesson.answered(3, "function <function> falls to half"),
        lesson.asked(4, "the transform of function <function> again"),
        lesson.answered(4, "At q = <at_q> fm⁻¹ the transform is still"),
    ],
    ids=str,
)
def test_the_text_repeats_the_settings(quote):
    assert quote.written() == quote.settings()


@lesson.says(1, "<momentum> fm⁻¹ is <mev> MeV/c")
def test_the_unit_of_momentum(step, momentum, mev):
    assert round(momentum * HBAR_C) == mev


@lesson.says(
    1, r"\tilde V(q) = \frac{<numerator>}{<factor>\pi^<power>}\int_0^\infty \frac{\sin(qr)}{qr}\,V(r)\,r^2\,dr"
)
def test_the_formula_gives_the_transform(step, numerator, factor, power):
    q = step.asked.at_q
    integral = simpson(np.sinc(q * R / np.pi) * radial(step.asked.function, R) * R**2, x=R)
    assert numerator / (factor * np.pi**power) * integral == pytest.approx(transform(step.asked.function, q))


@lesson.says(1, "a shallow well near <distance> fm")
def test_the_place_of_the_well(step, distance):
    deepest = R[radial(step.asked.function, R).argmin()]
    assert deepest == pytest.approx(distance, rel=0.2)


@lesson.says(1, "The core is <times> times higher than the well is deep")
def test_the_height_of_the_core(step, times):
    potential = radial(step.asked.function, R)
    assert round(potential[0] / -potential.min()) == times


@lesson.says(1, "At q = <q>, sin(qr)/qr is <value>", "areas in the second plot nearly cancel")
def test_the_core_and_the_well_nearly_cancel(step, q, value):
    assert q == step.answered.at_q
    oscillation = np.sinc(q * R / np.pi)
    assert (oscillation == value).all()
    integrand = oscillation * radial(step.answered.function, R) * R**2
    assert abs(integrand.sum()) < 0.05 * abs(integrand).sum()


@lesson.says(2, "the sine is positive over the whole core")
def test_the_first_lobe_covers_the_core(step):
    edge_of_core = zeros_of(R, radial(step.asked.function, R))[0]
    assert step.asked.at_q * edge_of_core < np.pi


@lesson.says(2, "the transform is near its largest value")
def test_the_first_q_is_near_the_peak(step):
    peak = transform(step.asked.function, np.linspace(0, 10, 101)).max()
    assert transform(step.asked.function, step.asked.at_q) > 0.99 * peak


@lesson.says(2, "oscillates <times> times as fast", "about <times> times smaller", "It is far smaller")
def test_the_transform_falls_far_faster_than_q_grows(step, times):
    assert step.answered.at_q / step.asked.at_q == times
    before, after = transform(step.asked.function, [step.asked.at_q, step.answered.at_q])
    assert abs(before / after) > 100 * times


@lesson.says(3, "So far we have used function <function>")
def test_the_earlier_steps_have_one_function(step, function):
    assert {lesson.settings_of(earlier).answered.function for earlier in (1, 2)} == {str(function)}


def share_beyond(distance, function):
    weight = abs(radial(function, R)) * R**2
    return weight[distance < R].sum() / weight.sum()


@lesson.says(3, "Its tail reaches out to several fm")
def test_the_pions_tail_is_long(step):
    assert share_beyond(3, step.asked.function) > 0.1


@lesson.says(3, "has no such tail, and lies within about <distance> fm")
def test_the_range_of_the_short_function(step, distance):
    assert share_beyond(distance, step.answered.function) < 0.03
    assert share_beyond(0.75 * distance, step.answered.function) > 0.03


def width_at(fraction, function):
    q = np.linspace(0, 10, 501)
    size = abs(transform(function, q))
    return q[size > fraction * size.max()][-1]


@lesson.says(3, "has fallen to <fraction> of its largest size", "falls to <fraction> only at", "It is wider")
def test_the_short_function_is_wider_in_q(step, fraction):
    assert fraction == 0.5, "that is what {{half_width}} measures"
    assert width_at(fraction, step.answered.function) > 1.5 * width_at(fraction, step.asked.function)


@lesson.says(4, "out to q = <end> fm⁻¹")
def test_the_end_of_the_axis(step, end):
    assert step.asked.q[1] == end


@lesson.says(4, "the nucleons in a nucleus have momenta of only about <momentum> fm⁻¹")
def test_the_momentum_in_a_nucleus_is_the_mean_of_a_fermi_gas(step, momentum):
    density = 0.16  # of nuclear matter, in fm⁻³
    fermi_momentum = (1.5 * np.pi**2 * density) ** (1 / 3)
    assert 0.75 * fermi_momentum == pytest.approx(momentum, rel=0.2)


@lesson.says(4, "the curve seems to be zero beyond <start> fm⁻¹")
def test_the_far_transform_is_less_than_a_pixel_high(step, start):
    q = np.linspace(*step.asked.q, 501)
    size = abs(transform(step.asked.function, q))
    assert size[q >= start].max() < 1e-3 * size.max()
    assert size[q >= 0.75 * start].max() > 1e-3 * size.max()


@lesson.says(4, "the sharp dip is a change of sign")
def test_the_transform_changes_sign_once(step):
    q = np.linspace(*step.answered.q, 501)
    assert zeros_of(q, transform(step.answered.function, q)).size == 1


@lesson.says(4, "far out it falls as a power of q")
def test_the_far_transform_is_a_power_law(step):
    end = step.answered.q[1]
    q = np.linspace(end / 2, end, 6)
    size = abs(transform(step.answered.function, q))
    powers = np.diff(np.log(size)) / np.diff(np.log(q))
    assert powers.max() < 0
    assert np.ptp(powers) < 0.05
