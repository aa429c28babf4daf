import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from tests.support import grid


def test_strong_functions_are_wiringas():
    r, expected = grid("radial_strong")
    assert_allclose(av18.radial(r), expected, rtol=1e-8, atol=1e-12)


def test_electromagnetic_functions_are_wiringas():
    r, expected = grid("radial_em")
    assert_allclose(av18.radial_em(r), expected, rtol=1e-9)


def test_pion_terms_cancel_exactly_where_they_should():
    # What is left falls as two-pion exchange, e^(−2μr); a pion's remainder would fall half as fast.
    far, further = av18.radial([60.0, 70.0])[[0, 1, 2, 4, 14]].T
    assert_allclose(np.log(far / further) / 10, 1.43, atol=0.01)


def test_the_origin_is_the_limit_and_huge_r_is_zero():
    assert_allclose(av18.radial(0.0), av18.radial(1e-12), atol=1e-9)
    assert not av18.radial(1e300).any()
    finite = np.arange(14) != 3
    assert_allclose(av18.radial_em(0.0)[finite], av18.radial_em(1e-9)[finite], atol=1e-9)
    assert av18.radial_em(0.0)[3] == np.inf
    assert np.isfinite(av18.radial_em(1e300)).all()


def test_magnetic_tensor_term_keeps_its_digits_near_the_origin():
    with mpmath.workdps(60):

        def shape(r):
            z = mpmath.mpf("4.27") * r
            return (1 - (1 + z + z**2 / 2 + z**3 / 6 + z**4 / 24 + z**5 / 144) * mpmath.exp(-z)) / mpmath.mpf(r) ** 3

        expected = float(shape(1e-6) / shape(2.0))
    near, far = av18.radial_em([1e-6, 2.0])[8]
    assert near / far == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("shape", [(), (0,), (3,), (2, 3)])
def test_shape_of_r_is_kept(shape):
    assert av18.radial(np.ones(shape)).shape == (18, *shape)
    assert av18.radial_em(np.ones(shape)).shape == (14, *shape)
