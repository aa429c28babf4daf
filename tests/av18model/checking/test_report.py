"""The sentences of a report must be true, and must print anywhere."""

import io
from contextlib import redirect_stdout

import numpy as np
import pytest

import av18model as av18

MESH = av18.gauss_mesh([0, 2, 8], 5)
EXACT = av18.partial_wave("3S1", MESH)


def report(matrix, **options):
    return str(av18.check_matrices(matrix, MESH, **options)[0])


@pytest.mark.parametrize(
    ("factor", "convention", "words"),
    [
        (2 / np.pi, "", "0.637 times AV18, which is a factor of 2/π"),
        (0.5, "", "0.5 times AV18"),
        (1.5, "", "1.5 times AV18"),
        (-1, "", "−1 times AV18"),
        (4 * np.pi, "", "12.6 times AV18, which is a factor of 4π"),
        (1 / (2 * np.pi**2), "", "which is a factor of 1/(2π²)"),
        (0.7312, "", "0.731 times AV18"),
        (2 / np.pi / 41.47108, " / 41.47108", "which is a factor of 2/π"),
        (0.5 / 197.327053**3, " / (ħc)³", "0.5 times AV18"),
        (1.03 * np.pi / 2 / 41.47108, " × π/2 / 41.47108", "1.03 times AV18"),
    ],
)
def test_a_plain_factor_is_given_against_the_simplest_convention(factor, convention, words):
    text = report(factor * EXACT)
    assert f"V(k, k′){convention}, where" in text and words in text


def test_more_digits_are_asked_for_only_if_they_are_what_is_lacking():
    few = np.array([float(f"{value:.2e}") for value in EXACT.ravel()]).reshape(EXACT.shape)
    assert "more digits are needed" in report(few)
    assert "more digits" not in report(few, tolerance=0.1)
    assert "more digits" not in report(1.01 * EXACT)


def test_rounding_is_ruled_out_only_for_an_error_that_matters():
    noisy = EXACT * (1 + 1e-7 * np.random.default_rng(0).normal(size=EXACT.shape))
    assert "does not explain" not in report(noisy)
    assert "Rounding does not explain that error" in report(noisy, tolerance=1e-9)


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", ["³S₁–³D₁", "3.0×10⁻⁷ of", "fm⁻¹"]),
        ("cp1252", ["3S1-3D1", "3.0x10^-7 of", "fm^-1"]),
        ("ascii", ["3S1-3D1", "3.0x10^-7 of", "hbar^2/m", "MeV fm^3"]),
    ],
)
def test_a_report_prints_with_the_symbols_that_the_output_has(encoding, expected):
    [check] = av18.check_matrices((1 + 3e-7) * EXACT / 41.47108, MESH)
    with redirect_stdout(io.TextIOWrapper(written := io.BytesIO(), encoding, write_through=True)) as stream:
        print(check)
    text = written.getvalue().decode(stream.encoding)
    assert all(words in text for words in expected) and "\\u" not in text
