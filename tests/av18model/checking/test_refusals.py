"""A file that cannot be read is refused with its true cause."""

import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import FortranFile

import av18model as av18
from av18model.checking.readers.matrix_file import read_matrices
from av18model.limits import ArgumentError
from tests.support import MATRICES, as_text, wrapped

MESH = av18.gauss_mesh([0, 6], 8)
K = MESH.k
EXACT = av18.partial_wave("1S0", K)[0, 0]
OUT, IN = np.indices(EXACT.shape).reshape(2, -1)
ROWS = np.column_stack([K[OUT], K[IN], EXACT.ravel()])

CAUSES = {
    "HDF5.*h5py": b"\x89HDF\r\n\x1a\n" + bytes(100),
    "gzip.*gunzip": gzip.compress(as_text(ROWS).encode()),
    "unformatted Fortran.*as text": (MATRICES / "records.unf").read_bytes(),
    "k takes 8 values and k′ takes 5, so the matrix is not square$": as_text(ROWS[IN < 5]),
    "give 22 of the 64 pairs": as_text(ROWS[abs(OUT - IN) < 2]),
    "line 9: a row is missing near here; 8 momenta need 36 rows": as_text(np.delete(ROWS[IN <= OUT], 8, axis=0)),
    "no two columns run through the same momenta": as_text(ROWS * [1, 1.1, 1]),
    "these 24 numbers are in no layout": as_text(ROWS[OUT == IN]),
    "these 63 numbers .* has 64 or 256": wrapped(EXACT.ravel()[1:], 3),
    "could be 2 squares on this mesh": as_text(EXACT, EXACT),
    "2 numbers that could be values.* header": as_text(np.column_stack([ROWS, EXACT.ravel() ** 2])),
    "line 1: the numbers stand among words": "".join(f"k = {k} kp = {kp} V = {v}\n" for k, kp, v in ROWS),
    "line 1: the dots stand for numbers": np.array2string(EXACT, threshold=10),
    "line 1: the bracket .* is never closed": np.array2string(EXACT)[:-40],
    r"line 7\d: a row is missing": f"# one\n{as_text(ROWS)}# two\n{as_text(np.delete(ROWS, 7, axis=0))}",
    r"line \d: a row is missing": f"# one\n{as_text(np.delete(ROWS, 4, axis=0))}# two\n{as_text(ROWS)}",
    "lines 1 to 2: these 4 numbers are neither": "0.5 0.25\n1.5 2.5\n" + as_text(ROWS),
}


@pytest.mark.parametrize("cause", CAUSES)
def test_the_cause_is_named(cause, tmp_path):
    content = CAUSES[cause]
    (tmp_path / "v").write_bytes(content.encode() if isinstance(content, str) else content)
    with pytest.raises(ValueError, match=cause):
        av18.check_matrices(tmp_path / "v", MESH)


@pytest.mark.parametrize("marker", ["<u4", ">u4", "<u8"])
def test_fortran_records_are_named_in_a_matrix_and_in_a_mesh(marker, tmp_path):
    with FortranFile(tmp_path / "v", "w", marker) as file:
        # This record has 128 bytes, so the file begins as a pickle does.
        file.write_record(K, MESH.weights)
        file.write_record(EXACT)
    for read in (av18.check_matrices, av18.read_mesh):
        with pytest.raises(ValueError, match="unformatted Fortran"):
            read(tmp_path / "v")


@pytest.mark.parametrize(
    ("shape", "kind"), [((9900, 9900), "|i1"), ((3000, 3000), "|i1"), ((98_000_000,), "|i1"), ((10**6, 10**6), "<f8")]
)
@pytest.mark.parametrize("name", ["v.npy", "v.npz"])
def test_an_oversized_array_is_refused_from_its_header(name, shape, kind, tmp_path):
    np.lib.format.write_array_header_1_0(
        header := io.BytesIO(), {"descr": kind, "fortran_order": False, "shape": shape}
    )
    (tmp_path / "v.npy").write_bytes(header.getvalue())
    with zipfile.ZipFile(tmp_path / "v.npz", "w") as archive:
        archive.write(tmp_path / "v.npy", "v.npy")
    # The numbers are not even there, so the refusal cannot have come from them.
    with pytest.raises(ValueError, match=r"at most|more than"):
        av18.check_matrices(tmp_path / name)


def test_an_oversized_array_in_memory_is_not_copied():
    tracemalloc.start()
    with pytest.raises(ValueError, match="more than"):
        av18.check_matrices(np.broadcast_to(np.int8(1), (9900, 9900)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


WORDS = st.sampled_from([*"0123", "0.5", "-1.5", "nan", "k", "V", "1S0", "#", "[", "]", ",", "\n", "\n", "\n", "\n"])


@given(st.binary(max_size=80) | st.lists(WORDS, max_size=60).map(lambda words: " ".join(words).encode()), st.booleans())
def test_any_bytes_are_read_or_refused(data, with_mesh):
    try:
        sections = read_matrices(io.BytesIO(data), av18.Mesh([0.5, 1, 2]) if with_mesh else None, "mesh=")
    except ValueError as error:
        assert type(error) in (ValueError, ArgumentError)
    else:
        assert sections
