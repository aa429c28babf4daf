import csv
import io
import socket

import numpy as np
import pytest

import av18model as av18
from av18model import stored


def without_the_note_on_the_mesh(error):
    return "".join(line for line in error.splitlines(keepends=True) if not line.startswith("note: This mesh cannot"))


@pytest.mark.slow
def test_figures_writes_all_26_and_the_sheet(av18_command, tmp_path):
    assert av18_command("figures --out out/deep --format svg --paper --axis linear")[0] == 0
    files = sorted((tmp_path / "out/deep").iterdir())
    assert [path.stem for path in files] == [f"figure_{n:02}" for n in range(1, 27)] + ["figures_03_to_26"]
    assert "Figure 19. ΔṼ₁₇" in files[18].read_text() and "80 points" in files[18].read_text()


def test_tables_prints_or_writes(av18_command, tmp_path):
    assert "Table 7." in av18_command("tables")[1]
    assert av18_command("tables --paper --out .")[0] == 0
    table = np.genfromtxt(tmp_path / "table_6.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["rational"], table["printed_rational"], rtol=1e-6)
    assert len(list(tmp_path.iterdir())) == 7


def test_deuteron_is_csv_in_a_pipe_and_a_table_on_request(av18_command):
    values = dict(csv.reader(av18_command("deuteron --em")[1].splitlines()))
    assert float(values["energy"]) == pytest.approx(-2.22457435, abs=2e-7)
    _, table, note = av18_command("deuteron --terms 20 --scale 6 --format table")
    assert "energy (MeV)" in table and "-2.24173" in table and "+471 eV" in note


def test_phases_says_what_it_leaves_out(av18_command):
    _, out, notes = av18_command("phases 3p2 --pair pp --no-em --t-lab 1,400")
    np.testing.assert_array_equal(
        np.loadtxt(out.splitlines()[1:], delimiter=",").T[1:], av18.phase_shifts("3P2", [1, 400], pair="pp", em=False)
    )
    assert "without the Coulomb force" in notes and "350 MeV" in notes


def test_matrix_takes_a_mesh_file_and_never_overwrites_it(av18_command, tmp_path):
    (tmp_path / "k.txt").write_text("0,5\n1,25\n2")
    assert "the matrix alone" in av18_command("matrix 1s0 --mesh-file k.txt --format ohio --out v.out")[1]
    assert np.loadtxt(tmp_path / "v.out")[:3, 1].tolist() == [0.5, 1.25, 2]
    (tmp_path / "v_mesh.out").write_text("0.5 1\n1.5 1")
    assert av18_command("matrix 1s0 --mesh-file v_mesh.out --out v.out")[0] == 2
    assert (tmp_path / "v_mesh.out").read_text() == "0.5 1\n1.5 1"


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("deuteron --scale 31", 2, "scale must be from 0.5 to 30"),
        ("deuteron --edges 0,10,5", 2, "increasing order"),
        ("deuteron --form chebyshev --terms 20", 2, "use --chebyshev-terms"),
        ("deuteron --paper", 2, "--paper needs --form"),
        ("deuteron --terms 3", 2, "binds nothing"),
        ("phases 3S1 --pair nn", 2, "Pauli"),
        ("phases 1S0 --t-lab 1,nan", 2, "t_lab"),
        ("matrix 1S0 --pair pp --em --out v.csv", 2, "coulomb_radius"),
        ("matrix 1S0 --mesh 0,1:999999999 --out v.csv", 2, "2000"),
        ("matrix 1S0 --out absent/v.csv", 1, "cannot write absent"),
        ("matrix 1S0 --mesh-file absent --out v.csv", 1, "cannot read absent"),
        ("code --language c --tolerance 1e-20 --out v.c", 2, "1e-12"),
        ("code --language c --tolerance 1e-6 --chebyshev-terms 9 --out v.c", 2, "choose the size"),
        ("code --language c --tolerance 1e-6 --terms 9 --out v.c", 2, "not rational"),
        ("code --language c --form poles --tolerance 1e-14 --out v.c", 2, "34 poles can meet; they reach"),
        ("code --language c --form poles --q-max 20 --out v.c", 2, "up to 200"),
        ("code --language ada --out v.c", 2, "--language"),
        ("tables --compare spline.py:Spline", 2, "--form FILE.py:Class"),
        ("serve --port 70000", 2, "port must be"),
        ("serve --allow-websocket-origin a:b", 2, "HOST:PORT"),
    ],
)
def test_a_refusal_is_one_line_and_writes_nothing(av18_command, tmp_path, line, status, cause):
    code, out, error = av18_command(line)
    assert (code, out, error.count("\n"), list(tmp_path.iterdir())) == (status, "", 1, [])
    assert cause in error


def test_an_unwritable_folder_is_one_line(av18_command, tmp_path):
    (tmp_path / "file").touch()
    assert av18_command("figures --out file") == (1, "", "av18: cannot write to the folder file: it is a file\n")


def test_a_busy_port_is_one_line(av18_command):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        assert av18_command(f"serve --no-show --port {port}") == (
            1,
            "",
            f"av18: port {port} is in use; choose another with --port\n",
        )


def test_missing_coefficients_are_one_line_and_can_be_rebuilt(short_scans, av18_command, tmp_path, monkeypatch):
    monkeypatch.setattr(stored, "FOLDER", tmp_path / "empty")
    stored.load.cache_clear()
    try:
        status, _, error = av18_command("deuteron --form rational")
        assert (status, error.count("\n")) == (1, 1) and "run `av18 coefficients`" in error
        assert av18_command("coefficients")[0] == av18_command("deuteron --form rational")[0] == 0
    finally:
        stored.load.cache_clear()


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("matrix 1S0 --mesh 0,2:3 --out v.npy", "v.npy is written in the csv format"),
        ("matrix 1S0 --mesh 0,2:3 --format npz --out v.txt", "v.txt is written in the npz format"),
        ("matrix 1S0 --mesh 0,2:3 --format ohio --unit MeV --out v.out", "--unit MeV is ignored"),
        ("matrix 1S0 --mesh 0,2:3 --pair pp --coulomb-radius 9 --out v.csv", "--coulomb-radius is ignored"),
        ("matrix 1S0 --mesh 0,2:3 --em --coulomb-radius 9 --out v.csv", "--coulomb-radius is ignored"),
        ("code --language c --out v.f90", "v.f90 is written in C99"),
        ("code --language c --q-max 3 --out v.c", "is too inaccurate for the deuteron"),
        ("tables --form rational", "--form rational is ignored"),
        ("tables --compare poles --scale 5", "--scale is ignored"),
        ("nuhamil --mesh 0,8:100 --j-max 0 --out v.bin", "too short"),
        ("matrix 3C1 --pair pn --mesh 0,2:3 --format ohio --unit fm --out v.dat", None),
    ],
)
def test_what_is_ignored_or_doubtful_runs_with_a_warning(line, warning, av18_command):
    status, _, error = av18_command(line)
    error = without_the_note_on_the_mesh(error)
    assert status == 0 and (error.startswith("warning: ") and warning in error if warning else not error)
    assert error.count("\n") <= 1


def test_a_mesh_file_is_described_and_its_options_are_named(av18_command, tmp_path):
    (tmp_path / "m.txt").write_text("7 50 80 0\n8 150 120 0\n9 300 180 0\n")
    line = "nuhamil --j-max 1 --out v.bin --mesh-file m.txt"
    assert "with --mesh-columns" in av18_command(line)[2]
    assert "with --mesh-unit" in av18_command(f"{line} --mesh-columns 2,3")[2]
    status, output, _ = av18_command(f"{line} --mesh-columns 2,3 --mesh-unit mev")
    assert status == 0 and "3 points, 0.253 to 1.52 fm⁻¹, from columns 2 and 3, converted from MeV/c" in output
    assert "input_nn_file" in output and "NMesh2 = 3" in output and "J2max_NNint to 1" in output


def test_with_the_potential_the_fit_has_its_own_defaults(av18_command, tmp_path):
    assert av18_command("code --language python --potential --out v.py")[0] == 0
    assert "--potential --tolerance 1e-12 --q-max 200" in (tmp_path / "v.py").read_text()


def test_scatter_and_pp_phases_print_the_librarys_numbers(av18_command):
    status, output, note = av18_command("scatter --t-lab 50 --pair pp")
    table = np.genfromtxt(io.StringIO(output), delimiter=",", names=True)
    assert status == 0 and table["angle"][[0, -1]].tolist() == [10, 170] and not note
    assert table["a_yy"].tolist() == av18.scatter(50, table["angle"], pair="pp", em=True).a_yy.tolist()
    status, output, note = av18_command("phases 1S0 --t-lab 1 --pair pp --format table")
    assert "32.6826" in output and not note


def test_scatter_gives_the_strong_force_alone_on_request(av18_command):
    status, _, error = av18_command("scatter --t-lab 10 --pair pp --angles 0,10")
    assert status == 2 and "--no-em" in error
    _, output, note = av18_command("scatter --t-lab 10 --pair pp --angles 0,10 --no-em")
    assert np.loadtxt(output.splitlines()[1:], delimiter=",")[1, 1] == pytest.approx(60, abs=0.5)
    assert "Coulomb force" in note
    assert "Pion production" in av18_command("scatter --t-lab 300 --angles 90")[2]


def test_the_ohio_format_says_when_it_replaces_a_mesh_file(av18_command, tmp_path):
    assert without_the_note_on_the_mesh(av18_command("matrix 1S0 --mesh 0,1:2 --out v.out")[2]) == ""
    error = without_the_note_on_the_mesh(av18_command("matrix 1S0 --mesh 0,1:3 --out v.out")[2])
    assert error == "warning: replaced the mesh file v_mesh.out\n"
    assert np.loadtxt(tmp_path / "v_mesh.out").shape == (3, 2)
    assert "replaced" not in av18_command("matrix 1S0 --mesh 0,1:3 --format csv --out v.out")[2]


def test_an_older_mesh_file_beside_a_matrix_without_weights_is_pointed_out(av18_command, tmp_path):
    (tmp_path / "k.txt").write_text("0.5\n1.5\n")
    assert "v_mesh.out" not in av18_command("matrix 1S0 --mesh-file k.txt --out v.out")[2]
    av18_command("matrix 1S0 --mesh 0,1:3 --out v.out")
    assert "v_mesh.out was there before" in av18_command("matrix 1S0 --mesh-file k.txt --out v.out")[2]
    assert "v_mesh.out" not in av18_command("matrix 1S0 --mesh-file k.txt --format csv --out v.out")[2]
