import numpy as np
import pytest

import av18model as av18
from av18model.observables.deuteron.tensor_strength import bound_state, critical_strength
from av18model.waves.channels import list_channels, parse_channel
from tests.dashboard.lessons.measuring import step_of

DEUTERON = parse_channel("3S1-3D1")
MOMENTA = [0.5, 1.0, 2.0]


def test_the_deuterons_spin_and_waves():
    assert DEUTERON.spin == 1
    assert DEUTERON.orbitals == (0, 2)


def test_the_quadrupole_moment_is_small_and_positive():
    step = step_of(5, 1)
    deuteron = av18.deuteron(em=step.answered.em)
    assert 0 < deuteron.quadrupole < 0.1 * deuteron.radius**2


def test_the_blocks_of_the_matrix():
    step = step_of(5, 2)
    is_filled = av18.partial_wave(step.answered.channel, MOMENTA).any(axis=(2, 3))
    assert is_filled.sum() == 4
    assert is_filled.trace() == 2
    assert is_filled.sum() - is_filled.trace() == 2


def test_only_the_tensor_force_mixes_the_waves():
    step = step_of(5, 2)
    parts = av18.partial_wave_parts(step.answered.channel, MOMENTA)
    assert [kind for kind, part in parts.items() if part[0, 1].any()] == ["tensor"]


def test_full_strength_gives_the_deuteron_of_the_strong_force():
    step = step_of(5, 3)
    energy, _ = bound_state(step.asked.tensor)
    assert energy == pytest.approx(av18.deuteron(em=False).energy, abs=1e-4)


def test_most_of_the_binding_is_lost():
    step = step_of(5, 3)
    before, _ = bound_state(step.asked.tensor)
    after, _ = bound_state(step.answered.tensor)
    assert 0 < after / before < 0.5


def test_the_kinetic_energy_dwarfs_the_binding():
    step = step_of(5, 3)
    deuteron = av18.deuteron(em=step.asked.em)
    assert deuteron.kinetic > 5 * abs(deuteron.energy)


def test_the_deuteron_is_lost_between_the_question_and_the_answer():
    step = step_of(5, 4)
    assert step.answered.tensor < critical_strength() < step.asked.tensor
    assert all(bound_state(strength) is None for strength in np.linspace(0, step.answered.tensor, 4))


def test_two_neutrons_feel_no_tensor_force_and_do_not_bind():
    (s_wave,) = [channel for channel in list_channels(2, "nn") if 0 in channel.orbitals]
    assert s_wave.spin == 0
    assert not av18.partial_wave_parts(s_wave.name, MOMENTA, pair="nn")["tensor"].any()
    # By Levinson's theorem, a bound state would make the phase shift start from 180°.
    assert abs(av18.phase_shifts(s_wave.name, 1e-4, pair="nn")) < 10
