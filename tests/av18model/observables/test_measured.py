import pickle
from itertools import groupby

import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from av18model.definition.constants import ALPHA, HBAR_C
from av18model.observables.scattering import long_range
from av18model.observables.scattering.k_matrix import on_shell_momentum
from tests.support import public, rows

SPIN = ("a_y", "d_nn", "k_nn", "a_xx", "a_yy", "a_zz")
TABLES = {
    key: list(group) for key, group in groupby(rows("observables"), lambda row: (row["pair"], row["em"], row["t_lab"]))
}


@pytest.fixture
def coulomb_amplitude_alone(monkeypatch):
    """Leave out the other amplitudes of long range, for values that were computed without them."""
    monkeypatch.setattr(long_range, "_magnetic", lambda pair, theta: np.zeros((theta.size, 4, 4)))
    monkeypatch.setattr(long_range, "small_phases", lambda k, l: 0.0 * l)


@pytest.mark.usefixtures("coulomb_amplitude_alone")
@pytest.mark.parametrize(
    ("key", "form"),
    [
        *((key, None) for key in TABLES),
        (("np", "off", "100"), av18.Poles()),
        (("pp", "on", "200"), av18.Chebyshev.fit(1e-9)),
    ],
    ids=str,
)
def test_observables_meet_the_reference_values(key, form):
    (pair, em, t_lab), table = key, TABLES[key]
    result = av18.scatter(float(t_lab), [float(row["angle"]) for row in table], pair=pair, em=em == "on", form=form)
    assert_allclose(result.cross_section, [float(row["cross_section"]) for row in table], rtol=3e-5)
    for name in SPIN:
        assert_allclose(getattr(result, name), [float(row[name]) for row in table], rtol=0, atol=3e-5)


@pytest.mark.usefixtures("coulomb_amplitude_alone")
def test_navarro_perez_observables():
    names = dict(zip(("dsg", "p", "d", "dt", "axx", "ayy", "azz"), ("cross_section", *SPIN), strict=True))
    table = [line.split() for line in public("navarro_np_observables.dat").read_text().splitlines()]
    for t_lab in ("50", "350"):
        angles = sorted({float(angle) for t, angle, *_ in table if t == t_lab})
        result = av18.scatter(float(t_lab), angles, em=True, j_max=19, born=False)
        for _, angle, name, value in (row for row in table if row[0] == t_lab):
            ours = getattr(result, names[name])[angles.index(float(angle))]
            assert ours == pytest.approx(
                float(value), rel=0.006 if name == "dsg" else 0, abs=0 if name == "dsg" else 0.01
            )


@pytest.mark.parametrize(("pair", "t_lab"), [("np", 25), ("np", 300), ("nn", 150)])
def test_the_optical_theorem_and_the_integral_over_angles_give_the_total(pair, t_lab):
    cosine, weights = np.polynomial.legendre.leggauss(80)
    result = av18.scatter(t_lab, np.r_[0, np.degrees(np.arccos(cosine))], pair=pair, em=False)
    integral = 2 * np.pi * result.cross_section[1:] @ weights / (1 if pair == "np" else 2)
    optical = 10 * np.pi / on_shell_momentum(t_lab, pair) * np.trace(result.amplitude[0]).imag
    assert_allclose([integral, optical], av18.total_cross_section(t_lab, pair=pair, em=False), rtol=2e-6)


@pytest.mark.parametrize(("pair", "em"), [("nn", False), ("pp", True)])
def test_like_nucleons_scatter_symmetrically_about_90_degrees(pair, em):
    result = av18.scatter(120, [12, 55, 125, 168], pair=pair, em=em)
    for name, sign in (("cross_section", 1), ("a_y", -1), ("a_yy", 1), ("a_xx", 1)):
        assert_allclose(getattr(result, name), sign * getattr(result, name)[::-1], rtol=1e-9)
    assert_allclose(result.d_nn, result.k_nn[::-1], rtol=1e-9)


@pytest.mark.parametrize("em", [False, True])
def test_at_threshold_the_scattering_lengths_give_the_cross_section(em):
    singlet, triplet = (av18.low_energy(channel, em=em).scattering_length for channel in ("1S0", "3S1"))
    expected = 10 * np.pi * (singlet**2 + 3 * triplet**2)
    # The magnetic 1/r³ force leaves a trace of P₂(cos θ) even here, which these angles do not see.
    assert_allclose(4 * np.pi * av18.scatter(0, [54.7356, 125.2644], em=em).cross_section, expected, rtol=2e-5)
    assert av18.total_cross_section([[0, 1e-9]], em=em) == pytest.approx(np.full((1, 2), expected), rel=2e-5)


def test_slow_protons_scatter_as_mott_says():
    k, theta = on_shell_momentum(0.002, "pp"), np.radians([20, 57, 90])
    eta, (s, c) = ALPHA * 938.27231 / (2 * HBAR_C * k), np.array([np.sin(theta / 2), np.cos(theta / 2)]) ** 2
    mott = 10 * (eta / (2 * k)) ** 2 * (1 / s**2 + 1 / c**2 - np.cos(eta * np.log(s / c)) / (s * c))
    assert_allclose(av18.scatter(0.002, np.degrees(theta), pair="pp", em=True).cross_section, mott, rtol=2e-5)


def test_the_born_remainder_stands_in_for_the_high_waves():
    angles, gaps = np.linspace(0, 180, 37), {}
    converged = av18.scatter(350, angles).cross_section
    for j_max, born in ((19, False), (16, True)):
        gaps[born] = abs(av18.scatter(350, angles, j_max=j_max, born=born).cross_section / converged - 1).max()
    assert 0.004 < gaps[False] < 0.008 and gaps[True] < 1e-5


def test_the_waves_with_j_0_alone_are_flat_and_the_result_can_be_pickled():
    result = pickle.loads(pickle.dumps(av18.scatter(10, [5, 100], pair="nn", j_max=0, born=False, em=False)))
    phases = np.radians([av18.phase_shifts(name, 10, pair="nn").item() for name in ("1S0", "3P0")])
    assert_allclose(
        result.cross_section, 10 * (np.sin(phases) ** 2).sum() / on_shell_momentum(10, "nn") ** 2, rtol=1e-8
    )
    assert repr(result) == "Scattering(t_lab=10 MeV, 2 angles, j_max=0)"


def test_what_is_measured_has_the_electromagnetic_terms_by_default():
    assert av18.scatter(10, 10, pair="pp").cross_section == pytest.approx(790, abs=1)
    assert av18.scatter(10, 5).a_y < 0 < av18.scatter(10, 5, em=False).a_y
    assert av18.phase_shifts("1S0", 1, pair="P-P").item() == pytest.approx(32.68, abs=0.01)
    for pair in ("np", "nn"):
        assert av18.phase_shifts("1S0", 1, pair=pair) == av18.phase_shifts("1S0", 1, pair=pair, em=False)
        assert av18.total_cross_section(1, pair=pair) != av18.total_cross_section(1, pair=pair, em=False)
    assert av18.total_cross_section(1, pair="pp") == av18.total_cross_section(1, pair="pp", em=False)


@pytest.mark.parametrize(("t_lab", "angle"), [(10, 0), (10, 180), (0, 90)])
def test_protons_are_refused_where_the_coulomb_amplitude_diverges_and_told_the_way_out(t_lab, angle):
    with pytest.raises(ValueError, match="em=False"):
        av18.scatter(t_lab, angle, pair="pp")
    assert np.isfinite(av18.scatter(t_lab, angle, pair="pp", em=False).cross_section)
