"""A force is its own reference: in the standard test, in a matrix file and in generated code."""

import re
import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from av18model.definition.constants import KINETIC

USUAL_MESH = av18.gauss_mesh((0, 3, 10, 30), 40)
FORCES = {"v8": av18.Force(8), "unbound": av18.Force(pion=0), "several states": av18.Force(core=0.5)}


@pytest.mark.parametrize("name", FORCES)
def test_a_force_has_no_error_and_its_states_are_not_spurious(name):
    alone, on_a_mesh = av18.assess(FORCES[name]), av18.assess(FORCES[name], USUAL_MESH)
    assert (alone.deuteron, alone.phases, alone.spurious, on_a_mesh.spurious) == (0, 0, 0, 0)
    assert abs(on_a_mesh.deuteron) < 1e-4 and on_a_mesh.phases < 1e-4
    assert "no spurious bound state" in str(on_a_mesh) and "too deep" not in str(on_a_mesh)
    assert ("binds no deuteron" in str(on_a_mesh)) == (name == "unbound")


@pytest.mark.parametrize("force", [av18.Force(core=0.5), av18.Force(core=1.128)], ids=str)
def test_a_mesh_is_judged_against_the_forces_own_deuteron(force):
    mesh = av18.gauss_mesh((0, 2, 9), 30)
    root = np.tile(mesh.k * np.sqrt(mesh.weights), 2)
    potential = np.block([list(row) for row in av18.partial_wave("3S1", mesh, form=force)]) * np.outer(root, root)
    energy = np.linalg.eigvalsh(potential + np.diag(KINETIC["np"] * np.tile(mesh.k, 2) ** 2))[0]
    shift = av18.assess(force, mesh).deuteron
    assert shift == pytest.approx(energy - av18.deuteron(form=force).energy, abs=1e-7) and abs(shift) > 1e-5


def test_a_poor_mesh_can_still_bind_a_state_that_the_force_lacks():
    assert av18.assess(av18.Force(core=0.5), av18.gauss_mesh((0, 30), 4)).spurious > 0


@pytest.mark.parametrize("mesh, is_warned_of", [(USUAL_MESH, False), (av18.gauss_mesh((0, 5), 30), True)])
def test_a_matrix_file_names_the_factors_and_warns_only_of_its_mesh(mesh, is_warned_of, tmp_path):
    [file] = av18.save_matrix(tmp_path / "v.csv", "1S0", mesh, form=av18.Force(8, core=0.9))
    text = file.read_text(encoding="ascii")
    assert "# potential: Argonne v8' with core = 0.9\n" in text and ("# warning" in text) == is_warned_of


@pytest.mark.slow
def test_generated_code_has_the_whole_force_and_states_its_errors_against_it(tmp_path):
    force = av18.Force(8, core=0.9)
    text = av18.source_code(force, "python", potential=True)
    (tmp_path / "v.py").write_text(text, encoding="ascii")
    waves = runpy.run_path(tmp_path / "v.py")["av18_partial_waves"](1.5, 0.5, 2, 0)
    assert_allclose(waves[2:], av18.partial_wave("3P2", 1.5, 0.5, form=force).ravel(), atol=1e-8)
    words = " ".join(text.replace("#", "").split())
    assert "Argonne v8' with core = 0.9" in words and "WARNING" not in words and "less than 0.02 eV" in words
    assert float(re.search(r"Measured error: at most (\S+)", words)[1]) < 1e-12
    assert "source_code(Force(operators=8, core=0.9), 'python', potential=True)" in words
