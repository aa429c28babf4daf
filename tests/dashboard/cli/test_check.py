import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import av18model as av18
from dashboard.cli.main import main
from tests.support import MATRICES


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(MATRICES, tmp_path, dirs_exist_ok=True))
    mesh = av18.gauss_mesh([0, 6], 12)
    av18.save_matrix("good.csv", "3P1", mesh)
    np.savetxt("mesh.txt", mesh.k)
    np.save("off.npy", 1.001 * av18.partial_wave("1S0", mesh))


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("good.csv", 0, "Passed"),
        ("good.csv off.npy --mesh-file mesh.txt", 1, "1.001 times AV18"),
        ("off.npy --mesh-file mesh.txt --tolerance 0,002", 0, "Passed"),
        ("off.npy --mesh-file mesh.txt", 1, "read mesh.txt: 12 points"),
        ("good.csv --channel 1S0 --tolerance 100", 1, "not recognised"),
        ("off.npy", 2, "give one with --mesh-file"),
        ("absent.dat good.csv", 2, "cannot read absent.dat"),
        ("good.csv --mesh-file absent.dat", 2, "cannot read absent.dat"),
        ("good.csv --radius 0", 2, "--radius must be above 0"),
        ("good.csv --radius 12,5", 0, "No cut at 12.5 fm shows"),
        ("zero_blocks.dat --tolerance 10", 1, "Failed: some blocks hold only zeros"),
        ("zero_wave.dat", 1, "Failed: 1 of the 3 matrices"),
        ("em_cut_at_20.out --radius 20", 0, "the radius that you stated"),
        ("em_cut_at_20.out --radius 30", 1, "above the tolerance"),
        ("good.csv --plot map.doc", 2, ".png, .svg, .pdf"),
    ],
)
def test_the_exit_status_is_fit_for_a_users_own_tests(arguments, status, words, capsys):
    assert main(["check", *arguments.split()]) == status
    assert words in "".join(capsys.readouterr())


def test_the_report_on_several_matrices_begins_with_a_line_for_each(capsys):
    main(["check", "zero_wave.dat"])
    lines = capsys.readouterr().out.splitlines()[1:4]
    assert [(line.split()[0], line.endswith("passed.")) for line in lines] == [
        ("¹P₁", True),
        ("³P₁", False),
        ("³S₁–³D₁", True),
    ]


def test_each_matrix_gets_a_map(tmp_path):
    main(["check", "good.csv", "off.npy", "--mesh-file", "mesh.txt", "--plot", "map.png"])
    worst, good, off = (np.array(Image.open(name)) for name in ("map.png", "map_1_3P1.png", "map_2_1S0.png"))
    assert np.array_equal(worst, off) and not np.array_equal(worst, good)


@pytest.mark.slow
@pytest.mark.parametrize(("names", "status"), [("good.csv", 0), ("good.csv off.npy", 1), ("good.csv absent.dat", 2)])
def test_the_status_is_right_when_nobody_reads_the_output(names, status):
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    command = [sys.executable, "-m", "dashboard.cli", "check", *names.split(), "--mesh-file", "mesh.txt"]
    assert subprocess.call(command, stdout=writing_end, stderr=writing_end) == status
    os.close(writing_end)
