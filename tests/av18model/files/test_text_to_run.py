"""The one pipeline from text to numbers."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from av18model.files.row_reader import rows_in_text

TABLE = [[0.5, -1.5e-3, 2.0], [-4.0, -5.25, 6e10]]


def rows_of(run):
    return [row.tolist() for row in np.split(run.numbers, run.offsets[1:-1])]


@pytest.mark.parametrize("keep_cells", [False, True], ids=["with NumPy", "line by line"])
@pytest.mark.parametrize(
    "text",
    [
        "0.5 -1.5e-3 2\n-4 -5.25 6e10",
        " 5.000E-01-1.500E-03 2.000E+00\n-4.000D+00-5.250D+00 6.000D+10\n",
        "  .5000-0.0015 2.\n-4.0000-5.2500 60000000000.",
        "0,5;-0,0015;2\n-4;-5,25;6E10",
        "[[ 5.0e-01 -1.5e-03\n   2.0e+00]\n [-4.0e+00 -5.25\n   6.0e+10]]",
        "array([[0.5, -0.0015, 2.],\n       [-4., -5.25, 6e10]], dtype=float32)",
        "V = [[0.5, -0.0015, 2.0], [-4.0, -5.25, 6e10]]",
        "(* Created by a program *)\n{{0.5, -1.5*^-3, 2.}, {-4., \n -5.25`16., 6.*^\\\n10}}",
        "{0.5, -1.5*^-3, 2.}\n{-4., -5.25, 6.*^10}\n",
        "[(0.5, -0.0015, 2.) (-4., -5.25, 6e10)]",
    ],
)
def test_every_spelling_gives_the_same_rows(text, keep_cells):
    assert rows_of(rows_in_text(text, keep_cells=keep_cells)) == TABLE


def test_an_exponent_without_its_letter_is_no_second_number():
    assert rows_of(rows_in_text("1.5-100-2.5-101 3.0-4.0")) == [[1.5e-100, -2.5e-101, 3.0, -4.0]]


@pytest.mark.parametrize("title", ["edges = [0, 3, 10, 20]", "[1] k [2] w", "k [fm^-1]", "3S1-3D1", "1D2", "1S0 (np):"])
def test_a_title_or_a_label_adds_no_numbers(title):
    run = rows_in_text(f"0.5 1.0\n{title}\n1.5 1.0")
    assert rows_of(run) == [[0.5, 1.0], [1.5, 1.0]]
    assert [(heading.text, heading.line, heading.row) for heading in run.headings] == [(title, 2, 1)]


def test_rows_keep_the_numbers_of_their_lines_in_a_long_file_and_inside_brackets():
    run = rows_in_text("# top\n" + "0.125 0.25 0.5\n" * 100_000 + "\nwords\n1.5\n")
    assert (run.lines[[0, -2, -1]].tolist(), run.headings[-1].line) == ([2, 100_001, 100_004], 100_003)
    assert rows_in_text("title\n[[1.5 2\n  3]\n [4 5 6] [7 8 9]]\n10").lines.tolist() == [2, 4, 4, 5]


@given(st.text('0123456789.,; \t\n"-+eD*^', max_size=40))
def test_numpy_reads_nothing_that_the_rules_for_a_line_read_otherwise(text):
    careful = rows_in_text(text, keep_cells=True)
    if len(careful) and not np.isnan(careful.numbers).any() and not careful.headings:
        assert rows_of(rows_in_text(text)) == rows_of(careful)
