import numpy as np
import pytest
from scipy.integrate import quad

import av18model as av18
from av18model.definition.constants import CHARGED_PION_MASS, HBAR_C, NEUTRAL_PION_MASS
from dashboard.lessons import course
from tests.dashboard.lessons.measuring import largest_error, radial
from tests.dashboard.lessons.quoting import QuotedLesson

lesson = QuotedLesson(7)
# The form of the expansion, whose only numbers are the squares.
lesson.exempt(2, r"\sum_j \frac{a_j}{q^2+m_j^2}")

PIONS = np.array([NEUTRAL_PION_MASS, CHARGED_PION_MASS])
# In MeV. A mass above this is heavy: it is more than three pions.
HEAVY = 3 * CHARGED_PION_MASS


def masses_of(settings):
    return av18.Poles(settings.poles_count).masses


@pytest.mark.parametrize(
    "quote",
    [
        lesson.asked(1, "The long tail of function <function>"),
        lesson.asked(2, "With <poles_count> poles, the error of function <function>"),
        lesson.answered(2, "Will <poles_count> poles gain"),
        lesson.answered(2, "with <poles_count> poles the error is"),
        lesson.asked(3, "With <poles_count> poles, the lightest fitted mass"),
        lesson.answered(3, "Can <poles_count> poles tell them apart?"),
        lesson.answered(3, "With <poles_count> poles, the two lightest"),
        lesson.asked(4, "Here are all <poles_count> masses"),
    ],
    ids=str,
)
def test_the_text_repeats_the_settings(quote):
    assert quote.written() == quote.settings()


@lesson.says(1, "<mass> fm⁻¹ is <mev> MeV")
def test_the_unit_of_mass(step, mass, mev):
    assert round(mass * HBAR_C) == mev


@lesson.says(1, "comes from the exchange of *pions*", "that tail is nearly a straight line")
def test_the_tail_is_a_yukawa_potential_with_the_pions_mass(step):
    r = np.linspace(5, 10, 6)
    slopes = np.diff(np.log(r * radial(step.asked.function, r))) / np.diff(r)
    assert -slopes * HBAR_C == pytest.approx(PIONS.mean(), rel=0.02)


@lesson.says(1, "The transform of $e^{-mr}/r$ is proportional to $1/(q^<of_q>+m^<of_m>)$")
def test_the_powers_in_the_transform_of_a_yukawa_potential(step, of_q, of_m):
    q, m = 1.5, 0.7
    integral, _ = quad(lambda r: np.sin(q * r) / q * np.exp(-m * r), 0, 60, limit=200)
    assert integral == pytest.approx(1 / (q**of_q + m**of_m))


@lesson.says(2, "We write each of the <count> functions as a sum")
def test_the_poles_give_every_function(step, count):
    assert len(av18.Poles(step.asked.poles_count)(1.0)) == count


@lesson.says(2, "gain one digit of accuracy, <digits> digits, or more?", "They gain more")
def test_the_digits_that_more_poles_gain(step, digits):
    gained = np.log10(largest_error(step.asked) / largest_error(step.answered))
    assert gained > digits + 1


@lesson.says(2, "The rational expansion of lesson <number>")
def test_the_lesson_that_brings_in_the_rational_expansion(step, number):
    first_step = course.find_step(str(number), 1)
    assert "The *rational* basis" in first_step.text


@lesson.says(3, "which is close to those lines")
def test_few_poles_come_close_to_the_pions(step):
    assert masses_of(step.asked)[0] == pytest.approx(PIONS.mean(), rel=0.05)


@lesson.says(3, "The masses of the two pions differ by only <percent> %")
def test_the_difference_between_the_pions(step, percent):
    assert round(100 * (CHARGED_PION_MASS / NEUTRAL_PION_MASS - 1)) == percent


@lesson.says(3, "tell them apart?\nYes.")
def test_many_poles_find_both_pions(step):
    assert masses_of(step.answered)[:2] == pytest.approx(PIONS, abs=0.01)


@lesson.says(3, "The next ones begin near the dashed lines, at <times> the pion's mass", "falls <times> as fast")
def test_the_next_masses_begin_at_two_pions(step, times):
    assert abs(masses_of(step.answered)[2:]).min() == pytest.approx(times * NEUTRAL_PION_MASS, rel=0.02)


@lesson.says(4, "most of them are complex")
def test_most_heavy_masses_are_complex(step):
    masses = masses_of(step.asked)
    heavy = masses[abs(masses) > HEAVY]
    assert np.mean(heavy.imag != 0) > 0.5


@lesson.says(4, "when we add <added> more pole", "No, they move", "The two pions stay in their places")
def test_another_pole_moves_the_heavy_masses_but_not_the_pions(step, added):
    assert step.answered.poles_count == step.asked.poles_count + added
    masses = masses_of(step.asked)
    moves = abs(masses[:, None] - masses_of(step.answered)).min(axis=1)
    assert np.median(moves[abs(masses) > HEAVY]) > 10
    assert moves[:2].max() < 0.02
