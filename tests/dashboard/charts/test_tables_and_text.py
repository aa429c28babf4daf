import io
import re

import pandas as pd
import pytest

from dashboard.charts import markup
from dashboard.charts.files import file_bytes, for_spreadsheets
from dashboard.charts.table import agreeing_characters
from tests.dashboard.helpers import made


@pytest.mark.parametrize(
    ("value", "reference", "right"),
    [(1.2345, 1.2345, "1.2345"), (1.2345, 1.2349, "1.234"), (-1.2345e-5, -1.25e-5, "-1.2"), (1.2345, -1.2345, "")],
)
def test_agreeing_digits(value, reference, right):
    text = f"{value:.4e}"
    assert text[: agreeing_characters(text, value, reference)] == right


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
