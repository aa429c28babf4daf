"""Small files as other codes write them, each with its right result."""

import numpy as np
import pytest

import av18model as av18
from tests.support import MATRICES, as_text

THREE = ["1S0", "3P0", "3S1-3D1"]


@pytest.mark.parametrize(
    ("name", "channels", "words"),
    [
        ("em_cut_at_20.out", ["3S1-3D1"], "the electromagnetic terms cut at 20.0 fm"),
        ("coulomb_cut_at_25.dat", ["3P1"], "the Coulomb force cut at 25.0 fm"),
        ("with_weights.dat", ["1D2"], "left out of the comparison: columns 3 (w) and 4 (wp)"),
        ("with_labels.dat", ["1D2"], "left out of the comparison: columns 1 (S), 2 (L), 3 (J) and 4 (T)"),
        ("several_channels.dat", THREE, "The power of i is left out"),
        ("nuhamil.bin", THREE, "The power of i is left out"),
        ("wrapped.dat", ["1S0"], "The momenta come from the mesh"),
        ("triangle.dat", ["1P1"], "symmetry could not be tested"),
        ("touching.dat", ["3S1-3D1"], "8 significant digits"),
        ("braces.m", ["1S0"], "13 significant digits"),
        ("indexed_channels.dat", ["1S0", "3P0"], "columns 1, 2, 3, 4 and 5"),
    ],
)
def test_a_right_file_passes(name, channels, words):
    needs_mesh = name in ("wrapped.dat", "indexed_channels.dat")
    checks = av18.check_matrices(MATRICES / name, MATRICES / "mesh_of_6.txt" if needs_mesh else None)
    assert [check.channel for check in checks] == channels
    assert all(check.recognised and check.error < (1e-7 if name == "touching.dat" else 1e-9) for check in checks)
    assert words in str(checks[-1])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("zero_blocks.dat", "⟨³P₂|V|³F₂⟩, ⟨³F₂|V|³P₂⟩ and ⟨³F₂|V|³F₂⟩ hold only zeros"),
        ("zero_wave.dat", "The ³P₁ channel holds only zeros"),
    ],
)
def test_a_wrong_file_fails(name, words):
    [failed] = [check for check in av18.check_matrices(MATRICES / name) if not check.recognised]
    assert failed.error == 1 and words in str(failed)


MESH = av18.gauss_mesh([0, 2, 8], 4)
K = MESH.k


def test_our_own_nuhamil_file_passes_in_every_channel(tmp_path):
    with pytest.warns(UserWarning, match="the mesh is too"):
        [file] = av18.save_nuhamil(tmp_path / "v.bin", MESH, j_max=2)
    checks = av18.check_matrices(file)
    expected = [(name, pair) for pair in ("pp", "np", "nn") for name in av18.partial_waves(1, j_max=2, pair=pair)]
    assert [(check.channel, check.pair) for check in checks] == expected
    assert all(check.recognised and check.error < 1e-12 for check in checks)
    [one] = av18.check_matrices(file, channel="3P1", pair="nn")
    assert (one.channel, one.pair) == ("3P1", "nn") and "17 other matrices, which you did not ask for" in str(one)


def test_every_array_of_an_npz_file_is_compared_or_named(tmp_path):
    np.savez(tmp_path / "v.npz", k=K, psi=np.exp(-K), energy=-2.2, **av18.partial_waves(K, j_max=1))
    checks = av18.check_matrices(tmp_path / "v.npz")
    assert [check.channel for check in checks if check.recognised] == ["1S0", "3P0", "1P1", "3P1", "3S1-3D1"]
    assert "left out of the comparison: the arrays psi and energy." in str(checks[0])


def test_named_columns_are_believed_in_any_order(tmp_path):
    exact = av18.partial_wave("3P2", K)
    k, kp = (one.ravel() for one in np.meshgrid(K, K, indexing="ij"))
    columns = {"V21": exact[1, 0], "k": k, "V22": exact[1, 1], "J": 2 + 0 * k, "V11": exact[0, 0], "kp": kp}
    columns = {name: values.ravel() for name, values in (columns | {"V12": exact[0, 1]}).items()}
    (tmp_path / "v.dat").write_text(" ".join(columns) + "\n" + as_text(np.transpose(list(columns.values()))))
    np.savez(tmp_path / "v.npz", **columns)
    structured = np.rec.fromarrays(columns.values(), names=list(columns))
    for source in (tmp_path / "v.dat", tmp_path / "v.npz", structured):
        [check] = av18.check_matrices(source)
        np.testing.assert_allclose(check.matrix, exact, atol=1e-12)


@pytest.mark.parametrize("channel", ["1S0", "3S1"])
def test_a_flat_array_is_read_with_its_mesh(channel, tmp_path):
    exact = av18.partial_wave(channel, K)
    square = np.block([list(row) for row in exact])
    np.savez(tmp_path / "v.npz", V=square.ravel(), k=K)
    for source, mesh in ((square.ravel(), MESH), (exact.ravel(), MESH), (tmp_path / "v.npz", None)):
        [check] = av18.check_matrices(source, mesh)
        np.testing.assert_allclose(check.matrix, exact, atol=1e-12)
