import csv
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from dashboard.app import spec
from dashboard.app.links import read_link
from dashboard.app.spec import PAGES
from dashboard.app.views.layout import prepared
from dashboard.charts.chart import Chart
from dashboard.charts.files import file_bytes
from dashboard.charts.live_figure import Drawing
from dashboard.charts.table import Table
from tests.dashboard.helpers import NOT_A_NUMBER, column, curve, made, settings_of, shown_items

EDGE_CASES = [
    "",
    "preset=paper&axis=linear&figure=all&part=em&em_term=13&at_q=0&pair=pp&channel=3P2&form=rational&source=chebyshev&expansion=chebyshev&language=fortran",
    "terms=1&scale=0.5&edges=1,2&chebyshev_terms=1&q=199,200&k=99,100&cut=0&figure=all&function=17&form=chebyshev&source=rational&em=on&channel=3Y19&magnitude=on&tensor=0",
    "q=9.995,10.005&k=2,2.002&r=0,0.002&energies=0,0.002&deuteron_q=0,0.002&deuteron_k=99,100&export_q=150,200&angles=179,180&t_lab=0&pair=pp&em=on&j_max=0&born=off&compare=poles&poles_count=4&fit=poles&pin=terms%3D9%26channel%3D1S0",
    "q=0,0.001&k=0,0.001&measure=absolute&figure=19&part=em&em_term=4&at_q=200&tolerance=1&q_max=0.001&unit=fm&channel=1X18&terms=9",
]


@pytest.mark.slow
@pytest.mark.parametrize("query", EDGE_CASES, ids=range(len(EDGE_CASES)))
@pytest.mark.parametrize("page", [key for key, page in spec.PAGES.items() if page.shown_in_lessons])
def test_every_slot_draws_and_downloads_at_any_settings(page, query):
    for name in spec.PAGES[page].slots:
        item = spec.PAGES[page].slots[name].item(read_link(query)[0])
        html = prepared(item, name, 1.0).html
        assert not re.search(NOT_A_NUMBER, html) or name == "preview"
        if isinstance(item, Chart):
            assert np.isfinite([*item.x.limits, *item.y.limits]).all()
            assert len(Drawing(item).figure.renderers) == len(item.layers)
            if query.startswith("terms=1&"):
                assert file_bytes(item, "pdf").startswith(b"%PDF")
        if isinstance(item, Table) or (isinstance(item, Chart) and item.x.label):
            assert (
                len(
                    {
                        len(row)
                        for row in csv.reader(
                            line for line in file_bytes(item, "csv").decode().splitlines() if line[0] != "#"
                        )
                    }
                )
                == 1
            )


@pytest.mark.parametrize(
    ("number", "label", "subscript"),
    [(3, "1", "₁"), (11, "9b", "₉b"), (19, "17", "₁₇"), (21, "9a", "₉a"), (26, "14a", "₁₄a")],
)
def test_a_figure_is_the_signed_error_of_the_papers_function(number, label, subscript):
    chart = made("figures.figure", f"preset=paper&axis=linear&figure={number}")
    line, row = curve(chart, "Rational"), av18.LABELS.index(label)
    assert chart.title.startswith(f"Figure {number}. ΔṼ{subscript} ")
    assert_allclose(
        line.y, av18.relative_error(av18.Rational.paper()(line.x), av18.Transform.paper()(line.x))[row], rtol=1e-6
    )
    assert not line.style.dash and curve(chart, "Chebyshev").style.dash


def test_a_spike_at_a_zero_is_marked_and_does_not_set_the_scale():
    chart = made("figures.figure", "axis=linear&figure=4&q=0,10&terms=40")
    [zero] = curve(chart, "zero of Ṽ").x
    assert abs(av18.Transform()(zero)[1]) < 1e-5
    assert abs(curve(chart, "Rational").y).max() > 3 * max(map(abs, chart.y.limits))


def test_tables_download_at_full_precision_with_printed_values_only_where_printed():
    table = made("tables.values", "at_q=15")
    assert list(map(float, column(table, "transform"))) == av18.Transform()(15).tolist()
    assert column(table, "printed_rational")[16] == "-2.865458e-10"
    assert not any("printed" in c.key for c in made("tables.values", "at_q=14").columns)


def test_the_chebyshev_table_lists_every_stored_number_once():
    table = made("tables.coefficients", "preset=paper&expansion=chebyshev")
    assert (
        sum(cell != "" for label in av18.LABELS for cell in column(table, f"c_{label}"))
        == av18.Chebyshev.paper().coefficient_count
    )
    assert [c.key for c in table.columns[:4]] == ["a", "b", "n", "c_1"]
    assert [c.title for c in table.columns[:4]] == ["a (fm⁻¹)", "b (fm⁻¹)", "n", "cₙ of Ṽ₁"]
    assert "c₀/2" in table.caption


def test_the_export_pages_sidebar_has_only_what_affects_the_file():
    sidebar = PAGES["export"].sidebar
    assert sidebar(settings_of("")) == () and sidebar(settings_of("source=poles")) == ("poles_count",)
    assert {"Rational", "Chebyshev", "Poles"} <= {layer.label for layer in made("export.against_size").legend}


def test_ticks_stand_at_round_values():
    def ticks(slot, query):
        return [text for _, text in made(slot, query).x.ticks]

    assert ticks("scattering.exact", "t_lab=1") == ["0°", "45°", "90°", "135°", "180°"]
    assert ticks("partial_waves.matrix", "k=0.78,3.8") == ["1", "2", "3"] * 2
    chart = made("partial_waves.matrix", "k=0.78,3.8&channel=1S0")
    assert all(at == float(text) for at, text in chart.x.ticks)


def test_the_mixing_angle_has_its_own_panel_on_the_page_and_stays_with_the_phases_in_a_lesson():
    shown = shown_items("page=scattering&compare=poles")
    angle = curve(shown["mixing"], "ε")
    assert_allclose(angle.y, av18.phase_shifts("3S1", angle.x)[2])
    assert np.ptp(angle.y) > 0.8 * np.ptp(shown["mixing"].y.limits)
    assert "ε" not in shown["phases"].legend_entries and "ε" in made("scattering.phases").legend_entries
    assert "mixing" not in shown_items("page=scattering&compare=poles&channel=1S0")


def test_only_accuracy_and_figures_show_the_controls_of_one_interval_unasked():
    with_edges = [key for key, page in PAGES.items() if "edges" in page.sidebar(settings_of("source=chebyshev"))]
    assert [key for key in with_edges if "intervals" not in PAGES[key].folded] == ["accuracy", "figures"]


def test_a_lesson_that_shows_the_summary_still_gets_its_warnings_and_its_verdict():
    html = made("accuracy.summary", "chebyshev_terms=12").html
    assert all(words in html for words in ("is too inaccurate", "is the most accurate", "It stores"))
