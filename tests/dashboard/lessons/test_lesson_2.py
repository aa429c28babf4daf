import numpy as np
import pytest
from scipy.special import spherical_jn

import av18model as av18
from av18model.definition.functions import CENTRAL, FUNCTIONS, SPIN
from tests.dashboard.lessons.measuring import function_of, step_of

K_IN = np.array([0.3, -0.5, 0.7])
K_OUT = np.array([1.1, 0.2, -0.4])


def operator(label):
    return av18.operators(K_OUT, K_IN)[av18.LABELS.index(str(label))]


def operators_of_kind(kind):
    return sorted({function.source for function in FUNCTIONS if function.structure.kind == kind})


def labels_from(source):
    return sorted(function.label for function in FUNCTIONS if function.source == source)


def test_the_title_counts_the_operators():
    assert len(av18.radial(1.0)) == 18
    assert len(av18.operators(K_OUT, K_IN)) == 24


def test_two_protons_have_their_isospins_up():
    sum_of_tau_z = function_of(18).weight(spin=0, isospin=1, pair="pp")
    assert sum_of_tau_z / 2 == 0.5 + 0.5


def test_the_first_operator_is_a_number():
    step = step_of(2, 1)
    assert (operator(step.asked.function) == 1 * np.eye(4)).all()


def test_spin_leaves_the_bessel_function_as_it_is():
    step = step_of(2, 1)
    assert spherical_jn(0, 2.0) == pytest.approx(np.sin(2.0) / 2.0)
    assert function_of(step.asked.function).structure.order == 0
    assert function_of(step.answered.function).structure.order == 0


def test_the_spin_operator_gives_one_term():
    step = step_of(2, 1)
    function = function_of(step.answered.function)
    assert function.structure == CENTRAL
    assert function.factors == (SPIN,)
    assert len(labels_from(function.source)) == 1


def test_the_spin_orbit_operator_has_the_cross_product():
    step = step_of(2, 2)
    both_spins_up = operator(step.answered.function)[0, 0]
    assert both_spins_up == pytest.approx(1j * np.cross(K_IN, K_OUT)[2])


def test_one_power_of_l_raises_the_bessel_order():
    step = step_of(2, 2)
    function = function_of(step.answered.function)
    assert function_of(step.asked.function).structure.order == 0
    assert function.structure.order == 1
    assert len(labels_from(function.source)) == 1


def test_l_squared_gives_two_terms_from_one_radial_function():
    step = step_of(2, 3)
    assert 9 in operators_of_kind("L²")
    assert labels_from(9) == [step.asked.function, step.answered.function]
    assert len(labels_from(9)) == 2


def test_part_a_has_the_square_of_the_cross_product():
    step = step_of(2, 3)
    cross_product = np.linalg.norm(np.cross(K_OUT, K_IN))
    assert abs(operator(step.asked.function)) == pytest.approx(cross_product**2 * np.eye(4))
    assert function_of(step.asked.function).structure.order == 2


def test_part_b_has_the_scalar_product():
    step = step_of(2, 3)
    assert operator(step.answered.function) == pytest.approx(2 * (K_OUT @ K_IN) * np.eye(4))
    assert function_of(step.answered.function).structure.order == 1


def test_the_operators_with_l_squared():
    assert operators_of_kind("L²") == list(range(9, 12 + 1))


def test_the_operators_with_spin_orbit_squared():
    assert operators_of_kind("(L·S)²") == [13, 14]


def test_the_split_operators_make_up_the_count():
    quadratic = operators_of_kind("L²") + operators_of_kind("(L·S)²")
    assert all(labels_from(source) == [f"{source}a", f"{source}b"] for source in quadratic)
    assert len(quadratic) == 6
    assert len(av18.radial(1.0)) == 18
    assert len(av18.LABELS) == 24


def test_the_tensor_operators_do_not_split():
    assert operators_of_kind("tensor") == [5, 6, 17]
    assert all(len(labels_from(source)) == 1 for source in (5, 6, 17))


def test_the_functions_and_the_operators_give_the_potential():
    functions = av18.Transform()(np.linalg.norm(K_OUT - K_IN))
    assert len(functions) == 24
    assert np.tensordot(functions, av18.operators(K_OUT, K_IN), 1) == pytest.approx(av18.potential(K_OUT, K_IN))
