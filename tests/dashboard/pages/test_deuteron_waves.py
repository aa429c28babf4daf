"""The exact and the expanded wave functions are drawn together, with their difference."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from dashboard.charts.table import chart_data
from tests.dashboard.helpers import column, curve, made


@pytest.fixture(scope="module")
def states():
    return av18.deuteron(), av18.deuteron(form=av18.Rational(20))


@pytest.mark.parametrize(
    ("query", "exact_label", "expanded_label"),
    [("terms=20", "w (d wave)", "Rational: w (d wave)"), ("terms=20&form=rational", "exact: w (d wave)", "w (d wave)")],
)
def test_both_are_drawn_and_the_chosen_potential_has_the_plain_name(states, query, exact_label, expanded_label):
    chart = made("deuteron.in_space", query)
    for label, state in zip((exact_label, expanded_label), states, strict=True):
        assert_allclose(curve(chart, label).y, state.w(curve(chart, label).x), atol=1e-12)
    assert list(chart.legend_entries)[:3] == ["exact s wave", "exact d wave", "Rational"]


def test_the_difference_is_that_of_both_waves_and_its_file_has_each_with_its_sign(states):
    exact, expanded = states
    chart = made("deuteron.momentum_difference", "terms=20&compare=rational")
    k = curve(chart, "Rational").x
    of_s, of_d = expanded.s(k) - exact.s(k), expanded.d(k) - exact.d(k)
    assert_allclose(curve(chart, "Rational").y, np.sqrt(of_s**2 + of_d**2), atol=1e-12)
    assert_allclose(np.array(column(chart_data(chart), "Δd (fm³⁄²)"), float), of_d, atol=1e-12)


def test_the_file_of_a_wave_function_keeps_its_signs(states):
    chart = made("deuteron.in_momentum", "compare=rational")
    table = chart_data(chart)
    is_s_wave = np.array(column(table, "curve")) == "|s|"
    signed = np.array(column(table, "ψ (fm³⁄²)"), float)[is_s_wave]
    assert_allclose(signed, states[0].s(curve(chart, "|s|").x), atol=1e-12)
    assert signed.min() < 0 < signed.max()


def test_a_lesson_shows_the_exact_waves_alone_unless_it_asks_for_more():
    assert [layer.label for layer in made("deuteron.in_space", "page=lessons").legend] == ["u (s wave)", "w (d wave)"]
    assert "Poles" in made("deuteron.in_space", "page=lessons&compare=poles").legend_entries
