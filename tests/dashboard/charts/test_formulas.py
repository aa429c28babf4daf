import html
import re

import pytest

from dashboard.app.links import read_link
from dashboard.charts.formulas import formula
from dashboard.lessons import course, page


@pytest.mark.parametrize(
    ("latex", "letters"),
    [
        (r"\boldsymbol{\sigma}_1\cdot\boldsymbol\tau", "𝝈1·𝝉"),
        (r"\mathbf{LS} + \mathbf{k}", "𝐋𝐒+𝐤"),
        (r"\bm{k_2}\,{\bf q}", "𝒌𝟐𝐪"),
        (r"\mathscr{LA}\mathbb{RT}\mathit{ah}", "ℒ𝒜ℝ𝕋𝑎ℎ"),
    ],
)
def test_styled_letters_are_unicodes_own(latex, letters):
    assert html.unescape(re.sub("<.*?>", "", formula(latex))) == letters
    assert not re.search('mathvariant="(?!normal)', formula(latex))


@pytest.mark.parametrize("latex", [r"\mathrm{d}", r"\mathrm d", r"\mathrm{fm}", r"\mathrm{\mu}", r"\Lambda"])
def test_roman_letters_are_upright(latex):
    assert set(re.findall("<mi[^>]*>", formula(latex))) == {'<mi mathvariant="normal">'}


@pytest.mark.parametrize("name", ["aligned", "align*", "split"])
def test_aligned_lines_are_rows_of_a_table(name):
    text = formula(rf"\begin{{{name}}} a &= b \nonumber \\ c &= d \end{{{name}}}", True)
    assert (text.count("<mtr"), text.count("<mtd")) == (2, 4) and "&amp;" not in text


@pytest.mark.parametrize(
    ("latex", "complaint"),
    [
        (r"$x + \sigam$", r"line 7: \sigam is not a known command"),
        ("$$\na\n+ \\foo b\n$$", r"line 9: \foo is not a known command"),
        (r"$\begin{tikz}a\end{tikz}$", r"line 7: \begin{tikz} is not a known environment"),
        (r"Answer: $x^$", "line 7: x^ cannot be read"),
        (r"$a & b$", "line 7: a & b needs"),
    ],
)
def test_a_formula_that_cannot_be_set_is_reported_by_its_line_and_the_lesson_opens(
    latex, complaint, tmp_path, monkeypatch
):
    (tmp_path / "mine.md").write_text(f"# Mine\n\n## One\n\nGood $x$.\n\n{latex}\n")
    monkeypatch.setenv(course.FOLDER_VARIABLE, str(tmp_path))
    settings = read_link("page=lessons&lesson=mine")[0]
    index, step = (html.unescape(make(settings).html) for make in (page.list_of_lessons, page.text))
    assert f"mine: {complaint}" in index and "Start (1 step)" in index
    assert complaint in step and "<mi>x</mi>" in step


def test_every_formula_of_our_lessons_can_be_set():
    for lesson in course.lessons().values():
        assert not lesson.complaints
