from contextlib import suppress
from functools import partial
from urllib.parse import urlencode

import param
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.app.links import read_link, write_link
from dashboard.app.spec import PAGES
from dashboard.app.state import fields
from dashboard.app.state.common_settings import SIDEBAR_FOLD
from dashboard.app.state.settings import FIELDS, Settings
from dashboard.lessons.course import enter_step
from tests.dashboard.helpers import settings_of


def test_a_link_is_readable_and_holds_only_what_differs():
    settings, complaints = read_link("?page=accuracy&function=6&scale=5&terms=40&edges=0,2,10,100&q=0,25")
    assert (settings.function, settings.scale, settings.edges, complaints) == ("6", 5, (0, 2, 10, 100), [])
    assert write_link(settings) == "page=accuracy&scale=5&terms=40&edges=0,2,10,100&function=6"


def test_bad_values_are_named_and_the_good_ones_still_apply():
    settings, complaints = read_link(
        "scale=99&q=25,0&terms=40&colour=red&channel=3S1&pair=pp&page=partial-waves&lesson="
    )
    assert (settings.scale, settings.q, settings.terms, settings.pair, settings.page) == (
        7,
        (0, 25),
        40,
        "pp",
        "partial_waves",
    )
    assert [complaint.split()[0] for complaint in complaints] == ["q", "scale", "channel", "'colour'"]


def test_a_lesson_link_keeps_a_control_that_was_moved_back_to_its_default():
    settings = Settings(page="lessons")
    enter_step(settings, "3", 1)
    assert read_link("page=lessons&lesson=3")[0].terms == 20
    settings.change(terms=70)
    assert read_link(write_link(settings))[0].terms == 70


def values_for(key):
    field = FIELDS[key]
    if isinstance(field, param.ListSelector):
        return (
            st.lists(st.sampled_from(list(field.objects)), min_size=1)
            .map(",".join)
            .map(partial(fields.read_text, field))
        )
    if isinstance(field, param.Selector):
        return st.sampled_from(list(fields.titles(field)))
    if isinstance(field, param.Boolean):
        return st.booleans()
    if isinstance(field, param.Number):
        return (st.integers if field.limit.whole else st.floats)(field.limit.low, field.limit.high)
    rising = (
        st.lists(st.floats(0, 100), min_size=2, max_size=2 if isinstance(field, param.Range) else 5, unique=True)
        .map(sorted)
        .map(tuple)
    )
    words = {
        "channel": ["1S0", "3D2", "3P2-3F2"],
        "pin": ["", "preset=converged", "scale=5&edges=0,2,100"],
        "mesh": ["0 1,5:7", "0;2,5:9"],
        "chebyshev_terms": [7, (3, 4, 5), (8, 9)],
    }
    return st.sampled_from(words[key]) if key in words else rising


def changes(keys):
    return st.lists(st.sampled_from(keys).flatmap(lambda key: st.tuples(st.just(key), values_for(key))), max_size=8)


@given(
    changes([key for key in list(FIELDS) if key not in ("lesson", "mesh")]),
    changes(["preset", "edges", "chebyshev_terms", "extra_intervals", "pair", "channel", "compare", "expansion"]),
)
def test_any_settings_survive_a_link(anything, entangled):
    settings = Settings()
    for key, value in anything + entangled:
        with suppress(ValueError):
            settings.change(**{key: value})
    again, complaints = read_link(write_link(settings))
    assert (again.values(), complaints) == (settings.values(), [])


@given(
    st.dictionaries(
        st.sampled_from(list(FIELDS)) | st.text(max_size=5),
        st.text(max_size=8) | st.text("0123456789,.e-", max_size=7),
        max_size=5,
    )
)
def test_any_link_opens(texts):
    settings, _ = read_link(urlencode(texts))
    assert read_link(write_link(settings))[1] == []


@pytest.mark.parametrize("pin", ["scale%3D99", "pin%3Dterms%253D3", "nonsense"])
def test_a_bad_pin_is_named_and_the_rest_of_the_link_applies(pin):
    settings, [complaint] = read_link(f"terms=9&pin={pin}")
    assert complaint.startswith("pin: ") and (settings.pin, settings.terms) == ("", 9)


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
