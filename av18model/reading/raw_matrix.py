"""What a layout finds in a file, and the small tests on lists of momenta that the layouts share."""

from dataclasses import dataclass, field

import numpy as np

from av18model import limits
from av18model.numerics.arrays import FloatArray, IntArray, rises
from av18model.reading.claims import Claims
from av18model.waves.weights import weights_fit

# The singlet, the uncoupled triplet, and the four blocks of the coupled channel.
WAVES_OF_ONE_J = 6
# How many values may belong to one pair of momenta: one block, the blocks of a coupled channel, or the waves of one J.
VALUE_COUNTS = (1, 3, 4, WAVES_OF_ONE_J)
# Two lists of momenta may have been written with different digits, so they may differ by this share.
SAME_MOMENTUM = 1e-3
# A fixed-point format spoils the smallest momenta more. They may differ by this share of the median.
_SAME_SMALL_MOMENTUM = 1e-4


@dataclass(frozen=True, eq=False)
class RawMatrix:
    """A matrix in the file's own units. `values` is (columns, n, n), or one square that may hold four blocks.

    Where the file gives only one triangle, the other is NaN.
    """

    values: FloatArray
    k: FloatArray | None = None
    weights: FloatArray | None = None
    # What the file calls each column of values, if anything.
    names: tuple[str, ...] = ()
    # Whether those names leave open which of the two momenta belongs to the first index of V.
    may_be_transposed: bool = False
    claims: Claims = field(default_factory=Claims)
    # Where it stands in the file, as in "lines 3 to 40".
    origin: str = ""
    # The numbers beside it that are not compared, each named as in "column 3".
    left_out: tuple[str, ...] = ()


# The weights of a mesh are compared only if the matrix is multiplied by them.
THE_WEIGHTS = "the weights of the mesh"
# The names of the four blocks of an array whose indices give their places.
INDEXED_BLOCKS = ("V11", "V12", "V21", "V22")
# The axes of outgoing wave, incoming wave, outgoing momentum and incoming momentum, in an array with four of them.
AXIS_ORDERS = ((0, 1, 2, 3), (2, 3, 0, 1), (0, 2, 1, 3), (1, 3, 0, 2))


def check_points(points: int) -> None:
    if not limits.FEWEST_CHECKED_POINTS <= points <= limits.MOST_CHECKED_POINTS:
        raise ValueError(
            f"a matrix must be on {limits.FEWEST_CHECKED_POINTS} to {limits.MOST_CHECKED_POINTS} mesh points, "
            f"not {points}"
        )


def counts_up(values: FloatArray | IntArray) -> bool:
    """Say whether these are the numbers 0, 1, 2, … or 1, 2, 3, …"""
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def is_doubled(values: FloatArray) -> bool:
    """Say whether a list is given twice, once for each wave of a coupled channel."""
    half = values.size // 2
    return np.array_equal(values[:half], values[half:])


def rises_as_momenta(values: FloatArray) -> bool:
    once = values[: values.size // 2] if is_doubled(values) else values
    return bool(once[0] >= 0 and rises(once))


def momenta_and_weights(lists: list[FloatArray]) -> tuple[FloatArray | None, FloatArray | None]:
    """Tell the momenta from their weights, which may come first, follow them or be absent."""
    if not lists:
        return None, None
    if len(lists) == 1:
        return lists[0], None
    first, second = lists
    weights_come_first = weights_fit(second, first) and not weights_fit(first, second)
    return (second, first) if weights_come_first else (first, second)


def matching_order(listed: FloatArray, k: FloatArray) -> IntArray | None:
    """Return the indices that put the listed momenta into the order of k, or None if they are other momenta."""
    if listed.size != k.size:
        return None
    if not np.allclose(np.sort(listed), np.sort(k), rtol=SAME_MOMENTUM, atol=_SAME_SMALL_MOMENTUM * np.median(abs(k))):
        return None
    ranks = np.argsort(np.argsort(k))
    return np.argsort(listed)[ranks]
