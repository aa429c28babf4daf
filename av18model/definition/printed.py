"""Published values, for comparison only. Nothing in the model is computed from them.

The tables are those of S. Veerasamy and W. N. Polyzou, arXiv:1106.1934 (2011).
"""

from functools import cache
from pathlib import Path

import numpy as np
from scipy.constants import physical_constants

from av18model.numerics.arrays import FloatArray, read_only

_FOLDER = Path(__file__).parent

# The number of the table that is printed for each q in fm⁻¹.
TABLE_AT = {1.0: 4, 5.0: 5, 15.0: 6, 25.0: 7}
# The paper's deuteron energies in MeV, without the electromagnetic terms.
ENERGIES = {"laguerre": -2.242211, "rational": -2.242193, "chebyshev": -2.242233}
# R. B. Wiringa's own AV18 deuteron, with the electromagnetic terms, from the header of his deut.wf.
# The energies are in MeV, the quadrupole moment in fm², the magnetic moment in nuclear magnetons, the radius in fm,
# and A_S in fm^(−1/2). The D-state probability and η have no unit.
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


def _codata(name: str) -> float:
    value, _, _ = physical_constants[name]
    return float(value)


_NUCLEON_MASSES = sum(_codata(f"{nucleon} mass energy equivalent in MeV") for nucleon in ("proton", "neutron"))
# The measured deuteron, in the same units and to the digits that are known.
MEASURED = {
    "energy": round(_codata("deuteron mass energy equivalent in MeV") - _NUCLEON_MASSES, 6),
    "quadrupole": 0.285699,
    "magnetic_moment": round(_codata("deuteron mag. mom. to nuclear magneton ratio"), 8),
    "eta": 0.0256,
}
SOURCES_OF_MEASURED = (
    "The measured energy and magnetic moment are from CODATA. The quadrupole moment, 0.285699(15)(18) fm², is from "
    "the hyperfine structure of HD and D₂ (arXiv:2010.06888), and η = 0.0256(4) is from Rodning and Knutson, "
    "Phys. Rev. C 41, 898 (1990)."
)


@cache
def table_at(q: float) -> FloatArray:
    """Return the table that is printed for q = 1, 5, 15 or 25 fm⁻¹, with shape (3, 24).

    The rows are the paper's columns RFExp (rational), CExp (Chebyshev) and NFT (the numerical transform).
    """
    rows = np.loadtxt(_FOLDER / "tables_4_to_7.csv", delimiter=",", skiprows=1, usecols=(0, 3, 4, 5))
    return read_only(rows[rows[:, 0] == q, 1:].T)


@cache
def table_8() -> tuple[FloatArray, FloatArray]:
    """Return the momenta k of Table 8 in fm⁻¹, and its deuteron waves with shape (2, 3, k.size).

    The first axis has the s and the d wave, and the second the Chebyshev, rational and Laguerre results. The values are
    as printed, so the rational d wave at k = 3 fm⁻¹ is ten times too large.
    """
    columns = np.loadtxt(_FOLDER / "table_8.csv", delimiter=",", skiprows=1).T
    return read_only(columns[0]), read_only(columns[1:].reshape(2, 3, -1))
