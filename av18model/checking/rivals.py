"""Decide on the pair and the electromagnetic terms, as far as the file's digits and its errors allow."""

from dataclasses import dataclass, replace

import numpy as np

from av18model.checking.rounding import Rounding, rounding_of, rounding_of_mesh
from av18model.checking.scope import Scope
from av18model.checking.search import Match, divided, robust_factor, sample_of
from av18model.numerics.arrays import FloatArray, IntArray
from av18model.pacing import steps
from av18model.reading.blocks import Blocks
from av18model.waves.momentum_pairs import MomentumPairs

_SAMPLE_POINTS = 24
# The misfit is judged at two quantiles. The first survives a wrong block, and the second a few wrong elements.
_QUANTILES = (0.7, 0.95)
# How many times worse than the best a rival must fit to be ruled out: if the best fits to rounding, and if not.
_CLEAR_MARGIN, _WIDE_MARGIN = 1.5, 4.0


@dataclass(frozen=True)
class Precision:
    """The rounding of a file's values, of its momenta and of its weights."""

    values: Rounding
    k: Rounding
    weights: Rounding

    @classmethod
    def of(cls, blocks: Blocks) -> "Precision":
        weights = Rounding() if blocks.weights is None else rounding_of_mesh(blocks.weights)
        return cls(rounding_of(blocks.values), rounding_of_mesh(blocks.k), weights)


def _model(match: Match, k: FloatArray, weights: FloatArray | None) -> FloatArray:
    """Return the exact matrix as the file would have it, but for the constant."""
    exact = match.potential.matrix(match.channel, MomentumPairs(k, k))
    return match.arrangement.columns(exact) * match.weighting.values(k, weights, match.potential.pair)


def allowance(blocks: Blocks, precision: Precision, match: Match, points: IntArray) -> FloatArray:
    """Return how far rounding alone can move the elements between these points, in the file's own convention."""
    n, (k, weights) = points.size, match.mesh(blocks, points)

    def nudged(values: FloatArray, in_file: FloatArray, rounding: Rounding) -> FloatArray:
        return values * (1 - np.minimum(np.nan_to_num(divided(rounding.of(in_file), in_file)), 1))

    # One matrix has the mesh as it is, then with its momenta nudged, and then with its weights nudged.
    all_k, all_weights = np.concatenate([k, nudged(k, blocks.k[points], precision.k), k]), None
    if weights is not None and blocks.weights is not None:
        all_weights = np.concatenate([weights, weights, nudged(weights, blocks.weights[points], precision.weights)])
    model = _model(match, all_k, all_weights).reshape(-1, 3, n, 3, n)
    moved = np.abs(model - model[:, :1, :, :1])
    of_mesh = moved[:, :, :, 0].sum(axis=1) + moved[:, 0].sum(axis=2)
    return np.asarray(precision.values.of(blocks.values[:, points[:, None], points]) + abs(match.fitted) * of_mesh)


@dataclass(frozen=True)
class Verdict:
    """The readings that cannot be ruled out, the best first, and whether that one fits as well as rounding allows."""

    matches: tuple[Match, ...]
    fits_to_rounding: bool
    # How far off the radius of a cut may be, in fm. It is None if the radius was not fitted to the file or stated.
    radius_uncertainty: float | None = None


def weigh_rivals(blocks: Blocks, precision: Precision, found: Match, scope: Scope) -> Verdict:
    points = sample_of(found.mesh(blocks)[0], _SAMPLE_POINTS)
    (k, weights), theirs = found.mesh(blocks, points), blocks.values[:, points[:, None], points]
    size = found.weighting.values(k, weights, found.potential.pair) * np.ones_like(theirs)
    known = (size > 0) & ~np.isnan(theirs)
    allowed = [one for one in scope.potentials if found.channel.isospin or one.pair == "np"]
    rivals = [replace(found, potential=one) for one in allowed]
    # From here on, everything is divided by the function of the momenta.
    models = np.array([_model(rival, k, weights)[known] for rival in steps(rivals)]) / size[known]
    values = divided(theirs[known], size[known])
    rounding = divided(allowance(blocks, precision, found, points)[known], size[known])
    rounding += 1e-11 * abs(found.fitted) * np.abs(models).max() + 1e-150
    uncertainty = min(float(rounding.sum() / (np.abs(values).sum() + 1e-150)) / 3, 0.02)
    factors = robust_factor(values, models).tolist()
    rivals = [rival.with_factor(factor, uncertainty) for rival, factor in zip(rivals, factors, strict=True)]

    def gaps(scales: list[float]) -> FloatArray:
        return np.asarray(np.abs(values - np.array(scales)[:, None] * models))

    def levels(differences: FloatArray, unit: FloatArray) -> FloatArray:
        return np.maximum(np.quantile(differences / unit, _QUANTILES, axis=1, method="lower").T, 0.7)

    named, free = gaps([rival.constant.value for rival in rivals]), gaps(factors)
    fits_to_rounding = bool(levels(named, rounding)[:, 0].min() < 2)
    unit = rounding if fits_to_rounding else rounding + np.median(free, axis=1).min()
    # If the file is off by a factor, only the shape can tell the rivals apart.
    is_off = not fits_to_rounding and levels(named, unit)[:, 0].min() > _WIDE_MARGIN * levels(free, unit)[:, 0].min()
    differences = free if is_off else named
    misfits = levels(differences, unit)
    best = int(np.lexsort((misfits[:, 1], misfits[:, 0]))[0])
    stands = (misfits <= (_CLEAR_MARGIN if fits_to_rounding else _WIDE_MARGIN) * misfits[best]).all(axis=1)
    # Of those that stand, the closest is the one to compare with.
    best = int(np.argmin(np.where(stands, (np.minimum(differences / unit, 10) ** 2).sum(axis=1), np.inf)))
    others = [rival for at, rival in enumerate(rivals) if stands[at] and at != best]
    return Verdict((rivals[best], *others), fits_to_rounding)
