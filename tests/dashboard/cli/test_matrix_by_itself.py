"""A matrix file is enough by itself: it has its constant, its origin and its warnings."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import av18model as av18
from dashboard.app.links import download
from tests.dashboard.helpers import settings_of

MASSES = {"p": 938.27231, "n": 939.56563}


def comments(text):
    return dict(line[2:].split(": ", 1) for line in text.splitlines() if re.match("# [^:]+: ", line))


def comments_in(name):
    if name.endswith(".npz"):
        return {key.replace("_", " "): str(value) for key, value in np.load(name).items() if value.dtype.kind == "U"}
    return comments(Path(name).read_text(encoding="ascii"))


def kinetic_in(name):
    return float(re.search(r"hbar\^2/m = ([\d.]+) MeV fm\^2", comments_in(name)["kinetic energy"])[1])


def test_the_default_file_alone_gives_the_deuteron(av18_command):
    av18_command("matrix 3S1-3D1 --out v.csv")
    rows = np.loadtxt("v.csv", delimiter=",", comments=("#", "k_out"))
    n = round(len(rows) ** 0.5)
    v11, v12, v21, v22 = rows[:, 2:6].T.reshape(4, n, n)
    k, w = np.tile(rows[:n, 1], 2), np.tile(rows[:n, 7], 2)
    potential = np.block([[v11, v12], [v21, v22]]) * np.outer(k * w**0.5, k * w**0.5)
    energy = np.linalg.eigvalsh(np.diag(kinetic_in("v.csv") * k**2) + potential)[0]
    assert energy == pytest.approx(av18.deuteron().energy, abs=1e-6)
    assert not [key for key in comments_in("v.csv") if "warning" in key]


@pytest.mark.parametrize(("pair", "name"), [("np", "v.npz"), ("pp", "v.out"), ("nn", "v.csv")])
def test_the_constant_is_that_of_the_pair(pair, name, av18_command):
    av18_command(f"matrix 1S0 --pair {pair} --mesh graded:8 --out {name}")
    assert kinetic_in(name) == pytest.approx(sum(197.327053**2 / (2 * MASSES[one]) for one in pair), rel=1e-15)


@pytest.mark.parametrize("name", ["v.csv", "v.npz", "v.out"])
def test_the_file_has_each_warning_of_the_command_and_is_still_read(name, av18_command):
    mesh = av18.gauss_mesh([0, 4], 16)
    np.savetxt("m.txt", np.column_stack([mesh.weights, mesh.k]))
    error = av18_command(f"matrix 3S1-3D1 --mesh-file m.txt --form poles --poles-count 11 --out {name}")[2]
    stated = [text for key, text in comments_in(name).items() if key.startswith("warning")]
    assert len(stated) == error.count("warning: ") == 4
    assert "m.txt" in stated[0] and "+1.52 MeV" in stated[1] and "spurious" in stated[3]
    assert av18.check_matrices(name)[0].channel == "3S1-3D1"
    if name != "v.csv":
        assert (av18.read_mesh(name.replace(".out", "_mesh.out")).k == mesh.k).all()


@pytest.mark.parametrize(("query", "count"), [("", 0), ("end=10", 1), ("form=poles&poles_count=11", 1)])
def test_the_download_has_the_warnings_of_the_page(query, count):
    file = download(settings_of(f"page=partial_waves&channel=1S0&open=download&{query}"), "matrix.file")
    assert sum(key.startswith("warning") for key in comments(file.content.decode("ascii"))) == count


class Mine(av18.Poles):
    pass


Q = np.linspace(0, 20, 50)


@pytest.mark.parametrize(
    ("form", "is_ours"),
    [
        (None, True),
        (av18.Transform(), True),
        (av18.Interpolation().snapshot(), True),
        (av18.tabulated((Q, av18.Transform()(Q))), False),
        (av18.tabulated((Q, av18.Transform()(Q))).snapshot(), False),
        (Mine(), False),
        (lambda q: 2 * av18.Poles()(q), False),
    ],
)
def test_only_our_own_forms_are_called_argonne_v18(form, is_ours, tmp_path):
    [path] = av18.save_matrix(tmp_path / "v.csv", "1S0", [1, 2], form=form)
    assert (comments(path.read_text())["potential"] == "Argonne v18") == is_ours


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX file descriptors")
@pytest.mark.parametrize("is_a_pipe", [False, True])
def test_a_closed_standard_error_does_not_keep_the_file_from_being_written(is_a_pipe, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "dashboard.cli", "matrix", "3S1-3D1", "--mesh", "0,10:500", "--out", "v.csv"]
    closing = {"stderr": writing} if is_a_pipe else {"preexec_fn": lambda: os.close(2)}
    run = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, **closing)
    os.close(writing)
    assert (run.returncode, run.stdout) == (0, "wrote v.csv: 500 mesh points\n")
    assert (tmp_path / "v.csv").read_text().count("\n") > 500**2
