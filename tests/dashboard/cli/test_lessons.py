import re
from html import unescape

import pytest

from dashboard.app.links import read_link
from dashboard.cli.main import main

LESSON = """# Mine <script>alert(1)</script>

About $x^2$ & <b>more</b>.

## First <i>
set: terms=12&compare=rational
then: terms=20
show: accuracy.error, tables.values

It stores {{stored}} numbers, for $5.

Predict: More?

Answer: Yes, {{stored}}.
"""


@pytest.fixture
def write(tmp_path):
    def run(*options, **lessons):
        (tmp_path / "in").mkdir(exist_ok=True)
        for name, text in lessons.items():
            (tmp_path / "in" / f"{name}.md").write_text(text, encoding="utf-8")
        return main(["lessons", "--out", str(tmp_path / "out"), "--lessons", str(tmp_path / "in"), *options])

    return run


def test_a_step_has_its_numbers_formulas_and_plots_and_folds_its_answer(write, tmp_path):
    assert write(**{"my lesson #1": LESSON, "index": LESSON}) == 0
    index, page = (
        (tmp_path / "out" / name).read_text(encoding="utf-8") for name in ("index.html", "my lesson #1.html")
    )
    assert re.findall(r'<a href="(.*?)"', index) == ["index-lesson.html", "my%20lesson%20%231.html"]
    question, answer = page.split("<details>")
    assert "It stores 12 numbers, for $5." in question and "<msup>" in question and "Yes, 20." in answer
    assert [part.count("<svg") for part in (question, answer)] == [1, 1] and "<table" in question
    assert "Rational, before" in answer and "Rational, before" not in question
    ids = re.findall(r' id="(.*?)"', page)
    assert len(ids) == len(set(ids)) and set(re.findall(r'(?:href="|url\()#(.*?)[")]', page)) <= set(ids)
    assert not re.search("<(script|b>more|i>|button)", page + index) and "&lt;script&gt;alert(1)" in page


@pytest.mark.parametrize("server", ["https://example.org/av18", "https://example.org/av18/dashboard/?page=export"])
def test_a_step_links_to_itself_on_a_server(write, server, tmp_path):
    assert write("--server", server, mine=LESSON + "## Second\nText.") == 0
    links = re.findall(
        r'href="(https://example.*?)"', unescape((tmp_path / "out/mine.html").read_text(encoding="utf-8"))
    )
    assert links == [f"https://example.org/av18/dashboard?page=lessons&lesson=mine&step={n}" for n in (1, 2)]
    assert read_link("page=lessons&lesson=3&step=2")[1] == []  # and the folder of lessons is ours again


@pytest.mark.parametrize(
    ("old", "new", "message", "is_written"),
    [
        ("terms=20", "terms=999", "bad.md: line 7: terms must", False),
        ("More?", r"$\nosuch$", r"bad.md: line 12: \nosuch is not a known", True),
        ("accuracy.error, tables.values", "potential.radial\nset: colour=red", "bad.md: line 9: 'colour'", False),
        ("then:", "show: potential.radial\nthen:", "bad.md: line 9: tables.values is left out", True),
        (LESSON, "# Only a title", "bad.md: line 1: a lesson needs", False),
    ],
)
def test_a_mistake_is_reported_by_file_and_line_and_the_other_lessons_are_written(
    write, old, new, message, is_written, tmp_path, capsys
):
    assert write(bad=LESSON.replace(old, new), good="# Good\n## Step\nText.") == 2
    assert message in capsys.readouterr().err
    assert (tmp_path / "out/good.html").exists() and (tmp_path / "out/bad.html").exists() == is_written


def test_the_lecturers_own_files_are_neither_removed_nor_overwritten(write, tmp_path, capsys):
    short = "# Good\n## Step\nText."
    assert write(good=short) == 0
    (notes := tmp_path / "out/notes.html").write_text("mine")
    assert write(good=short) == 0 and notes.read_text() == "mine"
    assert write(notes=short) == 1 and notes.read_text() == "mine"
    assert "not a page that av18 wrote" in capsys.readouterr().err


@pytest.mark.parametrize(("options", "message"), [([], "holds no lessons"), (["--server", "javascript:x"], "http://")])
def test_bad_input_is_refused_in_one_line(write, options, message, capsys):
    assert write(*options) == 2 and message in capsys.readouterr().err


def test_a_homework_has_no_trace_of_the_answers(write, tmp_path):
    def written(lesson):
        assert write("--no-answers", homework=lesson) == 0
        return "".join(path.read_text(encoding="utf-8") for path in sorted((tmp_path / "out").glob("*.html")))

    question = "# Core\n## One\nset: tensor=0.85\nshow: force.waves\n\nIt is {{d_state}} %.\n\nPredict: And now?\n"
    homework = written(f"{question}then: core=0.8\n\nAnswer: It is {{{{d_state}}}} %.\n")
    assert "It is 2.6 %" in homework and "And now?" in homework and homework.count("<svg") == 1
    assert homework == written(question)
    assert "answer" not in homework.partition("</style>")[2].partition("<!")[0].lower()
