"""The potential in a channel, the measured deuteron, and an expansion's own phase shifts."""

import pytest
from numpy.testing import assert_allclose

import av18model as av18
from tests.dashboard.helpers import column, curve, made, shown_items


def test_the_well_of_1s0_fills_the_frame_and_the_caption_gives_the_core():
    chart = made("potential.channel", "channel=1S0")
    whole = curve(chart, "¹S₀")
    assert_allclose(whole.y, av18.channel_potential("1S0", whole.x)[0, 0])
    low, high = chart.y.limits
    assert low < whole.y.min() < -(high - low) / 4
    assert "to about 2900 MeV" in chart.caption
    assert -15 < curve(chart, "¹S₀, one-pion exchange alone").y.min() < -5


def test_a_zoom_into_the_core_shows_all_of_it():
    assert "beyond the frame" not in made("potential.channel", "channel=1S0&r=0,0.5").caption


def test_the_channel_takes_the_place_of_the_single_function():
    assert list(shown_items("page=potential&part=channel")) == ["channel"]
    assert "channel" not in shown_items("page=potential")


def test_the_computed_moments_lie_a_few_per_cent_below_the_measured_ones():
    table = made("deuteron.properties", "em=on")
    exact, measured = (
        dict(zip(column(table, "property"), column(table, key), strict=True)) for key in ("exact", "measured")
    )
    assert [name for name, value in measured.items() if value] == ["energy", "quadrupole", "magnetic_moment", "eta"]
    assert float(measured["energy"]) == pytest.approx(float(exact["energy"]), abs=1e-5)
    for name in ("quadrupole", "magnetic_moment"):
        assert 0.93 < float(exact[name]) / float(measured[name]) < 0.99
    assert "left out here" not in table.caption
    assert "left out here" in made("deuteron.properties").caption


def test_an_expansion_has_its_own_phase_shifts_only_where_they_differ_visibly():
    assert [layer.label for layer in made("scattering.phases", "channel=1S0").legend] == ["δ(¹S₀)"]
    chart = made("scattering.phases", "channel=1S0&terms=8")
    assert [layer.label for layer in chart.legend] == ["δ(¹S₀)", "Rational: δ(¹S₀)"]
    exact, own = chart.legend
    assert_allclose(exact.y, av18.phase_shifts("1S0", exact.x)[0])
    assert_allclose(own.y, av18.phase_shifts("1S0", own.x, form=av18.Rational(terms=8))[0])
    assert chart.y.limits[0] < own.y.min() and own.y.max() < chart.y.limits[1]


def test_the_caption_says_which_wave_of_a_coupled_channel_has_the_highest_core():
    assert "The core of ³F₂ rises" in made("potential.channel", "part=channel&channel=3P2").caption
    assert "The core of ³S₁ rises" in made("potential.channel", "part=channel&channel=3S1").caption


def test_the_height_of_a_core_that_is_partly_out_of_range_is_said_to_be_for_that_range():
    assert made("potential.channel", "part=channel&channel=3P2&r=0,6").caption.endswith("7700 MeV.")
    assert made("potential.channel", "part=channel&channel=3P2&r=0.5,6").caption.endswith("within this range of r.")
