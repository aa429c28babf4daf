"""The pages say true things in plain words, and fold their detail away."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import av18model as av18
from av18model.accuracy import worst_errors
from dashboard.content.catalogue import PAGES, slots
from dashboard.content.parts import largest_error
from dashboard.display import styles
from dashboard.display.alternative_text import alternative_text
from dashboard.display.files import file_bytes
from dashboard.links import read_link, write_link
from dashboard.state.expansions import EXPANSIONS, SPARE_LOOKS
from dashboard.state.pages.navigation import SIDEBAR_FOLD
from dashboard.views.cell import prepared


def settings_of(query):
    state, complaints = read_link(query)
    assert not complaints
    return state


def made(slot, query=""):
    return slots()[slot].make(settings_of(query))


def text_of(html):
    return re.sub("<.*?>", "", html).replace("\xa0", " ")


@pytest.mark.parametrize(
    ("link", "slot"),
    [
        ("function=1", "error"),
        ("page=deuteron&deuteron_q=1,4", "by_q"),
        ("page=tables&expansion=chebyshev", "coefficients"),
        ("page=partial_waves&format=ohio", "take_away"),
        ("page=export&compare=poles", "against_size"),
    ],
)
def test_a_link_opens_the_fold_of_a_setting_that_it_names_unless_it_says_otherwise(link, slot):
    state, closed = settings_of(link), settings_of(f"{link}&open=")
    shown = PAGES[state.page].slots[slot].shown
    assert shown(state) and not shown(closed) and not shown(settings_of(f"page={state.page}"))
    assert [settings_of(write_link(one)).open for one in (state, closed)] == [state.open, []]


@pytest.mark.parametrize(
    "key", ["preset=paper", "paper_cut=on", "paper_points=on", "extra_intervals=on", "measure=peak"]
)
def test_a_link_that_names_a_folded_control_opens_the_sidebars_fold(key):
    assert settings_of(key).open == [SIDEBAR_FOLD] and write_link(settings_of(key)) == f"page=accuracy&{key}"


def test_the_largest_error_is_explained():
    assert re.search(
        "of the rational expansion, 7.3.% of the peak in function 5, lies mainly below q = 0.2\\d fm⁻¹, where the "
        "deuteron hardly feels it",
        largest_error.sentence(settings_of("")),
    )
    assert largest_error.sentence(settings_of("compare=chebyshev")) == ""


@settings(max_examples=25)
@given(st.integers(1, 120), st.sampled_from([0.5, 2, 7, 20]), st.sampled_from([(0, 25), (0, 0.5), (1, 9), (30, 100)]))
def test_the_sentence_on_the_largest_error_stays_true(terms, scale, span):
    sentence = largest_error.sentence(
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


@pytest.mark.parametrize(("tolerance", "q_max"), [(1e-9, 100), (1e-3, 0.05), (0.3, 100), (1e-12, 200)])
def test_the_recommendation_is_the_smallest_expansion_that_meets_the_tolerance(tolerance, q_max):
    html = made("export.recommendation", f"tolerance={tolerance}&q_max={q_max}").html
    counts = {
        "the sum of poles": av18.Poles.fit(tolerance),
        "the Chebyshev expansion": av18.Chebyshev.fit(tolerance, q_max),
    }
    rationals = (av18.Rational(terms) for terms in range(1, 71))
    if rational := next((form for form in rationals if worst_errors(form, q_max).max() <= tolerance), None):
        counts["the rational expansion"] = rational
    stated = [int(count) for count in re.findall(r"needs <b>(\d+)", html)]
    assert stated == [form.coefficient_count for form in counts.values()] and html.count("<li>") == 3
    assert f"recommend <b>{min(counts, key=lambda name: counts[name].coefficient_count)}</b>" in html


def test_the_export_pages_sidebar_has_only_what_affects_the_file():
    sidebar = PAGES["export"].sidebar
    assert sidebar(settings_of("")) == () and sidebar(settings_of("source=poles")) == ("poles_count",)
    assert {"Rational", "Chebyshev", "Poles"} <= {layer.label for layer in made("export.against_size").legend}


@pytest.mark.parametrize(
    ("query", "slot", "warning"),
    [
        ("page=scattering&view=observables&compare=poles&t_lab=400", "observable", "does not describe nature"),
        ("page=scattering&view=observables&compare=poles&t_lab=300", "observable_deviation", "Pion production"),
        ("page=scattering&view=observables&compare=poles&pair=pp&em=on&t_lab=0", "observable", "computed at 0.001 MeV"),
        ("page=scattering&compare=rational&terms=1&channel=1S0&pair=pp", "phases", "without the Coulomb force"),
        ("page=export&q_max=3", "error", "too inaccurate for the deuteron"),
        ("terms=1", "rational_map", "may be too inaccurate"),
    ],
)
def test_a_downloaded_plot_has_the_pages_warning_once(query, slot, warning):
    state = settings_of(query)
    chart = PAGES[state.page].for_download(slot, state)
    assert chart.alarm.count(warning) == 1 and warning in file_bytes(chart, "csv").decode()


def test_ticks_stand_at_round_values():
    def ticks(slot, query):
        return [text for _, text in made(slot, query).x.ticks]

    assert ticks("scattering.exact", "t_lab=1") == ["0°", "45°", "90°", "135°", "180°"]
    assert ticks("partial_waves.matrix", "k=0.78,3.8") == ["1", "2", "3"] * 2
    chart = made("partial_waves.matrix", "k=0.78,3.8&channel=1S0")
    assert all(at == float(text) for at, text in chart.x.ticks)


def test_no_other_curve_has_the_colour_of_an_expansion():
    looks = [*(entry.look for entry in EXPANSIONS.values()), *SPARE_LOOKS]
    assert not {look.colour for look in looks} & {style.colour for style in styles.SERIES}


@pytest.mark.parametrize("query", ["", "terms=1&edges=0,30&chebyshev_terms=1&form=rational&source=chebyshev"])
@pytest.mark.parametrize("page", ["accuracy", "tables", "partial_waves", "scattering"])
def test_no_page_has_a_wrong_plural_or_a_degree_sign_after_an_exponent(page, query):
    state = settings_of(query)
    text = " ".join(text_of(prepared(slot.item(state), name, 1).html) for name, slot in PAGES[page].slots.items())
    assert not re.search(r"\b1 (terms|intervals|numbers)|[⁰¹²³⁴-⁹]°|less exact|solved in full| l = ", text)


def test_alternative_text_gives_what_a_plot_shows_and_its_result():
    text = alternative_text(made("deuteron.in_space"))
    u = av18.deuteron().u(r := np.linspace(0, 12, 241))
    assert "against r (fm)" in text and f"u (s wave): from 0 to {u.max():.2f}, highest at {r[u.argmax()]:.2f}" in text
