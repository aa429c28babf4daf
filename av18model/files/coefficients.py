"""Rebuild the files in coefficients/, or check them against the code."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from av18model import stored
from av18model.choosing import scans
from av18model.expansions import chebyshev, rational
from av18model.files.saving import make_folder, write_files
from av18model.observables.deuteron import budget
from av18model.stored import Block, series_blocks
from av18model.transforms.exact import EDGES, TERMS

_SERIES = "On [a, b] the value is c_0/2 + sum c_n T_n(x), x = (2q - a - b)/(b - a), with q in fm^-1."
_SUM = (
    f"V(q) = sqrt(pi/2) sum c_n phi_nl(q)/q^l with Lambda = {rational.PAPER_SCALE:g} fm^-1, for all q.\n"
    "phi_nl(q) = N y^l P_n(x)/(1 + y^2)^(l + 2), with y = q/Lambda and x = (y^2 - 1)/(y^2 + 1).\n"
    "P_n is the Jacobi polynomial with the indices l + 3/2 and l + 1/2.\n"
    "N > 0 makes the integral of phi_nl(q)^2 q^2 dq equal to 1.\n"
    "l is 0 for functions 1-4, 15, 16 and 18, 1 for 7, 8 and 9b-14b, and 2 for the rest.\n"
    "The block's a and b are both 0: the sum has no interval."
)


@dataclass(frozen=True)
class _CoefficientFile:
    description: str
    compute: Callable[[], list[Block]]
    # What rounding on another machine may change, as a share of a function's largest coefficient.
    tolerance: float = 1e-12


def _chebyshev(paper: bool) -> list[Block]:
    terms = (chebyshev.PAPER_TERMS,) * (len(chebyshev.PAPER_EDGES) - 1)
    blocks = series_blocks(chebyshev.compute_series(chebyshev.PAPER_EDGES, terms, paper_cut=paper))
    if paper:
        for row, (edges, extra_terms) in chebyshev.EXTRA_INTERVALS.items():
            blocks += series_blocks(chebyshev.compute_series(edges, extra_terms, paper_cut=True, row=row), row)
    return blocks


def _rational(paper: bool) -> list[Block]:
    return [Block(0.0, 0.0, rational.compute_coefficients(rational.PAPER_TERMS, rational.PAPER_SCALE, paper))]


def _transform() -> list[Block]:
    terms = (TERMS,) * (len(EDGES) - 1)
    return series_blocks(chebyshev.compute_series(EDGES, terms, paper_cut=False))


_FILES = {
    "transform": _CoefficientFile(f"A stand-in for the converged transform of AV18.\n{_SERIES}", _transform),
    "chebyshev": _CoefficientFile(
        f"Chebyshev(): fitted to the converged transform.\n{_SERIES}", lambda: _chebyshev(paper=False)
    ),
    "chebyshev_paper": _CoefficientFile(
        f"Chebyshev.paper(): fitted to the transform stopped below 20 fm.\n{_SERIES}\n"
        "A block for one function overrules the blocks for all 24.",
        lambda: _chebyshev(paper=True),
    ),
    "rational": _CoefficientFile(f"Rational(): converged coefficients.\n{_SUM}", lambda: _rational(paper=False)),
    "rational_paper": _CoefficientFile(
        f"Rational.paper(): coefficients from 80 Gauss points on [0, 10] fm.\n{_SUM}", lambda: _rational(paper=True)
    ),
    "deuteron_weights": _CoefficientFile(
        "Weights w(q) of the strong-only deuteron: its energy moves by sum_m int w_m(q) dV_m(q) dq.\n" + _SERIES,
        lambda: series_blocks(budget.compute_weights()),
        tolerance=1e-7,
    ),
}


def load_all() -> None:
    """Read every file now, so that a missing or damaged one is reported before it is needed."""
    for name in _FILES:
        stored.load(name)
    scans.ladders()


def rebuild(folder: Path) -> list[Path]:
    """Compute and write every file."""
    make_folder(folder)
    paths = []
    for name, file in _FILES.items():
        path = folder / f"{name}.txt"
        write_files({path: stored.as_text(file.description, file.compute()).encode()})
        paths.append(path)
    write_files({folder / scans.FILE_NAME: scans.computed_text().encode()})
    return [*paths, folder / scans.FILE_NAME]


def _layout(blocks: Sequence[Block]) -> list[tuple[object, ...]]:
    return [(block.low, block.high, block.row, block.coefficients.shape) for block in blocks]


def _differ(found: Sequence[Block], fresh: Sequence[Block], tolerance: float) -> bool:
    if _layout(found) != _layout(fresh):
        return True
    sizes = np.vstack([abs(block.coefficients) for block in fresh if block.row is None]).max(axis=0)
    for old, new in zip(found, fresh, strict=True):
        size = sizes if new.row is None else sizes[new.row]
        if (abs(old.coefficients - new.coefficients) > tolerance * size).any():
            return True
    return False


def _is_current(path: Path) -> bool:
    if path.name == scans.FILE_NAME:
        return scans.is_current(path.parent)
    file = _FILES[path.stem]
    return not _differ(stored.read(path), file.compute(), file.tolerance)


def check(folder: Path) -> list[str]:
    """Return one line for each file that is missing, damaged, or not what the code computes."""
    faults = []
    for path in [*(folder / f"{name}.txt" for name in _FILES), folder / scans.FILE_NAME]:
        try:
            if not _is_current(path):
                faults.append(f"{path} is not what the code computes; run `av18 coefficients` to rebuild it")
        except stored.CoefficientFileError as error:
            faults.append(str(error))
    return faults
