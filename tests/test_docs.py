"""The examples in the README and the docs run, and print what they say that they print."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import av18model as av18
from dashboard.cli.command import command_named
from dashboard.cli.commands import NAMES
from dashboard.cli.main import build_parser, main
from dashboard.content.catalogue import slots
from dashboard.lessons.facts import FACTS
from dashboard.lessons.reader import parse_lesson
from dashboard.links import read_link
from dashboard.state import link_text
from dashboard.state.expansions import THE_PAPERS
from dashboard.state.settings import FIELDS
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
        }.union(command_named(name).example for name in NAMES)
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
    assert sorted(key for key, _ in rows) == sorted(FIELDS)
    defaults = {key: link_text.write(FIELDS[key], FIELDS[key].default) for key, text in rows if text}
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


def test_every_fact_and_plot_is_documented():
    names = [
        *FACTS,
        *(
            slot.split(".")[1]
            for slot in slots()
            if not slot.endswith(("python", "take_away", "printed_q", "notice", "download", "no_intervals"))
        ),
    ]
    assert not [name for name in names if f"`{name}`" not in DOCS["lessons.md"]]


def test_the_manual_shows_the_example_as_it_is():
    [shown] = blocks("python", DOCS["expansions.md"])
    assert shown in (ROOT / "docs/examples/spline.py").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_recipes_for_a_page_and_a_command_work_in_a_copy(tmp_path):
    for folder in ("av18model", "dashboard", "assets", "coefficients"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    page, command = blocks("python", DOCS["architecture.md"])
    (tmp_path / "dashboard/content/pages/central.py").write_text(page, encoding="utf-8")
    (tmp_path / "dashboard/cli/commands/central.py").write_text(command, encoding="utf-8")
    for file, entry in (("page_list.py", "dashboard.content.pages.central"), ("cli/commands/__init__.py", "central")):
        path = tmp_path / "dashboard" / file
        path.write_text(path.read_text(encoding="utf-8").replace("= (\n", f'= ("{entry}",\n'), encoding="utf-8")

    def output_of(*arguments):
        return subprocess.check_output([sys.executable, *arguments], cwd=tmp_path, encoding="utf-8")

    last_row = output_of("-m", "dashboard.cli", "central", "--power", "3").splitlines()[-1]
    assert float(last_row.split(",")[-1]) == pytest.approx(27 * av18.radial(3.0)[0])
    program = (
        "from bokeh.document import Document; from dashboard.views.shell import Shell; doc = Document();"
        "Shell(doc, 'page=central&power=2').template.server_doc(doc, location=False); print(ascii(doc.to_json()))"
    )
    sent = output_of("-c", program)
    assert "Power of r" in sent and "to the power n = 2" in sent
