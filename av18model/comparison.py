"""An expansion beside the exact transform, as a param model whose numbers follow its parameters."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np
import param
from param.parameterized import batch_call_watchers, edit_constant

from av18model import accuracy, limits
from av18model.docstrings import with_rows_and_units
from av18model.expansions.rational import Rational
from av18model.numerics.arrays import FloatArray, Form, read_only
from av18model.observables.deuteron.bound_state import Deuteron, deuteron
from av18model.observables.deuteron.budget import ErrorBudget, error_budget
from av18model.params.copying import constructed
from av18model.params.parameters import BoundedRange, showing_keywords
from av18model.params.watching import State, Watch

_T = TypeVar("_T")
# Watchers may change the expansion in answer to its errors, one term at a time. More rounds than this mean a cycle.
_MOST_ROUNDS = 1000


@dataclass(frozen=True, eq=False)
class _Outcome:
    """The arrays of a comparison by their names, and the error that the expansion raised, if any."""

    arrays: dict[str, FloatArray]
    failure: Exception | None

    def has_the_numbers_of(self, other: "_Outcome") -> bool:
        return all(np.array_equal(array, other.arrays[name], equal_nan=True) for name, array in self.arrays.items())


def _compare(form: Form, q_range: tuple[float, float], measure: str) -> _Outcome:
    reference = accuracy.reference(*q_range, False)
    failure = None
    try:
        sample = accuracy.sample(form, *q_range, paper_cut=False)
    except Exception as error:
        failure = error
        sample = accuracy.Sample(reference, read_only(np.full_like(reference.values, np.nan)))
    arrays = {
        "q": reference.q,
        "exact": reference.values,
        "approximate": sample.values,
        "errors": read_only(sample.errors(measure)),
        "worst": read_only(sample.worst),
    }
    return _Outcome(arrays, failure)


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
        return stored if obj is None or stored is None else obj._outcome().arrays[self.name]


def _result(doc: str) -> Any:
    # A negative precedence keeps pn.Param from making a widget for it.
    return _Result(constant=True, precedence=-1, doc=doc)


@with_rows_and_units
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
        The 24 functions from the exact transform and from the expansion. %(rows_and_units)s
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
    under `discard_events`. A change is an assignment to a parameter or an attribute of the expansion, or of an object
    with parameters that it holds as a parameter. After any other change, such as to a global variable or to the
    elements of an attribute, call `comparison.param.trigger("expansion")`.

    Watchers of the arrays are called when param announces a change. If one of them changes the expansion again, they
    are all called once more afterwards.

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

    @showing_keywords(q_range=q_range.default, measure=measure.default)
    def __init__(self, expansion: Form | None = None, **params: Any) -> None:
        """Set the parameters, which the docstring of the class describes. `params` also takes param's `name`."""
        if isinstance(params.get("q_range"), list):
            params["q_range"] = tuple(params["q_range"])
        super().__init__(expansion=Rational() if expansion is None else expansion, **params)

    @param.depends("expansion", watch=True, on_init=True)
    def _follow_expansion(self) -> None:
        self._forget()
        self._announce()

    def _forget(self) -> None:
        """Drop all results, and watch the expansion with the parts that it has now."""
        # For each function that gives a result, its last arguments and that result.
        self._results: dict[Any, tuple[dict[str, Any], Any]] = {}
        self._state = State(self.expansion)
        if self._watch is None:
            self._watch = Watch(self._follow_expansion)
        self._watch.follow(self.expansion)

    def _current(self, compute: Callable[..., _T], **arguments: Any) -> _T:
        """Return a result for the expansion as it is now. It is computed again only after a change."""
        if self._state != State(self.expansion):
            self._forget()
        # If another thread changes the expansion meanwhile, our result goes into a dictionary that has been dropped.
        results = self._results
        last_arguments, result = results.get(compute, (None, None))
        if last_arguments != arguments:
            with self._watch.ignoring_own_changes():
                result = compute(form=self.expansion, **arguments)
            results[compute] = arguments, result
            # What the expansion has noted while it was evaluated is no change.
            self._state = State(self.expansion)
        return cast(_T, result)

    def _outcome(self) -> _Outcome:
        return self._current(_compare, q_range=self.q_range, measure=self.measure)

    @param.depends("q_range", "measure", watch=True)
    def _announce(self) -> None:
        """Call the watchers of the arrays, and raise the expansion's error if it has one."""
        # If a watcher's own change were announced at once, the watchers after it would get the older arrays last.
        if self._is_announcing:
            return
        self._is_announcing = True
        try:
            failure = self._publish_until_settled().failure
        finally:
            self._is_announcing = False
        if failure is not None:
            raise failure

    def _publish_until_settled(self) -> _Outcome:
        # Until an instance has parameters of its own, edit_constant unlocks those of the class, for all threads.
        self.param.objects()
        outcome = self._outcome()
        for _ in range(_MOST_ROUNDS):
            published = outcome
            with batch_call_watchers(self), edit_constant(self):
                self.param.update(**published.arrays)
            outcome = self._outcome()
            if outcome is published or outcome.has_the_numbers_of(published):
                return outcome
        raise RuntimeError(f"the watchers of this comparison are still changing it after {_MOST_ROUNDS} rounds")

    @property
    def budget(self) -> ErrorBudget:
        """The first-order estimate of how far the expansion shifts the deuteron's energy, as `error_budget` gives it.

        It is computed when it is first read after a change of the expansion, and does not depend on `q_range` or
        `measure`.
        """
        return self._current(error_budget)

    @property
    def deuteron(self) -> Deuteron:
        """The deuteron that `deuteron` finds with this expansion, without the electromagnetic terms.

        It is computed when it is first read after a change of the expansion. Reading it raises NoDeuteronError if the
        expansion is too poor to give a proper deuteron.
        """
        return self._current(deuteron)

    def __reduce__(self) -> tuple[Any, ...]:
        """Build a copy or a pickle through the constructor, so that it watches its own expansion."""
        values = {name: getattr(self, name) for name in self.param if not self.param[name].constant}
        return constructed, (type(self), values)
