"""What we recommend binds the deuteron and nothing else, on meshes that the standard test does not use."""

import subprocess

import numpy as np
import pytest

import av18model as av18
from av18model.choosing.choices import Budget, candidates
from av18model.choosing.scans import KINDS
from tests.av18model.choosing.plain_solver import bound_states_on, levels_on
from tests.av18model.codegen.test_potential_code import COMPILERS, DRIVERS
from tests.support import tool

pytestmark = pytest.mark.slow

MESHES = [
    av18.gauss_mesh((0, 3, 12, 40, 300), (30, 22, 16, 11)),
    av18.tangent_mesh(53, 5),
    av18.tangent_mesh(131, 6.5),
    av18.hyperbolic_mesh((35, 27), (1, 6, 150)),
    av18.graded_mesh(43),
    av18.graded_mesh(77),
]
DEUTERON = -2.242211


@pytest.mark.parametrize(
    "limits", [(None, 10), (1e-2, 1), (1e-3, 0.1), (1e-5, 0.01), (1e-6, 1e-3), (1e-7, 1e-4)], ids=str
)
@pytest.mark.parametrize("kind", KINDS)
def test_the_choice_for_a_budget(kind, limits):
    form = candidates(kind, Budget(*limits))[0].expansion()
    for mesh in MESHES:
        bound = bound_states_on(mesh, form)
        assert {name: len(levels) for name, levels in bound.items()} == {"3S1-3D1": 1}, (form, mesh)
        # These meshes add an error of their own, which is largest across the jumps of a loose expansion.
        assert limits[0] is None or abs(bound["3S1-3D1"][0] - DEUTERON) < 3 * limits[0] + 1e-3, (form, mesh)


@pytest.mark.parametrize(
    "choose", [lambda: av18.choose_expansion()[0], lambda: av18.Poles(17), lambda: av18.Chebyshev.fit(1e-4)]
)
def test_the_compiled_file(choose, tmp_path):
    (tmp_path / "av18.c").write_text(source := av18.source_code(choose(), "c", potential=True))
    (tmp_path / "driver.c").write_text(DRIVERS["c"])
    compiler, *flags = COMPILERS["c"].split()
    subprocess.run([tool(compiler), *flags, "av18.c", "driver.c", "-o", "driver"], cwd=tmp_path, check=True)
    assert "WARNING" not in source
    for mesh in (av18.graded_mesh(42), av18.tangent_mesh(48, 5), av18.tangent_mesh(100, 5)):
        levels = []
        for j in range(3):
            lines = "".join(f"{k_out} 0 0 {k_in} 0 0 {j} 0\n" for k_out in mesh.k for k_in in mesh.k)
            printed = subprocess.run(tmp_path / "driver", input=lines, text=True, capture_output=True, check=True)
            waves = np.loadtxt(printed.stdout.splitlines(), usecols=range(6)).T.reshape(6, mesh.k.size, -1)
            for matrix in (waves[None, :1], waves[None, 1:2], waves[2:].reshape(2, 2, mesh.k.size, -1)):
                levels += levels_on(mesh, matrix)
        assert levels == [pytest.approx(DEUTERON, abs=2e-4)], mesh
