import panel as pn
import pytest

from dashboard.links import read_link
from dashboard.state.settings import FIELDS, Settings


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
    assert typed == {"lesson", "edges", "chebyshev_terms", "mesh", "mesh_columns", "pin"}
    widgets["measure"].value, widgets["q"].value, widgets["compare"].value = "peak", (1, 9), ["poles"]
    assert (settings.measure, settings.q, settings.compared_keys) == ("peak", (1, 9), ("poles",))
