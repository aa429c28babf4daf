"""The 18 radial functions of the strong potential (Wiringa, Stoks and Schiavilla, 1995).

Every function is a sum of eight shapes. The strengths are projected onto the operators once, in exact
arithmetic, because the pion terms cancel in several functions and would otherwise leave noise at large r.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.arrays import Array, FloatArray, read_only
from av18model.constants import CHARGED_PION_MASS, HBAR_C, NEUTRAL_PION_MASS, PION_COUPLING, PION_CUTOFF
from av18model.quadrature import unit_rule

NEUTRAL_RANGE = NEUTRAL_PION_MASS / HBAR_C
_CHARGED_RANGE = CHARGED_PION_MASS / HBAR_C
_MEAN_RANGE = (NEUTRAL_RANGE + 2 * _CHARGED_RANGE) / 3
_CORE_AT_ORIGIN = 1 / (1 + np.exp(-2.5))
# f² (m/m±)² m/3 over κ³, which is the same for both pions.
_PION = PION_COUPLING * HBAR_C / (3 * _CHARGED_RANGE**2)
# Every shape has underflowed to zero by this radius, in fm.
_FAR = 2000.0


def _tensor_profile(x: Array) -> Array:
    return (3 + 3 * x + x * x) * np.exp(-x)


def _tensor_splitting(r: Array) -> Array:
    """Return the neutral pion's tensor profile less the charged one's.

    They agree to order r², so near the origin the difference is the integral of the profile's slope.
    """
    splitting = _tensor_profile(NEUTRAL_RANGE * r) - _tensor_profile(_CHARGED_RANGE * r)
    near = np.abs(r) < 4
    nodes, weights = unit_rule(5)
    gap = _CHARGED_RANGE - NEUTRAL_RANGE
    x = np.outer(r[near], NEUTRAL_RANGE + gap * nodes)
    splitting[near] = gap * r[near] * ((x * (1 + x) * np.exp(-x)) @ weights)
    return splitting


def _shapes(r: Array) -> Array:
    """Return T², the central, tensor and quadratic core shapes, y₀, y±, t₀ and t₀ − t±, for flat r."""
    square = r * r
    # (1 − exp(−c r²)) / r², which takes up every inverse power of r.
    cutoff = np.divide(-np.expm1(-PION_CUTOFF * square), square, out=np.full_like(r, PION_CUTOFF), where=abs(r) > 1e-9)
    tensor_cutoff = r * cutoff**2
    decay = np.exp(2.5 - 5 * r)
    core = decay / (1 + decay)
    x = _MEAN_RANGE * r
    yukawas = [
        _PION * kappa**2 * r * (np.exp(-kappa * r) * cutoff - PION_CUTOFF * core / _CORE_AT_ORIGIN)
        for kappa in (NEUTRAL_RANGE, _CHARGED_RANGE)
    ]
    return np.array(
        [
            (_tensor_profile(x) * tensor_cutoff / _MEAN_RANGE**3) ** 2,
            core * (1 + 5 * (1 - _CORE_AT_ORIGIN) * r),
            core * x,
            core * x * x,
            *yukawas,
            _PION * _tensor_profile(NEUTRAL_RANGE * r) * tensor_cutoff,
            _PION * _tensor_splitting(r) * tensor_cutoff,
        ]
    )


def _exact(*strengths: float) -> Array:
    return np.array([Fraction(str(strength)) for strength in strengths])


def _scalar(i: float, p: float, r: float, neutral: int = 0, charged: int = 0) -> Array:
    return _exact(i, p, 0, r, neutral, charged, 0, 0)


def _tensor(i: float, p: float, r: float, neutral: int, charged: int) -> Array:
    return _exact(i, 0, p, r, 0, 0, neutral + charged, -charged)


def _by_isospin(triplet: Array, singlet: Array) -> list[Array]:
    """Split the values in a triplet and a singlet into the coefficients of 1 and of τ₁·τ₂ (or σ₁·σ₂)."""
    return [(3 * triplet + singlet) / 4, (triplet - singlet) / 4]


def _by_spin_and_isospin(a11: Array, a10: Array, a01: Array, a00: Array) -> list[Array]:
    """Return the coefficients of 1, τ·τ, σ·σ and σ·σ τ·τ, from the values a_ST."""
    plain, spin = _by_isospin(np.array(_by_isospin(a11, a10)), np.array(_by_isospin(a01, a00)))
    return [*plain, *spin]


def _strengths() -> FloatArray:
    """Return the 18 × 8 matrix that takes the shapes to the operators' functions."""
    pp11 = _scalar(-7.62701, 1815.4920, 1847.8059, 1)
    np11 = _scalar(-7.62701, 1813.5315, 1847.8059, -1, 2)
    nn11 = _scalar(-7.62701, 1811.5710, 1847.8059, 1)
    pp01 = _scalar(-11.27028, 3346.6874, 0, -3)
    np01 = _scalar(-10.66788, 3126.5542, 0, 3, -6)
    nn01 = _scalar(-11.27028, 3342.7664, 0, -3)
    tensor_like = _tensor(1.07985, -190.0949, -811.2040, 1, 0)
    tensor_np = _tensor(1.07985, -190.0949, -811.2040, -1, 2)
    rows = [
        *_by_spin_and_isospin(
            (pp11 + np11 + nn11) / 3,
            _scalar(-8.62770, 2605.2682, 441.9733, -1, -2),
            (pp01 + np01 + nn01) / 3,
            _scalar(-2.09971, 1204.4301, 0, 3, 6),
        ),
        *_by_isospin((2 * tensor_like + tensor_np) / 3, _tensor(1.485601, -1126.8359, 370.1324, -1, -2)),
        *_by_isospin(_scalar(-0.62697, -570.5571, 819.1222), _scalar(0.10180, 86.0658, -356.5175)),
        *_by_spin_and_isospin(
            _scalar(0.06709, 342.0669, -615.2339),
            _scalar(-0.13201, 253.4350, -1.0076),
            _scalar(0.12472, 16.7780, 0),
            _scalar(-0.31452, 217.4559, 0),
        ),
        *_by_isospin(_scalar(0.74129, 9.3418, -376.4384), _scalar(0.07357, -217.5791, 18.3935)),
        *_by_isospin(((pp11 + nn11) / 2 - np11) / 6, ((pp01 + nn01) / 2 - np01) / 6),
        (tensor_like - tensor_np) / 6,
        (pp01 - nn01) / 4,
    ]
    return read_only(np.array(rows, dtype=np.float64))


_STRENGTHS = _strengths()


def continued_radial(r: Array) -> Array:
    """Return the 18 functions at real or complex r, unchecked. They are analytic for |arg r| < 45°."""
    return (_STRENGTHS @ _shapes(r.ravel())).reshape(18, *r.shape)


def radial(r: ArrayLike) -> FloatArray:
    """Return the 18 radial functions in MeV at r in fm, with shape (18, *r.shape)."""
    return continued_radial(np.asarray(np.minimum(limits.RADIUS.array("r", r), _FAR)))
