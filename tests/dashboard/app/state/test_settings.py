import panel as pn
import param
import pytest

from dashboard.app.links import read_link
from dashboard.app.state.fields import PageSettings
from dashboard.app.state.query import pin_of, pinned
from dashboard.app.state.settings import FIELDS, Settings, add_page_settings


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


def test_panel_gives_the_settings_real_widgets():
    settings = Settings()
    pane = pn.Param(settings)
    widgets = {key: pane.widget(key) for key in FIELDS}
    typed = {
        key for key, widget in widgets.items() if isinstance(widget, pn.widgets.TextInput | pn.widgets.LiteralInput)
    }
    assert typed == {
        "lesson",
        "edges",
        "chebyshev_terms",
        "mesh",
        "mesh_columns",
        "pin",
        "mesh_upload",
        "matrix_upload",
    }
    widgets["measure"].value, widgets["q"].value, widgets["compare"].value = "peak", (1, 9), ["poles"]
    assert (settings.measure, settings.q, settings.compared_keys) == ("peak", (1, 9), ("poles",))


def test_a_pin_holds_the_model_and_follows_the_view_and_the_place():
    settings = Settings(terms=9, measure="peak", q=(1, 2), page="figures")
    settings.change(pin=pin_of(settings))
    assert settings.pin == "terms=9"
    settings.change(terms=12, measure="absolute", q=(3, 4), page="tables")
    was = pinned(settings)
    assert (was.terms, was.measure, was.q, was.page) == (9, "absolute", (3, 4), "tables")


def test_a_reset_leaves_only_the_place():
    settings = Settings(terms=9, measure="peak", pin="terms=3", page="figures", projection=True)
    settings.reset()
    assert settings.values() == Settings(page="figures", projection=True).values()


def test_a_setting_without_a_role_is_refused():
    class Forgetful(PageSettings):
        width = param.Number(1.0)

    with pytest.raises(TypeError, match="width has no role"):
        add_page_settings(Forgetful)
    assert "width" not in FIELDS


@pytest.mark.parametrize(
    ("before", "asked", "remark"),
    [
        ({}, {"pair": "pp"}, "The Pauli principle forbids ³S₁–³D₁ for pp, so the channel is now ¹S₀."),
        ({}, {"pair": "pp", "channel": "1S0"}, None),
        ({"channel": "3P1"}, {"pair": "nn"}, None),
        ({"preset": "paper"}, {"edges": (0, 10, 100)}, "The paper’s extra intervals are now off"),
        ({}, {"edges": (0, 10, 100)}, None),
        ({"edges": (0, 10, 100), "extra_intervals": True}, {"preset": "converged"}, None),
    ],
)
def test_a_rule_remarks_only_on_what_it_has_changed_unasked(before, asked, remark):
    settings = Settings()
    settings.change(**before)
    settings.change(**asked)
    assert len(settings.remarks) == (1 if remark else 0)
    assert not remark or settings.remarks[0].startswith(remark)


@pytest.mark.parametrize(
    ("key", "choice", "on", "off", "special"),
    [
        ("tolerance", "potential", True, False, "1e-12"),
        ("q_max", "potential", True, False, "200"),
        ("mesh", "format", "nuhamil", "csv", "0,15:200"),
    ],
)
def test_a_choice_swaps_a_default_but_never_a_typed_value(key, choice, on, off, special):
    settings = Settings()
    usual = settings.text(key)

    def texts_after(*choices):
        texts = []
        for value in choices:
            settings.change(**{choice: value})
            texts.append(settings.text(key))
        return texts

    assert texts_after(on, off) == [special, usual]
    settings.type_in(key, special)
    assert texts_after(on, off, on) == [special] * 3
    settings.type_in(key, usual)
    assert texts_after(off, on, off) == [usual] * 3
    settings.reset()
    assert texts_after(on, off) == [special, usual]
