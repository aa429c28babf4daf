"""`choose_mesh`, its graded mesh on what that was not tuned on, and the budget that it shares with an expansion."""

import numpy as np
import pytest

import av18model as av18
from av18model.observables.scattering.phases import TABULATED_ENERGIES, phase_difference
from tests.av18model.choosing.plain_solver import deuteron_on, phases_on, scattering_length_on
from tests.support import rows

[EXACT] = (row for row in rows("deuteron") if row["em"] == "no")


def meets(points, deuteron, phases):
    result = av18.assess(mesh=av18.graded_mesh(points))
    return not result.spurious and abs(result.deuteron) <= (deuteron or np.inf) and result.phases <= (phases or np.inf)


@pytest.mark.slow
@pytest.mark.parametrize("budget", [(1e-3, 0.01), (1e-6, 1e-4), (None, 1e-3), (3e-4, None), (2e-8, 1e-6), (0.1, 5)])
def test_the_choice_is_the_first_of_four_sizes_in_a_row_that_meet_the_budget(budget):
    points = av18.choose_mesh(*budget).k.size
    is_met = [meets(size, *budget) for size in range(4, points + 4)]
    starts = [4 + place for place in range(len(is_met) - 3) if all(is_met[place : place + 4])]
    assert starts == [points]


def test_a_size_that_is_right_by_accident_is_passed_over():
    points = av18.choose_mesh(deuteron=4e-4, phases=None).k.size
    assert any(meets(size, 4e-4, None) for size in range(4, points))


def test_one_electron_volt_takes_at_most_46_points():
    assert av18.choose_mesh(deuteron=1e-6, phases=1e-4).k.size <= 46


@pytest.mark.parametrize(("budget", "message"), [((None, None), "needs a limit"), ((1e-9, 1), "too tight")])
def test_a_budget_that_cannot_be_judged_is_refused(budget, message):
    with pytest.raises(ValueError, match=message):
        av18.choose_mesh(*budget)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("channel", "pair"),
    [
        *((channel, "nn") for channel in ("1S0", "3P0", "3P1", "1D2", "3P2-3F2")),
        *((channel, "np") for channel in ("1F3", "3F3", "3D3-3G3", "1G4", "3G4", "3F4-3H4")),
    ],
)
def test_the_chosen_mesh_meets_its_budget_in_phases_that_it_was_not_tuned_on(channel, pair):
    mesh = av18.choose_mesh(deuteron=1e-6, phases=1e-4)
    found = np.transpose([phases_on(mesh, channel, pair, t_lab) for t_lab in TABULATED_ENERGIES])
    assert np.abs(phase_difference(found, av18.phase_shifts(channel, TABULATED_ENERGIES, pair=pair))).max() < 1e-4


@pytest.mark.parametrize(("channel", "pair"), [("1S0", "np"), ("1S0", "nn"), ("3S1-3D1", "np")])
def test_the_chosen_mesh_gives_the_scattering_lengths(channel, pair):
    found = scattering_length_on(av18.choose_mesh(deuteron=1e-6, phases=1e-4), channel, pair)
    assert found == pytest.approx(av18.low_energy(channel, pair=pair).scattering_length, abs=1e-4)


def test_the_chosen_mesh_gives_the_d_state_probability():
    mesh = av18.choose_mesh(deuteron=1e-6, phases=1e-4)
    _, d_state = deuteron_on(mesh, av18.partial_wave("3S1-3D1", mesh))
    assert d_state == pytest.approx(float(EXACT["d_state"]), abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("budget", [(1e-3, 0.1), (1e-5, 1e-3), (1e-6, 1e-4)])
def test_a_mesh_and_an_expansion_that_share_a_budget_meet_it_together(budget):
    """At 1 keV, the 12 poles that would do on our own mesh bind spurious states on the graded one."""
    mesh = av18.choose_mesh(*budget)
    forms = av18.choose_expansion(*budget, mesh=mesh)
    assert len(forms) == 4
    for form in forms:
        energy, _ = deuteron_on(mesh, av18.partial_wave("3S1-3D1", mesh, form=form))
        assert abs(energy - float(EXACT["energy"])) <= budget[0]
        assert av18.assess(form, mesh).spurious == 0


def test_no_expansion_is_chosen_for_a_mesh_that_misses_the_budget_by_itself():
    with pytest.raises(ValueError, match=r"the mesh misses the budget even with the exact potential.*\+3.83 keV"):
        av18.choose_expansion(mesh=av18.gauss_mesh([0, 3, 10], 60))
