from itertools import pairwise

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import spherical_jn

import av18model as av18
from av18model.definition import printed
from av18model.definition.functions import FUNCTIONS
from av18model.numerics.quadrature import gauss_panels
from av18model.transforms import integrals
from av18model.transforms.exact import exact
from av18model.transforms.force import peaks
from tests.support import grid


def on_the_real_axis(function, q, edges):
    r, weights = gauss_panels(edges, 24)
    order, power = function.structure.order, function.structure.power
    return (
        (av18.radial(r)[function.source - 1] * spherical_jn(order, q * r) * r**power)
        @ weights
        / (2 * np.pi**2 * q**order)
    )


def test_transform_meets_the_reference_values():
    q, expected = grid("transforms")
    assert_allclose(av18.Transform()(q), expected, rtol=1e-9)


@pytest.mark.parametrize("q", [0.013, 1.1, 1.999999, 2.000001, 2.71, 8.3, 17.1])
def test_turned_path_agrees_with_the_real_axis(q):
    expected = [on_the_real_axis(function, q, np.linspace(0, 90, 361)) for function in FUNCTIONS]
    assert_allclose(av18.Transform()(q), expected, rtol=1e-9)


@pytest.mark.parametrize("q", [47.3, 96.1])
def test_function_17_survives_its_double_cancellation_at_large_q(q):
    with mpmath.workdps(32):

        def pion(mass, r):
            x = mpmath.mpf(mass) / mpmath.mpf("197.327053") * r
            strength = mpmath.mpf("0.075") * mpmath.mpf(mass) ** 3 / mpmath.mpf("139.5675") ** 2 / 3
            return (
                strength * (1 + 3 / x + 3 / x**2) * mpmath.exp(-x) / x * mpmath.expm1(-mpmath.mpf("2.1") * r * r) ** 2
            )

        def integrand(t):
            r = t * (turn := mpmath.expjpi(mpmath.mpf(1) / 8))
            x = q * r
            hankel = 1j * mpmath.exp(1j * x) * (x * x + 3j * x - 3) / x**3
            return (pion("134.9739", r) - pion("139.5675", r)) / 3 * hankel * r * r * turn

        integral = mpmath.quad(integrand, [0, 0.1, 0.3, 1, 4], method="gauss-legendre")
        expected = float(integral.real / (2 * mpmath.pi**2 * q * q))
    assert av18.Transform()(q)[av18.LABELS.index("17")] == pytest.approx(expected, rel=1e-10)


def test_rounding_estimate_covers_the_true_error():
    q, expected = grid("transforms")
    assert (abs(av18.Transform()(q) - expected) <= integrals.rounding_error(q)).all()


@pytest.mark.parametrize("q", [0.1, 0.17, 0.3, 0.99, 1.0, 6.4])
def test_papers_transform_is_the_sum_between_bessel_zeros(q):
    expected = []
    for function in FUNCTIONS:

        def bessel(r, order=function.structure.order):
            return spherical_jn(order, q * r)

        scan = np.linspace(0.01, 20, 1000)
        zeros = [brentq(bessel, scan[at], scan[at + 1]) for at in np.flatnonzero(np.diff(np.sign(bessel(scan))))]
        lobes = [np.linspace(a, b, int(3 * (b - a)) + 2)[1:] for a, b in pairwise([0, *(zeros or [20])])]
        expected.append(on_the_real_axis(function, q, np.concatenate([[0], *lobes])))
    assert_allclose(av18.Transform.paper()(q), expected, rtol=1e-10)


def test_papers_transform_gives_94_of_the_96_printed_values():
    misses = [
        (q, label)
        for q in printed.TABLE_AT
        for label, ours, theirs in zip(av18.LABELS, av18.Transform.paper()(q), printed.table_at(q)[2], strict=True)
        if abs(ours / theirs - 1) > 1e-6
    ]
    assert misses == [(25, "4"), (25, "16")]


def test_stand_in_holds_to_the_quadrature():
    q = np.random.default_rng(1).uniform(0, 1, 3000) ** 2 * 200
    quadrature = av18.Transform()(q)
    assert abs(av18.peak_error(exact(q), quadrature)).max() < 5e-13
    tail = (q > 40) & (q < 100)
    assert_allclose(exact(q[tail]), quadrature[:, tail], rtol=1e-8)


def test_peaks_are_the_largest_values_anywhere():
    assert_allclose(peaks(), abs(av18.Transform()(np.linspace(0, 40, 4001))).max(axis=1), rtol=1e-4)


def test_labels_are_in_the_papers_row_order():
    assert " ".join(av18.LABELS) == "1 2 3 4 5 6 7 8 9b 10b 11b 12b 13b 14b 15 16 17 18 9a 10a 11a 12a 13a 14a"


def test_three_measures_of_error():
    assert_allclose(av18.relative_error([3, 0, 1, 1], [1, 0, 3, -1]), [1, 0, -1, np.inf])
    assert av18.absolute_error(3, 5) == -2
    assert_allclose(av18.peak_error(np.outer(peaks(), [1.5, 1]), np.outer(peaks(), [1, 1])), [[0.5, 0]] * 24)
