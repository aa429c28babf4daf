"""Matrices whose integral over r stops somewhere. They are integrated here with SciPy's Bessel functions."""

import re

import numpy as np
import pytest
from scipy.linalg import eig_banded
from scipy.special import spherical_jn

import av18model as av18
from av18model.waves.channels import parse_channel
from av18model.waves.double_bessel import radial_matrix
from tests.support import public

MESH = av18.gauss_mesh([0, 0.3, 7], [4, 8])
K = MESH.k
NAMES = {"coulomb": "the Coulomb force", "em": "the electromagnetic terms", "all": "the strong force included,"}


def cut_matrix(name, pair, terms, radius, em=True, k=K):
    if terms == "coulomb":
        return av18.partial_wave(name, k, pair=pair, em=True, coulomb_radius=radius)
    channel = parse_channel(name)
    edges = np.array([0, 0.001, *np.linspace(0.01, radius, 12 + int(radius * k.max() / 5))])
    nodes, weights = np.polynomial.legendre.leggauss(20)
    r = (edges[:-1, None] + np.diff(edges)[:, None] * (nodes + 1) / 2).ravel()
    weights = np.outer(np.diff(edges), weights / 2).ravel()
    potential = radial_matrix(channel, pair, r, em) - (radial_matrix(channel, pair, r, False) if terms == "em" else 0)
    bessel = np.array([spherical_jn(l, np.outer(k, r)) for l in channel.orbitals])
    matrix = np.einsum("air,abr,bjr->abij", bessel, 2 / np.pi * potential * weights * r * r, bessel)
    return matrix * channel.power_of_i[..., None, None] + (
        av18.partial_wave(name, k, pair=pair) if terms == "em" else 0
    )


def checked(matrix, **options):
    [check] = av18.check_matrices(matrix, MESH, **options)
    return check


def named_radius(check):
    found = re.search(r"It has .* cut at (?:about )?([\d.]+) fm", str(check))
    return found and found[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("channel", "pair", "terms", "radius", "shown"),
    [
        ("3S1-3D1", "np", "em", 5.2, "5.20"),
        ("3P2-3F2", "nn", "em", 31.416, "31.4"),
        ("3D2", "np", "em", 140.0, "140"),
        ("1S0", "pp", "coulomb", 9.67, "9.67"),
        ("1D2", "pp", "coulomb", 83.1, "83.1"),
        ("3P2-3F2", "pp", "coulomb", 198.0, "198"),
        ("3P0", "pp", "em", 10.0, "10.0"),
        ("3F3", "pp", "em", 52.13, "52.1"),
        ("3P1", "pp", "all", 22.0, "22.0"),
        ("1S0", "nn", "all", 18.5, "18.5"),
    ],
)
def test_a_cut_is_found_named_and_taken_as_part_of_the_convention(channel, pair, terms, radius, shown):
    function = np.outer(K, K) if radius > 30 else 1
    check = checked(cut_matrix(channel, pair, terms, radius) * function * np.pi / 2 / 41.47108)
    assert (check.recognised, check.channel, check.pair, check.em) == (True, channel, pair, True)
    assert check.error < 1e-9 and f"{NAMES[terms]} cut at {shown} fm" in str(check)


def test_the_report_says_what_the_cut_does_to_the_matrix_and_the_deuteron():
    def energy(radius):
        """Solve the radial equations by finite differences, with a cut that falls between two points."""
        step, count = 0.02, 3000
        r = step * np.arange(1, count + 1)
        potential = radial_matrix(parse_channel("3S1"), "np", r, False) * (r < radius)
        kinetic = 41.47106 / step**2
        bands = np.zeros((3, 2 * count))
        bands[0, ::2] = 2 * kinetic + potential[0, 0]
        bands[0, 1::2] = 2 * kinetic + potential[1, 1] + 6 * 41.47106 / r**2
        bands[1, ::2] = potential[0, 1]
        bands[2] = -kinetic
        return eig_banded(bands, lower=True, eigvals_only=True, select="i", select_range=(0, 0))[0]

    whole = av18.partial_wave("3S1", K)
    for radius, unit, in_mev in ((6.01, "keV", 1e-3), (10.01, "eV", 1e-6)):
        matrix = cut_matrix("3S1", "np", "all", radius, em=False)
        sentence = rf"changes the matrix by up to ([\d.]+)\s% of .* energy by \+([\d.]+) {unit}"
        percent, shift = map(float, re.search(sentence, str(checked(matrix))).groups())
        assert percent == pytest.approx(100 * np.abs(matrix - whole).max() / np.abs(matrix).max(), rel=0.05)
        assert shift * in_mev == pytest.approx(energy(radius) - energy(100), rel=0.01)


def test_a_cut_of_the_strong_force_passes_only_if_it_is_harmless_or_stated(tmp_path):
    matrix = cut_matrix("1S0", "np", "all", 9.0, em=False)
    unstated = checked(matrix)
    assert (unstated.recognised, unstated.channel, named_radius(unstated)) == (False, "1S0", "9.00")
    assert unstated.error < 1e-9 and "state its radius with radius=" in str(unstated)
    assert checked(matrix, tolerance=0.1).recognised
    stated = checked(matrix, radius=9)
    assert stated.recognised and stated.error < 1e-9 and "the radius that you stated" in str(stated)
    assert checked(matrix, radius=10).error > 1e-3
    np.savetxt(tmp_path / "v.dat", matrix[0, 0], header="cut at 9 fm")
    assert not checked(tmp_path / "v.dat").recognised


@pytest.mark.parametrize("terms", NAMES)
def test_a_stated_radius_may_lie_outside_the_search_and_leaves_the_kind_of_cut_to_be_found(terms):
    check = checked(cut_matrix("3P1", "pp", terms, 3.5), radius=3.5)
    assert check.recognised and check.error < 1e-9 and f"{NAMES[terms]} cut at 3.50 fm" in str(check)


def test_a_comment_on_the_radius_must_be_true(tmp_path):
    np.savetxt(tmp_path / "v.dat", cut_matrix("1S0", "pp", "coulomb", 25)[0, 0], header="cut at 13.5 fm")
    check = checked(tmp_path / "v.dat")
    assert not check.recognised and "says that it is cut at 13.5 fm, but its numbers show a cut at 25.0 fm" in str(
        check
    )


SMALL = np.exp(-np.add.outer(K**2, K**2) / 0.01)
ERRORS = {
    "noise": np.random.default_rng(1).uniform(-1, 1, (2, 2, K.size, K.size)),
    "the first element": np.outer(K[0] == K, K[0] == K),
    "the first row": np.outer(K[0] == K, K > 0),
    "a bump at small momenta": SMALL,
    "a bump in the off-diagonal blocks": SMALL * (1 - np.eye(2))[..., None, None],
    "more of the electromagnetic terms": av18.partial_wave_parts("3P2", K, em=True)["electromagnetic"],
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ERRORS)
@pytest.mark.parametrize(("pair", "terms"), [("np", None), ("np", "em"), ("pp", "coulomb")])
def test_an_error_is_not_explained_away(name, pair, terms):
    matrix = cut_matrix("3P2", pair, terms, 27.0) if terms else av18.partial_wave("3P2", K, pair=pair, em=True)
    check = checked(matrix + 2e-4 * np.abs(matrix).max() * ERRORS[name] / np.abs(ERRORS[name]).max())
    assert check.error > 1.5e-4
    assert terms or not named_radius(check)


@pytest.mark.parametrize("channel", ["3P0", "1D2", "1F3", "3S1"])
def test_an_expansion_that_loses_the_pions_tail_is_no_cut(channel):
    check = checked(av18.partial_wave(channel, K, form=av18.Rational(20)))
    assert check.recognised and check.error > 1e-3 and not named_radius(check)


def test_half_of_a_cut_is_no_cut():
    check = checked((cut_matrix("3S1", "np", "em", 20) + av18.partial_wave("3S1", K, em=True)) / 2)
    assert check.error > 1e-4 and not named_radius(check)


def test_a_wrong_factor_does_not_hide_the_radius():
    check = checked(2 / np.pi * cut_matrix("3P1", "pp", "em", 33))
    assert not check.recognised and named_radius(check) == "33.0" and "a factor of 2/π" in str(check)


def test_a_cut_is_found_on_a_tangent_mesh_whose_last_momentum_no_longer_feels_it():
    k = np.array([0.02, 0.1, 0.4, 1.0, 2.5, 9.0, 1200.0])
    [check] = av18.check_matrices(cut_matrix("3P2", "nn", "all", 6.0, k=k), k, radius=6)
    assert check.recognised and np.abs(check.matrix - check.exact).max() < 2e-6


def test_one_bad_element_does_not_hide_the_radius():
    matrix = cut_matrix("1S0", "pp", "coulomb", 33)
    matrix[0, 0, 1, 2] += 0.01 * np.abs(matrix).max()
    check = checked(matrix)
    assert named_radius(check) == "33.0" and check.error == pytest.approx(0.01, rel=1e-3)


def test_wiringas_routine_stops_near_32_fm():
    [check] = av18.check_matrices(public("wiringa_3S1.dat"))
    assert check.recognised and float(named_radius(check)) == pytest.approx(32, rel=0.01)
