"""Decide on the pair and the electromagnetic terms, as far as a file's digits and its errors allow."""

from dataclasses import dataclass, replace

import numpy as np

from av18model.checking.match import TINY, Match, Sample, robust_factor, telling_points, with_simple_convention
from av18model.numerics.arrays import FloatArray
from av18model.pacing import steps
from av18model.waves.cut import Potential

_SAMPLE_POINTS = 24
# The misfit is judged at two quantiles. The first survives a wrong block, and the second a few wrong elements.
_QUANTILES = (0.7, 0.95)
# How many times worse than the best a candidate must fit to be ruled out: if the best fits to rounding, and if not.
_CLEAR_MARGIN = 1.5
_WIDE_MARGIN = 4.0
# A level is a gap as a multiple of the noise. Below this one, a closer fit is luck, and so counts for no more.
_LOWEST_LEVEL = 0.7
# A candidate fits to rounding if the bulk of its elements is below this level.
_ROUNDING_LEVEL = 2
# In a sum of squares, no element counts as worse than this level, so that a few bad ones cannot decide.
_HIGHEST_LEVEL = 10
# However few digits a file has, its factor is taken to be known to this share.
_LARGEST_FACTOR_UNCERTAINTY = 0.02


@dataclass(frozen=True)
class Verdict:
    """The readings that cannot be ruled out, the best first, and whether that one fits as well as rounding allows."""

    matches: list[Match]
    fits_to_rounding: bool = False
    # How far off the radius of a cut may be, in fm. It is None if the radius was not fitted to the file or stated.
    radius_uncertainty: float | None = None


def _levels(gaps: FloatArray, noise: FloatArray) -> FloatArray:
    """Return each candidate's gaps as multiples of the noise. Row 0 is for their bulk, and row 1 for their tail."""
    return np.maximum(np.quantile(gaps / noise, _QUANTILES, axis=1, method="lower"), _LOWEST_LEVEL)


def _standing(gaps: FloatArray, noise: FloatArray, margin: float) -> list[int]:
    """Return the places of the candidates that fit within this margin of the best, the closest first."""
    bulk, tail = _levels(gaps, noise)
    best = np.lexsort((tail, bulk))[0]
    stands = (bulk <= margin * bulk[best]) & (tail <= margin * tail[best])
    squares = (np.minimum(gaps / noise, _HIGHEST_LEVEL) ** 2).sum(axis=1)
    return sorted(np.flatnonzero(stands).tolist(), key=squares.__getitem__)


def choose_potential(found: Match, potentials: list[Potential]) -> Verdict:
    """Compare a reading with the same one for each of these potentials."""
    sample = Sample(found, telling_points(found.k, _SAMPLE_POINTS))
    potentials = [potential for potential in potentials if found.channel.exists_for(potential.pair)]
    models = np.array([sample.model(potential) for potential in steps(potentials)])
    # A factor is fitted to many elements, and so is better known than any one of them.
    relative_rounding = float(sample.rounding.sum() / (np.abs(sample.values).sum() + TINY))
    uncertainty = min(relative_rounding / 3, _LARGEST_FACTOR_UNCERTAINTY)
    factors = robust_factor(sample.values, models)
    candidates = [
        replace(found, potential=potential).with_factor(factor, uncertainty)
        for potential, factor in zip(potentials, factors.tolist(), strict=True)
    ]
    named_gaps = np.abs(sample.values - np.array([[candidate.constant.value] for candidate in candidates]) * models)
    fitted_gaps = np.abs(sample.values - factors[:, None] * models)
    if _levels(named_gaps, sample.rounding)[0].min() < _ROUNDING_LEVEL:
        standing = _standing(named_gaps, sample.rounding, _CLEAR_MARGIN)
        return Verdict([candidates[at] for at in standing], fits_to_rounding=True)
    noise = sample.rounding + np.median(fitted_gaps, axis=1).min()
    # If the file is off by a factor, only the shape can tell the candidates apart.
    is_off = _levels(named_gaps, noise)[0].min() > _WIDE_MARGIN * _levels(fitted_gaps, noise)[0].min()
    standing = _standing(fitted_gaps if is_off else named_gaps, noise, _WIDE_MARGIN)
    return Verdict([with_simple_convention(candidates[at]) for at in standing])
