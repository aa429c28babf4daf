import ast
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement

from tests.support import ROOT

PLOTTING = {"panel", "holoviews", "bokeh", "matplotlib"}
# A package may import only from those before it.
LAYERS = [
    "av18model.transforms",
    "av18model.expansions",
    "av18model.expansions.accuracy",
    "av18model.waves",
    "av18model.observables",
    "av18model.choosing",
    "av18model.reading",
    "av18model.writing",
    "av18model.checking",
    "av18model.codegen",
    "av18model.comparison",
    "dashboard.work",
    "dashboard.state",
    "dashboard.display",
    "dashboard.content",
    "dashboard.lessons",
    "dashboard.pages.page_list",
    "dashboard.app.links",
    "dashboard.app.links",
    "dashboard.views",
    "dashboard.app.startup",
    "dashboard.cli",
    "dashboard.notebook",
]


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments", [["-c", "import av18model"], ["-m", "dashboard.cli", "--help"], ["-m", "dashboard.cli", "deuteron"]]
)
def test_no_plotting_library_is_loaded(arguments):
    trace = subprocess.run(
        [sys.executable, "-X", "importtime", *arguments], capture_output=True, text=True, check=True
    ).stderr
    loaded = {line.split("|")[-1].strip() for line in trace.splitlines()}
    assert loaded & {"av18model", "dashboard"} and not loaded & PLOTTING


@pytest.mark.slow
@pytest.mark.parametrize("module", ["cli.options", "links", "notebook", "startup"])
def test_each_way_into_the_dashboard_brings_the_pages_settings(module):
    program = f"import dashboard.{module}; from dashboard.state.settings import Settings; Settings().t_lab"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_model_needs_no_plotting_or_web_library():
    used = {name.split(".")[0] for path in (ROOT / "av18model").rglob("*.py") for name in imports(path)}
    assert used - set(sys.stdlib_module_names) == {"av18model", "numpy", "scipy", "param", "webencodings"}


def test_every_library_that_we_import_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {Requirement(line).name for line in project["dependencies"]}
    ours = ("av18model", "dashboard")
    used = {name.split(".")[0] for package in ours for path in (ROOT / package).rglob("*.py") for name in imports(path)}
    distributions = packages_distributions()
    needed = {distributions[name][0].lower().replace("_", "-") for name in used - {*sys.stdlib_module_names, *ours}}
    assert needed - declared == set()


def test_imports_run_one_way():
    def layer(name):
        return next((at for at, prefix in enumerate(LAYERS) if f"{name}.".startswith(f"{prefix}.")), -1)

    for path in [*(ROOT / "av18model").rglob("*.py"), *(ROOT / "dashboard").rglob("*.py")]:
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        if module not in ("av18model.__init__", "av18model.pickles", "dashboard.main", "dashboard.app_hooks"):
            assert not [name for name in imports(path) if layer(name) > layer(module)], module


def test_only_its_page_and_its_command_depend_on_the_checker():
    sources = [*(ROOT / "av18model").rglob("*.py"), *(ROOT / "dashboard").rglob("*.py")]
    users = [path for path in sources if any(name.startswith("av18model.checking") for name in imports(path))]
    assert {path.relative_to(ROOT).as_posix() for path in users if "checking" not in path.parts} == {
        "av18model/__init__.py",
        "dashboard/cli/commands/check.py",
        "dashboard/content/pages/check.py",
        "dashboard/content/parts/checked_maps.py",
    }
