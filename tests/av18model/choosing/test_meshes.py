"""`assess(mesh=…)` against a separate solver's values, and its advice against what following it does."""

import pickle

import numpy as np
import pytest
from scipy.optimize import brentq

import av18model as av18
from av18model.choosing import mesh_shifts, sentences
from av18model.choosing.mesh_shifts import deuteron_shift_on, errors_of
from av18model.choosing.shifts import ENERGIES, ON_SHELL, PHASES
from av18model.observables.scattering.k_matrix import on_shell_momentum
from av18model.observables.scattering.phases import TABULATED_ENERGIES
from tests.av18model.choosing.plain_solver import bound_states_on, deuteron_on, phases_on
from tests.support import rows


def graded_as_in_the_reference(points):
    """The reference values are for a = 0.4 fm⁻¹, b = 7 fm⁻¹ and f = 0.17."""

    def u(k, wanted):
        return 2 / np.pi * (0.17 * np.arctan(k / 0.4) + 0.83 * np.arctan(k / 7)) - wanted

    k = np.array([brentq(u, 0, 1e4, args=((i + 0.5) / points,), xtol=1e-15) for i in range(points)])
    slope = 2 / np.pi * (0.17 * 0.4 / (0.4**2 + k**2) + 0.83 * 7 / (7**2 + k**2))
    return av18.Mesh(k, 1 / (points * slope))


def mesh_named(name):
    kind, numbers = name.split(" ", 1)
    first, *second = ([float(word) for word in part.split()] for part in numbers.split(":"))
    if kind == "graded":
        return graded_as_in_the_reference(int(first[0]))
    if kind == "tangent":
        return av18.tangent_mesh(first[0], second[0][0])
    return {"gauss": av18.gauss_mesh, "hyperbolic": av18.hyperbolic_mesh}[kind](first, second[0])


def trapezoid(end, intervals):
    k = np.linspace(0, end, intervals + 1)
    return av18.Mesh(k, np.where((k == 0) | (k == end), 0.5, 1) * end / intervals)


def figures(result):
    return 1e6 * result.deuteron, result.phases, result.spurious


@pytest.mark.parametrize(
    "row", [row for row in rows("standard_test") if row["mesh"] != "converged"], ids=lambda row: row["mesh"]
)
def test_the_reference_values(row, monkeypatch):
    """They are for the tabulated energies alone."""
    monkeypatch.setattr(mesh_shifts, "ON_SHELL", on_shell_momentum(np.array(TABULATED_ENERGIES, float), "np"))
    form = {"exact": None, "Rational(22 5)": av18.Rational(22, 5)}[row["form"]]
    result = av18.assess(form, mesh_named(row["mesh"]))
    assert 1e6 * result.deuteron == pytest.approx(float(row["deuteron_ev"]), rel=0.02, abs=0.02)
    assert result.phases == pytest.approx(float(row["phases_degrees"]), rel=0.02)
    assert result.spurious == int(row["spurious"])


def tangent_up_to(end, points):
    """Return a mesh that is mapped like a tangent one, but stops at a finite end."""
    angles = av18.gauss_mesh([0, np.arctan(end)], points)
    return av18.Mesh(np.tan(angles.k), angles.weights / np.cos(angles.k) ** 2)


@pytest.mark.parametrize(
    ("mesh", "end"),
    [
        (av18.gauss_mesh([0, 2, 12], 14), 12),
        (av18.tangent_mesh(30, 2), np.inf),
        (av18.graded_mesh(20), np.inf),
        (tangent_up_to(1000, 40), 1000),
        (trapezoid(12, 150), 12),
    ],
    ids=["gauss", "tangent", "graded", "mapped to a finite end", "with k = 0"],
)
def test_the_errors_are_those_that_a_users_own_code_would_make(mesh, end):
    errors = errors_of(mesh)
    energy, _ = deuteron_on(mesh, av18.partial_wave("3S1-3D1", mesh))
    assert errors.shifts.deuteron == pytest.approx(energy - av18.deuteron().energy, abs=2e-8)
    assert deuteron_shift_on(mesh) == pytest.approx(errors.shifts.deuteron, abs=1e-9)
    symbols = [phase.symbol for phase in PHASES]
    for channel, names in {"1S0": ["¹S₀"], "3P2-3F2": ["³P₂", "³F₂", "ε₂"]}.items():
        for place in (0, 10, 80, -1):
            t_lab = ENERGIES[place]
            expected = np.abs(phases_on(mesh, channel, "np", t_lab, end) - av18.phase_shifts(channel, [t_lab])[:, 0])
            found = errors.phase_errors[[symbols.index(name) for name in names], place]
            np.testing.assert_allclose(found, expected, rtol=1e-2, atol=1e-6)


@pytest.mark.parametrize("mesh", [av18.gauss_mesh([0, 3, 10], 15), av18.tangent_mesh(30, 3)], ids=str)
def test_the_order_of_the_points_and_points_without_weight_change_nothing(mesh):
    order = np.random.default_rng(1).permutation(mesh.k.size + 2)
    k = np.append(mesh.k, [0, ON_SHELL[4]])[order]
    weights = np.append(mesh.weights, [0, 0])[order]
    assert figures(av18.assess(mesh=(k, weights))) == figures(av18.assess(mesh=mesh))


def test_two_panels_may_share_a_point():
    half = trapezoid(6, 60)
    joined = av18.Mesh(np.append(half.k, half.k + 6), np.tile(half.weights, 2))
    assert figures(av18.assess(mesh=joined)) == pytest.approx(figures(av18.assess(mesh=trapezoid(12, 120))))


@pytest.mark.parametrize("distance", [0, 1e-15, 1e-9, -3.9e-5, 4.1e-5])
@pytest.mark.parametrize("place", [10, 47, -1])
def test_a_point_may_fall_on_an_on_shell_momentum(place, distance):
    def with_a_point_at(k):
        return av18.gauss_mesh([0, 2 * k, 9, 30], [41, 50, 30])  # the middle one of 41

    on_it = av18.assess(mesh=with_a_point_at(ON_SHELL[place] + distance))
    beside_it = av18.assess(mesh=with_a_point_at(ON_SHELL[place] * 1.003))
    assert on_it.phases == pytest.approx(beside_it.phases, rel=0.02, abs=2e-7)


def test_a_mesh_that_ends_below_an_on_shell_momentum_has_no_phase_there():
    result = av18.assess(mesh=av18.gauss_mesh([0, 1.5], 30))
    assert result.phases == np.inf
    assert np.isnan(result.deuteron)
    assert "The mesh ends too low to give a phase shift at 187 MeV or more." in str(result)
    assert np.isfinite(av18.assess(mesh=av18.gauss_mesh([0, 2.1], 30)).phases)


GAUSS = av18.gauss_mesh([0, 10], 40)


@pytest.mark.parametrize(
    ("mesh", "reason"),
    [
        (GAUSS.k, "it has no weights"),
        (av18.Mesh(GAUSS.k, GAUSS.weights * GAUSS.k**2), "they seem to hold a factor k² already"),
        (av18.Mesh(GAUSS.k, GAUSS.weights[::-1] ** 2), "the weights do not fit the spacing"),
        (av18.Mesh(GAUSS.k, 0 * GAUSS.k), "fewer than 4 points with a weight"),
        (av18.graded_mesh(3), "fewer than 4 points"),
        (av18.graded_mesh(601), "it has 601 points, and the standard test takes up to 600"),
    ],
)
def test_a_mesh_that_cannot_be_judged_is_refused_with_the_reason_before_any_work(mesh, reason):
    def unused(q):
        raise AssertionError

    with pytest.raises(ValueError, match=f"the mesh cannot be judged, because .*{reason}"):
        av18.assess(unused, mesh)


@pytest.mark.slow
def test_the_largest_mesh_is_judged():
    assert abs(av18.assess(mesh=av18.graded_mesh(600)).deuteron) < 2e-8


def test_the_part_of_the_end_is_what_remains_with_many_points():
    errors = errors_of(av18.gauss_mesh([0, 3, 12], 12))
    many_points = av18.assess(mesh=av18.gauss_mesh([0, 3, 12], 70))
    assert errors.of_end == pytest.approx((many_points.deuteron, many_points.phases), rel=1e-3)
    assert errors.of_end.deuteron + errors.of_points.deuteron == pytest.approx(errors.shifts.deuteron)


ONLY_THE_END = "A higher end would help, but more points would not."
THE_END_AT_THE_SAME_SPACING = (
    "A higher end would help if the points stay as close together, but more points alone would not."
)
ONLY_POINTS = "More points would help, but a higher end would not."
BOTH = "To do better, it needs more points and a higher end together."


@pytest.mark.slow
@pytest.mark.parametrize(
    ("end", "points", "advice"),
    [(10, 60, ONLY_THE_END), (6, 30, ONLY_THE_END), (30, 12, ONLY_POINTS), (50, 20, ONLY_POINTS), (15, 19, BOTH)],
)
def test_the_advice_comes_true(end, points, advice):
    def error(end, points):
        return av18.assess(mesh=av18.gauss_mesh([0, 3, end], points)).phases

    assert str(av18.assess(mesh=av18.gauss_mesh([0, 3, end], points))).endswith(advice)
    now = error(end, points)
    assert error(1.5 * end, 3 * points) < now / 3
    if advice != BOTH:
        assert (error(end, 3 * points) < now / 2) == (advice == ONLY_POINTS)
        assert (error(1.5 * end, points) < now / 2) == (advice == ONLY_THE_END)


def test_errors_that_cancel_are_said_to_and_neither_remedy_is_advised_alone():
    text = str(av18.assess(mesh=av18.gauss_mesh([0, 3, 20], 30)))
    assert "shifted by −1.7 eV" in text
    assert "would still cause +5.3 eV" in text
    assert text.endswith(f"The two shifts have opposite signs.\n{BOTH}")
    assert "opposite" not in str(av18.assess(mesh=av18.gauss_mesh([0, 8], 100)))


def to_six_digits(mesh):
    return av18.Mesh(*([float(f"{value:.6g}") for value in column] for column in (mesh.k, mesh.weights)))


@pytest.mark.parametrize(
    ("mesh", "ending"),
    [
        (av18.graded_mesh(20), "so only its points limit it.\nMore points would help."),
        (av18.graded_mesh(80), "There is no spurious bound state.\nIt needs no more points."),
        (av18.gauss_mesh([0, 3], 40), f"at 3 fm⁻¹, no number of points can bind the deuteron.\n{ONLY_THE_END}"),
        (av18.gauss_mesh([0, 100], 8), f"and none from its upper end at 100 fm⁻¹.\n{ONLY_POINTS}"),
        (av18.gauss_mesh([0.3, 30], 80), "leaves out the momenta below about 0.30 fm⁻¹, so it should begin at 0."),
        (av18.gauss_mesh([0, 3, 10], 2), ONLY_POINTS),  # its weights are round, but have not been rounded
        (to_six_digits(av18.graded_mesh(80)), "More points, or more digits in its rounded numbers, would help."),
    ],
)
def test_the_advice_in_special_cases(mesh, ending):
    assert str(av18.assess(mesh=mesh)).endswith(ending)


@pytest.mark.parametrize(
    ("mesh", "is_warned_of"),
    [
        (av18.gauss_mesh([0, 3, 10], 60), True),
        (av18.gauss_mesh([0, 3, 10.9], 40), True),
        (av18.gauss_mesh([0, 3, 11], 40), False),
        (av18.gauss_mesh([0, 3], 40), True),
        (av18.tangent_mesh(32, 1), True),
        (av18.graded_mesh(20), False),
    ],
    ids=str,
)
def test_a_warning_is_due_past_a_kev_or_a_tenth_of_a_degree(mesh, is_warned_of):
    assert sentences.needs_warning(errors_of(mesh).shifts) == is_warned_of


def test_an_expansion_is_judged_by_the_states_that_it_binds_on_the_given_mesh():
    form, far_reaching = av18.Poles(13), av18.graded_mesh(42)
    levels = sum(map(len, bound_states_on(far_reaching, form).values()))
    assert av18.assess(form, far_reaching).spurious == levels - 1 > 0
    assert av18.assess(form, GAUSS).spurious == 0


def test_the_result_for_a_mesh_can_be_pickled():
    result = av18.assess(mesh=GAUSS)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


@pytest.mark.parametrize(("end", "points"), [(10, 24), (6, 12), (8, 20)])
def test_a_mesh_with_no_points_to_spare_is_not_told_simply_to_end_higher(end, points):
    def shift(end, points):
        return abs(av18.assess(mesh=av18.gauss_mesh([0, end], points)).deuteron)

    assert shift(2 * end, points) > shift(end, points) > 10 * shift(2 * end, 2 * points)
    assert str(av18.assess(mesh=av18.gauss_mesh([0, end], points))).endswith(THE_END_AT_THE_SAME_SPACING)


@pytest.mark.parametrize("points", [36, 40, 62])
def test_rounding_beside_a_point_is_not_blamed_on_too_few_points(points):
    """Each of these converged meshes has a point within 5e-5 fm⁻¹ of one of the test's momenta."""
    mesh = av18.gauss_mesh([0, 3, 10, 30], points)
    assert errors_of(mesh).of_points.phases < 1e-7
    assert "more points would not" in str(av18.assess(mesh=mesh))
