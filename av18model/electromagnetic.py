"""The 14 electromagnetic functions in r (Wiringa, Stoks and Schiavilla, 1995)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike
from scipy.special import hyp1f1

from av18model import constants as c
from av18model import limits
from av18model.arrays import FloatArray, read_only
from av18model.functions import CENTRAL, SPIN, SPIN_ORBIT, TENSOR, Operator

COULOMB = c.ALPHA * c.HBAR_C
ELECTRON_RANGE = c.ELECTRON_MASS / c.HBAR_C
POLARISATION = 2 * c.ALPHA / (3 * np.pi)
# The Coulomb form factor is 1 − exp(−z) times the polynomial in z = br with these coefficients, over 48.
COULOMB_POLYNOMIAL = (48, 33, 9, 1)


@dataclass(frozen=True)
class Term(Operator):
    """One electromagnetic term: `strength` times the function of r or q that `shape` names."""

    name: str
    pair: str
    shape: str
    strength: float

    @property
    def finite_at_zero(self) -> bool:
        """Whether its transform is finite at q = 0, as it is for a term of short range."""
        return self.shape in ("contact", "neutron charge") or not self.strength

    def weight(self, spin: int, isospin: int, pair: str) -> float:
        return super().weight(spin, isospin, pair) if pair == self.pair else 0.0


_A = COULOMB * c.HBAR_C**2
_P, _N = c.PROTON_MOMENT / c.PROTON_MASS, c.NEUTRON_MOMENT / c.NEUTRON_MASS
_MOMENTS = {"pp": _P * _P, "nn": _N * _N, "np": _P * _N}
_ORBITAL = {"pp": (4 * c.PROTON_MOMENT - 1) / c.PROTON_MASS**2, "nn": 0.0, "np": _N / c.REDUCED_MASS}
TERMS = (
    Term(CENTRAL, (), "Coulomb", "pp", "coulomb", COULOMB),
    Term(CENTRAL, (), "Darwin–Foldy", "pp", "contact", -_A / (4 * c.PROTON_MASS**2)),
    Term(CENTRAL, (), "two-photon", "pp", "coulomb squared", -(COULOMB**2) / c.PROTON_MASS),
    Term(CENTRAL, (), "vacuum polarisation", "pp", "polarisation", POLARISATION * COULOMB),
    Term(CENTRAL, (), "Coulomb", "np", "neutron charge", COULOMB * c.NEUTRON_CHARGE_SLOPE),
    *(Term(CENTRAL, (SPIN,), "magnetic σ·σ", pair, "contact", -_A * m / 6) for pair, m in _MOMENTS.items()),
    *(Term(TENSOR, (), "magnetic tensor", pair, "tensor", -_A * m / 4) for pair, m in _MOMENTS.items()),
    *(Term(SPIN_ORBIT, (), "magnetic L·S", pair, "orbital", -_A * m / 2) for pair, m in _ORBITAL.items()),
)
# Terms 1–4, which a partial wave takes only out to a cutting radius.
COULOMB_TERMS = 4
# The magnetic terms at large r, times r³.
TAILS = read_only(np.array([term.strength if term.shape in ("tensor", "orbital") else 0.0 for term in TERMS]))


def _remainder(n: int, z: FloatArray, power: int) -> FloatArray:
    """Return (1 − exp(−z) Σ_(m<n) z**m/m!) / z**power, which loses no digits at small z."""
    near, far = np.minimum(z, 5), np.maximum(z, 5)
    series = near ** (n - power) * np.exp(-near) * hyp1f1(1, n + 1, near) / math.factorial(n)
    capped = np.minimum(far, 200)
    head = polynomial.polyval(capped, [1 / math.factorial(m) for m in range(n)]) * np.exp(-capped)
    return np.where(z < 5, series, (1 - head) * (1 / far) ** power)


def _shapes(r: FloatArray) -> dict[str, FloatArray]:
    b = c.FORM_FACTOR_RANGE
    whole = b * np.minimum(r, 1e300)
    z = np.minimum(whole, 800)  # exp(−z) is zero by then, and the polynomials stay finite
    decay = np.exp(-z)
    coulomb = b * (_remainder(1, whole, 1) - polynomial.polyval(z, COULOMB_POLYNOMIAL[1:]) / 48 * decay)
    with np.errstate(divide="ignore"):
        logarithm = np.abs(np.log(r) + np.log(ELECTRON_RANGE))
    slope = 0.75 * np.pi * ELECTRON_RANGE / b
    return {
        "coulomb": coulomb,
        "coulomb squared": coulomb**2,
        "polarisation": coulomb * (logarithm - c.FITTED_EULER_GAMMA - 5 / 6 + slope * whole),
        "contact": b**3 * (1 + z + z * z / 3) * decay / 16,
        "neutron charge": b**3 * (15 + z * (15 + z * (6 + z))) * decay / 384,
        "tensor": b**3 * (_remainder(5, whole, 3) - z * z / 144 * decay),
        "orbital": b**3 * (_remainder(3, whole, 3) - (7 + z) / 48 * decay),
    }


def radial_em(r: ArrayLike) -> FloatArray:
    """Return the 14 electromagnetic functions in MeV at r in fm, with shape (14, *r.shape).

    Term 4, the vacuum polarisation, grows as |ln r| towards the origin and is infinite at r = 0.
    """
    shapes = _shapes(limits.RADIUS.array("r", r))
    return np.array([term.strength * shapes[term.shape] + 0.0 for term in TERMS])
