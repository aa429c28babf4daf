"""Matrices are put into other codes' conventions by hand here, and the check must undo that."""

import numpy as np
import pytest

import av18model as av18
from tests.support import public

MESH = av18.gauss_mesh([0, 2, 8], 7)
K, W = MESH.k, MESH.weights
HBAR_C = 197.327053
NO_POWER_OF_I = np.array([[1, -1], [-1, 1]])[..., None, None]


def rounded(values, digits):
    return np.array([float(f"{value:.{digits - 1}e}") for value in values.ravel()]).reshape(values.shape)


def checked(matrix, mesh=MESH, **options):
    [check] = av18.check_matrices(matrix, mesh, **options)
    return check


CONSTANTS = [
    unit * norm
    for unit in (1, 1 / 41.47108, HBAR_C**-3, (HBAR_C / 1000) ** -3 / 1000)
    for norm in (1, np.pi / 2, 2, (2 * np.pi) ** 3, 2 * np.pi**2)
]
FUNCTIONS = [1, np.outer(K, K), np.outer(np.sqrt(W) * K, np.sqrt(W) * K), W * K**2]
CASES = [
    ("1S0", "nn", False),
    ("3S1-3D1", "np", True),
    ("3P0", "pp", False),
    ("3P2-3F2", "np", False),
    ("1F3", "np", False),
    ("3D2", "np", True),
    ("3K8-3M8", "np", False),
]


@pytest.mark.slow
@pytest.mark.parametrize("at", range(len(CONSTANTS)))
def test_every_convention_is_undone(at):
    (channel, pair, em), unit = CASES[at % 7], (1, HBAR_C, HBAR_C / 1000)[at % 3]
    exact = av18.partial_wave(channel, K, pair=pair, em=em)
    theirs = exact * CONSTANTS[at] * FUNCTIONS[at % 4] * (NO_POWER_OF_I if at % 2 and len(exact) == 2 else 1)
    check = checked(theirs[::-1, ::-1] if at > 9 else theirs, av18.Mesh(K * unit, W * unit))
    assert (check.recognised, check.channel, check.pair, check.em) == (True, channel, pair, em)
    assert check.error < 1e-10 and check.k == pytest.approx(K)
    np.testing.assert_allclose(check.matrix, exact, atol=1e-10)


@pytest.mark.parametrize(("unit", "hbar_c"), [("MeV", HBAR_C), ("GeV", HBAR_C / 1000)])
def test_a_code_in_natural_units_may_keep_its_mesh_in_another_file(unit, hbar_c, tmp_path):
    k, w = K * hbar_c, W * hbar_c
    np.savetxt(tmp_path / "mesh.txt", np.c_[k, w], header=f"k({unit}) weight")
    in_natural_units = av18.partial_wave("1S0", K) * (hbar_c / HBAR_C) / hbar_c**3
    for function in (np.outer(k, k), w * k**2):
        check = checked(in_natural_units * function, tmp_path / "mesh.txt")
        assert check.recognised and check.error < 1e-10
        assert "The momenta come from the mesh, and" in str(check) and "Its momenta" not in str(check)


def test_in_a_square_matrix_either_wave_may_come_first_but_transposed_blocks_are_an_error():
    (ss, sd), (ds, dd) = av18.partial_wave("3S1", K)
    assert checked(np.block([[dd, ds], [sd, ss]])).error < 1e-10
    wrong = checked(np.block([[ss, sd.T], [ds.T, dd]]))
    assert wrong.channel == "3S1-3D1" and not wrong.recognised and wrong.error > 0.1
    assert "This matrix binds no deuteron" in str(wrong)


def test_relativistic_factors_are_named():
    side = (1 + (HBAR_C * K / 938.27231) ** 2) ** -0.25
    check = checked(av18.partial_wave("1D2", K, pair="pp") * np.outer(side, side))
    assert check.error < 1e-12 and "V(k, k′) × √(M/E) √(M/E′)" in str(check)


@pytest.mark.parametrize("block", [(0, 0), (0, 1), (1, 0), (1, 1)], ids=str)
def test_one_block_alone_leaves_the_others_nan(block):
    check = checked(av18.partial_wave("3D3", K)[block])
    assert check.channel == "3D3-3G3" and check.error < 1e-12
    assert np.argwhere(~np.isnan(check.matrix[..., 0, 0])).tolist() == [list(block)]


@pytest.mark.parametrize(
    ("options", "channel"),
    [
        ({}, "3S1-3D1"),
        ({"unit": "fm", "pair": "nn", "em": True}, "3P2-3F2"),
        ({"pair": "pp", "em": True, "coulomb_radius": 13.5}, "1S0"),
        ({}, "1M9"),
    ],
)
@pytest.mark.parametrize("name", ["v.csv", "v.npz", "v.out"])
def test_our_own_exports_are_exact(name, options, channel, tmp_path):
    av18.save_matrix(tmp_path / name, channel, MESH, **options)
    check = checked(tmp_path / name, None)
    assert (check.channel, check.pair, check.em) == (channel, options.get("pair", "np"), "em" in options)
    assert check.error < 1e-13


def test_a_factor_without_a_name_is_an_error():
    check = checked(1.03 * av18.partial_wave("1S0", K, pair="pp") * np.pi / 2)
    assert (check.recognised, check.pair, check.error) == (True, "pp", pytest.approx(0.03))
    assert "1.03 times AV18" in str(check) and "× π/2" in str(check)
    assert not checked(-av18.partial_wave("1S0", K)).recognised


@pytest.mark.parametrize("wrong", [0.0, 1e12])
def test_one_bad_element_shows_as_the_error_with_its_place(wrong):
    matrix = av18.partial_wave("3P2", K, pair="nn")
    error = abs(wrong - matrix[0, 1, 3, 8]) / np.abs(matrix).max()
    matrix[0, 1, 3, 8] = wrong
    check = checked(matrix)
    assert (check.recognised, check.pair, check.em, check.error) == (True, "nn", False, pytest.approx(error))
    assert f"k = {K[3]:.4g} and k′ = {K[8]:.4g} fm⁻¹ in the block ⟨³P₂|V|³F₂⟩" in str(check)
    assert "not symmetric" in str(check) and "does not explain" in str(check)


def test_a_wrong_block_is_no_convention():
    matrix = av18.partial_wave("3D3", K)
    matrix[0, 1] *= -1
    check = checked(matrix)
    assert (check.recognised, check.channel) == (False, "3D3-3G3") and "not symmetric" in str(check)


def test_too_few_digits_leave_the_pair_open():
    matrix = av18.partial_wave("3F3", K, pair="nn")
    few, many = (checked(rounded(matrix, digits)) for digits in (2, 9))
    assert (few.recognised, few.pair, many.pair) == (True, None, "nn")
    assert "too few digits to tell whether the pair is nn or pp" in str(few)
    assert all("explains that error" in str(one) and "not symmetric" not in str(one) for one in (few, many))
    assert checked(rounded(matrix, 2), pair="nn").pair == "nn"


def test_a_fixed_point_format_explains_large_errors_at_small_momenta():
    check = checked((av18.partial_wave("1S0", K) * np.outer(W * K * K, W * K * K) ** 0.5 / 41.47108).round(5))
    assert check.recognised and check.error > 1e-3
    assert "5 decimal places, and the rounding of its numbers explains" in str(check)


def test_a_momentum_of_zero_hides_its_row():
    k = np.linspace(0, 5, 11)
    check = checked(av18.partial_wave("1S0", k) * np.outer(k, k), k)
    assert check.error < 1e-12 and np.isnan(check.matrix).sum() == 21


@pytest.mark.parametrize(
    "other",
    [
        np.ones((14, 14)),
        np.random.default_rng(1).normal(size=(14, 14)),
        -30 / np.outer(K**2 + 2.1, K**2 + 2.1),  # Yamaguchi's
        av18.partial_wave("1S0", K) * np.exp(-np.add.outer(K**4, K**4) / 2**4),  # cut off at 2 fm⁻¹
    ],
    ids=["constant", "noise", "separable", "regulated"],
)
def test_another_potential_is_not_recognised(other):
    check = checked(other)
    assert not check.recognised and check.error > 0.2 and "not recognised" in str(check)
    assert check.channel is None and check.error < 100, "the closest match should be of the matrix's own size"


def test_a_named_channel_is_the_only_one_tried():
    assert not checked(av18.partial_wave("1S0", K), channel="3P1").recognised
    with pytest.raises(ValueError, match="1S0 has one block"):
        checked(av18.partial_wave("3S1", K), channel="1S0")


def test_the_deuteron_separates_the_matrix_from_the_mesh():
    x, w = np.polynomial.legendre.leggauss(60)
    angle = np.pi / 4 * (x + 1)
    mesh = av18.Mesh(2 * np.tan(angle), np.pi / 2 * w / np.cos(angle) ** 2)
    report = str(checked(1.001 * av18.partial_wave("3S1", mesh, em=True), mesh))
    theirs, ours, converged = (-float(word[1:]) for word in report.split() if word.startswith("−2.2"))
    assert (ours, converged) == (pytest.approx(-2.224575, abs=2e-5), pytest.approx(-2.224575, abs=2e-6))
    # To first order, the shift is a thousandth of the potential energy.
    assert theirs - ours == pytest.approx(1e-3 * (converged - av18.deuteron(em=True).kinetic), rel=0.01)


@pytest.mark.parametrize(
    ("name", "channel", "error"),
    [("wiringa_1S0.dat", "1S0", 2.2e-6), ("wiringa_3S1.dat", "3S1-3D1", 2.0e-6), ("srg3d_n3lo_1S0.dat", None, None)],
)
def test_files_from_other_groups(name, channel, error):
    check = checked(public(name), None)
    assert (check.recognised, check.channel) == (bool(channel), channel)
    assert not channel or (check.pair, check.em, check.error) == ("np", True, pytest.approx(error, rel=0.1))
