"""Which function and which q move the deuteron's energy, and how that converges."""

from dataclasses import replace

import numpy as np

import av18model as av18
from av18model.choosing import shift_in_words
from av18model.definition import FUNCTIONS, LABELS, row_of
from av18model.expansions import Fitted
from av18model.notation import counted, listed, short
from av18model.numerics import FloatArray, read_only
from av18model.observables import EV_PER_MEV, first_order
from av18model.pacing import steps
from dashboard.app import snippets
from dashboard.app.state import Chosen, Settings
from dashboard.app.work.jobs import shared
from dashboard.charts import Axis, Chart, Trace, linear_axis, log_axis, styles, zoomable
from dashboard.pages.shared import best_scale, cached, convergence, curves
from dashboard.pages.shared.convergence import ErrorAtSize

_SHIFT_LABEL = "|δE| (eV)"
_INVERSE_UNIT = {"MeV fm³": "fm⁻²", "MeV fm⁵": "fm⁻⁴", "MeV fm⁷": "fm⁻⁶"}
# The values of Λ that are scanned, and an axis that holds them, in fm⁻¹.
_SCALES = (1, 1.4, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 13, 17, 22, 30)
_SCALE_AXIS = Axis("Λ (fm⁻¹)", (0, 30.5))
# Shifts below this many eV are rounding.
_SMALLEST = 1e-7
# The ranges of q in fm⁻¹ before any zoom: for the weights, and for the logarithmic axis of the running shift.
_WEIGHTS_RANGE = (0, 12)
_LOWEST_Q, _HIGHEST_Q = 0.05, 100
# A zoomed range gets so many edges of its own in the quadrature, so that it still has points enough for a curve.
_ZOOMED_EDGES = 13


def _provenance(expansions: list[Chosen]) -> str:
    """The budget is taken against the exact potential, whatever the paper's shortcuts do to the other pages."""
    return f"{curves.described(expansions)} Shifts are measured from the exact potential, for the strong force alone."


def weights(s: Settings) -> Chart:
    row = row_of(s.function)
    low, high = s.deuteron_q or _WEIGHTS_RANGE
    q = np.linspace(low, high, num=301)
    values = av18.deuteron_weights(q)[row]
    if values.any():
        caption = "The weight w says how strongly an error δṼ at each q shifts the energy: δE = ∫ w(q) δṼ(q) dq."
    else:
        caption = f"The deuteron {curves.DOES_NOT_FEEL}."
    return Chart(
        title=f"The deuteron’s weight for function {s.function}",
        x=zoomable(curves.Q_LABEL, "deuteron_q", (low, high)),
        y=linear_axis(f"w ({_INVERSE_UNIT[FUNCTIONS[row].unit]})", values),
        layers=(Trace(q, values, styles.EXACT, "w(q)", python=("q", "weights")),),
        caption=caption,
        provenance=f"From the exact potential’s deuteron, without electromagnetic terms. {caption}",
        python=[snippets.even_points("q", q), f'weights = av18.deuteron_weights(q)[av18.LABELS.index("{s.function}")]'],
    )


def _totals(s: Settings) -> str:
    """Return the totals, and say which of them cannot be trusted."""
    budgets = {expansion.entry.phrase: cached.error_budget(expansion.form) for expansion in s.compared}
    totals = []
    for phrase, budget in budgets.items():
        doubt = "" if budget.trusted else " (⚠ too large an error for this estimate)"
        totals.append(f"{shift_in_words(budget.shift)} for {phrase}{doubt}")
    return f"In first-order perturbation theory, the total shift δE is {listed(totals)}."


def by_function(s: Settings) -> Chart:
    # A function that the deuteron does not feel has no weight at any q, so one q tells which they are.
    felt_rows = np.flatnonzero(av18.deuteron_weights(1.0))
    places = np.arange(felt_rows.size, dtype=float)
    layers = []
    for expansion in s.compared:
        shifts = EV_PER_MEV * cached.error_budget(expansion.form).by_function[felt_rows]
        python = ("range(len(rows))", f"1e6 * abs(av18.error_budget({snippets.variable(expansion)}).by_function[rows])")
        layers.append(Trace(places, np.abs(shifts), styles.points(expansion.look), expansion.title, python=python))
    ticks = tuple((float(place), LABELS[row]) for place, row in enumerate(felt_rows))
    return Chart(
        title="The shift of the energy from each function",
        x=Axis("function", (-0.7, felt_rows.size - 0.3), ticks=ticks),
        y=log_axis(_SHIFT_LABEL, *(layer.y for layer in layers), decades=22),
        layers=tuple(layers),
        caption=_totals(s),
        python=["rows = np.flatnonzero(av18.deuteron_weights(1.0))  # the functions that the deuteron feels"],
        provenance=_provenance(s.compared),
    )


@shared(16)
def _running_shift(form: Fitted, low: float, high: float, is_zoomed: bool) -> FloatArray:
    """Return q from just below low to just above high, and the first-order shift in eV from below each."""
    edges = np.geomspace(low, high, _ZOOMED_EDGES).tolist() if is_zoomed else ()
    q, contributions = first_order(form, edges)
    shift = np.cumsum(EV_PER_MEV * contributions.sum(axis=0))
    first = max(0, int(np.searchsorted(q, low)) - 1)
    last = int(np.searchsorted(q, high))
    return read_only(np.array([q, shift])[:, first : last + 1])


def by_q(s: Settings) -> Chart:
    low, high = s.deuteron_q or (_LOWEST_Q, _HIGHEST_Q)
    if low == 0:
        # A logarithmic axis cannot begin there, so it shows three decades or more.
        low = min(_LOWEST_Q, high / 1000)
    layers = []
    for expansion in s.compared:
        q, shift = _running_shift(expansion.form, low, high, bool(s.deuteron_q))
        layers.append(curves.trace_of(expansion, q, shift))
    caption = "The error matters most at the q where the curve is steep."
    rough = [expansion.entry.phrase for expansion in s.compared if not cached.error_budget(expansion.form).trusted]
    if rough:
        caption += f" ⚠ For {listed(rough)} this first-order estimate is not the whole shift."
    return Chart(
        title="The shift of the energy, added up along q",
        x=zoomable(curves.Q_LABEL, "deuteron_q", (low, high), log=True),
        y=linear_axis("δE up to q (eV)", *(layer.y for layer in layers)),
        layers=tuple(layers),
        caption=caption,
        provenance=_provenance(s.compared),
    )


@shared(1024)
def _error_at_size(form: Fitted) -> ErrorAtSize:
    """Return the size of the energy's error in eV. It is rough where the first order does not hold."""
    budget = av18.error_budget(form)
    return ErrorAtSize(
        coefficient_count=form.coefficient_count,
        error=max(EV_PER_MEV * budget.size, _SMALLEST),
        is_rough=not budget.trusted,
    )


def _traces(x: FloatArray, points: list[ErrorAtSize], expansion: Chosen, in_legend: bool) -> list[Trace]:
    """Return a curve, and hollow marks where it is rough. One curve's marks stand in the legend for all."""
    errors = convergence.errors_of(points)
    is_rough = np.array([point.is_rough for point in points])
    hollow = replace(styles.points(expansion.look), filled=False)
    return [
        curves.trace_of(expansion, x, errors),
        Trace(x[is_rough], errors[is_rough], hollow, "rough estimate" if in_legend else ""),
    ]


_SIZE_CAPTION = (
    "The shifts from the 24 functions are added without their signs, so that a lucky cancellation does not count. "
    "An estimate of the second order is included."
)


def against_size(s: Settings) -> Chart:
    layers: list[Trace] = []
    for expansion in steps(s.compared):
        points = convergence.scan(expansion, _error_at_size)
        is_first = not layers
        layers += _traces(convergence.counts_of(points), points, expansion, in_legend=is_first)
    current = [_error_at_size(expansion.form) for expansion in s.compared]
    layers.append(convergence.trace(current, styles.CURRENT, "current settings"))
    y = log_axis(_SHIFT_LABEL, *(layer.y for layer in layers), decades=24)
    # That axis leaves out the deepest dips, but the current settings must be in view even if they are one.
    bottom, top = y.limits
    bottom = min(bottom, convergence.errors_of(current).min() / 10)
    return Chart(
        title="Error of the energy against the coefficients stored",
        x=convergence.size_axis(np.concatenate([np.asarray(layer.x) for layer in layers])),
        y=replace(y, limits=(bottom, top)),
        layers=tuple(layers),
        caption=_SIZE_CAPTION,
        provenance=_provenance(s.compared),
    )


def _on_the_best_scale(s: Settings, errors: FloatArray) -> str:
    best = best_scale.best_of(errors)
    scales = f"Λ from {best_scale.SCALES[0]:g} to {best_scale.SCALES[-1]:g} fm⁻¹"
    if np.isnan(best):
        return f"With so few terms, no {scales} can be relied on to bind the deuteron and nothing else."
    is_resolved = errors.min() > best_scale.SMALLEST_SHIFT
    size = f"{short(errors.min())} eV" if is_resolved else f"below the {best_scale.SMALLEST_SHIFT:g} eV that we resolve"
    converged = ", with converged coefficients" if s.paper_points else ""
    return (
        f"In the full solution{converged}, the best Λ is near {best:g} fm⁻¹, where the shift is {size}. That curve has "
        "the largest shift of this size and the next three, so that a lucky cancellation does not count."
    )


def against_scale(s: Settings) -> Chart:
    scales = np.array(sorted({*_SCALES, s.scale}), float)
    rational = s.chosen("rational")
    points = [_error_at_size(rational.changed(scale=scale).form) for scale in steps(scales.tolist())]
    estimate, rough = _traces(scales, points, rational, in_legend=True)
    solved = best_scale.deuteron_errors_at(s.terms)
    return Chart(
        title=f"Error of the energy against Λ, for {counted(s.terms, 'term')}",
        x=_SCALE_AXIS,
        y=log_axis(_SHIFT_LABEL, estimate.y, solved),
        layers=(
            Trace(best_scale.SCALES, np.where(np.isfinite(solved), solved, np.nan), styles.EXACT, "full solution"),
            replace(estimate, words="cautious estimate"),
            rough,
            Trace([s.scale], [_error_at_size(rational.form).error], styles.CURRENT, "current settings"),
        ),
        caption=_on_the_best_scale(s, solved),
        provenance=_provenance([rational]),
    )
