"""What the commands say of a mesh, and the whole path from a budget to a user's own deuteron."""

import itertools
import re

import numpy as np
import pytest

import av18model as av18
from tests.av18model.choosing.plain_solver import deuteron_on, phases_on
from tests.support import rows

# ħ²/m in MeV fm², with the digits that the manual gives.
KINETIC = 41.47108064
SENTENCE = "this mesh shifts the deuteron’s energy by"


@pytest.mark.parametrize(
    ("options", "opening", "ending"),
    [
        ("--out v.csv", "note", "+0.37 eV and changes a phase shift by up to 2.6×10⁻⁶ degrees.\n"),
        ("--mesh 0,4:16 --out v.out", "warning", "+1.52 MeV and changes a phase shift by up to 30°. The default mesh"),
        ("--mesh tangent:48:5 --out v.npz", "note", "−5.0 eV and changes a phase shift by up to 4.0×10⁻⁵ degrees.\n"),
    ],
)
def test_matrix_says_on_standard_error_what_its_mesh_does(options, opening, ending, av18_command):
    status, output, error = av18_command(f"matrix 1S0 {options}")
    assert status == 0
    assert error.startswith(f"{opening}: In the standard test, {SENTENCE} {ending}")
    assert "deuteron" not in output


@pytest.mark.parametrize("em", [False, True])
def test_the_default_matrix_meets_one_electron_volt_and_a_thousandth_of_a_degree(em, av18_command):
    assert "warning" not in av18_command(f"matrix 3S1-3D1 --out v.npz {'--em' * em}")[2]
    file = np.load("v.npz")
    mesh = av18.Mesh(file["k"], file["weights"])
    assert deuteron_on(mesh, file["matrix"])[0] == pytest.approx(av18.deuteron(em=em).energy, abs=1e-6)
    for channel, t_lab in itertools.product(["1S0", "3P0", "3P2-3F2"], [0.1, 7, 330]):
        expected = av18.phase_shifts(channel, [t_lab], em=em)[:, 0]
        assert phases_on(mesh, channel, "np", t_lab, end=30, em=em) == pytest.approx(expected, abs=1e-3)


def test_matrix_also_gives_the_error_of_an_expansion_on_its_mesh(av18_command):
    note, warning = av18_command("matrix 1S0 --mesh graded:42 --terms 24 --out v.csv")[2].splitlines()
    assert note.startswith(f"note: In the standard test, {SENTENCE} −0.91 eV")
    assert warning.startswith(
        "warning: Together with the rational expansion, the mesh shifts the deuteron’s energy by +40"
    )


def test_a_mesh_that_cannot_be_judged_is_still_exported(av18_command, tmp_path):
    status, _, error = av18_command("matrix 1S0 --mesh graded:601 --out v.npz")
    assert status == 0
    assert (
        error == "note: This mesh cannot be judged, because it has 601 points, and the standard test takes up to 600.\n"
    )
    assert np.load(tmp_path / "v.npz")["k"].size == 601


@pytest.mark.parametrize(("end", "opening", "shift"), [(10, "warning", "+3.83 keV"), (30, "note", "+0.36 eV")])
def test_a_mesh_that_is_too_large_to_solve_on_is_told_what_its_end_costs(end, opening, shift, av18_command):
    cost = f"its upper end at {end} fm⁻¹ shifts the deuteron’s energy by {shift}"
    error = av18_command(f"matrix 1S0 --mesh 0,3,{end}:301 --out v.npz")[2]
    assert error.startswith(opening) and cost in error
    assert cost in av18_command(f"assess --mesh 0,3,{end}:301")[2]


def test_check_speaks_once_of_the_mesh_and_a_right_matrix_still_passes(av18_command):
    av18_command("nuhamil --j-max 1 --mesh 0,8:30 --out v.bin")
    status, output, error = av18_command("check v.bin")
    assert status == 0
    assert error.startswith(f"warning: v.bin: In the standard test, {SENTENCE} +16.")
    assert error.count("\n") == 1
    assert SENTENCE not in output


def test_assess_takes_a_mesh_alone_or_with_an_expansion(av18_command, tmp_path):
    mesh = av18.tangent_mesh(40, 3)
    np.savetxt(tmp_path / "m.txt", np.column_stack([mesh.k, mesh.weights])[::-1])
    assert av18_command("assess --mesh-file m.txt")[1].endswith(f"{av18.assess(mesh=mesh)}\n")
    assert "shifted by −24.7 eV" in av18_command("assess --mesh tangent:40:3 --terms 22 --scale 5")[1]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("assess", "name the expansion or the mesh to judge"),
        ("assess --mesh graded:601", "takes up to 600"),
        ("assess --mesh-file k.txt", "it has no weights"),
    ],
)
def test_assess_says_why_it_cannot_judge(line, message, av18_command, tmp_path):
    (tmp_path / "k.txt").write_text("0.5\n1.5\n")
    status, _, error = av18_command(line)
    assert status == 2
    assert message in error


@pytest.mark.slow
@pytest.mark.parametrize(("budget", "in_mev"), [("1eV", 1e-6), ("30eV", 3e-5), ("1keV", 1e-3)])
def test_the_whole_path_from_a_budget_to_a_users_own_deuteron(budget, in_mev, av18_command, tmp_path):
    _, output, _ = av18_command(f"choose --deuteron {budget} --phases none --mesh-out mesh.txt")
    choices = re.findall(r"options: (--form .*)", output)
    assert len(choices) == 4
    [exact] = (float(row["energy"]) for row in rows("deuteron") if row["em"] == "no")
    for options in choices:
        status, _, error = av18_command(f"matrix 3S1-3D1 {options} --mesh-file mesh.txt --out v.npz")
        assert status == 0
        assert "spurious" not in error

        file = np.load(tmp_path / "v.npz")
        k = np.tile(file["k"], 2)
        root = k * np.sqrt(np.tile(file["weights"], 2))
        potential = np.block([list(row) for row in file["matrix"]]) * np.outer(root, root)
        energy = np.linalg.eigvalsh(np.diag(KINETIC * k**2) + potential)[0]
        assert abs(energy - exact) < in_mev


@pytest.mark.slow
def test_choose_says_when_the_mesh_leaves_the_expansions_little_of_the_budget(av18_command):
    shift = abs(av18.assess(mesh=av18.graded_mesh(32)).deuteron)
    tight = av18_command(f"choose --deuteron {shift / 0.95}MeV --phases none --mesh-out mesh.txt")[1]
    assert "This mesh takes 95 % of the budget" in tight
    assert "takes" not in av18_command("choose --deuteron 30MeV --phases none --mesh-out mesh.txt")[1]
