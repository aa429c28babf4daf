"""One matrix, saved in every layout and as people really save text."""

import pickle

import numpy as np
import pytest

import av18model as av18

MESH = av18.gauss_mesh([0, 2, 8], 6)
K, W, N = MESH.k, MESH.weights, 12
EXACT = av18.partial_wave("3S1", K)
SQUARE = np.block([list(row) for row in EXACT])
PAIRS = [one.ravel() for one in np.meshgrid(K, K, indexing="ij")]
ROWS = np.column_stack([*PAIRS, *EXACT.reshape(4, -1)])


def text(*tables):
    return "".join(" ".join(f"{x:.10e}" for x in row) + "\n" for table in tables for row in np.atleast_2d(table))


CLEAN = text(ROWS)
LAYOUTS = {
    "first momentum fastest": text(ROWS.reshape(N, N, 6).swapaxes(0, 1).reshape(-1, 6)),
    "after a mesh": text(np.column_stack([K, W]), ROWS),
    "after a count and the weights first": "12\n" + text(np.column_stack([W, K]), ROWS),
    "with indices": text(np.column_stack([*np.indices((N, N)).reshape(2, -1) + 1, ROWS])),
    "square under labelled rows": f"J = 1\nk:\n{text(K)}weights: {text(W)}potential\n{text(SQUARE)}",
    "square under columns": text(np.column_stack([K, W]), SQUARE),
    "square under doubled momenta": text(np.tile(K, 2), SQUARE),
    "square with a border": text([0, *K, *K], np.column_stack([np.tile(K, 2), SQUARE])),
    "fortran": CLEAN.replace("e", "D"),
    "csv": "k,kp,V11,V12,V21,V22\n" + CLEAN.replace(" ", ","),
    "decimal commas": "Potential\n\n" + CLEAN.replace(" ", ";").replace(".", ",") + ";;;;;\n",
    "decimal commas and tabs": CLEAN.replace(" ", "\t").replace(".", ","),
    "quoted decimal commas": '"' + CLEAN.replace(".", ",").replace(" ", '","').replace("\n", '"\n"')[:-1],
    "comments": "# <b>1S0</b>\n" + CLEAN.replace("\n", " ! fine\n\n").replace("-", "−"),
}


def checked(content, tmp_path, mesh=None):
    (path := tmp_path / "v.dat").write_bytes(content.encode() if isinstance(content, str) else content)
    return av18.check_matrices(path, mesh)


@pytest.mark.parametrize("name", [*LAYOUTS, "utf-16"])
def test_the_layout_does_not_matter(name, tmp_path):
    [check] = checked(LAYOUTS.get(name) or CLEAN.replace("\n", "\r\n").encode(name), tmp_path)
    assert (check.channel, check.em) == ("3S1-3D1", False)
    assert "11 significant digits, and the rounding of its numbers explains" in str(check)
    assert ("deuteron" in str(check)) == any(word in name for word in ("after", "labelled", "columns"))
    np.testing.assert_allclose(check.matrix, EXACT, rtol=1e-10)


@pytest.mark.parametrize(
    "array", [SQUARE, ROWS, EXACT.transpose(2, 3, 0, 1), EXACT.reshape(4, N, N), EXACT + 0j, SQUARE.astype("f4")]
)
def test_arrays_and_their_files(array, tmp_path):
    np.save(tmp_path / "v.npy", array)
    np.savez(tmp_path / "v.npz", array, W, K)
    for source, mesh in ((array, MESH), (tmp_path / "v.npy", MESH), (tmp_path / "v.npz", None)):
        [check] = av18.check_matrices(source, mesh)
        assert "does not explain" not in str(check)
        np.testing.assert_allclose(check.matrix, EXACT, rtol=1e-7)


@pytest.mark.parametrize(
    ("columns", "channels"),
    [(["1S0", None, "3P0", None, None, None], ["1S0", "3P0"]), (["1D2", None, "3P2"], ["1D2", "3P2-3F2"])],
)
def test_six_waves_give_one_result_for_each_channel_that_exists(columns, channels, tmp_path):
    waves = [
        av18.partial_wave(name, K, pair="pp").reshape(-1, N * N) if name else [np.zeros(N * N)] for name in columns
    ]
    checks = checked(text(np.column_stack([*PAIRS, *np.concatenate(waves)])), tmp_path)
    assert [(check.channel, check.pair) for check in checks] == [(name, "pp") for name in channels]


def with_line(number, new):
    lines = CLEAN.splitlines(keepends=True)
    return "".join([*lines[: number - 1], new, *lines[number:]])


FAULTS = {
    "holds no numbers": "# nothing\n",
    "line 90: this row has 3 numbers, but line 1 has 6": with_line(90, "1 2 3\n"),
    "line 1: this row has 3 numbers, but line 2 has 6": with_line(1, "1 2 3\n"),
    "line 144: .* cut short": CLEAN[:-30],
    "line 100: .* cut short": text(ROWS[:100]),
    "line 24: .* cut short": text(K, SQUARE[:-1]),
    "line 70: a row is missing": with_line(70, ""),
    "line 9: this pair of momenta is already on line 8": with_line(9, text(ROWS[7])),
    "line 50: the momentum 77 is on no other row": with_line(50, text([77, *ROWS[49, 1:]])),
    "line 120: number 3 is NaN": with_line(120, "1 2 NaN 4 5 6\n"),
    "line 120: '.*' is not a number": with_line(120, "1 2 ******** 4 5 6\n"),
    "one, three, four or six values": text(ROWS[:, :4]),
    "needs a mesh": text(SQUARE),
    "3 to 1000 mesh points, not 1001": text(np.column_stack([np.ones(1001), np.arange(1, 1002) ** 0.5, np.ones(1001)])),
    "pickles are never loaded": pickle.dumps(EXACT),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_file_is_refused_with_its_line_and_cause(message, tmp_path):
    with pytest.raises(ValueError, match=f"v.dat: .*{message}"):
        checked(FAULTS[message], tmp_path)


def test_objects_a_huge_file_and_a_wrong_mesh_are_refused(tmp_path):
    np.save(tmp_path / "v.npy", np.array([{}], object))
    with pytest.raises(ValueError, match="never loaded"):
        av18.check_matrices(tmp_path / "v.npy")
    with (tmp_path / "huge").open("wb") as stream:
        stream.truncate(250_000_001)
    with pytest.raises(ValueError, match="at most 250 MB"):
        av18.check_matrices(tmp_path / "huge")
    with pytest.raises(ValueError, match="not those of the mesh"):
        av18.check_matrices(ROWS, 1.1 * K)
    with pytest.raises(ValueError, match="24 rows, and a mesh of 11 points"):
        av18.check_matrices(SQUARE, K[1:])


def test_a_doubtful_mesh_file_names_the_function_that_can_settle_it(tmp_path):
    np.savetxt(tmp_path / "mesh.txt", np.linspace(50, 900, 12))
    with pytest.raises(ValueError, match=r"read_mesh\(path, unit="):
        av18.check_matrices(np.eye(12), tmp_path / "mesh.txt")
