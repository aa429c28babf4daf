"""However an expansion changes, a Comparison gives the numbers of the expansion as it is now.

The expansions here are the exact functions times a factor, so every result is known beforehand.
"""

import threading

import numpy as np
import param
import pytest
from param.parameterized import batch_call_watchers, discard_events

import av18model as av18
from tests.cases.expansions import EXACT, Scaled

DEUTERON = av18.deuteron()


class Refitted(Scaled):
    """Its values follow only from its fit. `extra` stands for something outside it, such as a file."""

    reload = param.Event()

    def __init__(self, **params):
        self.outside = {"extra": 0.0}
        super().__init__(**params)

    @param.depends("factor", "reload", watch=True, on_init=True)
    def _fit(self):
        self._fitted = self.factor + self.outside["extra"]

    def __call__(self, q):
        return self._fitted * EXACT(q)


class Counting(Scaled):
    calls = param.Integer(0)

    def __call__(self, q):
        self.calls += 1
        return super().__call__(q)


class Product(Scaled):
    parts = param.List()

    def __call__(self, q):
        return np.prod([getattr(part, "factor", part) for part in self.parts]) * EXACT(q)


def assert_results_are_for(factor, comparison):
    assert comparison.worst.max() == pytest.approx(abs(factor - 1), abs=1e-7)
    # A factor on the potential moves the energy by that share of its mean potential energy.
    shift = (factor - 1) * (DEUTERON.energy - DEUTERON.kinetic)
    assert comparison.budget.shift == pytest.approx(shift, rel=1e-5, abs=1e-8)


def read_once(expansion):
    comparison = av18.Comparison(expansion)
    assert_results_are_for(1, comparison)
    return comparison


def announced_by(comparison):
    """Return a list that gets the largest error whenever the comparison calls its watchers."""
    announced = []
    comparison.param.watch(lambda event: announced.append(round(event.new.max(), 6)), "worst", precedence=5)
    return announced


def fail(*events):
    raise ZeroDivisionError


@pytest.mark.parametrize(
    "reload",
    [
        lambda expansion: setattr(expansion, "reload", True),
        lambda expansion: expansion.param.trigger("reload"),
        lambda expansion: expansion.param.trigger("factor"),
    ],
    ids=["event", "triggered event", "triggered number"],
)
def test_a_refit_with_the_same_parameters_renews_everything(reload):
    comparison = read_once(Refitted())
    announced = announced_by(comparison)
    energy = comparison.deuteron.energy
    comparison.expansion.outside["extra"] = 0.001
    reload(comparison.expansion)
    assert_results_are_for(1.001, comparison)
    assert comparison.deuteron.energy - energy == pytest.approx(comparison.budget.shift, rel=0.01)
    assert announced == [0.001]


def test_what_was_read_inside_nested_batches_does_not_outlive_them():
    comparison = read_once(Refitted())
    announced = announced_by(comparison)
    with batch_call_watchers(comparison.expansion):
        with batch_call_watchers(comparison.expansion):
            comparison.expansion.factor = 1.02
        assert_results_are_for(1, comparison)  # the fit is still waiting
    assert_results_are_for(1.02, comparison)
    assert announced == [0.02]


def test_a_watcher_of_the_expansion_reads_the_new_results():
    comparison = read_once(Refitted())
    comparison.expansion.param.watch(lambda event: assert_results_are_for(1.02, comparison), ["factor", "reload"])
    comparison.expansion.outside["extra"] = 0.02
    comparison.expansion.reload = True
    comparison.expansion.param.update(factor=1.0, reload=True)


def test_a_change_whose_event_is_discarded_is_read_but_not_announced():
    comparison = read_once(Scaled())
    announced = announced_by(comparison)
    with discard_events(comparison.expansion):
        comparison.expansion.factor = 1.02
    assert_results_are_for(1.02, comparison)
    with discard_events(comparison):
        comparison.param.update(expansion=Scaled(factor=1.03), q_range=(0, 30), measure="absolute")
    assert_results_are_for(1.03, comparison)
    assert comparison.q[-1] == 30
    assert comparison.errors == pytest.approx(0.03 * EXACT(comparison.q), abs=1e-6)
    comparison.expansion.factor = 1.04
    assert announced == [0.04]


@pytest.mark.parametrize(
    "refine",
    [
        lambda comparison: setattr(comparison.expansion, "factor", 1.01),
        lambda comparison: setattr(comparison, "expansion", Refitted(factor=1.01)),
    ],
    ids=["changes it", "replaces it"],
)
def test_after_a_watcher_has_refined_the_expansion_the_last_word_is_on_the_refined_one(refine):
    comparison = read_once(Refitted())
    comparison.param.watch(lambda event: event.new.max() > 0.03 and refine(comparison), "worst")
    announced = announced_by(comparison)
    comparison.expansion.factor = 1.05
    assert_results_are_for(1.01, comparison)
    comparison.expansion.factor = 1.02
    assert announced == [0.05, 0.01, 0.02]


def test_watchers_that_never_agree_end_in_an_error(monkeypatch):
    monkeypatch.setattr(av18.comparison, "_MOST_ROUNDS", 5, raising=False)
    comparison = av18.Comparison(expansion := Scaled())
    comparison.param.watch(lambda event: setattr(expansion, "factor", expansion.factor + 1e-6), "worst")
    with pytest.raises(RuntimeError, match="still changing it after 5 rounds"):
        expansion.factor = 1.01


def test_a_watcher_may_call_an_expansion_that_counts_its_calls():
    comparison = read_once(Counting())
    comparison.param.watch(lambda event: comparison.expansion(1.0), "worst")
    announced = announced_by(comparison)
    comparison.expansion.factor = 1.02
    assert_results_are_for(1.02, comparison)
    assert announced == [0.02]


def test_it_follows_parts_in_a_list_and_lets_go_of_them():
    comparison = read_once(Product(parts=[Scaled()]))
    announced = announced_by(comparison)
    [old] = comparison.expansion.parts
    old.factor = 1.02
    comparison.expansion.parts = [new := Scaled()]
    old.factor = 1.03
    new.factor = 1.04
    assert_results_are_for(1.04, comparison)
    assert announced == [0.02, 0, 0.04]


def test_it_sees_a_parameter_that_was_changed_in_place():
    comparison = read_once(Product(parts=[1.0]))
    comparison.expansion.parts[0] = 1.02
    assert_results_are_for(1.02, comparison)


def test_a_change_outside_the_expansion_is_read_at_once_and_announced_by_a_trigger():
    class Reading(Refitted):
        def __call__(self, q):
            return (1 + self.outside["extra"]) * EXACT(q)

    comparison = read_once(Reading())
    announced = announced_by(comparison)
    comparison.expansion.outside["extra"] = 0.02
    assert_results_are_for(1.02, comparison)
    comparison.param.trigger("expansion")
    assert announced == [0.02]


def test_an_expansion_with_noise_is_announced_once():
    class Noisy(Scaled):
        def __call__(self, q):
            return np.random.default_rng().normal(1, 1e-9) * super().__call__(q)

    comparison = av18.Comparison(Noisy())
    announced = announced_by(comparison)
    comparison.expansion.factor = 1.02
    assert announced == [0.02]


def test_a_part_may_hold_the_comparison():
    class App(param.Parameterized):
        factor = param.Number(1.0)
        comparison = param.Parameter()

    app = App()
    app.comparison = read_once(Product(parts=[app]))
    app.factor = 1.02
    assert_results_are_for(1.02, app.comparison)
    assert app.comparison.budget is app.comparison.budget


def test_a_change_from_another_thread_is_not_lost_during_an_evaluation():
    class Interrupted(Scaled):
        def __call__(self, q):
            values = super().__call__(q)
            if self.factor == 1.02:
                other = threading.Thread(target=setattr, args=(self, "factor", 1.03))
                other.start()
                other.join()
            return values

    comparison = read_once(Interrupted())
    announced = announced_by(comparison)
    comparison.expansion.factor = 1.02
    assert_results_are_for(1.03, comparison)
    assert announced[-1] == 0.03


def test_after_a_fit_has_failed_the_results_are_those_of_what_the_fit_left():
    class Fragile(Refitted):
        @param.depends("factor", watch=True, on_init=True)
        def _fit(self):
            if self.factor == 1.05:
                fail()
            self._fitted = np.nan
            if self.factor == 1.06:
                fail()
            self._fitted = self.factor

    comparison = read_once(Fragile())
    announced = announced_by(comparison)
    with pytest.raises(ZeroDivisionError):
        comparison.expansion.factor = 1.05
    assert_results_are_for(1, comparison)
    with pytest.raises(ZeroDivisionError):
        comparison.expansion.factor = 1.06
    assert np.isnan(comparison.worst).all()
    with pytest.raises(ValueError, match="finite"):
        _ = comparison.budget
    comparison.expansion.factor = 1.02
    assert_results_are_for(1.02, comparison)
    assert announced == [0.02]


@pytest.mark.parametrize("of_the_expansion", [True, False])
def test_after_a_watcher_has_failed_the_results_are_new_and_the_next_change_is_announced(of_the_expansion):
    comparison = read_once(Refitted())
    announced = announced_by(comparison)
    watched, name = (comparison.expansion, "factor") if of_the_expansion else (comparison, "worst")
    watcher = watched.param.watch(fail, name)
    with pytest.raises(ZeroDivisionError):
        comparison.expansion.factor = 1.02
    assert_results_are_for(1.02, comparison)
    with pytest.raises(TypeError, match="onstant"):
        comparison.worst = np.zeros(24)
    watched.param.unwatch(watcher)
    comparison.expansion.factor = 1.03
    assert announced == [0.03]
