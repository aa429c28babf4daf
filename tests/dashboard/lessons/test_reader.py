import pytest

from dashboard.app.links import read_link
from dashboard.lessons import course, page
from dashboard.lessons.reader import parse_lesson

OWN = (
    "# Mine\n\nAbout Λ.\n\n## First\nset: terms=12\nshow: accuracy.error\ncontrols: terms\n\n"
    "It stores {{stored}}, or {{stored terms=5}}.\n\nPredict: More?\n\nAnswer: Yes.\n"
)


@pytest.mark.parametrize("data", [OWN.encode(), OWN.replace("\n", "\r\n").encode("utf-8-sig"), OWN.encode("utf-16")])
def test_a_lecturers_own_lesson_is_read_and_its_numbers_computed(data, tmp_path, monkeypatch):
    (tmp_path / "mine.md").write_bytes(data)
    (tmp_path / "broken.md").write_text("no title")
    monkeypatch.setenv(course.FOLDER_VARIABLE, str(tmp_path))
    assert "It stores 12, or 5." in page.text(read_link("page=lessons&lesson=mine&terms=33")[0]).html
    index = page.list_of_lessons(read_link("page=lessons")[0]).html
    assert "About Λ." in index and "broken.md: line 1" in index


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("terms=12", "terms=999", "line 6: terms must"),
        ("terms=12", "page=export", "line 6: .* cannot set page"),
        ("accuracy.error", "plot", "line 7: 'plot'"),
        ("controls: terms", "controls: Λ", "line 8: 'Λ'"),
        ("{{stored}}", "{{size}}", "line 10: 'size'"),
    ],
)
def test_a_mistake_in_a_lesson_is_named_by_its_line(old, new, message):
    with pytest.raises(ValueError, match=message):
        parse_lesson(OWN.replace(old, new).encode())


def test_a_legacy_code_page_is_refused_and_not_garbled():
    with pytest.raises(ValueError, match=r"line 3: .* UTF-8"):
        parse_lesson(OWN.replace("Λ", "é").encode("cp1252"))


def lesson_with(text):
    """Return a lesson of one step, in which the text begins at line 4."""
    return parse_lesson(f"# Mine\n## First\n\n{text}\n".encode())


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("show: accuracy.error\nshow: tables.values\nshow: potential.radial", "line 6: potential.radial is left out"),
        ("Text.\nthen: terms=5", "line 5: then: has no effect"),
        ("then: terms=5\nAnswer:", "line 4: then: has no effect"),
        ("set: terms=5\nset: scale=4&Terms=6", "line 5: terms is set twice"),
        ("Predict: One?\nAnswer: Yes.\nPredict: Two?", "line 6: a second Predict:"),
        ("Answer: Yes.\nAnswer: No.", "line 5: a second Answer:"),
        ("**Answer:** Yes.", "line 4: this line is read as text"),
        ("- `show: accuracy.rational_map`", "line 4: this line is read as text"),
        ("```\nset: terms=5\n```\nset: scale=4", "line 5: this line counts as set:"),
        ("```\n## A comment\n```", "line 5: this line begins a step"),
        ("## The $s$ wave", "line 4: a heading cannot hold"),
        ("Answer:\n\nSee\nset: terms=5\n![the well](well.png)", "line 8: a lesson cannot show an image"),
        ("| a | b |\n|-|-|\n| 1 | 2 |\n| 1 | 2 | 3 |", "line 7: this row has more cells"),
        ("| a | b |\n|-|\n| 1 | 2 |", "line 5: a table's row of dashes"),
        ("Text.\n\n[1]: Wiringa", "line 6: this line is not shown"),
        ("Text.[^1]\n\n[^1]: Wiringa", "line 6: this line is not shown"),
        ("{{stored\nterms=5}} and\n{{stored}", "line 6: a quoted number must"),
        ("$a\nb$ and\n$x^2", "line 6: a formula lacks"),
        (r"\(x^2\)", "line 4: a formula must stand between"),
        (r"\[ x^2 \]", "line 4: a formula must stand between"),
        ("$P = 5 % + x$", "line 4: % hides the rest"),
        ("$$a$$ and $$b$$", "line 4: $$ at the start"),
        ("It costs $5 or $6.", "line 4: $5 or $ is read as a formula"),
    ],
)
def test_what_would_be_dropped_or_garbled_is_reported_by_its_line_and_the_lesson_opens(text, complaint):
    [reported] = lesson_with(text).complaints
    assert reported.startswith(complaint)


@pytest.mark.parametrize(
    "text",
    [
        "**Show:** that the sum converges.\n\n- Then: we are done.",
        "set: terms=5\nthen: terms=6\nAnswer: Yes.",
        r"It costs \$5 or \$6 \[1\], and `$x` or `\(` is code. $5\%$ of $x^{{{stored}}}$.",
        "$$\na % a comment\n+ b\n$$",
        "See [the paper][1].\n\n[1]: https://example.org\n\n---",
        "a | b\n-|-\n| $\\|x\\|$ | 2 |",
    ],
)
def test_sound_text_is_not_reported(text):
    assert not lesson_with(text).complaints


@pytest.mark.parametrize("text", ["set: terms=5", "It stores {{stored}}."])
def test_what_needs_a_step_is_reported_in_the_summary(text):
    [complaint] = parse_lesson(f"# Mine\n{text}\n## First".encode()).complaints
    assert complaint.startswith("line 2: this line is shown as typed")


@pytest.mark.parametrize(
    ("text", "html"),
    [
        ("| a | b |\n|-|-:|\n| $x$ | {{stored terms=5}} |", '<td style="text-align:right">5</td>'),
        ("| a |\n|-|\n| <b> |", "<td>&lt;b&gt;</td>"),
        ('See ![the "<well>"](well.png)', 'See <a href="well.png">the &quot;&lt;well&gt;&quot;</a>'),
        ("See [it][1].\n\n[1]: paper.pdf", '<p>See <a href="paper.pdf">it</a>.</p>'),
        ("Answer: > 5 MeV", "<p>&gt; 5 MeV</p>"),
        ("Answer: - 2 MeV", "<p>- 2 MeV</p>"),
        ("Answer: - one\n- two", "<li>one</li>"),
    ],
)
def test_text_comes_out_as_it_was_meant(text, html):
    [step] = lesson_with(text).steps
    assert html in page.question_html(step) + page.answer_html(step)


def test_the_closing_marks_of_a_heading_are_no_part_of_it():
    lesson = parse_lesson(b"# Mine #\n## In C# ##")
    assert (lesson.title, lesson.steps[0].title) == ("Mine", "In C#")


def test_an_unknown_number_across_a_line_break_is_reported_and_shown_as_typed(tmp_path, monkeypatch):
    (tmp_path / "mine.md").write_text("# Mine\n## First\ncontrols: terms\nIt is {{size\nterms=5}}.")
    monkeypatch.setenv(course.FOLDER_VARIABLE, str(tmp_path))
    settings = read_link("page=lessons&lesson=mine")[0]
    html = page.text(settings).html
    assert "line 4: &#x27;size&#x27; is not a number" in html
    assert "It is {{size" in html
    assert page.readout(settings) is None


def test_a_file_that_is_hidden_by_its_namesake_is_reported(tmp_path, monkeypatch):
    for name in ("mine.md", "mine.txt"):
        (tmp_path / name).write_text(OWN, encoding="utf-8")
    monkeypatch.setenv(course.FOLDER_VARIABLE, str(tmp_path))
    assert course.find_lesson("mine").file == "mine.txt"
    assert "mine.md: it is left out" in page.list_of_lessons(read_link("page=lessons")[0]).html


def test_a_table_that_these_settings_do_not_have_is_reported_in_its_place(tmp_path, monkeypatch):
    (tmp_path / "mine.md").write_text("# Mine\n## First\nset: source=rational\nshow: export.plan")
    monkeypatch.setenv(course.FOLDER_VARIABLE, str(tmp_path))
    settings = read_link("page=lessons&lesson=mine")[0]
    assert "line 2: export.plan shows nothing" in page.PLOTS[0].item(settings).html
    assert page.PLOTS[1].item(settings) is None
