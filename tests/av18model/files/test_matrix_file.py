import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import av18model as av18

MESH = av18.gauss_mesh((0, 2), [4])


def test_an_ohio_file_gives_the_deuteron_to_a_reader_with_numpy_alone(tmp_path):
    av18.save_matrix(tmp_path / "v.out", "3S1", av18.gauss_mesh((0, 3, 10, 30), (60, 40, 20)), em=True)
    k, weights = np.loadtxt(tmp_path / "v_mesh.out").T
    rows = np.loadtxt(tmp_path / "v.out").reshape(k.size, k.size, 6)
    assert_array_equal(rows[0, :, 1], k)
    root = np.tile(k * np.sqrt(2 / np.pi * weights), 2)
    potential = np.block([[rows[..., 2], rows[..., 3]], [rows[..., 4], rows[..., 5]]])
    energies, states = np.linalg.eigh(np.diag(np.tile(k * k, 2)) + root[:, None] * potential * root)
    assert 41.47108 * energies[0] == pytest.approx(-2.224574, abs=5e-6)
    s, d = states[:, 0].reshape(2, -1)
    assert d @ d == pytest.approx(0.057599, abs=2e-6)
    assert s[10] * d[10] > 0  # no power of i
    assert rows[0, 40, 3] < -0.01 < rows[0, 40, 4]  # V12 has the d wave at kp


def test_csv_and_npz_hold_the_matrix_at_full_precision_and_say_what_it_is(tmp_path):
    options = {"pair": "pp", "form": av18.Rational(20, 6), "em": True, "coulomb_radius": 12}
    expected = av18.partial_wave("3P2", MESH.k, **options)
    for name in ("v.csv", "v.npz"):
        av18.save_matrix(tmp_path / name, "3f2", MESH, **options)
    lines = (tmp_path / "v.csv").read_text().splitlines()
    table = np.genfromtxt([line for line in lines if line[0] != "#"], delimiter=",", names=True)
    assert_array_equal(table["V12"].reshape(4, 4), expected[0, 1])
    assert_array_equal(table["weight_in"][:4], MESH.weights)
    with np.load(tmp_path / "v.npz") as archive:
        assert_array_equal(archive["matrix"], expected)
        stated = " ".join(str(archive[key]) for key in archive.files)
    for fact in (
        "3P2-3F2",
        "MeV fm^3",
        "k^2 dk",
        "i^(l_in - l_out)",
        "Rational(terms=20, scale=6.0)",
        "cut at 12 fm",
        av18.__version__,
    ):
        assert fact in stated
        assert fact in " ".join(lines)


def test_fm_changes_the_unit_and_not_the_sign(tmp_path):
    av18.save_matrix(tmp_path / "v.npz", "3S1", MESH, unit="fm")
    with np.load(tmp_path / "v.npz") as archive:
        assert_allclose(archive["matrix"], av18.partial_wave("3S1", MESH.k) * np.pi / 2 / 41.47108, rtol=1e-14)


def test_without_weights_an_ohio_export_is_the_matrix_alone(tmp_path):
    assert (
        av18.save_matrix(tmp_path / "v.out", "1S0", av18.Mesh([1, 2]))
        == [tmp_path / "v.out"]
        == list(tmp_path.iterdir())
    )


def test_a_failed_export_leaves_everything_as_it_was(tmp_path):
    def interrupt(share):
        if share > 0.6:
            raise KeyboardInterrupt

    (tmp_path / "v.out").write_text("precious")
    with pytest.raises(KeyboardInterrupt):
        av18.save_matrix(tmp_path / "v.out", "1S0", MESH, progress=interrupt)
    with pytest.raises(KeyboardInterrupt):  # at the only report that there is
        av18.save_matrix(tmp_path / "v.out", "1S0", [1.0], format="npz", progress=interrupt)
    (tmp_path / "v_mesh.out").mkdir()
    with pytest.raises(OSError, match=r"v_mesh\.out: it is a folder"):
        av18.save_matrix(tmp_path / "v.out", "1S0", MESH)
    assert (tmp_path / "v.out").read_text() == "precious"
    assert len(list(tmp_path.iterdir())) == 2


def test_a_matrix_and_its_mesh_are_not_written_to_the_same_file(tmp_path):
    (tmp_path / "v.out").write_text("old")
    (tmp_path / "v_mesh.out").symlink_to("v.out")
    with pytest.raises(OSError, match=r"v_mesh\.out: it is another name of"):
        av18.save_matrix(tmp_path / "v.out", "1S0", av18.gauss_mesh((0, 1), 2))
    assert {path.read_text() for path in tmp_path.iterdir()} == {"old"}
