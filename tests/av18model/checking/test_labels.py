"""What a file says of itself must be true, and a pass names any convention that is not ours."""

import numpy as np
import pytest

import av18model as av18
from av18model.checking.check import verdict_on
from tests.support import MATRICES

MESH = av18.gauss_mesh([0, 6], 8)
K = MESH.k
OURS = av18.partial_wave("3S1-3D1", K)
ROOT = (1 + (K / 4.758) ** 2) ** -0.25
OTHERS = {
    "doubled": 2 * OURS,
    "relativistic": OURS * np.outer(ROOT, ROOT),
    "in fm": OURS * np.pi / 2 / 41.47108,
    "another measure": OURS * np.pi / 2,
    "times the momenta": OURS * np.outer(K, K),
    "no power of i": OURS * np.array([[1, -1], [-1, 1]])[..., None, None],
    "the D wave first": OURS[::-1, ::-1],
    "with em": av18.partial_wave("3S1-3D1", K, em=True),
}


def under(header, *matrices, folder):
    with (folder / "v.dat").open("w") as file:
        for matrix, comment in zip(matrices, [header, "the next"], strict=False):
            rows = [np.repeat(K, K.size), np.tile(K, K.size), *matrix.reshape(-1, K.size**2)]
            np.savetxt(file, np.transpose(rows), header=comment)
    return av18.check_matrices(folder / "v.dat", MESH)


def our_header(folder, **options):
    [path, *_] = av18.save_matrix(folder / "ours.csv", "3S1-3D1", K, **options)
    return "\n".join(line[2:] for line in path.read_text().splitlines() if line.startswith("# ") and ": " in line)


@pytest.mark.parametrize("name", OTHERS)
def test_another_convention_passes_only_without_our_labels(name, tmp_path):
    [labelled] = under(our_header(tmp_path), OTHERS[name], folder=tmp_path)
    assert not labelled.recognised and "The file says that" in str(labelled)
    [unlabelled] = under("a matrix", OTHERS[name], folder=tmp_path)
    assert unlabelled.recognised and unlabelled.error < 1e-4


@pytest.mark.parametrize("name", ["v.csv", "v.npz", "v.out"])
@pytest.mark.parametrize("options", [{}, {"unit": "fm", "em": True}, {"pair": "nn", "unit": "fm"}], ids=str)
def test_our_own_exports_say_the_truth(name, options, tmp_path):
    [check] = av18.check_matrices(av18.save_matrix(tmp_path / name, "3P2", MESH, **options)[0])
    assert check.recognised and check.error < 1e-9


def test_the_labels_of_an_npz_file_and_the_constant_in_a_label_count_too(tmp_path):
    [path] = av18.save_matrix(tmp_path / "v.npz", "1S0", MESH, pair="nn", unit="fm")
    arrays = dict(np.load(path))
    for factor in (2, 41.47108 / 41.44252):
        np.savez(path, **arrays | {"matrix": factor * arrays["matrix"]})
        assert not av18.check_matrices(path)[0].recognised


def test_a_label_leaves_the_rest_free_and_holds_for_later_matrices(tmp_path):
    assert under("unit: MeV fm^3", OTHERS["no power of i"] * np.pi / 2, folder=tmp_path)[0].recognised
    assert under("unit: fm^-1", OURS, folder=tmp_path)[0].recognised
    checks = under("electromagnetic: included", OTHERS["with em"], av18.partial_wave("3P2", K), folder=tmp_path)
    assert [check.recognised for check in checks] == [True, False]


@pytest.mark.parametrize(("name", "words"), [("doubled", "V(k, k′) × 2"), ("em", "they are missing")])
def test_the_samples(name, words):
    [check] = av18.check_matrices(MATRICES / f"says_otherwise_{name}.dat")
    assert not check.recognised and words in str(check)


def test_a_pass_names_the_convention_and_the_deuteron_is_without_its_factor(tmp_path):
    ours, doubled = (under("a matrix", matrix, folder=tmp_path) for matrix in (OURS, 2 * OTHERS["no power of i"]))
    assert "convention" not in verdict_on(ours, 1e-4) and "taken out" not in str(ours[0])
    assert verdict_on(doubled, 1e-4).endswith("in the convention V(k, k′) × 2 without the power of i.")
    assert "taken out first" in str(doubled[0])
