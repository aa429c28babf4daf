"""The map of the rational expansion's error against Λ and the number of terms."""

from typing import NamedTuple

import numpy as np

from av18model import Rational
from av18model.choosing import scans
from av18model.choosing.choices import Budget, worst_onwards
from av18model.numerics.arrays import Array, FloatArray
from dashboard.content.parts import best_scale
from dashboard.content.parts.best_scale import MOST_TERMS, SCALES
from dashboard.display import styles
from dashboard.display.chart import Axis, Cells, Chart, Map, Trace, joined
from dashboard.state.pages.choose import budget_of
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared

HEIGHT = 320
_TERMS = np.arange(1, MOST_TERMS + 1)
_STEP = float(SCALES[1] - SCALES[0])
_SCALE_AXIS = Axis("Λ (fm⁻¹)", (SCALES[0] - _STEP / 2, SCALES[-1] + _STEP / 2))
_TERMS_AXIS = Axis("rational terms", (0.5, MOST_TERMS + 0.5))
# In eV. A deuteron that is not bound has lost its whole binding energy.
_UNBOUND = 2.2e6
_BEST = styles.Style("#c85200", width=5, marker="circle")
_PAPER = styles.Style(styles.INK, width=13, marker="star")
_UNPHYSICAL = styles.Style("#9aa3b0", width=3, marker="square")
_FAR_STATE = styles.Style("#c9cfd8", width=2, marker="circle")


class _Colouring(NamedTuple):
    # The errors, with shape (terms, scales).
    errors: FloatArray
    subject: str
    unit: str
    # The powers of ten at the two ends of the colour scale.
    decades: tuple[float, float]


def _colouring(s: Settings) -> _Colouring:
    if s.error_of == "deuteron":
        return _Colouring(best_scale.deuteron_errors(), "shift of the deuteron’s energy", "eV", (-2, 6))
    if s.error_of == "phases":
        return _Colouring(best_scale.phase_errors(), "largest error of a phase", "degree", (-5, 1))
    low, high = s.q
    errors = np.maximum(best_scale.function_errors(low, high), 1e-16)
    decades = (np.floor(np.log10(errors.min())), np.ceil(np.log10(errors.max())))
    return _Colouring(errors, f"largest error of a function, for q from {low:g} to {high:g} fm⁻¹", "peak", decades)


@shared(16)
def cells_within(budget: Budget) -> np.ndarray:
    """Return which cells meet a budget as the next few above them do, with shape (terms, scales)."""
    shares = [worst_onwards([budget.share_used(trial) for trial in ladder]) for ladder in scans.ladders()["rational"]]
    return np.array(shares).T[:MOST_TERMS] <= 1


def _outline(is_inside: np.ndarray) -> tuple[FloatArray, FloatArray]:
    """Return a broken line along every side that parts a cell inside from one outside."""
    padded = np.pad(is_inside, 1)
    x_edges = SCALES[0] + _STEP * (np.arange(SCALES.size + 1) - 0.5)
    y_edges = np.arange(MOST_TERMS + 1) + 0.5
    x: list[Array] = []
    y: list[Array] = []
    for row, column in np.argwhere(np.diff(padded, axis=0)[:, 1:-1]):
        x.append(x_edges[[column, column + 1]])
        y.append(y_edges[[row, row]])
    for row, column in np.argwhere(np.diff(padded, axis=1)[1:-1]):
        x.append(x_edges[[column, column]])
        y.append(y_edges[[row, row + 1]])
    return joined(x), joined(y)


def _best_scales(s: Settings, errors: FloatArray) -> Trace:
    """An error of the functions is the largest of many values, and so is never small by accident."""
    telling = errors if s.error_of == "functions" else best_scale.without_accidents(errors)
    scales = [best_scale.best_of(row) for row in telling[:MOST_TERMS]]
    return Trace(scales, _TERMS, _BEST, "best Λ for this error")


def _is_on_the_map(s: Settings) -> bool:
    low, high = _SCALE_AXIS.limits
    return low <= s.scale <= high and s.terms <= MOST_TERMS


def _where_the_budget_is_met(is_within: np.ndarray) -> str:
    if not is_within.any():
        return f"No cell meets your budget, but the map stops at {MOST_TERMS} terms."
    has_holes = (is_within[:-1] & ~is_within[1:]).any()
    place = "that the black lines enclose" if has_holes else "above the black line"
    return f"The cells {place} meet both parts of your budget."


def scale_map(s: Settings) -> Chart:
    colouring = _colouring(s)
    is_within = cells_within(budget_of(s.budget_ev, s.budget_degrees))
    cells = Map(
        values=np.log10(np.nan_to_num(colouring.errors[:MOST_TERMS], nan=_UNBOUND)),
        label=f"log₁₀(error / {colouring.unit})",
        limits=colouring.decades,
        palette=styles.SEQUENTIAL[::-1],
        rows=Cells("terms", tuple(map(str, _TERMS))),
        columns=Cells(_SCALE_AXIS.label, tuple(f"{scale:g}" for scale in SCALES)),
    )
    outline = _outline(is_within)
    rows, columns = np.nonzero(best_scale.is_unphysical()[:MOST_TERMS])
    far_rows, far_columns = np.nonzero(best_scale.binds_far_out_only()[:MOST_TERMS])
    ring, halo = styles.RING
    here = ([s.scale], [s.terms]) if _is_on_the_map(s) else ([], [])
    caption = f"The colour is the {colouring.subject}, and lighter is better. Choose a cell to use its Λ and terms."
    caption += f" {_where_the_budget_is_met(is_within)}"
    if not _is_on_the_map(s):
        caption += " Your setting lies outside this map."
    return Chart(
        title="The rational expansion’s error against Λ and its terms",
        x=_SCALE_AXIS,
        y=_TERMS_AXIS,
        layers=(
            cells,
            Trace(SCALES[columns], _TERMS[rows], _UNPHYSICAL, "no deuteron, or a spurious state"),
            Trace(SCALES[far_columns], _TERMS[far_rows], _FAR_STATE, "a spurious state on a long mesh"),
            Trace(*outline, styles.HALO),
            Trace(*outline, styles.OUTLINE, "within your budget", words="edge of the budget"),
            _best_scales(s, colouring.errors),
            Trace([Rational.scale], [Rational.terms], _PAPER, "the paper", words="Veerasamy and Polyzou"),
            Trace(*here, halo),
            Trace(*here, ring, "your setting", "present setting"),
        ),
        caption=caption,
        height=HEIGHT,
        provenance=f"The colour is the {colouring.subject}. The outline is for a budget of {s.budget_ev:g} eV and "
        f"{s.budget_degrees:g}°, which the next three sizes must meet too.",
    )


def pick_cell(s: Settings, x: float, y: float) -> dict[str, str]:
    scale = SCALES[np.abs(SCALES - x).argmin()]
    terms = _TERMS[np.abs(_TERMS - y).argmin()]
    # The map is for converged coefficients.
    return {"scale": f"{scale:g}", "terms": str(terms), "paper_points": "off"}
