"""The examples in the README and the docs run, and print what they say that they print."""

import doctest
import re
import shlex
import shutil

import pytest

from dashboard.cli.arguments import EXAMPLES, build_parser
from dashboard.cli.main import main
from dashboard.content.catalogue import slots
from dashboard.lessons.facts import FACTS
from dashboard.lessons.reader import parse_lesson
from dashboard.links import read_link
from dashboard.state.settings import FIELDS
from tests.support import ROOT

DOCS = {
    path.name: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))
}


def blocks(language, text):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("name", [name for name, text in DOCS.items() if blocks("pycon", text)])
def test_python_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest("\n".join(blocks("pycon", DOCS[name])), {}, name, name, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed == 0


@pytest.mark.parametrize(
    "line",
    sorted(
        {
            line
            for text in DOCS.values()
            for block in blocks("sh", text)
            for line in block.splitlines()
            if line.startswith("av18 ")
        }.union(EXAMPLES.values())
    ),
)
def test_command_examples(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my_mesh.txt").write_text("0.5 1\n1.5 1\n")
    shutil.copy(ROOT / "docs/examples/spline.py", tmp_path)
    arguments = shlex.split(line, comments=True)[1:]
    if arguments[0] == "check":  # the reader's own files
        main(["matrix", "3S1", "--mesh", "0,8:10", "--format", "ohio", "--out", "v.dat"])
    # The browser tests start real servers, on loopback, and other tests run the two slow commands.
    if arguments[0] in ("serve", "figures", "lessons"):
        assert build_parser("figures").parse_args(arguments).command == arguments[0]
    else:
        assert main(arguments) == 0


def test_link_examples():
    links = [link for text in DOCS.values() for link in re.findall(r"/dashboard\?([^\s`)]+)", text)]
    assert links and not any(read_link(link)[1] for link in links)


def test_the_lesson_example():
    [example] = blocks("markdown", DOCS["lessons.md"])
    assert parse_lesson(example.encode()).steps[0].answer


def test_every_key_fact_and_plot_is_documented():
    assert not [key for key in FIELDS if f"`{key}`" not in DOCS["dashboard.md"]]
    names = [
        *FACTS,
        *(
            slot.split(".")[1]
            for slot in slots()
            if not slot.endswith(("python", "take_away", "printed_q", "notice", "download", "no_intervals"))
        ),
    ]
    assert not [name for name in names if f"`{name}`" not in DOCS["lessons.md"]]


def test_the_readme_shows_the_example_as_it_is():
    [shown] = blocks("python", DOCS["README.md"])
    assert shown in (ROOT / "docs/examples/spline.py").read_text(encoding="utf-8")
