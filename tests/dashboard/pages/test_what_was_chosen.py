"""Every page answers for what the visitor has chosen on it. A page that is added later is tested here too."""

import pytest

from dashboard.app.spec import PAGES
from dashboard.charts.chart import Chart
from dashboard.charts.table import Table, chart_data, to_csv
from tests.dashboard.helpers import page_text, settings_of, shown_items


def pages_with(key, query=""):
    return [name for name, page in PAGES.items() if key in page.controls(settings_of(f"page={name}&{query}"))]


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("form"))
def test_a_chosen_potential_is_judged_although_it_is_not_compared(page):
    chosen = f"page={page}&compare=rational&form=poles"
    assert "The sum of poles is too inaccurate" in page_text(f"{chosen}&poles_count=4")
    assert "too inaccurate" not in page_text(chosen)
    summary = PAGES[page].slots["summary"].make
    assert summary(settings_of(chosen)) == summary(settings_of(f"page={page}&compare=rational,poles"))


@pytest.mark.slow
@pytest.mark.parametrize("page", pages_with("compare"))
def test_a_page_says_where_the_chebyshev_expansion_is_zero(page):
    query = f"page={page}&compare=chebyshev&at_q=9"
    assert "is 0 beyond its last edge, q = 8 fm⁻¹." in page_text(f"{query}&edges=0,8")
    assert " is 0 " not in page_text(query)


@pytest.mark.parametrize(
    ("query", "sentence"),
    [
        ("q=0,200", "The Chebyshev expansion is 0 beyond its last edge, q = 100 fm⁻¹."),
        ("q=0,100", ""),
        ("q=150,200&compare=rational,poles", ""),
        (
            "edges=1,2",
            "The Chebyshev expansion is 0 below its first edge, q = 1 fm⁻¹, and beyond its last edge, q = 2 fm⁻¹.",
        ),
        ("page=tables&at_q=100.5", "The Chebyshev expansion is 0 beyond its last edge, q = 100 fm⁻¹."),
        ("page=tables&at_q=100", ""),
        ("page=export&export_q=50,150", "The Chebyshev expansion is 0 beyond its last edge, q = 100 fm⁻¹."),
    ],
)
def test_the_zeros_are_named_only_where_they_are_in_view(query, sentence):
    state = settings_of(query)
    assert [warning for warning in PAGES[state.page].warnings(state) if " is 0 " in warning] == [sentence] * bool(
        sentence
    )


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_a_page_shows_each_of_its_warnings_once(page):
    query = f"page={page}&terms=2&edges=0,8&chebyshev_terms=3&at_q=9&source=chebyshev&form=rational"
    text = page_text(query)
    warnings = [warning for warning in PAGES[page].warnings(settings_of(query)) if warning]
    assert [text.count(warning.replace("\xa0", " ")) for warning in warnings] == [1] * len(warnings)


@pytest.mark.slow
@pytest.mark.parametrize("page", PAGES)
def test_the_cut_transform_is_named_where_it_is_the_reference_and_is_never_called_exact(page):
    query = f"page={page}&preset=paper&open=coefficients,function,budget"
    opening = PAGES[page].opening
    provenances = " ".join(getattr(item, "provenance", "") for item in shown_items(query).values())
    text = f"{opening.lead if opening else ''} {page_text(query)} {provenances}"
    assert "exact transform" not in text
    assert ("stops below 20 fm" in text) == (page in ("accuracy", "figures", "tables"))


@pytest.mark.slow
@pytest.mark.parametrize("query", [f"page={page}" for page in PAGES] + ["page=figures&figure=all"])
def test_a_chart_says_that_it_keeps_pinned_curves_if_it_has_faint_ones(query):
    pin = "terms=20&function=3&cut=2&tolerance=1e-6&channel=1S0".replace("=", "%3D").replace("&", "%26")
    charts = [item for item in shown_items(f"{query}&pin={pin}").values() if isinstance(item, Chart)]
    has_faint_curves = any("pinned" in layer.label for chart in charts for layer in chart.legend)
    assert any(chart.on_the_pin for chart in charts) == has_faint_curves


# What a visitor does with a control that "Try this" names.
MOVES = {
    "tensor": 0.7,
    "core": 0.9,
    "fit": "poles",
    "budget_ev": 1000,
    "budget_degrees": 0.1,
    "points": "60",
    "end": "20",
    "terms": "20",
    "scale": "5",
    "at_q": "6",
    "preset": "paper",
    "axis": "linear",
    "channel": "1S0",
    "tolerance": "1e-6",
}
SUGGESTING = [key for key, page in PAGES.items() if page.opening and page.opening.named_controls]


def plotted_numbers(query):
    items = [item for item in shown_items(query).values() if isinstance(item, Chart | Table)]
    return [to_csv(chart_data(item) if isinstance(item, Chart) else item) for item in items]


@pytest.mark.slow
@pytest.mark.parametrize("page", SUGGESTING)
def test_following_a_suggestion_changes_a_plot_or_a_table(page):
    assert PAGES[page].suggestion_applies(settings_of(f"page={page}"))
    moves = "&".join(f"{key}={MOVES[key]}" for key in PAGES[page].opening.named_controls)
    assert plotted_numbers(f"page={page}&{moves}&open=") != plotted_numbers(f"page={page}")


@pytest.mark.parametrize("page", [page for page in pages_with("compare") if page != "choose"])
def test_no_suggestion_is_made_about_an_expansion_that_is_not_on_the_page(page):
    """Choose suggests another budget, and names no expansion."""
    assert not PAGES[page].suggestion_applies(settings_of(f"page={page}&compare=poles"))
