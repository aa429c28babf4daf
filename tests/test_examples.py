"""The worked examples, each against something that it does not use."""

import runpy

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import eval_genlaguerre, gamma

import av18model as av18
from av18model.definition.constants import KINETIC
from av18model.observables.scattering.k_matrix import on_shell_momentum
from tests.support import ROOT, rows

[DEUTERON] = (float(row["energy"]) for row in rows("deuteron") if row["em"] == "no")


def example(name):
    return runpy.run_path(str(ROOT / f"docs/examples/{name}.py"))


@pytest.mark.parametrize("name", ["t_matrix", "srg", "oscillator"])
def test_an_example_is_short(name):
    assert len((ROOT / f"docs/examples/{name}.py").read_text(encoding="utf-8").splitlines()) < 30


@pytest.mark.parametrize("channel", ["1S0", "3P1", "1D2"])
def test_the_t_matrix_gives_the_phase_shifts_of_the_radial_equation(channel):
    reference = [row for row in rows("phase_shifts") if (row["channel"], row["pair"]) == (channel, "np")]
    for row in reference[::3]:
        k0 = float(on_shell_momentum(float(row["t_lab"]), "np"))
        t = example("t_matrix")["t_matrix"](channel, k0, av18.graded_mesh(46))
        s_matrix = 1 - 1j * np.pi * k0 * t[-1, -1] / KINETIC["np"]
        assert s_matrix == pytest.approx(np.exp(2j * np.radians(float(row["delta_1"]))), abs=1e-6)


def test_the_t_matrix_is_unitary_off_the_shell():
    t = example("t_matrix")["t_matrix"]("1S0", 0.8, av18.graded_mesh(46))
    assert_allclose(t.imag, -np.pi * 0.8 / (2 * KINETIC["np"]) * np.outer(t[-1], t[-1].conj()).real, atol=1e-7)


def on_shell_k_matrix(potential, mesh, place):
    """Return K at one of the mesh's own momenta, from a principal value whose pole is subtracted.

    The subtraction leaves the derivative at the pole, which comes from a polynomial through its panel.
    """
    k, weights = mesh.k, mesh.weights
    waves = len(potential) // k.size
    others = np.arange(k.size) != place
    poles = np.zeros(k.size)
    poles[others] = weights[others] / (k[place] ** 2 - k[others] ** 2)
    poles[place] = np.arctanh(k[place] / weights.sum()) / k[place] - poles.sum()
    panel = np.flatnonzero(k < FIRST_EDGE)
    slopes = np.polynomial.Chebyshev.fit
    for point in panel:
        slope = slopes(k[panel], panel == point, panel.size - 1).deriv()(k[place])
        poles[point] -= weights[place] * slope / (2 * k[place])
    green = np.tile(poles * k**2, waves) / KINETIC["np"]
    solution = np.linalg.solve(np.eye(len(potential)) - potential * green, potential)
    on_shell = place + k.size * np.arange(waves)
    return solution[np.ix_(on_shell, on_shell)]


FIRST_EDGE = 3


@pytest.mark.slow
def test_the_flow_softens_the_potential_and_keeps_the_deuteron_and_the_phases():
    mesh = av18.gauss_mesh([0, FIRST_EDGE, 12], [36, 20])
    bare = np.block([list(row) for row in av18.partial_wave("3S1-3D1", mesh)])
    soft = example("srg")["softened"]("3S1-3D1", mesh, 2.0)

    k = np.tile(mesh.k, 2)
    far_apart = np.abs(np.subtract.outer(k**2, k**2)) > 4 * 2.0**2
    assert np.abs(soft[far_apart]).max() < 0.01 * np.abs(bare[far_apart]).max()

    root = k * np.sqrt(np.tile(mesh.weights, 2))
    before, after = (
        np.linalg.eigvalsh(np.diag(KINETIC["np"] * k**2) + v * np.outer(root, root))[0] for v in (bare, soft)
    )
    assert after == pytest.approx(before, abs=1e-6)
    assert after == pytest.approx(DEUTERON, abs=3e-4)

    for place in (8, 14, 20):
        eigenphases = [
            np.degrees(
                np.arctan(
                    -np.pi * k[place] / (2 * KINETIC["np"]) * np.linalg.eigvalsh(on_shell_k_matrix(v, mesh, place))
                )
            )
            for v in (bare, soft)
        ]
        assert_allclose(*eigenphases, atol=0.01)


def kinetic_energy(l, count, frequency):
    n = np.arange(count)
    beside = np.sqrt(n[1:] * (n[1:] + l + 0.5))
    return frequency / 2 * (np.diag(2 * n + l + 1.5) + np.diag(beside, 1) + np.diag(beside, -1))


def test_the_oscillator_matrix_gives_the_deuteron():
    count, frequency = 220, 45
    hamiltonian = example("oscillator")["oscillator_matrix"]("3S1-3D1", [0, 2], count, frequency)
    hamiltonian[:count, :count] += kinetic_energy(0, count, frequency)
    hamiltonian[count:, count:] += kinetic_energy(2, count, frequency)
    assert 0 < np.linalg.eigvalsh(hamiltonian)[0] - DEUTERON < 1e-5


@pytest.mark.parametrize(("channel", "orbitals"), [("3S1-3D1", [0, 2]), ("3P2-3F2", [1, 3])])
def test_the_oscillator_matrix_has_the_signs_of_an_integral_over_r(channel, orbitals):
    frequency = 20
    b = np.sqrt(2 * KINETIC["np"] / frequency)
    rule = av18.gauss_mesh([0, 2, 25], 80)
    x = (rule.k / b) ** 2
    n = np.arange(4)[:, None]
    waves = [
        np.sqrt(2 * gamma(n + 1) / gamma(n + l + 1.5) / b**3)
        * x ** (l / 2)
        * np.exp(-x / 2)
        * eval_genlaguerre(n, l + 0.5, x)
        for l in orbitals
    ]
    potential = av18.channel_potential(channel, rule.k) * rule.weights * rule.k**2
    expected = np.einsum("anr,abr,bmr->anbm", waves, potential, waves).reshape(8, 8)
    assert_allclose(example("oscillator")["oscillator_matrix"](channel, orbitals, 4, frequency), expected, atol=1e-7)


@pytest.mark.slow
def test_the_equation_in_three_dimensions_gives_the_cross_section_of_the_partial_waves(capsys):
    path = ROOT / "docs/examples/without_partial_waves.py"
    runpy.run_path(str(path), run_name="__main__")
    angles, without, with_them = np.loadtxt(capsys.readouterr().out.splitlines(), skiprows=2).T
    assert_allclose(without, with_them, rtol=2e-3)
    assert without[angles == 90] == pytest.approx(1.516, abs=2e-3)  # from an independent solution
    assert len(path.read_text(encoding="utf-8").splitlines()) < 80
