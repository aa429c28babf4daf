import pytest
from hypothesis import given
from hypothesis import strategies as st

import av18model as av18
from av18model.files.mesh_file import parse_mesh

K, WEIGHTS = [0.001, 0.5, 2.0], [0.25, 1.5, 0.75]
CLEAN = "0.001 0.25\n0.5 1.5\n2.0 0.75\n"


@pytest.mark.parametrize(
    "data",
    [
        CLEAN,
        "0.001\t0.25\r\n\r\n0.5\t1.5\r\n2\t0.75",
        "0.001,0.25\r0.5, 1.5\r2.0,0.75,\r",
        "0,001;0,25\n0,5;1,5\n2;0,75\n;\n",
        "0,001 0,25\n0,5\t1,5\n2 0,75",
        '"k","w"\n"0,001","0,25"\n"0,5","1,5"\n"2","0,75"',
        " 1.0D-3  2.5d-1 ! first\n .5 +1.5E+00\n 2. 0.75 # last",
        "# comment\nMy mesh for the 3S1 channel\n\nk (fm^-1)  weight\n------ ------\n" + CLEAN,
        "60 Gauss points on [0, 3]\n" + CLEAN,
        "3\n" + CLEAN,
        "i k w\n1 0.001 0.25\n2 0.5 1.5\n3 2.0 0.75",
        "weight,k\n0.25,0.001\n1.5,0.5\n0.75,2",
        "w_i,k_i,note\n0.25,0.001,first\n1.5,0.5,ok\n0.75,2,last",
        "sep=;\n0,001;0,25\n0,5;1,5\n2;0,75",
        *(
            ("Größe\n" + CLEAN).encode(code)
            for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(data):
    mesh = parse_mesh(data.encode() if isinstance(data, str) else data)
    assert (mesh.k.tolist(), mesh.weights.tolist()) == (K, WEIGHTS)


@pytest.mark.parametrize("text", ["0.001\n0.5\n2", "k\n0,001\n0,5\n2,0", "0,001\n0,5\n2", "i k\n1 0.001\n2 0.5\n3 2"])
def test_momenta_alone_have_no_weights(text):
    mesh = parse_mesh(text.encode())
    assert (mesh.k.tolist(), mesh.weights) == (K, None)


def test_the_files_own_order_is_kept():
    assert parse_mesh(b"0.5 1\n2.5 1\n1.2 0").k.tolist() == [0.5, 2.5, 1.2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,5\n2,5\n3,5", "line 1: .* decimal comma, or k and a weight"),
        ("2\n0.5\n1.5", "line 1: 2 could be the number of points"),
        ("1 0.1\n2 0.5\n3 0.9", "line 1: .* k or a row number"),
        ("0.1 0.2\n\n0.3", "line 3: there are 1 numbers here, but 2 on line 1"),
        ("0.1 0.2 0.3\n0.4 0.5 0.6", "line 1: there are 3 numbers"),
        ("0.1\nabc\n0.3", "line 2: 'abc' is not a number"),
        ("O.1 0.2\n0.3 0.2", "line 1: 'O.1' is not a number"),
        ("0.1x\n0.3", "line 1: '0.1x' is not a number"),
        ("nan\n0.3", "line 1: 'nan' is not a number"),
        ("0.1\n#N/A\n0.3", "line 2: .* spreadsheet error"),
        ("0.1;;0.2", "line 1: a cell is empty"),
        ("0.1\n-0.5", "line 2: k must be from 0 to 100"),
        ("0.1 1\n0.5 -1", "line 2: the weight must be"),
        ("0.1\n0.5\n0.10", "line 3: k = 0.1 is already on line 1"),
        ("k [MeV/c]\n10.5\n20.5", "line 1: the momenta must be in fm"),
        ("# nothing\n", "no numbers"),
        ("PK\x03\x04\x00\x00 zip archive", "not a text file"),
        pytest.param("\n".join(f"{n / 100}" for n in range(2001)), "line 2001: .* at most 2000", id="long"),
        pytest.param(" " * 1_000_001, "at most 1 MB", id="large"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_by_its_line(text, message):
    with pytest.raises(ValueError, match=message):
        parse_mesh(text.encode())


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(OSError, match=r"cannot read .*absent\.txt"):
        av18.read_mesh(tmp_path / "absent.txt")


@given(st.binary(max_size=60) | st.text('0123456789.,; \t\n"#-eDkw', max_size=40).map(str.encode))
def test_any_bytes_are_a_mesh_or_are_refused(data):
    try:
        k = parse_mesh(data).k
    except ValueError as error:
        assert type(error) is ValueError
    else:
        assert ((k >= 0) & (k <= 100)).all()


@given(
    st.lists(st.tuples(st.floats(0, 100), st.floats(0, 10)), min_size=1, max_size=8, unique_by=lambda row: row[0]),
    st.sampled_from([(" ", "."), ("\t", ","), (",", "."), (";", ","), (" ; ", ".")]),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_any_mesh_survives_any_dialect(points, dialect, encoding):
    lines = [dialect[0].join(f"{x:.16E}".replace(".", dialect[1]) for x in point) for point in points]
    mesh = parse_mesh("\r\n".join(lines).encode(encoding))
    assert list(zip(mesh.k, mesh.weights, strict=True)) == points
