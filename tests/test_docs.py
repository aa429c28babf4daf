"""The examples in the README and the docs run, and print what they say that they print."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import av18model as av18
from dashboard.app.links import read_link
from dashboard.app.state import fields
from dashboard.app.state.expansions import THE_PAPERS
from dashboard.app.state.settings import FIELDS
from dashboard.cli.main import COMMANDS, build_parser, main
from dashboard.lessons.facts import FACTS
from dashboard.lessons.reader import parse_lesson
from dashboard.pages.page_list import PAGES, slots
from tests.support import ROOT

DOCS = {
    path.name: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}


def blocks(language, text):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    """Work in a folder with the files that the manual takes its reader to have."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "my_mesh.txt").write_text("0.5 1\n1.5 1\n")
    shutil.copy(ROOT / "docs/examples/spline.py", tmp_path)
    yield
    sys.modules.pop("spline", None)


@pytest.mark.parametrize("name", [name for name, text in DOCS.items() if blocks("pycon", text)])
def test_python_examples(name, readers_folder):
    test = doctest.DocTestParser().get_doctest("\n".join(blocks("pycon", DOCS[name])), {}, name, name, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "line",
    sorted(
        {
            line
            for text in DOCS.values()
            for block in blocks("sh", text)
            for line in block.splitlines()
            if line.startswith("av18 ")
        }.union(COMMANDS[name].example for name in COMMANDS)
    ),
)
def test_command_examples(line, readers_folder):
    arguments = shlex.split(line, comments=True)[1:]
    if arguments[0] == "check":  # the reader's own files
        main(["matrix", "3S1", "--mesh", "0,8:10", "--format", "ohio", "--out", "v.dat"])
    # The browser tests start real servers, on loopback, and other tests run the two slow commands.
    if arguments[0] in ("serve", "figures", "lessons"):
        assert build_parser().parse_args(arguments).command == arguments[0]
    else:
        assert main(arguments) == 0


def test_link_examples():
    links = [link for text in DOCS.values() for link in re.findall(r"/dashboard\?([^\s`)]+)", text)]
    assert links and not any(read_link(link)[1] for link in links)


def test_the_lesson_example():
    [example] = blocks("markdown", DOCS["lessons.md"])
    assert parse_lesson(example.encode()).steps[0].answer


def test_every_link_key_has_one_row_with_its_default():
    rows = re.findall(r"^\| `(\w+)` \| .* \| (?:`(.*?)`.*|automatic|none) \|$", DOCS["dashboard.md"], re.MULTILINE)
    assert len(rows) == len(dict(rows))
    assert set(dict(rows)) == set(FIELDS), "give each setting one row in docs/dashboard.md"
    defaults = {key: fields.write_text(FIELDS[key], FIELDS[key].default) for key, text in rows if text}
    assert {key: text for key, text in rows if text} == defaults | {"compare": ",".join(THE_PAPERS)}


def test_links_between_pages_lead_somewhere():
    for path in (*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")):
        for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", path.read_text(encoding="utf-8")):
            target = path.parent / file if file else path
            assert target.exists(), (path.name, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], (
                    path.name
                )


def row_of(first_cell, doc):
    """Return the rows of a page's tables that begin with this cell, as one text."""
    return "".join(line for line in DOCS[doc].splitlines() if line.startswith(f"| {first_cell} |"))


def test_every_fact_is_documented():
    assert not [name for name in FACTS if f"`{name}`" not in DOCS["lessons.md"]]


def test_every_plot_is_documented():
    of_no_use_in_a_lesson = ("python", "take_away", "printed_q", "notice", "download", "no_intervals", "file_mesh")
    for full_name in slots():
        page, name = full_name.split(".")
        is_listed = f"`{name}`" in row_of(f"`{page}`", "lessons.md")
        assert is_listed or name in of_no_use_in_a_lesson, f"add {full_name} to the table of plots in docs/lessons.md"


@pytest.mark.parametrize("key", PAGES)
def test_every_page_and_fold_is_documented(key):
    page = PAGES[key]
    rows = row_of(page.title, "dashboard.md")
    assert rows, f"add {page.title} to the table of pages in docs/dashboard.md"
    assert f"`{key}`" in row_of("`page`", "dashboard.md"), f"add {key} to the row of `page` in docs/dashboard.md"
    for fold in page.folds:
        assert f"`{fold.name}`" in rows, f"add {fold.name} to the table of folded parts in docs/dashboard.md"


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_is_documented(name):
    assert re.search(f"av18 {name} |`{name}`", DOCS["command-line.md"]), f"add av18 {name} to docs/command-line.md"


def test_the_manual_shows_the_example_as_it_is():
    [shown] = blocks("python", DOCS["expansions.md"])
    assert shown in (ROOT / "docs/examples/spline.py").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_recipes_for_a_page_and_a_command_work_in_a_copy(tmp_path):
    for folder in ("av18model", "dashboard", "assets", "coefficients"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for file in ("pyproject.toml", "CITATION.cff"):
        shutil.copy(ROOT / file, tmp_path)
    page, command = blocks("python", DOCS["architecture.md"])
    (tmp_path / "dashboard/pages/central.py").write_text(page, encoding="utf-8")
    (tmp_path / "dashboard/cli/commands/central.py").write_text(command, encoding="utf-8")
    for file, list_name, entry in (
        ("pages/page_list.py", "_MODULES = (", '"dashboard.pages.central",'),
        ("cli/main.py", "from dashboard.cli.commands import ", "central, "),
        ("cli/main.py", "_KINDS = (", "central.Central,"),
    ):
        path = tmp_path / "dashboard" / file
        path.write_text(path.read_text(encoding="utf-8").replace(list_name, list_name + entry), encoding="utf-8")

    def output_of(*arguments):
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, encoding="utf-8")

    rows = output_of("-m", "dashboard.cli", "central", "--central-power", "3").splitlines()
    *_, last_row = (row for row in rows if row.startswith("Rational"))
    error = av18.Rational()(10.0)[0] - av18.Transform()(10.0)[0]
    assert float(last_row.split(",")[-1]) == pytest.approx(1000 * abs(error), rel=1e-3)
    program = (
        "from bokeh.document import Document; from dashboard.app.views.shell import Shell; doc = Document();"
        "Shell(doc, 'page=central').template.server_doc(doc, location=False); print(ascii(doc.to_json()))"
    )
    sent = output_of("-c", program)
    assert "Power of q" in sent and "Rational" in sent and "to the power n = 2" in sent
