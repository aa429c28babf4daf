"""No number is written out in a lesson without a test. The tests themselves are in test_lesson_1.py and so on."""

from importlib import import_module

import pytest

from dashboard.lessons import course
from tests.dashboard.lessons.quoting import find_phrase, numbers_outside, value_of


@pytest.mark.parametrize("name", course.lessons())
def test_every_written_number_is_quoted_by_a_test_or_exempted(name):
    number = name.split("-")[0]
    tests = import_module(f"tests.dashboard.lessons.test_lesson_{number}")
    assert tests.lesson.unquoted_numbers() == []


def test_a_number_is_reported_unless_it_is_quoted_or_computed():
    prose = "With 20 terms the two errors are {{error terms=40}}, which is 7 or five times more."
    reported = numbers_outside(["With <terms> terms"], prose)
    assert [place.split()[0] for place in reported] == ["7", "five"]


@pytest.mark.parametrize("prose", ["at q = 1", "at q = 0.5", "at q = 0 and at q = 0"])
def test_a_phrase_that_has_changed_or_is_ambiguous_is_refused(prose):
    with pytest.raises(LookupError):
        find_phrase("at q = 0", prose)


@pytest.mark.parametrize(
    ("text", "value"), [("34", 34), ("0.38", 0.38), ("100 000", 1e5), ("10⁻⁴", 1e-4), ("Half", 0.5), ("9a", "9a")]
)
def test_a_number_is_read_in_each_way_that_the_lessons_write_one(text, value):
    match = find_phrase("is <number>", f"It is {text}.")
    assert value_of(match["number"]) == value
