import os
import re
import subprocess
import sys
import tomllib
import venv
from contextlib import nullcontext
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

    (tmp_path / start.OUR_MARK).touch()  # so that no real environment is created
    for name, value in {"ENVIRONMENT": tmp_path, "python_passes": lambda condition: True, "succeeds": pip}.items():
        monkeypatch.setattr(start, name, value)
    start.install(".")
    start.install(".")
    assert constrained == ([True] if pins_work else [True, False])
    assert ("Falling back" in capsys.readouterr().out) != pins_work


@pytest.mark.parametrize("is_quick", [True, False])
def test_only_a_quick_run_leaves_out_tests_and_their_tools(is_quick, monkeypatch):
    calls = {}
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(start, "install", lambda target: None)
    monkeypatch.setattr(start, "alone", nullcontext)
    monkeypatch.setattr(start, "install_test_tools", lambda: calls.update(tools=True))
    monkeypatch.setattr(start, "run", lambda *arguments: calls.update(pytest=arguments))
    monkeypatch.chdir(ROOT)
    start.main(["test", "-x", "--quick"] if is_quick else ["test", "-x"])
    assert ("tools" in calls) != is_quick
    assert ("not slow and not browser" in calls["pytest"]) == is_quick
    assert "-x" in calls["pytest"] and "--quick" not in calls["pytest"]


@pytest.fixture
def environment(tmp_path, monkeypatch):
    if os.name != "posix":
        pytest.skip("needs a POSIX layout of environments")
    monkeypatch.setattr(start, "ENVIRONMENT", tmp_path / ".venv")
    monkeypatch.setattr(start, "PYTHON", tmp_path / ".venv/bin/python")
    return tmp_path / ".venv"


@pytest.mark.slow
def test_its_own_environment_is_kept_while_it_works_and_is_then_made_anew(environment):
    environment.mkdir()
    for name in (start.OUR_MARK, "old"):
        (environment / name).touch()
    start.prepare_environment()
    assert not (environment / "old").exists()
    (environment / "new").touch()
    start.prepare_environment()
    assert (environment / "new").exists() and start.pip_command()[1:] == ("-m", "pip", "install")


@pytest.mark.slow
def test_another_tools_environment_is_used_or_refused_but_never_deleted(environment, monkeypatch):
    venv.create(environment, symlinks=True)
    (hers := environment / "hers").touch()
    start.prepare_environment()
    monkeypatch.setattr(start.shutil, "which", lambda name: f"/bin/{name}")
    assert start.pip_command() == ("/bin/uv", "pip", "install", "--python", start.PYTHON, "--no-binary", "av18")
    monkeypatch.setattr(start.shutil, "which", lambda name: None)
    assert subprocess.run([*start.pip_command(), "--help"], capture_output=True).returncode == 0
    start.PYTHON.unlink()
    with pytest.raises(SystemExit, match="Move it or delete it yourself"):
        start.prepare_environment()
    assert hers.exists()


@pytest.mark.slow
@pytest.mark.parametrize("shadow", ["dashboard.py", "dashboard/__init__.py"])
def test_the_command_works_with_a_users_dashboard_on_the_path(shadow, tmp_path):
    (tmp_path / shadow).parent.mkdir(exist_ok=True)
    (tmp_path / shadow).write_text("raise SystemExit(9)")
    module, function = PROJECT["scripts"]["av18"].split(":")
    command = [sys.executable, "-c", f"import sys, {module}; sys.exit({module}.{function}())", "phases", "1S0"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True)
    assert done.returncode == 0 and b"delta_1" in done.stdout, done.stderr


@pytest.mark.slow
def test_a_dashboard_py_in_the_current_folder_does_not_shadow_ours(tmp_path, monkeypatch):
    (tmp_path / "dashboard.py").write_text("raise SystemExit(9)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(start, "PYTHON", Path(sys.executable))
    monkeypatch.setattr(os, "execv", lambda python, command: subprocess.run(command, check=True))
    assert start.run("dashboard.cli", "--version") == 0
