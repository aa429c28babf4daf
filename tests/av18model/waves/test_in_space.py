"""The potential of a channel against r."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import spherical_jn

import av18model as av18
from av18model.waves.channels import parse_channel
from av18model.waves.in_space import one_pion_potential

R = np.array([0.3, 1.0, 2.5])


def test_the_deuterons_channel_by_hand():
    v = av18.radial(R)
    # σ·σ = 1 and τ·τ = −3.
    central, tensor, spin_orbit = v[0] - 3 * v[1] + v[2] - 3 * v[3], v[4] - 3 * v[5], v[6] - 3 * v[7]
    l_squared, spin_orbit_squared = v[8] - 3 * v[9] + v[10] - 3 * v[11], v[12] - 3 * v[13]
    d_wave = central - 2 * tensor - 3 * spin_orbit + 6 * l_squared + 9 * spin_orbit_squared
    expected = [[central, np.sqrt(8) * tensor], [np.sqrt(8) * tensor, d_wave]]
    assert_allclose(av18.channel_potential("3S1-3D1", R), expected, rtol=1e-12)


@pytest.mark.parametrize(("channel", "pair"), [("1S0", "nn"), ("3P0", "pp"), ("1P1", "np"), ("3P2-3F2", "np")])
def test_its_transform_is_the_projection_of_the_operator_form(channel, pair):
    rule = av18.gauss_mesh([0, 1, 4, 40], 80)
    r = rule.k
    l = np.array(parse_channel(channel).orbitals)
    potential = av18.channel_potential(channel, r, pair=pair) * rule.weights * r**2
    integral = np.einsum("ar,abr,br->ab", spherical_jn(l[:, None], 0.7 * r), potential, spherical_jn(l[:, None], 2 * r))
    power_of_i = (1j ** np.subtract.outer(l, l)).real
    expected = av18.partial_wave(channel, 0.7, 2.0, pair=pair, form=av18.Transform())[..., 0, 0]
    assert_allclose(2 / np.pi * power_of_i * integral, expected, atol=1e-7)


def test_two_protons_far_apart_feel_the_coulomb_force():
    assert av18.channel_potential("1S0", 30, pair="pp", em=True).item() == pytest.approx(1.44 / 30, rel=0.01)


def test_the_origin_is_infinite_only_on_the_diagonal_of_pp_with_em():
    assert np.isinf(av18.channel_potential("3P2", 0, pair="pp", em=True)[..., 0]).tolist() == [[1, 0], [0, 1]]
    assert np.isfinite(av18.channel_potential("3P2", [0, 1e300], em=True)).all()


def test_one_pion_exchange_is_yukawas_potential_with_a_cutoff():
    mass, charged = 134.9739, 139.5675
    x = mass / 197.327053 * R
    expected = -0.075 * (mass / charged) ** 2 * mass * np.exp(-x) / x * (1 - np.exp(-2.1 * R**2))
    assert_allclose(one_pion_potential("1S0", R, "pp")[0, 0], expected, rtol=1e-12)


@pytest.mark.parametrize("channel", ["1S0", "3S1-3D1", "3P1"])
def test_far_out_only_the_pion_is_left(channel):
    r = np.array([15.0])
    assert_allclose(av18.channel_potential(channel, r), one_pion_potential(channel, r, "np"), rtol=1e-3)


@pytest.mark.parametrize(
    ("arguments", "pair", "message"),
    [(("3S1", 1), "pp", "3S1|³S₁"), (("1S0", -1), "np", "r must be"), (("1S0", [[1]]), "np", "flat list")],
)
def test_bad_input_is_named(arguments, pair, message):
    with pytest.raises(ValueError, match=message):
        av18.channel_potential(*arguments, pair=pair)
