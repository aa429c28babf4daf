"""Which function and which q move the deuteron's energy, and how that converges."""

from dataclasses import replace

import numpy as np

import av18model as av18
from av18model.definition.functions import FUNCTIONS, LABELS, row_of
from av18model.expansions.fitted import Fitted
from av18model.notation import energy_shift, short
from av18model.numerals import counted, listed
from av18model.numerics.arrays import FloatArray, read_only
from av18model.observables.deuteron.budget import EV_PER_MEV, first_order
from av18model.pacing import steps
from dashboard.content.parts import cached, convergence, curves
from dashboard.display import styles
from dashboard.display.chart import Axis, Chart, Trace, linear_axis, log_axis, zoomable
from dashboard.state.expansions import Chosen
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

_SHIFT_LABEL = "|δE| (eV)"
_INVERSE_UNIT = {"MeV fm³": "fm⁻²", "MeV fm⁵": "fm⁻⁴", "MeV fm⁷": "fm⁻⁶"}
_SCALES = (1, 1.4, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 13, 17, 22, 30)
# Shifts below this many eV are rounding.
_SMALLEST = 1e-7


def weights(s: Settings) -> Chart:
    row = row_of(s.function)
    low, high = s.deuteron_q or (0, 12)
    q = np.linspace(low, high, 301)
    values = av18.deuteron_weights(q)[row]
    caption = (
        "The weight w says how strongly an error δṼ at each q shifts the energy: δE = ∫ w(q) δṼ(q) dq."
        if values.any()
        else "The deuteron does not feel this function at all, because its operator is zero in that state."
    )
    return Chart(
        f"The deuteron’s weight for function {s.function}",
        zoomable(curves.Q_LABEL, "deuteron_q", (q[0], q[-1])),
        linear_axis(f"w ({_INVERSE_UNIT[FUNCTIONS[row].unit]})", values),
        (Trace(q, values, styles.EXACT, "w(q)"),),
        caption,
    )


def _totals(s: Settings) -> str:
    """Return the totals, and say which of them cannot be trusted."""
    budgets = {one.entry.phrase: cached.budget(one.form) for one in s.compared}
    totals = (
        f"{energy_shift(b.shift)} for {name}{'' if b.trusted else ' (⚠ too large an error for this estimate)'}"
        for name, b in budgets.items()
    )
    return f"In first-order perturbation theory, the total shift δE is {listed(list(totals))}."


def by_function(s: Settings) -> Chart:
    felt = np.flatnonzero(av18.deuteron_weights(1.0))
    shifts = {one: np.abs(EV_PER_MEV * cached.budget(one.form).by_function[felt]) for one in s.compared}
    places = np.arange(felt.size, dtype=float)
    x = Axis("function", (-0.7, felt.size - 0.3), ticks=tuple((float(at), LABELS[row]) for at, row in enumerate(felt)))
    layers = tuple(Trace(places, sizes, styles.points(one.look), one.title) for one, sizes in shifts.items())
    y = log_axis(_SHIFT_LABEL, *shifts.values(), decades=22)
    return Chart(
        "The shift of the energy from each function", x, y, layers, _totals(s), provenance=curves.provenance(s)
    )


@shared(16)
def _gathered(form: Fitted, low: float, high: float, zoomed: bool) -> FloatArray:
    """Return q from just below low to just above high, and the first-order shift in eV from below each."""
    q, contributions = first_order(form, np.geomspace(low, high, 13).tolist() if zoomed else ())
    each = EV_PER_MEV * contributions.sum(axis=0)
    shown = slice(max(0, int(np.searchsorted(q, low)) - 1), int(np.searchsorted(q, high)) + 1)
    return read_only(np.array([q, np.cumsum(each)])[:, shown])


def by_q(s: Settings) -> Chart:
    low, high = s.deuteron_q or (0.05, 100)
    low = low or min(0.05, high / 1000)
    points = {one: _gathered(one.form, low, high, bool(s.deuteron_q)) for one in s.compared}
    layers = tuple(Trace(q, shift, styles.line(one.look), one.title) for one, (q, shift) in points.items())
    x = zoomable(curves.Q_LABEL, "deuteron_q", (low, high), log=True)
    y = linear_axis("δE up to q (eV)", *(layer.y for layer in layers))
    caption = "The error matters most at the q where the curve is steep."
    if rough := [one.entry.phrase for one in s.compared if not cached.budget(one.form).trusted]:
        caption += f" ⚠ For {listed(rough)} this first-order estimate is not the whole shift."
    return Chart("The shift of the energy, added up along q", x, y, layers, caption, provenance=curves.provenance(s))


@shared(1024)
def _point(form: Fitted) -> FloatArray:
    """Return the numbers stored, the size of the energy error in eV, and whether the first order holds."""
    budget = av18.error_budget(form)
    return read_only(np.array([form.coefficient_count, max(EV_PER_MEV * budget.size, _SMALLEST), budget.trusted]))


def _traces(x: FloatArray, points: FloatArray, one: Chosen, with_key: bool) -> list[Trace]:
    """Return a curve, and hollow marks where it is rough. One curve's marks stand in the legend for all."""
    rough, hollow = points[:, 2] == 0, replace(styles.points(one.look), filled=False)
    return [
        Trace(x, points[:, 1], styles.line(one.look), one.title),
        Trace(x[rough], points[rough, 1], hollow, "rough estimate" if with_key else ""),
    ]


_SIZE_CAPTION = (
    "The shifts from the 24 functions are added without their signs, so that a lucky cancellation does not count. "
    "An estimate of the second order is included."
)


def against_size(s: Settings) -> Chart:
    layers: list[Trace] = []
    for one in steps(s.compared):
        points = convergence.scan(one, _point)
        layers += _traces(points[:, 0], points, one, with_key=not layers)
    now = np.array([_point(one.form) for one in s.compared])
    layers.append(Trace(now[:, 0], now[:, 1], styles.CURRENT, "current settings"))
    x = convergence.size_axis(np.concatenate([np.asarray(layer.x) for layer in layers]))
    y = log_axis(_SHIFT_LABEL, *(layer.y for layer in layers), decades=24)
    y = replace(y, limits=(min(y.limits[0], now[:, 1].min() / 10), y.limits[1]))
    return Chart(
        "Error of the energy against the numbers stored",
        x,
        y,
        tuple(layers),
        _SIZE_CAPTION,
        provenance=curves.provenance(s),
    )


def best_scale(s: Settings) -> tuple[FloatArray, FloatArray, float]:
    """Return the scanned Λ, the point at each, and the Λ with the smallest error."""
    scales = np.array(sorted({*_SCALES, s.scale}), float)
    points = np.array(
        [_point(s.chosen("rational").recipe.changed(scale=scale).fitted()) for scale in steps(scales.tolist())]
    )
    return scales, points, float(scales[points[:, 1].argmin()])


def against_scale(s: Settings) -> Chart:
    (scales, points, best), rational = best_scale(s), s.chosen("rational")
    layers = (
        *_traces(scales, points, rational, with_key=True),
        Trace([s.scale], [_point(rational.form)[1]], styles.CURRENT, "current settings"),
    )
    least = short(points[:, 1].min())
    caption = f"Without lucky cancellations, the error is smallest near Λ = {best:g} fm⁻¹, where it is {least} eV."
    x, y = Axis("Λ (fm⁻¹)", (0, 30.5)), log_axis(_SHIFT_LABEL, points[:, 1])
    return Chart(
        f"Error of the energy against Λ, for {counted(s.terms, 'term')}",
        x,
        y,
        layers,
        caption,
        provenance=curves.provenance(s, rational),
    )
