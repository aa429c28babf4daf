"""The base class of all expansions. docs/expansions.md shows how to write one."""

import copy
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import param
from numpy.typing import ArrayLike

from av18model.expansions import setting_text
from av18model.expansions.fitted import Fitted
from av18model.expansions.protocol import entering
from av18model.numerics.arrays import FloatArray
from av18model.parameters import Copyable, parameter_values

# A Gauss rule needs π/4 nodes for each zero of an oscillating integrand. The rest is a margin.
NODES_PER_ZERO = 0.85
# By default we assume that an expansion's error has two zeros per coefficient between 0 and this q in fm⁻¹. We count
# only so many coefficients per function, which bounds the cost of an integral.
_ASSUMED_Q_MAX = 100
_MOST_COUNTED_COEFFICIENTS = 200
# The number of sizes in the default convergence plot.
_SIZES_SCANNED = 9


class _ClassDefault:
    """An attribute that is worked out from the class, unless a subclass sets it."""

    def __init__(self, compute: Callable[[type], str]) -> None:
        self._compute = compute

    def __get__(self, instance: object, owner: type) -> str:
        return self._compute(owner)


class Expansion(Copyable):
    """The base class of all expansions, which approximate the 24 functions with stored coefficients.

    Write a subclass to judge an approximation of your own. You can pass an instance to `Comparison`, or as `form` to
    any function that takes one, and docs/expansions.md shows how to add the class to the dashboard.

    A subclass must define two things:

    `__call__(self, q)`
        It takes momentum transfers q in fm⁻¹, of any shape, and returns real, finite values with shape (24, *q.shape).
        It is called with q up to 200 fm⁻¹, so it may return 0 beyond its own range. The rows are in the order of
        `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15, 16 and 18 are in MeV fm³, functions 9a–14a in MeV
        fm⁷, and the others in MeV fm⁵.
    `coefficient_count`
        This property gives the number of real coefficients that are stored for all 24 functions together.

    Declare the settings as `param` parameters, with bounds, a label and a doc. The dashboard gives widgets to the
    integer, number, boolean and selector parameters. It and the command line call the constructor with the parameters
    as keywords, so any other argument needs a default, and the expansion must depend on its parameters alone.

    You may also override the following. The docstring of each method has the details.

    `title`
        The name in legends and menus. The default is the name of the class.
    `breaks`
        The values of q in fm⁻¹ at which the expansion jumps. Integrals over q are split there. By default there are
        none.
    `q_range`
        The range of q in fm⁻¹ over which a file from `source_code` states its error. The default is (0, 100).
    `describe()`
        One line about the settings. The default lists the parameters and their values.
    `nodes_needed(low, high)`
        The number of Gauss nodes that resolve the oscillations of the error. The default allows for two zeros per
        coefficient.
    `coefficient_table()`
        The coefficients as named columns, for the dashboard's Tables page. By default there is no table.
    `convergence_settings()`
        Parameter values that make the expansion smaller and larger, for the convergence plots. The default varies the
        first integer parameter that changes `coefficient_count`.
    `generated_code(language)`
        Source code that evaluates the expansion, for `source_code`. By default there is none.

    See Also
    --------
    Chebyshev, Rational, Poles, Interpolation : The expansions that the library has.
    tabulated : Makes an expansion of a table, for which you need no class.
    Transform : The exact transform, to which you fit.
    checkpoint : Lets the dashboard stop a slow fit.

    Notes
    -----
    The library's functions use your instance as it is, without copying it. They let only one thread at a time into the
    instance, so it may keep work in progress in an attribute. They raise ValueError if it returns the wrong shape, or
    values that are complex, infinite or NaN. Their results hold numbers, which stay as they are when you change the
    expansion afterwards.

    A copy or a snapshot is built again from the parameters, so your constructor and your fit run again. It is refused
    with a ValueError if that fails, or gives other values than the original. A pickle brings the attributes too.
    Widgets and other watchers from outside are left behind.

    A class that overrides `__call__` does not inherit its parent's `generated_code`.

    Examples
    --------
    This cubic spline is fitted when it is made, and again whenever `knots` changes.

    >>> import numpy as np
    >>> import param
    >>> from scipy.interpolate import CubicSpline
    >>> import av18model as av18
    >>> class Spline(av18.Expansion):
    ...     knots = param.Integer(100, bounds=(4, 1000), label="Knots", doc="Knots from 0 to 100 fm⁻¹.")
    ...     breaks = (100.0,)  # the spline drops to 0 there
    ...
    ...     @param.depends("knots", watch=True, on_init=True)
    ...     def _fit(self):
    ...         q = 100 * np.linspace(0, 1, self.knots) ** 3  # crowded towards q = 0
    ...         self._spline = CubicSpline(q, av18.Transform()(q), axis=1)
    ...
    ...     def __call__(self, q):
    ...         q = np.asarray(q, float)
    ...         return np.where(q <= 100, self._spline(np.minimum(q, 100)), 0.0)
    ...
    ...     @property
    ...     def coefficient_count(self):
    ...         return 24 * self.knots
    >>> spline = Spline(knots=40)
    >>> comparison = av18.Comparison(spline)
    >>> print(f"Largest error: {comparison.worst.max():.0e} of the peak")
    Largest error: 9e-04 of the peak
    >>> spline.knots = 100
    >>> print(f"Largest error: {comparison.worst.max():.0e} of the peak")
    Largest error: 1e-05 of the peak
    """

    #: The name of the expansion in legends and menus.
    title: Any = _ClassDefault(lambda kind: kind.__name__)

    def __init_subclass__(cls, **options: Any) -> None:
        """Keep a subclass that overrides `__call__` from inheriting generated code, which gives its parent's values."""
        super().__init_subclass__(**options)
        for name in ("generated_code", "_code_remarks"):
            author = next(base for base in cls.__mro__ if name in vars(base))
            if issubclass(author, Expansion) and author.__call__ not in (cls.__call__, Expansion.__call__):
                type.__setattr__(cls, name, getattr(Expansion, name))

    def __call__(self, q: ArrayLike) -> FloatArray:
        """Evaluate the 24 functions at the momentum transfers q. A subclass must define this.

        Parameters
        ----------
        q : array_like
            Momentum transfers in fm⁻¹, of any shape. The library asks for values from 0 to 200 fm⁻¹.

        Returns
        -------
        ndarray, shape (24, *q.shape)
            Real, finite values. The rows are in the order of `LABELS`: 1–8, 9b–14b, 15–18, 9a–14a. Functions 1–4, 15,
            16 and 18 are in MeV fm³, functions 9a–14a in MeV fm⁷, and the others in MeV fm⁵.

        Raises
        ------
        NotImplementedError
            If the subclass has not defined this method.
        """
        raise NotImplementedError(f"{type(self).__name__} must define __call__(q)")

    @property
    def coefficient_count(self) -> int:
        """The number of real coefficients stored for all 24 functions together. A subclass must define this."""
        raise NotImplementedError(f"{type(self).__name__} must define coefficient_count")

    #: The values of q in fm⁻¹ at which the expansion may jump. Integrals over q are split there.
    breaks: Any = ()
    #: The range of q in fm⁻¹ over which a file of generated code states its error.
    q_range: Any = (0.0, 100.0)

    def describe(self) -> str:
        """Return one line of text about the settings, for captions and summaries.

        The default lists the parameters and their values, as in "knots = 100".
        """
        return ", ".join(setting_text.in_words(self, parameter_values(self))) or "no settings"

    def nodes_needed(self, low: FloatArray, high: FloatArray) -> FloatArray:
        """Return the number of Gauss nodes that resolve the oscillations of the expansion's error.

        The library adds this to the nodes that the exact functions need when it integrates over q.

        Parameters
        ----------
        low, high : ndarray
            The lower and upper ends of the ranges of integration, in fm⁻¹. The two arrays have the same shape.

        Returns
        -------
        ndarray
            The number of nodes for each range, with the same shape. It need not be a whole number.

        Notes
        -----
        The default allows for two zeros of the error per coefficient of one function, and counts at most 200 such
        coefficients. The zeros may be spread evenly up to 100 fm⁻¹, or crowded towards q = 0. If your expansion is as
        smooth as the exact functions, return zeros to save time.
        """
        share = np.maximum(
            (high - low) / _ASSUMED_Q_MAX, (np.arcsinh(high) - np.arcsinh(low)) / math.asinh(_ASSUMED_Q_MAX)
        )
        return NODES_PER_ZERO * 2 * min(self.coefficient_count / 24, _MOST_COUNTED_COEFFICIENTS) * share

    def coefficient_table(self) -> dict[str, Any] | None:
        """Return the coefficients as a table, for the dashboard's Tables page.

        Returns
        -------
        dict or None
            The columns under their headings. They must have the same length, and a cell holds a real number, text or
            None. The default is None, which means that there is no table.
        """
        return None

    def convergence_settings(self) -> list[dict[str, Any]]:
        """Return settings that make the expansion smaller and larger, for the convergence plots.

        Returns
        -------
        list of dict
            One dictionary for each point of the plot, such as {"knots": 50}. It holds the parameters to change, and the
            others keep their values.

        Notes
        -----
        The default varies the first integer parameter that changes `coefficient_count`. It takes up to nine values,
        from an eighth of the parameter's default to four times that default, within its bounds and soft bounds. If
        there is no such parameter, the list is empty.
        """
        kind, values = type(self), parameter_values(self)
        return size_scan(kind, values, self.coefficient_count, lambda changes: kind(**values | changes))

    def generated_code(self, language: str) -> str | None:
        """Return source code that evaluates the expansion, which `source_code` puts under a header.

        Parameters
        ----------
        language : {"c", "fortran", "python"}
            The language of the code.

        Returns
        -------
        str or None
            Code that defines av18_coefficients, with the same interface as in `Rational().generated_code(language)`.
            The default is None, which means that there is no code in that language.

        Notes
        -----
        A subclass that overrides `__call__` does not inherit this method from its parent, because the parent's code
        would give other values.
        """
        return None

    def snapshot(self) -> Fitted:
        """Return a copy of the expansion as it is now, which later changes to the original do not affect.

        Returns
        -------
        callable
            An object that is called like the expansion, and can be passed as `form`. It is hashable, so it can be the
            key of a cache. Two snapshots are equal if their classes, parameters and attributes are equal;
            functions that a fit has created never count as equal. What your class reads from a module or from a
            class attribute is not copied.

        Raises
        ------
        ValueError
            If the expansion cannot be built again from its parameters, or gives other values then.

        Examples
        --------
        >>> import av18model as av18
        >>> rational = av18.Rational(terms=20)
        >>> snapshot = rational.snapshot()
        >>> rational.terms = 30
        >>> snapshot == av18.Rational(terms=20).snapshot(), snapshot == rational.snapshot()
        (True, False)
        """
        with entering(self):
            return Fitted.adopt(copy.deepcopy(self))

    def _with_added_settings(self, description: str, parent: type[param.Parameterized]) -> str:
        """Return `description`, followed by the parameters that a user's subclass has added to those of `parent`."""
        added = {name: value for name, value in parameter_values(self).items() if name not in parent.param}
        return ", ".join([description, *setting_text.in_words(self, added)])

    def _code_remarks(self) -> tuple[str, str]:
        """Return two ASCII remarks for a generated file's header: the method, and the values outside `q_range`."""
        return str(self).encode("ascii", "backslashreplace").decode(), "The error there has not been measured."

    def __str__(self) -> str:
        """Return the constructor call that makes this expansion, as far as its values can be written out."""
        return setting_text.constructor_call(type(self), parameter_values(self))


def size_scan(
    kind: type[Expansion], values: dict[str, Any], count: int, changed: Callable[[dict[str, Any]], Any]
) -> list[dict[str, Any]]:
    """Return the default `convergence_settings`. `changed` makes the expansion with some other parameter values."""

    def has_another_count(changes: dict[str, Any]) -> bool:
        try:
            return bool(changed(changes).coefficient_count != count)
        except Exception:  # that size does not go with the other settings
            return False

    for name, value in values.items():
        parameter = kind.param[name]
        if isinstance(parameter, param.Integer) and value is not None and not parameter.constant:
            low, high = parameter.get_soft_bounds()
            usual = max(parameter.default or value, 1)
            low, high = max(1, usual // 8, low or 1), min(4 * usual, high or math.inf)
            sizes = np.unique(np.geomspace(low, max(low, high), _SIZES_SCANNED).round().astype(int))
            scan = [{name: size} for size in sizes.tolist()]
            if any(map(has_another_count, scan)):
                return scan
    return []
