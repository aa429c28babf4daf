"""Whether some numbers can be the weights for dk of a mesh."""

import numpy as np

from av18model.definition.constants import HBAR_C
from av18model.numerics.arrays import FloatArray

# For dk, the mean of two neighbouring weights is about the gap between their points. The median of that ratio must lie
# in the first range. A share of the ratios may lie outside the second, as they can where two panels meet.
_LOWEST_MEDIAN, _HIGHEST_MEDIAN = 0.74, 1.35
_LOWEST_RATIO, _HIGHEST_RATIO = 0.55, 2
_SHARE_OF_ODD_RATIOS = 0.1
# Beyond these, a ratio could overflow.
_SMALLEST_DIVISOR = 1e-100
_LARGEST_WEIGHT = 1e150
# With fewer points, the spacing cannot show that some numbers are not the weights.
_FEWEST_TO_DOUBT = 3


def weights_fit(k: FloatArray, weights: FloatArray) -> bool:
    """Say whether the weights follow the gaps between the points, as those for dk of any rule do."""
    used = np.flatnonzero(weights > 0)
    order = used[np.argsort(k[used])]
    k = k[order]
    weights = weights[order]
    if k.size < 2 or np.diff(k).min() < _SMALLEST_DIVISOR or weights.max() > _LARGEST_WEIGHT:
        return False
    ratios = (weights[1:] + weights[:-1]) / 2 / np.diff(k)
    is_odd = (ratios < _LOWEST_RATIO) | (ratios > _HIGHEST_RATIO)
    return bool(_LOWEST_MEDIAN < np.median(ratios) < _HIGHEST_MEDIAN and np.mean(is_odd) <= _SHARE_OF_ODD_RATIOS)


def could_be_weights(k: FloatArray, values: FloatArray) -> bool:
    return k.size < _FEWEST_TO_DOUBT or weights_fit(k, values)


def doubt_of_weights(k: FloatArray, weights: FloatArray) -> str:
    if could_be_weights(k, weights):
        return ""
    factors = {"k²": k * k, "(2/π) k²": 2 / np.pi * k * k, "4π k²": 4 * np.pi * k * k, "k": k}
    factors |= {"2/π": np.full_like(k, 2 / np.pi), "ħc": np.full_like(k, HBAR_C), "1/ħc": np.full_like(k, 1 / HBAR_C)}
    without = ((name, weights / np.maximum(factor, _SMALLEST_DIVISOR)) for name, factor in factors.items())
    held = next((name for name, rest in without if weights_fit(k, rest)), "")
    cause = f"they seem to hold a factor {held} already" if held else "that column may be something else"
    return f"the weights do not fit the spacing of k, as weights for dk would: {cause}"
