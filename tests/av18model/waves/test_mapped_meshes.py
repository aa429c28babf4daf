"""The tangent, hyperbolic and graded meshes, against their formulas and against integrals in closed form."""

import numpy as np
import pytest
from scipy.special import roots_legendre

import av18model as av18


def test_the_tangent_mesh_has_the_textbooks_points():
    x, weights = roots_legendre(24)
    angle = np.pi * (x + 1) / 4
    mesh = av18.tangent_mesh(24, 2.5)
    np.testing.assert_allclose(mesh.k, 2.5 * np.tan(angle), rtol=1e-11)
    np.testing.assert_allclose(mesh.weights, 2.5 * np.pi / 4 * weights / np.cos(angle) ** 2, rtol=1e-11)


def test_the_hyperbolic_mesh_has_half_of_its_first_points_below_p1():
    k = av18.hyperbolic_mesh((30, 10), (1.5, 6, 20)).k
    assert [(k < edge).sum() for edge in (1.5, 6, 20)] == [15, 30, 40]


@pytest.mark.parametrize("momenta", [(1, 6, 20), (3, 6, 20), (4, 6, 9)])
def test_the_hyperbolic_mesh_integrates_up_to_p3(momenta):
    mesh = av18.hyperbolic_mesh((30, 14), momenta)
    assert mesh.weights @ (mesh.k / (1 + mesh.k**2)) == pytest.approx(np.log(1 + momenta[-1] ** 2) / 2, rel=1e-10)


@pytest.mark.parametrize("points", [40, 333, 2000])
def test_the_graded_mesh_integrates_an_even_function_to_infinity(points):
    mesh = av18.graded_mesh(points)
    assert mesh.weights @ (mesh.k**2 / (1 + mesh.k**2) ** 2) == pytest.approx(np.pi / 4, rel=1e-9)


@pytest.mark.parametrize("points", [1, 2, 46, 2000])
def test_the_graded_mesh_is_the_midpoint_rule_of_its_documented_mapping(points):
    k = av18.graded_mesh(points).k
    u = 2 / np.pi * (0.1 * np.arctan(k / 0.3) + 0.9 * np.arctan(k / 6))
    np.testing.assert_allclose(u * points, np.arange(points) + 0.5, atol=1e-10)


@pytest.mark.parametrize(
    ("make", "arguments", "message"),
    [
        (av18.graded_mesh, (0,), "mesh points must be a whole number from 1 to 2000, not 0"),
        (av18.graded_mesh, (4.5,), "mesh points must be a whole number"),
        (av18.tangent_mesh, (40, 0), "mesh scale must be from 0.001"),
        (av18.tangent_mesh, (600, 1), "limit is 100,000 fm⁻¹; take fewer points or a smaller scale"),
        (av18.hyperbolic_mesh, (40, (1, 6, 20)), "needs two counts"),
        (av18.hyperbolic_mesh, ((30, 2.5), (1, 6, 20)), "mesh counts must be a whole number"),
        (av18.hyperbolic_mesh, ((30, 10), (1, 20, 6)), "three rising momenta"),
        (av18.hyperbolic_mesh, ((30, 10), (6, 20)), "three rising momenta"),
        (av18.hyperbolic_mesh, ((1500, 1500), (1, 6, 20)), "the number of mesh points must be"),
    ],
)
def test_a_bad_argument_is_named(make, arguments, message):
    with pytest.raises(ValueError, match=message):
        make(*arguments)
