import io
import re

import pandas as pd
import pytest

from dashboard.charts import markup
from dashboard.charts.files import file_bytes, for_spreadsheets
from dashboard.charts.table import agreeing_characters
from tests.dashboard.helpers import made


@pytest.mark.parametrize(
    ("text", "reference", "right"),
    [
        ("1.2345e+00", 1.23449, "1.2345"),
        ("1.2345e+00", 1.2349, "1.234"),
        ("-1.2345e-05", -1.25e-5, "-1.2"),
        ("1.2345e+00", -1.2345, ""),
        ("1.2345e+00", 12.345, ""),
        ("-1.906", -2.224, ""),
        ("0.2699", 0.2701, "0.2"),
    ],
)
def test_a_digit_is_right_only_if_the_reference_has_it(text, reference, right):
    assert text[: agreeing_characters(text, reference)] == right


@pytest.mark.parametrize(
    "text",
    ["<script>x</script>", r"$\text{<script>x</script>}$", "![a](http://example.invalid/a.png)", r"$\frac{<script$"],
)
def test_a_lessons_text_stays_text(text):
    assert not re.search("<(script|img)", markup.prose(text))


@pytest.mark.parametrize(("slot", "is_marked"), [("accuracy.error", True), ("tables.values", False)])
def test_a_csv_for_a_spreadsheet_has_a_mark_if_it_needs_one_and_pandas_reads_it_alike(slot, is_marked):
    plain = file_bytes(made(slot), "csv")
    marked = for_spreadsheets(plain)
    assert marked == (b"\xef\xbb\xbf" if is_marked else b"") + plain
    first, second = (pd.read_csv(io.BytesIO(content), comment="#") for content in (plain, marked))
    assert first.equals(second) and len(first.columns) > 2
