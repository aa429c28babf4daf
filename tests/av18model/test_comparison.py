import copy
import pickle

import numpy as np
import panel as pn
import param
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import av18model as av18
from tests.cases.expansions import EXACT, Compiled, FromTable, Scaled


class RefitsLate(Scaled):
    """Its watcher comes after those that param.depends makes."""

    def __init__(self, **params):
        super().__init__(**params)
        self._scale = self.factor
        self.param.watch(lambda event: setattr(self, "_scale", event.new), "factor")

    def __call__(self, q):
        return self._scale / self.factor * super().__call__(q)


@pytest.mark.parametrize("measure", ["relative", "absolute", "peak"])
def test_its_arrays_are_those_of_the_library_and_follow_every_change(measure):
    comparison = av18.Comparison(av18.Rational(20))
    comparison.expansion.scale, comparison.q_range, comparison.measure = 5, (1, 9), measure
    q = comparison.q
    exact, approximate = av18.Transform()(q), av18.Rational(20, 5)(q)
    assert (q[0], q[-1]) == (1, 9)
    assert_array_equal([comparison.exact, comparison.approximate], [exact, approximate])
    assert_array_equal(comparison.errors, getattr(av18, f"{measure}_error")(approximate, exact))
    assert_array_equal(comparison.worst, abs(av18.peak_error(approximate, exact)).max(axis=1))


@pytest.mark.parametrize("make", [Scaled, Compiled, RefitsLate, lambda: FromTable([1.0])])
def test_it_follows_a_new_expansion_and_lets_go_of_the_old(make):
    comparison, seen = av18.Comparison(old := av18.Rational(20)), []
    comparison.expansion = make()
    pn.bind(lambda errors: seen.append((errors, comparison.worst)), comparison.param.errors, watch=True)
    old.terms = 5
    comparison.expansion.factor = 1.02
    [(errors, worst)] = seen
    assert np.median(errors) == pytest.approx(0.02 / 1.01) and worst.max() == pytest.approx(0.02)


def test_the_slow_results_are_computed_once_for_each_expansion():
    comparison = av18.Comparison(Scaled())
    budget, state = comparison.budget, comparison.deuteron
    comparison.q_range = (0, 5)
    assert comparison.budget is budget and comparison.deuteron is state
    comparison.expansion.factor = 1.001
    assert comparison.deuteron.energy - state.energy == pytest.approx(comparison.budget.shift, rel=0.01)
    # A factor on the potential moves the energy by that share of its mean potential energy.
    assert comparison.budget.shift == pytest.approx(0.001 * (state.energy - state.kinetic), rel=1e-5)


def test_no_old_number_stays_when_the_expansion_fails():
    comparison = av18.Comparison(av18.Chebyshev(terms=(9, 9, 9)))
    with pytest.raises(ValueError, match="terms must be one number"):
        comparison.expansion.edges = (0, 30)
    assert np.isnan(comparison.errors).all() and np.isnan(comparison.worst).all()
    comparison.expansion.terms = 9
    assert_allclose(comparison.approximate, av18.Chebyshev((0, 30), 9)(comparison.q))


@pytest.mark.parametrize(
    ("name", "value"),
    [("q_range", (5, 5)), ("q_range", (0, 201)), ("measure", "rms"), ("expansion", av18.Rational), ("expansion", None)],
)
def test_a_bad_value_is_refused_by_name_and_changes_nothing(name, value):
    comparison = av18.Comparison()
    before = getattr(comparison, name)
    with pytest.raises(ValueError, match=name):
        setattr(comparison, name, value)
    assert getattr(comparison, name) is before


def test_its_results_cannot_be_changed():
    comparison = av18.Comparison()
    with pytest.raises(TypeError, match="onstant"):
        comparison.errors = np.zeros(3)
    assert not any(getattr(comparison, name).flags.writeable for name in ("q", "exact", "approximate", "errors"))


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
def test_a_copy_follows_its_own_expansion(duplicate):
    twin = duplicate(comparison := av18.Comparison(Scaled(), q_range=(0, 3)))
    twin.expansion.factor = 1.05
    assert twin.q[-1] == 3 and twin.worst.max() == pytest.approx(0.05) and comparison.worst[0] < 1e-12


def test_it_follows_a_part_of_its_expansion_and_ignores_a_counter():
    class Wrapper(Scaled):
        part = param.ClassSelector(class_=Scaled, default=Scaled())
        calls = param.Integer(0)

        def __call__(self, q):
            self.calls += 1
            return self.part(q)

    comparison = av18.Comparison(Wrapper())
    for factor in (1.02, 1.03):
        comparison.expansion.part.factor = factor
        assert comparison.worst.max() == pytest.approx(factor - 1)
        comparison.expansion.part = Scaled()


def test_a_slow_result_is_fresh_for_a_callback_on_the_expansion_itself():
    comparison, shifts = av18.Comparison(Scaled()), []
    assert abs(comparison.budget.shift) < 1e-9
    pn.bind(lambda factor: shifts.append(comparison.budget.shift), comparison.expansion.param.factor, watch=True)
    comparison.expansion.factor = 1.01
    assert shifts == [av18.error_budget(Scaled(factor=1.01)).shift]


class Knob(param.Parameterized):
    factor = param.Number(1.0)


class WithKnob(Scaled):
    knob = param.ClassSelector(class_=Knob, default=Knob())

    def __call__(self, q):
        return self.knob.factor * super().__call__(q)


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
def test_a_copy_of_a_watched_part_does_not_take_the_comparison_along(duplicate):
    comparison = av18.Comparison(WithKnob())
    twin = duplicate(comparison)
    announced = []
    for watched in (comparison, twin):
        watched.param.watch(lambda event: announced.append((event.obj, event.new.max())), "worst")
    duplicate(comparison.expansion).knob.factor = 1.02
    twin.expansion.knob.factor = 1.05
    assert announced == [(twin, pytest.approx(0.05))]
    assert comparison.worst.max() < 1e-7


class OfFactor(av18.Comparison):
    def __init__(self, factor):
        super().__init__(Scaled(factor=factor))


def test_a_copy_of_a_subclass_with_its_own_constructor_follows_its_expansion():
    twin = copy.deepcopy(OfFactor(1.02))
    twin.expansion.factor = 1.05
    assert twin.worst.max() == pytest.approx(0.05)


class Model(Knob):
    def values(self, q):
        return self.factor * EXACT(q)


class CallableModel(Model):
    __call__ = Model.values


class PlainModel:
    factor = 1.0
    values = __call__ = Model.values


@pytest.mark.parametrize("function", [lambda q: 1.001 * EXACT(q), Scaled(factor=1.001).snapshot()])
def test_it_accepts_any_function_of_q(function):
    comparison = av18.Comparison(function)
    exact = av18.deuteron()
    shift = 0.001 * (exact.energy - exact.kinetic)
    assert comparison.worst.max() == pytest.approx(0.001, rel=1e-4)
    assert comparison.budget.shift == pytest.approx(shift, rel=1e-4)
    assert comparison.deuteron.energy - exact.energy == pytest.approx(shift, rel=0.01)


@pytest.mark.parametrize(
    ("kind", "method"), [(CallableModel, None), (Model, "values"), (PlainModel, None), (PlainModel, "values")]
)
def test_it_follows_the_object_behind_a_function(kind, method):
    model = kind()
    comparison = av18.Comparison(getattr(model, method) if method else model)
    announced = []
    comparison.param.watch(lambda event: announced.append(event.new.max()), "worst")
    model.factor = 1.02
    assert comparison.worst.max() == pytest.approx(0.02)
    assert announced == ([] if kind is PlainModel else [pytest.approx(0.02)])


@pytest.mark.parametrize("wrong", [av18.Rational, 3.0])
def test_what_is_no_function_of_q_is_refused_in_plain_words(wrong):
    with pytest.raises(ValueError, match=r"expansion must be an expansion, such as Rational\(\), or a function of q"):
        av18.Comparison(wrong)
