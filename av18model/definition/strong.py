"""The 18 radial functions of the strong potential, V_n(r) in Eq. (1.1) of Veerasamy and Polyzou.

They are defined by Wiringa, Stoks and Schiavilla, Phys. Rev. C 51, 38 (1995). With x = μr and the Woods–Saxon function
W(r), the potential in each spin–isospin channel is one-pion exchange plus

    I T(μ, r)² + (P + Q x + R x²) W(r).

Pion exchange with the inverse range κ = m/ħc and the strength g = f² (m/m±)² m/3 is built from

    Y(κ, r) = exp(−κr)/(κr) · (1 − exp(−c r²))
    T(κ, r) = (1 + 3/(κr) + 3/(κr)²) Y(κ, r) (1 − exp(−c r²))
    y = g (Y(κ, r) − (c/κ) r W(r)/W(0)),    t = g T(κ, r).

The second term of y cancels the slope of the first at r = 0. We write y₀ and t₀ for the neutral pion, and y± and t± for
the charged one.

Every function is thus a linear combination of the same eight shapes. We project their strengths from the channels onto
the operators once, in exact arithmetic, because the pion terms cancel in several functions. If they were subtracted as
floating-point numbers, their rounding errors would be larger than those functions at large r.
"""

from fractions import Fraction
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from av18model import limits
from av18model.definition.constants import CHARGED_PION_MASS, HBAR_C, NEUTRAL_PION_MASS, PION_COUPLING, PION_CUTOFF
from av18model.numerics.arrays import Array, FloatArray, read_only
from av18model.numerics.quadrature import unit_rule

# The radius and the diffuseness of the Woods–Saxon core, in fm.
CORE_RADIUS = 0.5
CORE_DIFFUSENESS = 0.2
_CORE_STEEPNESS = 1 / CORE_DIFFUSENESS  # in fm⁻¹
_CORE_AT_ORIGIN = 1 / (1 + np.exp(-CORE_RADIUS / CORE_DIFFUSENESS))  # W(0)

# The pion masses over ħc, in fm⁻¹. They are the inverse ranges κ₀ and κ±, and their mean μ over the three pions.
NEUTRAL_RANGE = NEUTRAL_PION_MASS / HBAR_C
_CHARGED_RANGE = CHARGED_PION_MASS / HBAR_C
_MEAN_RANGE = (NEUTRAL_RANGE + 2 * _CHARGED_RANGE) / 3
# g/κ³ in MeV fm³, which is the same for both pions.
_PION_STRENGTH = PION_COUPLING * HBAR_C / (3 * _CHARGED_RANGE**2)

# Below this radius in fm, (1 − exp(−c r²))/r² equals its limit c to the last digit.
_TINY_RADIUS = 1e-9
# Below this radius in fm, subtracting the tensor profiles of the two pions would lose digits.
_SUBTRACTION_RADIUS = 4
# Every shape has underflowed to zero by this radius in fm. Larger radii are clipped to it, so that r² cannot overflow.
_UNDERFLOW_RADIUS = 2000.0
# Where y₀ and y± stand among the eight shapes, and where each part of the force does.
_YUKAWA_SHAPES = (4, 5)
TWO_PION_SHAPES, CORE_SHAPES, PION_SHAPES = slice(1), slice(1, 4), slice(4, None)
# Where functions 5, 6 and 17 stand among the 18, and where functions 7 and 8 do.
TENSOR_ROWS, SPIN_ORBIT_ROWS = [4, 5, 16], [6, 7]


def woods_saxon(r: Array) -> Array:
    """Return the shape of the core, W(r) = 1 / (1 + exp((r − radius) / diffuseness)), for r in fm."""
    # With the sign of the exponent reversed, the exponential cannot overflow at large r.
    decay = np.exp(CORE_RADIUS / CORE_DIFFUSENESS - _CORE_STEEPNESS * r)
    return decay / (1 + decay)


def _tensor_profile(x: Array) -> Array:
    """Return x³ T at x = κr, without the two cutoff factors of T."""
    return (3 + 3 * x + x * x) * np.exp(-x)


def _tensor_splitting(r: Array) -> Array:
    """Return the tensor profile of the neutral pion minus that of the charged pion.

    Both profiles tend to 3 at r = 0, so near the origin we get their difference by integrating the profile's
    derivative, −x (1 + x) exp(−x). The two masses are so close that five Gauss points are enough.
    """
    splitting = _tensor_profile(NEUTRAL_RANGE * r) - _tensor_profile(_CHARGED_RANGE * r)
    near = np.abs(r) < _SUBTRACTION_RADIUS
    nodes, weights = unit_rule(5)
    gap = _CHARGED_RANGE - NEUTRAL_RANGE
    x = np.outer(r[near], NEUTRAL_RANGE + gap * nodes)
    splitting[near] = gap * r[near] * ((x * (1 + x) * np.exp(-x)) @ weights)
    return splitting


def _shapes(r: Array) -> Array:
    """Return the eight shapes for a flat array of r, with shape (8, r.size).

    They are T(μ, r)², the core with no slope at r = 0, x W, x² W, y₀, y±, t₀ and t₀ − t±.
    """
    square = r * r
    # Dividing the cutoff by r² absorbs the inverse powers of r in Y and T, so that nothing diverges at r = 0.
    limit_at_origin = np.full_like(r, PION_CUTOFF)
    cutoff = np.divide(-np.expm1(-PION_CUTOFF * square), square, out=limit_at_origin, where=abs(r) > _TINY_RADIUS)
    tensor_cutoff = r * cutoff**2
    core = woods_saxon(r)
    x = _MEAN_RANGE * r
    yukawas = [
        _PION_STRENGTH * kappa**2 * r * (np.exp(-kappa * r) * cutoff - PION_CUTOFF * core / _CORE_AT_ORIGIN)
        for kappa in (NEUTRAL_RANGE, _CHARGED_RANGE)
    ]
    return np.array(
        [
            (_tensor_profile(x) * tensor_cutoff / _MEAN_RANGE**3) ** 2,
            core * (1 + _CORE_STEEPNESS * (1 - _CORE_AT_ORIGIN) * r),
            core * x,
            core * x * x,
            *yukawas,
            _PION_STRENGTH * _tensor_profile(NEUTRAL_RANGE * r) * tensor_cutoff,
            _PION_STRENGTH * _tensor_splitting(r) * tensor_cutoff,
        ]
    )


def _as_fractions(*strengths: float) -> Array:
    """Return the strengths as exact fractions, with the decimal digits that are written here."""
    return np.array([Fraction(str(strength)) for strength in strengths])


def _scalar(i: float, p: float, r: float, neutral: int = 0, charged: int = 0) -> Array:
    """Return the strengths of the eight shapes in a function that is not a tensor function.

    I, P and R are in MeV. Q is not free, but is chosen so that the core has no slope at r = 0. One-pion exchange adds
    `neutral` times y₀ and `charged` times y±.
    """
    return _as_fractions(i, p, 0, r, neutral, charged, 0, 0)


def _tensor(i: float, q: float, r: float, neutral: int, charged: int) -> Array:
    """Return the strengths of the eight shapes in a tensor function.

    I, Q and R are in MeV. P is 0, so that the function vanishes at r = 0. One-pion exchange adds `neutral` times t₀ and
    `charged` times t±.
    """
    return _as_fractions(i, 0, q, r, 0, 0, neutral + charged, -charged)


def _by_isospin(triplet: Array, singlet: Array) -> list[Array]:
    """Split the values in a triplet and a singlet into the coefficients of 1 and of τ₁·τ₂ (or σ₁·σ₂)."""
    return [(3 * triplet + singlet) / 4, (triplet - singlet) / 4]


def _by_spin_and_isospin(a11: Array, a10: Array, a01: Array, a00: Array) -> list[Array]:
    """Return the coefficients of 1, τ·τ, σ·σ and σ·σ τ·τ, from the values a_ST in the channels of spin S, isospin T."""
    plain, spin = _by_isospin(np.array(_by_isospin(a11, a10)), np.array(_by_isospin(a01, a00)))
    return [*plain, *spin]


@cache
def published_strengths(operators: int) -> FloatArray:
    """Return the 18 × 8 matrix of the strength of each shape in each radial function, for 18, 8, 6 or 4 operators.

    AV8′ is from Pudliner and others, Phys. Rev. C 56, 1720 (1997). AV6′ and AV4′ are from Wiringa and Pieper, Phys.
    Rev. Lett. 89, 182501 (2002).
    """
    # The central functions with T = 1, which depend on the pair. Two digits in a name are S and T, and one is T.
    pp11 = _scalar(-7.62701, 1815.4920, 1847.8059, 1)
    np11 = _scalar(-7.62701, 1813.5315, 1847.8059, -1, 2)
    nn11 = _scalar(-7.62701, 1811.5710, 1847.8059, 1)
    pp01 = _scalar(-11.27028, 3346.6874, 0, -3)
    np01 = _scalar(-10.66788, 3126.5542, 0, 3, -6)
    nn01 = _scalar(-11.27028, 3342.7664, 0, -3)
    # The tensor functions with S = T = 1, for like nucleons (pp and nn) and for np.
    tensor_like = _tensor(1.07985, -190.0949, -811.2040, 1, 0)
    tensor_np = _tensor(1.07985, -190.0949, -811.2040, -1, 2)
    # By channel, the central part is c, the tensor part t, and the parts of L·S, L² and (L·S)² are s, l and ss.
    c11, c10 = (pp11 + np11 + nn11) / 3, _scalar(-8.62770, 2605.2682, 441.9733, -1, -2)
    c01, c00 = (pp01 + np01 + nn01) / 3, _scalar(-2.09971, 1204.4301, 0, 3, 6)
    t1, t0 = (2 * tensor_like + tensor_np) / 3, _tensor(1.485601, -1126.8359, 370.1324, -1, -2)
    s1, s0 = _scalar(-0.62697, -570.5571, 819.1222), _scalar(0.10180, 86.0658, -356.5175)
    l11, l10 = _scalar(0.06709, 342.0669, -615.2339), _scalar(-0.13201, 253.4350, -1.0076)
    l01, l00 = _scalar(0.12472, 16.7780, 0), _scalar(-0.31452, 217.4559, 0)
    ss1, ss0 = _scalar(0.74129, 9.3418, -376.4384), _scalar(0.07357, -217.5791, 18.3935)
    if operators <= 8:  # what the dropped operators did in the S and P waves and the deuteron goes to the others
        c00 += 2 * l00
        c11 += 2 * l11 + 4 * ss1 / 3
        t1 -= 5 * ss1 / 12
        s1 -= ss1 / 2
        s0 -= 2 * l10 + 3 * ss0
    if operators <= 6:  # this step and the next keep the deuteron's energy
        c10 -= Fraction("0.3") * s0
    if operators <= 4:
        c10 += Fraction("0.8735") * t0
    rows = [
        *_by_spin_and_isospin(c11, c10, c01, c00),  # functions 1–4
        *_by_isospin(t1, t0),  # 5 and 6
        *_by_isospin(s1, s0),  # 7 and 8
        *_by_spin_and_isospin(l11, l10, l01, l00),  # 9–12
        *_by_isospin(ss1, ss0),  # 13 and 14
        # Functions 15–17: charge dependence, which sets np apart from pp and nn.
        *_by_isospin(((pp11 + nn11) / 2 - np11) / 6, ((pp01 + nn01) / 2 - np01) / 6),
        (tensor_like - tensor_np) / 6,
        # Function 18: charge asymmetry, which sets pp apart from nn.
        (pp01 - nn01) / 4,
    ]
    strengths = np.array(rows, dtype=np.float64)
    strengths[operators:] = 0
    return read_only(strengths)


_STRENGTHS = published_strengths(18)


def continued_radial(r: Array, strengths: FloatArray = _STRENGTHS) -> Array:
    """Return the 18 functions at real or complex r, without checking r. They are analytic for |arg r| < 45°."""
    return (strengths @ _shapes(r.ravel())).reshape(18, *r.shape)


def one_pion_radial(r: FloatArray, strengths: FloatArray) -> FloatArray:
    """Return the part of the 18 functions that is one-pion exchange, for a flat array of r.

    It has the cutoff of Y and T. The term that cancels its slope at r = 0 has the core's shape, and is left out.
    """
    r = np.minimum(r, _UNDERFLOW_RADIUS)
    shapes = _shapes(r)
    for row, kappa in zip(_YUKAWA_SHAPES, (NEUTRAL_RANGE, _CHARGED_RANGE), strict=True):
        shapes[row] += _PION_STRENGTH * kappa**2 * r * PION_CUTOFF * woods_saxon(r) / _CORE_AT_ORIGIN
    return strengths[:, PION_SHAPES] @ shapes[PION_SHAPES]


def checked_radial(r: ArrayLike, strengths: FloatArray) -> FloatArray:
    return continued_radial(np.asarray(np.minimum(limits.RADIUS.array("r", r), _UNDERFLOW_RADIUS)), strengths)


def radial(r: ArrayLike) -> FloatArray:
    """Compute the 18 radial functions of the strong potential in coordinate space.

    The strong potential is V = Σ Vₙ(r) Oₙ, which is Eq. (1.1) of Veerasamy and Polyzou (arXiv:1106.1934). The functions
    Vₙ are those of Wiringa, Stoks and Schiavilla, Phys. Rev. C 51, 38 (1995).

    Parameters
    ----------
    r : array_like
        Distances between the nucleons in fm, of any shape. They must be finite and at least 0.

    Returns
    -------
    ndarray, shape (18, *r.shape)
        The functions in MeV. Row n − 1 holds Vₙ, and the operators Oₙ are those of Table 1 of Veerasamy and Polyzou::

            1–4      1,  τ·τ,  σ·σ,  σ·σ τ·τ
            5, 6     S₁₂,  S₁₂ τ·τ
            7, 8     L·S,  L·S τ·τ
            9–12     L²,  L² τ·τ,  L² σ·σ,  L² σ·σ τ·τ
            13, 14   (L·S)²,  (L·S)² τ·τ
            15–17    T₁₂,  σ·σ T₁₂,  S₁₂ T₁₂
            18       τ₁z + τ₂z

        S₁₂ is the tensor operator, T₁₂ = 3 τ₁z τ₂z − τ₁·τ₂, and τz is +1 for the proton.

    Raises
    ------
    ValueError
        If an r is negative, infinite, NaN or not a real number.

    See Also
    --------
    radial_em : The electromagnetic terms.
    Transform : The 24 functions of the momentum transfer that follow from these 18.

    Examples
    --------
    >>> import av18model as av18
    >>> functions = av18.radial([0.0, 1.0, 2.0])
    >>> functions.shape
    (18, 3)
    >>> functions[0].round(2).tolist()  # the central function V₁, in MeV
    [2030.69, -44.95, -2.17]
    """
    return checked_radial(r, _STRENGTHS)
