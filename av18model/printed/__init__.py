"""Published values, for comparison only. Nothing in the model is computed from them.

The tables are those of S. Veerasamy and W. N. Polyzou, arXiv:1106.1934 (2011).
"""

from functools import cache
from pathlib import Path

import numpy as np

from av18model.arrays import FloatArray, read_only

_FOLDER = Path(__file__).parent

# The number of the table that is printed at each q.
TABLE_AT = {1.0: 4, 5.0: 5, 15.0: 6, 25.0: 7}
# Deuteron energies in MeV, without the electromagnetic terms.
ENERGIES = {"laguerre": -2.242211, "rational": -2.242193, "chebyshev": -2.242233}
# R. B. Wiringa's own AV18 deuteron, with the electromagnetic terms, from the header of his deut.wf.
WIRINGA = {
    "energy": -2.224574,
    "d_state": 0.057599,
    "quadrupole": 0.269673,
    "magnetic_moment": 0.846986,
    "radius": 1.967364,
    "a_s": 0.885056,
    "eta": 0.025045,
    "kinetic": 19.810,
}


@cache
def table_at(q: float) -> FloatArray:
    """Return the columns RFExp, CExp and NFT of the table printed at q, with shape (3, 24)."""
    rows = np.loadtxt(_FOLDER / "tables_4_to_7.csv", delimiter=",", skiprows=1, usecols=(0, 3, 4, 5))
    return read_only(rows[rows[:, 0] == q, 1:].T)


@cache
def table_8() -> tuple[FloatArray, FloatArray]:
    """Return k, and the waves as (s or d, Chebyshev or rational or Laguerre, k), misprint included."""
    columns = np.loadtxt(_FOLDER / "table_8.csv", delimiter=",", skiprows=1).T
    return read_only(columns[0]), read_only(columns[1:].reshape(2, 3, -1))
