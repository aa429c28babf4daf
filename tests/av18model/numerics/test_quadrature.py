import pytest

from av18model.numerics.quadrature import gauss_panels


def test_gauss_panels_integrate_polynomials_exactly():
    x, weights = gauss_panels((0, 1, 3), (7, 300))
    assert weights @ x**13 == pytest.approx(3**14 / 14, rel=4e-15)
