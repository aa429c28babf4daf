"""The Accuracy page names a winner only if the maps and the deuteron agree on it."""

import re

import numpy as np
import pytest

import av18model as av18
from av18model.choosing import shift_in_words
from dashboard.app.spec import PAGES
from dashboard.pages.accuracy.findings import verdict
from tests.dashboard.helpers import made, settings_of, text_of


def verdict_for(query):
    return text_of(verdict(settings_of(query)))


@pytest.mark.parametrize(
    ("query", "winner"),
    [
        ("", "The Chebyshev expansion"),
        ("chebyshev_terms=12&q=1,25", "The rational expansion"),
        ("compare=rational,poles&terms=12", "The sum of poles"),
        ("compare=rational,chebyshev,poles&poles_count=16", "The Chebyshev expansion"),
    ],
)
def test_an_expansion_that_leads_in_every_way_wins(query, winner):
    assert verdict_for(query).startswith(f"{winner} is the most accurate here")


def test_a_black_map_that_ruins_the_deuteron_raises_no_doubt():
    assert verdict_for("chebyshev_terms=12").startswith("The rational expansion is the most accurate here")


@pytest.mark.parametrize("query", ["", "compare=rational,chebyshev,poles"])
def test_shifts_that_are_too_small_to_measure_tie(query):
    text = verdict_for(query)
    assert text.startswith("The Chebyshev expansion is the most accurate here") and "ties with the rational" in text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "form"),
    [
        ("compare=rational&source=rational&scale=4", av18.Rational(70, 4)),
        ("compare=rational&source=rational&scale=2", av18.Rational(70, 2)),
        ("compare=chebyshev&source=chebyshev&chebyshev_terms=30", av18.Chebyshev(terms=30)),
        ("compare=poles&source=poles&poles_count=8", av18.Poles(8)),
    ],
    ids=str,
)
def test_all_pages_give_the_same_shift(query, form):
    shift = shift_in_words(av18.assess(form).deuteron)
    for slot in ("accuracy.summary", "deuteron.summary", "choose.present", "export.deuteron"):
        assert shift in text_of(made(slot, query).html), slot


@pytest.mark.slow
@pytest.mark.parametrize("terms", [8, 9, 10, 11, 12])
def test_all_pages_warn_of_the_same_shifts(terms):
    state = settings_of(f"compare=rational&source=rational&terms={terms}")
    is_serious = abs(av18.deuteron(form=av18.Rational(terms)).energy / av18.deuteron().energy - 1) > 0.1
    for page in ("accuracy", "deuteron", "export"):
        assert any("for the deuteron" in sentence for sentence in PAGES[page].warnings(state)) == is_serious, page


def test_a_perfect_map_does_not_win_if_the_deuteron_needs_more_of_q_than_it_shows():
    text = verdict_for("edges=0,8&q=0,5")
    assert text.startswith("No expansion") and "shifted least by the rational expansion" in text


def test_one_expansion_has_no_verdict():
    assert verdict_for("compare=poles") == ""


@pytest.mark.parametrize("query", ["chebyshev_terms=30", "chebyshev_terms=55", "terms=40&chebyshev_terms=12"])
def test_the_share_of_the_map_is_that_of_the_cells_drawn(query):
    rational = made("accuracy.rational_map", f"{query}&measure=absolute").map.values
    chebyshev = made("accuracy.chebyshev_map", f"{query}&measure=absolute").map.values
    text = verdict_for(f"{query}&measure=absolute")
    name, percent = re.search(r"The (\w+) expansion is the most accurate(?: here,)? in (\d+) %", text).groups()
    # The colours end at 14 digits.
    ahead, behind = np.minimum((rational, chebyshev) if name == "rational" else (chebyshev, rational), 14)
    assert 100 * np.mean(ahead > behind) - 2 <= int(percent) <= 100 * np.mean(ahead >= behind)


@pytest.mark.slow
@pytest.mark.parametrize(("terms", "chebyshev_terms"), [(70, 20), (12, 50), (25, 45), (30, 16), (20, 36)])
def test_the_claim_on_the_deuteron_holds_when_it_is_solved_in_full(terms, chebyshev_terms):
    text = verdict_for(f"terms={terms}&chebyshev_terms={chebyshev_terms}")
    forms = {"rational": av18.Rational(terms), "Chebyshev": av18.Chebyshev(terms=chebyshev_terms)}
    shifts = {name: abs(av18.deuteron(form=form).energy - av18.deuteron().energy) for name, form in forms.items()}
    claimed = re.findall(r"The (\w+) expansion[^.]*deuteron’s energy|least by the (\w+)", text)
    assert ["".join(names) for names in claimed] == [min(shifts, key=shifts.get)]
