"""The pages say true things in plain words."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import av18model as av18
from dashboard.app.links import download, read_link
from dashboard.app.spec import PAGES, slots
from dashboard.app.views.layout import prepared
from dashboard.pages.accuracy import findings
from tests.dashboard.helpers import column, made, settings_of, text_of


def words(page, query):
    settings, complaints = read_link(f"page={page}&{query}")
    assert not complaints
    shown = [slot for slot in PAGES[page].slots.values() if slot.shown(settings) and slot.name != "download"]
    html = (prepared(slot.on_its_page(slot.item(settings)), slot.name, 1.0).html for slot in shown)
    return re.sub("<.*?>", "", " ".join(html)).strip()


@pytest.mark.parametrize(
    ("page", "query", "opening"),
    [
        ("accuracy", "terms=1&compare=rational", "The rational expansion is too inaccurate for the deuteron"),
        (
            "deuteron",
            "terms=1&chebyshev_terms=2&form=rational",
            "The rational expansion is too inaccurate for the deuteron",
        ),
        ("scattering", "terms=1&chebyshev_terms=2", "The rational expansion is too inaccurate for this channel"),
        ("export", "q_max=3", "This file is too inaccurate for the deuteron: .* 4.\\d+ keV instead of 2.24 MeV"),
    ],
)
def test_a_serious_error_is_said_first(page, query, opening):
    text = words(page, query)
    assert re.match(opening, text) and "keeps the nucleons apart" not in text
    assert ("wraps round" in text) == (page == "scattering")


@pytest.mark.parametrize("page", ["accuracy", "partial_waves", "scattering", "export"])
def test_a_sound_expansion_gets_no_warning(page):
    assert "too inaccurate" not in words(page, "terms=25&compare=rational&source=rational")


def test_the_scattering_page_says_so_once():
    text = words("scattering", "view=observables&t_lab=400&compare=chebyshev")
    assert text.count("Pion production") == text.count("does not describe nature") == 1


def test_the_deuteron_page_says_why_the_papers_preset_misses_the_printed_digits():
    assert "does not give the meshes" in slots()["deuteron.table_8"].make(read_link("preset=paper")[0]).caption


def test_the_summary_blames_the_80_points_only_when_they_are_to_blame():
    blamed = [
        "80 points are what limits" in made("accuracy.summary", query).html
        for query in ("preset=paper", "preset=paper&terms=15", "")
    ]
    assert blamed == [True, False, False]


def test_a_form_with_no_deuteron_says_so():
    assert "binds nothing" in made("deuteron.summary", "terms=3").html
    assert column(made("deuteron.properties", "terms=3"), "rational") == [""] * 8


def test_the_largest_error_is_explained():
    assert re.search(
        "of the rational expansion, 7.3.% of the peak in function 5, lies mainly below q = 0.2\\d fm⁻¹, where the "
        "deuteron hardly feels it",
        findings.on_the_largest_error(settings_of("")),
    )
    assert findings.on_the_largest_error(settings_of("compare=chebyshev")) == ""


@settings(max_examples=25)
@given(st.integers(1, 120), st.sampled_from([0.5, 2, 7, 20]), st.sampled_from([(0, 25), (0, 0.5), (1, 9), (30, 100)]))
def test_the_sentence_on_the_largest_error_stays_true(terms, scale, span):
    sentence = findings.on_the_largest_error(
        settings_of(f"compare=rational&terms={terms}&scale={scale}&q={span[0]},{span[1]}")
    )
    q = span[0] + (span[1] - span[0]) * np.linspace(0, 1, 1500) ** 2
    errors = abs(av18.peak_error(av18.Rational(terms, scale)(q), av18.Transform()(q)))
    if not sentence:
        assert errors.max() < 1.1e-6
        return
    row = av18.LABELS.index(re.search(r"in function (\w+),", sentence)[1])
    assert errors[row].max() > 0.9 * errors.max()
    weights = abs(av18.deuteron_weights(np.linspace(0, 20, 2001))[row])
    assert ("not feel this function at all" in sentence) == (not weights.any())
    if place := re.search(r"mainly (?:below q = ()|between q = (\S+) and )(\S+) fm", sentence):
        inside = (float(place[2] or 0) <= q) & (q <= float(place[3]))
        assert errors[row, ~inside].max(initial=0) < 0.15 * errors[row].max()
    if "hardly feels" in sentence:
        bulk = q[errors[row] > 0.15 * errors[row].max()]
        assert abs(av18.deuteron_weights(bulk)[row]).max() < 0.02 * weights.max()


@pytest.mark.parametrize(
    ("query", "slot", "warning"),
    [
        ("page=scattering&view=observables&compare=poles&t_lab=400", "observable", "does not describe nature"),
        ("page=scattering&view=observables&compare=poles&t_lab=300", "observable_deviation", "Pion production"),
        ("page=scattering&view=observables&compare=poles&pair=pp&em=on&t_lab=0", "observable", "computed at 0.001 MeV"),
        ("page=scattering&compare=rational&terms=1&channel=1S0&pair=pp&em=off", "phases", "without the Coulomb force"),
        ("page=export&q_max=3", "error", "too inaccurate for the deuteron"),
        ("terms=1", "rational_map", "is too inaccurate"),
    ],
)
def test_a_downloaded_plot_has_the_pages_warning_once(query, slot, warning):
    lines = download(settings_of(query), f"{slot}.csv").content.decode("utf-8-sig").splitlines()
    assert sum(line.count(warning) for line in lines if line.startswith("# Warning: ")) == 1


@pytest.mark.parametrize("query", ["", "terms=1&edges=0,30&chebyshev_terms=1&form=rational&source=chebyshev"])
@pytest.mark.parametrize("page", ["accuracy", "tables", "partial_waves", "scattering"])
def test_no_page_has_a_wrong_plural_or_a_degree_sign_after_an_exponent(page, query):
    state = settings_of(query)
    text = " ".join(text_of(prepared(slot.item(state), name, 1).html) for name, slot in PAGES[page].slots.items())
    assert not re.search(r"\b1 (terms|intervals|coefficients)|[⁰¹²³⁴-⁹]°", text)
