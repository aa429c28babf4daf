"""An expansion beside the exact transform, as a param model whose numbers follow the changes that it hears of."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import MethodType
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import param
from param.parameterized import batch_call_watchers, edit_constant

from av18model import limits
from av18model.expansions import accuracy
from av18model.expansions.protocol import entering
from av18model.expansions.rational import Rational
from av18model.numerics.arrays import FloatArray, Form, read_only
from av18model.observables.deuteron.bound_state import Deuteron, deuteron
from av18model.observables.deuteron.budget import ErrorBudget, error_budget
from av18model.parameters import BoundedRange, constructed, fingerprint, parameter_values, showing_keywords

# Watchers run in rising order of precedence, and the expansion's own must come first.
_AFTER_THE_FIT = 1000

_T = TypeVar("_T")
# Watchers may change the expansion in answer to its errors, one term at a time. More rounds than this mean a cycle.
_MOST_ROUNDS = 1000


def _with_parts(whole: Any) -> list[param.Parameterized]:
    """Return an object if it has parameters, and all those that it holds in them, at any depth."""
    owners: list[param.Parameterized] = []
    unseen = [whole]
    while unseen:
        item = unseen.pop()
        if isinstance(item, MethodType):
            unseen.append(item.__self__)
        elif isinstance(item, Mapping):
            unseen += item.values()
        elif isinstance(item, list | tuple):
            unseen += item
        elif isinstance(item, param.Parameterized) and not any(item is known for known in owners):
            owners.append(item)
            unseen += parameter_values(item).values()
    return owners


class Watch:
    """Calls back when param announces a change of an object or of one of its parts, after it has refitted itself."""

    def __init__(self, callback: Callable[[], object]) -> None:
        self._callback = callback
        self.watched: Any = None
        self._watchers: list[Any] = []
        self._ignored_threads: list[int] = []

    def follow(self, watched: Any) -> None:
        """Watch this object with the parts that it has now, and nothing else."""
        for watcher in self._watchers:
            watcher.inst.param.unwatch(watcher)
        self.watched = watched
        self._watchers = [
            owner.param.watch(self._hear, list(owner.param), precedence=_AFTER_THE_FIT)
            for owner in _with_parts(watched)
        ]

    @contextmanager
    def ignoring_own_changes(self) -> Iterator[None]:
        """Ignore what this thread changes meanwhile. An expansion may count its calls in a parameter, for example."""
        self._ignored_threads.append(threading.get_ident())
        try:
            yield
        finally:
            self._ignored_threads.remove(threading.get_ident())

    def _hear(self, *events: Any) -> None:
        if threading.get_ident() not in self._ignored_threads:
            self.follow(self.watched)  # a part may have been replaced
            self._callback()

    def __reduce__(self) -> tuple[Any, ...]:
        """param copies and pickles an object with its watchers. Such a copy of a Watch follows nothing."""
        return Watch, (_do_nothing,)


def _do_nothing() -> None:
    pass


class _Evaluation(NamedTuple):
    """The arrays of a comparison by their names, and the error that the expansion raised, if any."""

    arrays: dict[str, FloatArray]
    failure: Exception | None


class _FunctionOfQ(param.Parameter):
    """An expansion, or any other function of q."""

    __slots__ = ()

    def _validate_value(self, val: Any, allow_None: bool) -> None:
        if isinstance(val, type) or not callable(val):
            raise limits.ArgumentError(
                "expansion", f"must be an expansion, such as Rational(), or a function of q, not {val!r}"
            )


class _Result(param.Array):
    """An array that is up to date whenever it is read. The value that param stores serves only to call watchers.

    A stored value would not do, because param calls no watcher of ours before a user's own, after an error, or under
    `discard_events`.
    """

    __slots__ = ()

    def __get__(self, obj: Any, objtype: Any = None) -> Any:
        stored = super().__get__(obj, objtype)
        # Nothing is stored until the comparison is complete.
        return stored if obj is None or stored is None else obj._evaluated().arrays[self.name]


def _result(doc: str) -> Any:
    # A negative precedence keeps pn.Param from making a widget for it.
    return _Result(constant=True, precedence=-1, doc=doc)


class Comparison(param.Parameterized):
    """An expansion beside the exact transform. Its numbers follow every change, so they can drive a Panel app.

    Parameters
    ----------
    expansion : Expansion or callable, optional
        The expansion to judge, by default `Rational()`. It is not copied, and its parameters are watched. Any function
        of q that returns an array of shape (24, *q.shape) will do too.
    q_range : (float, float), optional
        The range of the momentum transfer in fm⁻¹, between 0 and 200 and at least 0.001 wide. The default is (0, 25).
    measure : {"relative", "absolute", "peak"}, optional
        The measure of `errors`: `relative_error` (the default), `absolute_error` or `peak_error`.

    Attributes
    ----------
    q : ndarray, shape (n,)
        About 400 momentum transfers in fm⁻¹, in increasing order. They crowd towards the low end of the range.
    exact, approximate : ndarray, shape (24, n)
        The 24 functions from the exact transform and from the expansion. The rows are in the order of `LABELS`:
        1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV fm³, functions 9a–14a in MeV fm⁷, and
        the others in MeV fm⁵.
    errors : ndarray, shape (24, n)
        The signed errors, in the chosen measure.
    worst : ndarray, shape (24,)
        Each function's largest error at those q, without its sign and divided by its peak, whatever the measure. A
        narrow spike between two of those q is missed.
    budget : ErrorBudget
        What the error does to the deuteron's energy, to first order.
    deuteron : Deuteron
        The deuteron, solved with the expansion and without the electromagnetic terms.

    Raises
    ------
    ValueError
        If `expansion` is no function of q, if `q_range` or `measure` is not allowed, or if the expansion returns the
        wrong shape or values that are not real and finite.

    Notes
    -----
    The five arrays are constant parameters, so they can be watched and bound. `budget` and `deuteron` are slow, and
    are computed when they are first read after a change.

    Whenever you read a result, it is for the expansion as it is then. That holds inside a watcher or a batch too, and
    under `discard_events`. The expansion is evaluated for each reading, and a slow result is kept for as long as the
    values at 2000 q up to 100 fm⁻¹ stay the same.

    Watchers of the arrays are called when param announces a change of the expansion, or of an object with parameters
    that it holds as a parameter. After any other change, `comparison.param.trigger("expansion")` calls them. If one of
    them changes the expansion again, they are all called once more afterwards.

    An error comes out of the assignment that caused it, and the parameter keeps its new value:

    - If the expansion fails when it is evaluated, `approximate`, `errors` and `worst` hold NaN until it is mended.
    - If your fit raises the error, the results are for whatever the expansion now returns. That is usually its
      previous fit, which no longer matches its parameters.
    - If your watcher raises the error, the results are up to date.

    After an error in a fit or a watcher, param skips the remaining watchers. A bound plot may then show the earlier
    numbers until the next change.

    Examples
    --------
    >>> import av18model as av18
    >>> comparison = av18.Comparison(av18.Rational(), q_range=(0, 25))
    >>> print(f"{comparison.worst[0]:.0e}")  # the largest error of function 1, as a fraction of its peak
    4e-09
    >>> comparison.expansion.terms = 20
    >>> print(f"{comparison.worst[0]:.0e}")
    4e-04
    """

    expansion: Any = _FunctionOfQ(default=Rational(), instantiate=True, doc="The expansion to judge.")
    q_range: Any = BoundedRange(
        (0.0, 25.0),
        limits.TRANSFORM_Q,
        softbounds=(0, 100),
        step=0.5,
        label="q range (fm⁻¹)",
        doc="The range of the momentum transfer in fm⁻¹.",
    )
    measure: Any = param.Selector(objects=list(accuracy.MEASURES), label="Error measure")

    q = _result("The momentum transfers in fm⁻¹, with shape (n,).")
    exact = _result("The exact transform, with shape (24, n).")
    approximate = _result("The expansion, with shape (24, n).")
    errors = _result("The errors in the chosen measure, with shape (24, n).")
    worst = _result("Each function's largest error over its peak, with shape (24,).")

    _watch: Any = None
    _is_announcing = False
    # Counts the changes that have been announced to it.
    _changes = 0

    @showing_keywords(q_range=q_range.default, measure=measure.default)
    def __init__(self, expansion: Form | None = None, **params: Any) -> None:
        """Set the parameters, which the docstring of the class describes. `params` also takes param's `name`."""
        if isinstance(params.get("q_range"), list):
            params["q_range"] = tuple(params["q_range"])
        super().__init__(expansion=Rational() if expansion is None else expansion, **params)

    @param.depends("expansion", watch=True, on_init=True)
    def _follow_expansion(self) -> None:
        # For each function that gives a slow result, the expansion's fingerprint at the time, and that result.
        self._results: dict[Any, tuple[bytes, Any]] = {}
        self._watch = self._watch or Watch(self._follow_expansion)
        self._watch.follow(self.expansion)
        self._announce()

    def _evaluated(self) -> _Evaluation:
        if self._watch.watched is not self.expansion:  # it was replaced under `discard_events`
            self._watch.follow(self.expansion)
        low, high = self.q_range
        reference = accuracy.reference(low, high, False)
        failure = None
        try:
            with self._watch.ignoring_own_changes():
                sample = accuracy.sample(self.expansion, low, high, paper_cut=False)
        except Exception as error:
            failure = error
            sample = accuracy.Sample(reference, read_only(np.full_like(reference.values, np.nan)))
        arrays = {
            "q": reference.q,
            "exact": reference.values,
            "approximate": sample.values,
            "errors": read_only(sample.errors(self.measure)),
            "worst": read_only(sample.worst),
        }
        return _Evaluation(arrays, failure)

    def _kept(self, compute: Callable[..., _T]) -> _T:
        """Return a slow result for the expansion as it is now. It is computed again only after a change."""
        # If another thread changes the expansion meanwhile, our result goes into a dictionary that has been dropped.
        results = self._results
        with self._watch.ignoring_own_changes(), entering(self.expansion):
            present = fingerprint(self.expansion)
            if compute not in results or results[compute][0] != present:
                results[compute] = present, compute(form=self.expansion)
        return cast(_T, results[compute][1])

    @param.depends("q_range", "measure", watch=True)
    def _announce(self) -> None:
        """Call the watchers of the arrays, and raise the expansion's error if it has one."""
        self._changes += 1
        # If a watcher's own change were announced at once, the watchers after it would get the older arrays last.
        if self._is_announcing:
            return
        self._is_announcing = True
        try:
            failure = self._publish_until_settled()
        finally:
            self._is_announcing = False
        if failure is not None:
            raise failure

    def _publish_until_settled(self) -> Exception | None:
        """Call the watchers until they leave the numbers as they are, and return the expansion's error."""
        # Until an instance has parameters of its own, edit_constant unlocks those of the class, for all threads.
        self.param.objects()
        for _ in range(_MOST_ROUNDS):
            changes = self._changes
            arrays, failure = self._evaluated()
            with batch_call_watchers(self), edit_constant(self):
                self.param.update(**arrays)
            if changes == self._changes or np.array_equal(arrays["errors"], self.errors, equal_nan=True):
                return failure
        raise RuntimeError(f"the watchers of this comparison are still changing it after {_MOST_ROUNDS} rounds")

    @property
    def budget(self) -> ErrorBudget:
        """The first-order estimate of how far the expansion shifts the deuteron's energy, as `error_budget` gives it.

        It is computed when it is first read after a change of the expansion, and does not depend on `q_range` or
        `measure`.
        """
        return self._kept(error_budget)

    @property
    def deuteron(self) -> Deuteron:
        """The deuteron that `deuteron` finds with this expansion, without the electromagnetic terms.

        It is computed when it is first read after a change of the expansion. Reading it raises NoDeuteronError if the
        expansion is too poor to give a proper deuteron.
        """
        return self._kept(deuteron)

    def __reduce__(self) -> tuple[Any, ...]:
        """Build a copy or a pickle through the constructor, so that it watches its own expansion."""
        values = {name: getattr(self, name) for name in self.param if not self.param[name].constant}
        return constructed, (type(self), values)
