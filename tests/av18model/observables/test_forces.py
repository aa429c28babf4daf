"""The observables of changed forces, against stored values and against the radial equation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import simpson, solve_ivp
from scipy.optimize import brentq
from scipy.special import spherical_jn, spherical_yn

import av18model as av18
from av18model.definition.constants import KINETIC
from av18model.observables import sketch
from av18model.observables.scattering.k_matrix import on_shell_momentum
from av18model.transforms.force import force_of
from av18model.waves.channels import parse_channel
from tests.support import rows

FACTORS = ("pion", "two_pion", "core", "tensor", "spin_orbit")
STORED = {av18.Force(int(row["operators"]), *(float(row[name]) for name in FACTORS)): row for row in rows("forces")}
DEEP = av18.Force(core=0.2, two_pion=1.3)
TIGHT = {"method": "DOP853", "rtol": 1e-10, "atol": 1e-14}


@pytest.mark.parametrize("force", STORED, ids=str)
def test_the_stored_values(force):
    row = STORED[force]
    if row["energy"]:
        state = av18.deuteron(form=force)
        assert state.energy == pytest.approx(float(row["energy"]), rel=5e-8, abs=1e-6)
        assert state.d_state == pytest.approx(float(row["d_state"]), abs=1e-6)
    else:
        with pytest.raises(av18.NoDeuteronError, match="binds nothing"):
            av18.deuteron(form=force)
    for column in list(row)[8:]:
        channel, t_lab = column.split("_")
        error = av18.phase_shifts(channel, float(t_lab), form=force)[0, 0] - float(row[column])
        assert abs((error + 90) % 180 - 90) < 1e-4, column


def variable_phase(channel, t_lab, force):
    """Return the sum of the phases in degrees, as it grows from 0 when the potential is switched on from r = 0 out."""
    l, k = np.array(parse_channel(channel).orbitals), float(on_shell_momentum(np.array(t_lab), "np"))

    def slope(r, flat):
        of_j, of_n = flat.reshape(2, l.size, l.size)
        j, n = k * r * spherical_jn(l, k * r)[:, None], -k * r * spherical_yn(l, k * r)[:, None]
        source = av18.channel_potential(channel, r, form=force)[..., 0] @ (j * of_j + n * of_n) / (KINETIC["np"] * k)
        return np.append(n * source, -j * source)

    r = np.arange(0.01, 25, 0.0005)
    parts = solve_ivp(slope, r[[0, -1]], np.append(np.eye(l.size), np.zeros(l.size**2)), t_eval=r, **TIGHT).y
    of_j, of_n = parts.T.reshape(-1, 2, l.size, l.size).swapaxes(0, 1)
    return np.degrees(np.unwrap(np.angle(np.linalg.det(of_j + 1j * of_n)))[-1])


@pytest.mark.parametrize("force", [av18.Force(core=0.5), av18.Force(4, pion=0), DEEP], ids=str)
@pytest.mark.parametrize("channel", ["1S0", "3S1", "3P0", "3P2", "1D2"])
def test_the_phases_are_on_the_branch_of_the_radial_equation(force, channel):
    total = av18.phase_shifts(channel, 150, form=force)[:2].sum()
    assert total == pytest.approx(variable_phase(channel, 150.0, force), abs=0.01)


@pytest.mark.parametrize(
    "force, channel, starts",
    [
        (av18.Force(pion=0), "3S1", [0, 0]),
        (av18.Force(core=1.13), "3S1", [180, 0]),
        (av18.Force(core=0.9), "1S0", [180]),
        (av18.Force(core=0.5), "3P2", [180, 0]),
    ],
    ids=str,
)
def test_levinsons_theorem(force, channel, starts):
    assert_allclose(av18.phase_shifts(channel, 0, form=force)[:2, 0], starts, atol=1e-9)
    assert sketch.levels(channel, force_of(force), em=False).size == sum(starts) / 180


def zero_energy_threshold(channel, low, high):
    """Return the factor on the core at which a channel gains a bound state."""

    def count(core):
        return sketch.levels(channel, force_of(av18.Force(core=core)), em=False).size

    fewest = count(high)
    return brentq(lambda core: (count(core) > fewest) - 0.5, low, high, xtol=1e-9)


@pytest.mark.parametrize("channel, pair", [("3P2", "np"), ("3P2", "pp"), ("1S0", "pp")])
def test_a_narrow_resonance_adds_180_degrees_whichever_energies_are_asked_for(channel, pair):
    threshold = zero_energy_threshold(channel, 0.5, 1)
    # The Coulomb force unbinds a state, so protons have their resonance where np has a bound state.
    force = av18.Force(core=threshold + {"np": 2e-4, "pp": -1e-4 if channel == "3P2" else -0.02}[pair])
    t_lab = np.geomspace(1e-3, 30, 300)
    dense = av18.phase_shifts(channel, t_lab, pair=pair, form=force)[0]
    assert abs(dense[0]) < 1 and dense.max() > 90
    assert np.abs(np.diff(dense)).max() < 90
    assert av18.phase_shifts(channel, 30, pair=pair, form=force)[0, 0] == pytest.approx(dense[-1])


def shooting(force, energy):
    """Return the bound state near this energy from the radial equation: its energy, A_S, P_D, and its rms radius."""

    def solutions(gamma):
        def slope(r, flat):
            u, du = flat.reshape(2, 2, 2)
            potential = av18.channel_potential("3S1", r, form=force)[..., 0] / KINETIC["np"]
            return np.append(du, (potential + np.diag([gamma**2, gamma**2 + 6 / r**2])) @ u)

        far = min(40, 4 + 25 / gamma)
        x = gamma * far
        values, slopes = [1, 1 + 3 / x + 3 / x**2], -gamma * np.array([1, 1 + 3 / x + 6 / x**2 + 6 / x**3])
        inner = solve_ivp(slope, (1e-4, 1), [1e-4, 0, 0, 1e-8, 1, 0, 0, 3e-4], dense_output=True, **TIGHT).sol
        outer = solve_ivp(slope, (far, 1), np.append(np.diag(values), np.diag(slopes)), dense_output=True, **TIGHT).sol
        return inner, outer, far, np.hstack([inner(1).reshape(4, 2), -outer(1).reshape(4, 2)])

    guess = np.sqrt(-energy / KINETIC["np"])
    gamma = brentq(lambda gamma: np.linalg.det(solutions(gamma)[3]), 0.98 * guess, 1.02 * guess, rtol=1e-10)
    inner, outer, far, matching = solutions(gamma)
    sizes = np.linalg.norm(matching, axis=0)
    inside, outside = (np.linalg.svd(matching / sizes)[2][-1] / sizes).reshape(2, 2)
    r = np.geomspace(1e-4, far + 30 / gamma, 20001)
    free = np.exp(-gamma * (r[r > far] - far)) * [1 + 0 * r[r > far], 1 + 3 / (x := gamma * r[r > far]) + 3 / x**2]
    waves = np.hstack(
        [
            np.einsum("abr,b->ar", inner(r[r < 1])[:4].reshape(2, 2, -1), inside),
            np.einsum("abr,b->ar", outer(r[(r >= 1) & (r <= far)])[:4].reshape(2, 2, -1), outside),
            outside[:, None] * free,
        ]
    )
    norms = simpson(waves**2, x=r)
    radius = np.sqrt(simpson((waves * r) ** 2, x=r).sum() / norms.sum()) / 2
    a_s = abs(outside[0]) * np.exp(gamma * far) / np.sqrt(norms.sum())
    return -KINETIC["np"] * gamma**2, a_s, norms[1] / norms.sum(), radius


@pytest.mark.slow
@pytest.mark.parametrize("force", [av18.Force(core=1.131), av18.Force(8, core=0.5)], ids=str)
def test_a_weakly_or_deeply_bound_state_is_that_of_the_radial_equation(force):
    states = [av18.deuteron(form=force, method=method) for method in ("partial_waves", "operator")]
    energy, *properties = shooting(force, states[0].energy)
    for state in states:
        assert state.energy == pytest.approx(energy, rel=1e-7, abs=2e-8)
        assert_allclose([state.a_s, state.d_state, state.radius], properties, rtol=2e-4)


def test_of_several_levels_the_deuteron_is_the_lowest():
    levels = sketch.levels("3S1", force_of(DEEP), em=False)
    assert levels.size > 1
    for method in ("partial_waves", "operator"):
        assert av18.deuteron(form=DEEP, method=method).energy == pytest.approx(levels[0], rel=1e-5)


@pytest.mark.parametrize("core", [0.9, 1.2, 1.75, 1.9])
def test_the_scattering_length_is_the_limit_at_zero_energy_even_where_it_is_small(core):
    force = av18.Force(core=core)
    k = on_shell_momentum(np.array(1e-9), "np")
    limit = -np.tan(np.radians(av18.phase_shifts("1S0", 1e-9, form=force).item())) / k
    assert av18.low_energy("1S0", form=force).scattering_length == pytest.approx(limit, abs=1e-5)


def test_no_force_at_all_has_the_scattering_length_0():
    assert av18.low_energy("1S0", form=av18.Force(pion=0, two_pion=0, core=0)).scattering_length == 0


def test_without_spin_orbit_and_tensor_forces_nothing_is_polarised():
    result = av18.scatter(200, [30, 100], form=av18.Force(4), em=False)
    assert_allclose(result.a_y, 0, atol=1e-7)
    assert (np.abs(av18.scatter(200, [30, 100], form=av18.Force(8), em=False).a_y) > 0.05).all()


def test_a_force_scatters_as_its_functions_do():
    force = av18.Force(6, core=0.9)
    by_functions = av18.scatter(50, [20, 90], form=lambda q: force_of(force)(q))
    assert_allclose(av18.scatter(50, [20, 90], form=force).amplitude, by_functions.amplitude, atol=1e-6)


@pytest.mark.parametrize("force", [av18.Force(), av18.Force(6, pion=0.5), av18.Force(core=0.8, two_pion=1.2)], ids=str)
@pytest.mark.parametrize("channel", ["1S0", "3S1", "3P2", "3F3"])
def test_the_small_mesh_is_good_for_a_plot(force, channel):
    t_lab = np.array([0.02, 1, 30, 350])
    quick = sketch.phase_shifts(channel, t_lab, "np", force_of(force), em=False)
    assert_allclose(quick, av18.phase_shifts(channel, t_lab, form=force), atol=1e-3)
