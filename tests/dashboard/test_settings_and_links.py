from contextlib import suppress
from functools import partial
from urllib.parse import urlencode

import panel as pn
import param
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dashboard.lessons.course import enter_step
from dashboard.links import read_link, write_link
from dashboard.state import fields, link_text
from dashboard.state.settings import FIELDS, Settings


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


def test_the_papers_preset_sets_three_switches_that_stay_until_the_edges_move():
    settings = Settings()
    settings.change(preset="paper")
    settings.change(scale=3, chebyshev_terms=40)
    assert (settings.paper_cut, settings.paper_points, settings.extra_intervals) == (True, True, True)
    settings.change(edges=(0.0, 10.0, 100.0))
    assert (settings.paper_cut, settings.paper_points, settings.extra_intervals) == (True, True, False)
    settings.reset()
    assert settings.values() == Settings().values()


def test_terms_follow_their_intervals_through_new_edges():
    settings, _ = read_link("chebyshev_terms=10,20,30")
    settings.type_in("edges", "0 5 10 50 100")
    assert settings.chebyshev_terms == (10, 10, 20, 30)


def test_a_refused_change_changes_nothing():
    settings = Settings()
    with pytest.raises(ValueError, match="one for each of the 3 intervals"):
        settings.change(scale=2, chebyshev_terms=(4, 5))
    assert settings.scale == 7


def test_a_lesson_link_keeps_a_control_that_was_moved_back_to_its_default():
    settings = Settings(page="lessons")
    enter_step(settings, "3", 1)
    assert read_link("page=lessons&lesson=3")[0].terms == 20
    settings.change(terms=70)
    assert read_link(write_link(settings))[0].terms == 70


def test_panel_gives_the_settings_real_widgets():
    settings = Settings()
    pane = pn.Param(settings)
    widgets = {key: pane.widget(key) for key in FIELDS}
    typed = {
        key for key, widget in widgets.items() if isinstance(widget, pn.widgets.TextInput | pn.widgets.LiteralInput)
    }
    assert typed == {"lesson", "edges", "chebyshev_terms", "mesh", "mesh_columns", "pin"}
    widgets["measure"].value, widgets["q"].value, widgets["compare"].value = "peak", (1, 9), ["poles"]
    assert (settings.measure, settings.q, settings.compared_keys) == ("peak", (1, 9), ("poles",))


def values_for(key):
    field = FIELDS[key]
    if isinstance(field, param.ListSelector):
        return (
            st.lists(st.sampled_from(list(field.objects)), min_size=1).map(",".join).map(partial(link_text.read, field))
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
