"""Files whose integral over r stops at one radius, and has too few points at large r."""

import re

import numpy as np
import pytest
from scipy.special import spherical_jn

import av18model as av18
from av18model.numerics.quadrature import gauss_panels
from av18model.waves.channels import list_channels
from av18model.waves.double_bessel import radial_matrix
from tests.support import MATRICES

K = av18.gauss_mesh([0, 2, 6], [8, 4]).k
TOO_FEW = "may have too few points"


def integrated(channel, pair, radius, far_points):
    r, weights = gauss_panels((0, 0.1, 1, 3, 10, radius), (20, 20, 30, 50, far_points))
    bessel = np.array([spherical_jn(l, np.outer(K, r)) for l in channel.orbitals])
    potential = 2 / np.pi * radial_matrix(channel, pair, r, True) * weights * r * r
    return np.einsum("air,abr,bjr->abij", bessel, potential, bessel) * channel.power_of_i[..., None, None]


def write(path, matrices):
    with path.open("w") as file:
        for (channel, pair), matrix in matrices.items():
            rows = [np.repeat(K, K.size), np.tile(K, K.size), *matrix.reshape(-1, K.size**2)]
            np.savetxt(file, np.transpose(rows), header=f"channel: {channel.name}\npair: {pair}")
    return path


def radius_in(check):
    found = re.search(r"It has .* cut at (?:about )?([\d.]+) fm", str(check))
    return found and float(found[1])


@pytest.mark.slow
@pytest.mark.parametrize(("radius", "far_points"), [(40, 12), (27, 14)])
def test_all_channels_are_measured_against_the_files_radius(radius, far_points, tmp_path):
    keys = [(channel, pair) for pair in ("pp", "np", "nn") for channel in list_channels(5 if pair == "pp" else 2, pair)]
    coarse = {key: integrated(*key, radius, far_points) for key in keys}
    checks = av18.check_matrices(write(tmp_path / "v.dat", coarse))
    for key, check in zip(keys, checks, strict=True):
        true = integrated(*key, radius, 300)
        error = np.abs(coarse[key] - true).max() / np.abs(true).max()
        assert check.channel == key[0].name and check.error == pytest.approx(error, rel=0.2, abs=1e-6), key
        assert radius_in(check) in (None, radius), key
        assert key[1] != "pp" or (radius_in(check) and TOO_FEW in str(check)), key


def test_a_channel_that_is_right_with_another_radius_keeps_it(tmp_path):
    singlet, triplet = list_channels(0, "pp")
    matrices = {(singlet, "pp"): integrated(singlet, "pp", 40, 200), (triplet, "pp"): integrated(triplet, "pp", 17, 14)}
    assert [radius_in(check) for check in av18.check_matrices(write(tmp_path / "v.dat", matrices))] == [40, 17]


def test_the_files_radius_explains_neither_noise_nor_a_bad_element_in_another_channel(tmp_path):
    keys = [(channel, "np") for channel in list_channels(1)]
    matrices = {key: integrated(*key, 30, 200) for key in keys}
    noisy, planted = matrices[keys[1]], matrices[keys[3]]
    noisy += 3e-4 * np.abs(noisy).max() * np.random.default_rng(1).uniform(-1, 1, noisy.shape)
    planted[0, 0, 0, 0] += 3e-4 * np.abs(planted).max()
    checks = av18.check_matrices(write(tmp_path / "v.dat", matrices))
    assert [check.error > 2.5e-4 for check in checks] == [False, True, False, True, False]
    assert TOO_FEW not in str(checks[3])


@pytest.mark.parametrize(("name", "error"), [("cut_and_coarse.dat", 2.1e-5), ("pp_cut_and_coarse.dat", 0.013)])
def test_one_channel_shows_its_radius_although_it_has_too_few_points(name, error):
    [check] = av18.check_matrices(MATRICES / name)
    assert check.recognised and radius_in(check) == pytest.approx(36, abs=0.3) and TOO_FEW in str(check)
    assert check.error == pytest.approx(error, rel=0.1)
