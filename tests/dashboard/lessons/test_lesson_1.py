import numpy as np
import pytest
from scipy.integrate import simpson

from av18model.definition.constants import HBAR_C
from tests.dashboard.lessons.measuring import radial, step_of, transform, zeros_of

# Distances in fm, out to where every function has died away.
R = np.linspace(0, 30, 6001)


def test_the_unit_of_momentum():
    assert round(1 * HBAR_C) == 197


def test_the_formula_gives_the_transform():
    step = step_of(1, 1)
    q = step.asked.at_q
    integral = simpson(np.sinc(q * R / np.pi) * radial(step.asked.function, R) * R**2, x=R)
    assert 1 / (2 * np.pi**2) * integral == pytest.approx(transform(step.asked.function, q))


def test_the_place_of_the_well():
    step = step_of(1, 1)
    deepest = R[radial(step.asked.function, R).argmin()]
    assert deepest == pytest.approx(1, rel=0.2)


def test_the_height_of_the_core():
    step = step_of(1, 1)
    potential = radial(step.asked.function, R)
    assert round(potential[0] / -potential.min()) == 34


def test_the_core_and_the_well_nearly_cancel():
    step = step_of(1, 1)
    assert step.answered.at_q == 0
    oscillation = np.sinc(0 * R / np.pi)
    assert (oscillation == 1).all()
    integrand = oscillation * radial(step.answered.function, R) * R**2
    assert abs(integrand.sum()) < 0.05 * abs(integrand).sum()


def test_the_first_lobe_covers_the_core():
    step = step_of(1, 2)
    edge_of_core = zeros_of(R, radial(step.asked.function, R))[0]
    assert step.asked.at_q * edge_of_core < np.pi


def test_the_first_q_is_near_the_peak():
    step = step_of(1, 2)
    peak = transform(step.asked.function, np.linspace(0, 10, 101)).max()
    assert transform(step.asked.function, step.asked.at_q) > 0.99 * peak


def test_the_transform_falls_far_faster_than_q_grows():
    step = step_of(1, 2)
    assert step.answered.at_q / step.asked.at_q == 5
    before, after = transform(step.asked.function, [step.asked.at_q, step.answered.at_q])
    assert abs(before / after) > 100 * 5


def share_beyond(distance, function):
    weight = abs(radial(function, R)) * R**2
    return weight[distance < R].sum() / weight.sum()


def test_the_pions_tail_is_long():
    step = step_of(1, 3)
    assert share_beyond(3, step.asked.function) > 0.1


def test_the_range_of_the_short_function():
    step = step_of(1, 3)
    assert share_beyond(1.5, step.answered.function) < 0.03
    assert share_beyond(0.75 * 1.5, step.answered.function) > 0.03


def width_at(fraction, function):
    q = np.linspace(0, 10, 501)
    size = abs(transform(function, q))
    return q[size > fraction * size.max()][-1]


def test_the_short_function_is_wider_in_q():
    step = step_of(1, 3)
    assert width_at(0.5, step.answered.function) > 1.5 * width_at(0.5, step.asked.function)


def test_the_momentum_in_a_nucleus_is_the_mean_of_a_fermi_gas():
    density = 0.16  # of nuclear matter, in fm⁻³
    fermi_momentum = (1.5 * np.pi**2 * density) ** (1 / 3)
    assert 0.75 * fermi_momentum == pytest.approx(1, rel=0.2)


def test_the_far_transform_is_less_than_a_pixel_high():
    step = step_of(1, 4)
    q = np.linspace(*step.asked.q, 501)
    size = abs(transform(step.asked.function, q))
    assert size[q >= 15].max() < 1e-3 * size.max()
    assert size[q >= 0.75 * 15].max() > 1e-3 * size.max()


def test_the_transform_changes_sign_once():
    step = step_of(1, 4)
    q = np.linspace(*step.answered.q, 501)
    assert zeros_of(q, transform(step.answered.function, q)).size == 1


def test_the_far_transform_is_a_power_law():
    step = step_of(1, 4)
    end = step.answered.q[1]
    q = np.linspace(end / 2, end, 6)
    size = abs(transform(step.answered.function, q))
    powers = np.diff(np.log(size)) / np.diff(np.log(q))
    assert powers.max() < 0
    assert np.ptp(powers) < 0.05
