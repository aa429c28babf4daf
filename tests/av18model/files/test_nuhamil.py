import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import spherical_jn

import av18model as av18
from av18model.definition.constants import KINETIC
from tests.support import read_nuhamil, rows


def test_the_default_file_has_all_channels_and_a_prolate_deuteron(tmp_path):
    k, weights, j_max, channels = read_nuhamil(*av18.save_nuhamil(tmp_path / "av18.bin"))
    assert (k.size, j_max, len(channels), round(weights.sum(), 9)) == (200, 8, 54, 15)
    root = np.tile(k * np.sqrt(weights), 2)
    energies, vectors = np.linalg.eigh(
        channels[1, 1, 1, 0] * np.outer(root, root) + np.diag(np.tile(KINETIC["np"] * k**2, 2))
    )
    r, waves = np.linspace(0, 24, 481), (vectors[:, 0] * root).reshape(2, -1)
    # With no power of i, both waves transform alike.
    u, w = (
        np.sqrt(2 / np.pi) * r * (spherical_jn(l, np.outer(r, k)) @ wave) for l, wave in zip((0, 2), waves, strict=True)
    )
    assert energies[0] == pytest.approx(-2.24221, abs=1e-4) and energies[1] > 0
    assert np.trapezoid(w * (np.sqrt(8) * u - w) * r**2, r) / 20 == pytest.approx(0.27, abs=0.003)


def test_each_pair_is_under_its_own_tz(tmp_path):
    for pair, tz in (("pp", -1), ("np", 0), ("nn", 1)):
        row = next(row for row in rows("partial_waves") if (row["channel"], row["pair"]) == ("1S0", pair))
        with pytest.warns(UserWarning, match="too short"):
            [path] = av18.save_nuhamil(
                tmp_path / "v.bin",
                ([float(row["k_out"]), float(row["k_in"])], [0.1, 0.1]),
                j_max=0,
                form=av18.Poles(34),
            )
        channels = read_nuhamil(path)[3]
        assert len(channels) == 6 and channels[0, -1, 1, tz].shape == (2, 2)
        assert_allclose(channels[0, 1, 0, tz][0, 1], float(row["value"]), atol=1e-8)


@pytest.mark.parametrize(("end", "fault"), [(8, "too short"), (20, "too coarse")])
def test_a_mesh_that_fails_in_nuhamil_gets_its_warning(end, fault, tmp_path):
    with pytest.warns(UserWarning, match=fault) as caught:
        av18.save_nuhamil(tmp_path / "v.bin", av18.gauss_mesh((0, end), 100), j_max=0)
    assert len(caught) == 1


def test_a_mesh_without_weights_is_refused(tmp_path):
    with pytest.raises(ValueError, match="needs a mesh with weights"):
        av18.save_nuhamil(tmp_path / "v.bin", [0.5, 1, 2])
    assert not list(tmp_path.iterdir())
