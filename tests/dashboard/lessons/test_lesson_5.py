import numpy as np
import pytest

import av18model as av18
from av18model.observables.deuteron.tensor_strength import bound_state, critical_strength
from av18model.waves.channels import list_channels, parse_channel
from tests.dashboard.lessons.quoting import QuotedLesson

lesson = QuotedLesson(5)
# An argument and a boundary condition from the textbooks.
lesson.exempt(3, "the tensor force acts twice")
lesson.exempt(4, "In three dimensions rψ must be zero at r = 0")

DEUTERON = parse_channel("3S1-3D1")
MOMENTA = [0.5, 1.0, 2.0]


@pytest.mark.parametrize(
    "quote",
    [
        lesson.asked(3, "At strength <tensor>, the deuteron's energy"),
        lesson.answered(3, "at strength <tensor> the energy is"),
        lesson.asked(4, "With the tensor force at strength <tensor>"),
    ],
    ids=str,
)
def test_the_text_repeats_the_settings(quote):
    assert quote.written() == quote.settings()


@lesson.says(1, "whose spins add up to <spin>", "angular momentum ℓ = <s_wave>", "*d wave*, with ℓ = <d_wave>")
def test_the_deuterons_spin_and_waves(step, spin, s_wave, d_wave):
    assert DEUTERON.spin == spin
    assert DEUTERON.orbitals == (s_wave, d_wave)


@lesson.says(1, "the deuteron is shaped a little like a cigar")
def test_the_quadrupole_moment_is_small_and_positive(step):
    deuteron = av18.deuteron(em=step.answered.em)
    assert 0 < deuteron.quadrupole < 0.1 * deuteron.radius**2


@lesson.says(2, "¹S₀ has spin <spin>, ℓ = <l> and total angular momentum J = <j>. Its matrix is a single block")
def test_the_channel_of_the_question(step, spin, l, j):
    channel = parse_channel(step.asked.channel)
    assert channel.title == "¹S₀"
    assert channel.spin == spin
    assert channel.orbitals == (l,)
    assert channel.j == j


@lesson.says(2, "has spin <spin> and J = <j>", "³S₁, with ℓ = <s_wave>, and the wave ³D₁, with ℓ = <d_wave>")
def test_the_channel_of_the_answer(step, spin, j, s_wave, d_wave):
    channel = parse_channel(step.answered.channel)
    assert channel.title == "³S₁–³D₁"
    assert channel.spin == spin
    assert channel.orbitals == (s_wave, d_wave)
    assert channel.j == j


@lesson.says(2, "Its matrix has <blocks> blocks: <keeping> keep ℓ as it is, and <changing> change it")
def test_the_blocks_of_the_matrix(step, blocks, keeping, changing):
    is_filled = av18.partial_wave(step.answered.channel, MOMENTA).any(axis=(2, 3))
    assert is_filled.sum() == blocks
    assert is_filled.trace() == keeping
    assert is_filled.sum() - is_filled.trace() == changing


@lesson.says(2, "the tensor force has the whole share", r"All the other strong operators commute with $\mathbf{L}^2$")
def test_only_the_tensor_force_mixes_the_waves(step):
    parts = av18.partial_wave_parts(step.answered.channel, MOMENTA)
    assert [kind for kind, part in parts.items() if part[0, 1].any()] == ["tensor"]


@lesson.says(3, "We also leave out the small electromagnetic terms")
def test_full_strength_gives_the_deuteron_of_the_strong_force(step):
    energy, _ = bound_state(step.asked.tensor)
    assert energy == pytest.approx(av18.deuteron(em=False).energy, abs=1e-4)


@lesson.says(3, "If the tensor force is <percent> % weaker")
def test_how_much_weaker_the_force_is(step, percent):
    assert step.answered.tensor / step.asked.tensor == pytest.approx(1 - percent / 100)


@lesson.says(3, "about 1 %, about 10 %, or most of it?", "Most of it is lost")
def test_most_of_the_binding_is_lost(step):
    before, _ = bound_state(step.asked.tensor)
    after, _ = bound_state(step.answered.tensor)
    assert 0 < after / before < 0.5


@lesson.says(3, "The binding energy is a small difference between a large kinetic energy and a large potential energy")
def test_the_kinetic_energy_dwarfs_the_binding(step):
    deuteron = av18.deuteron(em=step.asked.em)
    assert deuteron.kinetic > 5 * abs(deuteron.energy)


@lesson.says(4, "all the way down to strength <weakest>?\nNo.", "nothing is bound")
def test_the_deuteron_is_lost_between_the_question_and_the_answer(step, weakest):
    assert weakest == 0
    assert step.answered.tensor < critical_strength() < step.asked.tensor
    assert all(bound_state(strength) is None for strength in np.linspace(weakest, step.answered.tensor, 4))


@lesson.says(4, "Two neutrons in an s wave must have spin <spin>", "they feel no tensor force", "they do not bind")
def test_two_neutrons_feel_no_tensor_force_and_do_not_bind(step, spin):
    (s_wave,) = [channel for channel in list_channels(2, "nn") if 0 in channel.orbitals]
    assert s_wave.spin == spin
    assert not av18.partial_wave_parts(s_wave.name, MOMENTA, pair="nn")["tensor"].any()
    # By Levinson's theorem, a bound state would make the phase shift start from 180°.
    assert abs(av18.phase_shifts(s_wave.name, 1e-4, pair="nn")) < 10
