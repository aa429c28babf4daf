"""Classes as users write them, in the library. tests/cases/expansions.py says what must be true of each."""

import copy
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import panel as pn
import param
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import av18model as av18
from tests.cases import expansions as cases
from tests.cases.expansions import EXACT, Closure, Compiled, DampedPoles, FewPoles, FromTable, Scaled, Scratch, Windowed
from tests.support import tool

Q = np.array([0.0, 1.0, 7.0])
DUPLICATES = [copy.copy, copy.deepcopy, lambda form: pickle.loads(pickle.dumps(form))]


class Counted(Scaled):
    constructions = fits = 0

    def __init__(self, **params):
        Counted.constructions += 1
        super().__init__(**params)

    @param.depends("factor", watch=True, on_init=True)
    def _fit(self):
        Counted.fits += 1
        self._fitted = self.factor

    def __call__(self, q):
        return self._fitted * EXACT(q)


class WatchesByMethod(Scaled):
    def __init__(self, **params):
        super().__init__(**params)
        self._watch()
        self._fit()

    def _watch(self):
        self.param.watch(self._fit, "factor")

    def _fit(self, *events):
        self._fitted = self.factor

    def __call__(self, q):
        return self._fitted * EXACT(q)


class WatchesByLambda(WatchesByMethod):
    def _watch(self):
        self.param.watch(lambda event: self._fit(), "factor")


class WatchesByBinding(WatchesByMethod):
    def _watch(self):
        param.bind(self._fit, self.param.factor, watch=True)


class WatchesByPartial(WatchesByMethod):
    def _watch(self):
        self.param.watch(partial(self._fit, None), "factor")


class WatchesItsPart(Scaled):
    part = param.ClassSelector(class_=Scaled, default=Scaled())

    @param.depends("part.factor", watch=True, on_init=True)
    def _fit(self):
        self._fitted = self.part.factor

    def __call__(self, q):
        return self._fitted * EXACT(q)


class ListOfClosures(Scaled):
    def __init__(self, **params):
        super().__init__(**params)
        self._pieces = [lambda q: self.factor * EXACT(q)]


class ReusesItsArrays(Scaled):
    def __call__(self, q):
        self._out = getattr(self, "_out", {})
        self._out.setdefault(q.shape, np.empty((24, *q.shape)))[:] = EXACT(q)
        q[:] = 0
        return self._out[q.shape]


@pytest.mark.parametrize("kind", [Scratch, ReusesItsArrays])
@pytest.mark.parametrize("given", [lambda form: form, lambda form: form.snapshot()], ids=["instance", "snapshot"])
def test_threads_that_share_an_instance_get_the_right_numbers(kind, given):
    def element(form, k):
        return av18.potential([0, 0, k], [1, 0, 0], form=form)

    momenta = np.linspace(0.1, 4, 24)
    with ThreadPoolExecutor(6) as pool:
        found = list(pool.map(partial(element, given(kind())), momenta))
    assert_array_equal(found, [element(EXACT, k) for k in momenta])


def test_a_constructor_with_arguments_of_its_own_is_no_obstacle():
    assert av18.deuteron(form=FromTable([1.0])).energy == pytest.approx(av18.deuteron().energy, abs=1e-8)
    assert av18.error_budget(FromTable([1.01])).shift == pytest.approx(av18.error_budget(Scaled(factor=1.01)).shift)


def test_the_library_neither_constructs_nor_fits_again(tmp_path):
    form = Counted()
    before = Counted.constructions, Counted.fits
    av18.error_budget(form), av18.partial_wave("1S0", Q, form=form), av18.potential([0, 0, 1], [1, 0, 0], form=form)
    av18.deuteron(form=form), av18.scatter(1, 90, form=form, j_max=0), av18.low_energy("1S0", form=form)
    av18.save_matrix(tmp_path / "v.csv", "1S0", [1.0, 2.0], form=form)
    assert (Counted.constructions, Counted.fits) == before


@pytest.mark.parametrize("method", ["partial_waves", "operator"])
@pytest.mark.parametrize("given", [lambda form: form, lambda form: lambda q: form(q)], ids=["instance", "function"])
def test_a_finished_deuteron_does_not_change_with_its_expansion(method, given):
    form = Closure()
    state = av18.deuteron(form=given(form), method=method)
    form.factor = 1.1
    assert_allclose(state.in_momentum(Q), av18.deuteron().in_momentum(Q), atol=1e-8)


def test_a_finished_deuteron_does_not_change_with_one_of_our_expansions():
    state = av18.deuteron(form=(form := av18.Poles(12)))
    before = state.in_momentum(Q)
    form.count = 6
    assert_array_equal(state.in_momentum(Q), before)


def test_a_result_of_an_expansion_that_has_no_copy_can_be_pickled():
    state = pickle.loads(pickle.dumps(av18.deuteron(form=Compiled())))
    assert_allclose(state.in_momentum(Q), av18.deuteron().in_momentum(Q), atol=1e-8)


def test_snapshots_differ_when_what_the_fit_has_read_does():
    class Reading(Counted):
        outside = 1.0

        @param.depends("factor", watch=True, on_init=True)
        def _fit(self):
            self._fitted = self.factor * Reading.outside

    first = Reading().snapshot()
    assert first == Reading().snapshot()
    Reading.outside = 1.01
    assert first != Reading().snapshot()


@pytest.mark.parametrize("kind", [Closure, ListOfClosures, Compiled])
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, Scaled.snapshot])
def test_a_function_that_a_fit_left_reads_the_copy(kind, duplicate):
    twin = duplicate(form := kind())
    form.factor = 1.1
    assert_array_equal(twin(Q), EXACT(Q))


class OptionalTable(FromTable):
    def __init__(self, table=(1.0,), **params):
        super().__init__(table, **params)


def altered_by_hand():
    form = Counted()
    form._fitted = 1 + 1e-15
    return form


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, Scaled.snapshot])
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (partial(FromTable, [1.0]), "cannot be built again"),
        (partial(OptionalTable, [1.01]), "gives other values"),
        (altered_by_hand, "gives other values"),
    ],
)
def test_a_copy_that_would_be_another_function_is_refused(make, cause, duplicate):
    with pytest.raises(ValueError, match=f"cannot be copied, because it {cause}"):
        duplicate(make())


@pytest.mark.parametrize("make", [partial(FromTable, [1.01]), partial(OptionalTable, [1.01])])
def test_a_pickle_keeps_what_is_no_parameter_and_goes_on_refitting(make):
    twin = pickle.loads(pickle.dumps(make()))
    assert_array_equal(twin(Q), 1.01 * EXACT(Q))
    twin.factor = 1.05
    assert_array_equal(twin(Q), 1.01 * 1.05 * EXACT(Q))


class WithoutItsLock(Scaled):
    def __init__(self, **params):
        super().__init__(**params)
        self._lock = threading.Lock()

    def __getstate__(self):
        return {name: value for name, value in super().__getstate__().items() if name != "_lock"}


def test_a_class_may_say_itself_what_its_pickle_holds():
    assert pickle.loads(pickle.dumps(WithoutItsLock(factor=1.02))).factor == 1.02


@pytest.mark.parametrize("duplicate", DUPLICATES)
@pytest.mark.parametrize(
    "kind",
    [
        Counted,
        WatchesByMethod,
        WatchesByLambda,
        WatchesByBinding,
        WatchesByPartial,
        WatchesItsPart,
    ],
)
def test_a_copy_refits_itself_and_leaves_outside_watchers_behind(kind, duplicate):
    form, heard = kind(), []
    form.param.watch(lambda event: heard.append(event), "factor")
    widgets = pn.Param(form, parameters=["factor"])
    twin = duplicate(form)
    getattr(twin, "part", twin).factor = 1.05
    assert_array_equal([form(Q), twin(Q)], [EXACT(Q), 1.05 * EXACT(Q)])
    assert not heard and widgets.layout[1].value == 1


def test_a_snapshot_has_parts_of_its_own():
    form = WatchesItsPart()
    snapshot = form.snapshot()
    assert snapshot == WatchesItsPart().snapshot() and "part = Scaled(factor=1.0)" in snapshot.describe()
    form.part.factor = 1.1
    assert snapshot != form.snapshot()
    assert_array_equal(snapshot(Q), EXACT(Q))


def test_a_subclass_prints_as_itself_with_its_own_parameters():
    class Shifted(av18.Chebyshev):
        shift = param.Number(0.5)

    assert str(DampedPoles(9)) == "DampedPoles(count=9)"
    form = Shifted((0, 4), 7, shift=2)
    assert form.describe() == "1 interval of 7 terms, shift = 2"
    assert eval(str(form)).snapshot() == form.snapshot()


def test_a_subclass_has_its_own_defaults():
    class Short(av18.Rational):
        terms = 9

    class Narrow(av18.Chebyshev):
        edges = (0, 5)

    assert (FewPoles().count, FewPoles(26).count, FewPoles(count=26).count) == (12, 26, 26)
    assert (Short().terms, Short(70).terms, Short(scale=3).terms, Narrow(terms=4).edges) == (9, 70, 9, (0, 5))


def test_only_a_subclass_with_its_parents_values_gets_its_parents_code():
    class Renamed(DampedPoles):
        pass

    class WithOwnCode(av18.Poles):
        def __call__(self, q):
            return 2 * super().__call__(q)

        def generated_code(self, language):
            return super().generated_code(language).replace("(np.transpose(_C)", "(2 * np.transpose(_C)")

    for form in (DampedPoles(), Renamed()):
        assert form.generated_code("c") is None
        with pytest.raises(ValueError, match="must define its own generated_code"):
            av18.source_code(form, "c")
    for form in (FewPoles(), WithOwnCode(9)):
        exec(av18.source_code(form, "python"), generated := {})
        assert_allclose(generated["av18_coefficients"](Q), form(Q), rtol=1e-8, atol=1e-12)
        assert ("Yukawa terms" in generated["__doc__"]) == isinstance(form, FewPoles)


def test_a_choice_among_functions_is_described_and_printed():
    class Unnamed(Scaled):
        window = param.Selector(objects=[lambda q: 1, lambda q: 2, partial(np.exp), None, (1, 2)])

    form = Windowed(window=Windowed.param.window.objects["Gaussian"])
    assert form.describe() == "factor = 1.0, window = Gaussian"
    assert eval(str(form), vars(cases)).window is form.window
    forms = [Unnamed(window=choice) for choice in Unnamed.param.window.objects]
    assert len({form.describe() for form in forms}) == 5 and not any("0x" in form.describe() for form in forms)
    assert [eval(str(form), {"Unnamed": Unnamed}).window for form in forms] == list(Unnamed.param.window.objects)


@pytest.mark.slow
@pytest.mark.parametrize(
    "label", ["a */ b", "a /* b", "one\ntwo\rthree\x0c\x00", '""" + """"', "end\\", "??/", "Λ\u2028" * 90]
)
def test_a_label_stays_text_in_every_language(label, tmp_path):
    class Labelled(av18.Poles):
        way = param.Selector(objects={label: 1})
        remark = param.String(label)

        def generated_code(self, language):
            return super().generated_code(language)

        def _code_remarks(self):
            return label, label

    commands = {
        "labelled.c": [tool("gcc"), "-std=c99", "-Wall", "-Werror", "-fsyntax-only"],
        "labelled.f90": [tool("gfortran"), "-std=f2008", "-cpp", "-Werror", "-fsyntax-only"],
        "labelled.py": [sys.executable, "-W", "error"],
    }
    for language, (name, command) in zip(("c", "fortran", "python"), commands.items(), strict=True):
        (tmp_path / name).write_text(av18.source_code(Labelled(4), language), encoding="utf-8")
        run = subprocess.run([*command, name], cwd=tmp_path, capture_output=True, text=True)
        assert run.returncode == 0, run.stderr
