import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import start
from tests.support import ROOT

PINS = [Requirement(line) for line in re.findall(r"(?m)^\w.*", start.CONSTRAINTS.read_text())]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.mark.parametrize("python", ["3.11.0", "3.12.0", "3.13.0"])
def test_each_dependency_has_one_tested_version_that_pyproject_allows(python):
    machine = {"python_full_version": python}
    for needed in map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]):
        [pin] = [pin for pin in PINS if pin.name == needed.name and (not pin.marker or pin.marker.evaluate(machine))]
        assert str(pin.specifier).removeprefix("==") in needed.specifier


@pytest.mark.parametrize("name", ["panel", "bokeh"])
def test_the_next_untested_minor_version_is_barred(name):
    major, minor = max(tuple(map(int, str(pin.specifier)[2:].split(".")[:2])) for pin in PINS if pin.name == name)
    [needed] = [needed for needed in map(Requirement, PROJECT["dependencies"]) if needed.name == name]
    assert f"{major}.{minor + 1}.0" not in needed.specifier and version(name) in needed.specifier


def test_the_constraints_name_no_registry():
    assert not re.search(r"://|--(extra-)?index|--find-links", start.CONSTRAINTS.read_text())


@pytest.mark.parametrize("pins_work", [True, False])
def test_the_tested_versions_come_first_and_a_fallback_is_announced(pins_work, tmp_path, monkeypatch, capsys):
    constrained = []

    def pip(*command):
        constrained.append(start.CONSTRAINTS in command)
        return pins_work or not constrained[-1]

    for name, value in {"ENVIRONMENT": tmp_path, "is_ours": lambda: True, "succeeds": pip}.items():
        monkeypatch.setattr(start, name, value)
    start.install(".")
    start.install(".")
    assert constrained == ([True] if pins_work else [True, False])
    assert ("Falling back" in capsys.readouterr().out) != pins_work


@pytest.mark.skipif(os.name != "posix", reason="needs a POSIX layout of environments")
def test_an_environment_of_another_python_is_made_anew(tmp_path, monkeypatch):
    monkeypatch.setattr(start, "ENVIRONMENT", tmp_path)
    monkeypatch.setattr(start, "PYTHON", tmp_path / "bin/python")
    for name in ("pyvenv.cfg", "installed."):
        (tmp_path / name).touch()
    assert not start.is_ours()
    start.create_environment()
    assert start.is_ours() and not (tmp_path / "installed.").exists()
    monkeypatch.setattr(sys, "version_info", (3, 99, 0))
    assert not start.is_ours()


def test_a_dashboard_py_in_the_current_folder_does_not_shadow_ours(tmp_path, monkeypatch):
    (tmp_path / "dashboard.py").write_text("raise SystemExit(9)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(start, "PYTHON", Path(sys.executable))
    monkeypatch.setattr(os, "execv", lambda python, command: subprocess.run(command, check=True))
    assert start.run("dashboard.cli", "--version") == 0
