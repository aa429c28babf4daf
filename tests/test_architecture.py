import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement

from tests.support import ROOT

PLOTTING = {"panel", "holoviews", "bokeh", "matplotlib"}
MODEL = sorted((ROOT / "av18model").rglob("*.py"))
DASHBOARD = sorted((ROOT / "dashboard").rglob("*.py"))
# A package may import only from those before it. What is not listed is the base, which all may import.
LAYERS = [
    "av18model.transforms",
    "av18model.expansions",
    "av18model.waves",
    "av18model.observables",
    "av18model.choosing",
    "av18model.files",
    "av18model.codegen",
    "av18model.comparison",
    "av18model.checking",
    "dashboard.charts",
    "dashboard.app.assets",
    "dashboard.app.work",
    "dashboard.app.state",
    "dashboard.app.pinning",
    "dashboard.app.snippets",
    "dashboard.app.spec",
    "dashboard.pages",
    "dashboard.lessons",
    "dashboard.pages.page_list",
    "dashboard.app.links",
    "dashboard.app.views",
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
@pytest.mark.parametrize("module", ["cli.options", "app.links", "notebook", "app.startup"])
def test_each_way_into_the_dashboard_brings_the_pages_settings(module):
    program = f"import dashboard.{module}; from dashboard.app.state import Settings; Settings().t_lab"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_model_needs_no_plotting_or_web_library():
    used = {name.split(".")[0] for path in MODEL for name in imports(path)}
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
        return max((at for at, prefix in enumerate(LAYERS) if f"{name}.".startswith(f"{prefix}.")), default=-1)

    for path in MODEL + DASHBOARD:
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        if module not in ("av18model.__init__", "av18model.pickles", "dashboard.main", "dashboard.app_hooks"):
            assert not [name for name in imports(path) if layer(name) > layer(module)], module


def test_only_its_page_and_its_command_depend_on_the_checker():
    users = [path for path in MODEL + DASHBOARD if any(name.startswith("av18model.checking") for name in imports(path))]
    assert {path.relative_to(ROOT).as_posix() for path in users if "checking" not in path.parts} == {
        "av18model/__init__.py",
        "av18model/pickles.py",  # which only names its result
        "dashboard/cli/commands/check.py",
        "dashboard/pages/check.py",
    }


def test_the_dashboard_reaches_into_no_package_of_the_model():
    for path in DASHBOARD:
        # A package, and then one name that it offers.
        assert not [name for name in imports(path) if name.startswith("av18model.") and name.count(".") > 2], path


def texts_in(path):
    """Return the strings of a module, without its docstrings."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    docstrings = [node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)]
    constants = [node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings]
    return [node.value for node in constants if isinstance(node.value, str)]


def test_the_model_names_no_option_link_key_or_page():
    from dashboard.app.state import EXPANSIONS
    from dashboard.pages.page_list import PAGES

    prefixed_keys = [key for name, entry in EXPANSIONS.items() for key in entry.parameters if key.startswith(name)]
    pages = [f"{page.title} page|page {page.title}" for page in PAGES.values()]
    foreign = re.compile("|".join([r"(?<![\w-])--[a-z]{2}", "page=", *prefixed_keys, *pages]))
    assert foreign.search("use --radius") and foreign.search("poles_count") and foreign.search("the Mesh page")
    assert not [(path.name, text) for path in MODEL for text in texts_in(path) if foreign.search(text)]
