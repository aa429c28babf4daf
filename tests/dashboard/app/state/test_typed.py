import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from av18model.notation import write_number
from dashboard.app.state import typed


@pytest.mark.parametrize(("text", "value"), [("7,5", 7.5), (" 1e-9 ", 1e-9), ("1D2", 100), ("−3", -3), (".5", 0.5)])
def test_a_number_as_people_type_it(text, value):
    assert typed.number("x", text) == value


@pytest.mark.parametrize("text", ["0, 2, 10", "0 2 10", "0,2,10", "(0, 2, 10)", "[0 2 10]", "0; 2,0; 10", "0,2,10,"])
def test_a_list_as_people_type_it(text):
    assert typed.numbers("x", text) == (0, 2, 10)


@pytest.mark.parametrize("text", ["0.001,25", "1e-3-25", "0.001 to 25", "0,001–25", "0.001..25", "0,001; 25"])
def test_a_range_as_people_type_it(text):
    assert typed.span("x", text) == (0.001, 25)


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (typed.number, "nan", "finite"),
        (typed.number, "1,000", "thousand"),
        (typed.numbers, "0 2,5 10", "decimal mark"),
        (typed.numbers, "0,,2", "missing"),
        (typed.numbers, "0, x", "'x' is not one"),
        (typed.switch, "maybe", "on or off"),
    ],
)
def test_what_is_unclear_is_refused(read, text, cause):
    with pytest.raises(ValueError, match=f"^x .*{cause}"):
        read("x", text)


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5),
    st.sampled_from([",", ", ", " ", ";"]),
)
def test_any_list_reads_back(values, separator):
    assert typed.numbers("x", separator.join(map(write_number, values))) == tuple(values)


@given(st.text(max_size=20) | st.text("0123456789.,;e- ", max_size=12))
def test_any_text_is_numbers_or_is_refused(text):
    try:
        assert not any(map(math.isnan, typed.span("x", text)))
    except ValueError as error:
        assert str(error).startswith("x ")
