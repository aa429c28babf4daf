import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from av18model.definition import constants as c
from tests.support import grid


def test_closed_forms_meet_the_reference_values():
    q, expected = grid("transforms_em")
    assert_allclose(av18.transform_em(q), expected, rtol=1e-9)


def form_factor(r):
    z = mpmath.mpf("4.27") * r
    return 1 - (1 + 11 * z / 16 + 3 * z**2 / 16 + z**3 / 48) * mpmath.exp(-z)


def sine_transform(f, q):
    """∫ sin(qr) f(r) dr / q for an analytic f, along a ray on which exp(iqr) decays."""
    turn = mpmath.expjpi(0.25)
    points = sorted({0, 0.1, 1, 10, *(mpmath.mpf(10) ** n / q for n in range(-3, 4))})
    return mpmath.quad(lambda t: mpmath.exp(1j * q * t * turn) * f(t * turn) * turn, points).imag / q


@pytest.mark.parametrize("q", [1e-6, 0.7, 12.8, 12.82, 100, 3000])
def test_two_photon_term_loses_no_digits(q):
    with mpmath.workdps(45):
        integral = sine_transform(lambda r: form_factor(r) ** 2 / r, mpmath.mpf(q))
    expected = -((c.ALPHA * c.HBAR_C) ** 2) / c.PROTON_MASS / (2 * np.pi**2) * float(integral)
    assert av18.transform_em(q)[2] == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("q", [1e-5, 0.7, 100, 3000])
def test_vacuum_polarisation_loses_no_digits(q):
    a = c.ELECTRON_MASS / c.HBAR_C
    with mpmath.workdps(30):
        inside = sine_transform(
            lambda r: form_factor(r) * (-0.577216 - 5 / 6 - mpmath.log(a * r) + 0.75 * mpmath.pi * a * r), mpmath.mpf(q)
        )
        beyond = -2 * mpmath.ci(mpmath.mpf(q) / a) / q**2
    expected = 2 * c.ALPHA**2 * c.HBAR_C / (3 * np.pi) / (2 * np.pi**2) * float(inside + beyond)
    assert av18.transform_em(q)[3] == pytest.approx(expected, rel=1e-10, abs=0)


def test_divergent_terms_say_so_and_the_others_have_their_limit():
    with pytest.raises(ValueError, match="terms 1, 3, 4, 9, 10, 11, 12, 14 diverge at q = 0"):
        av18.transform_em([1.0, 0.0])
    assert_allclose(av18.transform_em(0, terms=(2, 5, 13)), av18.transform_em(1e-9)[[1, 4, 12]])
