import html
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.dashboard.helpers import column, curve, made


def python_of(page, query):
    names = {}
    exec(html.unescape(re.sub("<.*?>", "", made(f"{page}.python", f"{query}&python=on").html)), names)
    return names


SETTINGS = (
    "preset=paper&scale=5&terms=30&edges=0,2,10,100&chebyshev_terms=20,25,30"
    "&q=1,9&measure=peak&axis=linear&function=6&figure=8"
)


@pytest.mark.parametrize("slot", ["accuracy.error", "figures.figure"])
def test_python_reproduces_the_errors(slot):
    errors, chart = python_of(slot.split(".")[0], SETTINGS)["errors"], made(slot, SETTINGS)
    for ours, label in zip(errors, ("Rational", "Chebyshev"), strict=True):
        assert_allclose(ours[5, [0, -1]], curve(chart, label).y[[0, -1]], rtol=1e-6)


@pytest.mark.parametrize("query", ["function=13a&q=1,9", "part=em&em_term=4&q=1,9"])
def test_python_reproduces_the_potential(query):
    names = python_of("potential", query)
    assert_allclose(names["in_r"], curve(made("potential.radial", query), "V(r)").y)
    assert_allclose(names["in_q"][[0, -1]], curve(made("potential.transform", query), "Ṽ(q)").y[[0, -1]])


def test_python_reproduces_the_table():
    shown = made("tables.values", SETTINGS + "&at_q=3.3").columns[3:]
    assert_allclose(python_of("tables", SETTINGS + "&at_q=3.3")["table"].T, [c.values for c in shown])


def test_python_reproduces_the_matrix():
    query = SETTINGS + "&pair=pp&channel=3P2&em=on&unit=fm&form=chebyshev&k=1,4"
    blocks = python_of("partial_waves", query)["matrix"]
    assert_allclose(np.block([list(row) for row in blocks]), made("partial_waves.matrix", query).map.values, atol=1e-12)


def test_python_reproduces_the_deuteron():
    query = "terms=20&form=rational&em=on"
    names = python_of("deuteron", query)
    assert_allclose(names["w"], curve(made("deuteron.in_space", query), "w (d wave)").y)
    assert names["state"].energy == float(column(made("deuteron.properties", query), "rational")[0])


def test_python_reproduces_the_phases():
    query = "terms=20&channel=3P2&pair=nn"
    names, table = python_of("scattering", query), made("scattering.table", query)
    assert_allclose(names["exact"][2], np.array(column(table, "epsilon"), float))
    assert_allclose(
        (names["through_rational"] - names["exact"])[0],
        np.array(column(table, "rational_less_exact_delta_1"), float),
        atol=1e-9,
    )


def test_python_reproduces_the_observables():
    query = "view=observables&compare=poles&poles_count=12&pair=pp&em=on&t_lab=30&observable=a_y&j_max=2&axis=linear"
    names = python_of("scattering", query)
    assert_allclose(names["exact"], curve(made("scattering.exact", query), "exact, J ≤ 2, the rest in first order").y)
    shown = curve(made("scattering.observable_deviation", query), "Poles").y
    assert_allclose(names["through_poles"] - names["exact"], shown, atol=1e-12)


def test_python_reproduces_the_plan():
    names = python_of("export", "tolerance=1e-5&language=fortran")
    assert list(names["form"].terms) == list(map(int, column(made("export.plan", "tolerance=1e-5"), "terms")))
    assert "subroutine av18_coefficients" in names["text"]
