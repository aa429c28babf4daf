"""Each named layout by itself, on numbers that are no potential."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import av18model as av18
from av18model.checking.readers.layouts import LAYOUTS, matrices_in, nuhamil_binary, nuhamil_text
from av18model.checking.readers.rows import broken_rows, plain_run, rows_of_momenta, square, triangle
from av18model.files.row_reader import rows_in_text
from tests.support import as_text, wrapped

MESH = av18.gauss_mesh([0, 6], 6)
K, W, N = MESH.k, MESH.weights, 6
A, B, C, D = np.random.default_rng(0).normal(size=(4, N, N))
OUT, IN = np.indices((N, N)).reshape(2, -1)
ONES = np.ones(N * N)
COLUMNS = {
    **{"k": K[OUT], "kp": K[IN], "w": W[OUT], "wp": W[IN], "k²": K[OUT] ** 2, "kp²": K[IN] ** 2},
    **{"i": OUT + 1, "j": IN + 1, "row": np.arange(N * N), "0": 0 * ONES, "1": ONES, "2": 2 * ONES},
    **{name: block.ravel() for name, block in zip("ABCD", (A, B, C, D), strict=True)},
}


def table(columns):
    return np.column_stack([COLUMNS[name] for name in columns.split()])


def read(layout, text, points=None):
    [matrix] = layout(rows_in_text(text), points)
    return matrix


EXAMPLES = {
    broken_rows: wrapped(table("k kp A"), 2),
    rows_of_momenta: as_text(table("k kp A")),
    square: as_text(A),
    triangle: as_text(*(A[row, : row + 1] for row in range(N))),
    plain_run: wrapped(A, 5),
}


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout.__name__)
def test_a_layout_reads_its_own_example_and_no_layout_before_it_does(layout):
    run = rows_in_text(EXAMPLES[layout])
    assert not any(other(run, N) for other in LAYOUTS[: LAYOUTS.index(layout)])
    [matrix] = layout(run, N)
    assert_array_equal(np.tril(matrix.values.reshape(N, N)), np.tril(A))


@pytest.mark.parametrize(
    ("header", "columns", "values", "left_out"),
    [
        ("", "k kp A B C D", "ABCD", ""),
        ("", "0 2 2 1 k kp A", "A", "columns 1, 2, 3 and 4"),
        ("", "row i j k kp A", "A", "columns 1, 2 and 3"),
        ("", "i k j kp A", "A", "columns 1 and 3"),
        ("", "k kp w wp A", "A", "columns 3 and 4"),
        ("", "k w kp wp A B C", "ABC", "columns 2 and 4"),
        ("", "w wp k kp A", "A", "columns 1 and 2"),
        ("", "k kp A wp", "A", "column 4"),
        ("", "k kp k² kp² A", "A", "columns 3 and 4"),
        ("", "k kp A 1 1 D", "A11D", ""),
        ("", "k kp A 0 0", "A00", ""),
        ("", "k kp A B wp D", ["A", "B", "wp", "D"], ""),
        ("# k k' V err T", "k kp A B 1", "A", "columns 4 (err) and 5 (T)"),
        ("V, J, k [fm^-1], kp [fm^-1]", "A 1 k kp", "A", "column 2 (J)"),
        ("k_in V k_out", "kp A k", "A", ""),
        ("# AV18 singlet potential", "k kp A", "A", ""),
        ("k kp V11 mix12 mix21 V22", "k kp A B C D", "ABCD", ""),
        ("k kp 3S1 3D1 eps epsT", "k kp A D 0 0", "AD00", ""),
        ("k kp ReV ImV", "k kp A 0", "A", "column 4 (ImV)"),
        ("k kp s t V++ V-- V+- V-+", "k kp A B C D A B", "ABCDAB", ""),
    ],
)
def test_rows_leave_out_only_what_is_shown_to_be_no_block(header, columns, values, left_out):
    matrix = read(rows_of_momenta, f"{header}\n{as_text(table(columns))}")
    assert_array_equal(matrix.k, K)
    assert_array_equal(matrix.values.reshape(-1, N * N), [COLUMNS[name] for name in values])
    assert "".join(matrix.left_out) == left_out
    if {"w", "wp"} & (set(columns.split()) - set(values)):
        assert_array_equal(matrix.weights, W)


def test_constant_columns_are_the_weights_only_on_a_mesh_with_that_spacing():
    k = np.arange(1, 7) / 2
    for constant, count in ((0.5, 1), (0.55, 3)):
        rows = np.column_stack([k[OUT], k[IN], constant * ONES, constant * ONES, A.ravel()])
        assert len(read(rows_of_momenta, as_text(rows)).values) == count


def test_rows_may_begin_with_a_label_in_words():
    text = "".join(f"3P2,{line}\n" for line in as_text(table("k kp A")).replace(" ", ",").splitlines())
    assert_array_equal(read(rows_of_momenta, text).values[0], A)


@pytest.mark.parametrize("keep", [np.less_equal, np.greater_equal])
def test_rows_may_give_one_triangle(keep):
    matrix = read(rows_of_momenta, as_text(table("k kp A")[keep(OUT, IN)]))
    assert_array_equal(matrix.values[0], np.where(keep(OUT, IN).reshape(N, N), A, np.nan))


@pytest.mark.parametrize("width", [3, 4, 1000])
def test_broken_rows(width):
    assert_array_equal(read(broken_rows, wrapped(table("k kp A B C D"), width)).values, [A, B, C, D])


@pytest.mark.parametrize(
    "text",
    [
        as_text(K, W, A),
        "6\n" + as_text(np.column_stack([np.arange(N), K, W]), A),
        "n = 6\nk:\n" + wrapped(K, 4) + "w:\n" + wrapped(W, 4) + "1 0 1\n" + as_text(A),
        as_text(np.column_stack([W, K]), np.column_stack([K, A])),
    ],
)
def test_a_square_with_its_mesh(text):
    matrix = read(square, text)
    assert_array_equal([matrix.k, matrix.weights], [K, W])
    assert_array_equal(matrix.values, A)


@pytest.mark.parametrize("labels", ["", "1\n0\n1\n0\n6\n", "J S\n1 0\n"])
def test_whole_momenta_are_not_taken_for_labels(labels):
    k = np.arange(N) / 2
    assert_array_equal(read(square, f"6\n{wrapped(k, 1)}{labels}{as_text(A)}").k, k)


def test_the_upper_triangle_of_a_square():
    matrix = read(triangle, as_text(np.column_stack([K, W]), *(A[row, row:] for row in range(N))))
    assert_array_equal(np.nan_to_num(matrix.values), np.triu(A))
    assert_array_equal(matrix.k, K)


@pytest.mark.parametrize("width", [1, 3, 5, 1000])
@pytest.mark.parametrize("values", [A, np.block([[A + A.T, B], [B.T, D]])], ids=["n", "2n"])
def test_a_plain_run_is_a_square_on_its_mesh(values, width):
    each_row_apart = "".join(wrapped(row, width) for row in values)
    assert_array_equal(read(plain_run, wrapped(values, width), N).values, values)
    assert_array_equal(read(plain_run, each_row_apart, N).values, values)
    under_its_mesh = read(plain_run, "6\n" + wrapped(K, width) + wrapped(W, width) + each_row_apart)
    assert_array_equal([under_its_mesh.k, under_its_mesh.weights], [K, W])
    assert not plain_run(rows_in_text(wrapped(values.ravel()[1:], width)), N)


def test_a_plain_run_may_be_a_flattened_array_of_blocks():
    blocks = np.array([A + A.T, B, B.T, D + D.T])
    for array in (blocks, blocks.transpose(1, 2, 0)):
        assert_array_equal(read(plain_run, wrapped(array, 4), N).values, blocks)


NUHAMIL = [[N, 1, 2], K, W, [0, -1, 1, -1, N], A.T.ravel(), [1, -1, 0, 0, N], B.T.ravel()]


@pytest.mark.parametrize("label", ["", "Größe\n", "# V 12\n"])
def test_nuhamil_as_text_or_binary(label):
    binary = b"".join(np.asarray(part, "<i4" if isinstance(part, list) else "<f8").tobytes() for part in NUHAMIL)
    text = "".join(label + wrapped(part, 4) for part in NUHAMIL)
    for matrices in (nuhamil_binary(binary), nuhamil_text(rows_in_text(text))):
        assert_array_equal([matrix.values for matrix in matrices], [A, B])
        claims = [(matrix.claims.channels[0].name, *matrix.claims.pairs) for matrix in matrices]
        assert claims == [("3P0", "pp"), ("1P1", "np")]
    with pytest.raises(ValueError, match=r"channel 2 of 2 .* cut short"):
        nuhamil_binary(binary[:-3])
    with pytest.raises(ValueError, match="goes on after the 2 channels"):
        nuhamil_text(rows_in_text(text + "1.5\n"))


SEVERAL = {
    "rows under comments": "# one\n{}# two\n{}".format(as_text(table("k kp A")), as_text(table("k kp B"))),
    "rows after a blank line": as_text(table("k kp A")) + "\n" + as_text(table("k kp B")),
    "rows with labels": as_text(table("0 0 k kp A"), table("1 1 k kp B")),
    "rows that alternate": as_text(np.hstack([table("0 k kp A"), table("1 k kp B")]).reshape(-1, 4)),
    "rows under other headers": "k kp V\n{}V k kp\n{}".format(as_text(table("k kp A")), as_text(table("B k kp"))),
    "rows under numbers": "0 0\n{}1 0\n{}".format(as_text(table("k kp A")), as_text(table("k kp B"))),
    "rows under three numbers": "0 0 1\n{}0 1 1\n{}".format(as_text(table("k kp A")), as_text(table("k kp B"))),
    "rows with a mesh each": as_text(np.c_[K, W], table("k kp A"), np.c_[K, W], table("k kp B")),
    "squares under waves": as_text(np.c_[K, W]) + "1D2\n" + as_text(A) + "3P1\n" + as_text(B),
    "squares under numbers": "mesh\n" + as_text(K) + "0 0 0\n" + as_text(A) + "1 1 0\n" + as_text(B),
    "plain runs": "mesh\n" + wrapped(K, 4) + "first\n" + wrapped(A, 4) + "second\n" + wrapped(B, 4),
}


@pytest.mark.parametrize("name", SEVERAL)
def test_several_matrices_in_one_file(name):
    matrices = matrices_in(rows_in_text(SEVERAL[name]), None)
    assert_array_equal([matrix.values.reshape(N, N) for matrix in matrices], [A, B])
    assert_array_equal([matrix.k for matrix in matrices], [K, K])


@pytest.mark.parametrize("points", [3, 5])
def test_two_matrices_on_an_odd_mesh_are_not_one_with_broken_rows(points):
    is_kept = (points > OUT) & (points > IN)
    matrices = matrices_in(rows_in_text(as_text(table("k kp A")[is_kept], table("k kp B")[is_kept])), None)
    assert_array_equal([matrix.values[0] for matrix in matrices], [A[:points, :points], B[:points, :points]])


def test_a_mesh_of_whole_numbers_is_not_taken_for_indices_where_the_file_shows_better():
    assert_array_equal(read(rows_of_momenta, as_text(table("i j i j A"))).values, [A])
    mesh = np.array([np.arange(1, 7), np.ones(6)])
    for above in (mesh, mesh.T):
        assert_array_equal(read(square, as_text(above, A)).k, mesh[0])


def test_four_labelled_squares_are_not_one_plain_run():
    text = "".join(f"# next\n{as_text(block)}" for block in (A, B, C, D))
    assert_array_equal([matrix.values for matrix in matrices_in(rows_in_text(text), N)], [A, B, C, D])


def test_comments_among_the_rows_of_one_matrix_do_not_split_it():
    rows = table("k kp A")[IN <= OUT]
    text = "".join(f"# next k\n{as_text(rows[rows[:, 0] == k])}" for k in K)
    [matrix] = matrices_in(rows_in_text(text), None)
    assert matrix.k.size == N
