import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from av18model import stored
from av18model.files import coefficients


def test_check_passes_the_stored_files_and_names_each_spoilt_one(tmp_path):
    folder = shutil.copytree(stored.FOLDER, tmp_path / "copy")
    (folder / "transform.txt").unlink()
    (folder / "chebyshev.txt").write_text((folder / "chebyshev.txt").read_text().replace("1", "7"))
    [block] = stored.load("rational")
    (folder / "rational.txt").write_text(
        stored.as_text("", [replace(block, coefficients=block.coefficients * (1 + 1e-9))])
    )
    missing, damaged, outdated = coefficients.check(folder)
    assert "cannot read" in missing and "is damaged" in damaged and "is not what the code computes" in outdated


def test_a_file_saved_again_on_windows_still_reads(tmp_path):
    (tmp_path / "copy.txt").write_text(
        (stored.FOLDER / "rational.txt").read_text(), encoding="utf-8-sig", newline="\r\n"
    )
    assert np.array_equal(stored.read(tmp_path / "copy.txt")[0].coefficients, stored.load("rational")[0].coefficients)


def test_a_truncated_file_is_refused(tmp_path):
    (tmp_path / "copy.txt").write_text((stored.FOLDER / "rational.txt").read_text()[:-9])
    with pytest.raises(OSError, match=r"damaged .* run `av18 coefficients`"):
        stored.read(tmp_path / "copy.txt")


def test_the_stored_forms_integrate_nothing():
    program = """
import av18model as av18, av18model.definition.strong
av18model.definition.strong._shapes = None
for kind in av18.Chebyshev, av18.Rational:
    print(kind()(1.0)[0], kind.paper()(1.0)[0])
"""
    output = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert [float(word) for word in output.split()] == pytest.approx([0.678998] * 4, rel=2e-6)
