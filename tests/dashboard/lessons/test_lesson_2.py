import numpy as np
import pytest
from scipy.special import spherical_jn

import av18model as av18
from av18model.definition.functions import CENTRAL, FUNCTIONS, SPIN
from tests.dashboard.helpers import made
from tests.dashboard.lessons.measuring import function_of
from tests.dashboard.lessons.quoting import OPENING, QuotedLesson

lesson = QuotedLesson(2)
lesson.exempt(1, "Argonne v18")

K_IN = np.array([0.3, -0.5, 0.7])
K_OUT = np.array([1.1, 0.2, -0.4])


def operator(label):
    return av18.operators(K_OUT, K_IN)[av18.LABELS.index(str(label))]


def operators_of_kind(kind):
    return sorted({function.source for function in FUNCTIONS if function.structure.kind == kind})


def labels_from(source):
    return sorted(function.label for function in FUNCTIONS if function.source == source)


@pytest.mark.parametrize(
    "quote",
    [
        lesson.answered(1, "Operator <function> is"),
        lesson.answered(2, "Operator <function> is"),
        lesson.asked(3, "Function <function>, in the box"),
        lesson.asked(3, "The derivative of the function gives <function>"),
        lesson.answered(3, "The derivative of the vector gives <function>"),
    ],
    ids=str,
)
def test_the_text_repeats_the_settings(quote):
    assert quote.written() == quote.settings()


@lesson.says(OPENING, "Why <in_r> operators become <in_q>")
def test_the_title_counts_the_operators(step, in_r, in_q):
    assert len(av18.radial(1.0)) == in_r
    assert len(av18.operators(K_OUT, K_IN)) == in_q


@lesson.says(1, "is a sum of <count> terms")
def test_the_number_of_terms(step, count):
    assert len(av18.radial(1.0)) == count


@lesson.says(1, "Isospin works like a spin <isospin>, for which up means a proton")
def test_two_protons_have_their_isospins_up(step, isospin):
    sum_of_tau_z = function_of(18).weight(spin=0, isospin=1, pair="pp")
    assert sum_of_tau_z / 2 == isospin + isospin


@lesson.says(1, "The first operator is simply <value>")
def test_the_first_operator_is_a_number(step, value):
    assert (operator(step.asked.function) == value * np.eye(4)).all()


@lesson.says(1, r"$j_<order>(x) = \sin(x) / x$", "the box still has $j_<order>$")
def test_spin_leaves_the_bessel_function_as_it_is(step, order):
    assert spherical_jn(order, 2.0) == pytest.approx(np.sin(2.0) / 2.0)
    assert function_of(step.asked.function).structure.order == order
    assert function_of(step.answered.function).structure.order == order


@lesson.says(1, r"is $\sigma_1\cdot\sigma_2$", "One term in r gives <count> term in q")
def test_the_spin_operator_gives_one_term(step, count):
    function = function_of(step.answered.function)
    assert function.structure == CENTRAL
    assert function.factors == (SPIN,)
    assert len(labels_from(function.source)) == count


@lesson.says(2, r"is $\mathbf{L}\cdot\mathbf{S}$", r"Only the cross product $\mathbf{k}\times\mathbf{k}'$ does")
def test_the_spin_orbit_operator_has_the_cross_product(step):
    both_spins_up = operator(step.answered.function)[0, 0]
    assert both_spins_up == pytest.approx(1j * np.cross(K_IN, K_OUT)[2])


@lesson.says(2, "turns $j_<before>$ into the next spherical Bessel function, $j_<after>$", "gives <count> term in q")
def test_one_power_of_l_raises_the_bessel_order(step, before, after, count):
    function = function_of(step.answered.function)
    assert function_of(step.asked.function).structure.order == before
    assert function.structure.order == after
    assert len(labels_from(function.source)) == count


@lesson.says(3, r"Operator <source> is $\mathbf{L}^2$", "It gives <count>, by", "the same function $V_<source>(r)$")
def test_l_squared_gives_two_terms_from_one_radial_function(step, source, count):
    assert source in operators_of_kind("L²")
    assert labels_from(source) == [step.asked.function, step.answered.function]
    assert len(labels_from(source)) == count


@lesson.says(3, r"it becomes $(\mathbf{k}'\times\mathbf{k})^<power>$", "with $j_<order>$. The derivative")
def test_part_a_has_the_square_of_the_cross_product(step, power, order):
    cross_product = np.linalg.norm(np.cross(K_OUT, K_IN))
    assert abs(operator(step.asked.function)) == pytest.approx(cross_product**power * np.eye(4))
    assert function_of(step.asked.function).structure.order == order


@lesson.says(3, r"with $j_<order>$ and the operator $<factor>\,\mathbf{k}'\cdot\mathbf{k}$")
def test_part_b_has_the_scalar_product(step, order, factor):
    assert operator(step.answered.function) == pytest.approx(factor * (K_OUT @ K_IN) * np.eye(4))
    assert function_of(step.answered.function).structure.order == order


@lesson.says(4, r"Operators <first> to <last> contain $\mathbf{L}^2$")
def test_the_operators_with_l_squared(step, first, last):
    assert operators_of_kind("L²") == list(range(first, last + 1))


@lesson.says(4, r"operators <first> and <second> contain $(\mathbf{L}\cdot\mathbf{S})^2$")
def test_the_operators_with_spin_orbit_squared(step, first, second):
    assert operators_of_kind("(L·S)²") == [first, second]


@lesson.says(4, "Each of these <split> splits into a part a and a part b, which makes <in_r> + <added> = <in_q>")
def test_the_split_operators_make_up_the_count(step, split, in_r, added, in_q):
    quadratic = operators_of_kind("L²") + operators_of_kind("(L·S)²")
    assert all(labels_from(source) == [f"{source}a", f"{source}b"] for source in quadratic)
    assert len(quadratic) == split == added
    assert len(av18.radial(1.0)) == in_r
    assert len(av18.LABELS) == in_q


@lesson.says(4, "The *tensor* operators <first>, <second> and <third>", "for them the second term cancels")
def test_the_tensor_operators_do_not_split(step, first, second, third):
    assert operators_of_kind("tensor") == [first, second, third]
    assert all(len(labels_from(source)) == 1 for source in (first, second, third))


@lesson.says(4, "The map has one row for each of the <count> functions")
def test_the_rows_of_the_map(step, count):
    assert len(made("accuracy.rational_map").y.ticks) == count


@lesson.says(4, "If you store these <count> functions of one variable, you have the whole *strong* potential")
def test_the_functions_and_the_operators_give_the_potential(step, count):
    functions = av18.Transform()(np.linalg.norm(K_OUT - K_IN))
    assert len(functions) == count
    assert np.tensordot(functions, av18.operators(K_OUT, K_IN), 1) == pytest.approx(av18.potential(K_OUT, K_IN))
