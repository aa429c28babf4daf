"""What help() shows is enough to use each public name, and its examples print what they say."""

import dataclasses
import doctest
import inspect
import pydoc
import re
import subprocess
import sys

import param
import pytest

import av18model as av18
from av18model.checking.check import MatrixCheck
from av18model.observables.deuteron.budget import ErrorBudget
from av18model.observables.scattering.measured import Scattering
from av18model.observables.scattering.phases import LowEnergy
from dashboard import notebook
from dashboard.cli.main import COMMANDS, main

RESULTS = (ErrorBudget, LowEnergy, MatrixCheck, Scattering)
PUBLIC = {
    thing.__name__: thing
    for thing in (*(getattr(av18, name) for name in av18.__all__), *RESULTS, notebook.chart, notebook.explore)
    if callable(thing)
}
MODULES = {"av18model": av18, "dashboard.notebook": notebook}
ROWS_AND_UNITS = (
    "The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV fm³, "
    "functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵."
)


def sections(thing):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(thing), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    """Return the names that a section describes, as in `k_out, k_in : array_like`."""
    heads = re.findall(r"^(\*{0,2}\w[\w, *]*?)(?: : .*)?\n {4}\S", section, flags=re.MULTILINE)
    return {name.strip("* ") for head in heads for name in head.split(",")}


def named_arguments(thing):
    arguments = inspect.signature(thing).parameters.values()
    return {argument.name for argument in arguments if argument.kind != argument.VAR_KEYWORD} - {"name"}


@pytest.mark.parametrize("name", [*PUBLIC, *MODULES])
def test_the_examples_run(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tests = doctest.DocTestFinder(recurse=name in PUBLIC).find((PUBLIC | MODULES)[name], name, module=False, globs={})
    assert any(test.name == name and test.examples for test in tests)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    assert not sum(runner.run(test).failed for test in tests)


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if inspect.isfunction(thing)])
def test_a_function_describes_its_arguments_result_and_errors(name):
    function, found = PUBLIC[name], sections(PUBLIC[name])
    assert entries(found.get("Parameters", "")) == set(inspect.signature(function).parameters)
    assert "Returns" in found or inspect.signature(function).return_annotation is None
    assert "Raises" in found or name.endswith("_error") or name == "checkpoint"


@pytest.mark.parametrize(
    "kind", [av18.Transform, av18.Chebyshev, av18.Rational, av18.Poles, av18.Interpolation, av18.Comparison]
)
def test_a_parameterized_class_names_and_describes_its_arguments(kind):
    assert issubclass(kind, param.Parameterized)
    settable = {name for name in kind.param if not kind.param[name].constant}
    assert named_arguments(kind) == entries(sections(kind)["Parameters"]) == settable


@pytest.mark.parametrize("kind", [*RESULTS, av18.Deuteron, av18.Mesh])
def test_a_result_describes_its_fields(kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else kind._fields
    found = sections(kind)
    described = entries(found.get("Attributes", "") + found.get("Parameters", ""))
    assert described >= {name for name in fields if not name.startswith("_")}


@pytest.mark.parametrize("name", [*PUBLIC, *MODULES])
def test_no_placeholder_is_left_unfilled(name):
    assert not re.findall(r"%\(\w+\)s", pydoc.render_doc((PUBLIC | MODULES)[name]))


@pytest.mark.parametrize(
    "kind", [av18.Transform, av18.Expansion, av18.Chebyshev, av18.Rational, av18.Poles, av18.Interpolation]
)
def test_what_returns_the_24_functions_gives_their_order_and_units(kind):
    assert ROWS_AND_UNITS in " ".join(kind.__doc__.split())
    _, *description = sections(kind.__call__)["Returns"].strip().splitlines()
    assert ROWS_AND_UNITS in " ".join(line.removeprefix("    ") for line in description)


def test_a_comparison_gives_the_order_and_units_of_its_functions():
    assert ROWS_AND_UNITS in " ".join(sections(av18.Comparison)["Attributes"].split())


def test_the_model_can_be_imported_without_docstrings():
    subprocess.run([sys.executable, "-OO", "-c", "import av18model"], check=True)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_commands_help_gives_every_default_and_ends_with_an_example(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    shown = capsys.readouterr().out
    assert shown.splitlines()[-1].strip().startswith(f"av18 {command} ")
    options = re.findall(r"^  (--.*(?:\n {3,}.*)*)", shown, flags=re.MULTILINE)
    assert options and not [
        option for option in options if not re.search(r"\((default:|required|no\s+default)", option)
    ]
