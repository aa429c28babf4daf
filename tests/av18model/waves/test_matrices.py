import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import spherical_jn

import av18model as av18
from av18model.numerics.quadrature import gauss_panels
from av18model.waves import angular
from av18model.waves.channels import list_channels, parse_channel
from av18model.waves.double_bessel import radial_matrix
from tests.support import element, rows


@pytest.mark.parametrize("form", [None, av18.Chebyshev()], ids=["double Bessel", "projection"])
def test_both_routes_meet_the_reference_values(form):
    table = rows("partial_waves")
    assert_allclose(
        [element(row, form=form) for row in table], [float(row["value"]) for row in table], rtol=0, atol=1e-9
    )


def test_electromagnetic_part_meets_the_reference_values():
    table = rows("partial_waves_em")
    ours = [element(row, em=True) - element(row) for row in table]
    assert_allclose(ours, [float(row["value"]) for row in table], rtol=0, atol=1e-6)


@pytest.mark.parametrize(("pair", "k_max"), [("np", 3), ("pp", 30), ("nn", 8), ("np", 49)])
def test_projection_agrees_with_the_double_bessel_integral_in_every_channel(pair, k_max):
    k = np.r_[0, 1e-8, np.random.default_rng(k_max).uniform(0, k_max, 8), k_max]
    exact, projected = (av18.partial_waves(k, j_max=19, pair=pair, form=form) for form in (None, av18.Chebyshev()))
    assert len(exact) == (59 if pair == "np" else 30)
    for name in exact:
        assert_allclose(projected[name], exact[name], rtol=0, atol=1e-9, err_msg=name)


@pytest.mark.parametrize(
    "form", [av18.Chebyshev.paper(), av18.Chebyshev(terms=30), av18.Rational(), av18.Rational(120, 3)], ids=str
)
def test_projection_resolves_a_forms_own_wiggles_and_jumps(form, monkeypatch):
    k, counts = np.linspace(0, 12, 13), angular.node_counts
    ours = av18.partial_wave("3S1", k, form=form)
    monkeypatch.setattr(angular, "node_counts", lambda *arguments: 3 * counts(*arguments))
    assert_allclose(ours, av18.partial_wave("3S1", k, form=form), rtol=0, atol=1e-6)


def test_a_users_own_form_is_what_gets_projected():
    def yukawa(q):
        return np.array([1 / (1 + q * q), *[0 * q] * 23])

    assert av18.partial_wave("1S0", 1, 2, form=yukawa).item() == pytest.approx(np.pi / 2 * np.log(10 / 2))


def test_high_waves_at_tiny_k_are_tiny_and_follow_their_power_law():
    small, larger = (av18.partial_wave("1X18", k).item() for k in (1e-6, 1e-5))
    assert 0 < abs(small) < 1e-150
    assert larger / small == pytest.approx(1e36, rel=1e-6)


def test_a_rectangle_is_part_of_the_square():
    k = np.array([0.0, 0.4, 3.0, 1.1])
    for form in (None, av18.Rational(20)):
        square = av18.partial_wave("3P2", k, form=form, em=True)
        assert_allclose(av18.partial_wave("3P2", k[:3], k[1:], form=form, em=True), square[..., :3, 1:], atol=1e-11)
        assert_allclose(square, square.transpose(1, 0, 3, 2), atol=1e-12)


@pytest.mark.parametrize(("channel", "pair"), [("3S1", "np"), ("3P1", "nn"), ("3H6", "np"), ("3X19", "np")])
def test_electromagnetic_part_is_the_long_integral_in_r(channel, pair):
    k, parsed = np.array([1.5, 1.5 + 1e-3, 2.4]), parse_channel(channel)
    r, weights = gauss_panels(np.r_[0, 0.5, 1, np.arange(2, 4000, 2.0)], 16)
    potential = radial_matrix(parsed, pair, r, True) - radial_matrix(parsed, pair, r, False)
    bessel = np.array([spherical_jn(l, np.outer(k, r)) for l in parsed.orbitals])
    signs = 2 * np.eye(len(bessel)) - 1
    expected = 2 / np.pi * np.einsum("ab,air,abr,bjr->abij", signs, bessel, potential * weights * r * r, bessel)
    assert_allclose(
        av18.partial_wave_parts(channel, k, pair=pair, em=True)["electromagnetic"], expected, rtol=0, atol=5e-8
    )


def test_electromagnetic_part_at_the_origin_is_the_limit_along_the_diagonal():
    origin, near = (av18.partial_wave("3S1", k, em=True) for k in (0.0, 1e-4))
    assert_allclose(origin, near, atol=1e-5)
    assert abs(origin[1, 1]) > 0.01


def test_coulomb_terms_are_cut_sharply():
    r, weights = gauss_panels(np.linspace(8, 12, 9), 16)
    shell = 2 / np.pi * (av18.radial_em(r)[:4].sum(axis=0) * spherical_jn(1, 0.7 * r) ** 2 * r * r) @ weights
    near, far = (av18.partial_wave("3P0", 0.7, pair="pp", em=True, coulomb_radius=radius).item() for radius in (8, 12))
    assert far - near == pytest.approx(shell, rel=1e-11)


def test_pp_singlet_has_all_of_its_electromagnetic_terms():
    r, weights = gauss_panels(np.r_[0, np.geomspace(1e-4, 10, 40)], 16)
    terms = av18.radial_em(r)
    expected = 2 / np.pi * ((terms[:4].sum(axis=0) - 3 * terms[5]) * np.sin(r) ** 2) @ weights
    parts = av18.partial_wave_parts("1S0", 1.0, pair="pp", em=True, coulomb_radius=10)
    assert parts["electromagnetic"].item() == pytest.approx(expected, rel=1e-10)


def test_parts_add_up_and_agree_between_the_routes():
    exact, projected = (
        av18.partial_wave_parts("3D3", [0.5, 2], form=form, em=True) for form in (None, av18.Chebyshev())
    )
    assert_allclose(sum(exact.values()), av18.partial_wave("3D3", [0.5, 2], em=True), atol=1e-12)
    for kind, part in exact.items():
        assert part.any()
        assert_allclose(projected[kind], part, atol=1e-10, err_msg=kind)


@pytest.mark.parametrize(
    "name", ["3S1-3D1", "3s1", "³S₁–³D₁", "3SD1", "3D1", " 3d1 - 3s1 ", "3S1_3D1", "3S13D1", "3S1/3D1", "^3S_1"]
)
def test_channel_names_are_read_as_people_type_them(name):
    assert parse_channel(name).name == "3S1-3D1"


def test_every_channel_is_found_by_each_of_its_names():
    for channel in list_channels(19):
        for name in (channel.name, channel.title, channel.name.replace("-", ""), *channel.waves):
            assert parse_channel(name) == channel


@pytest.mark.parametrize(
    ("name", "pair", "cause"),
    [
        ("3S1", "pp", "Pauli"),
        ("1P1", "nn", "Pauli"),
        ("3S0", "np", "triangle"),
        ("1D1", "np", "triangle"),
        ("2S1", "np", "1 or 3"),
        ("3S1-3P1", "np", "coupled"),
        ("1Z20", "np", "from 0 to 19"),
        ("3J7", "np", "not a letter"),
        ("", "np", "a name like"),
    ],
)
def test_an_impossible_channel_is_told_why(name, pair, cause):
    with pytest.raises(ValueError, match=cause):
        parse_channel(name, pair)


@given(st.text(max_size=12) | st.text("13SPDJ0129- ³₁", max_size=8))
def test_any_text_is_a_channel_or_is_refused(text):
    try:
        assert parse_channel(text) in list_channels(19)
    except ValueError as error:
        assert str(error).startswith("channel")
