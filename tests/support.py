"""Reference data and external tools for the tests."""

import asyncio
import csv
import os
import shutil
import struct
from pathlib import Path

import numpy as np
import pytest

import av18model as av18
from av18model.waves.channels import parse_channel
from dashboard.app.work.jobs import Job

ROOT = Path(__file__).resolve().parents[1]
# Small matrices in the layouts of other codes.
MATRICES = ROOT / "tests" / "av18model" / "checking" / "matrices"


def rows(name):
    with (ROOT / "tests" / "reference" / f"{name}.csv").open() as stream:
        return list(csv.DictReader(stream))


def grid(name):
    """Return a file's first column, and the others as (column, row)."""
    data = np.loadtxt(ROOT / "tests" / "reference" / f"{name}.csv", delimiter=",", skiprows=1)
    return data[:, 0], data[:, 1:].T


def element(row, **options):
    """Return our value for a row of the partial-wave files."""
    waves = parse_channel(row["channel"]).orbitals
    matrix = av18.partial_wave(row["channel"], float(row["k_out"]), float(row["k_in"]), pair=row["pair"], **options)
    return matrix[waves.index(int(row["l_out"])), waves.index(int(row["l_in"])), 0, 0]


def public(name):
    path = Path(os.environ.get("AV18_PUBLIC") or ROOT.parent / "shared" / "public") / name
    if not path.exists():
        pytest.skip(f"{name} is someone else's result; set AV18_PUBLIC to a folder that has it")
    return path


def unavailable(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def tool(name):
    return shutil.which(name) or unavailable(f"{name} is not installed")


def tangent_mesh(count):
    """Return k = tan(π(x + 1)/4) on Gauss points x, and its weights."""
    x, weights = np.polynomial.legendre.leggauss(count)
    return np.tan(np.pi / 4 * (x + 1)), np.pi / 4 * weights / np.cos(np.pi / 4 * (x + 1)) ** 2


def read_nuhamil(path):
    with path.open("rb") as stream:
        points, j_max, count = struct.unpack("<3i", stream.read(12))
        k, weights = (np.fromfile(stream, "<f8", points) for _ in range(2))
        channels = {}
        for _ in range(count):
            *numbers, size = struct.unpack("<5i", stream.read(20))
            channels[tuple(numbers)] = np.fromfile(stream, "<f8", size * size).reshape(size, size, order="F")
        assert not stream.read()
    return k, weights, j_max, channels


def on_a_loop(coroutine_function):
    """Run it in a thread, since Playwright may have a loop in this one."""
    Job().start(lambda: asyncio.run(coroutine_function())).result(120)


def as_text(*tables, format="%.17g"):
    """Return the rows of some tables as lines of text."""
    return "".join(" ".join(format % x for x in row) + "\n" for table in tables for row in np.atleast_2d(table))


def wrapped(numbers, width):
    """Return the numbers of an array as text, with so many on each line."""
    numbers = np.ravel(numbers)
    return as_text(*(numbers[start : start + width] for start in range(0, numbers.size, width)))
