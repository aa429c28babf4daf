import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import av18model as av18
from av18model.definition.constants import HBAR_C
from av18model.files import mesh_file
from av18model.files.column_names import names_in
from av18model.files.mesh_file import Options
from av18model.files.mesh_table import mesh_rows, table_of
from av18model.files.rows import Heading, Row
from av18model.limits import ArgumentError
from tests.support import tangent_mesh

K, WEIGHTS = [0.001, 0.5, 2.0], [0.25, 1.5, 0.75]
CLEAN = "0.001 0.25\n0.5 1.5\n2.0 0.75\n"
SAMPLES = Path(__file__).with_name("meshes")
MESH = [0.25, 0.75, 1.5, 3.5], [0.4, 0.6, 1.1, 2.9]
ROWS = "0.25 0.4\n0.75 0.6\n1.5 1.1\n3.5 2.9\n"


def parsed(data, **options):
    return mesh_file.parse_mesh(io.BytesIO(data.encode() if isinstance(data, str) else data), Options(**options))


def parse_mesh(data):
    return parsed(data)[0]


def lists(mesh):
    return mesh.k.tolist(), None if mesh.weights is None else mesh.weights.tolist()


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
        "k,,w\n0.001,,0.25\n0.5,,1.5\n2.0,,0.75",
        "i k w\n1 0.001 0.25\n2 0.5 1.5\n3 2.0 0.75",
        "weight,k\n0.25,0.001\n1.5,0.5\n0.75,2",
        "w_i,k_i,note\n0.25,0.001,first\n1.5,0.5,ok\n0.75,2,last",
        "sep=;\n0,001;0,25\n0,5;1,5\n2;0,75",
        *(("Größe\n" + CLEAN).encode(code) for code in ("utf-8-sig", "utf-16", "cp1252")),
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
        ("0.1 0.2\n\n0.3", "line 3: there is 1 number here, but 2 on line 1"),
        ("0.1 0.2 0.3\n0.4 0.5 0.6", "line 1: there are 3 numbers"),
        ("0.1\nabc\n0.3", "line 2: 'abc' is not a number"),
        ("O.1 0.2\n0.3 0.2", "line 1: 'O.1' is not a number"),
        ("0.1x\n0.3", "line 1: '0.1x' is not a number"),
        ("nan\n0.3", "line 1: 'nan' is not a number"),
        ("0.1\n#N/A\n0.3", "line 2: .* spreadsheet error"),
        ("0.1;;0.2", "line 1: a cell is empty"),
        ("0.1\n-0.5", "line 2: k must be from 0 to 100000"),
        ("0.1 1\n0.5 -1", "line 2: the weight must be"),
        ("0.1\n0.5\n0.10", "line 3: k = 0.1 is already on line 1"),
        ("1.0 0.1\n2.0 0.5\n3.0 0.9", "k or a row number; .* columns="),
        ("# k[fm^-1] k[MeV]\n1.0 197.3\n1.5 296", "could each be meant; .* columns="),
        ("1 1\n2.5 2.5\n6 6\n15 15", "either column could be k.* columns="),
        ("k,weight\n0.25,\n0.75,0.6\n1.5,1.1", "line 2: a cell is empty"),
        ("0.25;\n0.75;\n1.5;1.1", "line 1: a cell is empty"),
        ("0.25,0.4\n,0.6\n1.5,1.1", "line 2: a cell is empty"),
        ("0.25\t\n0.75\t0.6\n1.5\t1.1", "line 1: there is 1 number here, but 2 on line 2"),
        ("k weight\n0.25\n0.75\n1.5 1.1", "line 2: there is 1 number"),
        ("0.25 0.4 7\n0.75 0.6\n1.5 1.1", "line 1: there are 3 numbers"),
        (ROWS + "4 1 7\n5 1.5 8\n6.5 2 9\n7.5 1 9", "line [15]: there are . numbers here"),
        ("4 1.0\n" + ROWS, "line 1: 4 could be the number of points"),
        ("# k in MeV\n# k in GeV\n" + ROWS, "unit of k in doubt; .* unit="),
        ("# Chebyshev points, MeV/c\n# for the triplet\n50\n900\n900", "line 5: k = 900 is already on line 4"),
        ("# a MeV/c mesh\n" + ROWS, "unit of k in doubt"),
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
        assert type(error) in (ValueError, ArgumentError)
    else:
        assert ((k >= 0) & (k <= 1e5)).all()


@given(
    st.lists(st.tuples(st.floats(0, 100), st.floats(0, 10)), min_size=1, max_size=8, unique_by=lambda row: row[0]),
    st.sampled_from([(" ", "."), ("\t", ","), (",", "."), (";", ","), (" ; ", ".")]),
    st.sampled_from(["utf-8", "utf-16"]),
)
def test_any_mesh_survives_any_dialect(points, dialect, encoding):
    assume([k for k, _ in points] not in (list(range(start, start + len(points))) for start in (0, 1)))
    lines = [dialect[0].join(f"{x:.16E}".replace(".", dialect[1]) for x in point) for point in points]
    mesh = parse_mesh("\r\n".join(lines).encode(encoding))
    assert list(zip(mesh.k, mesh.weights, strict=True)) == points


@pytest.mark.parametrize(
    ("name", "expected", "said"),
    [
        ("hash_weight_k.txt", MESH, "4 points, 0.25 to 3.5 fm⁻¹, from columns 2 and 1"),
        ("hash_i_k_w.txt", MESH, "from columns 2 and 3"),
        ("hash_k_w_psi.txt", MESH, "from columns 1 and 2"),
        ("hash_i_k.txt", (MESH[0], None), "without weights, from column 2"),
        ("bare_i_k.txt", (MESH[0], None), "from column 2"),
        ("pandas_frame.csv", MESH, "from columns 1 and 2"),
        ("count_and_kmax.txt", MESH, "4 points"),
        ("two_rows.txt", MESH, "from rows 1 and 2"),
        ("k_and_wave.txt", ([0.25, 0.75], None), "without weights"),
        ("cutoff_comment.txt", ([0.25, 0.75], [0.4, 0.6]), "0.25 to 0.75 fm⁻¹"),
        ("gev.txt", np.array([[50, 150, 300, 700], [80, 120, 220, 580]]) / HBAR_C, "converted from GeV/c"),
        ("tangent16.txt", tangent_mesh(16), "to 120 fm⁻¹"),
    ],
)
def test_a_sample_of_each_kind_is_read_rightly_and_without_doubts(name, expected, said):
    mesh, doubts = parsed((SAMPLES / name).read_bytes())
    assert lists(mesh) == tuple(side if side is None else pytest.approx(list(side), rel=1e-12) for side in expected)
    assert said in str(mesh) and not doubts


def test_a_lone_0_is_a_momentum_with_a_warning():
    with pytest.warns(UserWarning, match="header that pandas writes"):
        assert av18.read_mesh(SAMPLES / "pandas_series.csv").k.tolist() == [0, *MESH[0]]


def test_momenta_that_look_like_mev_need_a_unit():
    path = SAMPLES / "mev_no_header.txt"
    with pytest.raises(ValueError, match=r"look like MeV/c.* unit="):
        av18.read_mesh(path)
    assert av18.read_mesh(path, unit="fm").k.tolist() == [50, 150, 300]
    assert av18.read_mesh(path, unit="MeV/c").weights * HBAR_C == pytest.approx([80, 120, 220])


@pytest.mark.parametrize(
    "heading",
    [
        "# k mesh",
        "# deuteron k",
        "# n points",
        "# momentum grid",
        "# Gauss weights",
        "x w",
        "k Gewicht",
        "# p (1/fm), dp (1/fm)",
        "# Lambda = 450 MeV",
        "# p_max 800 MeV/c",
        "0 1",
        "4 0.0 5.0",
        "# T_lab in MeV: 50",
    ],
)
def test_headings_that_leave_the_mesh_as_it_is(heading):
    assert lists(parse_mesh(f"{heading}\n{ROWS}")) == MESH


@pytest.mark.parametrize(
    "heading",
    [
        "k[MeV] w[MeV]",
        "# p (MeV/c)  weight",
        "k_MeV w_MeV",
        "# units: MeV",
        "k/MeV w",
        "# k in MeV, w in MeV",
        "# 4 points in MeV/c",
    ],
)
def test_a_stated_unit_converts_k_and_the_weights(heading):
    assert np.array(lists(parse_mesh(f"{heading}\n{ROWS}"))) * HBAR_C == pytest.approx(np.array(MESH))


@pytest.mark.parametrize(
    ("header", "weighted"), [(",0,1", True), (",k,w", True), (",0", False), (",k", False), ("i,k,psi", False)]
)
def test_row_numbers_with_no_name(header, weighted):
    rows = (
        f"{i},{k}" + (f",{w if weighted else 9.5}" if header.count(",") > 1 else "")
        for i, (k, w) in enumerate(zip(*MESH, strict=True))
    )
    assert lists(parse_mesh("\n".join([header, *rows]))) == (MESH[0], MESH[1] if weighted else None)


def test_columns_overrule_the_header_and_are_checked():
    assert lists(parsed("k w\n" + ROWS, columns=(2,))[0]) == (MESH[1], None)
    assert lists(parsed("1,5\n2,5", columns=(1, 2))[0]) == ([1, 2], [5, 5])
    for columns in ((0, 1), (1, 3), (1, 1), (), "1,2", (1.5,)):
        with pytest.raises(ValueError, match="columns must be"):
            parsed(ROWS, columns=columns)


@pytest.mark.parametrize(
    "mesh",
    [
        av18.gauss_mesh((0, 0.1, 2, 40), (3, 20, 5)),
        av18.Mesh(*tangent_mesh(8)),
        av18.Mesh(np.linspace(0, 4, 9), np.array([1, 4, 2, 4, 2, 4, 2, 4, 1]) / 6),
        av18.Mesh([*MESH[0], 1.0], [*MESH[1], 0]),
    ],
    ids=["panels", "tangent", "simpson", "on-shell point"],
)
def test_weights_are_doubted_when_they_hold_k_squared_or_are_something_else(mesh):
    def doubts(weights):
        return " ".join(parsed("\n".join(f"{k:.17e} {w:.17e}" for k, w in zip(mesh.k, weights, strict=True)))[1])

    assert not doubts(mesh.weights)
    assert "k² already" in doubts(mesh.weights * mesh.k**2)
    assert "something else" in doubts(np.exp(-mesh.k))


@pytest.mark.parametrize(
    "save",
    [
        lambda file: np.save(file, MESH),
        lambda file: np.save(file, np.transpose(MESH)),
        lambda file: np.save(file, np.rec.fromarrays(MESH[::-1], names="w,k")),
        lambda file: np.savez(file, *MESH),
        lambda file: np.savez_compressed(file, weights=MESH[1], n=4, psi=np.ones(4), p=MESH[0], v=np.eye(4)),
    ],
)
def test_numpy_files(save):
    save(file := io.BytesIO())
    assert lists(parse_mesh(file.getvalue())) == MESH
    with pytest.raises(ValueError, match="damaged"):
        parse_mesh(file.getvalue()[:-9])


def test_a_pickle_is_never_loaded():
    np.save(file := io.BytesIO(), np.array([0.5, None]))
    with pytest.raises(ValueError, match="never loaded"):
        parse_mesh(file.getvalue())


@pytest.mark.parametrize(("name", "points"), [("v.npz", 2), ("v.npz", 200), ("v.out", 6)])
def test_our_own_exports_give_their_mesh_back(name, points, tmp_path):
    mesh = av18.gauss_mesh((0, 5), points)
    assert lists(av18.read_mesh(av18.save_matrix(tmp_path / name, "3S1", mesh, em=True)[-1])) == lists(mesh)


def test_each_step_alone():
    headings, rows = mesh_rows("# in GeV\n0,5;1\n\n1,5;2")
    assert headings == [Heading("in GeV", comment=True, line=1)]
    assert rows == [Row("line 2", ("0,5", "1")), Row("line 4", ("1,5", "2"))]
    table = table_of([Heading("dk, k (MeV/c)")], rows)
    assert [(name.kind, name.unit) for name in table.names] == [("weight", ""), ("k", "MeV")]
    assert [name.kind for name in names_in("i k u(k) k^2*w")] == ["index", "k", "other", "weight"]


def as_text(*blocks, format="%.6e"):
    return "\n".join(" ".join(format % number for number in row) for block in blocks for row in block) + "\n"


@pytest.mark.parametrize("points", [4, 8, 61])
@pytest.mark.parametrize("kind", ["tangent", "gauss"])
def test_the_order_of_unnamed_columns_is_the_one_in_which_the_weights_fit(kind, points):
    gauss = av18.gauss_mesh((0, 5), points)
    k, weights = tangent_mesh(points) if kind == "tangent" else (gauss.k, gauss.weights)
    for columns, note in (((k, weights), ""), ((weights, k), "k is read from column 2")):
        mesh, doubts = parsed(as_text(np.transpose(columns)))
        assert lists(mesh) == (pytest.approx(k, rel=1e-6), pytest.approx(weights, rel=1e-6))
        assert "".join(doubts).startswith(note) and len(doubts) == bool(note)


@pytest.mark.slow
@pytest.mark.parametrize("points", [5, 200])
@pytest.mark.parametrize("layout", ["pairs", "weights first", "coupled", "square", "counted", "rows"])
def test_a_matrix_after_the_mesh_is_left_out_however_large(layout, points):
    mesh = av18.gauss_mesh((0, 7), points)
    columns, pairs = np.transpose([mesh.k, mesh.weights]), np.dstack(np.meshgrid(mesh.k, mesh.k)).reshape(-1, 2)
    values = -np.random.default_rng(1).random((points**2, 4))
    text = {
        "pairs": lambda: as_text(columns, np.c_[pairs, values[:, 0]]),
        "weights first": lambda: as_text(columns[:, ::-1], np.c_[pairs, values[:, 0]]),
        "coupled": lambda: (
            "k w\n" + as_text(columns) + "The potential\n" + as_text(np.c_[pairs, values], format="%.4e")
        ),
        "square": lambda: as_text(columns, values.reshape(2 * points, -1)),
        "counted": lambda: f"{points}\n" + as_text(columns, np.c_[pairs, values[:, 0]]),
        "rows": lambda: (
            "momenta:\n{}weights:\n{}".format(*map(as_text, columns.T[:, None]))
            + as_text(values.reshape(2 * points, -1))
        ),
    }[layout]()
    found, doubts = parsed(text)
    assert lists(found) == (pytest.approx(mesh.k, rel=1e-6), pytest.approx(mesh.weights, rel=1e-6))
    assert "the matrix after the mesh" in doubts[-1] and (points < 200 or len(text) > 1e6)


def test_momenta_beside_several_unnamed_columns_are_refused(tmp_path):
    np.savez(tmp_path / "mesh.npz", x=[0.5, 1.0, 2.0], V=np.ones((3, 3)))
    with pytest.raises(ValueError, match="each could be the weights"):
        av18.read_mesh(tmp_path / "mesh.npz")
    assert av18.read_mesh(tmp_path / "mesh.npz", columns=[1]).k.tolist() == [0.5, 1.0, 2.0]
