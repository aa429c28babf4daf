import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from av18model.definition.constants import KINETIC
from av18model.observables.scattering.k_matrix import on_shell_momentum
from av18model.waves.magnetic_tail import legendre_q
from tests.support import element, rows, tangent_mesh


@pytest.mark.parametrize(("form", "tolerance"), [(None, 3e-6), (av18.Chebyshev(), 2e-5)])
def test_elements_above_100_meet_the_reference(form, tolerance):
    assert max(abs(element(row, form=form) - float(row["value"])) for row in rows("partial_waves_high_k")) < tolerance


@pytest.mark.parametrize("options", [{}, {"em": True}, {"pair": "pp", "em": True, "coulomb_radius": 8}])
def test_a_large_point_in_the_mesh_leaves_the_other_elements_as_they_are(options):
    k = np.array([0, 0.3, 2, 24, 26, 70, 100])
    alone, among = (av18.partial_waves(mesh, j_max=5, **options) for mesh in (k, np.r_[3000, k]))
    assert max(abs(among[name][..., 1:, 1:] - alone[name]).max() for name in alone) < 1e-10


def test_the_forward_peak_keeps_its_digits_up_to_the_limit():
    # For k ≫ 1/range the element tends to ∫ V cos(Δk r) dr / (π k k′), whatever l is.
    for name in ("1S0", "3P2", "1G4"):
        scaled = [av18.partial_wave(name, k, k - 1).ravel() * k * (k - 1) for k in (3e3, 1e5)]
        assert_allclose(*scaled, atol=10)


def test_the_textbook_k_matrix_equation_on_a_tangent_mesh_gives_our_phase():
    (k, weights), k0 = tangent_mesh(100), on_shell_momentum(np.array([50.0]), "np")[0]
    potential = av18.partial_wave("1S0", np.r_[k, k0])[0, 0] / KINETIC["np"]
    poles = weights / (k0**2 - k**2)
    reactance = np.linalg.solve(np.eye(101) - potential * np.r_[poles * k**2, -(k0**2) * poles.sum()], potential)
    phase = np.degrees(np.arctan(-np.pi / 2 * k0 * reactance[-1, -1]))
    assert k.max() > 4000 and phase == pytest.approx(av18.phase_shifts("1S0", 50).item(), abs=1e-4)


@pytest.mark.parametrize("l_max", [2, 8, 21])
def test_legendre_q_agrees_with_arbitrary_precision(l_max):
    ratio = np.r_[1e-9, np.linspace(0.02, 0.98, 25), 0.9999]
    expected = [
        [mpmath.legenq(l, 0, (mpmath.mpf(r) + 1 / mpmath.mpf(r)) / 2, type=3).real for r in ratio] for l in (1, l_max)
    ]
    assert_allclose(legendre_q(l_max, ratio)[[1, l_max]], np.array(expected, float), rtol=1e-9)
