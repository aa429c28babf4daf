"""An expansion beside the exact transform, as a param model whose numbers follow its parameters."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
import param
from param.parameterized import batch_call_watchers, edit_constant

from av18model import accuracy, limits
from av18model.docstrings import with_rows_and_units
from av18model.expansions.expansion import Expansion
from av18model.expansions.rational import Rational
from av18model.numerics.arrays import read_only
from av18model.observables.deuteron.bound_state import Deuteron, deuteron
from av18model.observables.deuteron.budget import ErrorBudget, error_budget
from av18model.params.copying import constructed
from av18model.params.parameters import BoundedRange, parameter_values, showing_keywords
from av18model.params.value_keys import as_key
from av18model.params.watching import Watch

_T = TypeVar("_T")


def _result(doc: str) -> Any:
    # A negative precedence keeps pn.Param from making a widget for it.
    return param.Array(constant=True, precedence=-1, doc=doc)


@with_rows_and_units
class Comparison(param.Parameterized):
    """An expansion beside the exact transform. Its numbers follow every change, so they can drive a Panel app.

    Parameters
    ----------
    expansion : Expansion, optional
        The expansion to judge, by default `Rational()`. It is not copied, and its parameters are watched.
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
        Each function's largest error at those q, without its sign and divided by its peak, whatever the measure.
    budget : ErrorBudget
        What the error does to the deuteron's energy, to first order.
    deuteron : Deuteron
        The deuteron, solved with the expansion and without the electromagnetic terms.

    Raises
    ------
    ValueError
        If `expansion` is not an `Expansion`, if `q_range` or `measure` is not allowed, or if the expansion returns the
        wrong shape or values that are not real and finite.

    Notes
    -----
    The five arrays are constant parameters, so they can be watched and bound. `budget` and `deuteron` are slow, and
    are computed when they are first read after a change. If a change makes the expansion fail when it is evaluated,
    the assignment raises that error, and `approximate`, `errors` and `worst` hold NaN until the next change.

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

    expansion: Any = param.ClassSelector(class_=Expansion, default=Rational(), doc="The expansion to judge.")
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

    @showing_keywords(q_range=q_range.default, measure=measure.default)
    def __init__(self, expansion: Expansion | None = None, **params: Any) -> None:
        """Set the parameters, which the docstring of the class describes. `params` also takes param's `name`."""
        self._watch: Any = None
        self._slow_results: dict[Any, tuple[Any, Any]] = {}
        if isinstance(params.get("q_range"), list):
            params["q_range"] = tuple(params["q_range"])
        super().__init__(expansion=Rational() if expansion is None else expansion, **params)

    @param.depends("expansion", watch=True, on_init=True)
    def _follow_expansion(self) -> None:
        if self._watch:
            self._watch.stop()
        self._watch = Watch(self.expansion, self._update)
        self._watch.call()

    @param.depends("q_range", "measure", watch=True)
    def _follow_view(self) -> None:
        self._watch.call()

    def _update(self) -> None:
        low, high = self.q_range
        reference = accuracy.reference(low, high, False)
        sample = accuracy.Sample(reference, read_only(np.full_like(reference.values, np.nan)))
        try:
            sample = accuracy.sample(self.expansion, low, high, paper_cut=False)
        finally:
            self._publish(sample)

    def _publish(self, sample: accuracy.Sample) -> None:
        # Until an instance has parameters of its own, edit_constant unlocks those of the class, for all threads.
        self.param.objects()
        with batch_call_watchers(self), edit_constant(self):
            self.param.update(
                q=sample.reference.q,
                exact=sample.reference.values,
                approximate=sample.values,
                errors=read_only(sample.errors(self.measure)),
                worst=read_only(sample.worst),
            )

    def _cached(self, compute: Callable[..., _T]) -> _T:
        """Return a slow result, and compute it again only if the expansion or its parameter values have changed.

        We compare the values themselves, because a user's watcher may ask before ours has heard of the change.
        """
        state = self.expansion, as_key(parameter_values(self.expansion))
        last_state, result = self._slow_results.get(compute, (None, None))
        if last_state is None or last_state[0] is not state[0] or last_state[1] != state[1]:
            result = compute(form=self.expansion)
            self._slow_results[compute] = state, result
        return cast(_T, result)

    @property
    def budget(self) -> ErrorBudget:
        """The first-order estimate of how far the expansion shifts the deuteron's energy, as `error_budget` gives it.

        It is computed when it is first read after a change of the expansion, and does not depend on `q_range` or
        `measure`.
        """
        return self._cached(error_budget)

    @property
    def deuteron(self) -> Deuteron:
        """The deuteron that `deuteron` finds with this expansion, without the electromagnetic terms.

        It is computed when it is first read after a change of the expansion. Reading it raises NoDeuteronError if the
        expansion is too poor to give a proper deuteron.
        """
        return self._cached(deuteron)

    def __reduce__(self) -> tuple[Any, ...]:
        """Build a copy or a pickle through the constructor, so that it watches its own expansion."""
        values = {name: value for name, value in parameter_values(self).items() if not self.param[name].constant}
        return constructed, (type(self), values)
