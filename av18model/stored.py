"""The text files in coefficients/. Each describes its format in its comments."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib import resources
from pathlib import Path

import numpy as np

from av18model.definition.functions import LABELS
from av18model.numerics.arrays import FloatArray, read_only
from av18model.numerics.series import Series

_PACKAGE = Path(str(resources.files("av18model")))
# It lies inside the package once that is installed, and beside it in a checkout.
FOLDER = (_PACKAGE if (_PACKAGE / "coefficients").is_dir() else _PACKAGE.parent) / "coefficients"

_FORMAT = "av18 coefficients, format 1"
_CHECKSUM = "# sha256 of the lines that are not comments: "


class CoefficientFileError(OSError):
    """A stored file is missing or damaged."""


@dataclass(frozen=True, eq=False)
class Block:
    """Coefficients with one row a term. `row` is None for all 24 functions, or one's place in LABELS."""

    low: float
    high: float
    coefficients: FloatArray
    row: int | None = None


def series_blocks(series: Series, row: int | None = None) -> list[Block]:
    spans = zip(series.edges, series.edges[1:], series.coefficients, strict=False)
    return [Block(low, high, coefficients, row) for low, high, coefficients in spans]


def _digest(lines: list[str]) -> str:
    return sha256("\n".join(" ".join(line.split()) for line in lines).encode()).hexdigest()


def with_checksum(comments: Sequence[str], lines: list[str]) -> str:
    header = [*(f"# {comment}" for comment in comments), _CHECKSUM + _digest(lines)]
    return "\n".join([*header, *lines]) + "\n"


def as_text(description: str, blocks: list[Block]) -> str:
    """Return the whole text of a file."""
    lines = [str(len(blocks))]
    for block in blocks:
        first = 1 if block.row is None else block.row + 1
        terms, width = block.coefficients.shape
        lines.append(f"{block.low!r} {block.high!r} {terms} {first} {width}")
        lines += [" ".join(f"{value: .16e}" for value in row) for row in block.coefficients]
    comments = [
        *description.splitlines(),
        f"Functions 1 to 24 are, by the paper's labels: {' '.join(LABELS)}",
        "After the comments comes the number of blocks. Each block has a line",
        "    a b terms first_function functions",
        "and then one line for each n = 0 ... terms - 1, with c_n of each of its functions.",
    ]
    return with_checksum([_FORMAT, *comments], lines)


def checked_lines(path: Path) -> list[str]:
    """Return the lines of a file without its comments. It must be exactly as it was written."""
    remedy = "run `av18 coefficients` to rebuild it"
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise CoefficientFileError(f"cannot read {path} ({error.strerror}); {remedy}") from None
    data = [line for line in lines if line.strip() and not line.startswith("#")]
    if _CHECKSUM + _digest(data) not in (line.rstrip() for line in lines):
        raise CoefficientFileError(f"{path} is damaged (its checksum does not match); {remedy}")
    return data


def read(path: Path) -> tuple[Block, ...]:
    data = checked_lines(path)
    blocks, at = [], 1
    for _ in range(int(data[0])):
        low, high, terms, first, width = data[at].split()
        values = read_only(np.loadtxt(data[at + 1 : at + 1 + int(terms)], ndmin=2))
        blocks.append(Block(float(low), float(high), values, None if width == "24" else int(first) - 1))
        at += 1 + int(terms)
    return tuple(blocks)


@cache
def load(name: str) -> tuple[Block, ...]:
    return read(FOLDER / f"{name}.txt")


@cache
def load_series(name: str, row: int | None = None) -> Series:
    """Return the series of all 24 functions in a file, or the one that it holds for a single function."""
    blocks = [block for block in load(name) if block.row == row]
    edges = (blocks[0].low, *(block.high for block in blocks))
    return Series(edges, tuple(block.coefficients for block in blocks))
