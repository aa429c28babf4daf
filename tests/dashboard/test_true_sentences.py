import re

import numpy as np
import pytest

from dashboard.content.catalogue import PAGES, slots
from dashboard.display.chart import Axis, Chart, Trace, along_the_bottom, linear_axis, log_axis
from dashboard.display.steady import Frame, steadied
from dashboard.display.styles import CROSSING, EXACT
from dashboard.lessons.page import PAGE as LESSONS
from dashboard.links import read_link
from dashboard.state.zooming import rounded_span
from dashboard.views.cell import prepared
from dashboard.views.visit import in_words


def words(page, query):
    settings, complaints = read_link(f"page={page}&{query}")
    assert not complaints
    shown = [slot for slot in PAGES[page].slots.values() if slot.shown(settings) and slot.name != "download"]
    html = (prepared(slot.on_its_page(slot.item(settings)), slot.name, 1.0).html for slot in shown)
    return re.sub("<.*?>", "", " ".join(html)).strip()


@pytest.mark.parametrize(
    ("page", "query", "opening"),
    [
        ("accuracy", "terms=1&compare=rational", "The rational expansion may be too inaccurate for the deuteron"),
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


@pytest.mark.parametrize(("t_lab", "pions", "unfitted"), [(200, False, False), (300, True, False), (400, True, True)])
def test_a_lesson_says_when_its_energy_is_past_what_the_potential_describes(t_lab, pions, unfitted):
    settings, complaints = read_link(f"page=lessons&lesson=8-from-a-potential-to-a-measurement&step=2&t_lab={t_lab}")
    text = prepared(LESSONS.slots["plot_1"].item(settings), "plot_1", 1.0).html
    assert not complaints and f"at {t_lab} MeV" in text
    assert ("Pion production" in text, "does not describe nature" in text) == (pions, unfitted)


def test_the_scattering_page_says_so_once():
    text = words("scattering", "view=observables&t_lab=400&compare=chebyshev")
    assert text.count("Pion production") == text.count("does not describe nature") == 1


def test_the_deuteron_page_says_why_the_papers_preset_misses_the_printed_digits():
    assert "does not give the meshes" in slots()["deuteron.table_8"].make(read_link("preset=paper")[0]).caption


@pytest.mark.parametrize("query", ["chebyshev_terms=0", "q_max=999", "coulomb_radius=0", "poles_count=2", "at_q=x"])
def test_a_refusal_on_a_page_names_the_control_and_not_the_argument(query):
    with pytest.raises(ValueError) as refusal:
        read_link("")[0].type_in(*query.split("="))
    assert "_" in str(refusal.value) and "_" not in in_words(refusal.value)


@pytest.mark.parametrize("pin", ["scale%3D99", "pin%3Dterms%253D3", "nonsense"])
def test_a_bad_pin_is_named_and_the_rest_of_the_link_applies(pin):
    settings, [complaint] = read_link(f"terms=9&pin={pin}")
    assert complaint.startswith("pin: ") and (settings.pin, settings.terms) == ("", 9)


@pytest.mark.parametrize(
    ("slot", "pinned", "now", "label"),
    [
        ("accuracy.error", "terms=20", "function=6&q=1,5&measure=peak", "Rational"),
        ("potential.radial", "function=3", "r=1,2", "V(r)"),
        ("scattering.phases", "channel=1S0", "energies=0,20", "δ(¹S₀)"),
    ],
)
def test_a_ghost_is_the_pinned_curve_in_the_present_view(slot, pinned, now, label):
    chart = slots()[slot].item(read_link(f"{now}&pin={pinned.replace('=', '%3D')}")[0])
    then = slots()[slot].item(read_link(f"{now}&{pinned}")[0])
    [ghost], [curve] = ([t for t in c.legend if t.label == n] for c, n in ((chart, f"{label}, pinned"), (then, label)))
    assert np.array_equal([ghost.x, ghost.y], [curve.x, curve.y]) and ghost.style.alpha < 0.5
    assert chart.y.limits[0] <= np.median(ghost.y) <= np.max(ghost.y) <= chart.y.limits[1]


def test_a_ghost_in_another_unit_is_left_out_and_that_is_said():
    chart = slots()["potential.transform"].item(read_link("function=5&pin=function%3D1")[0])
    assert "another unit" in chart.caption and not any("pinned" in layer.label for layer in chart.legend)


def chart_of(axis):
    return Chart("", Axis("x", (0, 1)), axis, (Trace([], [], EXACT), along_the_bottom([0.5], axis, CROSSING, "zero")))


@pytest.mark.parametrize(
    ("make", "old", "new", "always", "holds"),
    [
        (linear_axis, [-1, 4], [-1, 2.5], False, True),
        (linear_axis, [-1, 4], [0, 0.5], False, False),
        (linear_axis, [-1, 4], [0, 0.5], True, True),
        (linear_axis, [-1, 4], [-1, 9], True, False),
        (log_axis, [1e-12, 1e-3], [1e-11, 1e-6], False, True),
        (log_axis, [1e-16, 1], [1e-16, 1e-14], False, False),
    ],
)
def test_an_axis_holds_while_the_data_fit_and_never_cuts_them_off(make, old, new, always, holds):
    before = chart_of(make("y", old))
    after = steadied(chart_of(make("y", new)), Frame.of(before), always)
    assert (after.y == before.y) == holds and after.y.limits[0] <= min(new) <= max(new) <= after.y.limits[1]
    assert after.y.limits[0] < after.layers[1].y[0] < after.y.limits[1]


@pytest.mark.parametrize(
    ("ends", "span"),
    [((7.6543, 2.3456), (2.35, 7.65)), ((10.000001, 10.00002), (10, 10.002)), ((199.9999, 200), (199.998, 200))],
)
def test_a_drag_gives_round_ends_that_the_setting_accepts(ends, span):
    assert rounded_span("q", *ends) == pytest.approx(span, abs=0.051 if span[0] < 5 else 1e-9)
    assert not read_link("q={},{}".format(*rounded_span("q", *ends)))[1]
