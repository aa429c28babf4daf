"""The published forces on the command line, and in the files that it writes."""

import csv
import re
import runpy
import shlex
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from dashboard.cli.main import main


def table_of(output):
    return list(csv.DictReader(output.splitlines()))


@pytest.mark.parametrize(
    "operators, energy, phase", [(8, -2.242211, 9.2066), (6, -2.244413, 23.334), (4, -2.244702, -1.4125)]
)
def test_the_deuteron_and_the_phases_come_with_no_warning(operators, energy, phase, av18_command):
    status, output, notes = av18_command(f"deuteron --form av{operators}p")
    assert (status, notes) == (0, "") and float(table_of(output)[0]["value"]) == pytest.approx(energy, abs=1e-6)
    status, output, notes = av18_command(f"phases 3P0 --t-lab 100 --form av{operators}p")
    assert (status, notes) == (0, "") and float(table_of(output)[0]["delta_1"]) == pytest.approx(phase, abs=1e-4)


@pytest.mark.parametrize(
    "command",
    [
        "scatter --t-lab 5 --format table",
        "assess",
        "assess --mesh graded:46",
        "tables --at-q 1",
        "nuhamil --j-max 0 --out v.bin",
    ],
)
def test_a_command_names_the_force_and_does_not_call_it_inaccurate(command, av18_command):
    status, output, notes = av18_command(f"{command} --form av6p")
    assert status == 0 and "Argonne v6′" in output and "warning" not in notes and "inaccurate" not in output + notes


@pytest.mark.parametrize("line", ["figures --out f --form av8p", "deuteron --form av8p --terms 20"])
def test_what_belongs_to_an_expansion_is_refused(line, av18_command):
    status, _, notes = av18_command(line)
    assert status == 2 and "av8p" in notes


def test_a_matrix_file_names_its_force_and_has_its_numbers(av18_command):
    status, _, notes = av18_command("matrix 3P2 --form av6p --out v.npz")
    file = np.load("v.npz")
    assert status == 0 and "warning" not in notes and file["potential"] == "Argonne v6'" and "warning_1" not in file
    assert_allclose(file["matrix"], av18.partial_wave("3P2", file["k"], form=av18.Force(6)))


def test_nuhamils_file_has_the_force(av18_command):
    av18_command("nuhamil --j-max 0 --form av8p --out v.bin")
    [check, *_] = av18.check_matrices("v.bin")
    k = np.fromfile("v.bin", "<f8", count=200, offset=12)
    first = np.fromfile("v.bin", "<f8", count=200**2, offset=12 + 3200 + 20).reshape(200, 200)
    assert_allclose(first, av18.partial_wave("1S0", k, pair="pp", form=av18.Force(8))[0, 0], atol=1e-12)
    assert check.error > 1e-3


@pytest.mark.slow
def test_generated_code_is_a_fit_to_the_force_and_can_be_made_again(av18_command):
    assert av18_command("code --language python --form av8p --tolerance 1e-7 --out v.py")[::2] == (0, "")
    text, q = Path("v.py").read_text(encoding="ascii"), np.linspace(0, 100, 1500)
    exact = av18.Force(8)(q)
    errors = np.abs(runpy.run_path("v.py")["av18_coefficients"](q) - exact).max(axis=1)
    assert (errors <= 1e-7 * np.abs(exact).max(axis=1)).all() and "Argonne v8'" in text
    command = re.search(r"av18 (code .*?[^\\])\n", text, re.DOTALL)[1].replace("\\\n", "").replace("#", "")
    assert main(shlex.split(command)) == 0 and Path("av18_coefficients.py").read_text(encoding="ascii") == text
