"""While `em` is unset, what is measured has the electromagnetic terms, and the rest has not."""

import numpy as np
import pytest

import av18model as av18
from dashboard.app import pinning
from dashboard.app.links import read_link, write_link
from dashboard.app.state.query import changes, pin_of
from dashboard.app.state.wording import in_one_line
from dashboard.lessons import course
from tests.dashboard.helpers import curve, made, settings_of


@pytest.mark.parametrize(
    ("query", "usual"),
    [
        ("page=scattering", False),
        ("page=scattering&pair=nn", False),
        ("page=scattering&pair=pp", True),
        ("page=scattering&view=observables", True),
        ("page=deuteron&pair=pp&view=observables", False),
        ("page=partial_waves&pair=pp&view=observables", False),
        ("page=potential&part=channel&pair=pp", False),
        ("page=lessons&lesson=8", True),
    ],
)
def test_the_switch_shows_what_is_in_force_and_a_link_restores_it(query, usual):
    for option, expected in (("", usual), ("&em=auto", usual), ("&em=on", True), ("&em=off", False)):
        state, complaints = read_link(query + option)
        restored, _ = read_link(write_link(state))
        assert not complaints and state.in_force("em") is restored.in_force("em") is expected
        assert ("em=" in write_link(state)) == (option in ("&em=on", "&em=off"))
        assert in_one_line(state, ["em"], with_all_switches=True).endswith(": on." if expected else ": off.")


@pytest.mark.parametrize(("option", "em"), [("", True), ("&em=off", False)])
def test_the_plots_of_what_is_measured(option, em):
    phases = made("scattering.phases", f"pair=pp&channel=1S0{option}").legend[0]
    np.testing.assert_allclose(phases.y, av18.phase_shifts("1S0", phases.x, pair="pp", em=em)[0])
    power = curve(made("scattering.exact", f"observable=a_y&t_lab=10{option}"), "exact")
    np.testing.assert_allclose(power.y, av18.scatter(10, power.x, em=em).a_y, atol=1e-12)
    assert (power.y[5] < 0) == em


@pytest.mark.parametrize("query", ["pair=pp&t_lab=10", "t_lab=10"])
def test_the_error_of_an_expansion_has_the_same_terms_on_both_sides(query):
    assert curve(made("scattering.observable_deviation", f"{query}&compare=poles"), "Poles").y.max() < 1e-4


def test_a_lesson_follows_the_default_of_its_plots(tmp_path, monkeypatch):
    steps = [
        f"## Step\n\nset: pair=pp\ncontrols: em\nshow: {slot}\n\nSome text.\n"
        for slot in ("scattering.phases", "partial_waves.diagonal")
    ]
    (tmp_path / "mine.md").write_text("\n".join(["# Mine\n\nA summary.\n", *steps]))
    monkeypatch.setenv(course.FOLDER_VARIABLE, str(tmp_path))
    assert [read_link(f"page=lessons&lesson=mine&step={step}")[0].in_force("em") for step in (1, 2)] == [True, False]


def test_a_pin_speaks_of_what_was_in_force():
    state = settings_of("page=scattering&view=observables")
    state.change(pin=pin_of(state), em=True)
    assert not changes(state)
    state.change(em=False)
    assert "Electromagnetic terms on → off" in pinning.pin_notice(state).html


@pytest.mark.parametrize(("query", "most"), [("pair=pp&t_lab=10", 150), ("observable=a_y&t_lab=10", 0.05)])
def test_the_peaks_at_small_angles_do_not_flatten_a_plot(query, most):
    chart = made("scattering.exact", query)
    assert np.ptp(chart.y.limits) < most < np.ptp(curve(chart, "exact").y)
