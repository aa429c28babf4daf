"""The Choose page, and the standard test on the Export page."""

import re
from html import unescape
from urllib.parse import urlencode

import numpy as np
import pytest

import av18model as av18
from av18model.codegen.source_potential import wave_errors
from av18model.expansions.accuracy import worst_errors
from av18model.notation import short
from dashboard.app.links import read_link
from dashboard.app.spec import PAGES
from dashboard.app.state import mesh_of
from dashboard.app.state.query import apply_query
from dashboard.lessons.facts import FACTS
from dashboard.pages import export
from dashboard.pages.choose import budget_of, cells_within, pick_cell, smallest, with_a_mesh
from dashboard.pages.shared.meshes import mesh_in_use
from tests.dashboard.helpers import curve, made, settings_of, text_of


def buttons(html, title):
    return [unescape(query) for query in re.findall(rf'data-set="([^"]*)"[^>]*>{title}', html)]


@pytest.mark.slow
@pytest.mark.parametrize(("electron_volts", "degrees"), [(1, 0.001), (300, 0.05), (1e6, 10)])
def test_the_buttons_apply_and_export_what_the_library_chooses(electron_volts, degrees):
    query = f"page=choose&preset=paper&budget_ev={electron_volts}&budget_degrees={degrees}"
    html = made("choose.answer", query).html
    chosen = av18.choose_expansion(electron_volts / 1e6, degrees)
    for form, use, to_export in zip(chosen, buttons(html, "Use"), buttons(html, "Export"), strict=True):
        state = settings_of(query)
        apply_query(state, use)
        assert str(form) in [str(expansion.form) for expansion in state.compared]
        state = settings_of(query)
        apply_query(state, to_export)
        assert state.page == "export" and str(export.chosen_of(state).form) == str(form)


def test_the_verdict_names_whichever_is_cheapest():
    assert "the sum of poles needs the fewest" in text_of(made("choose.answer").html)
    assert "the Chebyshev expansion needs the fewest" in text_of(
        made("choose.answer", "budget_ev=1e6&budget_degrees=10").html
    )


def test_a_choice_that_is_in_use_says_so():
    assert "In use" not in made("choose.answer").html
    assert made("choose.answer", "terms=45&scale=5.5&source=rational").html.count(">In use<") == 1


@pytest.mark.parametrize(("terms", "scale"), [(9, 4.5), (20, 7), (57, 11), (64, 3)])
def test_a_cell_has_the_errors_of_that_expansion(terms, scale):
    def cell(colour):
        cells = made("choose.scale_map", f"error_of={colour}&q=0,8").map
        return 10 ** cells.values[cells.rows.names.index(str(terms)), cells.columns.names.index(f"{scale:g}")]

    form = av18.Rational(terms, scale)
    result = av18.assess(form)
    assert cell("phases") == pytest.approx(result.phases, rel=0.02)
    assert cell("deuteron") == pytest.approx(1e6 * abs(result.deuteron), rel=0.02, abs=0.02)
    assert cell("functions") == pytest.approx(worst_errors(form, 8).max(), rel=0.02)


def test_the_outline_begins_at_the_chosen_expansion_and_goes_if_no_cell_is_within():
    rows, columns = np.nonzero(cells_within(budget_of(settings_of(""))))
    assert (rows[0] + 1, 2 + columns[0] / 2) == (45, 5.5)
    assert np.nanmin(curve(made("choose.scale_map"), "within your budget").y) == 44.5
    empty = made("choose.scale_map", "budget_degrees=1e-6")
    assert "No cell meets" in empty.caption and not np.size(curve(empty, "within your budget").x)


def test_the_marks_and_a_click():
    chart = made("choose.scale_map", "terms=33&scale=4.2")
    assert (curve(chart, "your setting").x, curve(chart, "your setting").y) == ([4.2], [33])
    assert (curve(chart, "the paper").x, curve(chart, "the paper").y) == ([7], [70])
    assert "outside this map" in made("choose.scale_map", "scale=20").caption
    assert pick_cell(settings_of(""), 5.4, 43.3) == {"scale": "5.5", "terms": "43", "paper_points": "off"}
    assert pick_cell(settings_of(""), -3, 500) == {"scale": "2", "terms": "100", "paper_points": "off"}


@pytest.mark.parametrize("terms", [12, 20, 70])
def test_the_best_scale_is_the_same_everywhere_and_does_not_follow_the_slider(terms):
    on_the_map = curve(made("choose.scale_map", "error_of=deuteron"), "best Λ for this error").x[terms - 1]
    for scale in (7, 5.5, 4.3):
        assert FACTS["best_scale"](settings_of(f"terms={terms}&scale={scale}")) == f"{on_the_map:g}"
    assert f"best Λ is near {on_the_map:g} fm⁻¹" in made("deuteron.against_scale", f"terms={terms}&scale=4.3").caption


def test_each_curve_first_meets_the_budget_at_the_size_on_its_card():
    chart = made("choose.against_size", "budget_ev=30&budget_degrees=0.02")
    answer = text_of(made("choose.answer", "budget_ev=30&budget_degrees=0.02").html)
    for title in ("Rational", "Chebyshev", "Poles", "Interpolation"):
        line = curve(chart, title)
        assert f"{title}{line.x[line.y <= 1][0]:.3g} coefficients" in answer


def test_the_present_settings_are_judged_both_ways():
    text = text_of(made("choose.present", "terms=20").html)
    assert "Rational, as you have set it, misses your budget" in text and "+1.91 keV" in text
    assert "Chebyshev, as you have set it, is within your budget" in text


def test_a_miss_by_a_spurious_state_alone_says_so():
    query = "compare=poles&budget_ev=2000&budget_degrees=0.01"
    assert "allows no spurious state" in made("choose.present", f"{query}&poles_count=14").html
    assert "allows no spurious state" not in made("choose.present", f"{query}&poles_count=15").html


def test_a_budget_that_is_too_tight_is_refused_with_the_tightest():
    state, [complaint] = read_link("page=choose&budget_ev=0.001")
    assert "from 0.02 to" in complaint and state.budget_ev == 1
    assert settings_of("budget_ev=0.02").budget_ev == 0.02


def test_choose_alone_recommends():
    assert made("export.recommendation", "budget_ev=100") == made("choose.answer", "budget_ev=100")
    assert "recommendation" not in PAGES["export"].slots
    assert 'data-set="page=choose"' in made("accuracy.headline").html


def test_use_sets_the_expansion_of_export_but_not_that_of_a_matrix():
    state = settings_of("page=choose&budget_ev=1000&budget_degrees=0.1")
    for query in buttons(PAGES["choose"].slots["answer"].make(state).html, "Use"):
        apply_query(state, query)
        chosen = export.chosen_of(state)
        assert chosen.key in state.compared_keys and state.form == "exact"
        assert str(chosen.form) in map(str, (trial.expansion() for trial in smallest(budget_of(state))))


def test_a_click_on_the_map_adds_the_rational_expansion_to_the_comparison():
    state = settings_of("page=choose&compare=poles")
    apply_query(state, urlencode(PAGES["choose"].slots["scale_map"].on_click(state, 4, 30)))
    assert (state.compared_keys, state.scale, state.terms) == (("rational", "poles"), 4, 30)


@pytest.mark.parametrize("format", ["csv", "ohio"])
@pytest.mark.parametrize(("ev", "degrees"), [(0.05, 1e-6), (5000, 0.1)])
def test_the_mesh_that_is_offered_for_a_matrix_meets_the_budget(format, ev, degrees):
    state = settings_of(f"mesh=0,6:30&format={format}&budget_ev={ev}&budget_degrees={degrees}")
    [query] = buttons(PAGES["partial_waves"].slots["mesh_error"].make(state).html, "Use ")
    apply_query(state, query)
    result = av18.assess(mesh=mesh_of(state.mesh))
    assert 1e6 * abs(result.deuteron) <= ev and result.phases <= degrees
    assert format == "ohio" or (state.points < 42) == (ev > 1)
    assert not buttons(PAGES["partial_waves"].slots["mesh_error"].make(state).html, "Use ")


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("budget_ev", "2 keV", 2000),
        ("budget_ev", "10 eV", 10),
        ("budget_ev", "0.07", 0.07),
        ("budget_ev", "1e3", 1000),
        ("budget_degrees", "0.01°", 0.01),
        ("budget_degrees", "0,001", 0.001),
        ("budget_degrees", "1,125 degrees", 1.125),
    ],
)
def test_a_budget_may_be_typed_with_its_unit(key, text, value):
    assert getattr(settings_of(urlencode({key: text})), key) == value


@pytest.mark.parametrize("query", ["budget_ev=10,000", "budget_ev=2,500 eV", "budget_degrees=10,000", "points=1,500"])
def test_a_comma_that_could_mark_thousands_is_refused(query):
    [complaint] = read_link(query)[1]
    assert "thousands or a decimal" in complaint


def test_export_warns_of_a_spurious_state_and_of_bad_phases_but_not_of_a_good_file():
    assert "spurious bound states" in made("export.notice", "source=poles&poles_count=5").html
    assert "too inaccurate for scattering" in made("export.notice", "source=rational&terms=8&scale=7").html
    assert made("export.notice", "tolerance=1e-3&export_q=0,100") is None


def test_a_fit_that_ends_early_is_reported_up_to_its_largest_q():
    query = "tolerance=1e-3&q_max=150&potential=on"
    assert "For q from 0 to 150 fm⁻¹" in text_of(made("export.summary", query).html)
    assert made("export.error", query).x.limits == (0, 150)
    assert "for q from 0 to 150" in export.source_file(settings_of(query)).content.decode()
    near, _, _ = wave_errors(av18.Chebyshev.fit(1e-3, 150))
    assert f"{short(near)} MeV fm³ for momenta up to 10" in text_of(made("export.waves", query).html)


def test_a_card_mentions_only_a_large_uncertainty():
    cards = text_of(made("choose.answer", "budget_ev=10").html).split("Deuteron: ")[1:]
    poles, chebyshev = (card.partition(". Phases")[0] for card in cards[:2])
    assert "uncertain" not in poles
    assert chebyshev == "−4.0 eV, uncertain by 3 eV"


def test_a_lesson_counts_the_spurious_states_and_says_which_level_a_shift_is_for():
    def total(count):
        return FACTS["total_shift"](settings_of(f"compare=poles&expansion=poles&poles_count={count}&mesh=graded:42"))

    assert total(13).endswith("(with 9 spurious bound states; the shift is that of the lowest level of ³S₁–³D₁)")
    assert total(17).endswith(" eV")


@pytest.mark.slow
@pytest.mark.parametrize(("electron_volts", "degrees"), [(1, 0.001), (10, 0.001), (1000, 0.1), (0.02, 1e-6), (1e6, 10)])
def test_the_expansion_and_the_mesh_that_are_offered_together_meet_the_budget_together(electron_volts, degrees):
    state = settings_of(f"page=choose&preset=paper&budget_ev={electron_volts}&budget_degrees={degrees}")
    [query] = buttons(with_a_mesh(state).html, "Use both")
    apply_query(state, query)
    assert state.page == "partial_waves"
    mesh = mesh_in_use(state).mesh
    result = av18.assess(state.chosen_form.form, mesh)
    assert abs(result.deuteron) <= electron_volts / 1e6
    assert result.phases <= degrees
    assert not result.spurious
    cheapest, *_ = av18.choose_expansion(electron_volts / 1e6, degrees, mesh=mesh)
    assert str(state.chosen_form.form) == str(cheapest)


def test_the_cheapest_expansion_is_offered_with_a_graded_mesh_too():
    assert "16 poles" in text_of(made("choose.answer").html)
    assert "42 graded points and the sum of poles (16 poles)" in text_of(made("choose.with_a_mesh").html)
