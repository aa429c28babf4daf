"""`assess` against a separate solver's values, and against the library's other solvers."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import av18model as av18
from av18model.choosing.shifts import (
    CHANNELS,
    ENERGIES,
    FINE,
    ON_SHELL,
    blocks_of,
    first_order_shift,
    shifts_of,
    solve_all,
)
from av18model.numerics.quadrature import gauss_panels
from av18model.observables.scattering.k_matrix import Quadrature, on_shell_momentum
from av18model.observables.scattering.phases import TABULATED_ENERGIES, phase_difference
from av18model.transforms.exact import exact
from tests.av18model.choosing.plain_solver import bound_states_on
from tests.support import rows

FORMS = {
    "Rational()": av18.Rational(),
    "Rational.paper()": av18.Rational.paper(),
    "Rational(20 7)": av18.Rational(20, 7),
    "Rational(44 5.5)": av18.Rational(44, 5.5),
    "Poles(16)": av18.Poles(16),
    "Chebyshev((0 1 7 18 100) (7 9 7 1))": av18.Chebyshev((0, 1, 7, 18, 100), (7, 9, 7, 1)),
    "Chebyshev((0 1 7 18) (7 9 7))": av18.Chebyshev((0, 1, 7, 18), (7, 9, 7)),
    "Chebyshev((0 2 9 30) (14 14 12))": av18.Chebyshev((0, 2, 9, 30), (14, 14, 12)),
}
REFERENCE = [row for row in rows("standard_test") if row["mesh"] == "converged"]


@pytest.mark.slow
@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["form"])
def test_the_reference_values(row):
    """They are for the tabulated energies alone, and for a mesh that ends at 100 fm⁻¹."""
    form = FORMS[row["form"]]
    mesh = replace(FINE, on_shell=on_shell_momentum(np.array(TABULATED_ENERGIES, float), "np"))
    result = shifts_of(form, mesh, first_order_shift(form))
    share = 0.2 if row["form"].startswith("Chebyshev") else 0.02
    assert 1e6 * result.deuteron == pytest.approx(float(row["deuteron_ev"]), rel=share, abs=0.02)
    assert result.phases == pytest.approx(float(row["phases_degrees"]), rel=share)
    assert result.spurious == int(row["spurious"])


@pytest.mark.slow
@pytest.mark.parametrize(
    "form", [av18.Rational(44, 5.5), av18.Rational(30, 7), av18.Rational(100, 5), av18.Poles(16)], ids=str
)
def test_the_error_of_the_phases_holds_between_the_sampled_energies(form):
    between = np.sqrt(ENERGIES[1:] * ENERGIES[:-1])
    energies = np.r_[0.1, between[:40], between[40::3], 350]
    errors = [
        phase_difference(av18.phase_shifts(name, energies, form=form), av18.phase_shifts(name, energies))
        for name in (channel.name for channel in CHANNELS)
    ]
    assert av18.assess(form).phases == pytest.approx(np.abs(np.vstack(errors)).max(), rel=0.05)


@pytest.mark.parametrize(
    ("form", "binds"),
    [
        (av18.Poles(13), True),
        (av18.Poles(15), False),
        (av18.Chebyshev((0, 1.5, 16, 40), (13, 21, 7)), True),
        (av18.Chebyshev((0, 1.5, 16, 40), (13, 21, 8)), False),
        (av18.Rational(13, 4), True),
        (av18.Rational(44, 5.5), False),
    ],
    ids=str,
)
def test_a_state_that_only_a_far_reaching_mesh_binds_is_found(form, binds):
    result = av18.assess(form)
    assert (list(bound_states_on(av18.tangent_mesh(170, 5), form)) != ["3S1-3D1"]) == binds
    assert (result.spurious > 0) == binds
    assert ("There is no spurious bound state" in str(result)) != binds
    assert "The deuteron’s energy is shifted" in str(result)


def test_the_exact_phases_are_those_of_the_scattering_solver():
    found = solve_all(blocks_of(exact, FINE), FINE)
    for channel, solution in zip(CHANNELS, found, strict=True):
        expected = av18.phase_shifts(channel.name, ENERGIES)
        assert np.abs(phase_difference(solution.phases, expected)).max() < 1e-5, channel.name
    assert [solution.levels.size for solution in found] == [0, 0, 0, 0, 1, 0, 0, 0]


def test_the_sentences_name_the_wave_and_the_energy_of_the_largest_error():
    def stronger_in_one_function(q):
        return exact(q) * np.where(np.arange(24) == av18.LABELS.index("7"), 1.001, 1)[:, None]

    errors = {
        (channel.waves[row], t_lab): abs(error)
        for channel in CHANNELS
        for row, by_energy in enumerate(
            av18.phase_shifts(channel.name, ENERGIES, form=stronger_in_one_function)[:2]
            - av18.phase_shifts(channel.name, ENERGIES)[:2]
        )
        for t_lab, error in zip(ENERGIES, by_energy, strict=True)
    }
    wave, t_lab = max(errors, key=errors.get)
    result = av18.assess(stronger_in_one_function)
    assert result.phases == pytest.approx(errors[wave, t_lab], rel=1e-3)
    assert f"in the {wave} phase shift at {t_lab:g} MeV" in str(result) and "uncertain" not in str(result)
    shift = av18.deuteron(form=stronger_in_one_function).energy - av18.deuteron().energy
    assert result.deuteron == pytest.approx(shift, rel=1e-3)


def test_the_exact_potential_has_no_error():
    result = av18.assess()
    assert abs(result.deuteron) < 1e-12 and result.phases == result.spurious == 0
    assert "less than 0.02 eV" in str(pickle.loads(pickle.dumps(result)))


def test_a_weak_potential_binds_nothing():
    result = av18.assess(lambda q: exact(q) / 2)
    assert np.isnan(result.deuteron) and result.spurious == 0 and "The deuteron is not bound." in str(result)


def test_a_state_in_another_channel_is_spurious_and_leaves_the_deuteron_alone():
    def binds_the_singlet(q):
        values = exact(q).copy()
        well = -0.5 * np.exp(-(q**2) / 4)
        # (1 − σ·σ)/4 projects on the spin singlet.
        values[av18.LABELS.index("1")] += well / 4
        values[av18.LABELS.index("3")] -= well / 4
        return values

    result = av18.assess(binds_the_singlet)
    assert av18.low_energy("1S0", form=binds_the_singlet).scattering_length > 0
    assert result.spurious == 1 and abs(result.deuteron) < 2e-8
    assert "There is 1 spurious bound state" in str(result) and "The deuteron’s energy" in str(result)


def test_with_a_spurious_state_below_the_deuteron_the_shift_is_the_lowest_levels():
    result = av18.assess(av18.Chebyshev((0, 1, 7, 18, 200), (7, 9, 7, 1)))
    assert result.spurious > 0 and result.deuteron < -1e5
    assert "The lowest level of ³S₁–³D₁" in str(result) and "The deuteron’s energy is shifted" not in str(result)


@pytest.mark.slow
@pytest.mark.parametrize(
    "form", [av18.Chebyshev((0, 2.5, 16), (12, 14)), av18.Chebyshev((0, 3, 23), 15), av18.Rational(30, 2)], ids=str
)
def test_a_much_finer_mesh_agrees_within_the_stated_uncertainty(form):
    finer = Quadrature(*gauss_panels((0, 0.5, 2.5, 8, 20, 45, 100), (20, 50, 40, 44, 44, 24)), 100.0, ON_SHELL)
    result = av18.assess(form)
    truth = shifts_of(form, finer, first_order_shift(form))
    assert abs(result.deuteron - truth.deuteron) <= max(result.deuteron_uncertainty, 0.02 * abs(truth.deuteron))
    assert abs(result.phases - truth.phases) <= max(result.phases_uncertainty, 0.02 * truth.phases)
    assert ("is uncertain by" in str(result)) == bool(form.breaks)


@pytest.mark.parametrize("form", [av18.Rational, "rational", lambda q: q])
def test_what_is_no_form_is_refused(form):
    with pytest.raises(ValueError, match="form must"):
        av18.assess(form)


@pytest.mark.parametrize(("factor", "is_too_deep"), [(-1, True), (1.2, False)])
def test_a_level_that_the_solver_refuses_is_not_called_the_deuteron(factor, is_too_deep):
    poles = av18.Poles()

    def with_another_tensor_force(q):
        values = np.array(poles(q))
        values[av18.LABELS.index("6")] *= factor
        return values

    text = str(av18.assess(with_another_tensor_force))
    assert ("too deep to be called the deuteron" in text) == is_too_deep
    assert ("There is no spurious bound state" in text) != is_too_deep
    if is_too_deep:
        with pytest.raises(av18.NoDeuteronError):
            av18.deuteron(form=with_another_tensor_force)
