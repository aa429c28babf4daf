import numpy as np
import pytest

import av18model as av18
from av18model.definition.constants import HBAR_C, PROTON_MASS
from tests.dashboard.lessons.quoting import QuotedLesson

lesson = QuotedLesson(8)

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


@pytest.mark.parametrize(
    "quote",
    [
        lesson.asked(1, "At a beam energy of <t_lab> MeV"),
        lesson.answered(1, "At <t_lab> MeV, will the cross section"),
        lesson.answered(1, "at <t_lab> MeV it is"),
        lesson.asked(2, "At <t_lab> MeV, the cross section at"),
        lesson.answered(2, "At <t_lab> MeV, will few or many"),
        lesson.answered(2, "At <t_lab> MeV there is a sharp peak"),
        lesson.asked(3, "up to a total angular momentum J = <j_max>"),
        lesson.asked(4, "At <t_lab> MeV the cross section is lowest"),
        lesson.answered(4, "at <t_lab> MeV only {{sideways}}"),
    ],
    ids=str,
)
def test_the_text_repeats_the_settings(quote):
    assert quote.written() == quote.settings()


@pytest.mark.parametrize(
    ("quote", "angle"),
    [
        (lesson.answered(1, "{{sideways}} mb/sr at <angle>°"), SIDEWAYS),
        (lesson.asked(2, "at <angle>° is {{backward_ratio}} times"), BACKWARDS),
        (lesson.asked(2, "{{backward_ratio}} times that at <angle>°"), SIDEWAYS),
        (lesson.answered(2, "at <angle>°, which is {{backward_ratio}}"), BACKWARDS),
        (lesson.answered(2, "{{backward_ratio}} times the value at <angle>°"), SIDEWAYS),
        (lesson.asked(3, "at <angle>° is {{backward_ratio}} times"), BACKWARDS),
        (lesson.asked(3, "{{backward_ratio}} times that at <angle>°"), SIDEWAYS),
        (lesson.asked(4, "at <angle>° it is {{sideways}}"), SIDEWAYS),
        (lesson.answered(4, "{{sideways}} mb/sr is left at <angle>°"), SIDEWAYS),
    ],
    ids=str,
)
def test_a_computed_number_is_given_with_its_own_angle(quote, angle):
    assert quote.written() == {"angle": angle}


@lesson.says(1, "<millibarns> mb is <area> fm²")
def test_the_millibarn(step, millibarns, area):
    barn = 1e-28  # m²
    femtometre = 1e-15  # m
    assert millibarns * barn / 1000 / femtometre**2 == pytest.approx(area)


@lesson.says(1, "the cross section is nearly the same at all angles")
def test_slow_neutrons_scatter_evenly(step):
    assert unevenness(cross_section(step.asked, ALL_ANGLES)) < 0.02


@lesson.says(1, "It is smaller, and still almost flat")
def test_faster_neutrons_scatter_less_but_still_evenly(step):
    faster = cross_section(step.answered, ALL_ANGLES)
    assert faster.max() < cross_section(step.asked, ALL_ANGLES).min()
    assert unevenness(faster) < 0.1


@lesson.says(1, "For an s wave, dσ/dΩ cannot exceed (λ/<factor>π)²")
def test_the_cross_section_is_just_below_the_limit_for_an_s_wave(step, factor):
    momentum = np.sqrt(PROTON_MASS * step.answered.t_lab / 2) / HBAR_C
    wavelength = 2 * np.pi / momentum
    millibarns_per_square_fm = 10
    limit = millibarns_per_square_fm * (wavelength / (factor * np.pi)) ** 2
    assert 0.8 * limit < cross_section(step.answered, SIDEWAYS) < limit


@lesson.says(2, "the curve is no longer flat")
def test_fast_neutrons_scatter_unevenly(step):
    assert unevenness(cross_section(step.asked, ALL_ANGLES)) > 0.5


@lesson.says(2, "come straight back, at <angle>°?", "Many come back", "there is a sharp peak at <angle>°")
def test_the_backward_peak(step, angle):
    values = cross_section(step.answered, ALL_ANGLES)
    assert ALL_ANGLES[values.argmax()] == angle
    assert values.max() > 5 * np.interp(SIDEWAYS, ALL_ANGLES, values)
    assert values.max() > 1.5 * np.interp(angle - 20, ALL_ANGLES, values)


@lesson.says(3, "the *Born approximation*, nearly closes the gap")
def test_the_born_approximation_nearly_closes_the_gap(step):
    full = cross_section(step.asked, ALL_ANGLES)
    before = cross_section(step.asked, ALL_ANGLES, j_max=step.asked.j_max, born=step.asked.born)
    after = cross_section(step.answered, ALL_ANGLES, j_max=step.answered.j_max, born=step.answered.born)
    assert abs(after - full).max() < 0.15 * abs(before - full).max()


@lesson.says(4, "At small angles this Coulomb force dominates", "Near <angle>° the nuclear force dominates")
def test_where_each_force_dominates(step, angle):
    both = cross_section(step.asked, FORWARD_ANGLES)
    nuclear = cross_section(step.asked, FORWARD_ANGLES, em=False)
    assert both[0] > 100 * nuclear[0]
    assert angle == SIDEWAYS
    assert both[-1] == pytest.approx(nuclear[-1], rel=0.25)


@lesson.says(4, "Between these two regions, the curve has a shallow dip", "scatter less than one of them alone")
def test_the_two_forces_make_a_shallow_dip(step):
    both = cross_section(step.asked, FORWARD_ANGLES)
    nuclear = cross_section(step.asked, FORWARD_ANGLES, em=False)
    assert 0.8 * both[-1] < both.min() < 0.95 * both[-1]
    assert both.min() < nuclear.min()


@lesson.says(4, "The curve is symmetric about <angle>°")
def test_two_protons_scatter_symmetrically(step, angle):
    before, beyond = cross_section(step.asked, [angle - 60, angle + 60])
    assert before == pytest.approx(beyond)


@lesson.says(4, "Could they cancel almost completely?\nThey can.")
def test_the_two_forces_almost_cancel_for_slow_protons(step):
    assert cross_section(step.answered, SIDEWAYS) < 0.01 * cross_section(step.answered, SIDEWAYS, em=False)
