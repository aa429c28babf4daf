"""Gauss–Legendre rules on a chain of panels."""

import itertools
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import roots_legendre

from av18model.numerics.arrays import FloatArray, read_only

# A Gauss rule needs 1/4 node per radian of an oscillation's phase, which is π/2 per wavelength. The rest is a margin.
_NODES_PER_RADIAN = 0.29
# A panel that spans more radians than this is split, because a rule with very many nodes is slow to compute.
_LARGEST_PHASE = 240


@lru_cache(maxsize=512)
def unit_rule(count: int, dtype: type = np.float64) -> tuple[FloatArray, FloatArray]:
    """Return the nodes and weights of the Gauss–Legendre rule with `count` points on [0, 1].

    SciPy's weights are off by up to 1e-13, which would show in integrals that cancel. We therefore refine its nodes by
    two Newton steps, in extended precision if the machine has it, and compute the weights from the result.
    """
    x = roots_legendre(count)[0].astype(np.longdouble)
    for _ in range(2):
        before, value = np.ones_like(x), x
        for n in range(2, count + 1):
            before, value = value, ((2 * n - 1) * x * value - (n - 1) * before) / n
        slope = count * (before - x * value) / (1 - x * x)
        x = x - value / slope
    return read_only(((1 + x) / 2).astype(dtype)), read_only((1 / ((1 - x * x) * slope**2)).astype(dtype))


def gauss_panels(
    edges: Sequence[float] | FloatArray, counts: ArrayLike, dtype: type = np.float64
) -> tuple[FloatArray, FloatArray]:
    """Return the nodes and weights of panels between the edges. `counts` is one number, or one for each panel."""
    widths: FloatArray = np.diff(np.asarray(edges, dtype))
    rules = [unit_rule(int(count), dtype) for count in np.broadcast_to(counts, widths.shape)]
    panels = list(zip(edges, widths, rules, strict=False))
    return (
        np.concatenate([start + width * rule[0] for start, width, rule in panels]),
        np.concatenate([width * rule[1] for _, width, rule in panels]),
    )


def oscillatory_panels(edges: Sequence[float], frequency: float, base: int) -> tuple[FloatArray, FloatArray]:
    """Return a rule for cos(frequency · x) times a smooth function that needs `base` nodes in each panel."""
    longest = _LARGEST_PHASE / max(frequency, 1e-9)  # the frequency may be 0
    pieces = [
        np.linspace(start, stop, int(np.ceil((stop - start) / longest)) + 1)[1:]
        for start, stop in itertools.pairwise(edges)
    ]
    split = np.concatenate([edges[:1], *pieces])
    # Rounding the counts up to even numbers halves the number of rules that have to be computed.
    return gauss_panels(split, 2 * np.ceil((base + _NODES_PER_RADIAN * frequency * np.diff(split)) / 2))
