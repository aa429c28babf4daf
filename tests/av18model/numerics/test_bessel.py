import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import spherical_jn

from av18model.numerics.bessel import bessel_ladder, reduced_bessel


def test_bessel_ladder_is_scipys_even_where_the_values_are_tiny():
    x = np.concatenate([[0], np.geomspace(1e-9, 3000, 4000), np.arange(1.0, 22)])
    expected = spherical_jn(np.arange(21)[:, None], x)
    assert_allclose(bessel_ladder(20, x), expected, rtol=1e-12, atol=2e-15)
    assert_allclose(bessel_ladder(20, x)[:, x < 1], expected[:, x < 1], rtol=1e-12)


@pytest.mark.parametrize("order", range(3))
def test_reduced_bessel_is_scipys_over_a_power(order):
    x = np.geomspace(1e-6, 80, 500)
    assert_allclose(reduced_bessel(order, x), spherical_jn(order, x) / x**order, rtol=1e-13, atol=1e-15)
