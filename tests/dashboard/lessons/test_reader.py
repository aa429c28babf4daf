import pytest

from dashboard.lessons import course, page
from dashboard.lessons.reader import parse_lesson
from dashboard.links import read_link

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
