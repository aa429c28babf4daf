import csv
import html
import io
import re

import matplotlib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from dashboard.content import catalogue
from dashboard.display import bokeh_figure, markup
from dashboard.display.chart import Axis, Chart
from dashboard.display.files import file_bytes, for_spreadsheets
from dashboard.display.live_figure import Drawing
from dashboard.display.table import Table, agreeing_characters
from dashboard.links import read_link
from dashboard.views.cell import prepared


def made(slot, query=""):
    settings, complaints = read_link(query)
    assert not complaints
    return catalogue.slots()[slot].make(settings)


def curve(chart, label):
    return next(layer for layer in chart.legend if layer.label == label)


def column(table, key):
    return [row[key] for row in csv.DictReader(file_bytes(table, "csv").decode().splitlines())]


EDGE_CASES = [
    "",
    "preset=paper&axis=linear&figure=all&part=em&em_term=13&at_q=0&pair=pp&channel=3P2&form=rational&source=chebyshev&expansion=chebyshev&language=fortran",
    "terms=1&scale=0.5&edges=1,2&chebyshev_terms=1&q=199,200&k=99,100&cut=0&figure=all&function=17&form=chebyshev&source=rational&em=on&channel=3Y19&magnitude=on&tensor=0",
    "q=9.995,10.005&k=2,2.002&r=0,0.002&energies=0,0.002&deuteron_q=0,0.002&deuteron_k=99,100&export_q=150,200&angles=179,180&t_lab=0&pair=pp&em=on&j_max=0&born=off&compare=poles&poles_count=4&fit=poles&pin=terms%3D9%26channel%3D1S0",
    "q=0,0.001&k=0,0.001&measure=absolute&figure=19&part=em&em_term=4&at_q=200&tolerance=1&q_max=0.001&unit=fm&channel=1X18&terms=9",
]


@pytest.mark.parametrize("query", EDGE_CASES, ids=range(len(EDGE_CASES)))
@pytest.mark.parametrize("page", [key for key, page in catalogue.PAGES.items() if page.lends_slots])
def test_every_slot_draws_and_downloads_at_any_settings(page, query):
    for name in catalogue.PAGES[page].slots:
        item = catalogue.PAGES[page].slots[name].item(read_link(query)[0])
        assert not re.search(r"\b(nan|inf)\b", prepared(item, name, 1.0).html) or name == "preview"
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


def test_the_summary_blames_the_80_points_only_when_they_are_to_blame():
    blamed = [
        "80 points are what limits" in made("accuracy.summary", query).html
        for query in ("preset=paper", "preset=paper&terms=15", "")
    ]
    assert blamed == [True, False, False]
    assert "The quick estimate fails here" in made("accuracy.summary", "chebyshev_terms=20").html


def test_tables_download_at_full_precision_with_printed_values_only_where_printed():
    table = made("tables.values", "at_q=15")
    assert list(map(float, column(table, "transform"))) == av18.Transform()(15).tolist()
    assert column(table, "printed_rational")[16] == "-2.865458e-10"
    assert not any("printed" in c.key for c in made("tables.values", "at_q=14").columns)


def test_a_spare_figure_goes_to_one_visitor_alone():
    chart = made("accuracy.error", "")
    bokeh_figure.make_spare(chart, 1.0)
    (spare,) = bokeh_figure.blueprint_for(chart, 1.0).spares
    first, second = Drawing(chart).figure, Drawing(chart).figure
    assert first is spare and not first.references() & second.references()


def test_the_chebyshev_table_lists_every_stored_number_once():
    table = made("tables.coefficients", "preset=paper&expansion=chebyshev")
    assert (
        sum(cell != "" for label in av18.LABELS for cell in column(table, f"c_{label}"))
        == av18.Chebyshev.paper().coefficient_count
    )
    assert [c.key for c in table.columns[:4]] == ["a", "b", "n", "c_1"]
    assert [c.title for c in table.columns[:4]] == ["a (fm⁻¹)", "b (fm⁻¹)", "n", "cₙ of Ṽ₁"]
    assert "c₀/2" in table.caption


@pytest.mark.parametrize(
    ("value", "reference", "right"),
    [(1.2345, 1.2345, "1.2345"), (1.2345, 1.2349, "1.234"), (-1.2345e-5, -1.25e-5, "-1.2"), (1.2345, -1.2345, "")],
)
def test_agreeing_digits(value, reference, right):
    text = f"{value:.4e}"
    assert text[: agreeing_characters(text, value, reference)] == right


def test_a_form_with_no_deuteron_says_so():
    assert "binds nothing" in made("deuteron.summary", "terms=3").html
    assert column(made("deuteron.properties", "terms=3"), "rational") == [""] * 8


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


@pytest.mark.parametrize(
    "text",
    ["<script>x</script>", r"$\text{<script>x</script>}$", "![a](http://example.invalid/a.png)", r"$\frac{<script$"],
)
def test_a_lessons_text_stays_text(text):
    assert not re.search("<(script|img)", markup.prose(text))


@pytest.mark.parametrize(
    ("limits", "is_log", "labels"),
    [
        ((1e-12, 1e-9), True, {"10⁻¹²", "10⁻⁹"}),
        ((0.02, 0.05), True, {"2×10⁻²", "4×10⁻²"}),
        ((-4e-7, 4e-7), False, {"−4", "2", "×10⁻⁷"}),
        ((-10.0, 10.0), False, {"−10.0", "2.5"}),
    ],
)
def test_the_tick_labels_of_a_saved_figure(limits, is_log, labels):
    chart = Chart("Title", Axis("x", (100, 200)), Axis("y", limits, log=is_log), ())
    # Matplotlib writes each text into a comment, before its outlines.
    assert labels <= set(re.findall("<!-- (.*?) -->", file_bytes(chart, "svg").decode()))


def test_a_users_matplotlibrc_does_not_reach_the_figures():
    chart = made("accuracy.error")
    plain = file_bytes(chart, "png")
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "axes.facecolor": "black"}):
        assert file_bytes(chart, "png") == plain


@pytest.mark.parametrize(("slot", "is_marked"), [("accuracy.error", True), ("tables.values", False)])
def test_a_csv_for_a_spreadsheet_has_a_mark_if_it_needs_one_and_pandas_reads_it_alike(slot, is_marked):
    plain = file_bytes(made(slot), "csv")
    marked = for_spreadsheets(plain)
    assert marked == (b"\xef\xbb\xbf" if is_marked else b"") + plain
    first, second = (pd.read_csv(io.BytesIO(content), comment="#") for content in (plain, marked))
    assert first.equals(second) and len(first.columns) > 2
