"""The rational expansion's error against Λ and the number of terms, from the stored scan, and the best Λ."""

from bisect import bisect
from functools import cache

import numpy as np

from av18model import Rational
from av18model.choosing import ENERGY_RESOLUTION, PHASE_RESOLUTION, partial_sums, scans, worst_onwards
from av18model.expansions import accuracy
from av18model.numerics import FloatArray, read_only
from av18model.observables import EV_PER_MEV
from av18model.pacing import steps
from av18model.transforms import exact, peaks
from dashboard.app.work.jobs import shared

SCALES = read_only(np.array(scans.SCALES))
# The scan has every number of terms up to this one, and so does the map.
MOST_TERMS = 100
SMALLEST_SHIFT = ENERGY_RESOLUTION * EV_PER_MEV


@cache
def _scanned(figure: str) -> FloatArray:
    """Return one figure of every trial, with shape (terms, scales)."""
    by_scale = [[getattr(trial, figure) for trial in ladder] for ladder in scans.ladders()["rational"]]
    return read_only(np.array(by_scale, float).T)


def is_unphysical() -> np.ndarray:
    """Return which trials bind no deuteron, or a spurious state below 100 fm⁻¹, with shape (terms, scales)."""
    return np.isnan(_scanned("deuteron")) | (_scanned("spurious_nearby") > 0)


def binds_far_out_only() -> np.ndarray:
    """Return which of the other trials bind a spurious state on a mesh that reaches further."""
    return (_scanned("spurious") > 0) & ~is_unphysical()


def deuteron_errors() -> FloatArray:
    """Return the sizes of the shifts in eV. They are NaN where nothing is bound."""
    return np.maximum(EV_PER_MEV * np.abs(_scanned("deuteron")), SMALLEST_SHIFT)


def phase_errors() -> FloatArray:
    return np.maximum(_scanned("phases"), PHASE_RESOLUTION)


@shared(8)
def function_errors(low: float, high: float) -> FloatArray:
    """Return the largest error of the 24 functions in a range of q, as a share of the peak, up to MOST_TERMS."""
    q, _ = accuracy.grid(low, high)
    reference = exact(q)[:, None]
    by_scale = []
    for scale in steps(scans.SCALES):
        by_function = np.abs(partial_sums(Rational(MOST_TERMS, scale), q) - reference).max(axis=2)
        by_scale.append((by_function / peaks()[:, None]).max(axis=0))
    return read_only(np.array(by_scale).T)


def without_accidents(errors: FloatArray) -> FloatArray:
    """Return the largest error of each trial and the next few larger ones. It is infinite for an unphysical one."""
    physical = np.where(is_unphysical()[: len(errors)], np.inf, errors)
    return np.array([worst_onwards(column.tolist()) for column in physical.T]).T


def best_of(errors: FloatArray) -> float:
    """Return the Λ with the smallest of these errors, or the middle one of a tie. It is NaN if none is finite."""
    if not np.isfinite(errors.min()):
        return np.nan
    best = np.flatnonzero(errors == errors.min())
    return float(SCALES[best[best.size // 2]])


def deuteron_errors_at(terms: int) -> FloatArray:
    """Return the shift in eV at each of SCALES, without accidents, for the nearest size that is not larger."""
    return without_accidents(deuteron_errors())[bisect(scans.TERMS, terms) - 1]
