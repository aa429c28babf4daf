import numpy as np
import pytest

import av18model as av18
from tests.dashboard.lessons.measuring import step_of, zeros_of


def force_at(settings, **changes):
    return av18.Force(**vars(settings.force) | changes)


def binding(settings, **changes):
    return -av18.deuteron(form=force_at(settings, **changes)).energy


def phase(settings, channel=None, **changes):
    return av18.phase_shifts(channel or settings.channel, settings.t_lab, form=force_at(settings, **changes))[0, 0]


def test_the_deuteron_needs_both_attractions():
    asked, answered = step_of(10, 1)
    assert binding(answered) < binding(asked) / 2 > binding(asked, two_pion=0.9)
    assert av18.deuteron(form=force_at(answered)).radius > av18.deuteron().radius
    for part in ("pion", "two_pion"):
        with pytest.raises(av18.NoDeuteronError):
            binding(asked, **{part: 0})


def test_a_weaker_core_binds_the_singlet_and_two_neutrons():
    asked, answered = step_of(10, 2)
    for pair in ("np", "nn"):
        starts = [av18.phase_shifts(s.channel, 0, pair=pair, form=force_at(s)).item() for s in (asked, answered)]
        assert starts == [0, 180]
    r = np.linspace(0.5, 2, 50)
    before, after = (av18.channel_potential(s.channel, r, form=force_at(s)).min() for s in (asked, answered))
    assert after < 1.5 * before and binding(answered) > binding(asked)


def test_a_stronger_core_moves_the_change_of_sign_down():
    t_lab = np.linspace(10, 350, 35)
    [before], [after] = (
        zeros_of(t_lab, av18.phase_shifts(s.channel, t_lab, form=force_at(s))[0]) for s in step_of(10, 3)
    )
    assert after < before


def test_the_spin_orbit_force_puts_the_highest_j_on_top():
    asked, answered = step_of(10, 4)

    def phases(settings, **changes):
        return np.array([phase(settings, channel, **changes) for channel in ("3P0", "3P1", "3P2")])

    assert np.ptp(phases(asked)) < 1e-6
    assert [phases(asked, tensor=1).argmax(), phases(asked, spin_orbit=1).argmax(), phases(answered).argmax()] == [
        0,
        2,
        2,
    ]


def test_eight_operators_keep_the_deuteron_and_the_low_waves():
    asked, answered = step_of(10, 5)
    assert binding(answered) == pytest.approx(binding(asked), abs=1e-6)
    assert phase(answered) - phase(asked) > 10
    for channel in ("1S0", "3S1", "1P1", "3P0", "3P1", "3P2"):
        assert phase(answered, channel) == pytest.approx(phase(asked, channel), abs=1.2)


def test_six_operators_lose_the_attraction_in_3p2():
    asked, answered = step_of(10, 6)
    assert phase(answered) < 0 < 10 < phase(asked)
    assert binding(answered) == pytest.approx(binding(asked), abs=0.01)


def test_four_operators_keep_the_energy_and_lose_the_shape():
    before, after = (av18.deuteron(form=force_at(settings)) for settings in step_of(10, 7))
    assert after.energy == pytest.approx(before.energy, abs=0.001)
    assert (after.d_state, after.quadrupole) == pytest.approx((0, 0), abs=1e-12) and before.quadrupole > 0.2
