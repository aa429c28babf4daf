"""Reference data and external tools for the tests."""

import csv
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]


def rows(name):
    with (ROOT / "tests" / "reference" / f"{name}.csv").open() as stream:
        return list(csv.DictReader(stream))


def grid(name):
    """Return a file's first column, and the others as (column, row)."""
    data = np.loadtxt(ROOT / "tests" / "reference" / f"{name}.csv", delimiter=",", skiprows=1)
    return data[:, 0], data[:, 1:].T


def public(name):
    path = Path(os.environ.get("AV18_PUBLIC") or ROOT.parent / "shared" / "public") / name
    if not path.exists():
        pytest.skip(f"{name} is someone else's result; set AV18_PUBLIC to a folder that has it")
    return path


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def tool(name):
    return shutil.which(name) or unavailable(f"{name} is not installed")
