import numpy as np
import pytest

import av18model as av18
from av18model.transforms import AV18
from av18model.waves.channels import list_channels, parse_channel
from dashboard.pages.force import critical_tensor, energy_at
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
    energy = energy_at(AV18, step.asked.tensor)
    assert energy == pytest.approx(av18.deuteron(em=False).energy, abs=1e-4)


def test_most_of_the_binding_is_lost():
    step = step_of(5, 3)
    before = energy_at(AV18, step.asked.tensor)
    after = energy_at(AV18, step.answered.tensor)
    assert 0 < after / before < 0.5


def test_the_kinetic_energy_dwarfs_the_binding():
    step = step_of(5, 3)
    deuteron = av18.deuteron(em=step.asked.em)
    assert deuteron.kinetic > 5 * abs(deuteron.energy)


def test_the_deuteron_is_lost_between_the_question_and_the_answer():
    step = step_of(5, 4)
    assert step.answered.tensor < critical_tensor(AV18) < step.asked.tensor
    assert not any(energy_at(AV18, strength) for strength in np.linspace(0, step.answered.tensor, 4))
    # The scattering length passes through infinity where the state is lost.
    below, above = (av18.Force(tensor=critical_tensor(AV18) + change) for change in (-0.003, 0.003))
    assert av18.low_energy("3S1", form=below)[0] < -200 and av18.low_energy("3S1", form=above)[0] > 200


def test_two_neutrons_feel_no_tensor_force_and_do_not_bind():
    (s_wave,) = [channel for channel in list_channels(2, "nn") if 0 in channel.orbitals]
    assert s_wave.spin == 0
    assert not av18.partial_wave_parts(s_wave.name, MOMENTA, pair="nn")["tensor"].any()
    # By Levinson's theorem, a bound state would make the phase shift start from 180°.
    assert abs(av18.phase_shifts(s_wave.name, 1e-4, pair="nn")) < 10
