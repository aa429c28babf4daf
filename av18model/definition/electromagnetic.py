"""The 14 electromagnetic functions of r, as defined by Wiringa, Stoks and Schiavilla, Phys. Rev. C 51, 38 (1995).

Terms 1–14 are Eqs. (7.11)–(7.24) of Veerasamy and Polyzou, with three corrections to what is printed there. Eq. (7.14)
lacks the term 6πar/8, which Eq. (7.33) has, with k written for a. Eq. (7.22) should not have the factor μp μn. The
polynomial in Eqs. (7.22) and (7.24) lacks its last term, (br)⁴/48.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike
from scipy.special import hyp1f1

from av18model import limits
from av18model.definition import constants as c
from av18model.definition.functions import CENTRAL, SPIN, SPIN_ORBIT, TENSOR, Operator
from av18model.numerics.arrays import FloatArray, read_only

COULOMB = c.ALPHA * c.HBAR_C  # αħc in MeV fm
ELECTRON_RANGE = c.ELECTRON_MASS / c.HBAR_C  # a in fm⁻¹, the inverse of the electron's reduced Compton wavelength
POLARISATION = 2 * c.ALPHA / (3 * np.pi)  # the strength of the vacuum polarisation, relative to the Coulomb term
# The Coulomb form factor of Eq. (7.11) is Fc = 1 − exp(−z) p(z)/48 with z = br. These are the coefficients of p.
COULOMB_POLYNOMIAL = (48, 33, 9, 1)

# Below this z, a form factor is a small difference of numbers near 1, and is summed as a series instead.
_SERIES_LIMIT = 5
# These three caps keep every intermediate result finite. At the first z, exp(−z) times a polynomial is negligible
# beside 1, and at the second, exp(−z) has underflowed to 0. The radius is in fm.
_NEGLIGIBLE_Z = 200
_UNDERFLOW_Z = 800
_LARGEST_RADIUS = 1e300


@dataclass(frozen=True)
class Term(Operator):
    """One electromagnetic term. It is `strength` times the function of r or of q that is named by `shape`."""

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


_MAGNETIC = COULOMB * c.HBAR_C**2  # α(ħc)³ in MeV³ fm³
_PROTON_RATIO, _NEUTRON_RATIO = c.PROTON_MOMENT / c.PROTON_MASS, c.NEUTRON_MOMENT / c.NEUTRON_MASS  # μ/m in MeV⁻¹
# The moments and masses in each pair's σ·σ and tensor terms, and in its L·S term, in MeV⁻².
_MOMENTS = {
    "pp": _PROTON_RATIO * _PROTON_RATIO,
    "nn": _NEUTRON_RATIO * _NEUTRON_RATIO,
    "np": _PROTON_RATIO * _NEUTRON_RATIO,
}
_ORBITAL = {"pp": (4 * c.PROTON_MOMENT - 1) / c.PROTON_MASS**2, "nn": 0.0, "np": _NEUTRON_RATIO / c.REDUCED_MASS}
TERMS = (
    Term(CENTRAL, (), "Coulomb", "pp", "coulomb", COULOMB),
    Term(CENTRAL, (), "Darwin–Foldy", "pp", "contact", -_MAGNETIC / (4 * c.PROTON_MASS**2)),
    Term(CENTRAL, (), "two-photon", "pp", "coulomb squared", -(COULOMB**2) / c.PROTON_MASS),
    Term(CENTRAL, (), "vacuum polarisation", "pp", "polarisation", POLARISATION * COULOMB),
    Term(CENTRAL, (), "Coulomb", "np", "neutron charge", COULOMB * c.NEUTRON_CHARGE_SLOPE),
    *(Term(CENTRAL, (SPIN,), "magnetic σ·σ", pair, "contact", -_MAGNETIC * m / 6) for pair, m in _MOMENTS.items()),
    *(Term(TENSOR, (), "magnetic tensor", pair, "tensor", -_MAGNETIC * m / 4) for pair, m in _MOMENTS.items()),
    *(Term(SPIN_ORBIT, (), "magnetic L·S", pair, "orbital", -_MAGNETIC * m / 2) for pair, m in _ORBITAL.items()),
)
# The first four terms have a long range, so a partial wave includes them only out to its `coulomb_radius`.
COULOMB_TERMS = 4
# The coefficient of 1/r³ at large r in the magnetic tensor and L·S terms, in MeV fm³. It is 0 for the other terms.
TAILS = read_only(np.array([term.strength if term.shape in ("tensor", "orbital") else 0.0 for term in TERMS]))


def _incomplete_gamma(n: int, z: FloatArray, power: int) -> FloatArray:
    """Return P(n, z) / z**power, without losing digits at small z.

    P(n, z) = 1 − exp(−z) Σ_(m<n) z**m/m! is the regularised incomplete gamma function.
    """
    near, far = np.minimum(z, _SERIES_LIMIT), np.maximum(z, _SERIES_LIMIT)
    series = near ** (n - power) * np.exp(-near) * hyp1f1(1, n + 1, near) / math.factorial(n)
    capped = np.minimum(far, _NEGLIGIBLE_Z)
    head = polynomial.polyval(capped, [1 / math.factorial(m) for m in range(n)]) * np.exp(-capped)
    return np.where(z < _SERIES_LIMIT, series, (1 - head) * (1 / far) ** power)


def _shapes(r: FloatArray) -> dict[str, FloatArray]:
    """Return the seven functions of r of which the 14 terms are multiples, by name."""
    b = c.FORM_FACTOR_RANGE
    uncapped_z = b * np.minimum(r, _LARGEST_RADIUS)
    z = np.minimum(uncapped_z, _UNDERFLOW_Z)
    decay = np.exp(-z)
    coulomb = b * (_incomplete_gamma(1, uncapped_z, 1) - polynomial.polyval(z, COULOMB_POLYNOMIAL[1:]) / 48 * decay)
    with np.errstate(divide="ignore"):
        logarithm = np.abs(np.log(r) + np.log(ELECTRON_RANGE))
    slope = 0.75 * np.pi * ELECTRON_RANGE / b  # 6πar/8 is this times z
    return {
        "coulomb": coulomb,  # Eq. (7.11)
        "coulomb squared": coulomb**2,  # Eq. (7.13)
        "polarisation": coulomb * (logarithm - c.FITTED_EULER_GAMMA - 5 / 6 + slope * uncapped_z),  # Eq. (7.33)
        "contact": b**3 * (1 + z + z * z / 3) * decay / 16,  # Eqs. (7.12) and (7.16)–(7.18)
        "neutron charge": b**3 * (15 + z * (15 + z * (6 + z))) * decay / 384,  # Eq. (7.15)
        "tensor": b**3 * (_incomplete_gamma(5, uncapped_z, 3) - z * z / 144 * decay),  # Eqs. (7.19)–(7.21)
        "orbital": b**3
        * (_incomplete_gamma(3, uncapped_z, 3) - (7 + z) / 48 * decay),  # Eqs. (7.22) and (7.24), corrected
    }


def radial_em(r: ArrayLike) -> FloatArray:
    """Compute the 14 electromagnetic functions of the potential in coordinate space.

    They are those of Wiringa, Stoks and Schiavilla, Phys. Rev. C 51, 38 (1995), and include the nucleons' form factors.

    Parameters
    ----------
    r : array_like
        Distances between the nucleons in fm, of any shape. They must be finite and at least 0.

    Returns
    -------
    ndarray, shape (14, *r.shape)
        The functions in MeV. Row n − 1 holds term n, which acts in one pair of nucleons and multiplies one operator::

            term      interaction            pair         operator
            1         Coulomb                pp           1
            2         Darwin–Foldy           pp           1
            3         two-photon exchange    pp           1
            4         vacuum polarisation    pp           1
            5         Coulomb                np           1
            6–8       magnetic moment        pp, nn, np   σ₁·σ₂
            9–11      magnetic moment        pp, nn, np   S₁₂
            12–14     magnetic moment        pp, nn, np   L·S

        Term 13 is zero. Term 4 grows as |ln r| towards the origin, and is infinite at r = 0.

    Raises
    ------
    ValueError
        If an r is negative, infinite, NaN or not a real number.

    See Also
    --------
    radial : The strong potential.
    transform_em : The same terms in momentum space.

    Notes
    -----
    The formulas are Eqs. (7.11)–(7.24) of Veerasamy and Polyzou (arXiv:1106.1934), with the misprints in terms 4, 12
    and 14 corrected. Term 4 is an approximation for short distances, and tends to a constant at large r. It therefore
    suits bound states, but not scattering at low energy.

    Examples
    --------
    >>> import av18model as av18
    >>> av18.radial_em([0.0, 1.0, 10.0])[0].round(4).tolist()  # the pp Coulomb term in MeV, which is finite at r = 0
    [1.9215, 1.2592, 0.144]
    """
    shapes = _shapes(limits.RADIUS.array("r", r))
    return np.array([term.strength * shapes[term.shape] + 0.0 for term in TERMS])
