import numpy as np
import pytest

import av18model as av18
from av18model.definition.constants import CHARGED_PION_MASS, HBAR_C, NEUTRAL_PION_MASS
from tests.dashboard.lessons.measuring import largest_error, radial, step_of

PIONS = np.array([NEUTRAL_PION_MASS, CHARGED_PION_MASS])
# In MeV. A mass above this is heavy: it is more than three pions.
HEAVY = 3 * CHARGED_PION_MASS


def masses_of(settings):
    return av18.Poles(settings.poles_count).masses


def test_the_unit_of_mass():
    assert round(1 * HBAR_C) == 197


def test_the_tail_is_a_yukawa_potential_with_the_pions_mass():
    step = step_of(7, 1)
    r = np.linspace(5, 10, 6)
    slopes = np.diff(np.log(r * radial(step.asked.function, r))) / np.diff(r)
    assert -slopes * HBAR_C == pytest.approx(PIONS.mean(), rel=0.02)


def test_the_digits_that_more_poles_gain():
    step = step_of(7, 2)
    gained = np.log10(largest_error(step.asked) / largest_error(step.answered))
    assert gained > 3 + 1


def test_few_poles_come_close_to_the_pions():
    step = step_of(7, 3)
    assert masses_of(step.asked)[0] == pytest.approx(PIONS.mean(), rel=0.05)


def test_the_difference_between_the_pions():
    assert round(100 * (CHARGED_PION_MASS / NEUTRAL_PION_MASS - 1)) == 3


def test_many_poles_find_both_pions():
    step = step_of(7, 3)
    assert masses_of(step.answered)[:2] == pytest.approx(PIONS, abs=0.01)


def test_the_next_masses_begin_at_two_pions():
    step = step_of(7, 3)
    assert abs(masses_of(step.answered)[2:]).min() == pytest.approx(2 * NEUTRAL_PION_MASS, rel=0.02)


def test_most_heavy_masses_are_complex():
    step = step_of(7, 4)
    masses = masses_of(step.asked)
    heavy = masses[abs(masses) > HEAVY]
    assert np.mean(heavy.imag != 0) > 0.5


def test_another_pole_moves_the_heavy_masses_but_not_the_pions():
    step = step_of(7, 4)
    assert step.answered.poles_count == step.asked.poles_count + 1
    masses = masses_of(step.asked)
    moves = abs(masses[:, None] - masses_of(step.answered)).min(axis=1)
    assert np.median(moves[abs(masses) > HEAVY]) > 10
    assert moves[:2].max() < 0.02
