from itertools import groupby

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import av18model as av18
from av18model.observables.deuteron.partial_wave_solver import MESH
from av18model.observables.deuteron.solution import Panels
from av18model.observables.scattering import k_matrix, phases
from av18model.waves.channels import list_channels
from tests.support import public, rows

TABLES = {key: list(group) for key, group in groupby(rows("phase_shifts"), lambda row: (row["channel"], row["pair"]))}


@pytest.mark.parametrize(("channel", "pair"), TABLES)
def test_phases_meet_the_reference_values(channel, pair):
    table = TABLES[channel, pair]
    expected = [[float(row[key]) for row in table] for key in ("delta_1", "delta_2", "epsilon") if table[0][key]]
    assert_allclose(
        av18.phase_shifts(channel, [float(row["t_lab"]) for row in table], pair=pair), expected, rtol=0, atol=1e-5
    )


def test_navarro_perez_table():
    table = np.degrees(np.loadtxt(public("navarro_np_phases.dat"))).reshape(7, 20, 5)
    for channel in list_channels(6):
        ours = av18.phase_shifts(channel.name, np.arange(50, 351, 50), em=channel.orbitals[0] == 0)
        columns = [2, 4, 3] if len(ours) == 3 else [4] if channel.name == "3P0" else [channel.spin]
        assert_allclose(ours, table[:, channel.j, columns].T, rtol=0, atol=0.005, err_msg=channel.name)


def test_epsilon_is_positive_and_the_triplet_starts_from_180_degrees():
    (threshold, _), _, (_, epsilon) = av18.phase_shifts("3S1", [1e-9, 5])
    assert threshold == pytest.approx(180, abs=0.01)
    assert epsilon > 0.5


@pytest.mark.parametrize("channel", ["1S0", "3S1", "1P1", "3P0"])
def test_a_single_energy_is_on_the_branch_of_a_scan(channel):
    energies = np.geomspace(0.01, 1000, 70)
    scan = av18.phase_shifts(channel, energies)
    assert abs(np.diff(scan)).max() < 30
    for at in (0, 45, 69):
        assert_allclose(av18.phase_shifts(channel, energies[at])[:, 0], scan[:, at], atol=1e-9)


@pytest.mark.parametrize("offset", [0, 1e-13, 1e-9, 1.9e-5, 2.1e-5])
def test_an_on_shell_momentum_on_a_mesh_point(offset):
    energy = brentq(lambda t: k_matrix.on_shell_momentum(t, "np") - MESH.rule[0][45], 1, 1000, xtol=1e-14) * (
        1 + offset
    )
    below, at, above = av18.phase_shifts("3S1", energy * np.array([1 - 3e-4, 1, 1 + 3e-4])).T
    assert_allclose(at, (below + above) / 2, rtol=0, atol=2e-6)


@pytest.mark.parametrize(("channel", "pair"), [("3S1", "np"), ("3P2", "nn"), ("3P0", "np"), ("3W18", "np")])
def test_electromagnetic_phases_are_converged_in_the_mesh(channel, pair, monkeypatch):
    energies = [0.01, 10, 160, 350]
    ours = av18.phase_shifts(channel, energies, pair=pair, em=True)
    monkeypatch.setattr(phases, "MESH", Panels(MESH.edges, (20, 36, 84, 108, 30, 22, 14)))
    assert_allclose(ours, av18.phase_shifts(channel, energies, pair=pair, em=True), rtol=0, atol=1e-4)


@pytest.mark.parametrize("row", rows("low_energy"), ids=str)
def test_scattering_lengths_and_effective_ranges(row):
    ours = av18.low_energy(row["channel"], pair=row["pair"], em=row["em"] == "yes")
    assert_allclose(ours, [float(row["scattering_length"]), float(row["effective_range"])], rtol=0, atol=0.001)


def test_a_form_is_used_and_a_good_one_changes_nothing():
    exact, good, poor = (
        av18.phase_shifts("3P2", 100, form=form) for form in (None, av18.Chebyshev(), av18.Rational(10))
    )
    assert_allclose(good, exact, rtol=0, atol=1e-8)
    assert abs(poor - exact).max() > 0.1


def test_a_difference_of_phases_ignores_the_branch():
    assert_allclose(
        phases.phase_difference(np.array([[241.0], [-5], [-2.5]]), np.array([[60.0], [-5], [2]])), [[1], [0], [0.5]]
    )
