import numpy as np
import pytest

import av18model as av18
from av18model.definition.constants import HBAR_C, PROTON_MASS
from tests.dashboard.lessons.measuring import step_of

ALL_ANGLES = np.linspace(0, 180, 91)
# The Coulomb amplitude diverges at 0°, and two protons repeat themselves beyond 90°.
FORWARD_ANGLES = np.linspace(2, 90, 45)
# The angles that {{sideways}} and {{backward_ratio}} are computed at.
SIDEWAYS = 90
BACKWARDS = 180


def cross_section(settings, angles, **changes):
    """Return dσ/dΩ in mb/sr with all the waves, unless `changes` has a `j_max`."""
    arguments = {"t_lab": settings.t_lab, "pair": settings.pair, "em": settings.em_in_observables} | changes
    return av18.scatter(angles=angles, **arguments).cross_section


def unevenness(values):
    return np.ptp(values) / values.min()


def test_slow_neutrons_scatter_evenly():
    step = step_of(8, 1)
    assert unevenness(cross_section(step.asked, ALL_ANGLES)) < 0.02


def test_faster_neutrons_scatter_less_but_still_evenly():
    step = step_of(8, 1)
    faster = cross_section(step.answered, ALL_ANGLES)
    assert faster.max() < cross_section(step.asked, ALL_ANGLES).min()
    assert unevenness(faster) < 0.1


def test_the_cross_section_is_just_below_the_limit_for_an_s_wave():
    step = step_of(8, 1)
    momentum = np.sqrt(PROTON_MASS * step.answered.t_lab / 2) / HBAR_C
    wavelength = 2 * np.pi / momentum
    millibarns_per_square_fm = 10
    limit = millibarns_per_square_fm * (wavelength / (2 * np.pi)) ** 2
    assert 0.8 * limit < cross_section(step.answered, SIDEWAYS) < limit


def test_fast_neutrons_scatter_unevenly():
    step = step_of(8, 2)
    assert unevenness(cross_section(step.asked, ALL_ANGLES)) > 0.5


def test_the_backward_peak():
    step = step_of(8, 2)
    values = cross_section(step.answered, ALL_ANGLES)
    assert ALL_ANGLES[values.argmax()] == 180
    assert values.max() > 5 * np.interp(SIDEWAYS, ALL_ANGLES, values)
    assert values.max() > 1.5 * np.interp(180 - 20, ALL_ANGLES, values)


def test_the_born_approximation_nearly_closes_the_gap():
    step = step_of(8, 3)
    full = cross_section(step.asked, ALL_ANGLES)
    before = cross_section(step.asked, ALL_ANGLES, j_max=step.asked.j_max, born=step.asked.born)
    after = cross_section(step.answered, ALL_ANGLES, j_max=step.answered.j_max, born=step.answered.born)
    assert abs(after - full).max() < 0.15 * abs(before - full).max()


def test_where_each_force_dominates():
    step = step_of(8, 4)
    both = cross_section(step.asked, FORWARD_ANGLES)
    nuclear = cross_section(step.asked, FORWARD_ANGLES, em=False)
    assert both[0] > 100 * nuclear[0]
    assert both[-1] == pytest.approx(nuclear[-1], rel=0.25)


def test_the_two_forces_make_a_shallow_dip():
    step = step_of(8, 4)
    both = cross_section(step.asked, FORWARD_ANGLES)
    nuclear = cross_section(step.asked, FORWARD_ANGLES, em=False)
    assert 0.8 * both[-1] < both.min() < 0.95 * both[-1]
    assert both.min() < nuclear.min()


def test_two_protons_scatter_symmetrically():
    step = step_of(8, 4)
    before, beyond = cross_section(step.asked, [90 - 60, 90 + 60])
    assert before == pytest.approx(beyond)


def test_the_two_forces_almost_cancel_for_slow_protons():
    step = step_of(8, 4)
    assert cross_section(step.answered, SIDEWAYS) < 0.01 * cross_section(step.answered, SIDEWAYS, em=False)
