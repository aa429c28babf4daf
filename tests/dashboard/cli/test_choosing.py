"""av18 assess and av18 choose, and the standard test in the commands that write files."""

import re
from pathlib import Path

import numpy as np
import pytest

import av18model as av18

SPURIOUS = "--form chebyshev --edges 0,1,7,18,200 --chebyshev-terms 7,9,7,1"


def header_of(text):
    return " ".join(text.replace("\n *", " ").split())


def test_assess_prints_the_test_and_the_error_of_each_function(av18_command):
    status, output, _ = av18_command("assess --form rational --terms 20")
    assert status == 0 and str(av18.assess(av18.Rational(20))) in output
    errors = dict(re.findall(r"^(\w+) +(\d\.\de-\d\d)$", output, re.MULTILINE))
    assert list(errors) == list(av18.LABELS)
    expected = av18.Comparison(av18.Rational(20), q_range=(0, 100)).worst
    np.testing.assert_allclose(np.array(list(errors.values()), float), expected, rtol=0.06)


@pytest.mark.slow
def test_the_options_that_choose_prints_give_expansions_within_the_budget(av18_command):
    status, output, _ = av18_command("choose --deuteron 0.5keV --phases none")
    options = re.findall("options: (.*)", output)
    assert status == 0 and len(options) == 4 and "for 500 eV in the deuteron," in output
    for line in options:
        shift = re.search(r"shifted by [+−]([\d.]+) eV", av18_command(f"assess {line}")[1])
        assert float(shift[1]) < 500
    [together] = re.findall("for av18 matrix: (--form .* --mesh graded:.*)", output)
    assert float(re.search(r"shifted by [+−]([\d.]+) eV", av18_command(f"assess {together}")[1])[1]) < 500
    assert "not for interpolation" in output


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("choose --deuteron 1", "with the unit eV, keV or MeV"),
        ("choose --deuteron 1meV", "with the unit eV, keV or MeV"),
        ("choose --deuteron 0.001eV", "0.02 eV"),
        ("choose --deuteron none --phases none", "needs a limit"),
        ("assess", "name the expansion"),
    ],
)
def test_bad_input_is_one_line(line, message, av18_command):
    status, _, error = av18_command(line)
    assert status == 2 and message in error and error.count("\n") == 1


@pytest.mark.parametrize("command", ["code --language c --out v.c", "matrix 1S0 --mesh 0,2:3 --out v.c --format csv"])
def test_a_file_with_a_spurious_state_is_written_with_a_warning(command, av18_command):
    status, _, error = av18_command(f"{command} {SPURIOUS}")
    assert status == 0 and "spurious bound state" in error and Path("v.c").exists()
    assert "too inaccurate" not in av18_command(f"{command} --form poles")[2]


def test_a_source_file_states_its_standard_test(av18_command):
    header = header_of(av18.source_code(av18.Rational(24), "c"))
    assert "the deuteron's energy is shifted by +402 eV" in header and "is 0.35" in header
    assert "No spurious state is bound" in header
    av18_command(f"code --language c --out v.c {SPURIOUS}")
    assert "WARNING: spurious bound states" in header_of(Path("v.c").read_text())
    assert "very large momenta" in av18_command("code --language c --out v.c --form poles --poles-count 13")[2]
    assert "WARNING: spurious bound states on a mesh that reaches far" in header_of(Path("v.c").read_text())


def test_a_source_file_is_written_although_its_test_cannot_be_run():
    class Short(av18.Poles):
        def __call__(self, q):
            if np.max(q) > 100:
                raise ValueError("the table ends at 100")
            return super().__call__(q)

        q_range = (0, 100)

        def generated_code(self, language):
            return av18.Poles().generated_code(language)

    text = av18.source_code(Short(), "c")
    assert "it could not be run" in header_of(text) and "the table ends at 100" in header_of(text)
    assert "void av18_coefficients" in text
