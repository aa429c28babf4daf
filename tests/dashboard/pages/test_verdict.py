"""The Accuracy page names a winner only if the maps and the deuteron agree on it."""

import re

import numpy as np
import pytest

import av18model as av18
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


def test_the_lowest_maximum_error_alone_does_not_win():
    assert verdict_for("chebyshev_terms=12") == (
        "No expansion is clearly best in every way. "
        "The rational expansion is the most accurate in 99 % of the map and shifts the deuteron’s energy least. "
        "The Chebyshev expansion has the lowest maximum error."
    )


def test_a_perfect_map_does_not_win_if_the_deuteron_needs_more_of_q_than_it_shows():
    text = verdict_for("edges=0,8&q=0,5")
    assert text.startswith("No expansion") and "The rational expansion shifts the deuteron’s energy least." in text


def test_one_expansion_has_no_verdict():
    assert verdict_for("compare=poles") == ""


@pytest.mark.parametrize("query", ["chebyshev_terms=30", "chebyshev_terms=45", "terms=5&chebyshev_terms=5"])
def test_the_share_of_the_map_is_that_of_the_cells_drawn(query):
    rational = made("accuracy.rational_map", f"{query}&measure=absolute").map.values
    chebyshev = made("accuracy.chebyshev_map", f"{query}&measure=absolute").map.values
    name, percent = re.search(r"The (\w+) expansion is the most accurate in (\d+) %", verdict_for(query)).groups()
    ahead, behind = (rational, chebyshev) if name == "rational" else (chebyshev, rational)
    # The maps end at 0 and 16 digits, so they show some cells as equal that are not.
    assert 100 * np.mean(ahead > behind) - 2 <= int(percent) <= 100 * np.mean(ahead >= behind)


@pytest.mark.slow
@pytest.mark.parametrize(("terms", "chebyshev_terms"), [(70, 20), (12, 50), (25, 45), (30, 16), (20, 36)])
def test_the_claim_on_the_deuteron_holds_when_it_is_solved_in_full(terms, chebyshev_terms):
    text = verdict_for(f"terms={terms}&chebyshev_terms={chebyshev_terms}")
    forms = {"rational": av18.Rational(terms), "Chebyshev": av18.Chebyshev(terms=chebyshev_terms)}
    shifts = {name: abs(av18.deuteron(form=form).energy - av18.deuteron().energy) for name, form in forms.items()}
    claimed = re.findall(r"The (\w+) expansion[^.]*deuteron’s energy", text)
    assert claimed == [min(shifts, key=shifts.get)]
